"""The Python package, as the build links it together, and as pip installs it."""

import importlib
import json
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import gymnasium
import h5py
import numpy as np
import pandas
import pytest
from gymnasium.utils.env_checker import check_env

from tests import support
from tests.support import BUILD, EXAMPLE, ROOT

sys.path.insert(0, str(BUILD / "python"))
pct = importlib.import_module("pct")
ID = "pct/Packing-v0"
PROBLEMS = [{"setting": 1}, {"setting": 2, "continuous": True}, {"bin": "trolley"}]
PROBLEMS += [{"boxes": "cut-2", "stability": "corners", "orientations": 1}]


def test_pack_gives_the_commands_plan_for_a_file_a_frame_and_dicts():
    expected = json.loads(
        support.pct("pack", EXAMPLE, "--bin", "euro-pallet", "--buffer", 2, "--format", "json").stdout
    )
    frame = pandas.read_csv(EXAMPLE)
    for order in EXAMPLE, frame, frame.convert_dtypes(), frame.to_dict("records"):
        plan = pct.pack(order, bin="euro-pallet", buffer=np.int64(2), any_order=False)
        assert (plan.rows, plan.bins) == (expected["boxes"], expected["bins"])
    assert plan._repr_html_().startswith("<iframe") and "<script" not in plan._repr_html_()
    assert pct.pack([{"length": 9, "width": 1, "height": 1}], bin=(2, 2, 2)).rows[0]["reason"]


def test_a_packer_has_a_method_for_each_request(tmp_path):
    box = {"length": 400, "width": np.float32(300), "height": 200}
    flags = {"bin": "euro-pallet", "origin": [(0, 0, 0), (-900, 0, 0)], "journal": tmp_path / "journal"}
    with pct.Packer(**flags) as packer:
        assert packer.place(**box, request="a") == packer.place(**box, request="a")
        assert not packer.drift(-500, 0)["safe"]
        with pytest.raises(pct.Unsafe, match="not safe"):
            packer.place(**box)
        assert packer.undo()["undone"] == "drift"
        with pytest.raises(pct.NoPlace, match="too large"):
            packer.place(**box | {"height": 9000})
        with ThreadPoolExecutor(4) as pool:
            assert sorted(pool.map(lambda _: packer.place(**box)["step"], range(20))) == list(range(2, 22))
        assert packer.close()["boxes"] == 21
    with pytest.raises(pct.InputError, match="closed"):
        packer.state()
    assert pct.Packer(**flags).state() == {"bins_used": 1, "bins": []}


def started(**keywords):
    env = gymnasium.make(ID, **keywords).unwrapped
    env.reset(seed=0)
    return env


