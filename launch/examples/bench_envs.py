"""Steps a second of 64 environments under a random NumPy agent, beside `pct eval --policy random` on one thread.

Usage: bench_envs.py [SETTING]
"""

import json
import sys
import time

import gymnasium
import numpy as np
from pct.program import run


def rate_in_python(setting: int, steps: int = 1000) -> float:
    """Of boxes placed: a step that only starts an episode does not count."""
    envs, rng = gymnasium.make_vec("pct/Packing-v0", num_envs=64, setting=setting), np.random.default_rng(0)
    observation, _ = envs.reset(seed=0)
    placed, start = 0, time.perf_counter()
    for _ in range(steps):
        mask = observation["action_mask"]
        observation, rewards, *_ = envs.step((rng.random(mask.shape, np.float32) + mask).argmax(axis=1))
        placed += np.count_nonzero(rewards)
    return placed / (time.perf_counter() - start)


def rate_in_c(setting: int) -> float:
    result = json.loads(
        run(["eval", f"--setting={setting}", "--policy=random", "--threads=1", "--episodes=4000", "--json"])
    )
    return float(1e6 / result["microseconds_per_box"])


if __name__ == "__main__":
    chosen = int(sys.argv[1]) if sys.argv[1:] else 1
    ours, theirs = np.median([(rate_in_python(chosen), rate_in_c(chosen)) for _ in range(3)], axis=0)
    print(f"Gymnasium {ours:.0f} steps a second, pct eval {theirs:.0f}: {ours / theirs:.0%}")
