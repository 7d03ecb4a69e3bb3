"""A run that collapses goes back to its best weights."""

import shutil

import h5py
import pytest

from tests.support import ROOT, pct, pct_json

# With no annealing, a longer plan changes nothing about the steps before it. With no prior, a policy has far to fall.
RUN = ["train", "--setting", 1, "--threads", 1, "--device", "cpu", "--set", "anneal=0,prior=0,leaves=20"]
PAPER = ROOT / "results/runs/paper/training-paper-1.h5"


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    assert pct_json(*RUN, "--steps", "32k", "--out", folder)["fallbacks"] == 0
    return folder


@pytest.fixture(scope="module")
def collapsed(tmp_path_factory, sound):
    """The pointer is reversed and saturated, so that it prefers bad places and has no gradient."""
    folder = shutil.copytree(sound, tmp_path_factory.mktemp("collapsed"), dirs_exist_ok=True)
    with h5py.File(folder / "checkpoint.h5", "r+") as file:
        file["weights/pointer_query"][...] = -1e6 * file["weights/pointer_query"][()]
    return folder


def test_it_recovers_says_so_and_stops_change_no_bit(tmp_path, collapsed):
    whole, parts = (shutil.copytree(collapsed, tmp_path / name) for name in ("whole", "parts"))
    notes = pct(*RUN, "--steps", "64k", "--out", whole).stderr
    assert "collapsed 1 time," in notes and notes.count("the policy collapsed. It goes back") == 1
    results = [pct_json(*RUN, "--steps", steps, "--out", parts) for steps in ("36k", "60k", "64k")]
    assert [result["fallbacks"] for result in results] == [0, 1, 1]
    assert results[0]["utilization"] < 0.6 < results[-1]["utilization"]
    with h5py.File(whole / "model.h5") as file:
        assert file["run"].attrs["weights_hash"].decode() == results[-1]["weights_hash"]
        assert file["run"].attrs["fallbacks"] == 1 and 112 < file["run"].attrs["last_fallback"] < 188


def test_with_nothing_to_fall_back_on_it_stays_collapsed(tmp_path, collapsed):
    shutil.copytree(collapsed, tmp_path, dirs_exist_ok=True)
    with h5py.File(tmp_path / "checkpoint.h5", "r+") as file:
        for name in ("best", "utilization", "episodes"):
            file["fallback"].attrs.modify(name, 0)
    result = pct_json(*RUN, "--steps", "64k", "--out", tmp_path)
    assert result["fallbacks"] == 0 and result["utilization"] < 0.6


@pytest.mark.parametrize("damping, saturate, fallbacks", [(0.01, True, 1), (0.01, False, 0), (0.1, True, 0)])
def test_a_policy_that_saturates_before_it_has_learned_starts_again(tmp_path, damping, saturate, fallbacks):
    run = [*RUN[:-1], f"{RUN[-1]},damping={damping}", "--out", tmp_path]
    pct(*run, "--steps", 320)
    if saturate:
        with h5py.File(tmp_path / "checkpoint.h5", "r+") as file:
            file["weights/leaf_hidden"][...] = 0
            file["weights/pointer_query"][...] = 1e6 * file["weights/pointer_query"][()]
    assert pct_json(*run, "--steps", "24k")["fallbacks"] == fallbacks
    with h5py.File(tmp_path / "model.h5") as file:
        assert (abs(file["weights/pointer_query"][()]).max() > 1e3) == (saturate and not fallbacks)


def test_a_fallback_raises_the_damping_for_a_while(tmp_path, sound):
    def hash_after(fallbacks, damping, updates_ago=100):
        folder = shutil.copytree(sound, tmp_path / f"{fallbacks}-{damping}-{updates_ago}")
        with h5py.File(folder / "checkpoint.h5", "r+") as file:
            file["run"].attrs.modify("updates", 20000)
            file["run"].attrs.modify("last_fallback", 20000 - updates_ago)
            file["run"].attrs.modify("fallbacks", fallbacks)
            file["recipe"].attrs.modify("damping", damping)
        run = [*RUN[:-1], f"{RUN[-1]},damping={damping}"]
        return pct_json(*run, "--steps", "34k", "--out", folder)["weights_hash"]

    raised, plain = hash_after(0, 0.11), hash_after(0, 0.01)
    assert hash_after(1, 0.01) == hash_after(9, 0.01, 2900) == raised != plain
    assert hash_after(1, 0.01, 4500) not in (raised, plain)
    assert hash_after(9, 0.01, 6000) == plain


def test_a_lucky_stretch_does_not_stay_the_best_for_ever(tmp_path, sound):
    shutil.copytree(sound, tmp_path, dirs_exist_ok=True)
    with h5py.File(tmp_path / "checkpoint.h5", "r+") as file:
        lucky = file["fallback"].attrs["best"] + 0.08
        file["fallback"].attrs.modify("best", lucky)
    assert pct_json(*RUN, "--steps", "64k", "--out", tmp_path)["fallbacks"] == 0
    with h5py.File(tmp_path / "checkpoint.h5") as file:
        assert file["fallback"].attrs["best"] == pytest.approx(lucky - 2 * 0.0002)


def test_a_fresh_optimizer_does_not_wreck_a_model_of_the_papers_recipe(tmp_path):
    """If it steps at once, this seed is down to 60% within 20,000 steps, even at the raised damping."""
    words = ["train", "--setting", 1, "--from", PAPER, "--seed", 2, "--device", "cpu", "--out", tmp_path]
    watched = [pct_json(*words, "--steps", steps)["weights_hash"] for steps in (320, 32000)]
    run = pct(*words, "--steps", "56k")
    assert watched[0] == watched[1] and watched[0] not in run.stdout
    assert "damping is raised to 0.1" in run.stderr
    with h5py.File(tmp_path / "model.h5") as file:
        assert file["curve/utilization"][()].min() > 0.7


def test_trained_weights_that_collapse_at_once_are_gone_back_to(tmp_path):
    run = ["train", "--setting", 1, "--from", PAPER, "--device", "cpu", "--out", tmp_path]
    pct(*run, "--steps", 320)
    with h5py.File(tmp_path / "checkpoint.h5", "r+") as file:
        file["weights/pointer_query"][...] = -1e6 * file["weights/pointer_query"][()]
    assert pct_json(*run, "--steps", "12k")["fallbacks"] == 1
    assert pct_json("eval", "--setting", 1, "--model", tmp_path, "--episodes", 200)["utilization"] > 0.71
