import json
import resource
import subprocess

import pytest

from tests.support import EXAMPLE, command, pct, refusal

BIN = ["--bin", "1200x800x900mm", "--tolerance", 10]
STATE = {"op": "state"}


def place(length=400, width=300, height=200, **more):
    return {"op": "place", "length": length, "width": width, "height": height, "weight": 5} | more


def serve(requests, *flags, **options):
    text = "".join((r if isinstance(r, str) else json.dumps(r)) + "\n" for r in requests)
    answers = [json.loads(line) for line in pct("serve", *flags, input=text, **options).stdout.splitlines()]
    assert len(answers) == len(requests)
    return answers


@pytest.fixture(scope="module")
def order():
    """Requests for the example's boxes, and the rows that pack gives them."""
    rows = json.loads(pct("pack", EXAMPLE, *BIN, "--format", "json").stdout)["boxes"]
    requests = []
    for row in rows:
        sides = {side: row[key] for side, key in zip(row["turn"], ("length", "width", "height"))}
        requests.append(place(sides["L"], sides["W"], sides["H"], **{k: row[k] for k in ("id", "weight", "max_load")}))
    return requests, rows


def where(rows):
    return [[row[key] for key in ("bin", "step", "id", "x", "y", "z", "length", "width", "height")] for row in rows]


def test_it_gives_the_positions_of_pack(order):
    requests, rows = order
    assert rows[-1]["bin"] > 1 and where(serve(requests, *BIN)) == where(rows)


def test_a_preview_gives_the_positions_of_pack(order):
    requests = [request | {"preview": order[0][i + 1 : i + 3]} for i, request in enumerate(order[0])]
    rows = json.loads(pct("pack", EXAMPLE, *BIN, "--preview", 3, "--format", "json").stdout)["boxes"]
    assert where(serve(requests, *BIN)) == where(rows)


BAD = ["", "{", "[1]", "\0", "x" * 2000000, {"op": "fly"}, {"op": "place"}, place(-1), place("wide"), place(1e308)]
BAD += [place(5000), place(weight=-1), place(wieght=3), place(orientations=4), place(id=[]), place(buffer=3)]
BAD += [{"op": "drift", "step": 99, "x": 0, "y": 0}, {"op": "drift", "x": 0}, {"op": "close", "bin": 9}]


def test_a_bad_line_gets_an_error_and_changes_nothing(order):
    requests, rows = order
    answers = serve([*requests[:30], *BAD, *requests[30:]], *BIN)
    assert all(list(answer) == ["error", "code"] for answer in answers[30 : 30 + len(BAD)])
    assert where(answers[:30] + answers[30 + len(BAD) :]) == where(rows)


def test_undo_takes_back_every_kind_of_change(order):
    requests, rows = order
    detour = [place(900, 700, 800), {"op": "drift", "x": 3, "y": 4}, {"op": "close"}, place(), *[{"op": "undo"}] * 4]
    answers = serve([*requests[:20], STATE, *detour, STATE, *requests[20:]], *BIN)
    assert answers[21]["bin"] == answers[19]["bin"] + 1 and [a["undone"] for a in answers[25:29]] == [
        "place",
        "close",
        "drift",
        "place",
    ]
    assert answers[20] == answers[29] and where(answers[30:]) == where(rows[20:])
    assert "nothing to undo" in serve([{"op": "undo"}], *BIN)[0]["error"]


def test_later_boxes_use_the_real_position():
    _, moved, second = serve([place(5, 4, 4), {"op": "drift", "x": 4.5, "y": 0}, place(4, 4, 4)], "--bin", "10x4x4")
    assert moved["safe"] and moved["x"] == 4.5 and second["bin"] == 1 and second["x"] + 4 <= 4.5


