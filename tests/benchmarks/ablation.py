"""What each part of the engine gains: the mean proven gap, and the number of proofs, with that part switched off."""

import argparse
import math
import re
import tempfile
from contextlib import nullcontext
from statistics import mean
from unittest.mock import patch

from common import references

from ums_nb import read, solve
from ums_nb.engine import search
from ums_nb.engine.exact import branch_and_price, diving
from ums_nb.engine.exact.branch_and_price import BranchAndPrice
from ums_nb.engine.exact.pseudo_costs import PseudoCosts
from ums_nb.engine.exact.tree import Tree
from ums_nb.tools.examples import generate


def nothing(*_):
    yield from ()


no_sketch = branch_and_price._PROGRAM._replace(types_for_a_sketch=math.inf)
PARTS = {
    "nothing": nullcontext(),
    "annealing": patch.object(search, "anneal", nothing),
    "the configuration tree": patch.object(BranchAndPrice, "configuration_tree", nothing),
    "the sketch": patch.object(branch_and_price, "_PROGRAM", no_sketch),
    "dives": patch.object(Tree, "_can_dive", lambda *_: False),
    "easing a dive": patch.object(diving, "_ease", nothing),
    "cuts": patch.object(Tree, "_cut", nothing),
    "pseudo-costs": patch.object(PseudoCosts, "promise", lambda _, split, gap: min(split.sizes)),
    "the chronological search": patch.object(search, "search_in_time", nothing),
    "exhaustive search": patch.object(search, "exhaust", nothing),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["suite", "wide", "materials", "small", "triplets"])
    parser.add_argument("--limit", type=float, default=1, help="seconds for each run")
    parser.add_argument("--only", default="", help="a pattern for the parts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sets = [[read(path) for path in references(name, scratch)] for name in options.sets]
    solve(generate(30, 10, 5, psi=0, seed=1), gap=0, time_limit=1, progress=False)
    print("| Without |", " | ".join(options.sets), "|")
    for part in (part for part in PARTS if re.search(options.only, part)):
        with PARTS[part]:
            runs = [[solve(one, gap=0, time_limit=options.limit, progress=False) for one in own] for own in sets]
        cells = (f"{mean(run.gap for run in own):.2%}, {sum(run.gap == 0 for run in own)}" for own in runs)
        print(f"| {part} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
