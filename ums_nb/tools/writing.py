"""A released path."""

from ums_nb.report.writing import write

__all__ = ["write"]
