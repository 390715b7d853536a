"""Instances with a planted schedule, whose cost no valid lower bound may exceed. Standard library only.

We draw the schedule first. Each machine gets the load that is best for the objective, and its work is cut into jobs
that leave no idle time. Each delivery then brings just what the jobs up to the next one take, and a release is a
job's own start, rounded down to a whole tick. `Shape.is_optimal` says whether the planted cost is the optimum.

    for name, instance, cost in suite(seed=1): ...

Instances are dicts in the product's JSON format. A number that no float holds exactly is a text such as "22/7".
"""

import bisect
import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple


class Shape(NamedTuple):
    jobs: int
    machines: int
    psi: float = 1
    phi: float = 2
    speeds: int = 1  # How many different ones, at most.
    dates: int = 4  # Deliveries of each material, at most.
    materials: int = 1
    released: float = 0  # The share of the jobs that have a release time.
    ticks: int = 50  # An average job's time on the slowest machine. Few ticks give many ties.
    sizes: str = "random"  # Or "even", or "skewed": a few large jobs among many small ones.
    most_demand: int = 30
    empty_jobs: int = 0  # Further jobs, of size 0.
    delay: int = 0  # In ticks. No job may start before.
    tick: Fraction = Fraction(1)  # The units of time,
    speed_unit: Fraction = Fraction(1)  # of speed,
    demand_unit: Fraction = Fraction(1)  # and of demand.

    @property
    def is_optimal(self):
        """Whether the planted cost is the optimum, and not just an upper bound on it."""
        return self.psi == 1 or (not self.delay and (self.psi == 0 or self.speeds == 1))


class Job(NamedTuple):
    size: int
    start: int  # In ticks, rounded down.


