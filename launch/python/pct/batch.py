"""A batch of libpct's environments with the arrays that they fill, and the policies that can play them."""

import copy
import os
import tempfile
from collections.abc import Mapping
from ctypes import byref
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .episodes import write_episodes
from .native import Handle, InputError, Shape, View, is_list, library, whole
from .packer import Packer

Array: TypeAlias = NDArray[Any]
Observation = dict[str, Array]
ENDING = library.pct_envs_destroy, library.pct_envs_message


class Batch:
    def __init__(
        self, count: int, observation: str, max_packed: int | None, max_leaves: int | None, flags: Mapping[str, Any]
    ) -> None:
        if observation not in ("leaves", "heightmap"):
            raise InputError(f"observation must be 'leaves' or 'heightmap', not {observation!r}")
        self.shape = shape = Shape(
            whole(count, "num_envs", 1),
            0 if max_packed is None else whole(max_packed, "max_packed", 1),
            0 if max_leaves is None else whole(max_leaves, "max_leaves", 1),
            observation == "heightmap",
        )
        with tempfile.TemporaryDirectory() as folder:
            if is_list(flags.get("items")):
                flags = {**flags, "items": write_episodes(flags["items"], Path(folder, "array"))}
            self.handle = Handle(library.pct_envs_create, *ENDING, flags or {"setting": 1}, byref(shape))
        # In the order of pct_envs_view.
        layout: dict[str, tuple[Any, ...]] = {
            "packed": (np.float32, shape.max_packed, 7),
            "leaves": (np.float32, shape.max_leaves, 6),
            "heightmap": (np.float32, shape.columns, shape.rows),
            "box": (np.float32, 4),
            "action_mask": (np.int8, shape.actions),
            "reward": (np.float64,),
            "utilization": (np.float64,),
            "boxes": (np.int64,),
            "terminated": (np.bool_,),
            "masked_action": (np.bool_,),
            "sight": (np.float32, shape.visible, 4),
            "leaf_boxes": (np.int32, shape.max_leaves),
            "packed_categories": (np.int32, shape.max_packed),
            "sight_categories": (np.int32, shape.visible),
        }
        self.arrays = {name: np.zeros((count, *sizes), kind) for name, (kind, *sizes) in layout.items()}
        is_shown = {
            "packed": not shape.heightmap,
            "leaves": not shape.heightmap,
            "heightmap": shape.heightmap,
            "box": True,
            "sight": shape.visible > 1,
            "leaf_boxes": shape.buffered,
            "packed_categories": shape.has_categories and not shape.heightmap,
            "sight_categories": shape.has_categories,
            "action_mask": True,
        }
        self.keys = [key for key, shown in is_shown.items() if shown]
        self._attach()

    def _attach(self) -> None:
        self._view = View(*(array.ctypes.data for array in self.arrays.values()))
        self._latest: Observation = {}

    def __deepcopy__(self, memo: dict[int, Any]) -> "Batch":
        def create(pointer: Any, *_: Any) -> Any:
            return self.handle.call(lambda original: library.pct_envs_copy(pointer, original))

        twin = copy.copy(self)
        twin.handle, twin.arrays = Handle(create, *ENDING, {}), copy.deepcopy(self.arrays)
        twin.handle.notes = list(self.handle.notes)
        twin._attach()
        return twin

    def reset(self, index: int, seed: int | None, episode: int | None = None) -> None:
        numbers = {"the seed": seed, "the episode": episode}
        chosen = [-1 if value is None else whole(value, name, 0, 2**63 - 1) for name, value in numbers.items()]
        self.handle.run(library.pct_envs_reset, self._view, index, *chosen)

    def step(self, actions: Any) -> None:
        given = np.asarray(actions)
        if given.dtype.kind not in "iu" or given.size != self.shape.count:
            raise InputError(f"give {self.shape.count} action(s) as whole numbers, not {actions!r}")
        wide = np.ascontiguousarray(given, np.int64)
        self.handle.run(library.pct_envs_step, self._view, wide.ctypes.data)

    def observe(self) -> Observation:
        self._latest = {key: self.arrays[key].copy() for key in self.keys}
        return dict(self._latest)

    def act(self, model: bytes | None, policy: bytes | None, effort: int) -> Array:
        actions = np.zeros(self.shape.count, np.int64)
        self.handle.run(library.pct_envs_act, self._view, actions.ctypes.data, model, policy, effort)
        for key in {"leaves", "leaf_boxes", "action_mask"} & self._latest.keys():
            self._latest[key][...] = self.arrays[key]
        return actions


def source_of(name: str | os.PathLike[str] | None) -> tuple[bytes | None, bytes | None]:
    """The path of a model, or else the name of a policy."""
    text = None if name is None else os.fsdecode(name)
    is_file = text is not None and (not isinstance(name, str) or os.path.isfile(text) or "/" in text or "." in text)
    if text is not None and not is_file:
        try:
            Packer(bin="10x10x10", stability=False, policy=text).release()
        except InputError:
            if not (is_file := os.path.isdir(text)):
                raise
    if is_file and not os.path.exists(text or ""):
        raise InputError(f"there is no model {text}")
    encoded = None if text is None else os.fsencode(text)
    return (encoded, None) if is_file else (None, encoded)


def batch_of(env: Any) -> tuple[Batch, bool]:
    """The environment's batch, and whether it is a vector."""
    inner = getattr(env, "unwrapped", None)
    batch = getattr(inner, "batch", None)
    if not isinstance(batch, Batch):
        raise InputError("a policy acts only in pct/Packing-v0")
    return batch, hasattr(inner, "num_envs")


class Policy:
    """A shipped model or baseline by name, a trained model by its path, or by default the model that suits.

    If its choice is not among the leaves, it is added to them, also in the observation that was last returned.
    """

    def __init__(self, name: str | os.PathLike[str] | None = None, effort: int | None = None) -> None:
        self.source = source_of(name)
        self.effort = -1 if effort is None else whole(effort, "effort", 0)

    def act(self, env: Any) -> Any:
        """The action for an environment, or an array of them for a vector of environments."""
        batch, is_vector = batch_of(env)
        actions = batch.act(*self.source, self.effort)
        return actions if is_vector else int(actions[0])

    def log_probabilities(self, env: Any) -> Array:
        """Of each leaf, under a model of the recipe `paper`. A masked leaf has minus infinity."""
        batch, is_vector = batch_of(env)
        found = np.zeros((batch.shape.count, batch.shape.actions), np.float32)
        batch.handle.run(library.pct_envs_weigh, found.ctypes.data, *self.source)
        return found if is_vector else found[0]
