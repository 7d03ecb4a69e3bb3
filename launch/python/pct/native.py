"""libpct's two headers in ctypes, which releases the GIL during each call."""

import ctypes
import os
import sys
import threading
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from ctypes import POINTER, c_bool, c_char_p, c_double, c_float, c_int, c_int64, c_void_p
from pathlib import Path
from typing import Any

# In an editable install, the built files lie in another of the package's folders than its sources.
FOLDERS = [Path(folder) for folder in sys.modules[__package__].__path__]
FOLDER = next((folder for folder in FOLDERS if (folder / "libpct.so").exists()), FOLDERS[0])


class Error(Exception):
    """A failure, with pct's own message. `code` is that of `pct serve`."""

    code = "system"


class InputError(Error, ValueError):
    code = "bad_request"


class NoPlace(Error):
    code = "no_place"


class Diverted(NoPlace):
    code = "diverted"


class Unsafe(Error):
    code = "unsafe"


BY_STATUS: dict[int, type[Exception]] = {1: NoPlace, 2: Unsafe, 3: InputError, 4: Error, 5: MemoryError, 6: Diverted}


class Shape(ctypes.Structure):
    _fields_ = [
        *[(name, c_int) for name in ("count", "max_packed", "max_leaves")],
        ("heightmap", c_bool),
        *[(name, c_int) for name in ("orientations", "columns", "rows", "actions")],
        ("visible", c_int),
        ("bin", c_float * 3),
        ("buffered", c_bool),
        ("has_categories", c_bool),
        ("reserved", c_int * 3),
    ]


View = c_void_p * 14

library = ctypes.CDLL(str(FOLDER / "libpct.so"))
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "pct_version": (c_char_p,),
    "pct_packer_from_flags": (c_int, POINTER(c_void_p), POINTER(c_char_p), c_int),
    "pct_packer_destroy": (None, c_void_p),
    "pct_message": (c_char_p, c_void_p),
    "pct_answer": (c_int, c_void_p, POINTER(c_char_p), c_char_p),
    "pct_planning_open": (c_int, POINTER(c_void_p), POINTER(c_char_p), c_int),
    "pct_planning_run": (c_int, c_void_p),
    "pct_planning_interrupt": (None, c_void_p),
    "pct_planning_text": (c_char_p, c_void_p, c_bool),
    "pct_planning_message": (c_char_p, c_void_p),
    "pct_planning_destroy": (None, c_void_p),
    "pct_envs_create": (c_int, POINTER(c_void_p), POINTER(Shape), POINTER(c_char_p), c_int),
    "pct_envs_copy": (c_int, POINTER(c_void_p), c_void_p),
    "pct_envs_destroy": (None, c_void_p),
    "pct_envs_message": (c_char_p, c_void_p),
    "pct_envs_reset": (c_int, c_void_p, View, c_int, c_int64, c_int64),
    "pct_envs_step": (c_int, c_void_p, View, c_void_p),
    "pct_envs_act": (c_int, c_void_p, View, c_void_p, c_char_p, c_char_p, c_int),
    "pct_envs_weigh": (c_int, c_void_p, c_void_p, c_char_p, c_char_p),
    "pct_envs_episodes": (c_int, c_void_p),
    "pct_envs_record": (c_int, c_void_p, c_int),
    "pct_envs_write_evaluation": (c_int, c_void_p, c_char_p, c_char_p, c_char_p, c_double),
    "pct_layers_open": (c_int, POINTER(c_void_p), POINTER(c_char_p), c_int),
    "pct_layers_destroy": (None, c_void_p),
    "pct_layers_message": (c_char_p, c_void_p),
    "pct_layers_get": (POINTER(c_float), c_void_p, c_int, POINTER(c_char_p), POINTER(c_int), POINTER(c_int)),
    "pct_layers_setting": (c_char_p, c_void_p, c_char_p),
    "pct_layers_write": (c_int, c_void_p, c_char_p),
}
for name, (result, *arguments) in SIGNATURES.items():
    getattr(library, name).restype = result
    getattr(library, name).argtypes = arguments

