"""A process that imports the common libraries once, and then forks for each script that it is sent.

`warm_start.py` starts it, with the numbers of two pipes. One brings the jobs. The other takes each job's
process number, and then its exit status.
"""

import gc
import importlib
import io
import json
import multiprocessing
import os
import runpy
import signal
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress

# Most jobs import these. None starts a thread or changes another's settings, so no result changes.
_LIBRARIES = (
    "snakemake.iocontainers",
    "astropy.cosmology",
    "h5py",
    "healpy",
    "lalsimulation",
    "matplotlib.figure",
    "numba",
    "pandas",
    "scipy.signal",
    "scipy.stats",
)


def _warm_up() -> None:
    """Import the libraries, and draw once: Matplotlib loads its writers and its parser of formulae late."""
    gc.disable()
    for name in _LIBRARIES:
        with suppress(Exception):  # A missing or broken library must stop only the jobs that need it.
            importlib.import_module(name)
    matplotlib = sys.modules["matplotlib"]
    figure = matplotlib.figure.Figure(figsize=(1, 1))
    figure.text(0, 0, "$x^2$")
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        for kind in ("png", "pdf"):
            figure.savefig(io.BytesIO(), format=kind)
    gc.freeze()  # Or each fork's collector would touch, and so copy, every page.
    gc.enable()


def _run_script(script: str, variables: Mapping[str, str], pipes: list[int]) -> None:
    for pipe in pipes:
        os.close(pipe)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.update(variables)
    tempfile.tempdir = None
    sys.argv = [script]
    runpy.run_path(script, run_name="__main__")


def _serve(pipes: list[int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the job. This process ends with its pipe.
    _warm_up()
    for line in os.fdopen(pipes[0], closefd=False):
        job = multiprocessing.get_context("fork").Process(target=_run_script, args=(*json.loads(line), pipes))
        job.start()
        os.write(pipes[1], f"{job.pid}\n".encode())
        job.join()
        os.write(pipes[1], f"{job.exitcode}\n".encode())


if __name__ == "__main__":
    _serve([int(pipe) for pipe in sys.argv[1:]])
