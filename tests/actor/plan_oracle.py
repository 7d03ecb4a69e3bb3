"""Judges a plan with exact fractions and linear programming, sharing nothing with the product."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from tests.support import Row

Triple = tuple[Fraction, ...]
SMALL_PLAN = 30  # Up to this many boxes, the stack is judged after each.


@dataclass
class Box:
    low: Triple
    high: Triple
    weight: float
    max_load: float


def box_of(row: Row) -> Box:
    low = tuple(Fraction(row[axis]) for axis in "xyz")
    high = tuple(at + Fraction(row[side]) for at, side in zip(low, ("length", "width", "height")))
    return Box(low, high, float(row["weight"]), float(row.get("max_load") or "inf"))


def shared_extents(a: Box, b: Box) -> list[tuple[Fraction, Fraction]]:
    return [(max(a.low[axis], b.low[axis]), min(a.high[axis], b.high[axis])) for axis in (0, 1)]


def is_near(a: Box, b: Box, gap: Fraction = Fraction(0)) -> bool:
    return all(start - gap < end for start, end in shared_extents(a, b))


def carriers(boxes: list[Box], index: int, tolerance: Fraction) -> list[int]:
    box = boxes[index]
    return [i for i in range(index) if 0 <= box.low[2] - boxes[i].high[2] <= tolerance and is_near(box, boxes[i])]


def stands(boxes: list[Box], tolerance: Fraction) -> bool:
    """Whether any upward forces at the contacts' corners balance every box, each within its margin and load limit."""
    corners = [
        (upper, lower, float(x), float(y))
        for upper in range(len(boxes))
        for lower in carriers(boxes, upper, tolerance)
        for xs, ys in [shared_extents(boxes[upper], boxes[lower])]
        for x in xs
        for y in ys
    ]
    if not corners:
        return True
    table = np.array(corners)
    span, unit = table[:, 2:].max(), max(box.weight for box in boxes)
    points = table[:, 2:] / span
    balance, loads, limits, bounds = [], [], [], []
    for index, box in enumerate(boxes):
        below, above = (1.0 * (table[:, side] == index) for side in (0, 1))
        if np.isfinite(box.max_load):
            limits.append(above)
            bounds.append(box.max_load / unit)
        if box.low[2] == 0:
            continue
        centre = [float(box.low[axis] + box.high[axis]) / 2 / span for axis in (0, 1)]
        balance += [(below - above) * lever for lever in (1, *points.T)]
        loads += [box.weight / unit * lever for lever in (1, *centre)]
        own = points[below > 0]
        vertices = own[ConvexHull(own).vertices]
        for a, b, c in ConvexHull(0.9 * vertices + 0.1 * vertices.mean(axis=0)).equations:
            limits.append(below * (points @ (a, b) + c))
            bounds.append(0.0)
    return bool(linprog(np.zeros(len(corners)), limits, bounds, balance, loads, method="highs").status == 0)


def assert_valid(rows: list[Row], size: str, rules: dict[str, str]) -> None:
    """`rules` maps flags such as "--gap" to their values."""
    walls = [Fraction(side) for side in size.split("x")]
    tolerance, gap, support = (Fraction(rules.get(flag, 0)) for flag in ("--tolerance", "--gap", "--min-support"))
    bins: dict[str, list[Box]] = defaultdict(list)
    for row in rows:
        if row["bin"]:
            bins[row["bin"]].append(box_of(row))
            assert int(row["step"]) == len(bins[row["bin"]])
    for boxes in bins.values():
        for index, box in enumerate(boxes):
            assert all(0 <= low < high <= wall for low, high, wall in zip(box.low, box.high, walls))
            assert box.low[2] == max([b.high[2] for b in boxes[:index] if is_near(box, b)], default=0)
            assert all(b.high[2] <= box.low[2] for b in boxes[:index] if is_near(box, b, gap))
            extents = [shared_extents(box, boxes[i]) for i in carriers(boxes, index, tolerance)]
            carried = sum((x[1] - x[0]) * (y[1] - y[0]) for x, y in extents)
            assert box.low[2] == 0 or carried >= support * (box.high[0] - box.low[0]) * (box.high[1] - box.low[1])
        assert sum(box.weight for box in boxes) <= float(rules.get("--max-weight", "inf")) * (1 + 1e-9)
        if "--no-stability" not in rules:
            counts = range(1, len(boxes) + 1) if len(boxes) <= SMALL_PLAN else (len(boxes) // 2, len(boxes))
            assert all(stands(boxes[:count], tolerance) for count in counts)
