"""The paper's baselines, schemes, objectives and boxes, against brute force on a grid of heights."""

import collections
import functools
import itertools
import json

import numpy as np
import pytest
from scipy import stats

from tests.actor.plan_oracle import assert_valid
from tests.support import EXAMPLE, pack, pct, pct_json, refusal, rows_of

SIDE = 10
BASELINES = ["random", "random-ev", "dbl", "heightmap", "first-fit", "lsah", "br", "macs"]
RECTANGLES = [(*xs, *ys) for xs, ys in itertools.product(itertools.combinations(range(SIDE + 1), 2), repeat=2)]


def evaluated(tmp_path, *flags):
    """The score, and each episode's boxes as rows of x, y, z, length, width, height and weight."""
    score = pct_json("eval", *flags, "--plan", tmp_path / "plan.csv")
    episodes = collections.defaultdict(list)
    for row in rows_of((tmp_path / "plan.csv").read_text()):
        episodes[row["bin"]].append([float(row[key]) for key in "x y z length width height weight".split()])
    return score, [np.array(boxes) for boxes in episodes.values()]


def spaces_of(heights):
    """Each rectangle that cannot grow without meeting something higher, with its floor."""
    floors = {r: heights[r[0] : r[1], r[2] : r[3]].max() for r in RECTANGLES}
    for (x0, x1, y0, y1), z in floors.items():
        grown = [(x0 - 1, x1, y0, y1), (x0, x1 + 1, y0, y1), (x0, x1, y0 - 1, y1), (x0, x1, y0, y1 + 1)]
        if z < SIDE and all(floors.get(r, SIDE) > z for r in grown):
            yield x0, y0, z, x1 - x0, y1 - y0, SIDE - z


def raised(heights, x, y, size):
    after = heights.copy()
    after[x : x + size[0], y : y + size[1]] = heights[x : x + size[0], y : y + size[1]].max() + size[2]
    return after


def open_area(heights):
    """The sum over the levels of the largest empty rectangle."""
    widest = np.zeros(SIDE + 1)
    for x0, x1 in itertools.combinations(range(SIDE + 1), 2):
        column = heights[x0:x1].max(0)
        for y0 in range(SIDE):
            np.maximum.at(widest, np.maximum.accumulate(column[y0:]), (x1 - x0) * np.arange(1, SIDE - y0 + 1))
    return np.maximum.accumulate(widest)[:SIDE].sum()


def options_of(name, heights, packed, sides):
    """From each place that the baseline looks at to its rank; the least wins."""
    ranks = collections.defaultdict(list)
    spaces = list(spaces_of(heights))
    fifth = max([*sides, *packed[:, 3:6].flat]) / 5
    for size in set(itertools.permutations(sides)):
        grid = [(x, y, None) for x in range(SIDE - size[0] + 1) for y in range(SIDE - size[1] + 1)]
        holding = [s for s in spaces if all(np.less_equal(size, s[3:]))]
        ends = [(0, 0), (0, 1), (1, 0), (1, 1)] if name == "macs" else [(0, 0)]
        corners = [(s[0] + i * (s[3] - size[0]), s[1] + j * (s[4] - size[1]), s) for s in holding for i, j in ends]
        for x, y, space in grid if name in ("dbl", "heightmap") else corners:
            after = raised(heights, x, y, size)
            top = after[x, y]
            if top > SIDE:
                continue
            if name == "dbl":
                rank = (x + y + 100 * (top - size[2]),)
            elif name == "heightmap":
                rank = (x + y + 100 * after.sum(),)
            elif name == "first-fit":
                rank = space[2::-1]
            elif name == "lsah":
                length, width = (np.ptp(cells) + 1 for cells in after.nonzero())
                rank = (length * width + top * (length + width), min(np.subtract(space[3:], size)))
            elif name == "br":
                types = sum(all(np.multiply(t, fifth) <= space[3:]) for t in itertools.product(range(1, 6), repeat=3))
                rank = (-round(np.prod(space[3:]) / fifth**3 + types + 10 * (types == 125), 6),)
            else:
                rank = (-open_area(after),)
            ranks[x, y, *size].append(rank)
    return {place: min(found) for place, found in ranks.items()}


