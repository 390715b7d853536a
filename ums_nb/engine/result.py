"""Pickles of version 1.0 look here."""

from ums_nb.core.result import Progress as Progress
from ums_nb.core.result import Result as Result
