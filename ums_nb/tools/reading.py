"""A released path."""

from ums_nb.planning.reading import read

__all__ = ["read"]
