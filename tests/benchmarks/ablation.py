"""What each part of the engine gains: the mean proven gap, and the number of proofs, with that part switched off.

Runs are limited by counted work, not by the clock, so the table does not depend on how busy the machine is.
"""

import argparse
import math
import re
import tempfile
from contextlib import nullcontext
from statistics import mean
from unittest.mock import patch

from common import counted, references

from ums_nb import read
from ums_nb.core.result import gap_between
from ums_nb.engine import search
from ums_nb.engine.exact import branch_and_price, diving
from ums_nb.engine.exact.branch_and_price import BranchAndPrice
from ums_nb.engine.exact.branching import PseudoCosts
from ums_nb.engine.exact.tree import Tree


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


def gap_after(instance, work):
    incumbent = counted.searched(instance, work)
    return gap_between(incumbent.value, incumbent.bound)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["suite", "wide", "materials", "small", "triplets"])
    parser.add_argument("--work", type=float, default=3e5, help="work units for each run, on each thread")
    parser.add_argument("--only", default="", help="a pattern for the parts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sets = [[read(path) for path in references(name, scratch)] for name in options.sets]
    print("| Without |", " | ".join(options.sets), "|")
    for part in (part for part in PARTS if re.search(options.only, part)):
        with PARTS[part]:
            gaps = [[gap_after(one, options.work) for one in own] for own in sets]
        cells = (f"{mean(own):.3%}, {own.count(0)}" for own in gaps)
        print(f"| {part} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
