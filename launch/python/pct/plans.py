"""Plans for whole orders, and checking them."""

import html
import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from .native import Handle, InputError, library, plain, words_of
from .program import Row, run

Table: TypeAlias = str | os.PathLike[str] | Iterable[Mapping[str, Any]] | Any  # The last is for a DataFrame.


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


@dataclass(frozen=True)
class Verdict:
    """It is true if the plan keeps every rule. `faults` has the first of each bin that does not."""

    faults: list[str]
    summary: str

    def __bool__(self) -> bool:
        return not self.faults


def is_given(value: Any) -> bool:
    try:
        return bool(value == value)
    except (TypeError, ValueError):  # pandas' NA, which is neither equal nor not.
        return False


def as_json(order: Any) -> bytes:
    records = order.to_dict("records") if hasattr(order, "to_dict") else order
    rows = list(records) if isinstance(records, Iterable) else [None]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("an order, a plan or a list of bins must be a path, a list of dicts or a DataFrame")
    cleaned = [{str(key): value if is_given(value) else None for key, value in row.items()} for row in rows]
    return json.dumps(cleaned, default=plain).encode()


def path_of(table: Table, spare: Path) -> str:
    if isinstance(table, str | os.PathLike):
        return str(os.fspath(table))
    spare.write_bytes(as_json(table))
    return str(spare)


def with_bin_list(flags: Mapping[str, Any], folder: str) -> Mapping[str, Any]:
    return (
        flags
        if flags.get("bin_list") is None
        else {**flags, "bin_list": path_of(flags["bin_list"], Path(folder, "Bins"))}
    )


def pack(order: Table, **flags: Any) -> Plan:
    """Plans a file, a list of dicts or a DataFrame. A box that was left out has a `reason` in its row."""
    functions = library.pct_planning_open, library.pct_planning_destroy, library.pct_planning_message
    with tempfile.TemporaryDirectory() as folder:
        handle = Handle(
            *functions, with_bin_list(flags, folder), path=path_of(order, Path(folder, "Order")), hidden=folder + os.sep
        )
    try:
        handle.run_interruptibly(library.pct_planning_run, library.pct_planning_interrupt)
        text, page = (handle.call(library.pct_planning_text, as_page) for as_page in (False, True))
    finally:
        handle.destroy()
    if text is None or page is None:
        raise MemoryError
    data = json.loads(text)
    return Plan(data["boxes"], data["bins"], data, "\n".join(handle.notes), page.decode())


def check(plan: Plan | Table, **flags: Any) -> Verdict:
    """Tests a plan as `pct check` does. It may be a `Plan`, a file, a list of dicts or a DataFrame."""
    with tempfile.TemporaryDirectory() as folder:
        path = path_of(plan.rows if isinstance(plan, Plan) else plan, Path(folder, "Plan"))
        *faults, summary = run(["check", *words_of(with_bin_list(flags, folder)), "--", path], (0, 1)).splitlines()
    return Verdict(faults, summary)
