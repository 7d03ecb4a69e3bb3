"""What other systems do: cameras, ROS, launchers, pipes and networks."""

import json
import os
import socket
import subprocess
import time

import numpy as np
import pytest

from tests.actor.frames import CX, CY, FX, FY, HEIGHT, INTRINSICS, WIDTH, looking_at, ply_of, render, save
from tests.actor.test_cameras import BOX, OVER_BELT, measure
from tests.actor.test_serve import STATE, place
from tests.support import command, pct, refusal

MATRIX = [FX, 0, CX, 0, FY, CY, 0, 0, 1]
ROS_YAML = f"""image_width: {WIDTH}
image_height: {HEIGHT}
camera_name: depth
camera_matrix:
  rows: 3
  cols: 3
  data: {MATRIX}
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [0, 0, 0, 0, 0]
"""


@pytest.mark.parametrize("lens", [{"coeffs": [-0.09, 0, 0, 0, 0]}, {"D": [-0.09, 0, 0, 0, 0]}, {"k1": -0.09}])
def test_a_lens_is_straightened(tmp_path, lens):
    frame = render([((300, 60, 90), (400, 240, 180), 0)], looking_at((0, 0, 0), 1300, 0), k1=-0.09)
    [bent] = measure(tmp_path, frame, save(tmp_path / "pinhole", INTRINSICS))
    assert bent["length"] < 394
    for form in (frame, ply_of(frame, "binary_little_endian", k1=-0.09)):
        [box] = measure(tmp_path, form, save(tmp_path / "camera", INTRINSICS | lens))
        assert [box["length"], box["width"], box["x"]] == pytest.approx([400, 240, 300], abs=4)
    [box] = measure(tmp_path, ply_of(frame, "binary_little_endian", k1=-0.09), tmp_path / "pinhole")
    assert box["length"] == pytest.approx(400, abs=5)


def test_a_lens_of_another_model_is_refused(tmp_path):
    camera = save(tmp_path / "camera", INTRINSICS | {"distortion_model": "equidistant", "D": [0.1, 0, 0, 0]})
    assert "equidistant" in refusal("measure", save(tmp_path / "frame", render([BOX], OVER_BELT)), "--camera", camera)


def test_the_cameras_of_ros_and_orbbec_give_the_same(tmp_path):
    depth = render([BOX], OVER_BELT)
    expected = measure(tmp_path, depth, save(tmp_path / "camera", INTRINSICS))
    info = {"roi": {"width": 0, "height": 0}, "width": WIDTH, "height": HEIGHT}
    for form in (info | {"k": MATRIX}, info | {"K": MATRIX}, ROS_YAML.encode(), INTRINSICS | {"depth_scale": 1.0}):
        assert measure(tmp_path, depth, save(tmp_path / "other", form)) == expected
    tenths = save(tmp_path / "other", INTRINSICS | {"depth_scale": 0.1})
    assert measure(tmp_path, depth * np.uint16(10), tenths) == expected
    metres = np.where(depth, depth / 1000, np.nan).astype("<f4").tobytes()
    assert measure(tmp_path, metres, tmp_path / "camera") == [pytest.approx(expected[0], abs=0.1)]


def test_an_assumed_unit_of_depth_is_named_with_the_distance_that_follows(tmp_path):
    frame = save(tmp_path / "frame", render([BOX], looking_at((0, 0, 0), 1200, 0)))
    notes = pct("measure", frame, "--camera", save(tmp_path / "camera", INTRINSICS)).stderr
    assert "taken to be 1 mm" in notes and "1200 mm away" in notes


def test_one_task_of_srun_starts_no_mpi(tmp_path):
    task = {"SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0", "SLURM_STEPID": "0", "SLURM_NTASKS": "1", "SLURM_PROCID": "0"}
    task |= {"SLURM_NODELIST": "node", "SLURM_STEP_NUM_TASKS": "1", "PMI_RANK": "0", "PMI_SIZE": "1", "PMI_FD": "99"}
    for words in (["--version"], ["train", "--setting", 1, "--envs", 2, "--steps", 20, "--out", tmp_path]):
        assert pct(*words, env=os.environ | task).stdout


def test_serve_waits_on_an_input_that_does_not_block():
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with subprocess.Popen(command("serve", "--bin", "trolley"), stdin=reading, stdout=subprocess.PIPE) as server:
        for step in (1, 2):
            time.sleep(0.2)  # So that it finds the pipe empty.
            os.write(writing, json.dumps(place()).encode() + b"\n")
            assert json.loads(server.stdout.readline())["step"] == step
        os.close(writing)
    assert server.returncode == 0


def test_serve_listens_on_every_address_of_a_name():
    words = command("serve", "--bin", "trolley", "--listen", "localhost:0")
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = int(next(line for line in server.stderr if line.startswith("Listening")).split(":")[-1])
            found = socket.getaddrinfo("localhost", port, type=socket.SOCK_STREAM, flags=socket.AI_ADDRCONFIG)
            for *_, address in found:
                with socket.create_connection(address[:2], timeout=30) as client:
                    client.sendall(json.dumps(STATE).encode() + b"\n")
                    assert json.loads(client.makefile().readline())["bins_used"] == 0
        finally:
            server.terminate()
