"""The peers, each run in its own process: python peers.py greedy|cpsat FILE SECONDS prints one JSON object.

OR-Tools and CBC cannot share a process, so this file must import neither `solve` nor `eptas`.
"""

import json
import math
import os
import sys
import time
from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np

from ums_nb import read
from ums_nb.core.instance import materials_of
from ums_nb.problem import earliest_schedule

MOST_CHOICES = 100_000  # Jobs times dates. Beyond this the model takes minutes to build, and the hint stands.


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


class CpSatModel:
    """A release date for each job, and a count of the jobs of each size on each machine at each date.

    Every variable gets its value in the greedy schedule as a hint. Sizes, demands, dates and phi must be whole.
    """

    def __init__(self, instance, hint):
        from ortools.sat.python import cp_model

        self.instance, self.hint, self.model = instance, hint, cp_model.CpModel()
        stock = Stock(instance)
        self.dates = stock.dates
        self.periods = range(len(self.dates))
        hinted = np.searchsorted(self.dates, np.array(hint.start) * (1 + 1e-9), side="right") - 1
        self.hinted_counts = Counter(zip(instance.sizes, hint.machine, hinted.tolist()))
        self.released = [
            [self.variable(int(k >= release), k == date) for k in self.periods]
            for date, release in zip(hinted, stock.releases)
        ]
        for choices in self.released:
            self.model.add_exactly_one(choices)
        for k, material in zip(*np.nonzero(np.diff(stock.supplied, axis=0))):
            takers = np.flatnonzero(stock.demands[:, material])
            taken = sum(int(stock.demands[job, material]) * sum(self.released[job][: k + 1]) for job in takers)
            self.model.add(taken <= int(stock.supplied[k, material]))
        self.add_counts()
        self.add_objective()

    def variable(self, most, hint):
        variable = self.model.new_int_var(0, most, "")
        self.model.add_hint(variable, int(hint))
        return variable

    def add_counts(self):
        self.jobs_of, self.counts, machines = defaultdict(list), {}, range(len(self.instance.speeds))
        for job, size in enumerate(self.instance.sizes):
            self.jobs_of[size].append(job)
        for size, jobs in self.jobs_of.items():
            for k in self.periods:
                for i in machines:
                    self.counts[size, i, k] = self.variable(len(jobs), self.hinted_counts[size, i, k])
                placed = sum(self.counts[size, i, k] for i in machines)
                self.model.add(placed == sum(self.released[job][k] for job in jobs))

    def add_load(self, machine, speed, horizon):
        """The machine's load in ticks of 1 / speed.numerator, which makes it whole, and its hinted value."""
        hinted = round(self.hint.loads[machine] * speed.numerator)
        load, most = self.variable(math.ceil(horizon * speed.numerator), hinted), math.ceil(horizon * speed)
        late, hinted_late = 0, 0
        for k in reversed(self.periods):
            hinted_late += sum(size * self.hinted_counts[size, machine, k] for size in self.jobs_of)
            work, is_used = self.variable(most, hinted_late), self.variable(1, hinted_late > 0)
            self.model.add(work == late + sum(size * self.counts[size, machine, k] for size in self.jobs_of))
            self.model.add(work <= most * is_used)
            self.model.add(load >= self.dates[k] * speed.numerator * is_used + speed.denominator * work)
            late = work
        return load, hinted

    def add_objective(self):
        instance, speeds = self.instance, [Fraction(str(speed)) for speed in self.instance.speeds]
        horizon = self.hint.makespan * (1 + 1e-9 if instance.psi == 1 else 2)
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

    def schedule(self, solver):
        machine, date = {}, [[solver.value(choice) for choice in choices].index(1) for choices in self.released]
        for (size, i, k), count in self.counts.items():
            if placed := solver.value(count):
                waiting = [job for job in self.jobs_of[size] if date[job] == k and job not in machine]
                machine |= dict.fromkeys(waiting[:placed], i)
        return earliest_schedule(self.instance, [machine[job] for job in sorted(machine)], np.argsort(date))


def cpsat(instance, seconds):
    """CP-SAT gets the whole limit for its search; building its model and its hint is not charged."""
    from ortools.sat.python import cp_model

    hint = greedy(instance)
    if len(instance.sizes) * len(Stock(instance).dates) > MOST_CHOICES:
        return hint, None
    model, solver = CpSatModel(instance, hint), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, min(os.cpu_count(), 2)
    status = solver.solve(model.model)
    if status == cp_model.UNKNOWN:
        return hint, None
    assert status in (cp_model.OPTIMAL, cp_model.FEASIBLE), solver.status_name(status)
    return min(model.schedule(solver), hint, key=lambda schedule: schedule.objective), solver.best_objective_bound


if __name__ == "__main__":
    peer, path, limit = sys.argv[1:]
    problem, started = read(path), time.monotonic()
    schedule, bound = cpsat(problem, float(limit)) if peer == "cpsat" else (greedy(problem), None)
    schedule.check()
    print(json.dumps({"objective": schedule.objective, "lower_bound": bound, "runtime": time.monotonic() - started}))
