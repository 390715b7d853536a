"""PyJobShop on a shop, in its own process: python pyjobshop_peer.py FILE SECONDS cost|due prints one JSON object.

It has neither dated supplies nor a sum of powers, and lets a set-up run through a break. So we take its machines and
their order, and time them by our rules. Our first plan stands if it finds none better, or cannot state the problem.
"""

import itertools
import json
import math
import sys

import numpy as np
from pyjobshop import Model

from ums_nb import read
from ums_nb.shop.dispatching import open_with
from ums_nb.shop.model.decoding import Choice, decode_around_pins, schedule_of
from ums_nb.shop.model.goals import COST_FIRST, DUE_FIRST, ShopIncumbent
from ums_nb.shop.model.shop_data import common_step, duration_on, has_setups
from ums_nb.shop.model.timing import setup_before

WORKERS = 2
MOST_SETUPS = 300_000  # Beyond this the model takes longer to build than to solve.


class PeerModel:
    """Each machine begins with a task of its own, which stands for its first family and the time that it is busy."""

    def __init__(self, shop, step):
        self.shop, self.step, self.model = shop, step, Model()
        self.tasks = [self.add_task(job) for job in range(len(shop.sizes))]
        for machine in range(len(shop.speeds)):
            self.add_machine(machine)

    def length(self, time):
        return round(time / self.step)

    def moment(self, time):
        """One step late, so that a machine's first task has a length."""
        return 1 + self.length(time)

    def add_task(self, index):
        shop, start = self.shop, self.moment(self.shop.releases[index])
        is_due = math.isfinite(shop.dues[index])
        weight = round(shop.weights[index] / common_step(shop.weights)) if is_due else 0
        job = self.model.add_job(weight, start, due_date=max(self.moment(shop.dues[index]), 0) if is_due else 0)
        pin = {"earliest_start": start, "latest_start": start} if shop.is_pinned[index] else {}
        return self.model.add_task(job, allow_breaks=bool(shop.break_count.any()), **pin)

    def add_machine(self, index):
        shop, model, free = self.shop, self.model, self.moment(self.shop.free_from[index])
        own_breaks = range(shop.first_break[index], shop.first_break[index] + shop.break_count[index])
        breaks = [(max(self.moment(shop.break_starts[k]), free), self.moment(shop.break_ends[k])) for k in own_breaks]
        machine = model.add_machine([(begin, end) for begin, end in breaks if begin < end])
        first = model.add_task(latest_start=0)
        model.add_mode(first, machine, free)
        jobs = [job for job in range(len(self.tasks)) if duration_on(shop, job, index)]
        for job in jobs:
            model.add_mode(self.tasks[job], machine, self.length(duration_on(shop, job, index)))
        before = [(first, shop.machine_families[index]), *((self.tasks[job], shop.families[job]) for job in jobs)]
        for (task, family), job in itertools.product(before, jobs) if has_setups(shop) else ():
            if task is not self.tasks[job] and (setup := setup_before(shop, job, index, family)):
                model.add_setup_time(machine, task, self.tasks[job], self.length(setup))

    def best_plan(self, goal, seconds):
        self.model.set_objective(**{"weight_total_tardiness" if goal == "due" else "weight_makespan": 1})
        result = self.model.solve(time_limit=seconds, display=False, num_workers=WORKERS)
        if not math.isfinite(result.objective):
            return None
        placed = result.best.tasks[: len(self.tasks)]
        order, machines = np.argsort([task.start for task in placed]), [task.resources[0] for task in placed]
        return decode_around_pins(self.shop, order, machines, Choice())


def main(path, seconds, goal):
    instance = read(path)
    incumbent = ShopIncumbent(instance, DUE_FIRST if goal == "due" else COST_FIRST)
    shop = incumbent.shop
    open_with(incumbent, shop)
    setups = has_setups(shop) * float(shop.option_count.sum()) ** 2 / len(shop.speeds)
    can_be_stated = not len(shop.need_amount) and (goal == "due" or instance.psi == 1) and incumbent.time_step
    has_model = bool(can_be_stated and setups <= MOST_SETUPS)
    if has_model and (plan := PeerModel(shop, incumbent.time_step).best_plan(goal, float(seconds))):
        incumbent.offer(plan)
    schedule = schedule_of(instance, incumbent.plan)
    assert not schedule.violations()
    print(json.dumps({"objective": schedule.objective, "tardiness": schedule.tardiness, "has_model": has_model}))


if __name__ == "__main__":
    main(*sys.argv[1:])
