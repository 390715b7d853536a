"""What the benchmarks share: finding instances, and running a command in its own process."""

import csv
import itertools
import json
import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from wide import wide_instances

from ums_nb import Instance, write
from ums_nb.book.examples import generate

sys.path.append(str(Path(__file__).parents[1]))
import counted  # noqa: E402, F401  For the scripts.
import planted  # noqa: E402

UMS = shutil.which("ums", path=Path(sys.executable).parent)
ARCHIVES = Path(__file__).with_name("sets")
SETS = "suite", "wide", "small", "materials", "triplets", "medium", "shop", "floor", "planted-SEED", "wide-SEED"
TRIPLET_JOBS = 60, 120, 249, 501
TRIPLET_SEEDS = range(5)
TRIPLET_LOAD = 1000


def triplets(jobs, seed):
    """Sizes of 250 to 499 that fill equal machines in threes, with nothing to spare."""
    rng = random.Random(f"{jobs} {seed}")
    sizes = []
    for _ in range(jobs // 3):
        first = rng.randint(380, 490)
        second = rng.randint(250, (TRIPLET_LOAD - first) // 2)
        sizes += [first, second, TRIPLET_LOAD - first - second]
    rng.shuffle(sizes)
    return Instance(sizes, speeds=[1] * (jobs // 3))


def medium_instances():
    """Of the size at which a proof takes seconds: with a resource, and on equal machines without one."""
    shapes = (22, 4), (24, 8), (28, 6), (32, 12), (40, 16)
    for (jobs, machines), psi, seed in itertools.product(shapes, (0, 1), (1, 2, 3)):
        yield f"n{jobs}-m{machines}-psi{psi}-{seed}", generate(jobs, machines, 4, psi, seed=seed)
    rng = np.random.default_rng(1)
    shapes = (24, 8), (30, 10), (36, 12), (45, 18), (60, 24), (28, 7), (40, 10)
    for (jobs, machines), (least, most) in itertools.product(shapes, ((100, 800), (1, 10_000))):
        yield f"n{jobs}-m{machines}-to{most}", Instance(rng.integers(least, most, jobs), speeds=[1] * machines)


def _drawn(name):
    """Names, instances and known costs of a set that is drawn afresh."""
    kind, _, seed = name.partition("-")
    if name == "triplets":
        for jobs, seed in itertools.product(TRIPLET_JOBS, TRIPLET_SEEDS):
            yield f"n{jobs:03}-{seed}", triplets(jobs, seed), TRIPLET_LOAD
    elif name == "medium":
        yield from ((title, instance, None) for title, instance in medium_instances())
    elif kind == "planted" and seed.isdecimal():
        yield from planted.suite(int(seed))
    elif kind == "wide" and seed.isdecimal():
        yield from ((title, instance, None) for title, instance in wide_instances(int(seed)))


def references(name, scratch):
    """Each instance file of a set or a folder, with its best known cost if that is listed. Sets go into `scratch`."""
    if drawn := list(_drawn(name)):
        folder = Path(scratch, name)
        folder.mkdir(exist_ok=True)
        for title, instance, _ in drawn:
            if isinstance(instance, dict):
                (folder / f"{title}.json").write_text(json.dumps(instance))
            else:
                write(instance, folder / f"{title}.json")
        return {folder / f"{title}.json": cost for title, _, cost in drawn}
    folder = Path(scratch, name) if name in SETS else Path(name)
    if name in SETS:
        shutil.unpack_archive(ARCHIVES / f"{name}.tar.xz", folder, filter="data")
    if (folder / "best-known.csv").exists():
        rows = csv.DictReader((folder / "best-known.csv").read_text().splitlines())
        return {folder / f"{row['name']}.json": float(row["best_known"]) for row in rows}
    if (folder / "optima.csv").exists():
        rows = csv.DictReader((folder / "optima.csv").read_text().splitlines())
        return {folder / row["file"]: float(row["optimum"]) for row in rows}
    if files := sorted(folder.glob("*.json")):
        return dict.fromkeys(files)
    sys.exit(f"{name} is neither a folder of instances nor one of {', '.join(SETS)}")


def run_json(*command):
    """The JSON object that a command prints, with its wall time and peak memory."""
    started = time.monotonic()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return json.loads(output) | {"seconds": time.monotonic() - started, "megabytes": usage.ru_maxrss / 1024}


def compile_first():
    """Solve instances that need every kernel between them."""
    script = (
        "from ums_nb import solve; from ums_nb.book.examples import generate\n"
        "for jobs, machines in (15, 5), (30, 10), (300, 20):\n"
        "    for psi in 0, 1: solve(generate(jobs, machines, 5, psi, seed=1), gap=0, time_limit=1, progress=False)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
