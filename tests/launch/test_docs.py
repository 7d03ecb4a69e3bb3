"""Runs the commands that the docs show, with shorter runs."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import openpyxl
import pytest

from tests.support import BUILD, EXAMPLE, MPIRUN, PCT, ROOT, pct, rows_of

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
SHORTER = {r"--steps \w+": "--steps 1k", r"--time \w+": "--time 1s", r"--budget [\d.]+": "--budget 0.001"}

# These install, build, fuzz, or need a cluster or a GPU. They are the test run itself, or have tests of their own.
ELSEWHERE = re.compile(r"(sudo|cmake|cpack|tensorboard|tests/\S+|launch/quickstart.sh)( |$)|.*--slurm")


def code_of(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL))


def commands_of(page):
    return [line for line in code_of(page, "sh").splitlines() if not ELSEWHERE.match(line)]


def shortened(line):
    for pattern, shorter in SHORTER.items():
        line = re.sub(pattern, shorter, line)
    return line.replace("pct eval", "pct eval --episodes 5")


def furnish(folder):
    """The files that the examples speak of."""
    shutil.copy(EXAMPLE, folder)
    (folder / "orders").mkdir()
    shutil.copy(EXAMPLE, folder / "orders")
    book, rows = openpyxl.Workbook(), rows_of(EXAMPLE.read_text())
    for row in [list(rows[0]), *(list(row.values()) for row in rows)]:
        book.active.append(row)
    book.save(folder / "order.xlsx")
    for name in ("launch", "results"):
        (folder / name).symlink_to(ROOT / name)
    pct("eval", "--setting", 1, "--episodes", 2, "--out", folder / "earlier.h5")
    (folder / "runs").mkdir()
    shutil.move(folder / "earlier.h5", folder / "runs")


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)], ids=lambda page: page.name)
def test_its_commands_run(tmp_path, page):
    furnish(tmp_path)
    script = [f'mpirun() {{ command {shlex.join(MPIRUN)} "$@"; }}', *map(shortened, commands_of(page))]
    variables = os.environ | {"PATH": f"{os.path.dirname(PCT)}:{os.environ['PATH']}"}
    options = {"cwd": tmp_path, "env": variables, "input": "", "capture_output": True, "text": True}
    done = subprocess.run(["bash", "-ex", "-c", "\n".join(script)], **options)
    assert done.returncode == 0, done.stderr[-2000:]


@pytest.mark.parametrize("page", [page for page in PAGES if code_of(page, "python")], ids=lambda page: page.name)
def test_its_python_runs(tmp_path, page):
    furnish(tmp_path)
    variables = os.environ | {"PYTHONPATH": str(BUILD / "python")}
    subprocess.run([sys.executable, "-c", code_of(page, "python")], cwd=tmp_path, env=variables, check=True)


def test_the_example_in_c_places_its_box(tmp_path):
    body = code_of(ROOT / "docs/programming.md", "c")
    source = f"#include <pct.h>\n#include <stdio.h>\nint main(void) {{\n{body}return at.step != 1;\n}}\n"
    words = ["cc", "-x", "c", "-", f"-I{ROOT}/actor/include", f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-lpct", "-Werror"]
    subprocess.run(words, input=source, text=True, cwd=tmp_path, check=True)
    subprocess.run([tmp_path / "a.out"], check=True)


def shows(shown, printed):
    """Whether a printed line is the one shown. Dots stand for anything, and a decimal may be 2% off."""
    parts = re.split(r"(\.\.\.|\d+\.\d+)", shown)
    pattern = "".join(re.escape(p) if i % 2 == 0 else ".*" if p == "..." else r"([\d.]+)" for i, p in enumerate(parts))
    found, wanted = re.fullmatch(pattern, printed), [float(part) for part in parts[1::2] if part != "..."]
    return found and list(map(float, found.groups())) == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize("name, least_steps", [("first-order.md", 4), ("first-model.md", 4), ("cell.md", 1)])
def test_a_tutorial_prints_what_it_shows(tmp_path, name, least_steps):
    page = ROOT / "docs" / name
    (tmp_path / "first.csv").write_text(code_of(page, "csv"))
    steps = ("\n" + code_of(page, "console")).split("\n$ ")[1:]
    variables = os.environ | {"PATH": f"{os.path.dirname(PCT)}:{os.environ['PATH']}"}
    assert len(steps) >= least_steps
    for command, *lines in map(str.splitlines, steps):
        done = subprocess.run(["bash", "-c", command], cwd=tmp_path, env=variables, capture_output=True, text=True)
        for shown in lines:
            assert any(shows(shown, line) for line in (done.stderr + done.stdout).splitlines()), (shown, done)


def test_the_reference_is_the_programs_own_and_no_help_lacks_a_flag():
    reference = pct("help", "reference").stdout
    assert (ROOT / "docs/commands.md").read_text() == reference
    completion = pct("help", "completion").stdout
    for name, flags in re.findall(r'(\w+)\) words="--help(.*)"', completion):
        listed = re.findall(r"^  (--[\w-]+)", pct(name, "--help").stdout, re.MULTILINE)
        assert sorted(listed) == sorted(flags.split()) and all(f"`{flag}" in reference for flag in listed)
    assert re.search(r"--[\w-]+", pct("pack", "--help").stdout.split("Required")[1])[0] == "--bin"


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else []
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_papers_tables_are_those_of_the_stored_results():
    tables = pct("report", ROOT / "results/runs", "--tables", "--format", "markdown").stdout
    page = (ROOT / "docs/paper.md").read_text()
    assert all(table.strip() in page for table in tables.split("\n\n"))


def test_the_manual_stays_short():
    assert sum(len(page.read_text().split()) for page in PAGES if page.name != "CHANGELOG.md") <= 18000
