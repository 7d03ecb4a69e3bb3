"""Times an update of the fast recipe in pct and in the PyTorch version, side by side, each on one thread.

Run from the top of the checkout, after tests/run.sh:  build/venv/bin/python -m tests.learner.bench_torch
"""

import statistics
import subprocess
import tempfile
import time

import h5py
import torch

from tests.learner.torch_acktr import Acktr
from tests.support import BUILD, pct_json


def main() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    with tempfile.NamedTemporaryFile(suffix=".h5") as dump:
        subprocess.run([BUILD / "dump_updates", dump.name, "fast", "1", "64", "30", ""], check=True)
        learner = Acktr(h5py.File(dump.name), torch.float32)
        batches = [learner.batch(update) for update in range(10, 30)]
    learner.updates = 200  # Each round of 20 then has one eigendecomposition, as most of a run does.
    rounds = []
    for _ in range(4):
        start = time.perf_counter()
        for batch in batches:
            learner.update(batch)
        rounds.append(1e3 * (time.perf_counter() - start) / len(batches))
    theirs = statistics.median(rounds[1:])
    ours = pct_json("bench", "training", "--threads", 1, "--device", "cpu", "--steps", "100k")["update_ms"]
    print(
        f"an update takes {ours:.1f} ms in pct and {theirs:.1f} ms in PyTorch {torch.__version__}: {theirs / ours:.1f}x"
    )


if __name__ == "__main__":
    main()
