"""pct measure, pct calibrate, and the requests that name a depth frame."""

import json
import os

import numpy as np
import pytest

from tests.actor.frames import CX, CY, FX, FY, HEIGHT, INTRINSICS, WIDTH, looking_at, ply_of, render, save
from tests.actor.test_serve import STATE, place, serve
from tests.support import pct, pct_json, refusal

OVER_BELT = looking_at((0, 0, 0), 1200, 15)
BOX = ((40, -30, 90), (350, 240, 180), 25)
OVER_BIN = looking_at((550, 450, 0), 2000, 6)
DECK = ((550, 450, -70), (1100, 900, 140), 0)


@pytest.fixture
def camera(tmp_path):
    return save(tmp_path / "camera.json", INTRINSICS)


@pytest.fixture(scope="module")
def depth():
    return render([BOX], OVER_BELT)


def measure(tmp_path, content, camera, *flags):
    return pct_json("measure", save(tmp_path / "frame", content), "--camera", camera, *flags)["boxes"]


@pytest.mark.parametrize("seed", range(6))
def test_a_box_is_measured(tmp_path, camera, seed):
    length, width, height, x, y, yaw, tilt = np.random.default_rng(seed).uniform(
        [300, 200, 100, -80, -40, -85, 0], [400, 280, 250, 80, 40, 85, 25]
    )
    frame = render([((x, y, height / 2), (length, width, height), yaw)], looking_at((0, 0, 0), 1300, tilt), seed=seed)
    (box,) = measure(tmp_path, frame, camera)
    assert [box["length"], box["width"]] == pytest.approx([length, width], abs=5)
    assert [box["height"], box["x"], box["y"], box["yaw"]] == pytest.approx([height, x, y, yaw], abs=1.5)


def test_every_form_of_a_frame_gives_the_same(tmp_path, camera, depth):
    expected = measure(tmp_path, depth, camera)
    forms = [depth.astype("<u2").tobytes(), np.where(depth, depth, 65535).astype(np.uint16), ply_of(depth, "ascii")]
    forms += [ply_of(depth, "binary_little_endian"), ply_of(depth, "binary_big_endian", "double", (1, 1, 1))]
    forms += [b"\xef\xbb\xbf" + ply_of(depth, "ascii").replace(b"\n", b"\r\n")]
    for form in forms:
        assert measure(tmp_path, form, camera) == [pytest.approx(expected[0], abs=0.3)]


def test_every_form_of_a_camera_gives_the_same(tmp_path, camera, depth):
    expected = measure(tmp_path, depth, camera)
    flat = {"width": WIDTH, "height": HEIGHT, "fx": FX, "fy": FY}
    rows = f"Frame Info:\r\nType,Depth\r\nResolution x,{WIDTH}\r\nResolution y,{HEIGHT}\r\n\r\nIntrinsic:,\r\n"
    rows += f"Fx,{FX}\r\nFy,{FY}\r\nPPx,{CX}\r\nPPy,{CY}\r\nDistorsion,Brown Conrady\r\n"
    forms = [(1, flat | {"cx": CX, "cy": CY}), (4, flat | {"ppx": CX, "ppy": CY, "depth_scale": 0.00025})]
    forms += [(10, {"intrinsic": INTRINSICS, "depth_scale": 10000}), (1, rows.encode())]
    forms += [(1, rows.replace(",", ";").replace(".", ",").encode("utf-16"))]
    for units, form in forms:
        assert measure(tmp_path, depth * np.uint16(units), save(tmp_path / "other", form)) == expected


def test_a_background_hides_what_is_always_there(tmp_path, camera):
    fixture = ((-350, 150, 50), (150, 120, 100), 0)
    frame, empty = render([BOX, fixture], OVER_BELT), save(tmp_path / "empty.png", render([fixture], OVER_BELT, seed=1))
    assert len(measure(tmp_path, frame, camera)) == 2
    assert [round(box["height"]) for box in measure(tmp_path, frame, camera, "--background", empty)] == [180]


def test_the_picture_is_a_png_and_never_replaces_an_input(tmp_path, camera, depth):
    measure(tmp_path, depth, camera, "--picture", tmp_path / "found.png")
    assert "coloured" in refusal("measure", tmp_path / "found.png", "--camera", camera)
    assert "is an input" in refusal("measure", tmp_path / "frame", "--camera", camera, "--picture", tmp_path / "frame")


def test_a_bad_frame_is_refused_and_changes_nothing(tmp_path, camera, depth):
    whole = open(save(tmp_path / "whole", depth), "rb").read()  # noqa: SIM115
    bad = [("coloured", np.zeros((HEIGHT, WIDTH, 3), np.uint8)), ("8-bit", depth.astype(np.uint8))]
    bad += [("size", depth[:100]), ("cut short", whole[:-5]), ("cut short", depth.tobytes()[:-2]), ("cut short", b"")]
    bad += [("damaged", whole[:2000] + b"x" + whole[2001:]), ("cut short", ply_of(depth, "ascii")[:-4])]
    bad += [("outside", ply_of(depth, "binary_little_endian", scale=(3, 3, 1))), ("empty", 0 * depth)]
    bad += [
        ("no box", render([], OVER_BELT)),
        ("limit", b"ply\nformat ascii 1.0\nelement vertex 99999999999\nend_header\n"),
    ]
    paths = [save(tmp_path / f"{number}.png", content) for number, (_, content) in enumerate(bad)]
    requests = [{"op": "place", "depth": path} for path in paths]
    *answers, state = serve([*requests, STATE], "--bin", "trolley", "--camera", camera)
    for (word, _), path, answer in zip(bad, paths, answers):
        assert word in refusal("measure", path, "--camera", camera)
        assert word in answer["error"] and answer["code"] == "bad_request"
    assert state["bins_used"] == 0