@pytest.mark.parametrize("name", BASELINES[2:])
def test_a_baseline_takes_the_place_that_its_definition_asks_for(tmp_path, name):
    _, [boxes] = evaluated(tmp_path, "--setting", 2, "--policy", name, "--episodes", 1, "--seed", len(name))
    heights = np.zeros((SIDE, SIDE), int)
    for step, (x, y, _, *size) in enumerate(boxes[:, :6].astype(int)):
        if name != "macs" or step % 4 == 0:
            options = options_of(name, heights, boxes[:step], size)
            assert options[x, y, *size] == min(options.values())
        heights = raised(heights, x, y, size)
    assert len(boxes) > 10


def test_random_is_uniform(tmp_path):
    sizes = [(8, 8, 1), (10, 10, 10)]
    lines = [f"{e},{size[0]},{size[1]},{size[2]}" for e in range(1, 901) for size in sizes]
    (tmp_path / "items.csv").write_text("episode,length,width,height\n" + "\n".join(lines))
    _, episodes = evaluated(tmp_path, "--setting", 1, "--policy", "random", "--items", tmp_path / "items.csv")
    counts = collections.Counter(tuple(boxes[0, :2]) for boxes in episodes)
    assert len(counts) == 9 and stats.chisquare(list(counts.values())).pvalue > 1e-3


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_packs_a_fine_bin_by_the_rules(name):
    for flags in ([], ["--any-order", "--effort", 0], ["--buffer", 3]):
        rows = pack(EXAMPLE, "--bin", "1200x800x1800mm", "--tolerance", 10, "--policy", name, *flags)
        assert_valid(rows, "1200x800x1800", {"--tolerance": "10"})


@pytest.mark.parametrize("recipe", ["fast", "paper"])
@pytest.mark.parametrize("scheme", ["ev", "cp", "ep", "fc"])
def test_a_scheme_trains_and_its_plans_stand(tmp_path, recipe, scheme):
    pct("train", "--setting", 3, "--recipe", recipe, "--scheme", scheme, "--leaves", "all", "--envs", 4, "--steps", 200,
        "--out", tmp_path)  # fmt: skip
    pct("eval", "--setting", 3, "--model", tmp_path / "model.h5", "--episodes", 2, "--plan", tmp_path / "plan.csv")
    assert_valid(rows_of((tmp_path / "plan.csv").read_text()), "10x10x10", {})


@pytest.mark.parametrize("recipe", ["pointnet", "ptr-net", "no-internal", "cnn", "gaussian", "dense"])
def test_another_network_resumes_bit_for_bit_and_its_plans_stand(tmp_path, recipe):
    words = ["train", "--setting", 1, "--recipe", recipe, "--envs", 4, "--set", "anneal=0"]
    whole = pct_json(*words, "--steps", 240, "--out", tmp_path / "whole", "--threads", 2)
    pct(*words, "--steps", 120, "--out", tmp_path)
    assert pct_json(*words, "--steps", 240, "--out", tmp_path, "--threads", 1)["weights_hash"] == whole["weights_hash"]
    assert whole["skipped_updates"] == 0
    pct("eval", "--setting", 1, "--model", tmp_path / "model.h5", "--episodes", 3, "--plan", tmp_path / "plan.csv")
    assert_valid(rows_of((tmp_path / "plan.csv").read_text()), "10x10x10", {})


def test_the_search_for_a_count_of_leaves_never_sees_the_test():
    words = ["eval", "--setting", 1, "--boxes", "rs", "--episodes", 5]
    found = [pct(*words, "--leaves", "best", "--seed", seed, "--json") for seed in (1, 2)]
    notes = [done.stderr.splitlines()[-1] for done in found]
    assert notes[0] == notes[1]
    direct = pct_json(*words, "--leaves", notes[0].split()[0], "--seed", 1)
    assert direct["utilization"] == json.loads(found[0].stdout)["utilization"]
    assert "for pct eval" in refusal("train", "--setting", 1, "--leaves", "best", "--out", "unused")


