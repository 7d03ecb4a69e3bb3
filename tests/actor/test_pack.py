import json
import random
from collections import Counter
from decimal import Decimal

import pytest

from tests.actor.plan_oracle import assert_valid
from tests.support import EXAMPLE, columns, pack, pct, pct_json, refusal, rows_of

HEADER = "id,quantity,length,width,height,weight,max_load\n"
MODES = [[], ["--preview", 3], ["--buffer", 3], ["--any-order", "--effort", 1]]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "size, line, flags, counts",
    [
        ("4x4x4", "10,2,2,2,,", ["--bins", 1], {"1": 8, "": 2}),
        ("200x200x300", "27,65,66,83,,", [], {"1": 27}),
        ("90x40x30", "3,40,30,30,,", [], {"1": 3}),
        ("0.3x0.3x0.3", "27,0.1,0.1,0.1,,", [], {"1": 27}),
        ("320x490x290", "17,330,88,88,,", ["--orientations", 6], {"1": 9, "2": 8}),
        ("2x2x5", "5,2,2,1,10,25", [], {"1": 3, "2": 2}),
        ("10x10x10", "1,11,1,1,,", [], {"": 1}),
    ],
)
def test_known_answers(size, line, flags, counts, mode):
    rows = pack(f"{HEADER}a,{line}\n", "--bin", size, *flags, *mode, status=3 if "" in counts else 0)
    assert Counter(row["bin"] for row in rows) == counts
    assert all(bool(row["reason"]) == (not row["bin"]) for row in rows)
    assert_valid(rows, size, {})


def random_case(rng):
    size = [rng.randint(200, 1500) for _ in range(3)]
    typical = (size[0] * size[1] * size[2] / rng.uniform(8, 50)) ** (1 / 3)
    stable = rng.random() < 0.85
    boxes = []
    for number in range(rng.choice([1, 3, 12, 25])):
        sides = [Decimal(round(typical * rng.lognormvariate(0, 0.35) * 2) + 1) / 2 for _ in range(3)]
        limit = rng.choice([0, 15, 60]) if stable and rng.random() < 0.2 else ""
        boxes.append((f"box{number}", rng.randint(1, 4), sides, round(rng.uniform(0.2, 20), 1), limit))
    choices = {"--tolerance": [3, 12], "--gap": [2, 15], "--min-support": [0.4, 0.8, 1], "--max-weight": [19, 120]}
    choices |= {"--orientations": [1, 6], "--open": [2, 3], "--bins": [1, 2], "--policy": ["greedy"]}
    rules = {flag: str(rng.choice(values)) for flag, values in choices.items() if rng.random() < 0.3}
    return size, boxes, rules | ({} if stable else {"--no-stability": ""})


def plan_of(size, boxes, rules, mode, scale=Decimal(1), swap=False):
    text = HEADER + "".join(
        f"{name},{quantity},{sides[swap] * scale},{sides[not swap] * scale},{sides[2] * scale},{weight},{limit}\n"
        for name, quantity, sides, weight, limit in boxes
    )
    scaled = {flag: Decimal(v) * scale if flag in ("--gap", "--tolerance") else v for flag, v in rules.items()}
    flags = [word for pair in scaled.items() for word in pair if word != ""]
    return pack(text, "--bin", "x".join(str(side * scale) for side in size), *flags, *mode, status=None)


def geometry(rows, scale=1):
    lengths = ("x", "y", "z", "length", "width", "height")
    return [(row["bin"], row["id"], *(Decimal(row[key]) / scale for key in lengths if row["bin"])) for row in rows]


