"""How long `ums demo` and a first hard run take, beside another checkout if one is given: start_up.py [CHECKOUT]"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import references

HARD = "n80-m8-k5-squares"
ROUNDS = 3  # Each starts with an empty cache,
LATER_RUNS = 5  # and then runs so many more times.


def seconds_for(arguments, checkout, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    started = time.monotonic()
    subprocess.run(
        [sys.executable, "-m", "ums_nb", *arguments], cwd=checkout, env=environment, capture_output=True, check=True
    )
    return time.monotonic() - started


def main():
    checkouts = [Path(__file__).parents[2], *map(Path, sys.argv[1:])]
    first, later, hard = ({checkout: [] for checkout in checkouts} for _ in range(3))
    for checkout in checkouts * ROUNDS:
        with tempfile.TemporaryDirectory() as cache:
            first[checkout].append(seconds_for(["demo"], checkout, cache))
            later[checkout] += [seconds_for(["demo"], checkout, cache) for _ in range(LATER_RUNS)]
            [path] = (path for path in references("materials", cache) if path.stem == HARD)
            hard[checkout].append(seconds_for(["solve", path, "--gap", "0", "--time-limit", "5"], checkout, cache))
    for name, runs in ("first demo", first), ("later demos", later), ("first hard run", hard):
        ours, *others = map(statistics.median, runs.values())
        print(f"{name}: {ours:.2f} s", *(f"against {other:.2f} s, a ratio of {ours / other:.2f}" for other in others))


if __name__ == "__main__":
    main()
