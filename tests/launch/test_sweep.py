"""Sweeps, comparisons, and work that is shared out over ranks."""

import json
import os
import signal
import subprocess

import h5py
import numpy as np
import pytest
from scipy import stats

from tests.support import EXAMPLE, MPIRUN, PCT, command, pct, pct_json, ranks_of, refusal, rows_of, wait_until

SMALL = ["--envs", 8, "--steps", "2k", "--device", "cpu"]


def weights_in(folder):
    with h5py.File(folder / "evaluation.h5") as file:
        return file["run"].attrs["weights_hash"].decode()


def test_each_run_is_what_train_gives_and_a_rerun_does_nothing(tmp_path):
    out = tmp_path / "my sweep"
    words = ["sweep", *SMALL, "--seeds", 2, "--vary", "setting=1,2", "--vary", "kl=0.01,0.02", "--episodes", 5]
    assert pct_json(*words, "--out", out, ranks=3) == {"runs": 8, "done": 8, "failed": 0, "finished": True}
    alone = pct_json("train", *SMALL, "--setting", 2, "--set", "kl=0.02", "--seed", 1, "--out", tmp_path / "alone")
    assert weights_in(out / "setting-2/kl-0.02/seed-1") == alone["weights_hash"]
    stamps = {path: path.stat().st_mtime_ns for path in out.rglob("*.h5")}
    assert pct(*words, "--out", out).stdout.count("evaluation") == 4
    assert stamps == {path: path.stat().st_mtime_ns for path in out.rglob("*.h5")}


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGUSR1])
def test_a_sweep_survives_being_stopped(tmp_path, how):
    run = ["--setting", 1, "--envs", 8, "--steps", "12k", "--device", "cpu", "--checkpoint-every", "0.1s"]
    words = ["sweep", *run, "--seeds", 3, "--episodes", 5, "--out", tmp_path / "out", "--json"]
    job = subprocess.Popen(command(*words, ranks=2), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    wait_until((tmp_path / "out/seed-1/checkpoint.previous.h5").exists)
    os.kill(ranks_of(job)[1] if how == signal.SIGKILL else job.pid, how)
    output = job.communicate(timeout=100)[0]
    assert how == signal.SIGKILL or (job.returncode == 0 and not json.loads(output)["finished"])
    assert json.loads(pct(*words, ranks=2).stdout)["finished"]
    alone = pct_json("train", *run, "--seed", 1, "--out", tmp_path / "alone")
    assert weights_in(tmp_path / "out/seed-1") == alone["weights_hash"]


def test_mistakes_show_before_any_run_and_a_failed_run_stops_no_other(tmp_path):
    words = ["sweep", "--setting", 1, *SMALL, "--episodes", 2, "--out", tmp_path / "out"]
    for word, vary in (
        ("kl", "kk=1"),
        ("kl", "kl=0.01,lots"),
        ("once", "kl=1,1"),
        ("varied", "seed=1,2"),
        ("such as", "kl"),
    ):
        assert word in refusal(*words, "--vary", vary) and not (tmp_path / "out").exists()
    (tmp_path / "out").mkdir()
    (tmp_path / "out/seed-0").write_text("in the way")
    assert pct_json(*words, "--seeds", 2, status=1) == {"runs": 2, "done": 1, "failed": 1, "finished": False}


def test_runs_in_stages_group_by_their_lineage(tmp_path):
    for seed, kl in (0, 0.01), (1, 0.01), (2, 0.02):
        words = ["train", "--setting", 1, *SMALL, "--seed", seed]
        pct(*words, "--set", f"kl={kl}", "--out", tmp_path / f"first/{seed}")
        pct(*words, "--recipe", "fast", "--from", tmp_path / f"first/{seed}", "--out", tmp_path / f"second/{seed}")
    assert sorted(row["runs"] for row in rows_of(pct("report", tmp_path / "second", "--format", "csv").stdout)) == [
        "1",
        "2",
    ]


def test_the_tables_count_the_steps_of_every_stage(tmp_path):
    words = ["train", "--setting", 1, "--recipe", "fast", "--envs", 4]
    total = pct_json(*words, "--steps", 400, "--out", tmp_path / "first")["steps"]
    total += pct_json(*words, "--steps", 800, "--from", tmp_path / "first", "--out", tmp_path / "second")["steps"]
    for steps in 400, 1600:  # The second command resumes the run.
        last = pct_json(*words, "--steps", steps, "--from", tmp_path / "second", "--out", tmp_path / "third")["steps"]
    model = ["--model", tmp_path / "third", "--episodes", 2]
    pct("eval", "--setting", 1, *model, "--label", "Stages/third", "--out", tmp_path / "third.h5")
    [cell] = json.loads(pct("report", tmp_path / "third.h5", "--tables", "--format", "json").stdout)
    assert cell["steps"] == total + last == 2800


def test_a_comparison_is_a_paired_t_interval(tmp_path):
    pct("sweep", "--setting", 1, "--steps", 0, "--vary", "policy=dbl,greedy", "--episodes", 40, "--out", tmp_path)
    sides, scores = [tmp_path / "policy-dbl", tmp_path / "policy-greedy"], []
    for side in sides:
        with h5py.File(side / "seed-0/evaluation.h5") as file:
            scores.append(file["episodes/utilization"][()])
    (row,) = json.loads(pct("report", *sides, "--compare", "--format", "json").stdout)
    leads = scores[1] - scores[0]
    interval = stats.t.interval(0.95, 39, leads.mean(), stats.sem(leads))
    assert [row["difference"], row["ci_low"], row["ci_high"]] == pytest.approx([leads.mean(), *interval], abs=1e-5)
    pct("eval", "--setting", 1, "--episodes", 40, "--seed", 1, "--out", tmp_path / "other.h5")
    assert "same episodes" in refusal("report", sides[0], tmp_path / "other.h5", "--compare")


@pytest.mark.parametrize("problem", [["--setting", 3, "--policy", "random"], ["--bin", "trolley", "--buffer", 2]])
def test_eval_over_ranks_gives_the_result_of_one_process(tmp_path, problem):
    found = []
    for ranks in 0, 3:
        files = ["--plan", tmp_path / "plan.csv", "--out", tmp_path / "out.h5"]
        result = pct_json("eval", *problem, "--episodes", 7, *files, ranks=ranks) | {"microseconds_per_box": 0}
        with h5py.File(tmp_path / "out.h5") as file:
            found.append((result, (tmp_path / "plan.csv").read_text(), file["episodes/utilization"][()].tolist()))
    assert found[0] == found[1]


@pytest.fixture
def orders(tmp_path):
    """Five orders, one of them without weights."""
    rng, (heading, *lines) = np.random.default_rng(0), EXAMPLE.read_text().splitlines()
    chosen = [(order, line.split(",")) for order in "abcde" for line in rng.permutation(lines)[:6]]
    rows = [",".join([order, *cells[:5], "" if order == "d" else cells[5], ""]) for order, cells in chosen]
    (tmp_path / "orders.csv").write_text("\n".join([f"order,{heading}", *rows]))
    return tmp_path / "orders.csv"


@pytest.mark.parametrize(
    "flags", [[], ["--any-order", "--effort", 1], ["--open", 2, "--divert", 1, "--policy", "random"], ["--bins", 3]]
)
def test_pack_over_ranks_gives_the_plan_of_one_process(orders, flags):
    words = ["pack", orders, "--bin", "trolley", "--max-weight", "none", "--format", "json", *flags]
    alone, shared = pct(*words, status=None), pct(*words, ranks=3, status=None)
    assert (alone.returncode, alone.stdout) == (shared.returncode, shared.stdout) and alone.stdout
    assert shared.stderr.count("Packed") == 1


def test_rank_0_makes_up_for_ranks_that_have_other_inputs(tmp_path, orders):
    words = ["--bin", "trolley", "--max-weight", "none", "--format", "csv"]
    expected = pct("pack", orders, *words).stdout
    assert pct("pack", "-", *words, input=orders.read_text(), ranks=2).stdout == expected
    (tmp_path / "stale.csv").write_text(orders.read_text().replace("400", "390"))
    launch = [
        *MPIRUN,
        "-np",
        "1",
        PCT,
        "pack",
        orders,
        *words,
        ":",
        "-np",
        "1",
        PCT,
        "pack",
        tmp_path / "stale.csv",
        *words,
    ]
    assert subprocess.run(launch, capture_output=True, text=True, timeout=100).stdout == expected