@pytest.mark.parametrize("seed", range(48))
def test_random_plans_are_valid_and_do_not_depend_on_unit_or_turn(seed):
    size, boxes, rules = random_case(random.Random(seed))
    mode = MODES[seed % len(MODES)]
    rows = plan_of(size, boxes, rules, mode)
    assert Counter(row["id"] for row in rows) == {box[0]: box[1] for box in boxes}
    assert_valid(rows, "x".join(map(str, size)), rules)
    assert max(int(row["bin"] or 0) for row in rows) <= int(rules.get("--bins", 1000))

    turns = rules.get("--orientations", "2")
    free = {"1": 0, "2": 2, "6": 3}[turns]
    for row in rows:
        given = next(box[2] for box in boxes if box[0] == row["id"])
        placed = [Decimal(row[key]) for key in ("length", "width", "height")]
        assert sorted(placed[:free]) + placed[free:] == sorted(given[:free]) + given[free:]
        assert not row["bin"] or placed == [given["LWH".index(side)] for side in row["turn"]]

    metres = Decimal("0.001")
    assert geometry(plan_of(size, boxes, rules, mode, scale=metres), metres) == geometry(rows)
    assert turns == "1" or geometry(plan_of(size, boxes, rules, mode, swap=True)) == geometry(rows)


