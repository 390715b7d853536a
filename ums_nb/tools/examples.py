"""A released path."""

from ums_nb.book.examples import generate, running_example, workshop

__all__ = ["generate", "running_example", "workshop"]
