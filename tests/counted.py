"""Runs of the engine that are limited by counted work, and so do not depend on the machine's speed."""

from ums_nb.engine.model.presolve import presolve
from ums_nb.engine.opening import first_incumbent
from ums_nb.engine.search import Search


def searched(instance, work, seed=0):
    """The incumbent after so many work units."""
    incumbent = first_incumbent(presolve(instance))
    search = Search(incumbent, seed)
    search.run(lambda: search.work > work)
    return incumbent
