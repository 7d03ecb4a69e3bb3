"""What comes in from the paper's program, what goes out to PyTorch, and agents from outside."""

import copy
import json
import os
import pickle

import gymnasium
import h5py
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from tests import support
from tests.launch.test_python import ID, pct
from tests.support import ROOT, pct_json, refusal

torch = pytest.importorskip("torch")
torch.set_num_threads(1)  # Other tests run beside these.
nn = torch.nn
LAYOUTS = pytest.mark.parametrize("zipped", [True, False])


def named(**parts):
    return nn.ModuleDict(parts)


def authors_network(node_inputs):
    """It has their names and shapes, and random weights that are large enough to tell the leaves apart."""
    torch.manual_seed(node_inputs)

    def embedding(inputs):
        return nn.Sequential(nn.Linear(inputs, 32), nn.LeakyReLU(), nn.Linear(32, 64))

    attention = named(**{f"W_{n}": nn.Linear(64, 64, bias=n == "out") for n in ("query", "key", "val", "out")})
    perceptron = nn.Sequential(nn.Linear(64, 128), nn.ReLU(), nn.Linear(128, 64))
    actor = named(
        init_internal_node_embed=embedding(node_inputs),
        init_leaf_node_embed=embedding(8),
        init_next_embed=embedding(6),
        embedder=named(layers=nn.ModuleList([nn.ModuleList([named(module=attention), named(module=perceptron)])])),
        project_node_embeddings=nn.Linear(64, 192, bias=False),
        project_fixed_context=nn.Linear(64, 64, bias=False),
    )
    network = named(actor=actor, critic=nn.Linear(64, 1)).requires_grad_(False)
    for weight in network.parameters():
        weight *= 1.7
    return network


def authors_logits(network, seen):
    """Their program's own observation of the state, which it scales by a tenth, and its forward pass."""
    actor, count = network["actor"], seen["action_mask"].sum()
    packed = torch.tensor(seen["packed"][: max((seen["packed"][:, 5] > 0).sum(), 1)]) * torch.tensor([1] * 6 + [0.1])
    leaves = torch.cat([torch.tensor(seen["leaves"][:count, :5]), torch.tensor([[1.0, 0, 0]] * count)], 1)
    box = torch.tensor([[seen["box"][3] / 10, 0, 0, *sorted(seen["box"][:3])]]).float()
    inner = actor["init_internal_node_embed"]
    h = torch.cat(
        [inner(packed[:, : inner[0].in_features]), actor["init_leaf_node_embed"](leaves), actor["init_next_embed"](box)]
    )
    w, perceptron = (part["module"] for part in actor["embedder"]["layers"][0])
    h = h + w["W_out"]((w["W_query"](h) @ w["W_key"](h).T / 8).softmax(1) @ w["W_val"](h))
    h = h + perceptron(h)
    keys = actor["project_node_embeddings"](h)[len(packed) : -1, :64]
    return 10 * torch.tanh(keys @ actor["project_fixed_context"](h.mean(0)) / 8)


def as_kfac_saves(state):
    """Its wrappers move each layer's weight into `module`, and its bias into a column of `add_bias`."""
    return {
        name.replace(".weight", ".module.weight").replace(".bias", ".add_bias._bias"): tensor[:, None]
        if name.endswith("bias")
        else tensor.T.contiguous().T
        for name, tensor in state.items()
    }


def states_of(env, policy):
    seen, _ = env.reset(seed=3)
    while seen["action_mask"].any():
        yield seen
        seen, *_ = env.step(int(policy.log_probabilities(env).argmax()))


@LAYOUTS
@pytest.mark.parametrize("setting, wrap", [(1, as_kfac_saves), (2, copy.copy), (3, as_kfac_saves)])
def test_the_authors_weights_give_their_logits(tmp_path, zipped, setting, wrap):
    network, source, model = authors_network(6 + (setting == 3)), tmp_path / "PCT.pt", tmp_path / "model.h5"
    torch.save(wrap(network.state_dict()), source, _use_new_zipfile_serialization=zipped)
    pct.import_model(source, model)
    env, policy, module = gymnasium.make(ID, setting=setting, scheme="ems"), pct.Policy(model), pct.torch.load(model)
    spreads = []
    for seen in states_of(env, policy):
        expected = authors_logits(network, seen)
        assert policy.log_probabilities(env)[: len(expected)] == pytest.approx(expected.log_softmax(0), abs=1e-4)
        assert module(seen)[: len(expected)].tolist() == pytest.approx(expected.tolist(), abs=1e-4)
        spreads.append(expected.max() - expected.min())
    assert len(spreads) > 5 and max(spreads) > 0.1
    assert pct_json("eval", "--setting", setting, "--model", model, "--episodes", 3)["boxes"] > 3
    assert "pct.import_model" in refusal("eval", "--setting", 1, "--model", source)
    with pytest.raises(pct.InputError, match="never overwritten"):
        pct.import_model(source, model)


