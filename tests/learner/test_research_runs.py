"""What a researcher asks of a run, and of its reports."""

import json
import shlex
import shutil
import subprocess

import h5py
import numpy as np
import pytest

from tests.support import ROOT, pct, pct_json, refusal, rows_of

RUN = ["train", "--setting", 1, "--envs", 8, "--steps", "24k", "--threads", 1, "--device", "cpu"]


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("it's watched")
    return folder, pct_json(*RUN, "--eval-every", "12k", "--keep-every", "12k", "--out", folder)


def report(*words):
    return json.loads(pct("report", *words, "--format", "json").stdout)


def test_evaluations_along_the_way_are_those_of_eval_and_change_nothing(tmp_path, watched):
    folder, result = watched
    assert pct_json(*RUN, "--out", tmp_path)["weights_hash"] == result["weights_hash"]
    rows = {row["steps"]: row for row in report(folder) if row["kind"] == "evaluation"}
    assert sorted(rows) == [12000, 24000]
    for steps, row in rows.items():
        kept = folder / f"models/step-{steps}.h5"
        assert pct_json("eval", "--setting", 1, "--episodes", 500, "--model", kept)["utilization"] == row["mean"]
    assert [row["runs"] for row in report(folder)] == [1, 1, 1]


def test_a_run_records_a_command_that_repeats_it_and_the_commit(tmp_path, watched):
    with h5py.File(watched[0] / "model.h5") as file:
        command, commit = (file["run"].attrs[name].decode() for name in ("command", "commit"))
    words = shlex.split(command)
    words[words.index(str(watched[0]))] = tmp_path
    assert json.loads(pct(*words[1:]).stdout)["weights_hash"] == watched[1]["weights_hash"]
    known = subprocess.run(["git", "-C", ROOT, "cat-file", "-t", commit.split("-")[0]], capture_output=True)
    assert known.stdout == b"commit\n" or not (ROOT / ".git").exists()


def test_two_runs_of_one_seed_with_other_weights_are_two(tmp_path, watched):
    for name in ("first", "copy", "other"):
        shutil.copy(watched[0] / "model.h5", tmp_path / f"{name}.h5")
    with h5py.File(tmp_path / "other.h5", "r+") as file:
        file["run"].attrs["weights_hash"] = np.bytes_("0123456789abcdef")  # Of fixed length, and in ASCII.
    assert [row["runs"] for row in report(tmp_path)] == [2]


def test_the_curves_are_listed(watched):
    rows = rows_of(pct("report", watched[0], "--curves", "--format", "csv").stdout)
    with h5py.File(watched[0] / "model.h5") as file:
        for name, values in file["curve"].items():
            assert [float(row[name]) for row in rows] == pytest.approx(values[()])


def test_a_label_stays_text_in_latex(tmp_path):
    pct("eval", "--setting", 1, "--episodes", 2, "--label", "T/[a_b] & 5% \\input{x} ~$", "--out", tmp_path / "e.h5")
    lines = pct("report", tmp_path, "--tables", "--format", "latex").stdout.splitlines()
    assert (lines[0], lines[-1]) == ("\\begin{tabular}{llllllll}", "\\end{tabular}")
    assert lines[4].split(" & ")[0] == r"{[}a\_b] \& 5\% \textbackslash{}input\{x\} \textasciitilde{}\$"


@pytest.mark.parametrize("recipe", ["fast", "value"])
def test_training_plays_the_given_episodes_in_their_order(tmp_path, recipe):
    """The last box of each has no room, or there is none. So every episode fills exactly 60%."""
    items = tmp_path / "episodes.csv"
    items.write_text("episode,length,width,height\n1,10,10,2\n1,10,10,4\n2,10,10,5\n2,10,10,1\n2,10,10,5\n2,1,1,1\n")
    words = ["train", "--setting", 1, "--recipe", recipe, "--items", items, "--seed", 3, "--envs", 4, "--steps"]
    whole = pct_json(*words, 800, "--out", tmp_path / "whole")
    assert whole["utilization"] == pytest.approx(0.6)
    assert pct_json(*words, 800, "--out", tmp_path / "ranks", ranks=2)["weights_hash"] == whole["weights_hash"]
    assert pct_json(*words, 900, "--out", tmp_path / "whole")["steps"] > 800
    items.write_text("episode,length,width,height\n1,1,2,3\n")
    assert "another run" in refusal(*words, 1000, "--out", tmp_path / "whole")


def test_the_papers_names_are_ours(tmp_path):
    for theirs, ours in (("LSAH", "lsah"), ("onlinebph", "first-fit"), ("HM", "heightmap")):
        assert pct_json("eval", "--setting", 1, "--episodes", 1, "--policy", theirs)["player"] == ours
    pct(*RUN[:5], "--steps", 1, "--scheme", "EV", "--set", "Gamma=0.5", "--out", tmp_path)
    with h5py.File(tmp_path / "model.h5") as file:
        assert (file["recipe"].attrs["discount"], file["recipe"].attrs["scheme"]) == (0.5, b"ev")
    assert "does not use discount" in refusal(
        "train", "--bin", "trolley", "--set", "gamma=0.5", "--out", tmp_path / "v"
    )
    assert "objective" in pct_json("eval", "--setting", 1, "--episodes", 1, "--objective", "aisle")
    assert "lsah, br, macs" in refusal("eval", "--setting", 1, "--policy", "TSP")


@pytest.mark.parametrize("problem", [["--setting", 2], ["--bin", "trolley", "--size-error", 2, "--overhang", 20]])
def test_eval_shows_an_episode(tmp_path, browser, problem):
    boxes = pct_json("eval", *problem, "--episodes", 1, "--html", tmp_path / "episode.html")["boxes"]
    browser.get((tmp_path / "episode.html").as_uri())
    assert f"{boxes} boxes" in browser.execute_script("return document.body.innerText")
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]
