"""A world that is never exact: errors of size and place, the gripper, retries, stations and the network."""

import json
import random
import resource
import socket
import subprocess
import sys

import pytest

from tests.actor.frames import INTRINSICS, looking_at, render, save
from tests.actor.test_serve import STATE, place, serve
from tests.support import EXAMPLE, PCT, ROOT, command, pack, pct, pct_json, refusal, wait_until

PALLET = ["--bin", "euro-pallet"]
MODES = [[], ["--preview", 3], ["--buffer", 3], ["--any-order", "--effort", 1], ["--policy", "greedy"]]


def extent(row, axis, size=None):
    side = float(row["length" if axis == "x" else "width"])
    middle = float(row[axis]) + side / 2
    return middle - (size or side) / 2, middle + (size or side) / 2


def apart(a, b):
    return max(a[0] - b[1], b[0] - a[1])


def top(row):
    return float(row["z"]) + float(row["height"])


def pairs(rows):
    return [(row, other) for i, row in enumerate(rows) for other in rows[:i] if other["bin"] == row["bin"]]


def collisions(rows, plate):
    def meets(row, other):
        sizes = plate if row["turn"] in ("LWH", "LHW", "WHL") else plate[::-1]
        return all(apart(extent(row, axis, size), extent(other, axis)) < 0 for axis, size in zip("xy", sizes))

    return sum(top(other) > top(row) and meets(row, other) for row, other in pairs(rows))


@pytest.mark.parametrize("turns", [2, 6])
@pytest.mark.parametrize("mode", MODES)
def test_the_plate_meets_no_higher_box(tmp_path, mode, turns):
    flags = [*PALLET, "--orientations", turns]
    plan = tmp_path / "plan.csv"
    plan.write_text(pct("pack", EXAMPLE, *flags, *mode, "--gripper", "45x25cm", "--format", "csv").stdout)
    rows = pack(EXAMPLE, *flags, *mode, "--gripper", "450x250")
    assert all(row["bin"] for row in rows) and collisions(rows, (450, 250)) == 0
    pct("check", plan, *flags, "--gripper", "450x250")


def test_check_finds_a_plate_that_would_collide(tmp_path):
    assert collisions(pack(EXAMPLE, *PALLET), (450, 250)) > 0
    (tmp_path / "plan.csv").write_text(pct("pack", EXAMPLE, *PALLET, "--format", "csv").stdout)
    assert "gripper" in pct("check", tmp_path / "plan.csv", *PALLET, "--gripper", "450x250", status=1).stdout
    assert "--gripper" in refusal("pack", EXAMPLE, *PALLET, "--gripper", "450")


@pytest.mark.parametrize("mode", MODES)
def test_a_placement_error_leaves_room_by_walls_and_neighbours(mode):
    rows = pack(EXAMPLE, *PALLET, "--placement-error", 4, *mode)
    for axis, wall in ("x", 1200), ("y", 800):
        assert min(extent(row, axis)[0] for row in rows) >= 4 and max(extent(row, axis)[1] for row in rows) <= wall - 4
    beside = [(row, other) for row, other in pairs(rows) if top(other) > float(row["z"])]
    assert min(max(apart(extent(a, axis), extent(b, axis)) for axis in "xy") for a, b in beside) >= 8


def test_drifts_within_the_placement_error_are_safe_and_alter_no_later_place():
    rng, flags = random.Random(1), [*PALLET, "--placement-error", 3]
    boxes = [place(*(rng.randrange(150, 400) for _ in range(3))) for _ in range(40)]
    planned = serve(boxes, *flags)
    drifts = [{"op": "drift", **{axis: at[axis] + rng.choice([-3, 3]) for axis in "xy"}} for at in planned]
    answers = serve([request for pair in zip(boxes, drifts) for request in pair], *flags)
    assert answers[::2] == planned
    assert all(seen["safe"] and seen["x"] == drift["x"] for seen, drift in zip(answers[1::2], drifts))


