"""Fresh instances of the wide set's kinds. They follow its sizes, speeds and supplies, but are not its files."""

import zlib

import numpy as np

from ums_nb import Instance

BOTH = "makespan", "squares"
GOALS = {"makespan": (1, 2), "squares": (0, 2), "root": (0, 1.5)}


def _tail(rng, jobs, spread):
    return np.ceil(rng.lognormal(3, spread, jobs))


def long_tail(rng, jobs, machines):
    return _tail(rng, jobs, 1.2), rng.integers(0, 51, jobs), rng.choice([1, 2, 4], machines)


def measured(rng, jobs, machines):
    sizes = rng.uniform(5, 100, jobs).round(2)
    return sizes, (sizes * rng.uniform(0.2, 1.8, jobs)).round(2), rng.uniform(0.7, 2.5, machines).round(2)


def fleet(rng, jobs, machines):
    sizes = _tail(rng, jobs, 1.5)
    return sizes, np.ceil(sizes * rng.uniform(0.5, 1.4, jobs)), (100 ** rng.random(machines)).round(1)


def lumpy(rng, jobs, machines):
    demands = rng.integers(100, 500, jobs) * (rng.random(jobs) < 0.3)
    return rng.integers(10, 101, jobs), demands, rng.choice([1, 2], machines)


def products(rng, jobs, machines):
    product = rng.integers(8, size=jobs)
    return rng.integers(10, 91, 8)[product], rng.integers(1, 31, 8)[product], rng.choice([1, 1.5, 2], machines)


def tight(rng, jobs, machines):
    sizes = rng.integers(1, 101, jobs)
    return sizes, np.maximum(sizes + rng.integers(-10, 11, jobs), 1), np.ones(machines)


def unrelated(rng, jobs, machines):
    return rng.integers(1, 101, jobs), rng.integers(1, 101, jobs), np.ones(machines)


# The name, how to draw it, jobs, machines, supplies, the last one's date over the mean load, and the objectives.
KINDS = [
    ("daily", long_tail, 1000, 60, 250, 1.1, BOTH),
    ("daily", measured, 600, 10, 120, 1.05, BOTH),
    ("fleet", fleet, 10_000, 2000, 10, 0.97, BOTH),
    ("fleet", fleet, 500, 100, 6, 0.97, BOTH),
    ("long-tail", long_tail, 300, 100, 5, 0.85, BOTH),
    ("long-tail", long_tail, 3000, 800, 8, 0.88, BOTH),
    ("lumpy", lumpy, 60, 8, 8, 1.05, BOTH),
    ("measured", measured, 200, 40, 6, 0.85, BOTH),
    ("measured", measured, 40, 6, 4, 0.85, ("makespan", "root")),
    ("one-machine", unrelated, 100, 1, 10, 0.9, ("makespan",)),
    ("products", products, 150, 12, 6, 0.96, BOTH),
    ("products", products, 3000, 600, 6, 0.96, BOTH),
    ("tight", tight, 25, 5, 5, 1.02, BOTH),
    ("tight", tight, 60, 6, 10, 1.05, BOTH),
]


def wide_instances(seed):
    for kind, draw, jobs, machines, count, last, goals in KINDS:
        name = f"{kind}-n{jobs}-m{machines}"
        rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
        sizes, demands, speeds = draw(rng, jobs, machines)
        gaps, shares = rng.uniform(0.5, 1.5, count - 1), rng.uniform(0.5, 1.5, count)
        dates = np.append(0, gaps.cumsum() / gaps.sum() * last * sizes.sum() / speeds.sum()).round(2)
        quantities = np.diff(np.ceil(shares.cumsum() / shares.sum() * demands.sum()), prepend=0)
        for goal in goals:
            yield f"{name}-{goal}", Instance(sizes, demands, speeds, zip(dates, quantities), *GOALS[goal])
