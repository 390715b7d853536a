"""No kernel reads or writes outside its arrays, which compiled code does not check by itself."""

import math
import os
import random
import subprocess
import sys
from dataclasses import replace

import pytest
from conftest import ROOT
from counted import searched
from helpers import FAULTS

from ums_nb import Instance, read, solve
from ums_nb.book.examples import generate_shop
from ums_nb.shop.bounds import fluid_relaxation, machine_schedules
from ums_nb.shop.exact import branch_and_bound
from ums_nb.shop.heuristics import sequence_annealing
from ums_nb.shop.model import decoding


def extreme_instance(seed):
    rng = random.Random(seed)
    time, speed, spread = 10.0 ** rng.randint(-60, 60), 10.0 ** rng.randint(-30, 30), rng.choice([1, 3, 12])
    jobs = rng.choice([8, 16, 40, 150])
    sizes = [time * speed * 10 ** rng.uniform(-spread, 0) for _ in range(jobs)]
    speeds = [speed * 10 ** -rng.choice([0, 0.3, spread]) for _ in range(rng.randint(2, 8))]
    demands = [rng.randint(0, 10 ** rng.choice([1, 20])) for _ in sizes]
    supplies = [(time * rng.choice([0, 1e-9, 1, 3]) * rng.random(), sum(demands) // 3 + 1) for _ in range(3)]
    releases = [time * rng.random() for _ in sizes] if seed % 3 == 0 else None
    goal = rng.choice([0, 1e-12, 0.5, 1]), rng.choice([1.01, 2, 3])
    return Instance(sizes, demands, speeds, supplies, *goal, releases=releases)


def search_extremes(seeds):
    for instance in read(FAULTS / "huge-loads.json"), *map(extreme_instance, range(seeds)):
        incumbent = searched(instance, 250_000)
        assert incumbent.bound <= incumbent.value < math.inf


def search_shops(seeds):
    for seed in range(seeds):
        jobs, rules = [5, 14, 60][seed % 3], ["ebsd", "ubsd"][seed % 2]
        floor = generate_shop(jobs, 1 + seed % 4, rules + "fcp", psi=seed // 3 % 3 / 2, seed=seed)
        assert solve(floor, gap=0, time_limit=0.2, due_first=seed % 5 < 2).lower_bound < math.inf
        shop = generate_shop(jobs, 1 + seed % 4, rules, materials=seed % 4, psi=seed // 3 % 3 / 2, seed=seed)
        scale = [1, 1e-30, 1e30, 0.1][seed // 2 % 4]
        times = ("releases", "free_from", "setups", "due_dates")
        shop = replace(shop, **{name: [time * scale for time in getattr(shop, name) or ()] or None for name in times})
        assert solve(shop, gap=0, time_limit=0.2, due_first=seed % 5 < 2).lower_bound < math.inf
    solve(generate_shop(2000, 40, "ebsdfcp"), time_limit=0)  # Only a large shop compiles the decoder.
    pricing = machine_schedules.best_machine_schedule  # A short run may end before it gets to this bound.
    solve(generate_shop(40, 4, "ebsdfc"), gap=0, time_limit=5, progress=lambda *_: pricing.dispatcher is not None)
    kernels = (
        decoding._decode,
        sequence_annealing._anneal,
        pricing,
        branch_and_bound._search,
        fluid_relaxation._spread,
    )
    assert all(kernel.dispatcher.signatures for kernel in kernels)


@pytest.mark.parametrize("search", ["search_extremes", "search_shops"])
def test_no_kernel_leaves_its_arrays_at_extreme_magnitudes(search, tmp_path, request):
    seeds = 300 if request.config.getoption("thorough") else 9
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    program = f"import runtime.test_bounds_checking as tests; tests.{search}({seeds})"
    subprocess.run([sys.executable, "-c", program], cwd=ROOT / "tests", env=environment, check=True)
