"""pct decides where each box goes, so that bins and pallets end up full and stand.

Keywords are the flags of the `pct` command, with underscores. If Gymnasium is installed, importing this registers
`pct/Packing-v0`.
"""

from importlib.util import find_spec

from .batch import Policy
from .native import Diverted, Error, InputError, NoPlace, Unsafe, library
from .packer import Packer
from .program import Plan, load_results, pack

__all__ = ["Diverted", "Error", "InputError", "NoPlace", "Packer", "Plan", "Policy", "Unsafe", "load_results", "pack"]
__version__: str = library.pct_version().decode()

if find_spec("gymnasium"):
    import gymnasium

    gymnasium.register("pct/Packing-v0", "pct.envs:PackingEnv", vector_entry_point="pct.envs:PackingVectorEnv")