def test_an_unsafe_stack_is_reported_and_not_built_on():
    slide = {"op": "drift", "id": "top", "y": 0}
    requests = [place(4, 4, 2), place(4, 4, 2, id="top"), slide | {"x": 1.9}, place(1, 1, 1), STATE, slide | {"x": 1}]
    answers = serve([*requests, place(1, 1, 1)], "--bin", "6x4x9")
    assert answers[2]["safe"] is False and "does not stand" in answers[2]["fault"] and "not safe" in answers[3]["error"]
    assert answers[4]["bins"][0]["safe"] is False and answers[5]["safe"] and answers[6]["step"] == 3


def test_the_pose_is_the_top_centre_in_the_robots_frame():
    answer = serve([place(300, 400)], "--bin", "400x300x900", "--origin", "1000,-50,144", "--yaw", 90)[0]
    assert answer["turn"] == "WLH" and answer["pose"] == {"x": 850, "y": 150, "z": 344, "yaw": 180}


def test_a_real_weight_is_not_mixed_with_volumes():
    answers = serve([place(weight=None), place(), {"op": "close"}, place(), place(200, weight=None)], *BIN)
    assert "no weights" in answers[1]["error"] and answers[4]["weight"] == 2.5


def test_a_killed_server_comes_back_with_all_that_it_answered(tmp_path, order):
    requests, rows = order
    journal, answers = tmp_path / "journal", []
    for first in range(0, len(requests), 17):
        words = command("serve", *BIN, "--journal", journal)
        with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
            for request in [place(), {"op": "undo"}, *requests[first : first + 17]]:
                print(json.dumps(request), file=server.stdin, flush=True)
                answers.append(json.loads(server.stdout.readline()))
            assert "another packer" in refusal("serve", *BIN, "--journal", journal, input="")
            server.kill()
        with journal.open("a") as file:
            file.write('{"op":"place","bin":1,"clo')
    assert where([answer for answer in answers if answer.get("id")]) == where(rows)


def test_a_journal_that_is_damaged_or_not_ours_is_left_alone(tmp_path):
    journal = tmp_path / "journal"
    serve([place(), place(), place()], *BIN, "--journal", journal)
    good = journal.read_text()
    assert "another tolerance" in refusal("serve", *BIN[:2], "--tolerance", 3, "--journal", journal, input="")
    for text, complaint in [(good.replace("5.0", "6.0", 1), "line 2"), ("my notes", "not a pct journal")]:
        journal.write_text(text)
        assert complaint in refusal("serve", *BIN, "--journal", journal, input="") and journal.read_text() == text


def test_a_placement_that_cannot_be_journalled_is_not_made(tmp_path):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (700, 700))

    answers = serve([*[place()] * 5, STATE], *BIN, "--journal", tmp_path / "journal", preexec_fn=fill_disk)
    assert "journal" in answers[4]["error"] and answers[5]["bins"][0]["boxes"] == sum("bin" in a for a in answers[:5])
    assert serve([STATE], *BIN, "--journal", tmp_path / "journal") == answers[5:]


def test_a_starting_plan_enters_the_journal_once_and_whole(tmp_path):
    plan = tmp_path / "start.csv"
    flags = [*BIN, "--start", plan, "--journal", tmp_path / "journal"]
    text = "bin,step,id,x,y,z,length,width,height,weight\n1,1,a,0,0,0,400,300,200,5\n1,2,b,0,0,200,400,300,200,5\n"
    plan.write_text(text.replace("b,0,0,200", "b,0,0,250"))
    assert "line 3" in refusal("serve", *flags, input="")
    plan.write_text(text)
    assert [serve([place()], *flags)[0]["step"] for _ in range(2)] == [3, 4]
    serve([{"op": "undo"}] * 3, *flags)
    assert serve([place()], *flags)[0]["step"] == 2
    plan.write_text(text + "".join(f"1,{3 + i},c,500,0,{200 * i},400,300,200,5\n" for i in range(3)))
    assert "fewer boxes" in refusal("serve", *flags, input="")
