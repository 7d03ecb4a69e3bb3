"""Trains sb3-contrib's MaskablePPO on setting 1, and scores it beside random play among the same leaves.

Usage: maskable_ppo.py [STEPS]. It needs `pip install '.[gymnasium]' sb3-contrib`, run in pct's source folder.
"""

import sys
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
import pct  # noqa: F401 (it registers the environment)
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import DummyVecEnv
from torch import Tensor, nn

LEAVES, PACKED, WIDTH = 50, 40, 32


def make_env() -> gymnasium.Env:
    env = gymnasium.make("pct/Packing-v0", setting=1, max_leaves=LEAVES, max_packed=PACKED)
    return gymnasium.wrappers.TransformReward(env, lambda share: 10 * share)


def perceptron(inputs: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, WIDTH), nn.ReLU(), nn.Linear(WIDTH, outputs))


class Pointer(BaseFeaturesExtractor):
    """Leaves come in no fixed order, so one small network scores each. The bin's summary follows the scores."""

    def __init__(self, space: gymnasium.Space) -> None:
        super().__init__(space, LEAVES + WIDTH)
        self.packed, self.box, self.leaf = perceptron(7, WIDTH), nn.Linear(4, WIDTH), nn.Linear(6, WIDTH)
        self.score = nn.Sequential(nn.ReLU(), perceptron(WIDTH, 1))

    def forward(self, seen: dict[str, Tensor]) -> Tensor:
        is_used = seen["packed"][..., 5:6] > 0
        summary = (self.packed(4 * seen["packed"] - 2) * is_used).sum(1) / 10 + self.box(seen["box"])
        scores = self.score(self.leaf(4 * seen["leaves"] - 2) + summary[:, None])
        return torch.cat([scores[..., 0], summary], 1)


class PointerPolicy(MaskableMultiInputActorCriticPolicy):
    def _build(self, schedule: Callable[[float], float]) -> None:
        super()._build(schedule)
        self.action_net.requires_grad_(False)  # It only passes the scores on.
        self.action_net.weight.copy_(torch.eye(LEAVES, LEAVES + WIDTH))


def score(choose: Callable[[dict[str, Any]], Any], episodes: int = 500) -> float:
    env, total = make_env(), 0.0
    for episode in range(episodes):
        (seen, info), has_ended = env.reset(seed=1000 if episode == 0 else None), False
        while not has_ended:
            seen, _, has_ended, _, info = env.step(choose(seen))
        total += info["utilization"]
    return total / episodes


def main() -> None:
    torch.set_num_threads(1)
    network = {"features_extractor_class": Pointer, "net_arch": {"pi": [], "vf": [64]}}
    settings = {"n_steps": 128, "batch_size": 256, "n_epochs": 3, "gamma": 1, "gae_lambda": 0.8, "learning_rate": 2e-3}
    model = MaskablePPO(PointerPolicy, DummyVecEnv([make_env] * 16), policy_kwargs=network, seed=0, **settings)
    model.learn(int(sys.argv[1]) if sys.argv[1:] else 300_000)
    rng = np.random.default_rng(0)
    at_random = score(lambda seen: rng.choice(np.flatnonzero(seen["action_mask"])))
    trained = score(lambda seen: model.predict(seen, action_masks=seen["action_mask"], deterministic=True)[0])
    print(f"Utilization over 500 episodes: random {at_random:.1%}, MaskablePPO {trained:.1%}")


if __name__ == "__main__":
    main()
