"""Depth frames of upright boxes, by casting rays, and the files that hold them. Lengths are millimetres."""

import json
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

WIDTH, HEIGHT, FX, FY, CX, CY = 480, 360, 460.0, 458.0, 236.5, 183.0
INTRINSICS = {"width": WIDTH, "height": HEIGHT, "intrinsic_matrix": [FX, 0, 0, 0, FY, 0, CX, CY, 1]}
Solid = tuple[Sequence[float], Sequence[float], float]  # The centre, the size and the yaw.


def looking_at(target: Sequence[float], distance: float, tilt: float, spin: float = 0) -> Any:
    pose = np.eye(4)
    pose[:3, :3] = Rotation.from_euler("xz", [180 + tilt, spin], degrees=True).as_matrix()
    pose[:3, 3] = np.array(target) - distance * pose[:3, 2]
    return pose


def rays(k1: float = 0) -> Any:
    """A lens shows what lies at radius r as if it lay at r (1 + k1 r²)."""
    rows, columns = np.indices((HEIGHT, WIDTH))
    shown = true = np.stack([(columns - CX) / FX, (rows - CY) / FY], -1)
    for _ in range(20 if k1 else 0):
        true = shown / (1 + k1 * (true**2).sum(-1, keepdims=True))
    return np.dstack([true, np.ones(rows.shape)])


def render(solids: Sequence[Solid], pose: Any, floor: float = 0, seed: int = 0, k1: float = 0) -> Any:
    directions = rays(k1) @ pose[:3, :3].T
    depth = (floor - pose[2, 3]) / directions[..., 2]
    for centre, size, yaw in solids:
        turn = Rotation.from_euler("z", yaw, degrees=True).as_matrix()
        start, along = (pose[:3, 3] - centre) @ turn, directions @ turn + 1e-12
        crossings = np.stack([(sign * np.array(size) / 2 - start) / along for sign in (-1, 1)])
        enters, leaves = crossings.min(0).max(-1), crossings.max(0).min(-1)
        depth = np.where(enters < np.minimum(leaves, depth), enters, depth)
    rng = np.random.default_rng(seed)
    noisy = depth + 1.3e-6 * depth**2 * rng.standard_normal(depth.shape)
    return (noisy.round() * (rng.random(depth.shape) > 0.01)).astype(np.uint16)


def png_of(pixels: Any) -> bytes:
    """Grey, or with a third dimension coloured. Rows alternate between no filter and the one that looks up."""
    rows = pixels.astype(pixels.dtype.newbyteorder(">")).reshape(len(pixels), -1).view(np.uint8)
    lines = [b"\2" + (row - rows[i - 1]).tobytes() if i % 2 else b"\0" + row.tobytes() for i, row in enumerate(rows)]
    header = struct.pack(">IIBB3x", *pixels.shape[1::-1], 8 * pixels.itemsize, 2 * (pixels.ndim == 3))
    packed = zlib.compress(b"".join(lines))
    chunks = [b"IHDR" + header, b"IDAT" + packed[:999], b"IDAT" + packed[999:], b"IEND"]
    framed = [struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks]
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def ply_of(
    depth: Any, form: str, kind: str = "float", scale: Sequence[float] = (1e-3, -1e-3, -1e-3), k1: float = 0
) -> bytes:
    """By default as RealSense saves it. It has a colour and a face too."""
    points = (rays(k1) * depth[..., None])[depth > 0] * scale
    header = f"ply\nformat {form} 1.0\ncomment made for a test\nelement vertex {len(points)}\n"
    header += "".join(f"property {kind} {axis}\n" for axis in "xyz") + "property uchar red\n"
    header += "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    if form == "ascii":
        return (header + "".join(f"{x:.7g} {y:.7g} {z:.7g} 9\n" for x, y, z in points) + "3 0 1 2\n").encode()
    order = ">" if "big" in form else "<"
    vertices = np.zeros(len(points), [("at", order + ("f4" if kind == "float" else "f8"), 3), ("red", "u1")])
    vertices["at"] = points
    return header.encode() + vertices.tobytes() + struct.pack(order + "Biii", 3, 0, 1, 2)


def save(path: Path, content: Any) -> str:
    """Bytes as they are, an array as a PNG, and anything else as JSON."""
    if isinstance(content, np.ndarray):
        content = png_of(content)
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return str(path)
