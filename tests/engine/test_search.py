"""`solve`: optimal on tiny instances, honest when cut short, repeatable and quiet."""

import _thread
import math
import pickle
import random
import signal
import sys
from dataclasses import replace

import mip
import numpy as np
import pytest

from ums_nb import Instance, eptas, solve
from ums_nb.book.examples import generate, running_example, tiny_instance, tiny_with_materials
from ums_nb.engine import search
from ums_nb.engine.bounds import simplex
from ums_nb.engine.exact import branch_and_price
from ums_nb.engine.exact.chronological import search_in_time
from ums_nb.engine.exact.exhaustive import exhaust
from ums_nb.engine.exact.tree import Tree
from ums_nb.engine.model.assignment import Plan
from ums_nb.engine.model.presolve import presolve
from ums_nb.engine.opening import first_incumbent, incumbent_with
from ums_nb.problem import brute_force
from ums_nb.runtime import compiled


@pytest.mark.seeds(100, 1000)
def test_gap_zero_gives_the_optimum_and_no_bound_exceeds_it(seed):
    instance = tiny_instance(5000 + seed, most_jobs=7)
    result, optimum = solve(instance, gap=0, time_limit=None), float(brute_force(instance).objective)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.objective == pytest.approx(optimum, rel=1e-9)
    assert solve(instance, time_limit=0).lower_bound <= optimum * (1 + 1e-9)


def uneven_instance(rng):
    draw = rng.choice([lambda: rng.randint(1, 30), lambda: rng.uniform(0.1, 10), lambda: 10 ** rng.uniform(-5, 5)])
    sizes = [draw() for _ in range(rng.randint(4, 9))]
    demands, speeds = rng.choices([0, 1, 2, 3, 7], k=len(sizes)), rng.choices([1, 1, 2, 0.7], k=rng.randint(2, 4))
    dates = [rng.choice([0, 1, 1]) * rng.random() * sum(sizes) / sum(speeds) for _ in range(3)]
    quantities = np.diff([0, *sorted(rng.randint(0, sum(demands)) for _ in range(2)), sum(demands)])
    return Instance(sizes, demands, speeds, zip(dates, quantities), rng.choice([0, 1, 0.5]), rng.choice([2, 3, 1.5]))


@pytest.mark.seeds(50, 1000)
def test_the_trees_alone_never_prove_too_much(seed, monkeypatch):
    """On fine and coarse clocks, with and without sand, and with the MILP's cost too."""
    rng = random.Random(seed)
    data, log_base = presolve(uneven_instance(rng)), rng.choice([0.0, 0.0, math.log(1.1)])
    monkeypatch.setattr(branch_and_price, "_STAGES", [branch_and_price.TreeStage(12, 400, rng.choice([3e3, 1e6]))])
    if seed % 3 == 0:
        monkeypatch.setattr(branch_and_price, "_sand", lambda data, *_: data.sizes < np.median(data.sizes))
    assert_trees_are_sound(data, log_base, 50_000, monkeypatch)


@pytest.mark.seeds(100, 1000)
def test_the_two_complete_searches_agree(seed):
    """On instances that are too large for brute force."""
    data = presolve(uneven_instance(random.Random(-seed)))
    by_time, by_size = first_incumbent(data), first_incumbent(data)
    list(search_in_time(by_time))
    list(exhaust(by_size))
    assert by_time.value == pytest.approx(by_size.value, rel=1e-10)


@pytest.mark.seeds(30, 10_000)
def test_no_source_of_bounds_passes_the_brute_force_optimum(seed, monkeypatch):
    """Each starts from a random plan, since an incumbent that is optimal would hide a false bound."""
    rng = random.Random(seed)
    instance = [tiny_instance, tiny_with_materials][seed % 2](20_000 + seed, most_jobs=6)
    if seed % 4 > 1:
        instance = replace(instance, sizes=[rng.uniform(0.3, 9) for _ in instance.sizes])
    data, optimum = presolve(instance), float(brute_force(instance).objective)
    monkeypatch.setattr(Tree, "_can_dive", lambda *_: False)

    def trees(incumbent):
        trees = branch_and_price.BranchAndPrice(incumbent)
        for task in trees.fluid_root(), trees.fluid_tree(), trees.configuration_tree():
            yield from search.limited(task, 30_000)

    cost = first_incumbent(data).cost
    machines = np.array(rng.choices(range(len(data.speeds)), k=len(data.sizes)))
    plan = Plan(machines, np.full(len(machines), len(data.dates) - 1))
    for source in trees, search_in_time, exhaust:
        incumbent = incumbent_with(plan, data, cost)
        with np.errstate(all="ignore"):
            list(source(incumbent))
        assert incumbent.bound * cost.scale <= optimum * (1 + 1e-9)
    result = solve(instance, gap=0, time_limit=None)
    assert result.lower_bound == pytest.approx(optimum, rel=1e-9)


