"""The shape of the source."""

import re
from graphlib import TopologicalSorter

from tests.support import ROOT


def includes():
    """From each module, which is a header and its source, to the others that it includes."""
    found = {}
    for folder in ("actor", "common", "launch", "learner", "results"):
        for path in (ROOT / folder).rglob("*.[ch]"):
            module = str(path.relative_to(ROOT).with_suffix(""))
            found.setdefault(module, set()).update(set(re.findall(r'#include "(.*)\.h"', path.read_text())) - {module})
    return found


def test_includes_go_in_no_circle():
    assert len(list(TopologicalSorter(includes()).static_order())) > 100


def test_only_the_two_ends_of_the_link_see_protobuf():
    doors = ("proto/", "common/wire/codec", "common/wire/rollout")
    seeing = {module for module, used in includes().items() if any(name.startswith(doors) for name in used)}
    seeing = {module for module in seeing if not module.startswith("common/wire/")}
    assert seeing == {"actor/rollout/actor", "learner/actor_pool", "learner/events"}
