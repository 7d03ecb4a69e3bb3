"""Episodes as arrays, with a row for each box: its three sides, and perhaps its density."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .native import InputError
from .pt_files import read_pt

COLUMNS = ("length", "width", "height", "density")


def arrays_of(episodes: Iterable[Any]) -> list[NDArray[np.float64]]:
    try:
        arrays = [np.asarray(boxes, np.float64) for boxes in episodes]
    except (TypeError, ValueError):
        arrays = []
    if not arrays or {array.shape[1:] for array in arrays} not in ({(3,)}, {(4,)}):
        raise InputError("the episodes must be [episode][box][length, width, height], with or without a density")
    return arrays


def write_episodes(episodes: Iterable[Any], path: Path) -> Path:
    arrays = arrays_of(episodes)
    with open(path, "x", encoding="utf-8") as file:
        print("episode", *COLUMNS[: arrays[0].shape[1]], sep=",", file=file)
        for number, boxes in enumerate(arrays, 1):
            # Seven digits give back the decimal that a float32 was made from.
            file.writelines(f"{number},{','.join(f'{value:.7g}' for value in box)}\n" for box in boxes.tolist())
    return path


def read_episodes(path: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> list[NDArray[np.float64]]:
    """Reads a test set of the paper's authors, for `items`. With `out`, it also writes a new file for `--items`."""
    episodes = arrays_of(read_pt(path))
    if out is not None:
        write_episodes(episodes, Path(out))
    return episodes
