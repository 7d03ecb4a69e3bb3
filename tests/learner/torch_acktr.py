"""The network and ACKTR in PyTorch, written from their description in docs/learning.md: padded batches and autograd,
where the product has ragged batches and a backward pass of its own."""

import math
from dataclasses import dataclass
from typing import Any

import h5py
import torch
from torch import Tensor
from torch.nn.functional import leaky_relu, relu

KINDS = ("context", "leaf", "box")
BLOCK = ("query", "key", "value", "output", "expand", "contract")


@dataclass
class Batch:
    """States are listed environment by environment, rollout + 1 of each."""

    features: list[Tensor]  # For each kind, one row a node.
    counts: Tensor  # [states, kinds]
    priors: Tensor
    # [environments, rollout, 9]: action, its log-probability, reward, end, in Fisher, uniform, normal, rival, lead
    steps: Tensor
    progress: float

    def states(self, chosen: Tensor) -> "Batch":
        rows = [chosen.repeat_interleave(self.counts[:, kind]) for kind in range(3)]
        features = [f[r] for f, r in zip(self.features, rows)]
        return Batch(features, self.counts[chosen], self.priors[rows[1]], self.steps, self.progress)


def padded(rows: Tensor, counts: Tensor) -> tuple[Tensor, Tensor]:
    mask = torch.arange(int(counts.max())) < counts[:, None]
    table = rows.new_zeros(*mask.shape, *rows.shape[1:])
    table[mask] = rows
    return table, mask


