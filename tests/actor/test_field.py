"""RS, CUT-1, CUT-2, the rule of corners, and --sides."""

from collections import Counter
from itertools import groupby

import numpy as np
import pytest

from tests.support import pack, pct, pct_json, refusal, rows_of

SIDES = ("length", "width", "height")
PUBLISHED = {"rs": (0.505, 0.621), "cut-1": (0.734, 0.762), "cut-2": (0.669, 0.702)}


def plans(tmp_path, *flags):
    pct("eval", *flags, "--plan", tmp_path / "plan.csv")
    rows = rows_of((tmp_path / "plan.csv").read_text())
    return [list(one) for _, one in groupby(rows, lambda row: row["bin"])]


def corners_allow(heights, x, y, length, width):
    under = heights[x : x + length, y : y + width]
    carried = under == under.max()
    corners = carried[[0, 0, -1, -1], [0, -1, 0, -1]].sum()
    return under.max() == 0 or carried.mean() > {4: 0.5, 3: 0.85}.get(corners, 1)


@pytest.mark.parametrize("boxes", PUBLISHED)
@pytest.mark.parametrize("turns", [1, 2])
def test_the_shipped_models_keep_the_rule_and_beat_the_published_scores(tmp_path, boxes, turns):
    found = plans(tmp_path, "--boxes", boxes, "--stability", "corners", "--orientations", turns, "--episodes", 400)
    volume = 0
    for plan in found:
        heights = np.zeros((10, 10), int)
        for x, y, z, length, width, height in ([int(row[key]) for key in (*"xyz", *SIDES)] for row in plan):
            assert corners_allow(heights, x, y, length, width) and z == heights[x : x + length, y : y + width].max()
            heights[x : x + length, y : y + width] = z + height
            volume += length * width * height
    assert volume / 1000 / len(found) > PUBLISHED[boxes][turns - 1] + 0.01


def test_check_agrees_with_a_grid_on_the_rule(tmp_path):
    rng, lines, expected = np.random.default_rng(0), [], set()
    for number in range(1, 1501):
        heights, boxes = np.zeros((10, 10), int), []
        for i, j in np.ndindex(3, 3):
            if rng.random() < 0.8:
                xs, ys = [0, 3, 4, 7][i : i + 2], [0, 2, 4, 7][j : j + 2]
                boxes.append((xs[0], ys[0], 0, xs[1] - xs[0], ys[1] - ys[0]))
                heights[slice(*xs), slice(*ys)] = 1
        x, y, length, width = *rng.integers(0, 3, 2), *rng.integers(1, 6, 2)
        boxes.append((x, y, heights[x : x + length, y : y + width].max(), length, width))
        lines += [f"{number},{step},{','.join(map(str, box))},1" for step, box in enumerate(boxes, 1)]
        expected |= set() if corners_allow(heights, x, y, length, width) else {f"bin {number}"}
    (tmp_path / "plan.csv").write_text("\n".join(["bin,step,x,y,z,length,width,height", *lines]))
    output = pct("check", tmp_path / "plan.csv", "--bin", "10x10x10", "--stability", "corners", status=1).stdout
    assert {line.split(",")[0] for line in output.splitlines()[:-1]} == expected and 100 < len(expected) < 1400


@pytest.mark.parametrize("recipe", ["value", "fast"])
def test_a_run_on_a_cut_resumes_to_the_same_weights(tmp_path, recipe):
    words = ["train", "--boxes", "cut-2", "--stability", "corners", "--recipe", recipe, "--set", "anneal=0"]
    pct(*words, "--steps", "3k", "--out", tmp_path / "a")
    hashes = [pct_json(*words, "--steps", "6k", "--out", tmp_path / name)["weights_hash"] for name in "ab"]
    assert hashes[0] == hashes[1]


def test_sides_are_uniform_and_whole_only_if_both_ends_are(tmp_path):
    whole = plans(tmp_path, "--bin", "40x40x40", "--sides", "7..9", "--no-stability", "--episodes", 20)
    counts = Counter(row["height"] for plan in whole for row in plan)
    assert set(counts) == set("789") and max(counts.values()) < 1.25 * min(counts.values())
    fine = plans(tmp_path, "--setting", 2, "--sides", "2..4.5", "--episodes", 5)
    heights = {float(row["height"]) for plan in fine for row in plan}
    assert len(heights) > 50 and min(heights) >= 2 and max(heights) <= 4.5
    for word, sides in ("such as", "5..2"), ("such as", "3"), ("too large", "2..11"), ("100,000", "0.01..0.02"):
        assert word in refusal("eval", "--setting", 1, "--sides", sides)


def test_stability_has_three_names():
    order = "length,width,height,quantity\n3,4,2,9\n5,2,3,9\n"
    assert pack(order, "--bin", "9x9x9", "--stability", "none") == pack(order, "--bin", "9x9x9", "--no-stability")
    assert pack(order, "--bin", "9x9x9", "--stability", "exact") == pack(order, "--bin", "9x9x9")
    assert "corners" in refusal("eval", "--setting", 1, "--stability", "corner")
    assert "does not go" in refusal("eval", "--setting", 1, "--stability", "exact", "--no-stability")
