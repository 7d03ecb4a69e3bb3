#!/usr/bin/env python3
"""Tunes the shortlist score's weights for greedy play on made-up problems, by an evolution strategy.

Prints, after each round, a value for `pct train --set`. Each pair of opposite trials plays the same episodes, so
their difference is mostly the weights' doing.
"""

import argparse
import json
import random
import subprocess

TERMS = ("trapped", "contact", "wall", "roughness", "level", "support", "top", "flush", "sliver", "snug")
START = (-1.5, 1.6, 0.25, -2.6, -0.55, 0.85, -1.35, 0.0, 0.0, 0.0)
SPREAD = (0.7, 0.4, 0.25, 0.8, 0.8, 0.5, 0.4, 0.4, 0.4, 0.25)


def assignments(weights: dict[str, float]) -> str:
    return ",".join(f"{name}={value:.2f}" for name, value in weights.items())


def strict_weights(pct: str, model: str) -> dict[str, float]:
    lines = subprocess.run([pct, "info", model], capture_output=True, check=True, text=True).stdout.splitlines()
    return {line.split()[0]: float(line.split()[1]) for line in lines if line.startswith("  strict_")}


def utilization(command: list[str], weights: dict[str, float], episodes: int, seed: int) -> float:
    command = [*command, "--json", "--episodes", str(episodes), "--seed", str(seed), "--set", assignments(weights)]
    return float(json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["utilization"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pct", help="the program")
    parser.add_argument("--rounds", type=int, default=30)
    parser.add_argument("--pairs", type=int, default=40)
    parser.add_argument("--episodes", type=int, default=60)
    parser.add_argument("--model", help="tune only this model's strict weights, for a pallet with 70%% support")
    args = parser.parse_args()

    rng = random.Random(0)
    weights = {f"score_{term}": value for term, value in zip(TERMS, START)} | {f"strict_{term}": 0.0 for term in TERMS}
    spreads = dict(zip(weights, SPREAD + tuple(3 * spread for spread in SPREAD)))
    command = [args.pct, "eval", "--general", "--policy", "greedy"]
    if args.model:
        weights = strict_weights(args.pct, args.model)
        command[2:] = ["--bin", "1200x800x1800", "--tolerance", "10", "--min-support", "0.7", "--model", args.model]
    for number in range(args.rounds):
        gradient = dict.fromkeys(weights, 0.0)
        for pair in range(args.pairs):
            step = {name: rng.gauss(0, 1) for name in weights}
            seed = 1000 + number * args.pairs + pair
            trials = [{n: w + sign * spreads[n] * step[n] for n, w in weights.items()} for sign in (1, -1)]
            up, down = (utilization(command, trial, args.episodes, seed) for trial in trials)
            for name in weights:
                gradient[name] += (up - down) * step[name] / args.pairs
        rate = 40 * (1 - number / args.rounds)
        weights = {name: value + rate * spreads[name] * gradient[name] for name, value in weights.items()}
        print(assignments(weights), flush=True)


if __name__ == "__main__":
    main()
