"""Reads either layout of `torch.save`. It needs no PyTorch, and runs nothing from the file."""

import io
import math
import os
import pickle
import zipfile
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .native import InputError

MOST_BYTES = 2**28
STORAGES = {"Half": "<f2", "Float": "<f4", "Double": "<f8", "Byte": "u1", "Short": "<i2", "Int": "<i4", "Long": "<i8"}


class Deferred:
    """Stands for a tensor, or for an object of NumPy. It only keeps what the file says of it."""

    __slots__ = ("arguments", "kind", "state")

    def __init__(self, kind: str, arguments: tuple[Any, ...]) -> None:
        self.kind, self.arguments = kind, arguments
        self.state: Any = None

    def __setstate__(self, state: Any) -> None:
        self.state = state


@dataclass(frozen=True, slots=True)
class Maker:
    kind: str

    def __call__(self, *arguments: Any) -> Any:
        return arguments[0].encode("latin-1") if self.kind == "encode" else Deferred(self.kind, arguments)


class Unpickler(pickle.Unpickler):
    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream, encoding="latin-1")
        self.types: dict[str, str] = {}

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("collections", "OrderedDict"):
            return OrderedDict
        if module == "torch" and name.removesuffix("Storage") in STORAGES:
            return STORAGES[name.removesuffix("Storage")]
        known = {
            "torch": ("_rebuild_tensor_v2", "_rebuild_parameter"),
            "numpy": ("_reconstruct", "ndarray", "dtype", "scalar"),
            "_codecs": ("encode",),
        }
        if name not in known.get(module.split(".")[0], ()):
            raise pickle.UnpicklingError(f"it holds code, {module}.{name}; save only a state_dict, arrays or lists")
        return Maker(name)

    def persistent_load(self, reference: Any) -> str:
        _, kind, key, *_ = reference
        self.types[key] = kind
        return str(key)


def type_of(described: Deferred) -> "np.dtype[Any]":
    kind = np.dtype(str(described.arguments[0])).newbyteorder(described.state[1])
    if kind.kind not in "fiub":
        raise ValueError("it holds an array that is not of numbers")
    return kind


def tensor_of(storage: NDArray[Any], offset: int, shape: tuple[int, ...], strides: tuple[int, ...]) -> NDArray[Any]:
    if math.prod(shape) > len(storage):
        raise ValueError("a tensor is larger than its storage")
    size = storage.itemsize  # NumPy checks that the strides stay within the buffer.
    return np.ndarray(shape, storage.dtype, storage, offset * size, [stride * size for stride in strides])


def made(value: Any, storages: dict[str, NDArray[Any]]) -> Any:
    if isinstance(value, dict):
        return {name: made(part, storages) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [made(part, storages) for part in value]
    if not isinstance(value, Deferred):
        return value
    if value.kind == "_rebuild_parameter":
        return made(value.arguments[0], storages)
    if value.kind == "_rebuild_tensor_v2":
        return tensor_of(storages[value.arguments[0]], *value.arguments[1:4])
    if value.kind == "scalar":
        return np.frombuffer(value.arguments[1], type_of(value.arguments[0]))[0]
    _, shape, kind, is_by_columns, content = value.state
    return np.frombuffer(content, type_of(kind)).reshape(shape, order="F" if is_by_columns else "C")


def read_zip(archive: zipfile.ZipFile) -> Any:
    if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
        raise ValueError(f"it unpacks to over {MOST_BYTES >> 20} MB")
    folder = archive.namelist()[0].split("/")[0]
    reader = Unpickler(io.BytesIO(archive.read(f"{folder}/data.pkl")))
    value = reader.load()
    return made(value, {key: np.frombuffer(archive.read(f"{folder}/data/{key}"), t) for key, t in reader.types.items()})


def read_stream(stream: IO[bytes]) -> Any:
    """Five pickles come first: a magic number, a version, the system, the value and the order of its storages."""
    readers = [Unpickler(stream) for _ in range(5)]
    *_, value, keys = (reader.load() for reader in readers)
    storages = {}
    for key in keys:
        count, kind = int.from_bytes(stream.read(8), "little"), np.dtype(readers[3].types[key])
        storages[key] = np.frombuffer(stream.read(min(count * kind.itemsize, MOST_BYTES)), kind, count)
    return made(value, storages)


def read_pt(path: str | os.PathLike[str]) -> Any:
    """Tensors become arrays, and tuples become lists."""
    if os.path.getsize(path) > MOST_BYTES:
        raise InputError(f"{path} is over the limit of {MOST_BYTES >> 20} MB")
    stream = io.BytesIO(Path(path).read_bytes())
    try:
        return read_zip(zipfile.ZipFile(stream)) if stream.getvalue().startswith(b"PK") else read_stream(stream)
    except Exception as error:  # A damaged pickle can raise nearly anything.
        raise InputError(f"{path} cannot be read as a file of torch.save: {error}") from error
