"""Boxes are dealt with alike, whichever command they come in by."""

import json
import random

import pytest

from tests.support import columns, pack, pct, refusal, rows_of

HEADER = "length,width,height,weight,max_load,orientations,upright,quantity"
PLACE = "x y z length width height weight"


def mixed_lines(rng, count):
    lines = []
    for _ in range(count):
        sides = [rng.randint(150, 500), rng.randint(120, 400), rng.randint(8, 30) * 10]
        sides[0] = 5000 if rng.random() < 0.03 else sides[0]
        odd = [rng.choice(["", *values]) for values in (["", "", "", 40], ["", 1, 6], ["", "yes"])]
        lines.append(",".join(map(str, [*sides, rng.randint(1, 19), *odd, rng.randint(1, 3)])))
    return lines


def scored(tmp_path, orders, *flags):
    """The plan that `eval` makes of each order."""
    rows = [f"{number},{line}\n" for number, lines in enumerate(orders, 1) for line in lines]
    (tmp_path / "episodes.csv").write_text(f"episode,{HEADER}\n" + "".join(rows))
    pct("eval", "--items", tmp_path / "episodes.csv", "--plan", tmp_path / "plan.csv", *flags)
    plan = rows_of((tmp_path / "plan.csv").read_text())
    return [[row for row in plan if row["bin"] == str(number)] for number in range(1, len(orders) + 1)]


@pytest.mark.parametrize("mode", [[], ["--effort", 2], ["--preview", 3], ["--buffer", 4]])
@pytest.mark.parametrize(
    "rules",
    [
        ["--bin", "euro-pallet"],
        ["--bin", "900x700x900", "--orientations", 6, "--gap", 5, "--max-weight", 250],
        ["--bin", "900x700x900", "--orientations", 2, "--policy", "random"],
        ["--bin", "900x700x900", "--objective", "balance"],
    ],
)
def test_eval_gives_the_first_bin_of_pack(tmp_path, rules, mode):
    rng = random.Random(len(rules))
    orders = [mixed_lines(rng, 50), ["350,250,200,1,,,,120"], mixed_lines(rng, 6), mixed_lines(rng, 50)]
    for lines, episode in zip(orders, scored(tmp_path, orders, *rules, *mode)):
        first = [row for row in pack("\n".join([HEADER, *lines]), *rules, *mode, status=None) if row["bin"] == "1"]
        assert first and columns(episode, PLACE) == columns(first, PLACE)


def test_an_upright_box_stays_upright_at_every_entrance(tmp_path):
    flags, tall, plain = ["--bin", "100x100x50", "--orientations", 6], "20,20,80,1,,,yes,1", "20,20,80,1,,,,1"
    for line, fits in ((tall, False), (plain, True)):
        request = {"op": "place", "length": 20, "width": 20, "height": 80, "upright": not fits}
        (tmp_path / "order.csv").write_text(f"{HEADER}\n{line}\n")
        assert bool(pack(tmp_path / "order.csv", *flags, status=None)[0]["bin"]) == fits
        assert bool(scored(tmp_path, [[line]], *flags)[0]) == fits
        assert ("error" not in json.loads(pct("serve", *flags, input=json.dumps(request) + "\n").stdout)) == fits
        drawn = pct("eval", *flags, "--catalog", tmp_path / "order.csv", "--episodes", 1, status=None)
        assert (drawn.returncode == 0) == fits


def test_no_entrance_holds_a_volume_against_a_weight_limit(tmp_path):
    flags, why = ["--bin", "100x100x50", "--max-weight", 9], "needs the boxes' weights"
    path = tmp_path / "boxes.csv"
    path.write_text("bin,step,x,y,z,length,width,height\n1,1,0,0,0,20,20,20\n")
    assert why in refusal("pack", path, *flags) and why in refusal("eval", "--items", path, *flags)
    assert why in refusal("serve", "--start", path, *flags, input="")
    assert why in pct("serve", *flags, input='{"op":"place","length":20,"width":20,"height":20}\n').stdout
    assert why in refusal("check", path, *flags)


@pytest.mark.parametrize("mode, known", [(["--effort", 4], 1), (["--preview", 3], 3), (["--buffer", 3], 3)])
def test_a_search_never_sees_the_boxes_to_come(tmp_path, mode, known):
    rng = random.Random(4)
    lines = [f"{rng.randint(150, 450)},{rng.randint(120, 400)},{rng.randint(8, 30) * 10},3,,,,1" for _ in range(70)]
    one, other = scored(tmp_path, [lines[:45], lines[:20] + lines[45:]], "--bin", "euro-pallet", *mode)
    steps = 20 - known + 1
    assert len(one) > steps and columns(one[:steps], PLACE) == columns(other[:steps], PLACE)


def test_a_plan_names_its_rules():
    plan = json.loads(pct("pack", "-", "--bin", "9x9x9", "--gap", 2, "--format", "json", input="1,2,3\n").stdout)
    assert plan["rules"].items() >= {"gap": 2, "stability": True, "orientations": 2, "max_weight": 0}.items()