# What joins the parts of one value. A list for any other flag gives that flag again and again.
JOINTS = {"bin": "x", "gripper": "x", "sides": "..", "origin": ",", "columns": ",", "ignore_columns": ","}


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | os.PathLike)


def words_of(keywords: Mapping[str, Any]) -> list[str]:
    words = []
    for name, given in keywords.items():
        value = given.tolist() if hasattr(given, "tolist") else given
        flag = "--" + name.replace("_", "-")
        if name == "stability" and isinstance(value, bool):
            value = "exact" if value else "none"
        if is_list(value):
            parts = list(value)
            if name in JOINTS and not any(map(is_list, parts)):
                parts = [JOINTS[name].join(map(str, parts))]
            words += [word for part in parts for word in words_of({name: part})]
        elif value is not None and value is not False:
            words.append(
                flag if value is True else f"{flag}={os.fsdecode(value) if isinstance(value, bytes) else value}"
            )
    if any("\0" in word for word in words):
        raise InputError("a value must not hold a NUL")
    return words


def whole(value: Any, name: str, least: int, most: int = 2**31 - 1) -> int:
    """ctypes would wrap a number that is too large."""
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def notes_in(text: str) -> list[str]:
    """Lists the notes, and raises as a warning each one about something that the user may not expect."""
    notes = text.splitlines()
    for note in notes:
        if note.startswith(("Warning", "Note", "Skipped", "Left out")):
            warnings.warn(note, stacklevel=4)
    return notes


class Handle:
    """An object of libpct. Only one thread uses it at a time, and none after it is destroyed.

    `notes` lists, once each, all that it has said of what it assumed or chose.
    """

    def __init__(
        self,
        create: Any,
        destroy: Any,
        message: Any,
        keywords: Mapping[str, Any],
        *before: Any,
        path: str | None = None,
        hidden: str = "",
    ) -> None:
        words = [os.fsencode(word) for word in words_of(keywords) + ([] if path is None else ["--", path])]
        self._pointer, self._message, self.lock = c_void_p(), message, threading.RLock()
        self._hidden = hidden  # Messages leave out this temporary folder.
        self.notes: list[str] = []
        status = create(ctypes.byref(self._pointer), *before, (c_char_p * len(words))(*words), len(words))
        self._destroy = weakref.finalize(self, destroy, self._pointer)
        self._destroy.atexit = False  # Another thread may still be in it.
        try:
            self.check(status)
        except Exception:
            self.destroy()
            raise

    def message(self) -> str:
        return str(self._message(self._pointer).decode(errors="replace")).replace(self._hidden, "")

    def check(self, status: int) -> None:
        if status:
            raise BY_STATUS[status](self.message())
        if message := self.message():
            self.notes += notes_in("\n".join(note for note in message.splitlines() if note not in self.notes))

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self.lock:
            if not self._destroy.alive:
                raise InputError("this object has been closed")
            return function(self._pointer, *arguments)

    def run(self, function: Callable[..., int], *arguments: Any) -> None:
        with self.lock:
            self.check(self.call(function, *arguments))

    def run_interruptibly(self, function: Callable[..., int], interrupt: Callable[..., None]) -> None:
        """Python sees Ctrl-C only between its own steps, so the call is made in another thread."""
        with self.lock, ThreadPoolExecutor(1) as pool:
            try:
                status = pool.submit(function, self._pointer).result()
            except BaseException:
                interrupt(self._pointer)
                raise
        self.check(status)

    def destroy(self) -> None:
        with self.lock:
            self._destroy()

    def __reduce__(self) -> Any:
        raise TypeError("an object of libpct cannot be copied or pickled")


def plain(value: Any) -> Any:
    """For json.dumps: paths, and the numbers of NumPy, pandas and decimal."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    return float(value) if hasattr(value, "__float__") else str(value)
