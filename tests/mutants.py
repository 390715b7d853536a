"""Does the book notice faults in its own code? python tests/mutants.py --sample 100

Each mutant changes one comparison, sum, min or max, floor or ceiling in the exported cells of part one, or in pricing,
the bound, the MILP over a list or the check.
The book then runs against it, the mutant's own notebook first, and then the tests of the bound.
What goes on CBC's list is left out: any list will do, since the result is checked afterwards. `PLANTED` adds faults
that no such rule makes.
"""

import argparse
import ast
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
TESTS = ROOT / "tests" / "paper"
PART_ONE = ["2_rounding", "3_characterization", "4_guessing", "5a_configurations", "appendix/listing", "5b_milp"]
PART_ONE += ["6a_encoding", "6b_transformation", "6c_analysis", "appendix/checks", "7_scheme", "8_errata"]
PART_TWO = ["appendix/counted", "appendix/knapsack", "appendix/values", "ours/1_pricing", "ours/2_bound", "ours/3_milp"]
PART_TWO += ["ours/4_check"]
MUTATED = PART_ONE + PART_TWO
BOOK = [*MUTATED, "appendix/dive", "ours/6_methods", "ours/7_eptas"]
PLANTED = {
    "a further b² in the check": ("ours/7_eptas", 'if method == "generate" else 0', "if True else 0"),
    "a further b² in the slack": ("ours/4_check", "grid.eps, powers_to_spare)", "grid.eps, powers_to_spare + 2)"),
    "the bound rounds times up": ("appendix/values", "counted.counts, math.floor,", "counted.counts, math.ceil,"),
    "the bound sees only the core": ("appendix/values", "most_items=None)))", "most_items=10)))"),
    "the bound forgets the spare grains": ("appendix/values", "+ knapsack.spare_value + knapsack", "+ knapsack"),
    "pricing sees only the core": ("ours/1_pricing", "prices, None)", "prices, _CORE_ITEMS)"),
    "the easiest jobs are dealt first": ("appendix/dive", "-counted.works[kind[0]] -", "counted.works[kind[0]] +"),
    "at most 4 copies in the knapsack": ("appendix/values", "np.minimum(counts,", "np.minimum(np.minimum(counts, 4),"),
    "at most 3 machines in the bound": ("ours/2_bound", "machines * least_loss", "min(machines, 3) * least_loss"),
    "(7) on the fastest speed alone": ("ours/2_bound", "speed in counted.guessed_speeds", "speed == 0"),
    "a further b in L": ("ours/2_bound", "psi * power(makespan) +", "psi * power(makespan + 1) +"),
    "a further b in a guess's least cost": ("ours/6_methods", "power(guess.makespan - 1)]", "power(guess.makespan)]"),
    "CBC is trusted at any phi": ("ours/6_methods", "cost_to_cbc >= _LEAST_TRUSTED_COST", "True"),
    "the top rung forgets the other guesses": ("ours/6_methods", "enumeration.bounds + others", "enumeration.bounds"),
    "the program has no (7)": ("ours/3_milp", 'counters, ">", 1)', 'counters, ">", 0)'),
    "kappa is ignored": ("ours/3_milp", "rules.is_integer(configuration, self.guess)", "rules"),
}
SECONDS_PER_NOTEBOOK = 120  # Several times what the slowest takes.
BOUND_TESTS = f"import pytest; raise SystemExit(pytest.main(['-x', {str(TESTS / 'test_milp_bound.py')!r}]))"

COMPARISONS = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq}
OPPOSITES = {"min": "max", "floor": "ceil", "floor_log": "ceil_log", "bisect_left": "bisect_right"}
OPPOSITES |= {second: first for first, second in OPPOSITES.items()}
EXPONENT_ARGUMENTS = {"power", "grain", "kind", "period_starts", "window"}  # Calls whose last argument is one.

# Mutants that change nothing, and why.
HARMLESS = json.loads((ROOT / "tests" / "harmless_mutants.json").read_text(encoding="utf-8"))


class Mutant(NamedTuple):
    notebook: str
    cell: int
    source: str
    name: str