@pytest.mark.parametrize(
    "word, change",
    [("fx", {"intrinsic_matrix": []}), ("4096", {"width": 10**6}), ("rotation", {"pose": [[2] * 4] * 4})],
)
def test_a_bad_camera_is_refused(tmp_path, depth, word, change):
    camera = save(tmp_path / "camera.json", INTRINSICS | change)
    assert word in refusal("measure", save(tmp_path / "frame", depth), "--camera", camera)


def test_a_box_is_placed_from_its_frame_in_the_bins_unit(tmp_path, camera, depth):
    two = render([BOX, ((-350, 150, 50), (150, 120, 100), 0)], OVER_BELT)
    os.mkfifo(tmp_path / "pipe")
    paths = [save(tmp_path / "one", depth), save(tmp_path / "two", two), str(tmp_path / "pipe"), "-"]
    one, *others = serve([{"op": "place", "depth": path} for path in paths], "--bin", "110x90x80cm", "--camera", camera)
    assert [one["measured"][side] for side in ("length", "width", "height")] == pytest.approx([35, 24, 18], abs=0.4)
    assert one["height"] == one["measured"]["height"] and "2 boxes" in others[0]["error"]
    assert all("no depth file" in answer["error"] for answer in others[1:])


@pytest.mark.parametrize("boards", [1, 5])
@pytest.mark.parametrize("distance, spin", [(1500, 4), (2600, -30)])
def test_the_pose_is_found_from_an_empty_pallet(tmp_path, camera, boards, distance, spin):
    pose, width = looking_at((500, 480, 0), distance, 8, spin), (900 - 40 * (boards - 1)) / boards
    deck = [((550, width / 2 + i * (width + 40), -11), (1100, width, 22), 0) for i in range(boards)]
    deck += [((x, 450, -82), (140, 900, 120), 0) for x in (70, 550, 1030)]
    frame = save(tmp_path / "frame", render(deck, pose, -142))
    found = np.array(json.loads(pct("calibrate", frame, "--camera", camera, "--bin", "trolley").stdout)["pose"])
    corners = np.array([[x, y, z, 1] for x in (0, 1100) for y in (0, 900) for z in (0, 800)]).T
    assert np.abs(found @ np.linalg.inv(pose) @ corners - corners).max() < 4
    assert "measures" in refusal("calibrate", frame, "--camera", camera, "--bin", "800x600x500")


CORNERS = [(0, 0, 0), (0, 0, 200), (320, 0, 0), (700, 100, 0), (100, 500, 0), (600, 550, 0)]


@pytest.fixture
def cell(tmp_path):
    """Flags for a server with six boxes of 300 x 250 x 200, and a function that makes a look at them."""
    rows = "".join(f"1,{step},{x},{y},{z},300,250,200,5\n" for step, (x, y, z) in enumerate(CORNERS, 1))
    plan = save(tmp_path / "plan.csv", f"bin,step,x,y,z,length,width,height,weight\n{rows}".encode())
    camera = save(tmp_path / "bin.json", INTRINSICS | {"pose": OVER_BIN.tolist()})

    def look(name, moves, pose=OVER_BIN):
        corners = [np.add(c, [*moves.get(step, (0, 0)), 0]) for step, c in enumerate(CORNERS, 1) if moves.get(step, 1)]
        solids = [(corner + (150, 125, 100), (300, 250, 200), 0) for corner in corners]
        return {"op": "look", "depth": save(tmp_path / name, render([DECK, *solids], pose, -140))}

    return ["--bin", "trolley", "--start", plan, "--bin-camera", camera, "--journal", tmp_path / "journal"], look


def test_a_look_finds_what_moved_and_one_undo_takes_it_back(cell):
    flags, look = cell
    moved = look("moved", {3: (-20, 0), 4: None, 6: (25, -15)})
    before, still, found, again, after = serve([STATE, look("still", {}), moved, moved, STATE], *flags)
    assert (still["drifted"], still["missing"], still["hidden"], still["safe"]) == ([], [], [1], True)
    assert found["missing"] == [4] and found["safe"] and (again["drifted"], again["missing"]) == ([], [])
    assert [list(box.values()) for box in found["drifted"]] == [
        pytest.approx([3, 300, 0], abs=3),
        pytest.approx([6, 625, 535], abs=3),
    ]
    assert [box["step"] for box in after["bins"][0]["placements"]] == [1, 2, 3, 5, 6]
    undo = {"op": "undo"}
    restarted, large, _, _, undone, last = serve([STATE, place(470, 530, 790), undo, undo, undo, STATE], *flags)
    assert restarted == after and (large["bin"], large["step"], large["z"]) == (1, 7, 0)
    assert undone["undone"] == "look" and last == before


def test_a_box_pushed_over_the_edge_stops_the_cell(cell):
    flags, look = cell
    found, refused = serve([look("out", {3: (0, -30)}), place()], *flags)
    assert not found["safe"] and "step 3" in found["fault"] and refused["code"] == "unsafe"


def test_a_frame_of_something_else_changes_nothing(cell):
    flags, look = cell
    before, refused, after = serve([STATE, look("far", {}, looking_at((550, 450, 0), 2500, 6)), STATE], *flags)
    assert "pose" in refused["error"] and before == after


def test_the_pose_may_be_open3ds_extrinsic(tmp_path, cell):
    flags, look = cell
    in_metres = OVER_BIN.copy()
    in_metres[:3, 3] /= 1000
    save(tmp_path / "bin.json", {"intrinsic": INTRINSICS, "extrinsic": np.linalg.inv(in_metres).T.ravel().tolist()})
    assert serve([look("gone", {5: None})], *flags)[0]["missing"] == [5]
