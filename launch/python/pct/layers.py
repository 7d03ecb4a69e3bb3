"""A model's weights as arrays, and the way in for those of the paper's authors."""

import ctypes
import os
import re
from typing import Any

import numpy as np

from .batch import Array
from .native import Handle, InputError, library
from .pt_files import read_pt


class Layers:
    """`matrices` are [inputs, outputs] by name, with a bias as the last row. They live as long as this object."""

    def __init__(self, **flags: Any) -> None:
        self._handle = Handle(library.pct_layers_open, library.pct_layers_destroy, library.pct_layers_message, flags)
        self.matrices: dict[str, Array] = {}
        name, inputs, outputs = ctypes.c_char_p(), ctypes.c_int(), ctypes.c_int()
        while start := self._handle.call(library.pct_layers_get, len(self.matrices), name, inputs, outputs):
            self.matrices[(name.value or b"").decode()] = np.ctypeslib.as_array(start, (inputs.value, outputs.value))

    def setting(self, name: str) -> str:
        return str(self._handle.call(library.pct_layers_setting, name.encode()).decode())

    def write(self, path: str | os.PathLike[str]) -> None:
        self._handle.run(library.pct_layers_write, os.fsencode(path))


class Tensors:
    """The authors' tensors as [inputs, outputs], under the names that they have without K-FAC's wrappers."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        stored = read_pt(path)
        self.path = path
        self.all = {
            re.sub(r"(?<=\.)module\.|^module\.|add_bias\._", "", str(name)): np.asarray(tensor, np.float64).T
            for name, tensor in (stored.items() if isinstance(stored, dict) else ())
            if isinstance(tensor, np.ndarray)
        }

    def __getitem__(self, name: str) -> Array:
        if name not in self.all:
            raise InputError(f"{self.path} is no network of the paper's program: it lacks {name}")
        return np.atleast_2d(self.all[name])


def embedding_of(t: Tensors, theirs: str, rows: list[int | None]) -> tuple[Array, Array]:
    """`rows` gives the input of theirs that each of ours is. They have nothing for some of ours."""
    name = f"actor.init_{theirs}_embed"
    first = t[f"{name}.0.weight"]
    chosen = [first[row] if row is not None and row < len(first) else 0 * first[0] for row in rows]
    return np.vstack([*chosen, t[f"{name}.0.bias"]]), np.vstack([t[f"{name}.2.weight"], t[f"{name}.2.bias"]])


def matrices_of(t: Tensors) -> dict[str, Array]:
    if any(name.startswith("actor.embedder.layers.1.") for name in t.all):
        raise InputError(f"{t.path} has several layers of attention, and only one can be imported")
    m: dict[str, Array] = {}
    m["context_hidden"], m["context_output"] = embedding_of(t, "internal_node", [0, 1, 2, 3, 4, 5, 6])
    m["leaf_hidden"], m["leaf_output"] = embedding_of(t, "leaf_node", [0, 1, 2, 3, 4, 5, None])
    m["box_hidden"], m["box_output"] = embedding_of(t, "next", [3, 4, 5, 0])
    attention, perceptron = "actor.embedder.layers.0.0", "actor.embedder.layers.0.1"
    for ours, theirs in (("query", "query"), ("key", "key"), ("value", "val"), ("output", "out")):
        m[f"block1_{ours}"] = t[f"{attention}.W_{theirs}.weight"]
    # Our attention has no bias. Theirs reaches both the perceptron and the path around it, so each takes it in.
    bias, expand = t[f"{attention}.W_out.bias"], t[f"{perceptron}.0.weight"]
    m["block1_expand"] = np.vstack([expand, t[f"{perceptron}.0.bias"] + bias @ expand])
    m["block1_contract"] = np.vstack([t[f"{perceptron}.2.weight"], t[f"{perceptron}.2.bias"] + bias])
    query = m["pointer_query"] = t["actor.project_fixed_context.weight"]
    m["pointer_key"] = t["actor.project_node_embeddings.weight"][:, : len(query)]
    # Their critic reads the query, and ours what the query is made from.
    m["critic_output"] = np.vstack([query @ t["critic.weight"], t["critic.bias"]])
    return m


def import_model(
    source: str | os.PathLike[str], out: str | os.PathLike[str], setting: int | None = None, continuous: bool = False
) -> None:
    """Writes the authors' weights as a new model. Their file does not name its benchmark, so reports take it from the
    last two; the default is setting 3 if the network sees densities, and otherwise 1."""
    tensors = Tensors(source)
    found = matrices_of(tensors)
    sees_density = len(tensors["actor.init_internal_node_embed.0.weight"]) > 6
    sizes = {"embedding": "box_hidden", "width": "box_output", "hidden": "block1_expand"}
    changes = "descriptors=published" + "".join(f",{size}={found[layer].shape[1]}" for size, layer in sizes.items())
    layers = Layers(setting=setting or (3 if sees_density else 1), continuous=continuous, recipe="paper", set=changes)
    for name, matrix in layers.matrices.items():
        if found[name].shape != matrix.shape:
            raise InputError(f"{source} has a {name} of {found[name].shape}, where the paper's has {matrix.shape}")
        matrix[...] = found[name]
    layers.write(out)
