"""Files that users have stored. tests/common/formats keeps one of each version, and they are never rewritten."""

import json
import random
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from tests.conftest import SHORT_RUN
from tests.support import pct, pct_json, refusal

FORMATS = Path(__file__).parent / "formats"
TINY_RUN = ["train", "--setting", 1, "--envs", 2, "--set", "embedding=4,width=4,hidden=4"]


def holds(found, stored):
    """Whether they are the same, but for keys that were added since."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


def test_version_1_of_each_format_still_opens(tmp_path):
    expected = json.loads((FORMATS / "expected-1.json").read_text())
    result = pct_json("eval", "--setting", 1, "--episodes", 200, "--model", FORMATS / "model-1.h5")
    assert result["utilization"] == pytest.approx(expected["utilization"], abs=0.003)
    report = json.loads(pct("report", FORMATS / "evaluation-1.h5", "--format", "json").stdout)
    assert report[0]["mean"] == pytest.approx(expected["utilization"], abs=1e-12)

    shutil.copy(FORMATS / "checkpoint-1.h5", tmp_path / "checkpoint.h5")
    assert "another run" in refusal(*TINY_RUN, "--scheme", "ev", "--steps", 2100, "--out", tmp_path)
    assert "Resuming at step 2000" in pct(*TINY_RUN, "--steps", 2100, "--out", tmp_path).stderr
    assert "Resuming at step 2100" in pct(*TINY_RUN, "--steps", 2200, "--out", tmp_path).stderr

    shutil.copy(FORMATS / "journal-1.jsonl", tmp_path)
    done = pct("serve", "--bin", "trolley", "--journal", tmp_path / "journal-1.jsonl", input='{"op":"state"}')
    [found], [stored] = json.loads(done.stdout)["bins"], expected["state"]["bins"]
    assert holds(found, stored)


@pytest.mark.parametrize("version, changes", [(2, ""), (3, ",scout=3"), (4, "")])
def test_later_versions_of_each_format_still_open(tmp_path, version, changes):
    expected, isle = json.loads((FORMATS / f"expected-{version}.json").read_text()), ["--objective", "isle"]
    result = pct_json("eval", "--setting", 1, "--episodes", 200, "--model", FORMATS / f"model-{version}.h5", *isle)
    assert result["utilization"] == pytest.approx(expected["utilization"], abs=0.02)
    [cell] = json.loads(pct("report", FORMATS / f"evaluation-{version}.h5", "--tables", "--format", "json").stdout)
    assert {key: cell[key] for key in expected} == pytest.approx(expected) and cell["row"] == "isle"

    shutil.copy(FORMATS / f"checkpoint-{version}.h5", tmp_path / "checkpoint.h5")
    words = [*TINY_RUN[:-1], TINY_RUN[-1] + changes, "--recipe", "dense", *isle, "--steps", 2100, "--out", tmp_path]
    assert "Resuming at step 2000" in pct(*words).stderr


@pytest.mark.parametrize("version", [5, 6, 7, 8])
def test_values_still_open(version):
    problem = ["--bin", "trolley", "--lean", 0.1] if version == 5 else ["--bin", "900x700x900"]
    expected = json.loads((FORMATS / f"expected-{version}.json").read_text())
    result = pct_json("eval", *problem, "--episodes", 100, "--model", FORMATS / f"model-{version}.h5")
    assert result["utilization"] == pytest.approx(expected["utilization"], abs=0.02)
    [report] = json.loads(pct("report", FORMATS / f"evaluation-{version}.h5", "--format", "json").stdout)
    assert report["mean"] == pytest.approx(expected["utilization"], abs=1e-12)


@pytest.mark.parametrize("version, release, bin_name", [(2, 5, "trolley"), (3, 6, "20ft")])
def test_later_journals_still_open(tmp_path, version, release, bin_name):
    expected = json.loads((FORMATS / f"expected-{release}.json").read_text())
    journal = shutil.copy(FORMATS / f"journal-{version}.jsonl", tmp_path)
    done = pct("serve", "--bin", bin_name, "--weight-unit", "kg", "--journal", journal, input='{"op":"state"}')
    assert holds(json.loads(done.stdout), expected["state"])


def contents(path, *groups):
    with h5py.File(path) as file:
        return {f"{group}/{name}": item[()].tolist() for group in groups for name, item in file[group].items()}


def settings(path):
    with h5py.File(path) as file:
        return {group: {k: str(v) for k, v in file[group].attrs.items()} for group in ("problem", "recipe")}


CHECKPOINTS = {name: ["--setting", 1] for name in "1234"}
CHECKPOINTS |= {"4-cartons": ["--bin", "trolley"], "5": ["--bin", "trolley"]}
CHECKPOINTS |= {name: ["--bin", "900x700x900"] for name in "678"}


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_checkpoint_is_restored_whole_with_its_own_recipe_and_rules(tmp_path, name):
    stored = FORMATS / f"checkpoint-{name}.h5"

    def resume(folder, *flags, halved=None):
        (tmp_path / folder).mkdir(parents=True)
        with h5py.File(shutil.copy(stored, tmp_path / folder / "checkpoint.h5"), "r+") as file:
            if halved:
                file[halved][...] = file[halved][()] / 2
        return pct_json("train", *CHECKPOINTS[name], *flags, "--out", tmp_path / folder)

    steps = resume("finished")["steps"]
    model = tmp_path / "finished/model.h5"
    assert contents(model, "weights", "curve") == contents(stored, "weights", "curve")
    assert holds(settings(model), settings(stored))

    # The optimizer's state shows only in what it does next.
    further = ["--steps", steps + 400]
    expected = resume("plain", *further)["weights_hash"]
    assert resume("again", *further)["weights_hash"] == expected
    for part in ("optimizer/momentum", "optimizer/factors", "environments/weights"):
        assert resume(part, *further, halved=part)["weights_hash"] != expected, part


def test_a_later_version_is_refused_and_not_replaced(tmp_path, finished_run):
    shutil.copytree(finished_run[0], tmp_path, dirs_exist_ok=True)
    with h5py.File(tmp_path / "checkpoint.h5", "r+") as file:
        file.attrs["format_version"] = 99
    assert "upgrade pct" in refusal(*SHORT_RUN, "--out", tmp_path)


def test_a_flipped_bit_is_caught_or_changes_nothing(tmp_path):
    good, path, rng = (FORMATS / "model-1.h5").read_bytes(), tmp_path / "model.h5", random.Random(0)
    words = ["eval", "--setting", 1, "--episodes", 3, "--threads", 1, "--model", path, "--plan", "/dev/stdout"]
    path.write_bytes(good)
    expected, caught = pct(*words).stdout.split("setting")[0], 0
    for _ in range(120):
        content = bytearray(good)
        content[rng.randrange(len(good))] ^= 1 << rng.randrange(8)
        path.write_bytes(content)
        done = pct(*words, status=None)
        caught += done.returncode == 2 and "damaged" in done.stderr and len(done.stderr.splitlines()) == 1
        assert done.returncode == 2 or done.stdout.split("setting")[0] == expected
    assert caught > 60
    for length in (0, 5, 100, len(good) - 1):
        path.write_bytes(good[:length])
        assert str(path) in refusal(*words)


@pytest.mark.parametrize("trick", ["link", "huge", "nan"])
def test_a_crafted_model_is_refused(tmp_path, trick):
    path = shutil.copy(FORMATS / "model-1.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        if trick == "link":
            del file["weights/critic_output"]
            file["weights/critic_output"] = h5py.ExternalLink(FORMATS / "model-1.h5", "weights/critic_output")
        elif trick == "huge":
            file["recipe"].attrs["width"] = 10**9
        else:
            file["weights/critic_output"][0, 0] = float("nan")
    refusal("info", path)


def test_files_explain_themselves(finished_run):
    folder, result = finished_run
    with h5py.File(folder / "checkpoint.h5") as file:
        run = file["run"].attrs
        assert (run["seed"], run["ranks"], run["weights_hash"].decode()) == (5, 1, result["weights_hash"])
        assert run["hardware"] and run["pct_version"] and file["problem"].attrs["setting"] == 3
        assert file["curve/steps"][-1] == 12000
        file.visititems(lambda name, item: None if isinstance(item, h5py.Group) or item.attrs["description"] else 1 / 0)
    assert "pct model" in subprocess.run(["h5dump", "-A", folder / "model.h5"], capture_output=True, text=True).stdout


def test_tensorboard_reads_the_curve_across_a_resume(tmp_path, finished_run):
    shutil.copytree(finished_run[0], tmp_path, dirs_exist_ok=True)
    pct(*["24k" if word == "12k" else word for word in SHORT_RUN], "--out", tmp_path)
    events = EventAccumulator(str(tmp_path)).Reload()
    curve = h5py.File(tmp_path / "model.h5")["curve"]
    for name in ("utilization", "entropy"):
        scalars = events.Scalars(f"curve/{name}")
        assert len(scalars) > 2 and [point.step for point in scalars] == list(curve["steps"])
        assert [point.value for point in scalars] == pytest.approx(list(curve[name]))
