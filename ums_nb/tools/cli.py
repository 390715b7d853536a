"""The `ums` command of an earlier install starts here."""

from ums_nb.cli import main as main
