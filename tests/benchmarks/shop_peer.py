"""CP-SAT on a shop, in its own process: python shop_peer.py FILE SECONDS cost|due prints one JSON object.

It starts from our first plan, which stands if it finds none better. Times must have a common step, and phi be 2.
"""

import itertools
import json
import sys

import numpy as np
from ortools.sat.python import cp_model
from peers import WORKERS

from ums_nb import read
from ums_nb.shop.dispatching import open_with
from ums_nb.shop.model.decoding import decode, schedule_of
from ums_nb.shop.model.goals import COST_FIRST, DUE_FIRST, ShopIncumbent
from ums_nb.shop.model.shop_data import common_step, duration_on

MOST_ARCS = 300_000  # Of the machines' circuits. Beyond this the model takes longer to build than to solve.


class ShopModel:
    """An optional interval for each job and machine, a circuit for each machine's set-ups, and a date for each job."""

    def __init__(self, shop, hint, step):
        self.shop, self.hint, self.step, self.model = shop, hint, step, cp_model.CpModel()
        self.horizon = 2 * self.steps(hint.loads.max())
        self.jobs, self.machines = range(len(shop.sizes)), range(len(shop.speeds))
        self.starts = [self.time(start, least) for start, least in zip(hint.starts, shop.releases)]
        self.ends = [self.time(end) for end in hint.starts + hint.durations]
        self.loads = [self.time(load) for load in hint.loads]
        self.is_on = {}
        for machine in self.machines:
            self.add_machine(machine)
        for job in self.jobs:
            self.model.add_exactly_one(self.is_on[job, i] for i in self.machines if (job, i) in self.is_on)
        self.add_materials()

    def steps(self, time):
        return round(time / self.step)

    def whole(self, least, most, hinted):
        variable = self.model.new_int_var(least, most, "")
        self.model.add_hint(variable, hinted)
        return variable

    def time(self, hinted, least=0):
        return self.whole(self.steps(least), self.horizon, self.steps(hinted))

    def choice(self, hinted):
        variable = self.model.new_bool_var("")
        self.model.add_hint(variable, bool(hinted))
        return variable

    def add_machine(self, machine):
        shop, model, intervals = self.shop, self.model, []
        own = [job for job in self.jobs if duration_on(shop, job, machine)]
        for job in own:
            is_on = self.is_on[job, machine] = self.choice(self.hint.machines[job] == machine)
            length = self.steps(duration_on(shop, job, machine))
            intervals.append(model.new_optional_interval_var(self.starts[job], length, self.ends[job], is_on, ""))
            model.add(self.starts[job] >= self.steps(shop.free_from[machine])).only_enforce_if(is_on)
            model.add(self.loads[machine] >= self.ends[job]).only_enforce_if(is_on)
        model.add_no_overlap(intervals)
        work = sum(self.steps(duration_on(shop, job, machine)) * self.is_on[job, machine] for job in own)
        model.add(self.loads[machine] >= work)
        if shop.setups.any():
            self.add_setups(machine, own)

    def add_setups(self, machine, own):
        """Node -1 is the machine as it begins. The circuit numbers its nodes from 0."""
        shop = self.shop
        hinted = [-1, *(job for job in self.hint.order.tolist() if self.hint.machines[job] == machine), -1]
        hinted_arcs = set(itertools.pairwise(hinted))
        arcs = [(job + 1, job + 1, ~self.is_on[job, machine]) for job in own]
        for before, job in [(-1, -1), *itertools.permutations([-1, *own], 2)]:
            follows = self.choice((before, job) in hinted_arcs)
            arcs.append((before + 1, job + 1, follows))
            if job >= 0:
                family = shop.families[before] if before >= 0 else shop.machine_families[machine]
                setup = 0 if family >= 0 and family == shop.families[job] else self.steps(shop.setups[job])
                free = self.ends[before] if before >= 0 else self.steps(shop.free_from[machine])
                self.model.add(self.starts[job] >= free + setup).only_enforce_if(follows)
                if before >= 0:
                    self.model.add_implication(follows, ~arcs[len(own)][2])
        self.model.add_circuit(arcs)

    def add_materials(self):
        shop = self.shop
        takers = np.repeat(self.jobs, np.diff(shop.first_need))
        for period, date in enumerate(shop.dates[1:]):
            is_early = {job: self.choice(self.hint.starts[job] < date) for job in set(takers.tolist())}
            for job, early in is_early.items():
                self.model.add(self.starts[job] >= self.steps(date)).only_enforce_if(~early)
            for material, arrived in enumerate(shop.arrived[:, period]):
                needs = np.flatnonzero(shop.need_material == material)
                taken = sum(int(shop.need_amount[need]) * is_early[takers[need]] for need in needs)
                self.model.add(taken <= int(arrived))

    def tardiness(self):
        shop, terms = self.shop, []
        unit = common_step(shop.weights)
        for job in np.flatnonzero(np.isfinite(shop.dues)):
            late = self.time(max(self.hint.starts[job] + self.hint.durations[job] - shop.dues[job], 0))
            self.model.add(late >= self.ends[job] - self.steps(shop.dues[job]))
            terms.append(round(shop.weights[job] / unit) * late)
        return sum(terms)

    def makespan(self):
        makespan = self.time(self.hint.loads.max())
        self.model.add_max_equality(makespan, self.loads)
        return makespan

    def squares(self):
        squares = [self.whole(0, self.horizon**2, self.steps(load) ** 2) for load in self.hint.loads]
        for square, load in zip(squares, self.loads):
            self.model.add_multiplication_equality(square, [load, load])
        return sum(squares)

    def best_plan(self, goal, seconds):
        self.model.minimize(goal)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, WORKERS
        if solver.solve(self.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return self.hint
        chosen = dict(pair for pair, is_on in self.is_on.items() if solver.value(is_on))
        order = np.argsort([solver.value(start) for start in self.starts])
        return decode(self.shop, order, [chosen[job] for job in self.jobs])


def main(path, seconds, goal):
    instance = read(path)
    incumbent = ShopIncumbent(instance, DUE_FIRST if goal == "due" else COST_FIRST)
    shop = incumbent.shop
    open_with(incumbent, shop)
    arcs = shop.setups.any() * float(shop.option_count.sum()) ** 2 / len(shop.speeds)
    if has_model := bool(arcs <= MOST_ARCS and incumbent.time_step):
        model = ShopModel(shop, incumbent.plan, incumbent.time_step)
        terms = model.tardiness() if goal == "due" else model.makespan() if instance.psi == 1 else model.squares()
        incumbent.offer(model.best_plan(terms, float(seconds)))
    schedule = schedule_of(instance, incumbent.plan)
    assert not schedule.violations()
    print(json.dumps({"objective": schedule.objective, "tardiness": schedule.tardiness, "has_model": has_model}))


if __name__ == "__main__":
    main(*sys.argv[1:])
