"""The GPU learner, through the emulated plug-in. Its kernels are tested by ctest."""

import os

import h5py
import pytest

from tests.support import BUILD, pct, pct_json, refusal

PLUGIN = BUILD / "tests/emulated.so"
needs_emulation = pytest.mark.skipif(not PLUGIN.exists(), reason="the emulation needs the CUDA toolkit's headers")
RUN = ["train", "--setting", 2, "--envs", 8, "--threads", 1]


def emulated(**variables):
    return os.environ | {"PCT_CUDA_PLUGIN": str(PLUGIN), "CUDA_VISIBLE_DEVICES": "0"} | variables


def test_without_a_gpu_auto_says_so_and_cuda_fails_at_once(tmp_path):
    hidden = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    assert "--device cuda: " in refusal(
        *RUN, "--device", "cuda", "--out", tmp_path / "a", status=1, env=hidden, ranks=2
    )
    assert not (tmp_path / "a").exists()
    assert "runs on the CPU" in pct(*RUN, "--steps", 40, "--out", tmp_path / "b", env=hidden).stderr


@needs_emulation
def test_a_run_under_mpirun_learns(tmp_path):
    words = ["train", "--setting", 2, "--envs", 32, "--set", "prior=0", "--threads", 1]  # No help from the shortlist.
    scores = []
    for steps in (1, 16000):
        out = tmp_path / str(steps)
        assert pct_json(*words, "--steps", steps, "--out", out, ranks=2, env=emulated())["device"] == "GPU (emulated)"
        scores.append(pct_json("eval", "--setting", 2, "--episodes", 500, "--model", out / "model.h5")["utilization"])
    print(f"utilization rose from {scores[0]:.3f} to {scores[1]:.3f}")
    assert scores[1] > scores[0] + 0.05


@needs_emulation
def test_checkpoints_move_between_the_cpu_and_the_gpu(tmp_path):
    weights, words = {}, [*RUN, "--set", "scout=4"]
    for name, visible in (("cpu", ["", "", ""]), ("mixed", ["0", "", "0"])):
        for number, devices in enumerate(visible, 1):
            result = pct_json(
                *words, "--steps", 80 * number, "--out", tmp_path / name, env=emulated(CUDA_VISIBLE_DEVICES=devices)
            )
            assert result["device"].startswith("GPU" if devices else "CPU")
        weights[name] = h5py.File(tmp_path / name / "checkpoint.h5")["optimizer/momentum"][()]
    assert abs(weights["cpu"] - weights["mixed"]).max() < 0.02 * abs(weights["cpu"]).max()


@needs_emulation
@pytest.mark.parametrize("failure", ["cublasSgemm:300", "launch:200", "cudaMalloc:4", "cudaStreamSynchronize:14"])
def test_a_failure_is_named_and_leaves_the_checkpoint_whole(tmp_path, failure):
    pct(*RUN, "--steps", 80, "--out", tmp_path, env=emulated())
    before = (tmp_path / "checkpoint.h5").read_bytes()
    message = refusal(*RUN, "--steps", 800, "--out", tmp_path, status=1, env=emulated(PCT_EMULATE_FAILURE=failure))
    assert failure.split(":")[0].lower() in message.lower() and (tmp_path / "checkpoint.h5").read_bytes() == before


@needs_emulation
def test_a_decomposition_that_does_not_converge_is_counted(tmp_path):
    done = pct(*RUN, "--steps", 600, "--out", tmp_path, env=emulated(PCT_EMULATE_FAILURE="devInfo:2"))
    assert "1 eigendecompositions failed" in done.stderr
