import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest

from tests.conftest import SHORT_RUN
from tests.support import EXAMPLE, command, pct, pct_json, ranks_of, refusal, wait_until

ENDLESS = ["train", "--setting", 1, "--envs", 16, "--steps", "1G", "--threads", 1, "--device", "cpu", "--json"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def steps_of(folder):
    try:
        with h5py.File(folder / "checkpoint.h5") as file:
            return file["run"].attrs["steps"]
    except FileNotFoundError:
        return -1


@pytest.fixture
def start():
    """Starts training jobs, and makes sure that none outlives the test."""
    jobs = []

    def start_job(*words, ranks=0, mca=()):
        words = command(*words, ranks=ranks)
        words[1:1] = mca
        jobs.append(subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        return jobs[-1]

    yield start_job
    for job in jobs:
        for pid in ranks_of(job).values() if job.poll() is None else []:
            os.kill(pid, signal.SIGKILL)
        job.kill()
        job.communicate()


@pytest.mark.parametrize("ranks, threads", [(0, 2), (1, 1), (2, 1), (2, 2), (3, 1), (5, 2), (17, 1)])
def test_one_seed_gives_one_hash(tmp_path, finished_run, ranks, threads):
    result = pct_json(
        *SHORT_RUN,
        "--threads",
        threads,
        "--out",
        tmp_path,
        ranks=ranks,
        env=os.environ | {"OMP_WAIT_POLICY": "passive"},
    )
    assert result["weights_hash"] == finished_run[1]["weights_hash"] and result["steps"] == 12000


def test_a_scout_trains_alike_across_a_stop_and_on_any_ranks(tmp_path):
    words = ["train", "--setting", 2, "--envs", 6, "--set", "scout=8,anneal=0", "--threads", 1, "--device", "cpu"]
    straight = pct_json(*words, "--steps", 3000, "--out", tmp_path / "a")
    pct(*words, "--steps", 1500, "--out", tmp_path / "b")
    assert (
        pct_json(*words, "--steps", 3000, "--out", tmp_path / "b", ranks=3)["weights_hash"] == straight["weights_hash"]
    )


def test_a_scout_finds_leaves_that_the_score_hides():
    words = ["eval", "--setting", 2, "--episodes", 300]
    assert pct_json(*words, "--leaves", 1)["utilization"] > pct_json(*words, "--policy", "greedy")["utilization"] + 0.02


def test_the_hash_tells_seeds_apart(tmp_path, finished_run):
    words = [6 if word == 5 else word for word in SHORT_RUN]
    assert pct_json(*words, "--out", tmp_path)["weights_hash"] != finished_run[1]["weights_hash"]


def test_it_learns(tmp_path):
    pct("train", "--setting", 2, "--steps", "100k", "--out", tmp_path, ranks=2)
    trained, greedy = (
        pct_json("eval", "--setting", 2, "--episodes", 500, *policy)["utilization"]
        for policy in (["--model", tmp_path / "model.h5"], ["--policy", "greedy"])
    )
    assert trained > greedy + 0.03


def test_a_catalogue_trains_alike_on_any_ranks_and_from_a_given_model(tmp_path):
    words = ["train", "--bin", "euro-pallet", "--catalog", EXAMPLE, "--from", "general", "--envs", 4, "--steps", 800]
    alone = pct_json(*words, "--out", tmp_path / "a")
    assert pct_json(*words, "--out", tmp_path / "b", ranks=3)["weights_hash"] == alone["weights_hash"]
    pct("pack", EXAMPLE, "--bin", "euro-pallet", "--model", tmp_path / "a")
    assert "no box of the catalogue fits" in refusal(*words[:2], "1x1x1mm", *words[3:], "--out", tmp_path / "c")


def is_frozen_in_a_write(pid, folder):
    if not any(folder.glob("*.part")):
        return False
    os.kill(pid, signal.SIGSTOP)
    time.sleep(0.01)
    caught = any(folder.glob("*.part"))
    if not caught:
        os.kill(pid, signal.SIGCONT)
    return caught


def test_kills_at_random_moments_lose_nothing(tmp_path, start):
    """PCT_KILLS=100 is the long form. Checkpoints come after every update, so many kills cut a write short."""
    kills, rng = int(os.environ.get("PCT_KILLS", 10)), random.Random(1)
    words = ["train", "--general", "--envs", 6, "--steps", 600 * kills, "--threads", 1, "--device", "cpu"]
    expected = pct_json(*words, "--out", tmp_path / "calm")["weights_hash"]
    folder, during_write = tmp_path / "killed", 0
    for number in range(kills):
        ranks, before = rng.choice([0, 2, 3, 4]), steps_of(folder)
        at_once = ["--mca", "odls_base_sigkill_timeout", "0"] if ranks else []
        job = start(*words, "--checkpoint-every", "0.001s", "--out", folder, ranks=ranks, mca=at_once)
        wait_until(lambda before=before: steps_of(folder) > before)
        victims = ranks_of(job) if ranks else {0: job.pid}
        time.sleep(rng.uniform(0, 0.02))
        while number % 3 == 0 and job.poll() is None and not is_frozen_in_a_write(victims[0], folder):
            pass
        os.kill(victims[0 if number % 3 == 0 else rng.choice(list(victims))], signal.SIGKILL)
        assert job.wait(timeout=60) != 0
        during_write += any(folder.glob("*.part"))
    assert steps_of(folder) < 600 * kills
    assert during_write >= 1
    assert pct_json(*words, "--out", folder, ranks=2)["weights_hash"] == expected


@pytest.mark.parametrize(
    "ranks, victim, number",
    [(0, None, signal.SIGINT), (3, 2, signal.SIGTERM), (2, 0, signal.SIGUSR1), (2, None, signal.SIGUSR1)],
)
def test_a_signal_to_any_rank_stops_with_a_checkpoint(tmp_path, start, ranks, victim, number):
    job = start(*ENDLESS, "--out", tmp_path, ranks=ranks)
    wait_until((tmp_path / "model.h5").exists)
    assert "another run" in refusal(*ENDLESS, "--out", tmp_path)
    os.kill(job.pid if victim is None else ranks_of(job)[victim], number)
    output, _ = job.communicate(timeout=60)
    assert job.returncode == 0 and '"finished":false' in output
    assert steps_of(tmp_path) > 0 and f'"steps":{steps_of(tmp_path)},' in output


@pytest.mark.parametrize("victim, number", [(2, signal.SIGSTOP), (0, signal.SIGSTOP), (1, signal.SIGKILL)])
def test_a_frozen_or_dead_rank_ends_the_job_and_is_named(tmp_path, start, victim, number):
    job = start(*ENDLESS, "--timeout", "1.5s", "--out", tmp_path, ranks=3)
    wait_until((tmp_path / "model.h5").exists)
    os.kill(ranks_of(job)[victim], number)
    _, messages = job.communicate(timeout=60)
    assert job.returncode != 0 and f"rank {victim} " + ("(" if number == signal.SIGSTOP else "with PID") in messages


def test_a_finished_run_is_left_alone_or_extended(tmp_path, finished_run):
    shutil.copytree(finished_run[0], tmp_path, dirs_exist_ok=True)
    before = contents(tmp_path)
    assert pct_json(*SHORT_RUN, "--out", tmp_path, ranks=2)["weights_hash"] == finished_run[1]["weights_hash"]
    assert contents(tmp_path) == before
    assert pct_json(*["14k" if word == "12k" else word for word in SHORT_RUN], "--out", tmp_path)["steps"] == 14000


def damage(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def test_a_damaged_checkpoint_gives_way_to_the_one_before(tmp_path, finished_run):
    shutil.copytree(finished_run[0], tmp_path, dirs_exist_ok=True)
    damage(tmp_path / "checkpoint.h5")
    done = pct(*SHORT_RUN, "--out", tmp_path)
    assert "Using the checkpoint before it" in done.stderr and finished_run[1]["weights_hash"] in done.stdout
    pct("info", tmp_path / "checkpoint.previous.h5")

    for name in ("checkpoint.h5", "checkpoint.previous.h5"):
        damage(tmp_path / name)
    before = contents(tmp_path)
    assert "damaged" in refusal(*SHORT_RUN, "--out", tmp_path, ranks=3) and contents(tmp_path) == before


def test_a_full_disk_keeps_the_last_checkpoint(tmp_path, finished_run):
    shutil.copytree(finished_run[0], tmp_path, dirs_exist_ok=True)
    before = contents(tmp_path)

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))

    words = ["13k" if word == "12k" else word for word in SHORT_RUN]
    assert "cannot write" in refusal(*words, "--out", tmp_path, status=1, preexec_fn=fill_disk)
    assert {name: content for name, content in contents(tmp_path).items() if ".h5" in name}.items() <= before.items()
    assert steps_of(tmp_path) == 12000


def test_updates_that_are_never_finite_end_the_run_and_spare_the_weights(tmp_path):
    words = [
        "train",
        "--setting",
        1,
        "--envs",
        2,
        "--set",
        "reward=1e30",
        "--checkpoint-every",
        "0.01s",
    ]  # It overflows.
    assert "in a row were not finite" in refusal(*words, "--out", tmp_path, status=1)
    pct("eval", "--setting", 1, "--episodes", 2, "--model", tmp_path / "model.h5")


@pytest.mark.parametrize("ranks", [0, 3])
@pytest.mark.parametrize(
    "words, complaint",
    [
        (["--setting", 3, "--step", 5], "did you mean '--steps'"),
        (["--setting", 4], "from 1 to 3"),
        (["--setting", 3, "--scheme", "emz"], "did you mean 'ems'"),
        (["--bin", "9x9x9", "--catalog", "absent.csv"], "absent.csv"),
        (["--setting", 1, "--envs", 16, "--seed", 5], "belongs to another run"),
        (["--setting", 3, "--envs", 16, "--seed", 6], "seed '5', not '6'"),
    ],
)
def test_a_mistake_gets_one_message_and_overwrites_nothing(finished_run, ranks, words, complaint):
    before = contents(finished_run[0])
    assert complaint in refusal("train", *words, "--out", finished_run[0], ranks=ranks)
    assert contents(finished_run[0]) == before


def test_a_network_grows_without_changing_its_play(tmp_path):
    """One update with no room to move leaves the grown weights as they began."""
    small = Path(__file__).parents[1] / "common/formats/model-1.h5"
    start = ["train", "--setting", 1, "--from", small, "--steps", 1]
    larger = "blocks=3,hidden=9,embedding=7,descriptors=prospects,sees_objective=1,scout=3,kl=1e-9"
    pct(*start, "--set", larger, "--out", tmp_path / "grown")
    words = ["eval", "--setting", 1, "--episodes", 5, "--threads", 1]
    for name, model in (("small", small), ("grown", tmp_path / "grown/model.h5")):
        pct(*words, "--model", model, "--plan", tmp_path / f"{name}.csv")
    assert (tmp_path / "small.csv").read_text() == (tmp_path / "grown.csv").read_text()
    for change in ("hidden=3", "width=8", "blocks=0", "tied=0", "deep_critic=0", "descriptors=corners"):
        assert "another network" in refusal(*start, "--set", change, "--out", tmp_path / "refused")
