"""Cartons for a shop, containers that can be shipped, and what every shipment needs."""

import json
import random
from itertools import combinations_with_replacement, product

import pytest

from tests.actor.plan_oracle import assert_valid
from tests.support import columns, pack, pct, refusal, rows_of

ANY = ["--any-order", "--effort", 1]


def cheapest_by_brute_force(weights, thicknesses, cartons):
    """The boards cover each carton's floor, so they fit if their thicknesses and their weights do."""
    sets = [chosen for count in range(1, len(weights) + 1) for chosen in combinations_with_replacement(cartons, count)]
    for chosen in sorted(sets, key=lambda chosen: sum(cost for *_, cost in chosen)):
        for places in product(range(len(chosen)), repeat=len(weights)):
            if all(
                sum(size for size, place in zip(sizes, places) if place == index) <= most
                for index, carton in enumerate(chosen)
                for sizes, most in zip((thicknesses, weights), carton)
            ):
                return sum(cost for *_, cost in chosen)
    raise AssertionError("no set of cartons holds them")


@pytest.mark.parametrize("rules", [[], ["--no-stability"]])
def test_the_cartons_cost_what_brute_force_finds(tmp_path, rules):
    rng = random.Random(len(rules))
    for _ in range(25):
        cartons = [(rng.randint(40, 140), rng.randint(9, 25), rng.randint(5, 30)) for _ in range(rng.randint(2, 4))]
        count = rng.randint(1, 5)
        weights, thicknesses = [rng.randint(1, 9) for _ in range(count)], [rng.randint(5, 40) for _ in range(count)]
        lines = [f"c{i},300,200,{height},{most},{cost}" for i, (height, most, cost) in enumerate(cartons)]
        (tmp_path / "bins.csv").write_text("\n".join(["id,length,width,height,max_weight,cost", *lines]))
        order = "l,w,h,kg\n" + "".join(f"{rng.randint(280, 300)},190,{h},{kg}\n" for h, kg in zip(thicknesses, weights))
        words = ["--bin-list", tmp_path / "bins.csv", "--any-order", "--orientations", 6, *rules, "--format", "json"]
        plan = json.loads(pct("pack", "-", *words, input=order).stdout)
        assert sum(bin["cost"] for bin in plan["bins"]) == cheapest_by_brute_force(weights, thicknesses, cartons)


def test_every_search_for_a_small_order_ends_with_a_plan_that_passes(tmp_path):
    rng, bins = random.Random(0), tmp_path / "bins.csv"
    for _ in range(60):
        sizes = [[rng.randint(100, 650) for _ in "lwh"] for _ in range(rng.randint(1, 5))]
        bins.write_text("l,w,h,cost\n" + "".join(f"{a},{b},{c},{rng.randint(0, 9)}\n" for a, b, c in sizes))
        boxes = [[rng.randint(10, 300), rng.randint(10, 200), rng.randint(2, 100)] for _ in range(rng.randint(1, 4))]
        order = "l,w,h,qty\n" + "".join(f"{a},{b},{c},{rng.randint(1, 4)}\n" for a, b, c in boxes)
        rules = ["--bin-list", bins, "--orientations", 6, *rng.choice([[], ["--no-stability"], ["--tolerance", 2]])]
        done = pct("pack", "-", *rules, "--any-order", "--format", "csv", input=order, status=None)
        fit = [any(all(a <= b for a, b in zip(sorted(box), sorted(size))) for size in sizes) for box in boxes]
        assert done.returncode == (0 if all(fit) else 3), done.stderr
        if any(fit):
            pct("check", "-", *rules, input=done.stdout)


def freight(seed, kinds, most):
    rng = random.Random(seed)
    sides = [(rng.randint(5, 12) * 100, rng.randint(4, 10) * 100, rng.randint(4, 10) * 100) for _ in range(kinds)]
    lines = [
        f"k{i},{a},{b},{c},{rng.choice([10, 400])},{rng.randint(1, most)},{i % 3}" for i, (a, b, c) in enumerate(sides)
    ]
    return "\n".join(["id,l (mm),w (mm),h (mm),kg,qty,stop", *lines])


