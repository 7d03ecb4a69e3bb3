#!/usr/bin/env python3
"""Asks libpct for one position at a time, through ctypes. Usage: place_boxes.py [path of libpct.so]"""

import ctypes
import json
import sys
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_void_p
from typing import Any


class Config(ctypes.Structure):
    """pct_config of pct.h."""

    _fields_ = (
        ("bin", c_double * 3),
        ("orientations", c_int),
        ("stability", c_bool),
        *((name, c_double) for name in ("tolerance", "min_support", "gap", "max_weight")),
        *((name, c_int) for name in ("max_bins", "open_bins", "effort")),
        ("origin", c_double * 3),
        ("yaw", c_double),
        *((name, c_char_p) for name in ("model", "policy", "journal")),
        ("reserved", c_double * 8),
    )


def ask(library: ctypes.CDLL, packer: c_void_p, **request: Any) -> dict[str, Any]:
    """Takes and gives the same objects as `pct serve`."""
    answer = c_char_p()
    library.pct_answer(packer, byref(answer), json.dumps(request).encode())
    reply: dict[str, Any] = json.loads(answer.value or b"{}")
    if "error" in reply:
        raise ValueError(reply["error"])
    return reply


def main() -> None:
    library = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libpct.so.0")
    library.pct_config_defaults.restype = Config
    library.pct_message.restype = c_char_p
    library.pct_packer_create.argtypes = [POINTER(c_void_p), POINTER(Config)]
    config = library.pct_config_defaults()
    library.pct_config_named_bin(byref(config), b"euro-pallet", b"mm")

    packer = c_void_p()
    try:
        if library.pct_packer_create(byref(packer), byref(config)):
            sys.exit(library.pct_message(packer).decode())
        for box in (
            {"id": "water", "length": 400, "width": 270, "height": 330, "weight": 12.4},
            {"id": "eggs", "length": 400, "width": 300, "height": 160, "weight": 4.2, "max_load": 8},
            {"id": "rice", "length": 350, "width": 250, "height": 180, "weight": 10},
        ):
            print("{id}: bin {bin} at {x}, {y}, {z}, turned {turn}".format(**ask(library, packer, op="place", **box)))
    finally:
        library.pct_packer_destroy(packer)


if __name__ == "__main__":
    main()
