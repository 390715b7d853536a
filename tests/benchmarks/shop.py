"""`solve` under shop rules: on a set beside a peer, on classic weighted tardiness, on planted shops, or at scale.

The peers need `pip install -e ".[benchmark]"`. Our model for CP-SAT has no breaks, changeovers or pins: PyJobShop has.
"""

import argparse
import itertools
import json
import math
import re
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import mean, median

import numpy as np
from common import UMS, references, run_json

from ums_nb import Instance, read, solve, write
from ums_nb.book.examples import generate_shop
from ums_nb.core.instance import changed

PEERS = {"cpsat": "shop_peer.py", "pyjobshop": "pyjobshop_peer.py"}
FACTORS = 0.2, 0.4, 0.6, 0.8, 1.0  # Of tardiness, and of the due dates' range.
SAME = 1e-6
PROVED = 1e-9  # As a gap of 0, but a run then leaves the makespan once that stops improving.


def compile_first():
    for due_first in False, True:
        solve(generate_shop(14, 3, "ebsd"), gap=0, time_limit=2, due_first=due_first, progress=False)


def excess(value, reference):
    return value / reference - 1 if reference else math.inf if value else 0


def measure(path, reference, options):
    """A file whose name ends in -due is judged by its tardiness."""
    is_due = path.stem.endswith("-due")
    goal, bound = ("tardiness", "tardiness_bound") if is_due else ("objective", "lower_bound")
    ours = run_json(UMS, "solve", path, "--time-limit", options.limit, "--json", *["--due-first"] * is_due)
    peer = {}
    if options.peer:
        script = Path(__file__).with_name(PEERS[options.peer])
        peer = run_json(sys.executable, script, path, options.limit, "due" if is_due else "cost")
    known = min(peer.get(goal, math.inf), ours[goal] if reference is None else reference)
    assert ours[bound] <= known * (1 + SAME), f"false bound on {path}"
    has_setups = read(path).setups or read(path).changeovers
    row = {"kind": "tardiness" if is_due else "cost with set-ups" if has_setups else "cost, no set-ups"}
    row |= {"excess": excess(ours[goal], known), "gap": excess(ours[goal], ours[bound]), "runtime": ours["runtime"]}
    row |= {"peer": excess(peer.get(goal, ours[goal]), ours[goal]), "no model": not peer.get("has_model", True)}
    figures = "  ".join(f"{key} {row[key]:+8.2%}" for key in ("excess", "gap", "peer"))
    print(f"{path.stem:26} {figures}  {row['runtime']:.1f} s", flush=True)
    return row


def without_materials(path, scratch):
    copy = Path(scratch, f"plain-{path.name}")
    write(changed(read(path), demands=None, supplies=None), copy)
    return copy


def on_a_set(options):
    with tempfile.TemporaryDirectory() as scratch:
        files = references(options.set, scratch)
        if options.no_materials:
            files = {without_materials(path, scratch): None for path in files}
        rows = [measure(path, cost, options) for path, cost in files.items() if re.search(options.only, path.name)]
    for kind in sorted({row["kind"] for row in rows}):
        own = {key: [row[key] for row in rows if row["kind"] == kind] for key in rows[0]}
        print(f"{kind}, {len(own['gap'])} instances, no model for {sum(own['no model'])}:")
        for key in "excess", "gap", "peer":
            values = own[key]
            print(
                f"  {key}: mean {mean(values):.2%}, median {median(values):.2%}, {min(values):.2%} to {max(values):.2%}"
            )
    print(f"longest run: {max(row['runtime'] for row in rows):.2f} s")


def classic_instances(seed, shapes):
    """One for each shape, tardiness factor and range, drawn as OR-Library's are."""
    rng = np.random.default_rng(seed)
    for (jobs, machines), factor, spread in itertools.product(shapes, FACTORS, FACTORS):
        sizes = rng.integers(1, 101, jobs)
        shares = rng.uniform(1 - factor - spread / 2, 1 - factor + spread / 2, jobs)
        dues = np.maximum(shares * sizes.sum() / machines, 0).astype(int)
        instance = Instance(sizes, speeds=[1] * machines, due_dates=dues, weights=rng.integers(1, 11, jobs))
        yield f"n{jobs}-m{machines}-{factor}-{spread}", instance


