"""Runs the program as a user would."""

import csv
import io
import json
import os
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = (ROOT / os.environ.get("PCT_BUILD", "build/test")).resolve()
PCT = str(BUILD / "pct")
SHARED = ROOT.parent / "shared"
EXAMPLE = ROOT / "launch/examples/order.csv"
Row = dict[str, str]

# Over shared memory alone MPI starts faster, and a dead rank's job then ends without a grace period.
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]
MPIRUN += ["--mca", "pml", "ob1", "--mca", "btl", "self,vader"]


def command(*words: object, ranks: int = 0) -> list[str]:
    return [*([*MPIRUN, "-np", str(ranks)] if ranks else []), PCT, *map(str, words)]


def pct(*words: object, ranks: int = 0, status: int | None = 0, **options: Any) -> "subprocess.CompletedProcess[str]":
    done = subprocess.run(command(*words, ranks=ranks), capture_output=True, text=True, timeout=300, **options)
    assert status is None or done.returncode == status, f"exit {done.returncode}: {done.stderr}"
    return done


def pct_json(*words: object, **options: Any) -> Any:
    return json.loads(pct(*words, "--json", **options).stdout)


def refusal(*words: object, status: int = 2, **options: Any) -> str:
    """The one message of a command that must fail."""
    done = pct(*words, status=status, **options)
    messages = [line for line in done.stderr.splitlines() if line.startswith("pct: ")]
    assert len(messages) == 1 and not done.stdout, done.stderr
    return messages[0]


def rows_of(text: str) -> list[Row]:
    return list(csv.DictReader(io.StringIO(text)))


def pack(order: object, *flags: object, status: int | None = 0) -> list[Row]:
    """The plan for a file, or for the text of one."""
    text = order if isinstance(order, str) else None
    return rows_of(pct("pack", "-" if text else order, "--format", "csv", *flags, input=text, status=status).stdout)


def columns(rows: Sequence[Row], names: str) -> list[tuple[str, ...]]:
    return [tuple(row[name] for name in names.split()) for row in rows]


def wait_until(condition: Callable[[], object], seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def ranks_of(job: "subprocess.Popen[Any]") -> dict[int, int]:
    """From rank to process, for the ranks that an mpirun has started."""
    found = {}
    for pid in subprocess.run(["pgrep", "-P", str(job.pid)], capture_output=True, text=True).stdout.split():
        for entry in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
            if entry.startswith(b"OMPI_COMM_WORLD_RANK="):
                found[int(entry.split(b"=")[1])] = int(pid)
    return found