MISTAKES = {
    "did you mean '--lean'": lambda: pct.Packer(bin="trolley", leen=0.1),
    "--bin is missing": lambda: pct.Packer(),
    "NUL": lambda: pct.Packer(bin="trolley\0"),
    "--help": lambda: pct.Packer(help=True),
    "must be a number": lambda: pct.Packer(bin="trolley").place(length="a", width=1, height=1),
    "not valid JSON": lambda: pct.Packer(bin="trolley").place(length=float("nan"), width=1, height=1),
    "nowhere.csv": lambda: pct.pack("nowhere.csv", bin="trolley"),
    "list of dicts": lambda: pct.pack(7, bin="trolley"),
    "--setting": lambda: gymnasium.make(ID, setting=9),
    "max_leaves": lambda: gymnasium.make(ID, setting=1, max_leaves=2**32 + 5),
    "environments": lambda: gymnasium.make_vec(ID, num_envs=10**6, setting=1),
    "one bin": lambda: gymnasium.make(ID, general=True, observation="heightmap"),
    "reset first": lambda: gymnasium.make(ID, setting=1).unwrapped.step(0),
    "from 0 to 99": lambda: started(setting=1).step(-1),
    "whole numbers": lambda: started(setting=1).step(0.5),
    "unknown policy": lambda: pct.Policy("discrete-9"),
    "without stability": lambda: pct.Policy("discrete-2").act(started(setting=1)),
    "HDF5|pct": lambda: pct.Policy(EXAMPLE).act(started(setting=1)),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_raises_the_c_message(message):
    with pytest.raises(ValueError, match=message):
        MISTAKES[message]()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("observation", ["leaves", "heightmap"])
@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_gymnasiums_checker_passes(problem, observation):
    check_env(gymnasium.make(ID, observation=observation, **problem).unwrapped)


def scores_of_eval(tmp_path, problem, *flags):
    support.pct("eval", *pct.native.words_of(problem), *flags, "--out", tmp_path / "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        return file["episodes/utilization"][()].tolist()


def play(env, policy, seed=None):
    env.reset(seed=seed)
    total, has_ended = 0, False
    while not has_ended:
        action = policy.act(env)
        assert env.unwrapped.action_masks()[action]
        _, reward, has_ended, _, info = env.step(action)
        total += reward
    assert total == pytest.approx(info["utilization"]) and not info["masked_action"]
    return info["utilization"]


@pytest.mark.parametrize("shape", [{}, {"max_leaves": 3}])
@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_the_shipped_policy_scores_as_in_eval(tmp_path, problem, shape):
    env, policy = gymnasium.make(ID, **problem, **shape), pct.Policy()
    found = [play(env, policy, 7 if episode == 0 else None) for episode in range(15)]
    assert found == pytest.approx(scores_of_eval(tmp_path, problem, "--seed", 7, "--episodes", 15))


def test_items_are_replayed_and_a_grid_agent_can_play_them(tmp_path):
    sides = np.random.default_rng(0).integers(1, 6, (6, 60, 3))
    lines = [
        f"{number},{a},{b},{c}"
        for number, boxes in enumerate(sides, 1)
        for a, b, c in boxes[: 4 if number == 2 else 60]
    ]
    (tmp_path / "items.csv").write_text("\n".join(["episode,length,width,height", *lines]))
    problem = {"setting": 1, "items": tmp_path / "items.csv"}
    env = gymnasium.make(ID, observation="heightmap", **problem)
    expected = scores_of_eval(tmp_path, problem, "--policy", "dbl")
    assert [play(env, pct.Policy("dbl")) for _ in range(7)] == pytest.approx([*expected, expected[0]])
    assert (10 * env.reset(options={"episode": 4})[0]["box"][:3]).round().tolist() == sides[4, 0].tolist()
    heights = env.step(np.ravel_multi_index((1, 2, 3), (2, 10, 10)))[0]["heightmap"]
    length, width, height = sides[4, 0]
    assert np.count_nonzero(heights) == length * width
    assert heights[2 : 2 + width, 3 : 3 + length] == pytest.approx(height / 10)


def test_the_vector_is_gymnasiums_own_vector_of_single_ones():
    ours, theirs = (gymnasium.make_vec(ID, 5, mode, setting=3) for mode in ("vector_entry_point", "sync"))
    rng, ended = np.random.default_rng(0), 0
    results = [envs.reset(seed=3) for envs in (ours, theirs)]
    for step in range(120):
        assert (
            gymnasium.utils.env_checker.data_equivalence(*results, exact=True)
            and results[0][0] in ours.observation_space
        )
        actions = (rng.random((5, 100)) + results[0][0]["action_mask"]).argmax(axis=1)
        actions[0] = 99 if step % 40 == 1 else actions[0]
        results = [envs.step(actions) for envs in (ours, theirs)]
        ended += results[0][2].sum()
    assert ended > 20


def test_a_masked_action_ends_the_episode_and_says_so():
    *_, reward, has_ended, _, info = started(setting=1).step(99)
    assert (reward, has_ended, info) == (0, True, {"utilization": 0, "boxes": 0, "masked_action": True})


def test_results_load_into_pandas():
    frame = pandas.DataFrame(pct.load_results(ROOT / "results/runs"))
    assert len(frame) > 100 and frame["mean"].between(0, 1).all()


def test_pip_installs_it_into_a_new_environment(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    subprocess.run([tmp_path / "venv/bin/pip", "install", "--quiet", ROOT], check=True)
    script = (
        f"import pct; print(len(pct.pack({str(EXAMPLE)!r}, bin='euro-pallet').rows), pct.Packer(bin='20ft').state())"
    )
    options = {"cwd": tmp_path, "env": {}, "text": True}
    assert subprocess.check_output([tmp_path / "venv/bin/python", "-c", script], **options).startswith("64 {")
    assert subprocess.check_output([tmp_path / "venv/bin/pct", "--version"], **options) == f"pct {pct.__version__}\n"


def test_every_note_reaches_python_from_every_handle():
    with pytest.warns(UserWarning) as caught:
        pct.pack(
            [{"length": 9000, "width": 99, "height": 99}, {"length": 400, "width": 300, "height": 200}], bin="20ft"
        )
    said = " ".join(str(warning.message) for warning in caught)
    assert "no weights" in said and "not tested" in said and "Left out" in said
    for _ in range(2):
        with pytest.warns(UserWarning, match="not tested"), pct.Packer(bin="euro-pallet") as packer:
            packer.place(length=400, width=300, height=200)
            assert "Boxes are placed by general." in packer.notes


def test_a_render_mode_is_refused_as_stable_baselines_expects():
    with pytest.raises(TypeError, match="render") as caught:
        importlib.import_module("pct.envs").check_render_mode("ansi")
    assert isinstance(caught.value, pct.InputError)


def test_cartons_from_a_frame_and_a_verdict():
    cartons = pandas.DataFrame({"id": ["cube", "flat"], "size": ["400x390x370", "630x300x100"], "cost": [1.45, 0.68]})
    book = {"id": "book", "length": 228, "width": 157, "height": 16, "weight": 0.3, "isbn": "007"}
    plan = pct.pack([book], bin_list=cartons, any_order=True, orientations=6)
    assert (plan.bins[0]["bin_type"], plan.rows[0]["isbn"]) == ("flat", "007")
    assert pct.check(plan, bin_list=cartons.to_dict("records"))
    verdict = pct.check([plan.rows[0] | {"x": 500}], bin_list=cartons)
    assert not verdict and verdict.faults == ["bin 1, step 1 ('book') is outside the bin"]
    with pytest.raises(pct.InputError, match="^Order: .*height"):
        pct.pack([book | {"height": "tall"}], bin="trolley")


def test_ctrl_c_ends_a_long_plan():
    script = f"""import pct, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # Tests that a script starts with & inherit it as ignored.
print(flush=True)
pct.pack({str(EXAMPLE)!r}, bin="trolley", any_order=True, effort=1000)"""
    words = {"cwd": BUILD / "python", "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **words) as job:
        job.stdout.readline()
        time.sleep(0.5)  # So that the search has begun.
        job.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in job.communicate(timeout=30)[1]