class Acktr:
    def __init__(self, file: h5py.File, dtype: torch.dtype) -> None:
        self.file, self.dtype = file, dtype
        self.recipe: dict[str, Any] = dict(file["recipe"].attrs)
        names = [f"{kind}_{part}" for kind in KINDS for part in ("hidden", "output")]
        names += [f"block{i + 1}_{part}" for i in range(self.recipe["blocks"]) for part in BLOCK]
        names += ["pointer_query", "pointer_key", "critic_hidden", "critic_output", "scout_hidden", "scout_output"]
        stored = file["weights"]
        self.weights = {n: self.tensor(stored[n]).requires_grad_() for n in names if n in stored}
        self.momentum = {name: torch.zeros_like(weight) for name, weight in self.weights.items()}
        self.factors: dict[str, list[Tensor]] = {}
        self.bases: dict[str, list[tuple[Tensor, Tensor]]] = {}
        self.tape: dict[str, tuple[Tensor, Tensor]] = {}
        self.updates = 0

    def tensor(self, dataset: h5py.Dataset) -> Tensor:
        return torch.tensor(dataset[()], dtype=self.dtype)

    def batch(self, update: int) -> Batch:
        group = self.file[f"update{update}"]
        widths = self.file["weights"].attrs
        features = [self.tensor(group[kind]).view(-1, widths[f"{kind}_features"])[:, :-1] for kind in KINDS]
        steps = self.tensor(group["steps"]).view(self.recipe["envs"], self.recipe["rollout"], -1)
        counts = self.tensor(group["counts"]).long().view(-1, 3)
        return Batch(features, counts, self.tensor(group["priors"]), steps, float(group["progress"][0]))

    def linear(self, name: str, x: Tensor) -> Tensor:
        if name not in self.weights:
            return x
        weight = self.weights[name]
        y = x @ weight if len(weight) == x.shape[1] else torch.addmm(weight[-1], x, weight[:-1])
        self.tape[name] = (x, y)
        return y

    def own_columns(self, kind: str, features: Tensor) -> Tensor:
        return features[:, : len(self.weights[f"{kind}_hidden"]) - 1]

    def scout(self, batch: Batch) -> Tensor:
        """Padded log-probabilities of the scout's own choice."""
        glances = batch.features[1][:, len(self.weights["leaf_hidden"]) :]
        advice = self.linear("scout_output", leaky_relu(self.linear("scout_hidden", glances), 0.01))
        logits, mask = padded(advice[:, 0] + batch.priors, batch.counts[:, 1])
        return logits.masked_fill(~mask, -1e30).log_softmax(1)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
        """Padded log-probabilities, their mask, and values."""
        sizes, root = batch.counts.sum(1), math.sqrt(self.recipe["width"])
        embedded = [
            self.linear(f"{kind}_output", leaky_relu(self.linear(f"{kind}_hidden", self.own_columns(kind, rows)), 0.01))
            for kind, rows in zip(KINDS, batch.features)
        ]
        owners = [torch.arange(len(sizes)).repeat_interleave(batch.counts[:, kind]) for kind in range(3)]
        keys, order = torch.cat([3 * owner + kind for kind, owner in enumerate(owners)]).sort(stable=True)
        h = torch.cat(embedded)[order]
        for block in (f"block{i + 1}" for i in range(self.recipe["blocks"])):
            (q, mask), (k, _), (v, _) = (padded(self.linear(f"{block}_{part}", h), sizes) for part in BLOCK[:3])
            scores = (q @ k.transpose(1, 2) / root).masked_fill(~mask[:, None], -1e30)
            h = h + self.linear(f"{block}_output", (scores.softmax(2) @ v)[mask])
            h = h + self.linear(f"{block}_contract", relu(self.linear(f"{block}_expand", h)))
        mean = h.new_zeros(len(sizes), h.shape[1]).index_add(0, keys.div(3, rounding_mode="floor"), h) / sizes[:, None]
        dots = (self.linear("pointer_query", mean)[owners[1]] * self.linear("pointer_key", h[keys % 3 == 1])).sum(1)
        logits, mask = padded(10 * torch.tanh(dots / root) + batch.priors, batch.counts[:, 1])
        if self.recipe["deep_critic"]:
            mean = leaky_relu(self.linear("critic_hidden", torch.cat([h[keys % 3 == 2], mean], 1)), 0.01)
        return logits.masked_fill(~mask, -1e30).log_softmax(1), mask, self.linear("critic_output", mean)[:, 0]

    def gradients(self, batch: Batch, left: float) -> list[Tensor]:
        envs, rollout = batch.steps.shape[:2]
        action, behaviour, reward, ended = batch.steps.unbind(2)[:4]
        log_p, _, values = self.forward(batch)
        log_p, values = log_p.view(envs, rollout + 1, -1)[:, :-1], values.view(envs, -1)
        taken = log_p.gather(2, action.long()[..., None])[..., 0]
        with torch.no_grad():
            advantage = torch.zeros_like(values)
            for t in reversed(range(rollout)):
                future = (1 - ended[:, t]) * (values[:, t + 1] + self.recipe["lambda"] * advantage[:, t + 1])
                ratio = (taken[:, t] - behaviour[:, t]).exp().clamp(max=1)
                advantage[:, t] = ratio * (reward[:, t] + self.recipe["discount"] * future - values[:, t])
            returns = (values + advantage)[:, :-1]
        entropy = -(log_p.exp() * log_p).sum(2)
        rival, lead = batch.steps.unbind(2)[7:]
        loss = (returns - values[:, :-1]) ** 2 - self.recipe["entropy"] * left * entropy
        loss -= self.recipe["advantage_weight"] * advantage[:, :-1] * taken
        loss -= lead * (taken - log_p.gather(2, rival.long()[..., None])[..., 0])
        if self.recipe["scout"]:
            loss -= (log_p.exp().detach() * self.scout(batch).view(envs, rollout + 1, -1)[:, :-1]).sum(2)
        return list(torch.autograd.grad(loss.mean(), list(self.weights.values())))

    def observe_fisher(self, batch: Batch) -> None:
        chosen = batch.steps[..., 4] > 0
        uniform, normal = batch.steps[chosen][:, 5:7].unbind(1)
        part = batch.states(torch.cat([chosen, chosen[:, :1] & False], 1).flatten())
        policy, mask, values = self.forward(part)
        loss = ((values - (values.detach() + normal)) ** 2).sum()
        for log_p in [policy, self.scout(part)] if self.recipe["scout"] else [policy]:
            drawn = torch.minimum((log_p.exp().cumsum(1) <= uniform[:, None]).sum(1), mask.sum(1) - 1)
            loss -= log_p.gather(1, drawn[:, None]).sum()
        derivatives = torch.autograd.grad(loss, [self.tape[name][1] for name in self.weights])
        for (name, weight), g in zip(self.weights.items(), derivatives):
            a = self.tape[name][0].detach()
            a = a if len(weight) == a.shape[1] else torch.cat([a, a.new_ones(len(a), 1)], 1)
            fresh = [a.T @ a / len(values), g.T @ g / len(values)]
            self.factors[name] = [0.99 * old + 0.01 * new for old, new in zip(self.factors.get(name, fresh), fresh)]

    def precondition(self, name: str, gradient: Tensor) -> Tensor:
        (d_a, q_a), (d_g, q_g) = self.bases[name]
        curvature = torch.outer(d_a * (d_a >= 1e-6), d_g * (d_g >= 1e-6))
        return q_a @ ((q_a.T @ gradient @ q_g) / (curvature + self.recipe["damping"])) @ q_g.T

    def update(self, batch: Batch) -> list[Tensor]:
        """Returns the gradients, before any clipping."""
        recipe = self.recipe
        left = 1 - batch.progress if recipe["anneal"] else 1
        gradients = self.gradients(batch, left)
        self.observe_fisher(batch)
        if not self.bases or self.updates % recipe["eigen_every_early" if self.updates < 200 else "eigen_every"] == 0:
            self.bases = {name: [torch.linalg.eigh(f) for f in pair] for name, pair in self.factors.items()}
        with torch.no_grad():
            norm = math.sqrt(sum(float((g * g).sum()) for g in gradients))
            clipped = [g * min(1, recipe["clip"] / norm) for g in gradients] if recipe["clip"] else gradients
            directions = [self.precondition(name, g) for name, g in zip(self.weights, clipped)]
            kl = recipe["kl"] * left**2
            rate = 0.25 * math.sqrt(kl / 0.001)
            scale = min(1, math.sqrt(kl / (rate**2 * sum(float((d * g).sum()) for d, g in zip(directions, clipped)))))
            for (name, weight), direction in zip(self.weights.items(), directions):
                self.momentum[name] = recipe["momentum"] * self.momentum[name] + scale * direction
                weight -= rate * (1 - recipe["momentum"]) * self.momentum[name]
        self.updates += 1
        return gradients
