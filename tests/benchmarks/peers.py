"""The peers, each run in its own process: python peers.py greedy|cpsat|highs FILE SECONDS prints one JSON object.

OR-Tools cannot share a process with CBC or HiGHS, so each solver is imported only when it runs.
"""

import json
import math
import os
import sys
from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np

from ums_nb import read
from ums_nb.core.instance import materials_of
from ums_nb.problem import earliest_schedule

MOST_CHOICES = 100_000  # Jobs times dates. Beyond this the model takes minutes to build, and the hint stands.
WORKERS = min(os.cpu_count(), 2)
TANGENTS = 100  # To the power of each load, in HiGHS. Its cost is then too low by some 0.01%.


class Stock:
    """The dates, with 0 first; the supply by date and material; the demands by job; and the jobs' releases."""

    def __init__(self, instance):
        materials = materials_of(instance)
        self.dates = sorted({0, *(time for m in materials for time, _ in m.supplies), *(instance.releases or ())})
        self.supplied = np.array(
            [[sum(q for time, q in m.supplies if time <= date) for m in materials] for date in self.dates]
        )
        self.demands = np.array([material.demands for material in materials]).T
        self.releases = np.searchsorted(self.dates, instance.releases or [0] * len(instance.sizes))

    def dates_of(self, queue):
        """The index of each job's date if the jobs queue in this order."""
        dates = self.releases.copy()
        for supplied, demands in zip(self.supplied.T, self.demands.T):
            covered = np.searchsorted(supplied, demands[queue].cumsum())
            dates[queue] = np.maximum(dates[queue], covered * (demands[queue] > 0))
        return dates


def list_schedule(instance, stock, queue, by_cost):
    """Give each job in turn to the machine where it ends first, or where it adds least to the norm cost."""
    speeds, dates = np.array(instance.speeds, dtype=float), stock.dates_of(queue)
    loads, machine = np.zeros(len(speeds)), [0] * len(queue)
    for job in queue:
        ends = np.maximum(loads, stock.dates[dates[job]]) + instance.sizes[job] / speeds
        machine[job] = np.argmin(ends**instance.phi - loads**instance.phi if by_cost else ends)
        loads[machine[job]] = ends[machine[job]]
    return earliest_schedule(instance, machine, queue)


def greedy(instance):
    """The best of list scheduling by three priority rules and two machine rules."""
    stock, sizes = Stock(instance), np.array(instance.sizes, dtype=float)
    demands = stock.demands @ (1 / np.maximum(stock.demands.sum(axis=0), 1))
    by_density = np.lexsort((-sizes, demands / sizes))
    queues = np.argsort(-sizes), by_density, np.lexsort((-sizes, stock.dates_of(by_density)))
    rules = {False, instance.psi < 1}
    schedules = (list_schedule(instance, stock, queue, by_cost) for queue in queues for by_cost in rules)
    return min(schedules, key=lambda schedule: schedule.objective)


class CountingModel:
    """A release date for each job, and a count of the jobs of each size on each machine at each date.

    Every variable gets its value in the greedy schedule as a hint. A subclass has `variable`, `add`, `total`,
    `add_objective` and `solve`.
    """

    def __init__(self, instance, hint):
        self.instance, self.hint = instance, hint
        stock = Stock(instance)
        self.dates = stock.dates
        self.periods = range(len(self.dates))
        self.horizon = hint.makespan * (1 + 1e-9 if instance.psi == 1 else 2)
        hinted = np.searchsorted(self.dates, np.array(hint.start) * (1 + 1e-9), side="right") - 1
        self.hinted_counts = Counter(zip(instance.sizes, hint.machine, hinted.tolist()))
        self.released = [
            [self.variable(int(k >= release), k == date) for k in self.periods]
            for date, release in zip(hinted, stock.releases)
        ]
        for choices in self.released:
            self.add(self.total(choices) == 1)
        for k, material in zip(*np.nonzero(np.diff(stock.supplied, axis=0))):
            demands = stock.demands[:, material].tolist()
            takers = np.flatnonzero(demands)
            taken = self.total([demands[job] * choice for job in takers for choice in self.released[job][: k + 1]])
            self.add(taken <= stock.supplied[k, material].item())
        self.add_counts()
        self.add_objective()

    def add_counts(self):
        self.jobs_of, self.counts, machines = defaultdict(list), {}, range(len(self.instance.speeds))
        for job, size in enumerate(self.instance.sizes):
            self.jobs_of[size].append(job)
        for size, jobs in self.jobs_of.items():
            for k in self.periods:
                for i in machines:
                    self.counts[size, i, k] = self.variable(len(jobs), self.hinted_counts[size, i, k])
                placed = self.total([self.counts[size, i, k] for i in machines])
                self.add(placed == self.total([self.released[job][k] for job in jobs]))

    def late_works(self, machine, most, variable):
        """From the last date to the first: the date, the machine's work from then on, and whether it has any."""
        late, hinted = 0, 0
        for k in reversed(self.periods):
            hinted += sum(size * self.hinted_counts[size, machine, k] for size in self.jobs_of)
            work, is_used = variable(most, hinted), self.variable(1, hinted > 0)
            self.add(work == late + self.total([size * self.counts[size, machine, k] for size in self.jobs_of]))
            self.add(work <= most * is_used)
            late = work
            yield self.dates[k], work, is_used

    def schedule(self, value):
        machine, date = {}, [[value(choice) for choice in choices].index(1) for choices in self.released]
        for (size, i, k), count in self.counts.items():
            if placed := value(count):
                waiting = [job for job in self.jobs_of[size] if date[job] == k and job not in machine]
                machine |= dict.fromkeys(waiting[:placed], i)
        return earliest_schedule(self.instance, [machine[job] for job in sorted(machine)], np.argsort(date))


