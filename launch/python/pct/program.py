"""What goes through the `pct` command, which the package carries."""

import html
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .native import FOLDER, Error, InputError, notes_in, plain, words_of

Row = dict[str, Any]
PROGRAM = str(FOLDER / "pct")


def main() -> None:
    os.execv(PROGRAM, ["pct", *sys.argv[1:]])


def run(words: list[str], given: bytes = b"") -> tuple[Any, str]:
    """The command's JSON and its remarks. If Python is one rank of many, the command must not take itself for that."""
    alone = {name: value for name, value in os.environ.items() if not name.startswith(("OMPI_", "PMI_", "PMIX_"))}
    done = subprocess.run([PROGRAM, *words], input=given, capture_output=True, env=alone)
    remarks = done.stderr.decode(errors="replace").strip()
    if done.returncode not in (0, 3):
        message = ("\n" + remarks).rpartition("\npct: ")[2].strip() or f"pct ended with status {done.returncode}"
        raise (InputError if done.returncode == 2 else Error)(message)
    notes_in(remarks)
    return json.loads(done.stdout), remarks


@dataclass(frozen=True)
class Plan:
    """`rows` and `bins` are the `boxes` and `bins` of `pct pack --format json`, and `data` is all of that."""

    rows: list[Row] = field(repr=False)
    bins: list[Row]
    data: Row = field(repr=False)
    summary: str = field(repr=False)
    page: str = field(repr=False)

    @property
    def notes(self) -> list[str]:
        """The lines of the summary, among them all that was assumed or chosen."""
        return self.summary.splitlines()

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 640px; border: 0"
        return (
            f'<iframe sandbox="allow-scripts allow-modals" style="{style}" srcdoc="{html.escape(self.page)}"></iframe>'
        )


def is_given(value: Any) -> bool:
    try:
        return bool(value == value)
    except (TypeError, ValueError):  # pandas' NA, which is neither equal nor not.
        return False


def as_json(order: Any) -> bytes:
    records = order.to_dict("records") if hasattr(order, "to_dict") else order
    rows = list(records) if isinstance(records, Iterable) else [None]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("an order must be a path, a list of dicts or a DataFrame")
    cleaned = [{str(key): value if is_given(value) else None for key, value in row.items()} for row in rows]
    return json.dumps(cleaned, default=plain).encode()


def pack(order: str | os.PathLike[str] | Iterable[Mapping[str, Any]] | Any, **flags: Any) -> Plan:
    """Plans a file, a list of dicts or a DataFrame. A box that was left out has a `reason` in its row."""
    is_file = isinstance(order, str | os.PathLike)
    with tempfile.TemporaryDirectory() as folder:
        page = Path(flags.get("html") or Path(folder, "plan.html"))
        words = ["pack", *words_of({**flags, "format": "json", "html": page}), "--"]
        data, summary = run([*words, os.fspath(order)]) if is_file else run([*words, "-"], as_json(order))  # type: ignore[arg-type]
        return Plan(data["boxes"], data["bins"], data, summary, page.read_text(encoding="utf-8"))


def load_results(*folders: str | os.PathLike[str], **flags: Any) -> list[Row]:
    """The rows of `pct report`, which `pandas.DataFrame` takes as they are."""
    rows: list[Row] = run(
        ["report", *words_of({**flags, "format": "json"}), "--", *(os.fspath(one) for one in folders)]
    )[0]
    return rows
