"""What the tests of several parts share."""

import itertools
import subprocess
import sys

import pytest
from conftest import ROOT

from ums_nb import Instance

FAULTS = ROOT / "tests" / "faults"

TWO = [1, 1]
AWKWARD = {
    "demand equals the supply at 0": (Instance([2], [5], [1], [(0, 5), (9, 1)]), 2),
    "tenths add up": (Instance(TWO, [0.1, 0.2], TWO, [(0, 0.3), (9, 1)]), 1),
    "a hair short": (Instance(TWO, [10**18, 1], TWO, [(0, 10**18), (9, 1)]), 10),
    "a hair short, far apart": (Instance([1, 2, 2], [1e-30, 1, 1], TWO, [(0, 2), (5, 1)]), 6),
    "a hair short, farther apart": (Instance([1, 2, 2], [1e-200, 1e150, 1e150], TWO, [(0, 2e150), (5, 1e150)]), 6),
    "one machine stays empty": (Instance(TWO, TWO, TWO, [(10, 2)], psi=0), 144),
    "more machines than jobs": (Instance([4, 2], speeds=[1, 2, 1, 4, 1], psi=0), 2),
    "no jobs": (Instance([], speeds=TWO, psi=0.5), 0),
    "no supplies and no demands": (Instance([3, 2, 2], speeds=TWO), 4),
    "untidy supplies": (Instance(TWO, [2, 1], TWO, [(50, 7), (3, 1), (1, 0), (0, 1), (3, 1)]), 4),
    "size 0": (Instance([0, 3, 0], [0, 1, 0], TWO, [(2, 1)], psi=0), 25),
    "only size 0": (Instance([0, 0], speeds=[1]), 0),
    "huge sizes": (Instance([3e200, 2e200, 2e200], speeds=TWO), 4e200),
    "tiny sizes": (Instance([3e-200, 2e-200, 2e-200], speeds=TWO), 4e-200),
    "huge squares": (Instance([3e150, 2e150, 2e150], speeds=TWO, psi=0), 25e300),
    "tiny squares": (Instance([3e-150, 2e-150, 2e-150], speeds=TWO, psi=0), 25e-300),
    "sizes far apart": (Instance([1e12, 1e12, 1e-9, 1], speeds=[1, 1, 1]), 1e12),
    "speeds far apart": (Instance([3, 2, 1e-9], speeds=[1e9, 1, 1e-9], psi=0), 25e-18),
    "a far date": (Instance(TWO, [0, 1], TWO, [(1e15, 1)]), 1e15 + 1),
    "large phi": (Instance([3, 2, 2], speeds=TWO, psi=0, phi=400), 4.0**400 + 3.0**400),
    "largest phi": (Instance([0.6, 0.6, 0.4, 0.4, 0.4], speeds=TWO, psi=0.5, phi=1000), 0.6 + 1.2**1000),
    "phi near 1": (Instance([3, 2, 2], speeds=[1, 2], psi=0, phi=1.001), 3.5**1.001),
    **{
        f"9, 6, 11, 11 as {sizes}": (Instance(sizes, speeds=TWO), 20)
        for sizes in sorted(set(itertools.permutations([9, 6, 11, 11])))
    },
}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, limits or sigaction's layout")


def python(program, **options):
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=300, **options)
    assert run.returncode == 0 and "Traceback" not in run.stderr, run.stderr
    return run.stdout.strip()


MONDAY = "--start 2027-01-04"
OFFICE = f"{MONDAY} --hours 'Mon-Fri 08:00-16:00'"
ONE_JOB = "job,hours,demand\na,2,5"

FROM_MONDAY = {"start": "2027-01-04"}


SHOP = Instance(
    [3, 2, 4],
    speeds=[1, 2],
    eligible=[None, [1], {0: 4, 1: 9}],
    free_from=[0, 5],
    families=["red", "red", None],
    setups=[1, 1, 2],
    machine_families=["red", None],
    due_dates=[6, None, 9],
    weights=[1, 1, 5],
)
