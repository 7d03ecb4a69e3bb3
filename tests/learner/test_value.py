"""Training the afterstate value, and playing by it."""

import json
import random
import signal
import subprocess

import pytest

from tests.actor.plan_oracle import assert_valid
from tests.actor.test_physics import cartons
from tests.actor.test_serve import place, serve
from tests.support import EXAMPLE, command, pack, pct, pct_json, refusal, wait_until

RUN = ["train", "--bin", "trolley", "--catalog", EXAMPLE, "--recipe", "value", "--set", "buffered=0.5", "--envs", 8]
RUN += ["--steps", "12k", "--device", "cpu"]


def test_the_weights_are_the_same_for_any_ranks_and_across_a_resume(tmp_path):
    expected = pct_json(*RUN, "--threads", 1, "--out", tmp_path / "one")["weights_hash"]
    assert pct_json(*RUN, "--threads", 2, "--out", tmp_path / "ranks", ranks=3)["weights_hash"] == expected
    words = [*RUN, "--threads", 1, "--checkpoint-every", "0.1s", "--out", tmp_path / "killed"]
    with subprocess.Popen(command(*words)) as job:
        wait_until((tmp_path / "killed/checkpoint.previous.h5").exists)
        job.send_signal(signal.SIGKILL)
    resumed = pct(*words, "--json")
    assert "Resuming" in resumed.stderr and json.loads(resumed.stdout)["weights_hash"] == expected


def score(*words):
    return pct_json("eval", "--setting", 1, "--episodes", 500, *words)["utilization"]


def test_it_passes_the_score_and_the_paper_within_seconds(tmp_path):
    pct("train", "--setting", 1, "--recipe", "value", "--steps", "100k", "--device", "cpu", "--out", tmp_path)
    assert score("--model", tmp_path) > max(score("--policy", "greedy") + 0.02, 0.76)


def recipe_of(tmp_path, name, *words):
    notes = pct("train", "--bin", "trolley", "--steps", 1, "--device", "cpu", "--out", tmp_path / name, *words).stderr
    return notes.split(" with the ")[1].split()[0]


def test_the_problem_alone_sets_the_default_recipe(tmp_path):
    assert recipe_of(tmp_path, "a") == recipe_of(tmp_path, "b", "--from", "general") == "value"
    assert recipe_of(tmp_path, "c", "--set", "kl=0.02,buffered=0") == "value"
    for words in (["--scheme", "ev"], ["--objective", "balance"], ["--set", "blocks=2"], ["--set", "discount=0.1"]):
        assert "cartons" in refusal("train", "--bin", "trolley", *words, "--out", tmp_path / "refused")
    assert not (tmp_path / "refused").exists()
    assert recipe_of(tmp_path, "old", "--recipe", "cartons") == "cartons"
    assert "cartons recipe" in pct("train", "--bin", "trolley", "--steps", 900, "--out", tmp_path / "old").stderr
    benchmark = ["train", "--setting", 1, "--steps", 1, "--set", "kl=0.02", "--out", tmp_path / "d"]
    assert pct_json(*benchmark)["recipe"] == "fast"


@pytest.mark.parametrize("recipe", ["value", "fast", "paper"])
def test_a_setting_is_refused_or_changes_the_weights(tmp_path, recipe):
    def weights(*flags):
        words = ["--setting", 1, "--recipe", recipe, "--envs", 4, "--steps", 800, "--threads", 1, *flags]
        done = pct("train", *words, "--out", tmp_path / str(flags), "--json", status=None)
        assert done.returncode == 0 or "does not use" in done.stderr, done.stderr
        return done.returncode == 0 and json.loads(done.stdout)["weights_hash"]

    plain = weights()
    changes = "discount=0.1 kl=0.00001 entropy=0.3 blocks=2 buffered=0.9 damping=0.5 momentum=0.1 rollout=3 hidden=24"
    for flags in [("--set", change) for change in changes.split()] + [("--scheme", "cp"), ("--leaves", 2)]:
        assert plain and weights(*flags) != plain, flags


