"""How long `read` takes on large tables: python tests/benchmarks/reading.py"""

import argparse
import json
import random
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from common import run_json

START = datetime(2027, 1, 4)
CALENDAR = {"start": "2027-01-04", "hours": "Mon-Fri 08:00-16:00"}
SECONDS_IN_A_YEAR = 365 * 86_400
TOO_MANY_ROWS = 30_000_000
FORMULA = "size (h)=[size (h)] * 3 / 7 + [release] / 1000"
RELEASES = {
    "plain numbers": (None, {}),
    "dates": ("%Y-%m-%d", CALENDAR),
    "ISO timestamps": ("%Y-%m-%dT%H:%M:%S", CALENDAR),
    "timestamps, day first": ("%d/%m/%Y %H:%M", CALENDAR),
}


def read_one(path, arguments):
    """In a process of its own."""
    from ums_nb import InputError, read

    started = time.perf_counter()
    try:
        outcome = f"{len(read(path, machines=10, **json.loads(arguments)).sizes):,} jobs"
    except InputError as error:
        outcome = str(error).rpartition(": too")[2]
    print(json.dumps({"reading": time.perf_counter() - started, "outcome": outcome}))


def write_jobs(path, rows, layout):
    rng = random.Random(0)
    with path.open("w") as file:
        file.write("job,size (h),release\n")
        for row in range(rows):
            seconds = rng.randrange(SECONDS_IN_A_YEAR)
            release = (START + timedelta(seconds=seconds)).strftime(layout) if layout else round(seconds / 3600, 2)
            file.write(f"job{row},{rng.randint(1, 2000) / 100},{release}\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as folder:
        path, runs = Path(folder, "jobs.csv"), {}
        for name, (layout, arguments) in RELEASES.items():
            write_jobs(path, rows, layout)
            runs[name] = run_json(sys.executable, __file__, "--one", path, json.dumps(arguments))
        write_jobs(path, rows, None)
        runs["a formula"] = run_json(sys.executable, __file__, "--one", path, json.dumps({"formula": FORMULA}))
        with path.open("w") as file:  # In pieces, since a child's peak memory starts from its parent's.
            file.writelines(["job,size\n", *["job,12.5\n" * 1000] * (TOO_MANY_ROWS // 1000)])
        runs[f"{TOO_MANY_ROWS:,} rows"] = run_json(sys.executable, __file__, "--one", path, "{}")
    for name, run in runs.items():
        ratio = run["reading"] / runs["plain numbers"]["reading"]
        print(f"{name:24} {run['reading']:5.2f} s, {ratio:4.1f} x plain, {run['megabytes']:5.0f} MB: {run['outcome']}")


if __name__ == "__main__":
    read_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
