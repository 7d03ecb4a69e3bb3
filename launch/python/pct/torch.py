"""A trained pointer as a module of PyTorch."""

import math
import os
from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import leaky_relu, pad, relu

from .batch import source_of
from .layers import Layers
from .native import InputError


class Pointer(nn.Module):
    """Takes an observation of `pct/Packing-v0`, or a batch of them. Gives each leaf's logit; a masked one has minus
    infinity. `weights` are those of the model's file."""

    def __init__(self, layers: Layers) -> None:
        super().__init__()
        self.weights = nn.ParameterDict({name: torch.tensor(matrix) for name, matrix in layers.matrices.items()})
        self.descriptors, self.blocks = layers.setting("descriptors"), int(layers.setting("blocks"))
        self.is_benchmark = layers.setting("setting") != "0"
        self.bin = [float(layers.setting(f"bin_{side}")) for side in ("length", "width", "height")]

    def layer(self, name: str, x: Tensor) -> Tensor:
        """A tied recipe lacks some layers."""
        if name not in self.weights:
            return x
        weight = self.weights[name]
        return x @ weight if len(weight) == x.shape[-1] else x @ weight[:-1] + weight[-1]

    def describe(self, packed: Tensor, leaves: Tensor, box: Tensor) -> tuple[list[Tensor], Tensor]:
        """The rows that the network sees, of its three kinds, and which of the first kind count."""
        is_there = packed[..., 5] > 0
        scale = max(self.bin) / packed.new_tensor(self.bin)
        corners, leaves, sides = packed[..., :6] * scale.repeat(2), leaves * scale.repeat(2), box[..., :3] * scale
        densities, own = packed[..., 6:], box[..., 3:]
        if self.descriptors == "published":
            is_there = is_there | (torch.arange(packed.shape[-2], device=packed.device) == 0)
            leaves = pad(pad(leaves[..., :5], (0, 1), value=1), (0, 1))
            densities, own, sides = densities / self.bin[0], own / self.bin[0], sides.sort().values
        else:
            if self.is_benchmark:  # The observation has true densities there, and the network relative ones.
                mean = (densities.sum(-2, keepdim=True) + own) / (is_there.sum(-1)[..., None, None] + 1) + 1e-30
                densities, own = densities / (densities + mean), own / (own + mean)
            leaves = torch.cat([leaves, own.expand(*leaves.shape[:-1], 1)], -1)
        rows = [torch.cat([corners, densities], -1), leaves, torch.cat([sides, own], -1)]
        return rows, is_there & (self.descriptors != "leaves-alone")

    def forward(self, observation: Mapping[str, Any]) -> Tensor:
        like = self.weights["box_hidden"]
        packed, leaves, box, mask = (
            torch.as_tensor(observation[key]).to(like) for key in ("packed", "leaves", "box", "action_mask")
        )
        rows, is_packed = self.describe(packed, leaves, box[..., None, :])
        counts = torch.cat([is_packed, mask > 0, torch.ones_like(is_packed[..., :1])], -1)
        kinds = zip(("context", "leaf", "box"), rows)
        h = torch.cat([self.layer(f"{k}_output", leaky_relu(self.layer(f"{k}_hidden", x))) for k, x in kinds], -2)
        root = math.sqrt(h.shape[-1])
        for block in (f"block{number + 1}" for number in range(self.blocks)):
            query, key, value = (self.layer(f"{block}_{part}", h) for part in ("query", "key", "value"))
            scores = (query @ key.transpose(-1, -2) / root).masked_fill(~counts[..., None, :], -math.inf)
            h = h + self.layer(f"{block}_output", scores.softmax(-1) @ value)
            h = h + self.layer(f"{block}_contract", relu(self.layer(f"{block}_expand", h)))
        mean = (h * counts[..., None]).sum(-2, keepdim=True) / counts.sum(-1)[..., None, None]
        dots = (self.layer("pointer_query", mean) * self.layer("pointer_key", h[..., packed.shape[-2] : -1, :])).sum(-1)
        return (10 * torch.tanh(dots / root)).masked_fill(mask == 0, -math.inf)


def load(model: str | os.PathLike[str]) -> Pointer:
    """Takes a model of the recipes `paper`, `pointnet` or `no-internal`, or one from `pct.import_model`."""
    path, name = source_of(model)
    layers = Layers(model=path, policy=name)
    sees_corners = layers.setting("descriptors") in ("corners", "leaves-alone", "published")
    is_plain = float(layers.setting("prior")) == 0 and layers.setting("objective") == "none"
    if not (
        sees_corners
        and is_plain
        and layers.setting("architecture") == "attention"
        and layers.setting("bin_length") != "0"
    ):
        raise InputError(f"{model} sees more than the environment shows; train with --recipe paper in one bin")
    return Pointer(layers)
