"""What the benchmarks share: finding instances, and running a command in its own process."""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

UMS = shutil.which("ums", path=Path(sys.executable).parent)


def references(folder):
    """Each instance file of a folder, with its best known cost or optimum if the folder lists one."""
    if (folder / "best-known.csv").exists():
        rows = csv.DictReader((folder / "best-known.csv").read_text().splitlines())
        return {folder / f"{row['name']}.json": float(row["best_known"]) for row in rows}
    if (folder / "optima.csv").exists():
        rows = csv.DictReader((folder / "optima.csv").read_text().splitlines())
        return {folder / row["file"]: float(row["optimum"]) for row in rows}
    return dict.fromkeys(sorted(folder.glob("*.json")))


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
    subprocess.run([UMS, "demo"], stdout=subprocess.DEVNULL, check=True)
