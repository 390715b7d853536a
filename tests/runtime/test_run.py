"""A function for `progress` hears a run, and can stop it."""

import numpy as np
import pytest

from ums_nb import Instance, eptas, solve
from ums_nb.book.examples import generate, generate_shop

LONG_RUNS = {
    "engine": lambda progress: solve(generate(200, 20, 8, psi=0, seed=1), 0, None, progress=progress),
    "shop": lambda progress: solve(generate_shop(100, 5, "ebsd"), 0, None, progress=progress),
    "eptas": lambda progress: eptas(generate(200, 20, 8, psi=0, seed=1), "1/5", progress=progress),
}


@pytest.mark.parametrize("run", LONG_RUNS)
def test_a_function_for_progress_hears_the_run_and_can_stop_it(run, capsys):
    heard = []

    def listen(seconds, cost, bound):
        heard.append((seconds, cost, bound))
        return len(heard) >= 3 and cost < np.inf

    result = LONG_RUNS[run](listen)
    assert result.status == "interrupted" and result.schedule.violations() == []
    assert heard == sorted(heard) and all(0 < bound <= result.objective <= cost * 1.000001 for _, cost, bound in heard)
    assert "objective" not in capsys.readouterr().err


@pytest.mark.parametrize("solver", [solve, eptas])
def test_the_function_hears_the_result_last_and_only_true_stops(solver):
    heard = []
    instance = Instance([3, 3, 2, 2, 2], [1] * 5, [1, 1], [(1000, 5)])
    result = solver(instance, progress=lambda *now: heard.append(now) or len(heard))
    assert result.status != "interrupted" and heard[-1] == result.history[-1]
    assert all(cost >= 1006 for _, cost, _ in heard)


def test_an_error_in_the_function_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        LONG_RUNS["shop"](lambda *_: 1 / 0)
