"""Schedule jobs that consume a dated resource on machines of different speeds."""

# Written by hand, not exported. Names load on first use, so that `import ums_nb` stays quick.
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "1.1.0"

if _TYPE_CHECKING:
    from ums_nb.core.calendar import Calendar as Calendar
    from ums_nb.core.result import Result as Result
    from ums_nb.exact import InfeasibleError as InfeasibleError
    from ums_nb.exact import InputError as InputError
    from ums_nb.exact import ScheduleError as ScheduleError
    from ums_nb.problem import Instance as Instance
    from ums_nb.problem import Schedule as Schedule
    from ums_nb.scheme import eptas as eptas
    from ums_nb.solver import solve as solve
    from ums_nb.files.auditing import read_schedule as read_schedule
    from ums_nb.planning.comparison import compare as compare
    from ums_nb.planning.mending import repair as repair
    from ums_nb.planning.reading import read as read
    from ums_nb.report.writing import write as write

_HOMES = {
    "Calendar": "core.calendar",
    "InfeasibleError": "exact",
    "InputError": "exact",
    "Instance": "problem",
    "Result": "core.result",
    "Schedule": "problem",
    "ScheduleError": "exact",
    "compare": "planning.comparison",
    "eptas": "scheme",
    "read": "planning.reading",
    "read_schedule": "files.auditing",
    "repair": "planning.mending",
    "solve": "solver",
    "write": "report.writing",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'ums_nb' has no attribute {name!r}")
    return getattr(_import_module(f"ums_nb.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
