"""Draws a bin from above one corner, by casting a ray for each pixel."""

import colorsys
from collections.abc import Sequence

import numpy as np

from .batch import Array

PIXELS = 256
RIGHT, UP, AWAY = np.array([[-1, 1, 0], [-1, -1, 2], [-1, -1, -1]]) / np.sqrt([[2], [6], [3]])
SHADES = np.array([0.65, 0.8, 1])  # A face is lit by the axis that it looks along.


def picture_of(packed: Array, sides: Sequence[float]) -> Array:
    """Gives rows of red, green and blue. Lengths are shares of the bin's longest side."""
    across = np.linspace(-0.9, 0.9, PIXELS)
    starts = 0.5 + across[None, :, None] * RIGHT - across[:, None, None] * UP
    picture, nearest = np.full((PIXELS, PIXELS, 3), 255, np.uint8), np.full((PIXELS, PIXELS), np.inf)
    floor = np.array([0, 0, -0.02, sides[0], sides[1], 0])
    for number, corners in enumerate([floor, *packed[packed[:, 5] > 0, :6]]):
        entries, exits = (corners[3:] - starts) / AWAY, (corners[:3] - starts) / AWAY
        depth = entries.max(-1)
        is_hit = (depth < exits.min(-1)) & (depth < nearest)
        colour = colorsys.hsv_to_rgb(0.618 * number % 1, 0.5 if number else 0, 0.9)
        picture[is_hit] = 255 * np.outer(SHADES[entries[is_hit].argmax(-1)], colour)
        nearest[is_hit] = depth[is_hit]
    return picture