def test_searching_gains():
    def fill(*mode):
        return pct_json("eval", "--setting", 1, "--episodes", 120, *mode)["utilization"]

    assert fill("--effort", 8) > fill() + 0.005
    assert fill("--buffer", 4, "--effort", 3) > fill("--buffer", 4, "--effort", 0) + 0.005


@pytest.mark.parametrize("mode", [["--effort", 4], ["--buffer", 3, "--effort", 2], ["--preview", 4, "--effort", 9]])
def test_searches_keep_the_rules_and_repeat(mode):
    rules = {"--tolerance": "10", "--min-support": "0.6", "--gap": "4"}
    words = [cartons(3, 45), "--bin", "900x700x1000", *(word for rule in rules.items() for word in rule), *mode]
    rows = pack(*words)
    assert_valid(rows, "900x700x1000", rules)
    assert rows == pack(*words)


def test_the_plan_is_the_same_in_another_unit():
    order = cartons(4, 60)
    millimetres = pack(order, "--bin", "euro-pallet", "--unit", "mm")
    lines = [line.split(",") for line in order.splitlines()[1:]]
    order = "l,w,h,kg\n" + "".join(f"{int(a) / 10},{int(b) / 10},{int(c) / 10},{kg}\n" for a, b, c, kg in lines)
    centimetres = pack(order, "--bin", "euro-pallet", "--unit", "cm")
    assert [float(row["x"]) for row in millimetres] == pytest.approx([10 * float(row["x"]) for row in centimetres])


def test_serve_thinks_by_the_clock():
    requests = [place(300 + 13 * i, 200 + 7 * i, 100 + 9 * i) for i in range(8)]
    assert all("error" not in answer for answer in serve(requests, "--bin", "euro-pallet", "--think", "20ms"))
    assert "--effort" in refusal("serve", "--bin", "euro-pallet", "--think", "1s", "--effort", 2)
    assert "error" not in serve([place()], "--bin", "euro-pallet", "--think", "20ms", "--policy", "greedy")[0]


def test_a_value_grows_the_bearing_and_starts_as_well_as_it_played(tmp_path):
    def fill(run):
        return pct_json("eval", "--bin", "trolley", "--episodes", 60, "--model", tmp_path / run)["utilization"]

    words = ["train", "--bin", "trolley", "--device", "cpu"]
    pct(*words, "--set", "descriptors=platforms", "--steps", "20k", "--out", tmp_path / "old")
    grown = ["--from", tmp_path / "old/model.h5", "--set", "descriptors=bearing", "--steps", 1]
    pct(*words, *grown, "--out", tmp_path / "new")
    assert fill("new") == pytest.approx(fill("old"), abs=0.025)


def test_the_general_model_itself_plays_in_a_container_and_beats_the_score():
    words = ["eval", "--bin", "20ft", "--sides", "300..600", "--episodes", 4]
    default, greedy = pct_json(*words), pct_json(*words, "--policy", "greedy")
    assert default["player"].startswith("general") and default["utilization"] > greedy["utilization"] + 0.01


def test_the_default_leads_the_formulas_over_many_problems():
    rows = json.loads(pct("bench", "players", "--episodes", 3, "--json").stdout)
    assert len(rows) >= 14 and sum(row["lead"] for row in rows) > 2 * len(rows)
    pallet = pct_json("eval", "--bin", "euro-pallet", "--episodes", 3, "--policy", "dbl")
    assert rows[0]["dbl"] == pytest.approx(100 * pallet["utilization"], abs=0.06)


@pytest.mark.parametrize("rules", [[], ["--no-stability"]])
def test_the_default_beats_dbl_on_long_flat_boards(tmp_path, rules):
    rng = random.Random(3)
    boards = [f"{rng.randint(600, 2300)},{rng.randint(280, 750)},{rng.randint(40, 130)}\n" for _ in range(120)]
    (tmp_path / "boards.csv").write_text("length,width,height\n" + "".join(boards))
    words = ["eval", "--bin", "2400x1200x1000", "--catalog", tmp_path / "boards.csv", "--episodes", 300, *rules]
    assert pct_json(*words)["utilization"] > pct_json(*words, "--policy", "dbl")["utilization"]
