"""Scores an agent of your own, as `pct eval` scores a model."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .batch import Array, Batch, Observation
from .native import InputError, library


@dataclass(frozen=True)
class Evaluation:
    """The first two are means, and `episodes` has the utilization of each."""

    utilization: float
    boxes: float
    episodes: Array = field(repr=False)


def evaluate(
    agent: Callable[[Observation], Any],
    *,
    seed: int = 0,
    label: str | None = None,
    out: str | os.PathLike[str] | None = None,
    observation: str = "leaves",
    max_packed: int | None = None,
    max_leaves: int | None = None,
    **flags: Any,
) -> Evaluation:
    """Plays the episodes of `pct eval` with the same flags. The agent takes an observation of `pct/Packing-v0`, and
    gives an action, or a score for each action. With `out`, it writes an evaluation for `pct report`."""
    if label is not None and not all(label.partition("/")):  # The library would say so only after all the work.
        raise InputError("a label must be such as 'Heuristics/mine'")
    batch = Batch(1, observation, max_packed, max_leaves, flags)
    arrays, handle, results, start = batch.arrays, batch.handle, [], time.perf_counter()
    for episode in range(handle.call(library.pct_envs_episodes)):
        batch.reset(0, seed, episode)
        while arrays["action_mask"].any():
            answer = agent({key: array[0] for key, array in batch.observe().items()})
            choice = np.array(answer.tolist() if hasattr(answer, "tolist") else answer)
            is_scores = choice.shape == (batch.shape.actions,) and choice.dtype.kind == "f"
            batch.step(np.where(arrays["action_mask"][0], choice, -np.inf).argmax() if is_scores else choice)
        handle.run(library.pct_envs_record, 0)
        results.append((arrays["utilization"][0], arrays["boxes"][0]))
    if out is not None:
        os.makedirs(os.path.dirname(out) or ".", exist_ok=True)
        name = label.partition("/")[2] if label else getattr(agent, "__name__", type(agent).__name__)
        texts = os.fsencode(out), name.encode(), label and label.encode()
        handle.run(library.pct_envs_write_evaluation, *texts, time.perf_counter() - start)
    utilization, boxes = np.transpose(results)
    return Evaluation(float(utilization.mean()), float(boxes.mean()), utilization)
