"""Whole orders: blocks, patterns, a choice of bins, and stops."""

import json
import random
import signal
import subprocess
import time
from collections import Counter
from functools import cache

import pytest

from tests.actor.plan_oracle import assert_valid, box_of, is_near
from tests.actor.test_physics import cartons
from tests.support import EXAMPLE, command, pack, pct, pct_json, refusal, rows_of

ANY = ["--any-order", "--effort", 1]
MODES = [[], ["--buffer", 3], ANY]


def checked(order, *flags, mode=ANY):
    """The plan, once pct check has passed it under the same flags."""
    plan = pct("pack", "-", *flags, *mode, "--format", "csv", input=order).stdout
    pct("check", "-", *flags, input=plan)
    return rows_of(plan)


def most_by_brute_force(length, width, a, b):
    """Covers the first free cell with a box either way round, or leaves it bare."""
    shapes = [(x, y, sum(((1 << x) - 1) << length * row for row in range(y))) for x, y in ((a, b), (b, a))]

    @cache
    def most(cell, taken):
        if cell == length * width:
            return 0
        fitting = [m for x, y, m in shapes if cell % length + x <= length and cell // length + y <= width]
        return max(
            [most(cell + 1, taken >> 1)] + [1 + most(cell + 1, (taken | m) >> 1) for m in fitting if not taken & m]
        )

    return most(0, 0)


@pytest.mark.parametrize("length, width, a, b", [(5, 5, 3, 2), (7, 7, 4, 3), (7, 8, 3, 2), (7, 9, 5, 2), (8, 8, 5, 3)])
@pytest.mark.parametrize("mode", [[], ANY])
def test_a_layer_of_one_product_holds_as_many_as_can_be(length, width, a, b, mode):
    rows = pack(f"l,w,h,qty\n{a},{b},1,30", "--bin", f"{length}x{width}x1", "--bins", 1, *mode, status=3)
    assert sum(bool(row["bin"]) for row in rows) == most_by_brute_force(length, width, a, b)


def test_a_layer_of_very_many_blocks_reaches_the_bound_of_area():
    rows = pack("l,w,h,qty\n9,8,1,150", "--bin", "127x85x1", "--bins", 1, status=3)
    assert sum(bool(row["bin"]) for row in rows) == 127 * 85 // (9 * 8)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("size", ["400,200", "390,260", "310,180"])
def test_interlocked_layers_rest_on_several_boxes(size, mode):
    order = f"l,w,h,qty\n{size},300,27"
    boxes = [box_of(row) for row in checked(order, "--bin", "euro-pallet", "--interlock", mode=mode)]
    upper = [box for box in boxes if box.low[2] > 0]
    tied = [box for box in upper if sum(b.high[2] == box.low[2] and is_near(b, box) for b in boxes) > 1]
    assert len(tied) > len(upper) / 2
    columns = pct("pack", "-", "--bin", "euro-pallet", "--format", "csv", input=order).stdout
    assert "interlocked" in pct("check", "-", "--bin", "euro-pallet", "--interlock", input=columns, status=1).stdout


@pytest.mark.parametrize("order, mode", [("l,w,h,qty\n370,270,600,24", []), (cartons(5, 9), ANY)])
def test_a_centred_load_has_equal_margins(order, mode):
    boxes = [box_of(row) for row in checked(order, "--bin", "euro-pallet", "--centre", mode=mode)]
    for axis, side in enumerate((1200, 800)):
        assert min(box.low[axis] for box in boxes) == pytest.approx(
            side - max(box.high[axis] for box in boxes), abs=0.1
        )


@pytest.mark.parametrize(
    "order, flags, mode, word",
    [
        ("l,w,h,qty\n334,291,198,16", ["--interlock"], [], "not interlocked"),
        ("l,w,h,qty\n334,291,198,40", ["--interlock"], ANY, "not interlocked"),
        (cartons(5, 3), ["--centre"], [], "off centre"),
    ],
)
def test_an_arrangement_that_is_missed_ends_with_status_3(order, flags, mode, word):
    done = pct("pack", "-", "--bin", "800x600x900", *flags, *mode, "--format", "csv", input=order, status=3)
    faults = pct("check", "-", "--bin", "800x600x900", *flags, input=done.stdout, status=1).stdout.splitlines()
    faults = [line for line in faults if word in line]
    assert faults[0] in done.stderr


@pytest.mark.parametrize("mode", MODES)
def test_an_arrangement_that_is_met_gets_no_warning(mode):
    order = "l,w,h,qty\n400,200,300,24"
    assert (
        "Warning" not in pct("pack", "-", "--bin", "euro-pallet", "--interlock", "--centre", *mode, input=order).stderr
    )


@pytest.mark.parametrize("mode", MODES)
def test_an_overhang_is_room_but_no_support(mode):
    rows = checked("l,w,h,qty\n410,305,600,24", "--bin", "euro-pallet", "--overhang", 20, mode=mode)
    assert {row["bin"] for row in rows} == {"1"} and -20 <= min(float(row["x"]) for row in rows) < 0
    for row in checked(cartons(6, 30), "--bin", "800x600x900", "--overhang", 250, mode=mode):
        middle = [float(row[at]) + float(row[side]) / 2 for at, side in (("x", "length"), ("y", "width"))]
        assert row["z"] != "0" or (0 < middle[0] < 800 and 0 < middle[1] < 600)


@pytest.mark.parametrize("mode", MODES)
def test_only_the_listed_sides_point_up(mode):
    listed = ["H", "W", "L", "WH", "LH", "LW", "LWH"]
    order = "id,l,w,h,qty,vertical\n" + "".join(
        f"{sides},{310 + i},220,130,6,{sides}\n" for i, sides in enumerate(listed)
    )
    rows = checked(order, "--bin", "900x700x800", mode=mode)
    assert len(rows) == 42 and all(row["turn"][2] in row["id"] for row in rows)
    assert len({row["turn"][2] for row in rows if len(row["id"]) > 1}) > 1


@pytest.mark.parametrize("mode", MODES)
def test_no_box_is_in_the_way_of_an_earlier_stop(mode):
    lines = cartons(7, 60).splitlines()
    order = "\n".join([lines[0] + ",stop"] + [f"{line},{3 - i // 20}" for i, line in enumerate(lines[1:])])
    rows = checked(order, "--bin", "2400x800x900", "--door", mode=mode)
    boxes = [(row["bin"], int(row["stop"]), box_of(row)) for row in rows]
    for step, (bin, stop, box) in enumerate(boxes):
        for other_step, (other_bin, other_stop, other) in enumerate(boxes):
            shares = [other.low[axis] < box.high[axis] and box.low[axis] < other.high[axis] for axis in range(3)]
            above = shares[0] and shares[1] and other.low[2] >= box.high[2]
            in_front = shares[1] and shares[2] and other.low[0] >= box.high[0]
            comes_first = other_stop > stop or (mode == ANY and other_step < step)
            assert not (bin == other_bin and comes_first and (above or in_front))


@pytest.mark.parametrize("seed", [15, 26, 38])
def test_a_box_that_drops_within_the_tolerance_stays_within_reach_of_the_door(seed):
    rng = random.Random(seed)
    ranges = [(60, 250), (60, 250), (60, 200), (1, 4), (1, 3)]
    kinds = [[rng.randint(*limits) for limits in ranges] for _ in range(40)]
    order = "l,w,h,qty,stop\n" + "\n".join(",".join(map(str, kind)) for kind in kinds)
    rows = checked(order, "--bin", "600x400x400", "--tolerance", 10, "--door")
    assert len(rows) == sum(kind[3] for kind in kinds)


def test_check_names_a_box_that_blocks_a_stop():
    plan = "bin,step,x,y,z,length,width,height,stop\n1,1,0,0,0,4,4,4,1\n1,2,5,3,0,4,4,4,2"
    assert "step 2" in pct("check", "-", "--bin", "9x9x9", "--door", input=plan, status=1).stdout


@pytest.mark.parametrize(
    "listed, expected",
    [
        ("id,l,w,h\nsmall,250,250,250\nlarge,400,400,400\nhuge,600,600,600", {"large": 1, "small": 1}),
        ("id,l (cm),w (cm),h (cm),cost\nlarge,40,40,60,10\nflat,40,40,20,3", {"flat": 3}),
        (
            "id,l,w,h,max_weight,cost,quantity\n=cheap,400,400,400,25,1,1\nstrong,400,400,200,,4,",
            {"'=cheap": 1, "strong": 1},
        ),
    ],
)
def test_the_cheapest_bins_of_a_list_are_chosen(tmp_path, listed, expected):
    (tmp_path / "bins.csv").write_text(listed)
    flags, order = ["--bin-list", tmp_path / "bins.csv"], "l (mm),w (mm),h (mm),kg,qty\n200,200,200,5,9"
    plan = pct("pack", "-", *flags, *ANY, "--format", "csv", input=order).stdout
    assert Counter(dict((row["bin"], row["bin_type"]) for row in rows_of(plan)).values()) == expected
    pct("check", "-", *flags, "--unit", "mm", input=plan)
    assert "--any-order" in refusal("pack", "-", *flags, input=order)


def two_bins(tmp_path, heading, large, flat, units=""):
    (tmp_path / "bins.csv").write_text(f"id;l;w;h;{heading}\n{units}large;40;40;60;{large}\nflat;40;40;20;{flat}\n")
    return ["pack", "-", "--bin-list", tmp_path / "bins.csv", *ANY]


@pytest.mark.parametrize(
    "costs",
    [
        ("Cost (EUR)", "10", "3,25"),
        ("Price per pallet", "10", "3.25"),
        ("Preis €", "10,00 €", "3,25\u00a0€"),
        ("USD", "10", "3.25"),
        ("cost", "$10", "$ 3.25"),
        ("Freight cost", "CHF 10", "chf3.25"),
        ("cost", "10", "3.25", ";-;-;-;$\n"),
    ],
)
def test_costs_are_read_as_price_lists_have_them(tmp_path, costs):
    assert "3 bins, at a cost of 9.75." in pct(*two_bins(tmp_path, *costs), input="l,w,h,qty\n20,20,20,9").stderr


def test_a_cost_in_doubt_is_never_taken_silently(tmp_path):
    order = "l,w,h,qty\n20,20,20,9"
    assert "line 3: costs are in both $ and €" in refusal(*two_bins(tmp_path, "cost", "$10", "3 €"), input=order)
    for cost in ("3 € each", "about 3", "$", "$3 €"):
        assert "line 3: cost" in refusal(*two_bins(tmp_path, "cost", "10", cost), input=order)
    for heading in ("Price per kg", "Tariff"):
        assert f"not used: {heading}" in pct(*two_bins(tmp_path, heading, 10, 3), input=order).stderr


@pytest.mark.parametrize("seed", range(16))
def test_blocks_keep_every_rule(seed):
    rng = random.Random(seed)
    choices = {"--tolerance": "12", "--gap": "7", "--min-support": rng.choice(["0.6", "1"]), "--max-weight": "150"}
    rules = {flag: value for flag, value in choices.items() if rng.random() < 0.5}
    free = seed % 4 == 0
    order = "l,w,h,kg,qty,max_load\n"
    for _ in range(rng.randint(2, 9)):
        sides = ",".join(str(rng.randrange(100, 320, rng.choice([4, 50]))) for _ in range(3))
        order += f"{sides},{rng.randint(1, 9)},{rng.randint(1, 14)},{'' if free else rng.choice(['', '', 0, 15])}\n"
    flags = [*(word for rule in rules.items() for word in rule), *["--no-stability"] * free]
    rows = pack(order, "--bin", "800x600x700", "--orientations", rng.choice([1, 2, 6]), *flags, *ANY)
    assert_valid(rows, "800x600x700", rules | dict.fromkeys(["--no-stability"] * free, ""))


def test_a_pallet_is_loaded_layer_by_layer():
    rows = pack(EXAMPLE.read_text(), "--bin", "euro-pallet", *ANY)
    bottoms = [float(row["z"]) for row in rows if row["bin"] == "1"]
    assert len(set(bottoms)) > 4 and bottoms == sorted(bottoms)


def test_the_plan_does_not_depend_on_the_threads_and_gains_from_effort():
    def plan(*flags):
        words = ["pack", "-", "--bin", "euro-pallet", "--any-order", "--format", "json", *flags]
        return json.loads(pct(*words, input=cartons(8, 70)).stdout)

    searched = plan("--effort", 2, "--threads", 1)
    assert searched == plan("--effort", 2, "--threads", 3)
    assert searched["bins"][0]["height"] < plan("--effort", 0)["bins"][0]["height"]


def test_the_summary_gives_a_lower_bound():
    assert "3 bins (lower bound 3)" in pct("pack", "-", "--bin", "10x10x10", *ANY, input="l,w,h,qty\n6,6,6,3").stderr


def test_an_interrupt_gives_the_best_plan_so_far(tmp_path):
    (tmp_path / "order.csv").write_text(cartons(9, 150))
    words = command("pack", tmp_path / "order.csv", "--bin", "euro-pallet", "--any-order", "--effort", 1000)
    with subprocess.Popen(
        [*words, "--format", "csv"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as job:
        assert any("% done" in line for line in job.stderr)
        time.sleep(0.1)
        job.send_signal(signal.SIGINT)
        plan, notes = job.communicate(timeout=60)
    assert job.returncode == 0 and "Interrupted" in notes and sum(bool(row["bin"]) for row in rows_of(plan)) == 150
    pct("check", "-", "--bin", "euro-pallet", input=plan)


def test_the_benchmark_fills_made_up_containers():
    figures = pct_json("bench", "planning", "--effort", 0)
    assert figures["containers"] > 85 and figures["containers_full_support"] > 78