@LAYOUTS
@pytest.mark.parametrize(
    "form", [np.ndarray.tolist, np.asfortranarray, torch.tensor, list, lambda a: [[tuple(b) for b in e] for e in a]]
)
def test_the_authors_test_sets_play_as_a_file_does(tmp_path, zipped, form):
    boxes = np.random.default_rng(0).integers(1, 6, (3, 50, 4)) / [1, 1, 1, 5]
    torch.save(form(boxes), tmp_path / "set.pt", _use_new_zipfile_serialization=zipped)
    episodes = pct.read_episodes(tmp_path / "set.pt", tmp_path / "set.csv")
    assert np.array_equal(episodes, boxes)
    first = gymnasium.make(ID, setting=3, items=episodes).reset(options={"episode": 2})[0]["box"]
    assert first == pytest.approx(boxes[2, 0] / [10, 10, 10, 1])
    assert pct_json("eval", "--setting", 3, "--items", tmp_path / "set.csv")["episodes"] == 3
    assert "pct.read_episodes" in refusal("eval", "--setting", 3, "--items", tmp_path / "set.pt")


class MakesAFolder:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


@LAYOUTS
def test_a_file_with_code_or_damage_is_refused(tmp_path, zipped):
    path = tmp_path / "bad.pt"
    torch.save([MakesAFolder(tmp_path / "made")], path, _use_new_zipfile_serialization=zipped)
    with pytest.raises(pct.InputError, match="holds code"):
        pct.read_episodes(path)
    assert not (tmp_path / "made").exists()
    torch.save(nn.Linear(99, 99).state_dict(), path, _use_new_zipfile_serialization=zipped)
    with pytest.raises(pct.InputError, match="lacks actor"):
        pct.import_model(path, tmp_path / "model.h5")
    for content in (path.read_bytes()[:-2000], b"", b"length,width\n", pickle.dumps([1])):
        path.write_bytes(content)
        with pytest.raises(pct.InputError, match="cannot be read"):
            pct.import_model(path, tmp_path / "model.h5")


@pytest.mark.parametrize(
    "problem, recipe",
    [({"setting": 1}, None), ({"setting": 3}, None), ({"bin": "trolley"}, "paper"), ({"setting": 2}, "no-internal")],
)
def test_a_module_gives_the_models_own_probabilities(tmp_path, problem, recipe):
    model = ROOT / "results/runs/paper/training-paper-1.h5"
    if recipe:
        flags = [f"--{key}={value}" for key, value in problem.items()]
        support.pct("train", *flags, "--recipe", recipe, "--envs", 4, "--steps", 600, "--out", model := tmp_path)
    env, policy, module = gymnasium.make(ID, **problem), pct.Policy(model), pct.torch.load(model)
    # Long training makes the sums large, and either side is then 0.0005 from the same sums in double precision.
    states, rounding = [], 1e-4 if recipe else 2e-3
    for seen in states_of(env, policy):
        expected = policy.log_probabilities(env).tolist()
        assert module(seen).log_softmax(0).tolist() == pytest.approx(expected, abs=rounding)
        states.append(seen)
    logits = module({key: np.stack([seen[key] for seen in states]) for key in states[0]})
    assert torch.allclose(logits[-1], module(states[-1]), atol=rounding)
    logits.log_softmax(1)[:, 0].sum().backward()
    assert module.weights["leaf_hidden"].grad.isfinite().all()
    with pytest.raises(pct.InputError, match="--recipe paper"):
        pct.torch.load("general")


