"""Run a notebook from top to bottom, from a clean state.

Each notebook gets a process of its own, with an IPython shell and no kernel. The processes are forked from one that
has imported only other people's libraries, since those imports take longer than most notebooks do.
"""

import multiprocessing
import os
import sys

import nbformat

LIBRARIES = ["IPython.core.interactiveshell", "fastcore.test", "matplotlib.pyplot", "nbformat", "numba", "sympy", "z3"]

if "forkserver" in multiprocessing.get_all_start_methods():
    PROCESSES = multiprocessing.get_context("forkserver")
    PROCESSES.set_forkserver_preload(LIBRARIES)
else:
    PROCESSES = multiprocessing.get_context("spawn")


def _run_cells(path, log):
    import matplotlib.pyplot as plt
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    os.chdir(path.parent)
    sys.stdout = sys.stderr = log.open("w", encoding="utf-8", buffering=1)
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}), colors="nocolor")
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "code" and not shell.run_cell(cell.source).success:
            sys.exit(1)
        for number in plt.get_fignums():  # Jupyter would draw them now.
            plt.figure(number).draw_without_rendering()
        plt.close("all")


def run_notebook(path, log, seconds=300):
    """Whether every cell ran in time. What they printed, and any traceback, goes to the file `log`."""
    process = PROCESSES.Process(target=_run_cells, args=(path, log))
    process.start()
    process.join(seconds)
    process.kill()
    process.join()
    return process.exitcode == 0
