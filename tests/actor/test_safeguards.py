"""Slips with plans, outputs, requests and journals that must cost nothing."""

import json
import os
import subprocess

import pytest

from tests.actor.test_serve import STATE, place, serve
from tests.support import columns, command, pack, pct, pct_json, refusal

PALLET = ["--bin", "euro-pallet"]
HEADER = "bin,step,id,x,y,z,length,width,height,weight,max_load,turn\n"


@pytest.fixture
def plan(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text(HEADER + "1,1,a,0,0,0,300,400,200,6,,WLH\n1,2,b,600,0,0,400,200,300,6,,LHW\n")
    return path


def test_a_start_plan_keeps_its_turns(plan):
    placements = serve([STATE], *PALLET, "--start", plan)[0]["bins"][0]["placements"]
    assert [(p["turn"], p["pose"]["yaw"]) for p in placements] == [("WLH", 90), ("LHW", 0)]


def test_volumes_in_a_start_plan_are_no_weights(plan):
    plan.write_text(pct("pack", "-", *PALLET, "--format", "csv", input="l,w,h\n400,300,100").stdout)
    order, flags = "l,w,h,kg\n400,300,200,6", [*PALLET, "--start", plan]
    assert "no weights" in refusal("pack", "-", *flags, input=order)
    assert columns(pack(order, *flags, "--max-weight", "none"), "weight") == [("3",), ("6",)]


def test_check_tests_turns_and_never_ignores_a_load_limit(plan):
    pct("check", plan, *PALLET)
    assert "step 2" in pct("check", plan, *PALLET, "--orientations", 2, status=1).stdout
    plan.write_text(HEADER + "1,1,a,0,0,0,400,300,200,2,5,\n1,2,b,0,0,200,400,300,200,30,,\n")
    assert "load limit" in refusal("check", plan, *PALLET, "--no-stability")


def test_a_box_thinner_than_the_tolerance_keeps_its_load_limit():
    text = "l,w,h,kg,max_load\n400,300,200,5,\n400,300,5,0.2,6\n400,300,200,10,"
    assert columns(pack(text, "--bin", "400x300x1000", "--tolerance", 10), "bin") == [("1",), ("1",), ("2",)]


def test_no_output_replaces_an_input(tmp_path, plan):
    order, link = tmp_path / "order.csv", tmp_path / "link"
    order.write_text("l,w,h,kg\n400,300,200,6\n")
    os.link(order, link)
    before = order.read_text(), plan.read_text()
    refusal("pack", order, *PALLET, "--start", plan, "--html", plan)
    refusal("pack", order, *PALLET, "--html", link)
    for flag in ("--plan", "--out"):
        refusal("eval", *PALLET, "--catalog", plan, order, "--episodes", 1, flag, order)
    assert (order.read_text(), plan.read_text()) == before


def test_eval_takes_the_first_episodes_and_makes_the_folder_of_its_result(tmp_path):
    items, out = tmp_path / "items.csv", tmp_path / "new/deeper/result.h5"
    items.write_text("episode,l,w,h,upright\n1,300,200,100,no\n1,300,200,900,yes\n4,300,200,100,\n5,1,1,1,\n")
    words = ["eval", "--items", items, "--bin", "1000x1000x400", "--orientations", 6]
    result = pct_json(*words, "--episodes", 2, "--out", out)
    assert (result["episodes"], result["boxes"]) == (2, 1) and out.exists()
    assert "weight" in refusal(*words, "--max-weight", 500)


def test_a_run_counts_once_and_resumes_without_the_model_that_it_started_from(tmp_path):
    train = ["train", "--setting", 1, "--envs", 512, "--device", "cpu", "--checkpoint-every", "0.001s"]
    first, second = tmp_path / "first", tmp_path / "second"
    pct(*train, "--steps", 15360, "--out", first)
    assert json.loads(pct("report", first, first / "checkpoint.previous.h5", "--format", "json").stdout)[0]["runs"] == 1
    pct(*train, "--from", first / "model.h5", "--steps", 2560, "--out", second)
    (first / "model.h5").unlink()
    assert "Resuming" in pct(*train, "--from", first / "model.h5", "--steps", 5120, "--out", second).stderr


def test_an_upright_box_is_never_tipped():
    marks = [{"upright": True, "orientations": 0}, {"this_side_up": True}, {"keepUpright": "yes"}, {}]
    answers = serve([place(300, 200, 900, **mark) for mark in marks], "--bin", "1000x1000x400", "--orientations", 6)
    assert ["error" in answer for answer in answers] == [True, True, True, False]


def test_every_op_refuses_a_near_miss_of_a_key_and_takes_other_keys():
    slips = [{"op": "drift", "stpe": 1, "x": 9, "y": 9}, {"op": "undo", "steps": 2}, {"op": "close", "BIN": 1}]
    slips += [{"op": "state", "bins": 1}, place(wieght=6), place(hieght=3)]
    own = {"z": 0, "stop": 2, "time": 1, "tid": 4, "sku": "a", "min": 0}
    answers = serve([place(**own), STATE | own, *slips, STATE], *PALLET)
    assert all("did you mean" in answer["error"] for answer in answers[2:-1])
    assert answers[1] == answers[-1] and answers[1]["bins_used"] == 1


@pytest.mark.parametrize("spoil", [lambda path: path.write_text(""), os.unlink])
def test_a_change_is_refused_once_the_journal_is_gone(tmp_path, spoil):
    journal = tmp_path / "journal"
    words = command("serve", *PALLET, "--journal", journal)
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        print(json.dumps(place()), file=server.stdin, flush=True)
        assert "error" not in server.stdout.readline()
        spoil(journal)
        refused, state = map(
            json.loads, server.communicate(f"{json.dumps(place())}\n{json.dumps(STATE)}")[0].splitlines()
        )
    assert "journal" in refused["error"] and state["bins"][0]["boxes"] == 1
    journal.write_text("")
    assert "empty" in pct(*words[1:], input="").stderr


def test_a_journal_resumes_only_as_it_was_meant(tmp_path):
    flags = ["--bin", "400x300x200", "--journal", tmp_path / "journal"]
    serve([place(), place()], *flags, "--open", 2, "--weight-unit", "kg")
    assert "--open 2" in refusal("serve", *flags, input="")
    assert "--weight-unit" in refusal("serve", *flags, "--open", 2, "--weight-unit", "g", input="")
    assert serve([STATE], *flags, "--open", 3)[0]["bins_used"] == 2


def test_undone_boxes_of_a_start_plan_stay_undone(tmp_path, plan):
    flags = [*PALLET, "--journal", tmp_path / "journal", "--start", plan]
    for bins in (1, 0):
        serve([{"op": "undo"}], *flags)
        assert serve([STATE], *flags)[0]["bins_used"] == bins


def test_a_tiny_weight_leaves_the_journal_readable(tmp_path):
    flags = [*PALLET, "--max-weight", "none", "--journal", tmp_path / "journal"]
    serve([place(weight=1e-320), place(300, 200, weight=None)], *flags)
    assert serve([STATE], *flags)[0]["bins"][0]["boxes"] == 2


def test_an_undo_forgets_the_box_wholly():
    boxes = [place(200 + 7 * i % 190, 150 + 11 * i % 140, 100 + 13 * i % 150, weight=None) for i in range(60)]
    detour = [place(700, 600, 20, weight=None), place(40, 30, 500, weight=None), {"op": "undo"}, {"op": "undo"}]
    flags = ["--bin", "1200x800x1800", "--open", 2]
    assert serve(boxes[:40] + detour + boxes[40:], *flags)[44:] == serve(boxes, *flags)[40:]
