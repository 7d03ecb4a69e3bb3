import subprocess

import h5py
import pytest
import torch

from tests.learner.torch_acktr import Acktr
from tests.support import BUILD


def assert_close(found, expected, tolerance):
    """`found` is the product's flat array; each expected part is compared on its own scale."""
    parts = torch.tensor(found[()], dtype=torch.float64).split([part.numel() for part in expected])
    for number, (part, wanted) in enumerate(zip(parts, expected)):
        assert (part - wanted.flatten()).norm() <= tolerance * wanted.norm(), number


@pytest.mark.parametrize(
    "recipe, setting, envs, changes",
    [
        ("fast", 1, 24, ""),
        ("fast", 2, 9, "tied=0,scout=5"),
        ("paper", 3, 6, ""),
        ("paper", 2, 5, "width=21,hidden=13,embedding=7,fisher_every=2,entropy=0.1"),
        ("cartons", 1, 16, ""),
    ],
)
def test_updates_agree_with_pytorch(tmp_path, recipe, setting, envs, changes):
    words = [BUILD / "dump_updates", tmp_path / "updates.h5", recipe, setting, envs, 7, changes]
    subprocess.run(list(map(str, words)), check=True)
    file = h5py.File(tmp_path / "updates.h5")
    learner = Acktr(file, torch.float64)
    for update in range(7):
        ours, batch = file[f"update{update}"], learner.batch(update)
        log_probabilities, mask, values = learner.forward(batch)
        assert_close(ours["log_probabilities"], [log_probabilities[mask]], 1e-5)
        assert_close(ours["values"], [values], 1e-5)

        before = [weight.detach().clone() for weight in learner.weights.values()]
        assert_close(ours["gradient"], learner.update(batch), 2e-4)
        factors = [factor for pair in learner.factors.values() for factor in pair]
        counted = torch.cat([torch.ones_like(factor).triu().flatten() for factor in factors])
        assert_close((counted * learner.tensor(ours["factors"])).numpy(), [factor.triu() for factor in factors], 1e-4)
        after = learner.tensor(ours["weights"])
        step = torch.cat([(weight.detach() - old).flatten() for weight, old in zip(learner.weights.values(), before)])
        assert_close((after - torch.cat([old.flatten() for old in before])).numpy(), [step], 5e-3)

        # Each update starts from the product's weights, so that a ReLU near its kink does not fall two ways.
        for weight, part in zip(learner.weights.values(), after.split([old.numel() for old in before])):
            weight.data = part.view_as(weight).clone()
