"""`ums solve` against CP-SAT, HiGHS and greedy list scheduling, in turn, with the same limit and cores.

The solvers need `pip install -e ".[benchmark]"`.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path
from statistics import mean

import matplotlib.pyplot as plt
from common import SETS, UMS, compile_first, references, run_json

PEERS = Path(__file__).with_name("peers.py")
PEER_GAP = 1e-4  # A peer this near to its bound has proved the optimum. The tangents keep HiGHS from getting nearer.
LABELS = {"cpsat": "CP-SAT", "highs": "HiGHS", "greedy": "Greedy"}


def measure(path, reference, options):
    ours = run_json(UMS, "solve", path, "--gap", 0, "--time-limit", options.limit, "--json")
    peers = {peer: run_json(sys.executable, PEERS, peer, path, options.limit) for peer in options.peers}
    known = [run["objective"] for run in peers.values()] + [reference or ours["objective"]]
    assert ours["lower_bound"] <= min(known) * (1 + 1e-6), f"false bound on {path}"
    row = {"name": path.stem, "gap": ours["gap"], "optimal": ours["status"] == "optimal", "runtime": ours["runtime"]}
    row["reference"] = ours["objective"] / (reference or min(known)) - 1
    row |= {peer: run["objective"] / ours["objective"] - 1 for peer, run in peers.items()}
    row["proved by"] = {
        peer for peer, run in peers.items() if (run["lower_bound"] or 0) >= run["objective"] * (1 - PEER_GAP)
    }
    row["no model"] = {peer for peer, run in peers.items() if not run["has_model"]}
    others = "".join(f"  {peer} {row[peer]:+8.3%}" for peer in peers)
    print(
        f"{path.stem[:36]:36} gap {row['gap']:6.3%} {row['runtime']:5.1f} s  {row['reference']:+.3%}{others}",
        flush=True,
    )
    return row


def summarise(rows, peers):
    gaps, excess = [row["gap"] for row in rows], [row["reference"] for row in rows]
    times = [row["runtime"] for row in rows if row["optimal"]]
    print(f"proved optimal: {len(times)} of {len(rows)}, the slowest in {max(times, default=0):.1f} s")
    print(f"proven gap: mean {mean(gaps):.3%}, worst {max(gaps):.3%}")
    matched, beaten = sum(value <= 1e-6 for value in excess), sum(value < -1e-6 for value in excess)
    print(f"reference cost: reached on {matched}, beaten on {beaten}, worst {max(excess):+.3%}")
    print(f"excess over it: mean {mean(max(value, 0) for value in excess):.3%}")
    for peer in peers:
        values = [row[peer] for row in rows]
        wins, losses = sum(value > 1e-9 for value in values), sum(value < -1e-9 for value in values)
        proved, unbuilt = (sum(peer in row[key] for row in rows) for key in ("proved by", "no model"))
        print(
            f"{peer}: dearer on {wins}, cheaper on {losses}; mean {mean(values):+.2%}, most {max(values):+.2%}, "
            f"least {min(values):+.3%}; proved optimal on {proved}; no model for {unbuilt}"
        )


def plot(rows, peers, path):
    _, ax = plt.subplots(figsize=(8, 1.2 + 0.22 * len(rows)), layout="constrained")
    names = [row["name"] for row in rows]
    ax.barh(names, [-100 * row["gap"] / (1 + row["gap"]) for row in rows], color="C0", label="our lower bound")
    for peer, style in zip(peers, ["oC1", "+C2", "xC7"]):
        ax.plot([100 * row[peer] for row in rows], names, style, label=LABELS[peer])
    ax.axvline(0, color="k", lw=1)
    ax.set_xscale("symlog", linthresh=1)
    ax.set_xticks([-2, -1, 0, 1, 3, 10, 30], ["−2", "−1", "0", "1", "3", "10", "30"])
    ax.set(xlabel="% above the cost of our schedule", ylim=(len(rows) - 0.4, -0.6))
    ax.tick_params(labelsize=8)
    ax.grid(axis="y", color="0.93")
    ax.set_axisbelow(True)
    ax.figure.legend(loc="outside upper center", ncols=4, frameon=False)
    plt.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="suite", help=f"a folder, or one of {', '.join(SETS)}")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--peers", nargs="*", default=[*LABELS], choices=LABELS)
    parser.add_argument("--only", default="", help="a pattern that file names must contain")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    compile_first()
    with tempfile.TemporaryDirectory() as scratch:
        files = references(options.set, scratch)
        rows = [measure(path, cost, options) for path, cost in files.items() if re.search(options.only, path.name)]
    summarise(rows, options.peers)
    if options.plot:
        plot(rows, options.peers, options.plot)


if __name__ == "__main__":
    main()
