"""Whatever the order, the rules, the units and the mode, a plan that ends with status 0 can be believed."""

import json
import random

import pytest

from tests.actor.plan_oracle import box_of, shared_extents
from tests.support import pct, rows_of

MILLIMETRES = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4}
KILOGRAMS = {"kg": 1, "g": 0.001, "lb": 0.45359237}
BINS = ["euro-pallet", "trolley", "us-pallet", "90x70x100cm", "36x30x40in", "0.9x0.7x1.1m"]
RULES = [
    ["--orientations", 6],
    ["--gap", "6mm"],
    ["--tolerance", "5mm"],
    ["--min-support", 0.7],
    ["--max-weight", "120kg"],
    ["--lean", 0.1],
    ["--overhang", "2cm"],
    ["--door"],
    ["--max-offset", 0.1],
    ["--placement-error", "2mm"],
    ["--size-error", "1mm"],
    ["--gripper", "300x200mm"],
    ["--centre"],
    ["--interlock"],
]
MODES = [[], ["--preview", 3], ["--buffer", 4], ["--any-order", "--effort", 1], ["--open", 2], ["--policy", "greedy"]]


def order_of(rng):
    unit, weight_unit = rng.choice(list(MILLIMETRES)), rng.choice(list(KILOGRAMS))
    lines = [f"sku,length ({unit}),width ({unit}),height ({unit}),weight ({weight_unit}),max_load,max layers,qty,stop"]
    for number in range(rng.choice([1, 6, 14])):
        sides = [rng.randint(20, 50) * 10, rng.randint(15, 35) * 10, rng.randint(10, 30) * 10]
        weight = rng.randint(2, 20) / KILOGRAMS[weight_unit]
        limits = [rng.choice(["", "", f"{4 * weight:.5g}"]), rng.choice(["", "", "", 2, 3])]
        measures = [f"{side / MILLIMETRES[unit]:.4g}" for side in sides] + [f"{weight:.5g}"]
        lines.append(",".join(map(str, [f"s{number}", *measures, *limits, rng.randint(1, 6), rng.randint(1, 3)])))
    return "\n".join(lines), MILLIMETRES[unit]


def overlaps(rows):
    boxes = [(row["bin"], box_of(row)) for row in rows if row["bin"]]
    return [
        (a, b)
        for i, (bin, a) in enumerate(boxes)
        for other, b in boxes[:i]
        if bin == other
        and all(start < end for start, end in shared_extents(a, b))
        and max(a.low[2], b.low[2]) < min(a.high[2], b.high[2])
    ]


def plan_of(seed):
    """The first of a seed's drawn commands that ends with status 0."""
    rng = random.Random(seed)
    for _ in range(20):
        order, unit = order_of(rng)
        rules = ["--bin", rng.choice(BINS), *(word for rule in rng.sample(RULES, rng.randint(0, 3)) for word in rule)]
        words = ["pack", "-", *rules, *rng.choice(MODES)]
        done = pct(*words, "--format", "csv", input=order, status=None)
        assert done.returncode in (0, 2, 3), done.stderr
        if done.returncode == 0:
            return rng, rules, unit, done.stdout, pct(*words, "--format", "json", input=order).stdout
    raise AssertionError("no command ended with status 0")


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_passes_check_after_a_round_trip_and_can_be_built_on(tmp_path, seed):
    rng, rules, unit, as_csv, as_json = plan_of(seed)
    planned = rows_of(as_csv)
    assert len(json.loads(as_json)["boxes"]) == len(planned) and not overlaps(planned)
    for text in (as_csv, as_json):
        (tmp_path / "plan").write_text(text)
        pct("check", tmp_path / "plan", *rules)
        more, other_unit = order_of(rng)
        while "--gripper" in rules and other_unit != unit:  # A plate that just touches may be refused in another unit.
            more, other_unit = order_of(rng)
        done = pct("pack", "-", *rules, "--start", tmp_path / "plan", "--format", "csv", input=more, status=None)
        rows = rows_of(done.stdout)
        assert done.returncode in (0, 3) and len(rows) > len(planned) and not overlaps(rows), done.stderr
        kept = {(row["bin"], row["step"]): row for row in rows}
        for row in planned:
            for key in ("x", "y", "z", "length", "width", "height"):
                found = float(kept[row["bin"], row["step"]][key]) * other_unit
                assert found == pytest.approx(float(row[key]) * unit, abs=0.1)