@pytest.mark.parametrize("mode", [[], ["--any-order"]])
def test_noisy_measures_of_one_product_fill_as_exact_ones(mode):
    rng = random.Random(2)
    noisy = [[side + rng.uniform(-1, 1) for side in [*rng.sample([440, 260], 2), 220]] for _ in range(56)]
    order = "length,width,height\n" + "".join("{:.1f},{:.1f},{:.1f}\n".format(*sides) for sides in noisy)
    rows = pack(order, *PALLET, "--size-error", 1, *mode)
    assert {row["bin"] for row in rows} == {"1"} and len({row["height"] for row in rows}) == 1
    assert all(min(float(row["length"]), float(row["width"])) >= 261 for row in rows)


def test_fill_counts_neither_padding_nor_the_room_by_the_walls():
    *_, state = serve([place(400, 300, 200), STATE], *PALLET, "--size-error", 5, "--placement-error", 5)
    assert state["bins"][0]["utilization"] == pytest.approx(400 * 300 * 200 / (1200 * 800 * 1800))


@pytest.mark.parametrize("rule", ["--size-error=2", "--placement-error=3", "--gripper=400x300"])
def test_training_and_journals_keep_the_rule(tmp_path, rule):
    pct("train", *PALLET, rule, "--steps", 600, "--out", tmp_path / "run")
    assert pct_json("eval", *PALLET, rule, "--model", tmp_path / "run", "--episodes", 2)["boxes"] > 3
    journal = ["--journal", tmp_path / "journal"]
    *_, state = serve([place(), place(401, 299), place(200, 200, 90), STATE], *PALLET, rule, *journal)
    assert serve([STATE], *PALLET, rule, *journal) == [state]
    assert serve([STATE], *PALLET, *journal) == [state]
    assert "with another" in refusal("serve", *PALLET, rule[:-1] + "1", *journal, input="")


def test_diversions_count_in_a_row_and_gain_fill():
    small, large = place(100, 100, 100), place(1200, 800, 1750)
    answers = serve([small, large, small, large, large, large, place(9999)], *PALLET, "--divert", 2)
    assert [a.get("code", a.get("bin")) for a in answers] == [1, "diverted", 1, "diverted", "diverted", 2, "no_place"]
    rows = pack("length,width,height\n100,100,100\n1200,800,1750\n100,100,100\n", *PALLET, "--divert", 1, status=3)
    assert [row["reason"] for row in rows] == ["", "", "diverted"]
    fills = [pct_json("eval", *PALLET, "--episodes", 10, "--divert", count)["utilization"] for count in (0, 5)]
    assert fills[0] < fills[1]


def test_every_request_can_be_repeated_even_after_a_restart(tmp_path):
    flags = [*PALLET, "--divert", 1, "--journal", tmp_path / "journal"]
    plain = [place(), place(), {"op": "drift", "x": 700, "y": 450}, {"op": "undo"}, place(1200, 800, 1750), STATE]
    plain += [{"op": "fly"}, {"op": "close"}, place()]
    named = [request | {"request": number if number % 2 else f"é{number}"} for number, request in enumerate(plain)]
    *once, state = serve([*plain, STATE], *flags[:-2])
    twice = serve([request for request in named for _ in range(2)], *flags)
    assert twice[::2] == twice[1::2] == once
    assert serve([*named[::-1], STATE], *flags) == [*once[::-1], state]


def test_a_named_request_that_cannot_be_recorded_changes_nothing(tmp_path):
    flags, first, second = [*PALLET, "--journal", tmp_path / "journal"], place(request=1), place(request=2)
    _, state = serve([first, STATE], *flags)
    size = (tmp_path / "journal").stat().st_size + 100
    limited = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}
    failed, after, repeated = serve([second, STATE, first], *flags, **limited)
    assert failed["code"] == "system" and after == state and repeated["step"] == 1
    assert serve([second], *flags)[0]["step"] == 2


def test_a_bin_keeps_its_station_across_an_undo_and_a_restart(tmp_path):
    flags = ["--bin", "400x300x200", "--origin", "0,0,0", "--origin", "2000,0,0", "--yaw", 0, "--yaw", 90]
    flags += ["--journal", tmp_path / "journal"]
    answers = serve([place(), place(), {"op": "close", "bin": 1}, place(), {"op": "undo"}, {"op": "undo"}], *flags)
    assert [answer["station"] for answer in answers[:4]] == [1, 2, 1, 1]
    assert answers[1]["pose"] == {"x": 1850, "y": 200, "z": 200, "yaw": 90}
    assert [(one["bin"], one["station"]) for one in serve([STATE], *flags)[0]["bins"]] == [(1, 1), (2, 2)]
    assert "stations" in refusal("serve", *flags, "--open", 3, input="")


