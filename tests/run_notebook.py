"""Run a notebook from top to bottom in a fresh kernel: python tests/run_notebook.py NOTEBOOK

The kernel is killed and the process ends at once, since nbclient's own shutdown can hang on a heartbeat thread.
"""

import os
import sys
import traceback
from pathlib import Path

import nbformat
from nbclient import NotebookClient

if __name__ == "__main__":
    path = Path(sys.argv[1])
    client = NotebookClient(nbformat.read(path, 4), resources={"metadata": {"path": path.parent}})
    status = 0
    try:
        client.execute(cleanup_kc=False)
    except Exception:
        traceback.print_exc()
        status = 1
    if client.km is not None and client.km.has_kernel:
        client.km.provisioner.process.kill()
        client.km.cleanup_connection_file()
    os._exit(status)
