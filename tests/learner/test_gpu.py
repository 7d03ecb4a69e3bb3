"""The GPU learner, through the emulated plug-in. Its kernels are tested by ctest."""

import os
import re
import subprocess

import h5py
import pytest

from tests.support import BUILD, ROOT, pct, pct_json, refusal

PLUGIN = BUILD / "tests/emulated.so"
needs_emulation = pytest.mark.skipif(not PLUGIN.exists(), reason="the emulation needs the CUDA toolkit's headers")
RUN = ["train", "--setting", 2, "--envs", 8, "--threads", 1]
ON_GPU = [*RUN, "--device", "cuda"]


def emulated(**variables):
    return os.environ | {"PCT_CUDA_PLUGIN": str(PLUGIN), "CUDA_VISIBLE_DEVICES": "0"} | variables


def test_without_a_gpu_auto_says_so_and_cuda_fails_at_once(tmp_path):
    hidden = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    assert "--device cuda: " in refusal(
        *RUN, "--device", "cuda", "--out", tmp_path / "a", status=1, env=hidden, ranks=2
    )
    assert not (tmp_path / "a").exists()
    done = pct(*RUN, "--recipe", "paper", "--steps", 40, "--out", tmp_path / "b", env=hidden)
    assert "runs on the CPU" in done.stderr and "estimate" not in done.stderr


@needs_emulation
@pytest.mark.parametrize("recipe", ["paper", "fast", "value"])
def test_auto_takes_a_gpu_only_where_the_estimate_says_that_it_gains(tmp_path, recipe):
    said = pct(*RUN, "--recipe", recipe, "--steps", 40, "--out", tmp_path, env=emulated()).stderr
    assert ("runs on the GPU" if recipe == "paper" else "by our estimate a GPU would not") in said


@needs_emulation
def test_a_run_under_mpirun_learns(tmp_path):
    words = ["train", "--setting", 2, "--envs", 32, "--set", "prior=0", "--threads", 1]  # No help from the shortlist.
    words += ["--device", "cuda"]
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
    for name, devices in (("cpu", ["cpu"] * 3), ("mixed", ["cuda", "cpu", "cuda"])):
        for number, device in enumerate(devices, 1):
            result = pct_json(
                *words, "--device", device, "--steps", 80 * number, "--out", tmp_path / name, env=emulated()
            )
            assert result["device"].startswith("GPU" if device == "cuda" else "CPU")
        weights[name] = h5py.File(tmp_path / name / "checkpoint.h5")["optimizer/momentum"][()]
    assert abs(weights["cpu"] - weights["mixed"]).max() < 0.02 * abs(weights["cpu"]).max()


@needs_emulation
@pytest.mark.parametrize("failure", ["cublasSgemm:300", "launch:200", "cudaMalloc:4", "cudaStreamSynchronize:14"])
def test_a_failure_is_named_and_leaves_the_checkpoint_whole(tmp_path, failure):
    pct(*ON_GPU, "--steps", 80, "--out", tmp_path, env=emulated())
    before = (tmp_path / "checkpoint.h5").read_bytes()
    message = refusal(*ON_GPU, "--steps", 800, "--out", tmp_path, status=1, env=emulated(PCT_EMULATE_FAILURE=failure))
    assert failure.split(":")[0].lower() in message.lower() and (tmp_path / "checkpoint.h5").read_bytes() == before


@needs_emulation
def test_a_decomposition_that_does_not_converge_is_counted(tmp_path):
    done = pct(*ON_GPU, "--steps", 600, "--out", tmp_path, env=emulated(PCT_EMULATE_FAILURE="devInfo:2"))
    assert "1 eigendecompositions failed" in done.stderr


@needs_emulation
def test_the_kit_runs_from_another_folder_and_writes_a_summary(tmp_path):
    subprocess.run([ROOT / "tests/gpu.sh", tmp_path / "kit"], env=os.environ | {"PCT_BUILD": str(BUILD)}, check=True)
    bare = {"PATH": "/usr/bin:/bin", "CUDA_VISIBLE_DEVICES": ""}
    assert subprocess.run(["kit/run.sh"], cwd=tmp_path, env=bare, check=False).returncode == 77
    subprocess.run(["kit/run.sh", "emulated"], cwd=tmp_path, env=bare | {"CUDA_VISIBLE_DEVICES": "0"}, check=True)
    summary = (tmp_path / "gpu-results/summary.txt").read_text()
    assert "passed  every operation" in summary and len(re.findall(r" 4 (cpu|cuda)( +[0-9.]+){5}\n", summary)) == 6
