"""A released path."""

from ums_nb.files.auditing import read_schedule

__all__ = ["read_schedule"]
