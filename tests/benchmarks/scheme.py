"""How far `eptas` gets: python tests/benchmarks/scheme.py SET... --eps 1/10, or with no set, on many jobs."""

import argparse
import itertools
import json
import math
import re
import statistics
import sys
import tempfile
from collections import Counter

from common import SETS, compile_first, references, run_json

MANY_JOBS = 10_000, 30_000, 100_000
MACHINES, SUPPLIES = 20, 6
SEEDS = range(4)  # One for each kind of generated instance.


def run_one(source, eps, method, limit):
    """In a process of its own. The source is a file, or the jobs, psi and seed of a generated instance."""
    from ums_nb import eptas, read
    from ums_nb.book.examples import generate

    if source.startswith("["):
        jobs, psi, seed = json.loads(source)
        instance = generate(jobs, MACHINES, SUPPLIES, psi, seed=seed)
    else:
        instance = read(source)
    result = eptas(instance, eps, method, None if limit == "None" else float(limit))
    trace = result.trace
    facts = {
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "runtime": result.runtime,
        "power": 1 if instance.psi == 1 else instance.phi,
        "base": float(1 + result.eps),
        "proved_by": trace.method if result.guarantee else "none",
        "rho": trace.rho,
        "broken": sorted(map(str, trace.solution.broken_constraints(1e-6))),
        "configurations": trace.size.configurations,
        "over_bound": float(trace.solution.cost / trace.bound) if trace.bound else math.nan,
        "whole": trace.whole_variables or 0,
        "climb": f"rung {trace.climb.rung} after {trace.climb.integer_programs} programs" if trace.climb else "no rung",
        "leftovers": len(trace.transformation.leftovers),
    }
    print(json.dumps(facts))


def measure(name, source, reference, eps, options):
    run = run_json(sys.executable, __file__, "--one", source, eps, options.method, options.limit)
    assert reference is None or run["lower_bound"] <= reference * (1 + 1e-6), f"false bound on {name}"
    run["ratio"] = run["objective"] / (reference or run["lower_bound"])
    run["powers"] = math.log(run["ratio"], run["base"]) / run["power"]
    line = (
        "{proved_by:9} rho {rho:2} ratio {ratio:.3f} = b^{powers:.2f} a load, {runtime:5.1f} s, {megabytes:4.0f} MB, "
        "MILP {over_bound:.3f} L, {configurations} configurations, {climb}, {whole} whole, "
        "{leftovers} left, broken: {broken}"
    )
    print(f"{name[:32]:32}", line.format(**run), flush=True)
    return run


def summarise(title, runs):
    ratio, powers, runtime = ([run[key] for run in runs] for key in ("ratio", "powers", "runtime"))
    print(
        f"== {title}: proved by {dict(Counter(run['proved_by'] for run in runs))}; "
        f"ratio mean {statistics.mean(ratio):.3f}, worst {max(ratio):.3f}; "
        f"powers of b a load mean {statistics.mean(powers):.2f}, worst {max(powers):.2f}; "
        f"MILP mean {statistics.mean(run['over_bound'] for run in runs):.3f} L; "
        f"seconds mean {statistics.mean(runtime):.1f}, longest {max(runtime):.1f}; "
        f"largest {max(run['megabytes'] for run in runs):.0f} MB; {sum(bool(run['broken']) for run in runs)} broken; "
        f"{sum(run['whole'] > 0 for run in runs)} with whole variables"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=f"folders, or some of {', '.join(SETS)}")
    parser.add_argument("--eps", nargs="+", default=["1/10"])
    parser.add_argument("--method", default="auto")
    parser.add_argument("--limit", type=float, help="seconds for each run")
    parser.add_argument("--only", default="", help="a pattern that file names must contain")
    options = parser.parse_args()
    compile_first()
    for eps in options.eps:
        for name in options.sets:
            with tempfile.TemporaryDirectory() as scratch:
                files = references(name, scratch)
                chosen = [path for path in files if re.search(options.only, path.name)]
                runs = [measure(path.stem, path, files[path], eps, options) for path in chosen]
            summarise(f"{name}, eps {eps}", runs)
        for psi, jobs in itertools.product((1, 0), () if options.sets else MANY_JOBS):
            runs = [measure(f"seed {seed}", [jobs, psi, seed], None, eps, options) for seed in SEEDS]
            summarise(f"{jobs:,} jobs, psi {psi}, eps {eps}, against the lower bound", runs)


if __name__ == "__main__":
    run_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
