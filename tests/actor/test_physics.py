"""The rules of contact, margin and lean."""

import json
import random
import shutil
from pathlib import Path

import pytest

from tests.actor.simulation import survives
from tests.actor.test_serve import place
from tests.support import pack, pct, refusal

HEADER = "bin,step,id,x,y,z,length,width,height,weight\n"
PALLET = ["--bin", "euro-pallet"]
BARE = ["--bin", "1200x800x1800", "--margin", 0, "--min-contact", 0]
ON_A_STRIP = "1,1,a,0,0,0,190,300,200,5\n1,2,b,380,0,0,300,300,200,5\n1,3,c,0,0,200,400,300,200,5\n"
NEAR_AN_EDGE = "1,1,a,0,0,0,400,300,200,5\n1,2,b,175,0,200,400,300,200,5\n"


def first_bin(text, *flags):
    return [row for row in pack(text, *flags, status=None) if row["bin"] == "1"]


def cartons(seed, count):
    rng = random.Random(seed)
    sizes = [(rng.randint(250, 420), rng.randint(170, 300), rng.randint(120, 260)) for _ in range(count)]
    return "l,w,h,kg\n" + "".join(f"{a},{b},{c},{a * b * c * 4e-7:.2f}\n" for a, b, c in sizes)


def test_a_plan_without_the_rules_falls_and_one_with_them_stands():
    order, size = cartons(1, 40), ["--bin", "700x600x1800", "--tolerance", 10, "--policy", "greedy"]
    rules = ["--min-contact", 30, "--margin", 25, "--lean", 0.25]
    careless, careful = first_bin(order, *size), first_bin(order, *size, *rules)
    assert not survives(careless, 0.12) and survives(careful, 0.12) and len(careful) >= 8


def test_the_simulation_tips_a_box_at_its_width_over_its_height():
    box = dict(x="0", y="0", z="0", length="300", width="106", height="500", weight="6")
    assert survives([box], 0.17) and not survives([box], 0.25)


@pytest.mark.parametrize("plan, flag", [(ON_A_STRIP, "--min-contact"), (NEAR_AN_EDGE, "--margin")])
def test_a_rule_is_the_same_whether_a_flag_or_a_default_brought_it(tmp_path, plan, flag):
    path = tmp_path / "plan.csv"
    path.write_text(HEADER + plan)
    pct("check", path, *BARE)
    for bin in (PALLET, [*PALLET, flag, 25], ["--bin", "1200x800x1800mm"]):
        done = pct("check", path, *bin, status=1)
        assert "step" in done.stdout and "--margin 0 --min-contact 0" in done.stderr
    assert "step" in refusal("serve", *PALLET, "--start", path, input="")


def test_small_boxes_still_stack():
    rows = pack("l,w,h,qty\n20,20,20,6", "--bin", "40x20x100", "--min-contact", 30, "--margin", 25)
    assert [row["z"] for row in rows] == ["0", "0", "20", "20", "40", "40"]


def test_a_column_withstands_the_lean_of_its_footprint_over_its_height():
    column = ["-", "--bin", "400x300x1200", "--format", "json"]
    text = "l,w,h,qty\n400,300,200,6"
    [bin] = json.loads(pct("pack", *column, input=text).stdout)["bins"]
    assert bin["lean"] == pytest.approx(0.9 * 300 / 1200, abs=0.0011) and bin["weakest"] == 1
    bins = json.loads(pct("pack", *column, "--lean", 0.3, input=text).stdout)["bins"]
    assert [bin["boxes"] for bin in bins] == [4, 2]


@pytest.mark.parametrize("mode", [[], ["--preview", 3], ["--buffer", 3], ["--any-order", "--effort", 1]])
def test_every_bin_withstands_the_lean_that_was_asked_for(mode):
    done = pct("pack", "-", *PALLET, "--lean", 0.2, *mode, "--format", "json", input=cartons(2, 70))
    assert all(bin["lean"] >= 0.2 for bin in json.loads(done.stdout)["bins"])


def test_equal_boxes_interlock_under_a_lean():
    """In columns, these would tip above six layers."""
    for mode in ([], ["--any-order"]):
        rows = first_bin("l,w,h,kg,qty\n400,200,150,5,144", *PALLET, "--lean", 0.2, *mode)
        assert len(rows) >= (7 if mode else 6.5) * 12  # One at a time, the model finishes what the pattern leaves.


def test_a_journal_from_before_the_rules_goes_on_without_them(tmp_path):
    journal = shutil.copy(Path(__file__).parent.parent / "common/formats/journal-1.jsonl", tmp_path)
    done = pct("serve", "--bin", "trolley", "--journal", journal, input=json.dumps(place(200, 200, 100)))
    assert "own rules: min_contact=0, margin=0, payload=0" in done.stderr and "error" not in done.stdout
    assert "another margin" in pct("serve", "--bin", "trolley", "--margin", 25, "--journal", journal, status=2).stderr