def classic(options):
    """The longer run has another seed. It is left out where the short one has proved its tardiness."""
    shapes = [tuple(map(int, shape.split("x"))) for shape in options.shapes.split(",")]
    instances, results = dict(classic_instances(options.seed, shapes)), {}
    for name, instance in instances.items():
        results[name] = solve(instance, gap=PROVED, time_limit=options.limit, due_first=True, progress=False)
        print(f"{name:18} tardiness {results[name].tardiness:8g}, bound {results[name].tardiness_bound:8g}", flush=True)
    gaps = [excess(result.tardiness, result.tardiness_bound) for result in results.values()]
    print(f"proved on {gaps.count(0)}, median gap {median(gaps):.3%}", flush=True)
    excesses = []
    for name, result in results.items():
        best = result.tardiness
        if result.tardiness_bound < best:
            longer = solve(instances[name], PROVED, options.longer, seed=1, progress=False, due_first=True)
            best = min(best, longer.tardiness)
        assert result.tardiness_bound <= best, f"false bound on {name}"
        excesses.append(excess(result.tardiness, best))
        print(f"{name:18} excess {excesses[-1]:.3%}", flush=True)
    print(f"best reached on {sum(value <= SAME for value in excesses)}, worst excess {max(excesses):.2%}")


def planted_shop(jobs, machines, psi, seed):
    """With the cost of a plan in which each machine does whole families, without a pause, until one common end."""
    rng, end = np.random.default_rng(seed), 50 * jobs // machines
    free_from = rng.integers(end // 4, size=machines) * rng.integers(2, size=machines)
    rows, deliveries = [], Counter()
    for machine, clock in enumerate(free_from.tolist()):
        while clock < end:
            family, setup, material = len(rows), min(int(rng.integers(5, 31)), end - clock - 1), rng.integers(10)
            eligible = sorted({machine, *rng.integers(machines, size=5).tolist()})
            edges = np.unique(
                np.minimum(clock + setup + np.append(0, rng.integers(5, 101, rng.integers(1, 16)).cumsum()), end)
            )
            for start, clock in itertools.pairwise(edges.tolist()):
                demand = int(rng.integers(1, 31))
                deliveries[material, start - start % (end // 6)] += demand
                rows.append((clock - start, eligible, family, setup, clock + rng.integers(end // 3), material, demand))
    sizes, eligible, families, setups, dues, materials, amounts = zip(*(rows[k] for k in rng.permutation(len(rows))))
    demands = {str(one): np.where(np.array(materials) == one, amounts, 0) for one in set(materials)}
    supplies = {str(one): [(t, q) for (its, t), q in deliveries.items() if its == one] for one in set(materials)}
    rules = {"eligible": eligible, "families": families, "setups": setups, "due_dates": dues, "free_from": free_from}
    return Instance(sizes, demands, [1] * machines, supplies, psi, **rules), end if psi else machines * end**2


def planted(options):
    for jobs, psi in itertools.product((500, 2000, 10_000), (1, 0)):
        instance, cost = planted_shop(jobs, jobs // 50, psi, options.seed)
        result = solve(instance, time_limit=options.limit, progress=False)
        assert result.lower_bound <= cost, "false bound"
        print(f"{jobs} jobs, psi {psi}: excess {excess(result.objective, cost):.2%}, gap {result.gap:.2%}", flush=True)


def one_large(options):
    instance = generate_shop(options.jobs, 200, "eubsd", psi=options.psi)
    started = time.monotonic()
    result = solve(instance, time_limit=options.limit, progress=False)
    first = result.history[0].seconds
    print(json.dumps({"gap": result.gap, "first plan": first, "solving": time.monotonic() - started}))


def scale(options):
    for jobs, psi in itertools.product((10_000, 100_000), (1, 0)):
        run = run_json(sys.executable, __file__, "large", "--jobs", jobs, "--psi", psi, "--limit", options.limit)
        print(f"{jobs} jobs, psi {psi}:", ", ".join(f"{key} {value:.4g}" for key, value in run.items()), flush=True)


def main():
    parts = {"set": on_a_set, "classic": classic, "planted": planted, "scale": scale, "large": one_large}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("set", nargs="?", default="shop", help="a folder, or the name of a set")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--only", default="", help="set: a pattern that file names must contain")
    parser.add_argument("--peer", choices=PEERS, help="set: to run after each of ours")
    parser.add_argument("--no-materials", action="store_true", help="set: drop them, as PyJobShop needs")
    parser.add_argument("--shapes", default="40x2,40x4,50x2,50x4", help="classic: jobs times machines")
    parser.add_argument("--longer", type=float, default=30, help="classic: seconds for the run to compare with")
    parser.add_argument("--seed", type=int, default=0, help="classic and planted: of the instances")
    parser.add_argument("--jobs", type=int, default=100_000, help="large: on 200 machines")
    parser.add_argument("--psi", type=float, default=1, help="large")
    options = parser.parse_args()
    compile_first()
    parts[options.part](options)


if __name__ == "__main__":
    main()
