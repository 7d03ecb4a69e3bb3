import os
import re
import resource
import subprocess

import pytest

from tests.support import EXAMPLE, ROOT, command, pct, pct_json, refusal

COMMANDS = ["pack", "serve", "check", "train", "eval", "report", "bench", "info"]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples(name):
    assert name in pct("--help").stdout and f"pct {name} " in pct(name, "--help").stdout.split("Examples:")[1] + " "


def test_the_docs_name_only_flags_that_exist():
    known = set(re.findall(r"--[a-z-]+", "".join(pct(name, "--help").stdout for name in COMMANDS)))
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for line in re.findall(rf"\bpct (?:{'|'.join(COMMANDS)})\b[^`\n]*", page.read_text()):
            assert set(re.findall(r"--[a-z-]+", line)) <= known | {"--help"}, line


@pytest.mark.parametrize(
    "words, complaint",
    [
        (["pakc"], "did you mean 'pack'"),
        (["pack", EXAMPLE, "--bin", "euro-palet"], "did you mean 'euro-pallet'"),
        (["pack", EXAMPLE], "--bin is missing"),
        (["pack", "--bin", "1x1x1"], "a file is missing"),
        (["pack", EXAMPLE, "--bin", "1200x800"], "not a size"),
        (["pack", EXAMPLE, "--bin", "0x1x1"], "side of the bin"),
        (["pack", EXAMPLE, "--bin", "trolley", "--min-support", 50], "from 0 to 1"),
        (["pack", EXAMPLE, "--bin", "trolley", "--buffer", 2, "--any-order"], "does not go with"),
        (["pack", EXAMPLE, "--bin", "trolley", "--model", EXAMPLE], "not an HDF5 file"),
        (["pack", EXAMPLE, "--bin", "trolley", "--model", "absent.h5"], "absent.h5: No such file"),
        (["pack", EXAMPLE, "--bin", "trolley", "--objective", "isle"], "needs a column named category"),
        (["pack", EXAMPLE, "--bin", "trolley", "--objective", "balanse"], "did you mean 'balance'"),
        (["pack", EXAMPLE, "--bin", "trolley", "--json"], "use --format json"),
        (["check", EXAMPLE, "--bin", "trolley"], "this is no plan"),
        (["eval", "--setting", 1, "--objective-weight", 2], "needs --objective"),
        (["eval", "--setting", 1, "--policy", "dbl", "--scheme", "ev"], "does not go with"),
        (["eval", "--setting", 1, "--gap", 1], "does not go with"),
        (["eval", "--setting", 1, "--set", "width=8"], "cannot change the network"),
    ],
)
def test_a_mistake_is_named(words, complaint):
    assert complaint in refusal(*words)


def test_no_output_replaces_the_input_or_a_model(tmp_path, finished_run):
    order = tmp_path / "order.csv"
    order.write_text(EXAMPLE.read_text())
    assert "not overwritten" in refusal("pack", order, "--bin", "trolley", "--html", order)
    assert "not overwritten" in refusal("eval", "--setting", 1, "--out", finished_run[0] / "model.h5")


def test_a_full_disk_or_closed_pipe_is_reported():
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "w") as full:
        for output in (full, writer):
            done = subprocess.run(command("pack", EXAMPLE, "--bin", "trolley"), stdout=output, stderr=subprocess.PIPE)
            assert done.returncode == 1 and b"cannot write to standard output" in done.stderr


@pytest.mark.parametrize(
    "words",
    [
        ["pack", EXAMPLE, "--bin", "euro-pallet", "--html"],
        ["eval", "--setting", 1, "--episodes", 2, "--out"],
        ["eval", "--setting", 1, "--episodes", 2, "--plan"],
        ["report", ROOT / "tests/common/formats", "--html"],
        ["serve", "--bin", "trolley", "--journal"],
        ["train", "--setting", 1, "--steps", 1, "--out"],
    ],
    ids=lambda words: f"{words[0]} {words[-1]}",
)
def test_a_write_that_fails_is_reported_and_leaves_nothing(tmp_path, words):
    def leave_no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))

    def assert_fails(cause, *launcher, **options):
        done = subprocess.run(
            [*launcher, *command(*words, tmp_path / "new")], input=b"", capture_output=True, **options
        )
        assert done.returncode in (1, 2) and cause in done.stderr
        assert not [path for path in tmp_path.rglob("*") if path.is_file() and path.stat().st_size]

    tmp_path.chmod(0o555)
    bound_by_permissions = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    assert_fails(b"Permission denied", *bound_by_permissions)
    tmp_path.chmod(0o755)
    assert_fails(b"File too large", preexec_fn=leave_no_room)


def test_the_phases_of_bench_add_up():
    figures = pct_json("bench", "training", "--steps", "10k", "--threads", 1, "--device", "cpu", ranks=2)
    parts = sum(
        figures[f"{phase}_us"] for phase in ("unpack", "load", "forward", "backward", "fisher", "eigen", "precondition")
    )
    assert 0 < parts <= figures["learner_us"] <= figures["step_us"] and figures["sgemm_gflops"] > 0


@pytest.mark.parametrize("part", ["packing", "players"])
def test_bench_reads_a_catalogue_that_needs_a_note(tmp_path, part):
    (tmp_path / "order.csv").write_text("length (m),width (m),height (m),colour\n30,20,20,red\n")
    assert "fits" in refusal("bench", part, "--catalog", tmp_path / "order.csv")


@pytest.mark.parametrize("part, flag", [("", "--episodes"), ("training", "--effort"), ("players", "--steps")])
def test_bench_refuses_a_flag_that_its_part_would_ignore(part, flag):
    assert f"{flag} has no effect" in refusal("bench", *part.split(), flag, 3)
