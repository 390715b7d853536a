"""How far `ums eptas` gets on folders of instances: python tests/benchmarks/scheme.py FOLDER... --eps 1/10"""

import argparse
import re
from pathlib import Path

from common import UMS, compile_first, references, run_json

from ums_nb import read


def measure(path, reference, eps, options):
    run = run_json(
        UMS, "eptas", path, "--eps", eps, "--method", options.method, "--time-limit", options.limit, "--json"
    )
    instance, ratio = read(path), run["objective"] / (reference or run["lower_bound"])
    allowed = (1 + run["eps"]) ** (1 if instance.psi == 1 else instance.phi)
    row = {"proved": run["guarantee"] is not None, "close": ratio <= allowed, "ratio": ratio, **run}
    assert reference is None or run["lower_bound"] <= reference * (1 + 1e-6), f"false bound on {path}"
    print(f"{path.name[:40]:40} {run['status']:11} ratio {ratio:.4f} {run['seconds']:5.1f} s", flush=True)
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--eps", nargs="+", default=["1/10"])
    parser.add_argument("--method", default="auto")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--only", default="", help="a pattern that file names must contain")
    options = parser.parse_args()
    compile_first()
    for eps in options.eps:
        for folder in options.folders:
            files = {path: cost for path, cost in references(folder).items() if re.search(options.only, path.name)}
            rows = [measure(path, cost, eps, options) for path, cost in files.items()]
            proved, close = (sum(row[key] for row in rows) for key in ("proved", "close"))
            ratio, seconds, memory = (max(row[key] for row in rows) for key in ("ratio", "seconds", "megabytes"))
            print(
                f"== {folder.name}, eps {eps}: {proved} of {len(rows)} proved, {close} within (1+eps)^phi of the "
                f"reference; worst ratio {ratio:.4f}, longest {seconds:.1f} s, largest {memory:.0f} MB"
            )


if __name__ == "__main__":
    main()
