"""The one command that makes the paper's tables, at a tiny budget."""

import json
import os
import subprocess

import h5py
import pytest

from tests.support import PCT, ROOT, pct, refusal


def reproduce(*words, status=0):
    done = subprocess.run(
        [ROOT / "launch/reproduce.sh", *map(str, words)], env={**os.environ, "PCT": PCT}, capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    return done


def cells_of(folder):
    cells = json.loads(pct("report", folder, "--tables", "--format", "json").stdout)
    return {(cell["table"], cell["row"], cell["setting"]): cell for cell in cells}


def test_it_fills_the_tables_skips_what_is_done_and_extends_with_the_budget(tmp_path):
    out, flags = tmp_path / "a folder", ["--only", "heuristics-1|pointnet-[13]|^isle-2"]
    assert "(60.5)" in reproduce(out, "--budget", 0.001, *flags).stdout
    cells = cells_of(out)
    with h5py.File(out / "evaluations/networks-pointnet-3.h5") as file:
        cell = cells["Networks", "pointnet", 3]
        assert cell["utilization"] == pytest.approx(file["episodes/utilization"][()].mean())
        assert (cell["recipe"], cell["steps"], cell["paper"]) == ("pointnet", file["run"].attrs["steps"], 0.715)
    assert len(cells) == 14 + 2 + 1 and cells["Isle friendliness", "trained with", 2]["objective"] > 1

    stamps = {path: path.stat().st_mtime_ns for path in out.rglob("*.h5")}
    reproduce(out, "--budget", 0.001, *flags)
    assert stamps == {path: path.stat().st_mtime_ns for path in out.rglob("*.h5")}
    reproduce(out, "--budget", 0.002, "--only", "pointnet-3")
    assert cells_of(out)["Networks", "pointnet", 3]["steps"] >= 6000
    assert "| pointnet |" in (out / "tables.md").read_text()


def test_every_figure_of_the_paper_has_a_cell_in_the_results():
    cells = cells_of(ROOT / "results/runs")
    labels = [
        line.split('"')[1] for line in (ROOT / "results/paper.c").read_text().splitlines() if line.startswith('    {"')
    ]
    assert len(labels) > 40 and {f"{table}/{row}" for table, row, _ in cells} >= set(labels)


def test_a_row_of_ones_own_joins_a_table_and_stays_text(tmp_path):
    label = "Heuristics/=<b>mine</b>|x"
    pct("eval", "--setting", 2, "--policy", "greedy", "--episodes", 2, "--label", label, "--out", tmp_path / "mine.h5")
    done = pct("report", tmp_path, "--tables", "--format", "markdown", "--html", tmp_path / "page.html")
    assert r"=\<b\>mine\</b\>\|x" in done.stdout and "<b>mine" not in (tmp_path / "page.html").read_text()
    assert "'=<b>" in pct("report", tmp_path, "--tables", "--format", "csv").stdout
    assert "--label" in refusal("eval", "--setting", 1, "--label", "no table")


def test_mistakes_and_failed_tasks_are_reported(tmp_path):
    assert "--budget" in reproduce(tmp_path, "--budget", "lots", status=2).stderr
    assert "no task matches" in reproduce(tmp_path, "--only", "nothing", status=2).stderr
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs/ems-1").write_text("in the way")
    done = reproduce(tmp_path, "--budget", 0.001, "--only", "heuristics-2|ems-1", status=1)
    assert "ems-1 did not finish" in done.stderr and "Heuristics" in done.stdout