def offsets_of(rows, sides):
    weight = sum(float(row["weight"]) for row in rows)
    moments = [
        sum(float(r["weight"]) * (float(r[at]) + float(r[side]) / 2) for r in rows)
        for at, side in (("x", "length"), ("y", "width"))
    ]
    return [abs(moment / weight / side - 0.5) for moment, side in zip(moments, sides)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("door", [[], ["--door"]])
def test_a_container_is_balanced_and_each_stop_is_within_reach(seed, door):
    words = [freight(seed, 2 + seed, 14), "--bin", "20ft", *ANY, *door]
    rows = pack(*words)
    assert rows[-1]["bin"] == pack(*words, "--max-offset", "none")[-1]["bin"]
    rows = [row for row in rows if row["bin"] == "1"]
    assert max(offsets_of(rows, (5898, 2352))) <= 0.05
    assert_valid(rows[:25], "5898x2352x2393", {"--tolerance": "10", "--min-support": "0.5"})
    ends = [(int(row["stop"]), float(row["x"]) + float(row["length"])) for row in rows if door]
    assert all(end >= other - 600 for (stop, end), (later, other) in product(ends, ends) if later > stop)


def test_a_load_that_is_off_balance_is_named_by_pack_and_by_check():
    order, rule = "l,w,h,kg\n1100,1100,1000,900", ["--bin", "20ft", "--max-offset", 0.05]
    done = pct("pack", "-", *rule, "--format", "csv", input=order, status=3)
    assert (
        "40.7% of the length" in done.stderr and "4798 mm at the door" in done.stderr and "gives way" not in done.stderr
    )
    for flags in (rule, ["--bin", "20ft", "--any-order"]):
        assert "40.7% of the length" in pct("check", "-", *flags, input=done.stdout, status=1).stdout
    assert pack(order, "--bin", "20ft", *ANY, "--max-offset", "none")[0]["x"] == "0"
    assert "weights" in refusal("pack", "-", *rule, input="1100,1100,1000")
    assert "whole plan" in refusal("eval", *rule)


def test_check_tests_the_reach():
    plan = "bin,step,x,y,z,length,width,height,stop\n1,1,0,0,0,1500,500,500,2\n1,2,0,500,0,800,500,500,1\n"
    truck = ["-", "--bin", "4000x2000x2000mm", "--door"]
    assert "reach of 600" in pct("check", *truck, input=plan, status=1).stdout
    for reach in ("70cm", "none"):
        pct("check", *truck, "--reach", reach, input=plan)


OWN = {"description": "Olive oil, 5 l", "lot": "007", "=A1": "=cmd()", 'say "x"': "", "Qty in stock": "90", "Load": "x"}


@pytest.mark.parametrize("mode", [[], ANY])
def test_own_columns_come_back_with_their_boxes_and_upset_no_reader(tmp_path, mode):
    sides = [400, 9000, 500, 300]
    boxes = [
        {"sku": f"s{n}", "length": n, "width": 300, "height": 200, "qty": 2} | OWN | {"lot": f"0{n}"} for n in sides
    ]
    words = ["pack", "-", "--bin", "euro-pallet", "--ignore-columns", "Load", *mode, "--format"]
    rows = json.loads(pct(*words, "json", input=json.dumps(boxes), status=3).stdout)["boxes"]
    assert [row["lot"] for row in rows] == ["0" + row["id"][1:] for row in rows]
    assert list(rows[0])[-7:] == ["weight_unit", "description", "lot", "=A1", 'say "x"', "own_Qty in stock", "own_Load"]
    (tmp_path / "plan.csv").write_text(text := pct(*words, "csv", input=json.dumps(boxes), status=3).stdout)
    assert rows_of(text)[0]["'=A1"] == "'=cmd()"
    pct("check", tmp_path / "plan.csv", "--bin", "euro-pallet")
    more = pack("l,w,h,lot\n400,300,200,new", "--bin", "euro-pallet", "--start", tmp_path / "plan.csv", *mode)
    assert [row["lot"] for row in more] == [""] * 6 + ["new"]


@pytest.mark.parametrize("mode", [[], ANY])
@pytest.mark.parametrize("heading", ["Hazmat class", "category", "sku"])
def test_separated_boxes_never_share_a_bin(mode, heading):
    order = f"{heading},l,w,h,qty\n" + "".join(
        f"{kind},400,300,200,2\n" for kind in ("food", "acid", "", "food", "Acid")
    )
    flags = ["--bin", "euro-pallet", "--separate", heading]
    text = pct("pack", "-", *flags, *mode, "--format", "csv", input=order).stdout
    held = {(row["bin"], row[heading]) for row in rows_of(text) if row[heading]}
    assert len(held) == len({row["bin"] for row in rows_of(text)}) == 3
    pct("check", "-", *flags, input=text)
    assert (
        "but the bin holds" in pct("check", "-", *flags, input=text.replace(",food\n", ",acid\n", 1), status=1).stdout
    )
    assert "no column" in refusal("pack", "-", *flags[:3], "class", input=order)


def test_pallets_become_the_order_for_a_truck():
    order = "l,w,h,kg,qty\n400,300,200,10,80"
    pallets = pct("pack", "-", "--bin", "euro-pallet", "--format", "bins", input=order).stdout
    assert columns(rows_of(pallets), "length width height gross_weight") == [
        ("1200", "800", "1944", "745"),
        ("1200", "800", "344", "105"),
    ]
    rows = pack(pallets, "--bin", "20ft", *ANY)
    assert sorted(columns(rows, "z height weight")) == [("0", "1944", "745"), ("0", "344", "105")]
    assert "--tare" in refusal("pack", "-", "--bin", "1200x800x1800mm", "--format", "bins", input=order)
    flags = ["--bin", "120x80x180cm", "--unit", "mm", "--tare", "500g", "--deck", 10, "--format", "bins"]
    assert columns(rows_of(pct("pack", "-", *flags, input=order).stdout), "height gross_weight")[1] == ("300", "80.5")


@pytest.mark.parametrize("door", [[], ["--door"]])
def test_the_sheet_of_a_container_goes_wall_by_wall(tmp_path, browser, door):
    order = "id,description,l,w,h,kg,qty,stop\na,<b>Tools</b>,400,300,250,18,120,3\nb,Cushions,600,400,400,4,75,2"
    pct("pack", "-", "--bin", "20ft", *ANY, *door, "--html", tmp_path / "plan.html", input=order)
    browser.get((tmp_path / "plan.html").as_uri())
    script = """preparePrint();
        const counts = (wall) => [...wall.querySelectorAll('[data-boxes]')].map((line) => Number(line.dataset.boxes));
        return [...document.querySelectorAll('#printed .walls .stage')].map(counts)"""
    walls = browser.execute_script(script)
    assert sum(map(sum, walls)) == 195 and len(walls) <= 24
    text = browser.execute_script("return document.body.textContent")
    assert "a · <b>Tools</b>" in text and "Free to brace" in text
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]
