"""pct/Packing-v0. docs/programming.md describes it."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.vector import VectorEnv
from gymnasium.vector.utils import batch_space

from .batch import Array, Batch, Observation
from .native import InputError, whole
from .pictures import picture_of

Info = dict[str, Any]
AT_THE_END = ("utilization", "boxes", "masked_action")
AUTORESET = getattr(gymnasium.vector, "AutoresetMode", None)  # Gymnasium has it from version 1.1.
MOST_CATEGORIES = 10**6


def spaces_of(batch: Batch) -> tuple[spaces.Dict, spaces.Discrete]:
    parts: dict[str, Any] = {}
    for key in batch.keys[:-1]:
        array = batch.arrays[key]
        most = MOST_CATEGORIES if "categories" in key else batch.shape.visible if key == "leaf_boxes" else 1
        parts[key] = spaces.Box(0, most, array.shape[1:], array.dtype.type)
    parts["action_mask"] = spaces.MultiBinary(batch.shape.actions)
    return spaces.Dict(parts), spaces.Discrete(batch.shape.actions)


class RenderModeError(InputError, TypeError):
    """Libraries such as Stable-Baselines3 try again without a render mode only after a TypeError."""


def check_render_mode(mode: str | None) -> str | None:
    if mode not in (None, "rgb_array"):
        raise RenderModeError(f"the only render mode is 'rgb_array', not {mode!r}")
    return mode


def pictures_of(batch: Batch) -> list[Array]:
    return [picture_of(packed, batch.shape.bin) for packed in batch.arrays["packed"]]


class PackingEnv(gymnasium.Env):
    """Keywords are the flags of a problem. `reset` takes the option `episode`, from 0."""

    metadata: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": 4}

    def __init__(
        self,
        observation: str = "leaves",
        max_packed: int | None = None,
        max_leaves: int | None = None,
        render_mode: str | None = None,
        **flags: Any,
    ) -> None:
        self.render_mode = check_render_mode(render_mode)
        self.batch = Batch(1, observation, max_packed, max_leaves, flags)
        self.observation_space, self.action_space = spaces_of(self.batch)
        self._is_seeded = False

    def _observe(self) -> Observation:
        return {key: array[0] for key, array in self.batch.observe().items()}

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Observation, Info]:
        super().reset(seed=seed)
        if seed is None and not self._is_seeded:
            seed = int(self.np_random.integers(2**48))
        self.batch.reset(0, seed, (options or {}).get("episode"))
        self._is_seeded = True
        return self._observe(), {}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, Info]:
        arrays = self.batch.arrays
        if arrays["terminated"][0]:  # Gymnasium leaves this open. The last state stays, and earns nothing.
            arrays["reward"][0] = 0
        else:
            self.batch.step(action)
        has_ended = bool(arrays["terminated"][0])
        info = {key: arrays[key][0].item() for key in AT_THE_END} if has_ended else {}
        return self._observe(), float(arrays["reward"][0]), has_ended, False, info

    def action_masks(self) -> Array:
        return self.batch.arrays["action_mask"][0].astype(bool)

    @property
    def notes(self) -> list[str]:
        """All that pct has said of what it assumed or chose."""
        return self.batch.handle.notes

    def render(self) -> Any:
        return pictures_of(self.batch)[0] if self.render_mode else None

    def close(self) -> None:
        self.batch.handle.destroy()


class PackingVectorEnv(VectorEnv):
    """All are stepped in one call to C. One that has terminated starts its next episode at the next step."""

    metadata: dict[str, Any] = {
        "render_modes": ["rgb_array"],
        "render_fps": 4,
        "autoreset_mode": AUTORESET and AUTORESET.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
        observation: str = "leaves",
        max_packed: int | None = None,
        max_leaves: int | None = None,
        render_mode: str | None = None,
        **flags: Any,
    ) -> None:
        self.render_mode = check_render_mode(render_mode)
        if not AUTORESET:
            raise InputError("a vector of these environments needs Gymnasium 1.1 or later")
        self.batch = Batch(num_envs, observation, max_packed, max_leaves, flags)
        self.num_envs = num_envs
        self.single_observation_space, self.single_action_space = spaces_of(self.batch)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._is_seeded = np.zeros(num_envs, bool)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        seeds: list[int | None] = [None] * self.num_envs
        if isinstance(seed, Sequence):
            seeds = list(seed)
        elif seed is not None:
            super().reset(seed=whole(seed, "the seed", 0, 2**62))
            seeds = [seed + index for index in range(self.num_envs)]
        chosen = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs, bool)))
        if len(seeds) != self.num_envs or chosen.shape != (self.num_envs,):
            raise InputError(f"a list of seeds, or a reset_mask, must have {self.num_envs} entries")
        for index in np.flatnonzero(chosen).tolist():
            needs_seed = seeds[index] is None and not self._is_seeded[index]
            self.batch.reset(index, int(self.np_random.integers(2**48)) if needs_seed else seeds[index])
            self._is_seeded[index] = True
        return self.batch.observe(), {}

    def step(self, actions: Any) -> tuple[Observation, Array, Array, Array, Info]:
        self.batch.step(actions)
        arrays, info = self.batch.arrays, {}
        ended = arrays["terminated"].copy()
        for key in AT_THE_END if ended.any() else ():
            info[key], info[f"_{key}"] = arrays[key] * ended, ended.copy()
        return self.batch.observe(), arrays["reward"].copy(), ended, np.zeros_like(ended), info

    def action_masks(self) -> Array:
        return self.batch.arrays["action_mask"].astype(bool)

    @property
    def notes(self) -> list[str]:
        return self.batch.handle.notes

    def render(self) -> Any:
        return tuple(pictures_of(self.batch)) if self.render_mode else None

    def close_extras(self, **_: Any) -> None:
        if hasattr(self, "batch"):  # Gymnasium also closes one whose keywords were refused.
            self.batch.handle.destroy()
