"""One position at a time."""

import json
import os
from ctypes import byref, c_char_p
from typing import Any

from .native import Handle, library, plain

Answer = dict[str, Any]


class Packer:
    """Takes the flags of `pct serve`, and has a method for each of its requests, whose keys are their keywords.

    A request that fails raises `InputError`, `NoPlace`, `Diverted` or `Unsafe`.
    """

    def __init__(self, **flags: Any) -> None:
        self._handle = Handle(library.pct_packer_from_flags, library.pct_packer_destroy, library.pct_message, flags)

    @property
    def notes(self) -> list[str]:
        """All that the packer has said of what it assumed or chose."""
        return self._handle.notes

    def _ask(self, op: str, keys: dict[str, Any]) -> Answer:
        request, text = json.dumps({**keys, "op": op}, default=plain).encode(), c_char_p()
        with self._handle.lock:
            status = self._handle.call(library.pct_answer, byref(text), request)
            answer: Answer = json.loads(text.value or b"")
            if "error" in answer or not status:
                self._handle.check(status)
        return answer

    def place(self, **box: Any) -> Answer:
        return self._ask("place", box)

    def drift(self, x: float, y: float, **which: Any) -> Answer:
        return self._ask("drift", {"x": x, "y": y, **which})

    def look(self, depth: str | os.PathLike[str], **which: Any) -> Answer:
        return self._ask("look", {"depth": depth, **which})

    def undo(self, **keys: Any) -> Answer:
        return self._ask("undo", keys)

    def close(self, **which: Any) -> Answer:
        """Closes a bin. It is `release`, or the end of a `with`, that ends the packer."""
        return self._ask("close", which)

    def state(self, **which: Any) -> Answer:
        return self._ask("state", which)

    def release(self) -> None:
        """Frees the packer, and unlocks its journal."""
        self._handle.destroy()

    def __enter__(self) -> "Packer":
        return self

    def __exit__(self, *_: object) -> None:
        self.release()
