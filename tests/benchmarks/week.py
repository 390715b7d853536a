"""Planning again after an upset: how many jobs change machine, and what that costs against a plan from nothing."""

import argparse
import itertools
from dataclasses import replace
from statistics import mean

import numpy as np
from shop import compile_first, excess

from ums_nb import solve
from ums_nb.book.examples import generate_shop
from ums_nb.core.fields import stated_fields
from ums_nb.core.instance import changed, with_pins_that_hold

SHAPES = (100, 6), (200, 10), (300, 12)


def rush_order(shop, end, rng):
    """A copy of some job that has no pin, with its own materials. It is urgent, and due soon."""
    model = rng.choice([job for job, pin in enumerate(shop.pinned) if not pin])
    fields = {field.name: getattr(shop, field.name) for field in stated_fields(shop, "job")}
    fields = {name: [*values, values[model]] for name, values in fields.items()}
    fields["due_dates"][-1], fields["weights"][-1], fields["releases"][-1] = round(0.1 * end), 5, 0
    demands = {name: [*own, own[model]] for name, own in shop.demands.items()}
    supplies = {name: [*own, (0, demands[name][-1])] for name, own in shop.supplies.items()}
    return replace(shop, **fields, demands=demands, supplies=supplies)


def late_delivery(shop, end, rng):
    name = rng.choice(list(shop.supplies))
    first, (time, quantity), *others = shop.supplies[name]
    return changed(shop, supplies={**shop.supplies, name: [first, (time + round(0.1 * end), quantity), *others]})


def busy_machine(shop, end, rng):
    free_from = list(shop.free_from)
    free_from[rng.integers(len(free_from))] += round(0.15 * end)
    return changed(shop, free_from=free_from)


def upset_shops(shop, end, rng):
    yield "no change", shop
    yield "rush order", rush_order(shop, end, rng)
    for name, upset in ("late delivery", late_delivery), ("busy machine", busy_machine):
        yield name, with_pins_that_hold(upset(changed(shop, pinned=None), end, rng), shop.pinned)[0]


def measure(shop, goal, limit, rng):
    """A row for each upset."""
    options = {"time_limit": limit, "due_first": goal == "tardiness", "progress": False}
    old = solve(shop, **options)
    for upset, today in upset_shops(shop, old.makespan, rng):
        steady, afresh = solve(today, start_from=old, **options), solve(today, seed=1, **options)
        if upset == "no change":
            assert getattr(steady, goal) <= getattr(old, goal), "worse than the old plan"
            assert getattr(steady, goal) < getattr(old, goal) or not steady.moved, "moves for nothing"
        yield upset, len(steady.moved) / len(shop.sizes), excess(getattr(steady, goal), getattr(afresh, goal))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=4, help="seconds for each run")
    parser.add_argument("--seeds", default="0,1", help="of the shops")
    options = parser.parse_args()
    compile_first()
    for goal in "objective", "tardiness":
        rows = []
        for (jobs, machines), seed in itertools.product(SHAPES, map(int, options.seeds.split(","))):
            shop = generate_shop(jobs, machines, "eubsdfcp", seed=seed)
            for upset, moved, loss in measure(shop, goal, options.limit, np.random.default_rng(seed)):
                print(f"{goal}, {jobs} jobs, seed {seed}, {upset}: moved {moved:.1%}, loss {loss:+.1%}", flush=True)
                rows.append((moved, loss))
        moved, losses = zip(*rows)
        print(
            f"{goal}: moved {mean(moved):.1%} (most {max(moved):.1%}), loss {mean(losses):.1%} (most {max(losses):.1%})"
        )


if __name__ == "__main__":
    main()
