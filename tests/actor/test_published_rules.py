"""--stability lever and hull, against the paper's program and against NumPy and SciPy."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from tests.support import pct, pct_json, refusal, rows_of

LEVER = Path(__file__).parent / "lever"
HEADER = "bin,step,x,y,z,length,width,height\n"


def refused_steps(plan, rule, **options):
    faults = pct("check", plan, "--bin", "10x10x10", "--stability", rule, status=None, **options).stdout
    return {int(bin): int(step) for bin, step in re.findall(r"bin (\d+), step (\d+)", faults)}


def test_lever_agrees_with_the_papers_program():
    pct("check", LEVER / "accepted.csv", "--bin", "10x10x10", "--stability", "lever")
    last = {int(row["bin"]): int(row["step"]) for row in rows_of((LEVER / "refused.csv").read_text())}
    assert len(last) == 82 and len(refused_steps(LEVER / "refused.csv", "lever").items() & last.items()) >= 80


def contacts_of(box, boxes):
    found = []
    for index, other in enumerate(boxes):
        low, high = np.maximum(box[0], other[0])[:2], np.minimum(box[1], other[1])[:2]
        if other[1][2] == box[0][2] and (low < high).all():
            found.append((index, low, high))
    return found


def shares_of(point, centres):
    if len(centres) == 2:
        d = centres[0] - centres[1]
        return [abs((point - centres[1 - i]) @ d) / (d @ d) for i in range(2)]
    rows = [np.ones(len(centres))]
    for i, j in combinations(range(len(centres)), 2):
        d, unit = centres[i] - centres[j], np.eye(len(centres))
        if abs((point - centres[i]) @ d) > 1e-9:
            rows.append(unit[i] - unit[j] * abs((point - centres[j]) @ d) / ((point - centres[i]) @ d))
    return np.linalg.lstsq(rows, np.eye(len(rows))[0], rcond=None)[0]


def stands_by_levers(boxes):
    loads = [np.prod(high - low) * np.array([1, *(low + high)[:2] / 2]) for low, high in boxes]
    for box, load in reversed(list(zip(boxes, loads))):
        contacts, point = contacts_of(box, boxes), load[1:] / load[0]
        if not contacts:
            continue
        corners = np.array([(x[0], y[1]) for _, *ends in contacts for x in ends for y in ends], float)
        vertices = corners[ConvexHull(corners).vertices]
        if (ConvexHull(0.9 * vertices + 0.1 * vertices.mean(0)).equations @ [*point, 1]).max() > -1e-8:
            return False
        under = [c for c in contacts if len(contacts) == 1 or min(*(point - c[1]), *(c[2] - point)) > 1e-9]
        centres = [(low + high) / 2 for _, low, high in contacts]
        if under:
            loads[under[0][0]] += load
            continue
        for (index, *_), centre, share in zip(contacts, centres, shares_of(point, centres)):
            loads[index] += share * load[0] * np.array([1, *centre])
    return True


def stands_in_hull(boxes):
    (low, high), contacts = boxes[-1], contacts_of(boxes[-1], boxes)
    cells = [(x + 0.5, y + 0.5, 1) for _, a, b in contacts for x in range(a[0], b[0]) for y in range(a[1], b[1])]
    if low[2] == 0 or 2 * len(cells) > np.prod((high - low)[:2]):
        return True
    return linprog(np.zeros(len(cells)), A_eq=np.transpose(cells), b_eq=[*(low + high)[:2] / 2, 1]).success


@pytest.mark.parametrize("rule, stands", [("lever", stands_by_levers), ("hull", stands_in_hull)])
def test_random_stacks_are_judged_as_the_rule_says(rule, stands):
    """Each bin ends with a box that falls, after several that stand. Most are 1 high, so that tops are level."""
    rng, lines, expected = np.random.default_rng(0), [], {}
    for bin in range(1, 41):
        boxes, heights = [], np.zeros((10, 10), int)
        for attempt in range(200):
            size = rng.integers([1, 1, 1], [6, 6, 2] if len(boxes) > 9 else [4, 4, 2])
            x, y = rng.integers(0, 11 - size[:2])
            under = heights[x : x + size[0], y : y + size[1]]
            low = np.array([x, y, under.max()])
            if low[2] > (7 if len(boxes) > 9 else 0):
                continue
            is_last = not stands([*boxes, (low, low + size)])
            if is_last and (attempt < 40 or (under == low[2]).mean() < 0.2):
                continue
            boxes.append((low, low + size))
            under[...] = low[2] + 1
            lines.append(",".join(map(str, [bin, len(boxes), *low, *size])))
            if is_last:
                expected[bin] = len(boxes)
                break
    assert len(expected) > 35 and refused_steps("-", rule, input=HEADER + "\n".join(lines)) == expected


@pytest.mark.parametrize("rule, least", [("lever", 0.79), ("hull", 0.79)])
def test_the_shipped_model_plays_under_it(tmp_path, rule, least):
    result = pct_json("eval", "--setting", 1, "--stability", rule, "--episodes", 300, "--plan", tmp_path / "plan.csv")
    assert result["player"] == "discrete-1" and result["utilization"] > least
    assert not refused_steps(tmp_path / "plan.csv", rule) and refused_steps(tmp_path / "plan.csv", "exact")
    assert "statics" in refusal("pack", "-", "--bin", "9x9x9", "--stability", rule, "--lean", 0.1, input="1,2,3")
