import json
import shutil

import h5py
import numpy as np
import pytest
from scipy import stats

from tests.support import pct, refusal, rows_of


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name, flags, seeds in (("a", [], 4), ("b", ["--scheme", "cp"], 3)):
        for seed in range(seeds):
            out = folder / name / str(seed)
            pct(
                "train",
                "--setting",
                2,
                "--steps",
                "21k",
                "--seed",
                seed,
                "--set",
                "width=8,leaves=4,spaces=2",
                *flags,
                "--device",
                "cpu",
                "--out",
                out,
            )
            pct("eval", "--setting", 2, "--episodes", 20, "--model", out / "model.h5", "--out", out / "test.h5")
    shutil.copytree(folder / "a/0", folder / "copy")
    (folder / "a/broken.h5").write_bytes((folder / "a/0/test.h5").read_bytes()[:3000])
    h5py.File(folder / "foreign.h5", "w").close()
    (folder / "a/loop").symlink_to(folder)
    return folder


def final_utilization(path):
    curve = h5py.File(path)["curve"]
    return curve["utilization"][()][curve["steps"][()] >= 0.9 * curve["steps"][-1]].mean()


def test_the_numbers_equal_those_of_h5py_and_scipy(runs):
    done = pct("report", runs, "--format", "json")
    assert done.stderr.count("\n") == 1 and "broken.h5" in done.stderr
    rows = json.loads(done.stdout)
    assert len(rows) == 4
    for row in rows:
        folders = list((runs / ("b" if "scheme=cp" in row["policy"] else "a")).glob("[0-9]"))
        if row["kind"] == "training":
            values = [final_utilization(folder / "checkpoint.h5") for folder in folders]
        else:
            values = [h5py.File(folder / "test.h5")["episodes/utilization"][()].mean() for folder in folders]
        interval = stats.t.interval(0.95, len(values) - 1, np.mean(values), stats.sem(values))
        expected = [len(values), np.mean(values), np.std(values, ddof=1), *interval, 0.86]
        assert [row[key] for key in ("runs", "mean", "std", "ci_low", "ci_high", "paper")] == pytest.approx(
            expected, rel=1e-8
        )
    assert [float(row["mean"]) for row in rows_of(pct("report", runs, "--format", "csv").stdout)] == [
        row["mean"] for row in rows
    ]
    assert f"| {100 * rows[0]['mean']:.2f} |" in pct("report", runs, "--format", "markdown").stdout


def test_an_empty_or_missing_folder_is_an_error(tmp_path):
    assert "found no" in refusal("report", tmp_path)
    assert "absent" in refusal("report", tmp_path / "absent")


def test_the_page_has_the_table_and_curves_with_bands(runs, tmp_path, browser):
    pct("report", runs, "--html", tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())
    assert (
        len(browser.find_elements("css selector", "tr")) == 5 and len(browser.find_elements("css selector", "svg")) == 2
    )
    bands = browser.find_elements("css selector", "path.band")
    by_steps = bands[:2]  # How wide the others are depends on how long each run took.
    assert len(bands) == 4 and all(band.size["height"] > 5 and band.size["width"] > 50 for band in by_steps)
    assert browser.get_log("browser") == []
