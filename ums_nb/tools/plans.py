"""A released path."""

from ums_nb.files.plans import read_schedule

__all__ = ["read_schedule"]