@pytest.fixture
def listen():
    """Starts a server on a free port of loopback, and gives a function that connects to it."""
    servers = []

    def start(*flags):
        servers.append(
            subprocess.Popen(command("serve", *PALLET, "--listen", 0, *flags), stderr=subprocess.PIPE, text=True)
        )
        host, port = next(line for line in servers[-1].stderr if line.startswith("Listening")).split()[-1].split(":")
        assert host == "127.0.0.1"
        return lambda: socket.create_connection((host, int(port)), timeout=30)

    yield start
    for server in servers:
        server.terminate()
        assert server.wait() == 0


def ask(connection, request):
    connection.sendall(json.dumps(request).encode() + b"\n")
    return json.loads(connection.makefile().readline())


def test_no_stalled_or_dropped_client_blocks_the_next(listen):
    connect = listen()
    assert [ask(connect(), place())["step"] for _ in range(30)] == list(range(1, 31))
    deaf, halfway, dropped = connect(), connect(), connect()
    deaf.sendall(b'{"op":"state"}\n' * 3000)  # The answers fill every buffer.
    halfway.sendall(json.dumps(place()).encode()[:20])
    dropped.sendall(json.dumps(place()).encode())
    dropped.close()
    assert ask(connect(), place())["step"] == 31
    halfway.sendall(json.dumps(place()).encode()[20:] + b"\n")
    assert json.loads(halfway.makefile().readline())["step"] == 32
    idle = [connect() for _ in range(50)]
    assert ask(connect(), STATE)["bins"][0]["boxes"] == 32 and idle


def test_a_browsers_post_places_nothing(listen):
    connect = listen()
    browser = connect()
    browser.sendall(b"POST / HTTP/1.1\r\nHost: localhost\r\n\r\n" + json.dumps(place()).encode() + b"\n")
    assert browser.recv(1) == b"" and ask(connect(), STATE)["bins_used"] == 0


def test_the_network_names_depth_files_only_in_their_folder(tmp_path, listen):
    folder, camera = tmp_path / "frames", save(tmp_path / "camera.json", INTRINSICS)
    folder.mkdir()
    frame = render([((0, 0, 90), (350, 240, 180), 25)], looking_at((0, 0, 0), 1200, 15))
    inside, outside = save(folder / "in.png", frame), save(tmp_path / "frames.png", frame)
    (folder / "link.png").symlink_to(outside)
    assert "--depth-folder" in ask(listen("--camera", camera)(), {"op": "place", "depth": inside})["error"]
    client = listen("--camera", camera, "--depth-folder", folder)()
    names = ["in.png", inside, outside, "../frames.png", "link.png"]
    assert ["pose" in ask(client, {"op": "place", "depth": name}) for name in names] == [True] * 2 + [False] * 3


def test_the_page_follows_the_open_bins(tmp_path, browser, listen):
    client = listen("--html", tmp_path / "cell.html")()
    browser.get((tmp_path / "cell.html").as_uri())
    for request in place(), {"op": "close"}, place(id="<b>tea</b>"), place():
        ask(client, request)
    text = "return document.body ? document.body.innerText : ''"
    wait_until(lambda: "Bin 2 · 2 boxes" in browser.execute_script(text))
    assert "<b>tea</b>" in browser.execute_script(text)
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]
    browser.get("about:blank")


def test_the_simulated_cell_fills_a_trolley():
    words = [sys.executable, ROOT / "launch/examples/simulated_cell.py", "--trolleys", "1", "--seed", "100"]
    done = subprocess.run(words, env={"PCT": PCT}, capture_output=True, text=True, check=True)
    (result,) = (json.loads(line) for line in done.stdout.splitlines() if line.startswith("{"))
    assert result["fill"] > 0.5 and result["drifts_seen"] > 0 and not result["collapsed"]