@pytest.mark.parametrize("seed", range(12))
def test_any_order_is_never_worse_than_the_best_grid(seed):
    rng = random.Random(seed)
    size, box, count = [rng.randint(60, 120) for _ in range(3)], [rng.randint(14, 45) for _ in range(3)], 50
    rows = pack(f"{HEADER}a,{count},{box[0]},{box[1]},{box[2]},,\n", "--bin", "x".join(map(str, size)), "--any-order")
    per_layer = max((size[0] // box[turn]) * (size[1] // box[1 - turn]) for turn in (0, 1))
    full_bins, rest = divmod(count - 1, per_layer * (size[2] // box[2]))
    last = max((int(row["bin"]), int(row["z"]) + box[2]) for row in rows)
    assert last <= (full_bins + 1, (rest // per_layer + 1) * box[2])


def test_any_order_packs_mixed_cartons_densely():
    fills = []
    for rng in map(random.Random, range(3)):
        sides = [(rng.randint(20, 50) * 10, rng.randint(15, 35) * 10, rng.randint(12, 30) * 10) for _ in range(25)]
        order = HEADER + "".join(f"a,8,{length},{width},{height},,\n" for length, width, height in sides)
        flags = ["--bin", "euro-pallet", "--any-order", "--bins", 1, "--format", "json"]
        fills.append(json.loads(pct("pack", "-", *flags, input=order, status=3).stdout)["bins"][0]["utilization"])
    assert sum(fills) / len(fills) > 0.83, fills


def test_any_order_puts_frail_boxes_on_top():
    rows = pack(f"{HEADER}frail,4,50,50,30,1,2\nstrong,28,25,50,20,9,\n", "--bin", "100x100x115", "--any-order")
    assert {row["bin"] for row in rows} == {"1"} and all(int(row["z"]) >= 40 for row in rows if row["id"] == "frail")


def test_the_oracle_refuses_a_stack_that_falls():
    plan = "bin,step,id,x,y,z,length,width,height,weight\n1,1,a,0,0,0,4,4,2,32\n1,2,b,0,0,2,6,4,1,1\n"
    assert_valid(rows_of(plan), "10x10x10", {})
    pct("check", "-", "--bin", "10x10x10", input=plan)
    plan += "1,3,c,5,0,3,1,1,1,5\n"
    with pytest.raises(AssertionError):
        assert_valid(rows_of(plan), "10x10x10", {})
    assert "step 3 ('c') tips step 2 ('b')" in pct("check", "-", "--bin", "10x10x10", input=plan, status=1).stdout


@pytest.mark.parametrize(
    "flags, fault",
    [(["--gap", 1], "closer"), (["--min-support", 0.9], "supported"), (["--max-weight", 2.5], "weight limit")],
)
def test_check_applies_each_rule(flags, fault):
    plan = (
        "bin,step,id,x,y,z,length,width,height,weight\n1,1,a,0,0,0,4,4,2,1\n1,2,b,4,0,0,1,4,1,1\n1,3,c,1,0,2,4,4,1,1\n"
    )
    pct("check", "-", "--bin", "10x10x10", input=plan)
    assert fault in pct("check", "-", "--bin", "10x10x10", *flags, input=plan, status=1).stdout


def test_check_skips_no_box_that_has_a_position():
    plan = "bin,step,id,x,y,z,length,width,height,weight\n1,1,a,0,0,0,4,4,2,1\n,,b,,,,4,4,2,1\n"
    pct("check", "-", "--bin", "10x10x10", input=plan)
    assert "line 4" in refusal("check", "-", "--bin", "10x10x10", input=plan + ",2,c,0,0,5,4,4,2,1\n")


def test_counting_from_0_is_refused_by_the_name_of_the_column():
    plan, check = "bin,step,id,x,y,z,length,width,height\n{},a,0,0,0,4,4,2\n", ["check", "-", "--bin", "9x9x9"]
    assert "bin: '0' must be at least 1" in refusal(*check, input=plan.format("0,1"))
    assert "step: '0' must be at least 1" in refusal(*check, input=plan.format("1,0"))
    episodes = "episode,length,width,height\n0,4,4,2\n"
    assert "episode: '0' must be at least 1" in refusal("eval", "--setting", 1, "--items", "-", input=episodes)


@pytest.mark.parametrize("density, is_noted", [("0.5", False), ("", True), ("n/a", True), ("0", True)])
def test_a_missing_density_is_noted(density, is_noted):
    episodes = f"episode,length,width,height,density\n1,4,4,2,0.5\n1,4,4,2,{density}\n"
    assert ("counts as 1" in pct("eval", "--setting", 3, "--items", "-", input=episodes).stderr) == is_noted


def test_every_command_says_what_it_assumed_of_a_file(tmp_path):
    path, rules = tmp_path / "boxes.csv", ["--bin", "1200x800x1800mm"]
    path.write_text("bin,step,id,x,y,z,length,width,height,weight\n1,1,a,0,0,0,400,400,200,1\nTotal,,,,,,,,,1\n")
    for words in [
        ["pack", path],
        ["pack", EXAMPLE, "--start", path],
        ["check", path],
        ["eval", "--items", path],
        ["eval", "--episodes", 1, "--catalog", path, path],
        ["train", "--envs", 2, "--steps", 10, "--out", tmp_path / "run", "--catalog", path],
    ]:
        notes = pct(*words, *rules, ranks=3 * (words[0] == "train")).stderr
        assert notes.count("Skipped line 3, 'Total'") == 1 and f"{path}: " in notes


def test_a_named_bin_brings_its_rules_and_yields_to_flags():
    done = pct("pack", EXAMPLE, "--bin", "euro-pallet", "--format", "csv")
    assert "--tolerance 10mm --min-support 0.5" in done.stderr and "--any-order" in done.stderr
    rules = {"--tolerance": 1, "--min-support": 0.5, "--min-contact": 3, "--margin": 2.5}
    given, waived = ([word for flag in rules for word in (flag, share * rules[flag])] for share in (1, 0))
    assert rows_of(done.stdout) == pack(EXAMPLE, "--bin", "120x80x180cm", *given, "--max-weight", 1500)
    waived += ["--max-weight", "none"]
    assert pack(EXAMPLE, "--bin", "euro-pallet", *waived) == pack(EXAMPLE, "--bin", "1200x800x1800mm", *waived[4:8])
    assert len(pack("l (in),w (in),h (in),qty\n24,20,20,12\n", "--bin", "us-pallet", "--bins", 1)) == 12


@pytest.mark.parametrize("mode", [[], ["--any-order", "--effort", 1]])
def test_a_part_filled_bin_is_built_on(tmp_path, mode):
    start = tmp_path / "start.csv"
    start.write_text("bin,step,id,x,y,z,length,width,height,weight,max_load\n1,1,old,300,200,0,600,400,500,9,20\n")
    rows = pack(EXAMPLE, "--bin", "1200x800x1800mm", "--start", start, *mode)
    assert columns(rows[:1], "id x y") == [("old", "300", "200")] and rows[1]["bin"] == "1" and len(rows) == 65
    assert_valid(rows, "1200x800x1800", {})
    start.write_text(start.read_text().replace("200,0,", "200,5,"))
    assert "line 2" in refusal("pack", EXAMPLE, "--bin", "euro-pallet", "--start", start)


def test_a_second_open_bin_takes_a_late_small_box():
    order = "length,width,height\n10,10,6\n10,10,9\n10,10,4\n"
    assert [row["bin"] for row in pack(order, "--bin", "10x10x10")] == ["1", "2", "3"]
    assert [row["bin"] for row in pack(order, "--bin", "10x10x10", "--open", 2)] == ["1", "2", "1"]


def test_a_box_has_its_own_orientations():
    order = "id,length,width,height,upright,orientations\nfree,2,2,9,no,\nup,2,2,9,yes,\nown,2,2,9,,6\n"
    assert {row["id"] for row in pack(order, "--bin", "9x9x5", "--orientations", 6, status=3) if row["bin"]} == {
        "free",
        "own",
    }
    assert {row["id"] for row in pack(order, "--bin", "9x9x5", status=3) if row["bin"]} == {"own"}


def test_a_model_says_what_it_cannot_do(tmp_path):
    assert "without stability" in refusal("pack", EXAMPLE, "--bin", "euro-pallet", "--policy", "discrete-2")
    assert "other proportions" in refusal("pack", EXAMPLE, "--bin", "euro-pallet", "--policy", "discrete-1")
    pct("train", "--setting", 1, "--recipe", "paper", "--envs", 2, "--steps", 20, "--out", tmp_path)
    assert "do not carry over" in refusal("pack", EXAMPLE, "--bin", "euro-pallet", "--model", tmp_path / "model.h5")


def test_limits_need_weights_and_statics():
    assert "weights" in refusal("pack", "-", "--bin", "9x9x9", "--max-weight", 5, input="l,w,h\n1,1,1\n")
    assert "statics" in refusal("pack", EXAMPLE, "--bin", "euro-pallet", "--no-stability")


def test_names_stay_text(tmp_path):
    names = ["=cmd()", "</script><img src=x>", 'a,"b"', "\x1b[31mred\x9b2J", "Käse 箱"]
    order = json.dumps([{"id": name, "length": 1, "width": 1, "height": 1} for name in names])
    outputs = {
        f: pct("pack", "-", "--bin", "9x9x9", "--format", f, input=order).stdout for f in ("json", "csv", "table")
    }
    assert [box["id"] for box in json.loads(outputs["json"])["boxes"]] == names
    assert [row["id"] for row in rows_of(outputs["csv"])] == ["'=cmd()", names[1], names[2], "?[31mred?2J", names[4]]
    assert not any("\x1b" in text or "\x9b" in text for text in outputs.values())


def test_knowing_more_boxes_packs_tighter():
    def score(*view):
        return pct_json("eval", "--setting", 1, "--episodes", 60, *view)["utilization"]

    assert pct_json("eval", "--setting", 1, "--episodes", 400, "--policy", "greedy")["utilization"] < score()
    assert score() + 0.03 < score("--preview", 5) < score("--buffer", 5)


@pytest.mark.parametrize("scheme", ["ems", "ev", "cp", "ep"])
def test_the_plans_of_eval_are_valid(tmp_path, scheme):
    plan = tmp_path / "plan.csv"
    flags = ["--setting", 3, "--continuous", "--scheme", scheme]
    assert "does not use scheme" in refusal("eval", *flags)
    result = pct_json("eval", *flags, "--policy", "greedy", "--episodes", 8, "--plan", plan)
    rows = rows_of(plan.read_text())
    assert_valid(rows, "1x1x1", {})
    volume = sum(float(row["length"]) * float(row["width"]) * float(row["height"]) for row in rows)
    assert result["utilization"] == pytest.approx(volume / 8) and result["boxes"] == len(rows) / 8