def test_an_agent_is_scored_on_the_episodes_of_eval_and_joins_the_tables(tmp_path):
    model, flags = ROOT / "results/runs/paper/training-paper-1.h5", {"setting": 1, "episodes": 20, "seed": 4}
    words = [f"--{key}={value}" for key, value in flags.items()]
    own = pct_json("eval", *words, "--model", model, "--leaves", "all", "--out", tmp_path / "own.h5")
    out = tmp_path / "new/agent.h5"
    found = pct.evaluate(pct.torch.load(model), **flags, scheme="ems", max_leaves=300, label="Mine/torch", out=out)
    assert found.utilization == pytest.approx(own["utilization"], abs=0.01) and len(found.episodes) == 20
    [cell] = pct.load_results(out, tables=True)
    assert (cell["table"], cell["row"], cell["utilization"]) == ("Mine", "torch", pytest.approx(found.utilization))
    assert len(json.loads(support.pct("report", tmp_path / "own.h5", out, "--compare", "--format", "json").stdout)) == 1
    assert pct.evaluate(lambda seen: 0, **flags).utilization < found.utilization
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(pct.InputError, match="not overwritten"):
        pct.evaluate(lambda seen: 0, **flags, out=tmp_path / "notes")


OPTIONS = [{"scheme": "cp"}, {"buffer": 3}, {"preview": 4, "observation": "heightmap"}, {"objective": "isle"}]


@pytest.mark.parametrize("option", OPTIONS)
def test_each_option_passes_the_checker_and_a_copy_goes_its_own_way(option):
    check_env(gymnasium.make(ID, setting=1, render_mode="rgb_array", **option).unwrapped)
    env, policy = gymnasium.make(ID, setting=1, **option), pct.Policy("greedy", effort=0)

    def play(env, steps=99):
        rewards = []
        while len(rewards) < steps and env.unwrapped.action_masks().any():
            rewards.append(env.step(policy.act(env))[1])
        return rewards

    env.reset(seed=1)
    play(env, 2)
    twin = copy.deepcopy(env)
    rest = play(env)
    env.close()
    assert len(rest) > 2 and play(twin) == rest


@pytest.mark.parametrize("view", ["buffer", "preview"])
def test_a_policy_scores_in_the_environment_as_in_eval(tmp_path, view):
    pct_json("eval", "--setting", 1, f"--{view}", 3, "--episodes", 2, "--out", tmp_path / "own.h5")
    env, policy = gymnasium.make(ID, setting=1, **{view: 3}), pct.Policy()
    for episode, expected in enumerate(h5py.File(tmp_path / "own.h5")["episodes/utilization"]):
        (seen, info), taken = env.reset(seed=0, options={"episode": episode}), set()
        while not info:
            action = policy.act(env)
            box, leaf = seen["leaf_boxes"][action] if view == "buffer" else 0, seen["leaves"][action]
            assert sorted(leaf[3:] - leaf[:3]) == pytest.approx(sorted(seen["sight"][box, :3]), abs=1e-6)
            taken.add(box)
            seen, *_, info = env.step(action)
        assert info["utilization"] == expected and len(taken) == (3 if view == "buffer" else 1)


def test_a_scheme_gives_its_own_leaves():
    counts = [
        gymnasium.make(ID, setting=1, scheme=s, max_leaves=999).reset(seed=0)[0]["action_mask"].sum()
        for s in ("cp", "EMS", "fc")
    ]
    assert counts[0] <= 2 < counts[1] <= 8 < 36 <= counts[2]


def test_categories_follow_their_boxes_and_a_picture_shows_the_boxes():
    env = gymnasium.make(ID, setting=1, objective="isle", render_mode="rgb_array")
    seen, came, colours = env.reset(seed=0)[0], [], []
    for _ in range(9):
        colours.append(len(np.unique(env.render().reshape(-1, 3), axis=0)))
        came.append(seen["sight_categories"][0])
        seen, *_ = env.step(0)
    assert seen["packed_categories"][:10].tolist() == [*came, 0] and 1 < len(set(came)) == max(came) <= 4
    assert colours[:2] == [4, 7]  # The ground, and three faces of the floor and of each box.


@pytest.mark.parametrize("setting, least", [(1, 0.75), (2, 0.855)])
def test_the_papers_method_is_shipped(setting, least):
    result = pct_json("eval", "--setting", setting, "--policy", f"paper-{setting}", "--episodes", 300)
    assert result["player"] == f"paper-{setting}" and result["utilization"] > least