def cells_of(notebook, root=ROOT):
    cells = json.loads((root / "nbs" / "paper" / f"{notebook}.ipynb").read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def shifted(node, step):
    return ast.BinOp(node, ast.Add() if step > 0 else ast.Sub(), ast.Constant(1))


def call_variants(call):
    name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
    if name in OPPOSITES:
        function = ast.parse(ast.unparse(call.func).removesuffix(name) + OPPOSITES[name], mode="eval").body
        yield ast.Call(function, call.args, call.keywords)
    if name == "searchsorted":
        yield ast.Call(call.func, call.args, [ast.keyword("side", ast.Constant("right"))])
    for step in (1, -1) if name in EXPONENT_ARGUMENTS else ():
        yield ast.Call(call.func, [*call.args[:-1], shifted(call.args[-1], step)], call.keywords)


def variants(node):
    """The expressions that may stand in this one's place."""
    if isinstance(node, ast.Compare):
        for index, operator in enumerate(node.ops):
            if opposite := COMPARISONS.get(type(operator)):
                yield ast.Compare(node.left, [*node.ops[:index], opposite(), *node.ops[index + 1 :]], node.comparators)
    elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        if any(isinstance(side, ast.Constant) and type(side.value) is int for side in (node.left, node.right)):
            yield from (shifted(node, 1), shifted(node, -1))
    elif isinstance(node, ast.Call):
        yield from call_variants(node)


def replaced(source, node, text):
    lines = source.encode().splitlines(keepends=True)
    start = len(b"".join(lines[: node.lineno - 1])) + node.col_offset
    end = len(b"".join(lines[: node.end_lineno - 1])) + node.end_col_offset
    return (source.encode()[:start] + f"({text})".encode() + source.encode()[end:]).decode()


def planted_mutants():
    for name, (notebook, healthy, faulty) in PLANTED.items():
        cells = cells_of(notebook)
        [index] = (i for i, source in enumerate(cells) if source.startswith("#| export") and healthy in source)
        yield Mutant(notebook, index, cells[index].replace(healthy, faulty), f"planted: {name}")


def all_mutants():
    yield from planted_mutants()
    seen = Counter()
    for notebook in MUTATED:
        for index, source in enumerate(cells_of(notebook)):
            tree = ast.parse(source if source.startswith("#| export") else "")
            for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
                for node in ast.walk(function):
                    for text in map(ast.unparse, variants(node)):
                        name = f"{notebook} {function.name}: {ast.unparse(node)} -> {text}"
                        seen[name] += 1
                        name += f" (no. {seen[name]})" * (seen[name] > 1)
                        yield Mutant(notebook, index, replaced(source, node, text), name)


def body(source):
    return source.partition("\n")[2]


def fate(mutant):
    """The first notebook that fails, or "survived"."""
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(ROOT / "ums_nb", Path(folder) / "ums_nb")
        healthy = body(cells_of(mutant.notebook)[mutant.cell])
        modules = {path: path.read_text(encoding="utf-8") for path in package.rglob("*.py")}
        [(module, text)] = ((path, text) for path, text in modules.items() if healthy in text)  # Or run nbdev-export.
        module.write_text(text.replace(healthy, body(mutant.source)), encoding="utf-8")
        for notebook in dict.fromkeys([mutant.notebook, *BOOK[BOOK.index(mutant.notebook) :]]):
            cells = cells_of(notebook)
            if notebook == mutant.notebook:
                cells[mutant.cell] = mutant.source
            if verdict := failure("\n".join(cells), folder):
                return f"{verdict} {notebook}"
        if verdict := failure(BOUND_TESTS, folder):
            return f"{verdict} test_milp_bound"
    return "harmless" if mutant.name in HARMLESS else "survived"


def failure(program, folder):
    environment = os.environ | {"MPLBACKEND": "Agg", "PYTHONPATH": str(folder)}
    options = {"cwd": folder, "env": environment, "capture_output": True, "timeout": SECONDS_PER_NOTEBOOK}
    try:
        return "fails" if subprocess.run([sys.executable, "-"], input=program.encode(), **options).returncode else None
    except subprocess.TimeoutExpired:
        return "hangs"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a text that the mutants' names must contain")
    parser.add_argument("--part", type=int, choices=(1, 2))
    options = parser.parse_args()
    notebooks = {1: PART_ONE, 2: set(BOOK) - set(PART_ONE), None: BOOK}[options.part]
    mutants = [mutant for mutant in all_mutants() if options.only in mutant.name and mutant.notebook in notebooks]
    sample = random.Random(options.seed).sample(mutants, min(options.sample, len(mutants)))
    counts = Counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        broken = [
            name for name, bad in zip(BOOK, pool.map(lambda n: failure("\n".join(cells_of(n)), ROOT), BOOK)) if bad
        ]
        assert not broken, f"{broken} fail without any mutant"
        for mutant, verdict in zip(sample, pool.map(fate, sample)):
            counts[verdict.split()[0]] += 1
            print(f"{verdict:26} {mutant.name}", flush=True)
    print(f"{len(sample)} of {len(mutants)} mutants: {dict(counts)}")
    sys.exit(counts["survived"] > 0)


if __name__ == "__main__":
    main()
