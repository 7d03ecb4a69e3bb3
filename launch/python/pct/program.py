"""What goes through the `pct` command, which the package carries."""

import json
import os
import subprocess
import sys
from typing import Any

from .native import FOLDER, Error, InputError, notes_in, words_of

Row = dict[str, Any]
PROGRAM = str(FOLDER / "pct")


def main() -> None:
    os.execv(PROGRAM, ["pct", *sys.argv[1:]])


def run(words: list[str], statuses: tuple[int, ...] = (0,)) -> str:
    """What the command printed. If Python is one rank of many, the command must not take itself for that."""
    alone = {name: value for name, value in os.environ.items() if not name.startswith(("OMPI_", "PMI_", "PMIX_"))}
    done = subprocess.run([PROGRAM, *words], stdin=subprocess.DEVNULL, capture_output=True, env=alone)
    remarks = done.stderr.decode(errors="replace").strip()
    if done.returncode not in statuses or not done.stdout:
        message = ("\n" + remarks).rpartition("\npct: ")[2].strip() or f"pct ended with status {done.returncode}"
        raise (InputError if done.returncode == 2 else Error)(message)
    notes_in(remarks)
    return done.stdout.decode(errors="replace")


def load_results(*folders: str | os.PathLike[str], **flags: Any) -> list[Row]:
    """The rows of `pct report`, which `pandas.DataFrame` takes as they are."""
    rows: list[Row] = json.loads(
        run(["report", *words_of({**flags, "format": "json"}), "--", *(os.fspath(one) for one in folders)])
    )
    return rows
