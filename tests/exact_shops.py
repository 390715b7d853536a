"""Tiny shops with times as people type them, and all their plans in exact fractions, written from the rules alone."""

import itertools
import random
from fractions import Fraction

from ums_nb import InputError, Instance

UNIX = 1_700_000_000


def _draw_floor(shop, rng, tick, offset):
    machines, names = range(len(shop["speeds"])), ["a", "b", "c"]
    if rng.random() < 0.6:
        edges = [sorted(offset + tick * rng.randint(0, 20) for _ in range(rng.choice([0, 2, 4]))) for _ in machines]
        shop["breaks"] = [list(zip(own[::2], own[1::2])) for own in edges]
    if rng.random() < 0.6:
        shop["families"] = [rng.choice([None, *names, *names]) for _ in shop["sizes"]]
        shop["machine_families"] = [rng.choice([None, *names]) for _ in machines]
        pairs = list(itertools.product(names, repeat=2))
        tables = [{pair: tick * rng.choice([0, 1, 2, 9]) for pair in pairs if rng.random() < 0.8} for _ in range(2)]
        shop["changeovers"] = [rng.choice([*tables, None]) for _ in machines]
    if rng.random() < 0.5:
        chosen, starts, _, _ = rng.choice(list(all_plans(shop)))
        pins = [(machine, start + tick * rng.choice([0, 0, 2])) for machine, start in zip(chosen, starts)]
        shop["pinned"] = [pin if rng.random() < 0.4 else None for pin in pins]
        try:
            Instance(**shop)
        except InputError:
            del shop["pinned"]


def typed_shop(seed, *, with_floor=False):
    """The fields of a tiny instance, in exact fractions. Its due dates are the ends of a random plan, or near them."""
    rng = random.Random(seed)
    tick = rng.choice([Fraction(1, 10), Fraction(1, 3), Fraction(1, 60)])
    offset = rng.choice([0, 0, 0, 0, 1000, UNIX] if with_floor else [0, 0, 1000, 10**6, UNIX, 4 * 10**9])
    jobs = range(rng.randint(1, 5))
    machines = range(rng.randint(1, 3 if len(jobs) < 5 else 2))

    def lengths(some, least=0):
        return [tick * rng.randint(least, 6) for _ in some]

    shop = {"sizes": lengths(jobs, 1), "speeds": [rng.choice([1, 1, 2, Fraction(3, 2)]) for _ in machines]}
    shop |= {"psi": rng.choice([1, 1, 1, 0, Fraction(1, 2)]), "releases": [0] * len(jobs)}
    if with_floor and offset == UNIX:  # Squares of such times tie in floats.
        shop["psi"] = 1
    for field, owners in ("releases", jobs), ("free_from", machines):
        if rng.random() < 0.6:
            are_all_late = rng.random() < 0.8
            shop[field] = [time + offset * (are_all_late or rng.random() < 0.5) for time in lengths(owners)]
    if rng.random() < 0.4:
        shop["demands"] = [Fraction(rng.randint(0, 3), 10) for _ in jobs]
        first = Fraction(rng.randint(0, 3), 10)
        shop["supplies"] = [(rng.choice([0, offset]), first), (offset + tick * rng.randint(1, 9), sum(shop["demands"]))]
    if rng.random() < 0.4:
        own = [sorted(rng.sample(machines, rng.randint(1, len(machines)))) for _ in jobs]
        shop["eligible"] = [rng.choice([None, some, dict(zip(some, lengths(some, 1)))]) for some in own]
    if rng.random() < 0.4:
        shop |= {"setups": lengths(jobs), "families": [rng.choice([None, "a", "b"]) for _ in jobs]}
        shop["machine_families"] = [rng.choice([None, "a"]) for _ in machines]
    if with_floor:
        _draw_floor(shop, rng, tick, offset)
    if rng.random() < 0.8:
        _, _, ends, _ = rng.choice(list(all_plans(shop)))
        shop["due_dates"] = [rng.choice([None, end, end, end, end - tick, end + tick]) for end in ends]
        shop["weights"] = [rng.choice([1, 1, Fraction(1, 10), 3]) for _ in jobs]
    return shop


def _worked_until(time, work, breaks):
    for begin, end in breaks:
        if work and end > time and time + work > begin:
            work -= max(begin - time, 0)
            time = end
    return time + work


def _setup(shop, job, machine, last):
    family = shop["families"][job] if "families" in shop else None
    table = shop["changeovers"][machine] if "changeovers" in shop else None
    usual = 0 if "setups" not in shop or (family and family == last) else shop["setups"][job]
    return (table or {}).get((last, family), usual)


def _timed(shop, order, chosen, ready):
    """None if a pin is missed."""
    machines = len(shop["speeds"])
    free, last = list(shop.get("free_from", [0] * machines)), list(shop.get("machine_families", [None] * machines))
    starts, ends, setups = [0] * len(order), [0] * len(order), 0
    for job in order:
        machine, own = chosen[job], shop["eligible"][job] if "eligible" in shop else None
        breaks, pin = shop["breaks"][machine] if "breaks" in shop else [], shop.get("pinned", [None] * len(order))[job]
        setup = _setup(shop, job, machine, last[machine])
        start = max(_worked_until(free[machine], setup, breaks), ready[job], pin[1] if pin else 0)
        for begin, end in breaks:
            start = end if begin <= start < end else start
        if pin and pin != (machine, start):
            return None
        size = own[machine] if isinstance(own, dict) else shop["sizes"][job]
        starts[job], ends[job] = start, _worked_until(start, size / shop["speeds"][machine], breaks)
        free[machine], last[machine] = ends[job], shop["families"][job] if "families" in shop else None
        setups += setup
    return chosen, starts, ends, setups


def all_plans(shop):
    """The machines, starts, ends and set-up time of every list with every choice of machines.

    A pinned job draws its materials in its turn like any other, and the list fails if it then misses its start.
    """
    jobs, machines = range(len(shop["sizes"])), range(len(shop["speeds"]))
    eligible = shop.get("eligible", [None] * len(jobs))
    for order in itertools.permutations(jobs):
        ready, drawn = list(shop["releases"]), 0
        for job in (job for job in order if "demands" in shop and shop["demands"][job]):
            drawn += shop["demands"][job]
            (first_date, first), (second_date, _) = shop["supplies"]
            ready[job] = max(ready[job], first_date if drawn <= first else second_date)
        for chosen in itertools.product(*(eligible[job] or machines for job in jobs)):
            if plan := _timed(shop, order, chosen, ready):
                yield plan


def as_typed(value):
    if isinstance(value, dict):
        return {key: as_typed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_typed(item) for item in value]
    return float(value) if isinstance(value, Fraction) else value


def exact_values(shop, chosen, ends):
    """The cost and the tardiness."""
    loads = [max(end for end, its in zip(ends, chosen) if its == machine) for machine in set(chosen)]
    late = zip(shop.get("weights", ()), shop.get("due_dates", ()), ends)
    tardiness = sum(weight * max(end - due, 0) for weight, due, end in late if due is not None)
    return shop["psi"] * max(loads) + (1 - shop["psi"]) * sum(load**2 for load in loads), tardiness
