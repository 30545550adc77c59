"""poxfit beside its peers, in one run. Exits with 1 if a target is missed.

pip install -r benchmarks/speed/requirements.txt
python benchmarks/speed [solves] [stochastic] [fits] [growth] [limits] [districts] [waits]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

PARTS = ("solves", "stochastic", "fits", "growth", "limits", "districts", "waits")


def run(part):
    """In a process of its own, with an empty cache. All but `waits` get one core."""
    cores = sorted(os.sched_getaffinity(0))[: 2 if part == "waits" else 1]
    print(f"\n{part}, on {len(cores)} of the cores", flush=True)
    with tempfile.TemporaryDirectory() as cache:
        return subprocess.run(
            [sys.executable, Path(__file__).with_name(f"{part}.py")],
            env=os.environ | {"POXFIT_CACHE": cache},
            preexec_fn=lambda: os.sched_setaffinity(0, cores),
        ).returncode


if set(sys.argv[1:]) - set(PARTS):
    sys.exit(__doc__)
sys.exit(max(map(run, sys.argv[1:] or PARTS)))