@pytest.mark.seeds(60, 600)
def test_uncompiled_kernels_give_the_same_plan(seed, monkeypatch):
    instance = replace(uneven_instance(random.Random(seed)), phi=2) if seed % 2 else tiny_with_materials(seed)
    outcomes = []
    for choose in (lambda kernel, _: kernel), (lambda kernel, _: kernel.uncompiled):
        monkeypatch.setattr(compiled.Kernel, "for_work", choose)
        incumbent = first_incumbent(presolve(instance))
        list(search.limited(search_in_time(incumbent), 1200))
        outcomes.append((np.concatenate(incumbent.plan).tolist(), incumbent.bound))
    assert outcomes[0] == outcomes[1]


def assert_trees_are_sound(data, log_base, work, monkeypatch):
    monkeypatch.setattr(Tree, "_can_dive", lambda *_: False)
    exact, incumbent = (replace(first_incumbent(data, log_base), bound=0.0) for _ in range(2))
    list(exhaust(exact))
    trees = branch_and_price.BranchAndPrice(incumbent)
    with np.errstate(all="ignore"):
        for task in trees.fluid_root(), trees.fluid_tree(), trees.configuration_tree():
            list(search.limited(task, work))
    assert 0 < incumbent.bound <= exact.value * (1 + 1e-10)


def long_calendar(seed):
    rng = random.Random(seed)
    demands = [rng.randint(5, 30) for _ in range(rng.randint(3, 7))]
    sizes, speeds = [rng.randint(1, 6) for _ in demands], [1] * rng.randint(2, 3)
    dates = rng.sample(range(1, rng.choice([200, 600])), sum(demands))
    return Instance(sizes, demands, speeds, [(date / 100, 1) for date in dates])


@pytest.mark.parametrize(
    "instance",
    [
        pytest.param(
            Instance([0.1, 0.1, 0.1, 0.4, 0.3], [3, 1, 4, 4, 2], [1, 1], [(0, 1), (0.3, 1), (0.1 + 0.2, 14)], psi=0),
            id="two dates within rounding",
        ),
        pytest.param(
            Instance(
                [59, 43, 24, 30, 41, 6, 12], [5, 22, 7, 6, 17, 10, 6], [1, 1], [(0, 18), (18, 18), (41, 18), (83, 73)]
            ),
            id="bans",
        ),
        pytest.param(long_calendar(43), id="a calendar that is thinned"),
    ],
)
def test_trees_that_must_branch(instance, monkeypatch):
    assert_trees_are_sound(presolve(instance), 0.0, 2_000_000, monkeypatch)


@pytest.mark.parametrize("speed", [3, 7, 1.5, 0.7])
def test_a_job_that_just_fills_a_rounded_clock_still_fits(speed):
    """The incumbent is one step above the optimum, so the ceiling is the longest job's time."""
    for half in range(409_900, 409_930):
        data = presolve(Instance([2 * half, half + 1, half, 5], speeds=[speed] * 3))
        plan = Plan(np.array([0, 1, 1, 2]), np.zeros(4, dtype=int))
        incumbent = incumbent_with(plan, data, first_incumbent(data).cost)
        trees = branch_and_price.BranchAndPrice(incumbent)
        for task in trees.fluid_root(), trees.configuration_tree():
            list(search.limited(task, 20_000))
        assert incumbent.bound * incumbent.cost.scale <= 2 * half / speed * (1 + 1e-10)


def test_pricing_skips_the_dates_beyond_a_slow_machines_clock(monkeypatch):
    """Uncompiled, so that reading outside an array raises an error."""
    monkeypatch.setattr(compiled.Kernel, "__call__", lambda kernel, *arguments: kernel.uncompiled(*arguments))
    monkeypatch.setattr(branch_and_price, "_STAGES", [branch_and_price.TreeStage(12, 400, 3e3)])
    sizes = [31.7, 52.1, 47.3, 66.9, 23.3, 58.7, 0.001]
    instance = Instance(sizes, speeds=[1, 1, 1, 0.01], releases=[0] * 5 + [100, 0], psi=0, phi=1.05)
    assert_trees_are_sound(presolve(instance), 0.0, 100_000, monkeypatch)


@pytest.mark.parametrize("psi", [0, 1])
def test_merged_speeds_keep_the_bound_valid(psi, monkeypatch):
    monkeypatch.setattr(branch_and_price, "_PROGRAM", branch_and_price._PROGRAM._replace(most_speeds=2, many_speeds=1))
    instance = Instance([9, 7, 6, 4, 3, 2], [1, 3, 2, 2, 1, 1], [1, 1.3, 2, 2.1], [(0, 5), (2, 5)], psi=psi)
    assert_trees_are_sound(presolve(instance), 0.0, 100_000, monkeypatch)