class CpSatModel(CountingModel):
    """Sizes, demands, dates and phi must be whole."""

    def __init__(self, instance, hint):
        from ortools.sat.python import cp_model

        self.cp_model, self.model = cp_model, cp_model.CpModel()
        self.add, self.total = self.model.add, cp_model.LinearExpr.sum
        super().__init__(instance, hint)

    def variable(self, most, hint):
        variable = self.model.new_int_var(0, most, "")
        self.model.add_hint(variable, int(hint))
        return variable

    def add_load(self, machine, speed, horizon):
        """The machine's load in ticks of 1 / speed.numerator, which makes it whole, and its hinted value."""
        hinted = round(self.hint.loads[machine] * speed.numerator)
        load = self.variable(math.ceil(horizon * speed.numerator), hinted)
        for date, work, is_used in self.late_works(machine, math.ceil(horizon * speed), self.variable):
            self.add(load >= date * speed.numerator * is_used + speed.denominator * work)
        return load, hinted

    def add_objective(self):
        instance, speeds = self.instance, [Fraction(str(speed)) for speed in self.instance.speeds]
        horizon = self.horizon
        ticks = math.lcm(*(speed.numerator for speed in speeds))
        makespan, norm_cost = self.variable(math.ceil(horizon * ticks), round(self.hint.makespan * ticks)), 0
        for machine, speed in enumerate(speeds):
            load, hinted = self.add_load(machine, speed, horizon)
            self.model.add(makespan >= ticks // speed.numerator * load)
            power = load
            for exponent in range(2, instance.phi + 1) if instance.psi < 1 else ():
                lower, power = power, self.variable(math.ceil(horizon * speed.numerator) ** exponent, hinted**exponent)
                self.model.add_multiplication_equality(power, [lower, load])
            norm_cost += power * (1 / speed.numerator**instance.phi)
        self.model.minimize(instance.psi / ticks * makespan + (1 - instance.psi) * norm_cost)

    def solve(self, seconds):
        solver = self.cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, WORKERS
        status = solver.solve(self.model)
        if status == self.cp_model.UNKNOWN:
            return self.hint, None
        assert status in (self.cp_model.OPTIMAL, self.cp_model.FEASIBLE), solver.status_name(status)
        return self.schedule(solver.value), solver.best_objective_bound


class HighsModel(CountingModel):
    """The compact MILP. The power of a load lies above its tangents, so the bound holds."""

    def __init__(self, instance, hint):
        import highspy

        self.highspy, self.model, self.hints, self.whole = highspy, highspy.Highs(), [], []
        self.model.silent()
        self.add, self.total = self.model.addConstr, self.model.qsum
        super().__init__(instance, hint)

    def amount(self, most, hint):
        self.hints.append(float(hint))
        return self.model.addVariable(0, most)

    def variable(self, most, hint):
        self.whole.append(len(self.hints))
        return self.amount(most, hint)

    def add_objective(self):
        """Powers are those of a load over the hint's makespan, which keeps the numbers near 1."""
        psi, phi, unit = float(self.instance.psi), float(self.instance.phi), self.hint.makespan
        makespan, powers = self.amount(self.horizon, unit), []
        for machine, speed in enumerate(map(float, self.instance.speeds)):
            load = self.amount(self.horizon, self.hint.loads[machine])
            for date, work, is_used in self.late_works(machine, self.horizon * speed, self.amount):
                self.add(load >= date * is_used + work * (1 / speed))
            self.add(makespan >= load)
            powers.append(self.amount(math.inf, (self.hint.loads[machine] / unit) ** phi))
            for point in np.linspace(0, 1.25, TANGENTS + 1)[1:].tolist() if psi < 1 else ():
                self.add(powers[-1] >= phi * point ** (phi - 1) / unit * load - (phi - 1) * point**phi)
        self.model.setObjective(psi * makespan + (1 - psi) * unit**phi * self.total(powers))

    def solve(self, seconds):
        model, highspy = self.model, self.highspy
        model.changeColsIntegrality(len(self.whole), self.whole, [highspy.HighsVarType.kInteger] * len(self.whole))
        model.setSolution(len(self.hints), np.arange(len(self.hints), dtype=np.int32), np.array(self.hints))
        for option, value in {"time_limit": seconds, "threads": WORKERS, "mip_rel_gap": 0.0}.items():
            model.setOptionValue(option, value)
        model.run()
        solution = model.getSolution()
        if not solution.value_valid:
            return self.hint, None
        values = np.rint(solution.col_value).astype(int).tolist()
        return self.schedule(lambda variable: values[variable.index]), max(model.getInfo().mip_dual_bound, 0)


def main(peer, path, limit):
    """A solver gets the whole limit for its search; building its model and its hint is not charged."""
    instance = read(path)
    schedule, bound = greedy(instance), None
    has_model = peer != "greedy" and len(instance.sizes) * len(Stock(instance).dates) <= MOST_CHOICES
    if has_model:
        found, bound = {"cpsat": CpSatModel, "highs": HighsModel}[peer](instance, schedule).solve(float(limit))
        schedule = min(found, schedule, key=lambda schedule: schedule.objective)
    schedule.check()
    print(json.dumps({"objective": schedule.objective, "lower_bound": bound, "has_model": has_model}))


if __name__ == "__main__":
    main(*sys.argv[1:])
