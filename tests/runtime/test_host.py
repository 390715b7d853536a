"""The package as a guest: the host's signals, threads and streams stay as they were."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import on_linux, python

from ums_nb import Instance, eptas, read, solve
from ums_nb.book.examples import workshop

FIVE_JOBS = "Instance([3, 3, 2, 2, 2], speeds=[1, 1])"


@on_linux
def test_signals_are_as_they_were_after_eptas_on_four_threads():
    program = """
import ctypes, signal
from concurrent.futures import ThreadPoolExecutor
from ums_nb import eptas
from ums_nb.book.examples import running_example

def handlers():
    actions = [ctypes.create_string_buffer(152) for _ in range(1, 32)]
    for number, action in enumerate(actions, start=1):
        ctypes.CDLL(None).sigaction(number, None, action)
    return [(action[:8], action[139][0] & 0x10) for action in actions]  # The handler, and SA_RESTART.

signal.signal(signal.SIGINT, signal.default_int_handler)
before = handlers()
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda method: eptas(running_example(), "1/3", method), ["enumerate", "milp"] * 4))
assert handlers() == before
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("heard")
"""
    assert python(program) == "heard"


def test_solve_in_a_thread_that_outlives_the_main_script():
    program = f"""
import threading
def late():
    threading.main_thread().join()
    from ums_nb import Instance, solve
    print(solve({FIVE_JOBS}).objective)
threading.Thread(target=late).start()
"""
    assert python(program) == "6.0"


@pytest.mark.parametrize("progress", [False, True])
def test_the_way_of_starting_processes_stays_open(progress):
    program = f"""
import multiprocessing
from ums_nb import Instance, eptas
eptas({FIVE_JOBS}, progress={progress})
print(multiprocessing.get_start_method(allow_none=True))
"""
    assert python(program) == "None"


def test_reading_workbooks_on_threads_leaves_the_warnings_alone(shop):
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(read, [shop / "workshop.xlsx"] * 40)) == {workshop()}
    assert warnings.filters == filters


@pytest.mark.parametrize("run", [solve, eptas])
def test_standard_error_may_be_anything(run, monkeypatch):
    monkeypatch.setattr(sys, "stderr", object())
    assert run(Instance([1], speeds=[1])).objective == 1
