"""Shows where two builds of pct differ, on one machine: weights, plans, and answers before and after a restart.

    python3 tests/compare_builds.py OLD/pct NEW/pct [--speed ROUNDS]

Exits with 1 if anything differs. With --speed it also times the two in turn, and prints the ratios."""

import argparse
import csv
import json
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

MODES = ["", "--effort 3", "--preview 3", "--buffer 4", "--any-order --effort 1"]
PALLET = "--bin 1200x800x1800mm --tolerance 10 --margin 0 --min-contact 0"
RULES = [
    "--bin euro-pallet",
    f"{PALLET} --gap 8 --max-weight 300kg --open 2",
    f"{PALLET} --orientations 6 --min-support 0.7 --bins 1",
    f"{PALLET} --objective isle",
    f"{PALLET} --policy random",
]
RECIPES = ["fast", "dense", "cartons", "value", "paper", "pointnet", "ptr-net", "no-internal", "gaussian", "cnn"]
RUNS = [f"--setting 1 --recipe {recipe}" for recipe in RECIPES] + [
    "--setting 2 --continuous --recipe dense --set scout=8",
    "--setting 3 --objective balance",
    "--general --recipe cartons",
    "--bin euro-pallet --catalog mixed.csv --from general",
    "--bin trolley --set buffered=0.5",
]
TRIALS = [f"--setting 1 {mode}" for mode in MODES[:4]] + [
    "--setting 2 --continuous --buffer 3",
    "--setting 3 --objective isle --policy macs",
    "--setting 3 --items episodes.csv",
    "--bin 10x10x10 --margin 0 --min-contact 0 --items episodes.csv --buffer 3",
    f"{PALLET} --catalog mixed.csv",
]
PLACE = ("bin", "step", "x", "y", "z", "length", "width", "height", "weight")
TIMED = {
    "training the value": (f"train {PALLET} --steps 12k --threads 1 --device cpu --out {{out}}", "seconds"),
    "training": ("train --setting 1 --steps 60k --threads 1 --device cpu --out {out}", "seconds"),
    "a decision": (f"eval {PALLET} --episodes 250 --threads 1", "microseconds_per_box"),
}


def write_inputs(folder: Path) -> None:
    rng = random.Random(1)
    lines = ["id,length (mm),width (mm),height (mm),weight (kg),max_load (kg),quantity,category"]
    requests = []
    for number in range(70):
        sides = [rng.randint(150, 500), rng.randint(120, 400), rng.randint(8, 30) * 10]
        weight, limit = rng.randint(1, 20), rng.choice(["", "", "", 60])
        lines.append(f"b{number},{sides[0]},{sides[1]},{sides[2]},{weight},{limit},{rng.randint(1, 3)},c{number % 3}")
        box = dict(zip(("length", "width", "height"), sides), weight=weight)
        extras: list[dict[str, object]] = [{}, {"buffer": [box | {"height": 90}]}, {"preview": [box | {"width": 99}]}]
        requests.append({"op": "place", "id": f"b{number}", **box, **rng.choice(extras)})
        if number % 9 == 8:
            requests += [{"op": "drift", "x": 3, "y": 2}, {"op": "state"}, {"op": "undo"}, {"op": "undo"}]
    requests += [{"op": "close"}, {"op": "place", "length": -1}]
    (folder / "mixed.csv").write_text("\n".join(lines) + "\n")
    (folder / "equal.csv").write_text(f"{lines[0]}\na,350,250,200,4,,120,c\n")
    (folder / "requests.jsonl").write_text("".join(json.dumps(request) + "\n" for request in requests))
    rows = [
        f"{1 + i // 60},{rng.randint(1, 5)},{rng.randint(1, 5)},{rng.randint(1, 5)},0.{i % 9 + 1}" for i in range(600)
    ]
    (folder / "episodes.csv").write_text("episode,length,width,height,density\n" + "\n".join(rows) + "\n")


def run(program: Path, folder: Path, words: str, given: str = "") -> str:
    done = subprocess.run([str(program), *words.split()], cwd=folder, input=given, capture_output=True, text=True)
    if done.returncode not in (0, 1, 3) or not done.stdout:
        sys.exit(f"{program} {words}: {done.stderr}")
    return done.stdout


def placements(plan: str) -> str:
    """Without the columns that only some releases write."""
    return "\n".join(",".join(row[key] for key in PLACE) for row in csv.DictReader(plan.splitlines()))


def results(program: Path, folder: Path) -> Iterator[tuple[str, str]]:
    """What was asked, and all that came of it."""
    write_inputs(folder)
    for number, flags in enumerate(RUNS):
        for steps in (400, 1200):  # The second resumes the first.
            words = f"train {flags} --envs 8 --steps {steps} --device cpu --out run{number} --json"
            yield words, json.loads(run(program, folder, words))["weights_hash"]
    for flags in TRIALS:
        words = f"eval {flags} --plan plan.csv" + ("" if "--items" in flags else " --episodes 6")
        run(program, folder, words)
        yield words, placements((folder / "plan.csv").read_text())
    for number, rules in enumerate(RULES):
        for words in (f"pack {order} {rules} {mode}" for order in ("mixed.csv", "equal.csv") for mode in MODES):
            plan = run(program, folder, f"{words} --format csv")
            yield words, placements(plan) + run(program, folder, f"check - {PALLET} --min-support 0.6", plan)
        words = f"serve {rules} --weight-unit kg --journal cell{number}.jsonl"
        for start in ("new", "resumed"):
            answers = run(program, folder, words, (folder / "requests.jsonl").read_text())
            yield f"{words} ({start})", answers


def compare_speed(programs: list[Path], folder: Path, rounds: int) -> None:
    for name, (words, key) in TIMED.items():
        ratios = []
        for _ in range(rounds):
            old, new = (
                json.loads(run(program, folder, words.format(out=tempfile.mkdtemp(dir=folder)) + " --json"))[key]
                for program in programs
            )
            ratios.append(new / old)
        print(f"{name}: {statistics.median(ratios):.3f} times as long ({min(ratios):.3f} to {max(ratios):.3f})")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("programs", nargs=2, type=lambda path: Path(path).resolve())
    parser.add_argument("--speed", type=int, default=0, metavar="ROUNDS")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        old, new = (dict(results(*pair)) for pair in zip(arguments.programs, (Path(first), Path(second))))
        different = [words for words in old if old[words] != new[words]]
        print("".join(f"differs: pct {words}\n" for words in different) + f"{len(different)} of {len(old)} differ")
        if arguments.speed:
            compare_speed(arguments.programs, Path(first), arguments.speed)
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main())
