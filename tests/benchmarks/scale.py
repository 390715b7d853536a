"""Time and memory for `solve` to prove a gap of 1% on large generated instances, each in its own process."""

import itertools
import json
import sys
import time

from common import compile_first, run_json

SHAPES = [
    (100_000, 200, 20),
    (1_000_000, 200, 20),
    (100_000, 2_000, 20),
    (100_000, 200, 200),
    (1_000_000, 1_000, 20),
]
WITH_MATERIALS = 100_000, 200, 50  # Jobs, machines and materials, with release times, to a gap of 5%.


def solve_one(jobs, machines, supplies, psi, seed):
    from ums_nb import solve
    from ums_nb.book.examples import generate, generate_with_materials

    has_materials = (jobs, machines, supplies) == WITH_MATERIALS
    instance = (generate_with_materials if has_materials else generate)(jobs, machines, supplies, psi, seed=seed)
    started = time.monotonic()
    result = solve(instance, gap=0.05 if has_materials else 0.01, time_limit=60)
    print(json.dumps({"gap": result.gap, "solving": time.monotonic() - started}))


def main():
    compile_first()
    for shape in *SHAPES, WITH_MATERIALS:
        runs = [run_json(sys.executable, __file__, *shape, *kind) for kind in itertools.product((1, 0), range(4))]
        gap, seconds, memory = (max(run[key] for run in runs) for key in ("gap", "solving", "megabytes"))
        print(f"{shape}: worst of 8: gap {gap:.2%}, {seconds:.1f} s, {memory:.0f} MB", flush=True)


if __name__ == "__main__":
    solve_one(*map(int, sys.argv[1:])) if sys.argv[1:] else main()
