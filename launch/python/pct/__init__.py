"""pct decides where each box goes, so that bins and pallets end up full and stand.

Keywords are the flags of the `pct` command, with underscores. If Gymnasium is installed, importing this registers
`pct/Packing-v0`.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from .batch import Policy
from .episodes import read_episodes
from .evaluation import Evaluation, evaluate
from .layers import import_model
from .native import Diverted, Error, InputError, NoPlace, Unsafe, library
from .packer import Packer
from .plans import Plan, Verdict, check, pack
from .program import load_results

__all__ = [
    "Diverted",
    "Error",
    "Evaluation",
    "InputError",
    "NoPlace",
    "Packer",
    "Plan",
    "Policy",
    "Unsafe",
    "Verdict",
    "check",
    "evaluate",
    "import_model",
    "load_results",
    "pack",
    "read_episodes",
]
__version__: str = library.pct_version().decode()

if find_spec("gymnasium"):
    import gymnasium

    gymnasium.register("pct/Packing-v0", "pct.envs:PackingEnv", vector_entry_point="pct.envs:PackingVectorEnv")


def __getattr__(name: str) -> ModuleType:
    """Only `pct.torch` needs PyTorch, so it is imported when it is first used."""
    if name != "torch":
        raise AttributeError(f"module 'pct' has no attribute {name!r}")
    return import_module("pct.torch")