def test_a_closed_search_ignores_what_the_second_thread_found_meanwhile():
    incumbent = first_incumbent(presolve(Instance([3, 3, 2, 2, 2], speeds=[1, 1])))
    running = search.Search(incumbent, seed=0)
    list(exhaust(running._side))
    incumbent.raise_bound(math.inf)
    running.run(lambda: False)
    assert (incumbent.loads.max(), running._side.loads.max()) == (7, 6)


@pytest.mark.parametrize("psi", [0, 0.999, 1])
def test_a_run_that_proves_its_gap_repeats(psi):
    instance = generate(80, 25, 4, psi, seed=1)
    first, second = (solve(instance, gap=0.01, time_limit=None, seed=3) for _ in range(2))
    assert first.gap <= 0.01 and (first.schedule, first.lower_bound) == (second.schedule, second.lower_bound)


@pytest.mark.parametrize("psi", [0, 1])
def test_many_jobs_come_close_to_the_fluid_bound(psi):
    assert solve(generate(20_000, 40, 20, psi, seed=1), gap=0.01, time_limit=None).gap <= 0.01


HARD = generate(200, 30, 6, psi=0, seed=1)


def test_out_of_time_keeps_a_schedule_a_bound_and_a_history():
    result = solve(HARD, gap=0, time_limit=0.3)
    assert result.status == "time_limit" and 0 < result.lower_bound < result.objective
    assert result.history[-1][1:] == (result.objective, result.lower_bound)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.fixture
def heeding_ctrl_c():
    """A shell's background jobs ignore Ctrl-C, and a run that waits for one would never end."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("run", [lambda: solve(HARD, gap=0, time_limit=None), lambda: eptas(HARD, "1/500")])
def test_ctrl_c_returns_the_best_so_far(run, monkeypatch, heeding_ctrl_c):
    def tasks_then_ctrl_c(*arguments):
        yield from search.limited(all_tasks(*arguments), 20_000)
        _thread.interrupt_main()
        yield from all_tasks(*arguments)

    all_tasks = search._all_tasks
    monkeypatch.setattr(search, "_all_tasks", tasks_then_ctrl_c)
    result = run()
    assert result.status == "interrupted" and result.schedule.violations() == []


def test_no_solver_log_or_progress_reaches_a_pipe(capfd):
    solve(HARD, gap=0, time_limit=0.8)  # Compiling says so.
    capfd.readouterr()
    solve(HARD, gap=0, time_limit=0.8)
    eptas(running_example(), "1/2", "enumerate", kappa=1)
    assert capfd.readouterr() == ("", "")


def test_a_terminal_shows_progress(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    solve(HARD, gap=0, time_limit=1.5)
    output = capsys.readouterr()
    assert "gap" in output.err and output.out == ""


@pytest.mark.parametrize("status", [mip.OptimizationStatus.ERROR, mip.OptimizationStatus.INFEASIBLE])
def test_a_failing_solver_leaves_a_schedule_and_an_honest_status(status, monkeypatch):
    monkeypatch.setattr(mip.Model, "optimize", lambda *_, **__: status)
    listed, automatic = eptas(running_example(), "1/3", "enumerate"), eptas(running_example(), "1/3")
    assert (listed.guarantee, listed.trace.source) == (None, "first plan") and listed.status in ("unproved", "optimal")
    assert automatic.trace.method == "generate" and automatic.guarantee is not None


@pytest.mark.parametrize("duals", [np.nan, np.inf, 1e300, -1.0, 1.0])
def test_wild_dual_values_give_no_false_bound(duals, monkeypatch):
    healthy = solve(HARD, gap=0.05, time_limit=None)
    monkeypatch.setattr(simplex.Simplex, "duals", property(lambda self: np.full(len(self._targets), duals)))
    result = solve(HARD, gap=0, time_limit=0.3)
    assert result.status == "time_limit" and result.lower_bound <= healthy.objective


def test_no_kernel_is_compiled_twice():
    for seed in range(6):
        solve(generate(14 + 20 * seed, 8, 1 + seed, psi=seed % 3 / 2, seed=seed), gap=0, time_limit=0.3)
    eptas(generate(30, 10, 3), "1/50", "generate")
    modules = [module for name, module in sys.modules.items() if name.startswith("ums_nb.engine.")]
    kernels = {value for module in modules for value in vars(module).values() if getattr(value, "dispatcher", None)}
    assert len(kernels) >= 7 and [kernel for kernel in kernels if len(kernel.dispatcher.signatures) > 1] == []
