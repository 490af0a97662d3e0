"""Starts local jobs from processes that have imported the common libraries, which is most of a short job.

Each job is still a process of its own, and runs the script that Snakemake wrote for it.
"""

import atexit
import json
import os
import queue
import subprocess
import sys
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from snakemake.benchmark import benchmarked
from snakemake.script import PythonScript

# Libraries read these as they load. Snakemake sets the first six for a job, and rules/common.smk the others.
_ONE_THREAD = dict.fromkeys(
    [
        *(f"{library}_NUM_THREADS" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")),
        *("VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS", "NPROC"),
    ],
    "1",
)
# With fewer jobs for each core, loading every library costs more than it saves.
_FEWEST_JOBS_EACH = 8


class WarmWorker:
    """A process of `warm_worker.py`, which runs one script at a time."""

    def __init__(self) -> None:
        (their_jobs, jobs), (replies, their_replies) = os.pipe(), os.pipe()
        theirs = (their_jobs, their_replies)
        self._process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("warm_worker.py"), *map(str, theirs)],
            pass_fds=theirs,
            env=os.environ | _ONE_THREAD,
        )
        for pipe in theirs:
            os.close(pipe)
        self._jobs, self._replies = os.fdopen(jobs, "wb", buffering=0), os.fdopen(replies)

    def run(self, script: str, variables: Mapping[str, str], benchmark: Any = None) -> int | None:
        """Run a script, with more environment variables. Return its status, or None if the worker died."""
        with suppress(BrokenPipeError):
            self._jobs.write(json.dumps([script, variables]).encode() + b"\n")
        if not (process := self._replies.readline()):
            return None
        with nullcontext() if benchmark is None else benchmarked(int(process), benchmark):
            status = self._replies.readline()
        return int(status) if status else None

    def close(self) -> None:
        """End the process and wait for it, so that its jobs count in the CPU time of the run."""
        self._jobs.close()
        self._process.wait()
        self._replies.close()


def _is_plain(script: Any) -> bool:
    """Say whether a job has one thread and Snakemake's own Python, and runs in the working directory."""
    extras = ("conda_env", "container_img", "env_modules", "shadow_dir")
    return (
        type(script) is PythonScript
        and script.threads == 1
        and all(getattr(script, extra, True) is None for extra in extras)
    )


def start_jobs_warm(jobs: int, cores: int) -> None:
    """Have Snakemake hand each plain job to a warm worker, if the run is long enough to gain by it."""
    if sys.platform != "linux" or jobs < _FEWEST_JOBS_EACH * cores:  # On macOS, a fork is not safe.
        return
    idle: queue.SimpleQueue[WarmWorker] = queue.SimpleQueue()
    start_cold = PythonScript.execute_script

    def execute_script(script: Any, fname: str, edit: bool = False) -> None:
        if not _is_plain(script):
            return start_cold(script, fname, edit)
        try:
            worker = idle.get_nowait()
        except queue.Empty:
            worker = WarmWorker()
            atexit.register(worker.close)
        folder = script.resources.get("tmpdir")
        variables = dict.fromkeys(["TMPDIR", "TMP", "TEMPDIR", "TEMP"], str(folder)) if folder else {}
        status = worker.run(fname, variables, script.bench_record)
        if status is not None:
            idle.put(worker)
        if status != 0:
            raise subprocess.CalledProcessError(status or 1, f"{sys.executable} {fname}")

    PythonScript.execute_script = execute_script  # type: ignore[method-assign, assignment]