def _fleet(shape, rng):
    """Whole speeds, and loads in ticks. A norm cost wants loads in proportion to speed ** (1 / (phi - 1))."""
    grades = [1 + machine % shape.speeds for machine in range(shape.machines)]
    rng.shuffle(grades)
    p, q = (1, 0) if shape.psi == 1 else (Fraction(str(shape.phi)) - 1).as_integer_ratio()
    shortest = -(-shape.ticks * shape.jobs // shape.machines)
    return [grade**p for grade in grades], [shortest * grade**q for grade in grades]


def _cuts(work, pieces, style, rng):
    """Rising points from 0 to `work`, between which the jobs lie."""
    draw = {
        "random": lambda: rng.expovariate(1),
        "even": lambda: rng.uniform(1, 1.5),
        "skewed": lambda: rng.random() ** 6,
    }
    weights = [draw[style]() for _ in range(pieces)]
    per_weight = Fraction(work - pieces) / sum(map(Fraction, weights))
    cuts, total = [0], Fraction(0)
    for count, weight in enumerate(weights, 1):
        total += Fraction(weight)
        cuts.append(count + int(total * per_weight))
    return cuts


def _jobs(shape, speeds, loads, rng):
    jobs = []
    for machine, (speed, load) in enumerate(zip(speeds, loads)):
        pieces = shape.jobs // shape.machines + (machine < shape.jobs % shape.machines)
        cuts = _cuts(speed * load, pieces, shape.sizes, rng)
        jobs += [Job(end - begin, shape.delay + begin // speed) for begin, end in pairwise(cuts)]
    rng.shuffle(jobs)
    return jobs


def _material(shape, jobs, rng):
    """Each job's demand, and the quantity that arrives at each date."""
    share = min(1, 2 / shape.materials)
    demands = [rng.randint(0, shape.most_demand) * (rng.random() < share) for _ in jobs]
    starts = sorted({job.start for job in jobs})
    dates = sorted([starts[0], *rng.sample(starts[1:], min(shape.dates, len(starts)) - 1)])
    arrivals = Counter()
    for job, demand in zip(jobs, demands):
        arrivals[dates[bisect.bisect_right(dates, job.start) - 1]] += demand
    return demands, sorted((+arrivals).items())


def _number(value):
    value = Fraction(value)
    if value.denominator == 1:
        return int(value)
    return float(value) if Fraction(str(float(value))) == value else str(value)


def plant(shape, seed):
    """An instance of this shape, and the cost of its planted schedule."""
    rng = random.Random(f"{seed} {tuple(shape)}")
    speeds, loads = _fleet(shape, rng)
    jobs = _jobs(shape, speeds, loads, rng)
    records = [{"size": _number(job.size * shape.tick * shape.speed_unit)} for job in jobs]
    is_plain = shape.materials == 1 and not shape.released and not shape.delay

    supplies = []
    for name in (f"material {index}" for index in range(shape.materials)):
        demands, arrivals = _material(shape, jobs, rng)
        for record, demand in zip(records, demands):
            if is_plain:
                record["demand"] = _number(demand * shape.demand_unit)
            elif demand:
                record.setdefault("demands", {})[name] = _number(demand * shape.demand_unit)
        for date, quantity in arrivals:
            supply = {"time": _number(date * shape.tick), "quantity": _number(quantity * shape.demand_unit)}
            supplies.append(supply if is_plain else {"material": name, **supply})
    records += [{"size": 0} for _ in range(shape.empty_jobs)]
    if not is_plain:
        releases = [job.start if rng.random() < shape.released else shape.delay for job in jobs]
        for record, release in zip(records, releases + [0] * shape.empty_jobs):
            record.update(release=_number(release * shape.tick), demands=record.get("demands", {}))

    instance = {
        "version": 1 if is_plain else 2,
        "psi": shape.psi,
        "phi": shape.phi,
        "jobs": records,
        "machines": [{"speed": _number(speed * shape.speed_unit)} for speed in speeds],
        "supplies": supplies,
    }
    ends = [float((shape.delay + load) * shape.tick) for load in loads]
    norm_cost = sum(end**shape.phi for end in ends) if shape.psi < 1 else 0
    norm_weight = float(1 - Fraction(str(shape.psi)))  # The product reads psi as the decimal that it prints as.
    return instance, shape.psi * max(ends) + norm_weight * norm_cost


SHAPES = {
    # Few jobs: the chronological and exhaustive searches, and cuts.
    "tiny": Shape(15, 3, speeds=3),
    "triplets": Shape(24, 8, sizes="even", ticks=300, dates=3),
    "ties": Shape(40, 6, speeds=2, ticks=3, most_demand=2, empty_jobs=3),
    "decimal": Shape(30, 5, speeds=3, tick=Fraction("0.01"), speed_unit=Fraction("0.7"), demand_unit=Fraction("0.1")),
    "fractions": Shape(21, 4, speeds=2, tick=Fraction(1, 7), speed_unit=Fraction(5, 3), demand_unit=Fraction(1, 3)),
    "micro": Shape(28, 7, speeds=2, tick=Fraction("1e-6")),
    "giga": Shape(18, 4, ticks=10**9, most_demand=10**9),
    "wide-demands": Shape(20, 4, most_demand=10**20),
    "materials": Shape(36, 6, speeds=3, materials=4, dates=3),
    "releases": Shape(45, 9, speeds=2, materials=0, released=0.7),
    "delayed": Shape(32, 8, speeds=2, delay=10**6, released=0.2),
    # Column generation, with and without sand.
    "pairs": Shape(100, 40, speeds=4, ticks=1000),
    "skewed": Shape(200, 12, speeds=3, sizes="skewed", ticks=500, materials=2, released=0.2),
    "many-dates": Shape(150, 10, speeds=2, dates=120),
    "many-materials": Shape(300, 20, speeds=3, materials=25, dates=5, released=0.1),
    "many-triplets": Shape(501, 167, sizes="even", ticks=330, materials=0),
    # Merged speeds and dates, and large plans.
    "many-speeds": Shape(1400, 450, speeds=450, ticks=20),
    "many-releases": Shape(2000, 50, speeds=4, materials=3, dates=60, released=0.5, ticks=200),
    "large": Shape(5000, 100, speeds=5, dates=12, sizes="skewed"),
    "large-ties": Shape(5000, 1200, speeds=2, ticks=8, most_demand=3, empty_jobs=50),
}
OTHER_GOALS = [
    {"psi": 0, "phi": 3},
    {"psi": 0.5, "speeds": 1},
    {"psi": 0, "phi": 1.5},
    {"psi": 0.99, "phi": 2.5, "speeds": 1},
]


def shapes():
    """Each shape under the makespan, the sum of squares, and one other objective."""
    for index, (name, shape) in enumerate(SHAPES.items()):
        other = shape._replace(**OTHER_GOALS[index % len(OTHER_GOALS)])
        yield f"{name}-makespan", shape
        yield f"{name}-squares", shape._replace(psi=0)
        yield f"{name}-psi{other.psi}-phi{other.phi}", other


def suite(seed):
    """Sixty triples of a name, an instance and its planted cost."""
    for name, shape in shapes():
        yield name, *plant(shape, seed)