def test_the_measure_of_balance_is_the_variance_on_a_grid(tmp_path):
    score, episodes = evaluated(tmp_path, "--setting", 3, "--objective", "balance", "--episodes", 5)
    means = []
    for boxes in episodes:
        mass, variances = np.zeros((SIDE, SIDE)), []
        for step, (x, y, _, length, width, _) in enumerate(boxes[:, :6].astype(int)):
            mass[x : x + length, y : y + width] += boxes[step, 6] / length / width
            density = mass.sum() / boxes[: step + 1, 3:6].prod(1).sum()
            variances.append((mass / density / SIDE).var())
        means.append(np.mean(variances))
    assert score["objective"] == pytest.approx(np.mean(means))


def distance_to_kin(boxes, categories):
    centres = boxes[:, :3] + boxes[:, 3:6] / 2
    kin = [[j for j in range(i) if categories[j] == categories[i]] for i in range(len(boxes))]
    return np.mean([np.linalg.norm(centres[js] - centres[i], axis=1).mean() for i, js in enumerate(kin) if js])


def test_the_measure_of_isles_is_the_distance_to_kin(tmp_path):
    rng = np.random.default_rng(0)
    categories = rng.choice(["tea", "soap", "rice"], 80)
    lines = [f"1,{','.join(map(str, rng.integers(1, 5, 3)))},{category}" for category in categories]
    (tmp_path / "items.csv").write_text("episode,length,width,height,category\n" + "\n".join(lines))
    score, [boxes] = evaluated(tmp_path, "--setting", 1, "--objective", "isle", "--items", tmp_path / "items.csv")
    assert score["objective"] == pytest.approx(distance_to_kin(boxes, categories))


def test_pack_and_serve_keep_a_category_together():
    rng = np.random.default_rng(1)
    boxes = [
        {"id": str(i), "category": "ab"[i % 2], **dict(zip(("length", "width", "height"), map(int, sides)))}
        for i, sides in enumerate(-np.sort(-rng.integers(150, 300, (40, 3))))
    ]
    rules, isle = ["--bin", "1200x800x1800", "--tolerance", 10], ["--objective", "isle", "--objective-weight", 3]
    plans = [pack(json.dumps(boxes), *rules, *flags) for flags in ([], isle)]
    tables = [np.array([[float(row[k]) for k in "x y z length width height".split()] for row in p]) for p in plans]
    without, kept = (distance_to_kin(table, [box["category"] for box in boxes]) for table in tables)
    assert kept < 0.85 * without
    requests = "".join(json.dumps({"op": "place", **box}) + "\n" for box in boxes)
    answers = map(json.loads, pct("serve", *rules, *isle, input=requests).stdout.splitlines())
    assert [[answer[k] for k in "xyz"] for answer in answers] == tables[1][:, :3].tolist()


@functools.cache
def first_boxes(source, setting=1):
    """The first box of many episodes: later ones are packed only if they fit, which favours the small."""
    words = [
        "--setting",
        setting,
        "--boxes",
        source,
        "--policy",
        "first-fit",
        "--episodes",
        40 if source == "small" else 1500,
    ]
    rows = rows_of(pct("eval", *words, "--plan", "/dev/stdout").stdout.split("setting")[0])
    return np.array([[float(row[k]) for k in ("length", "width", "height")] for row in rows if row["step"] == "1"])


@pytest.mark.parametrize("mean, spread", [(0.3, 0.1), (0.1, 0.2), (0.5, 0.2)])
def test_normal_sides_follow_the_truncated_distribution(mean, spread):
    bell = stats.truncnorm((0.1 - mean) / spread, (0.5 - mean) / spread, mean, spread)
    assert stats.kstest(first_boxes(f"normal-{mean}", 2).flatten(), bell.cdf).pvalue > 1e-3


def test_the_other_sources_hold_the_boxes_that_they_name():
    seen, unseen, disturbed = (set(map(tuple, first_boxes(name))) for name in ("seen", "unseen", "disturbed-100"))
    assert (len(seen), len(unseen)) == (100, 25) and seen | unseen == disturbed
    assert set(first_boxes("small").flat) == {1, 2}
    assert [list(ends(first_boxes("trolley"), 0)) for ends in (np.min, np.max)] == [[20, 20, 10], [40, 40, 25]]
    assert "did you mean 'trolley'" in refusal("eval", "--setting", 1, "--boxes", "troley")
