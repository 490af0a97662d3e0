"""What surrounds the work of every script: its packages, the log file, and what reaches the terminal.

A script imports this module before any other package, since that keeps the host's packages out of the job.
"""

import errno
import gc
import json
import logging
import os
import resource
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from astroquartet.errors import InputError
from astroquartet.workflow.memory import MemoryWatch

USAGE_MARK = "USAGE "
# The exit status of a job that has said why it stopped.
EXPLAINED_FAULT = 65
_MAXRSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def _forget_host_packages() -> None:
    """Cut off the search path that Snakemake appends to a job's, which starts with its own packages' folder.

    In a conda environment, an optional import would otherwise find a package built for the host's Python.
    """
    host = str(Path(str(sys.modules["snakemake"].__file__)).parents[1])
    own = sysconfig.get_path("purelib")
    if own in sys.path and host in sys.path[(start := sys.path.index(own) + 1) :]:
        del sys.path[sys.path.index(host, start) :]
        if (library := str(Path(__file__).parents[2])) != host:  # For the processes that a job starts.
            sys.path.append(library)


if hasattr(sys.modules.get("__main__"), "snakemake"):
    _forget_host_packages()
    gc.disable()  # Until `logged`. Imports leave little garbage, and looking for it is a fifth of their time.


def _usage(job: Any, watch: MemoryWatch) -> dict[str, Any]:
    """Return what the job has used, its imports included, and what its rule asked for."""
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    return {
        "rule": job.rule,
        "cpu_s": round(sum(each.ru_utime + each.ru_stime for each in used), 1),
        "peak_mb": max(watch.peak_mb, *(each.ru_maxrss // _MAXRSS_PER_MB for each in used)),
        "threads": job.threads,
        "runtime": job.resources.get("runtime"),
        "mem_mb": job.resources.get("mem_mb"),
    }


@contextmanager
def logged(job: Any) -> Iterator[None]:
    """Send all output of the block to the job's log, and what the user must see to the terminal too.

    The terminal gets the messages of the `astroquartet` logger from INFO up, and an `InputError` without
    its traceback. The log of a finished job ends with its usage. `job` is the `snakemake` object of a script.
    """
    terminal = os.fdopen(os.dup(sys.stderr.fileno()), "w", buffering=1)
    log = os.open(job.log[0], os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
    for stream in (sys.stdout, sys.stderr):
        stream.flush()
        os.dup2(log, stream.fileno())

    name = " ".join([job.rule, *job.wildcards]).replace("%", "%%")
    logger = logging.getLogger("astroquartet")
    logger.setLevel(logging.INFO)
    logger.propagate = False
    for stream in (terminal, sys.stderr):
        handler = logging.StreamHandler(stream)
        handler.setFormatter(logging.Formatter(f"%(levelname)s {name}: %(message)s"))
        logger.addHandler(handler)

    gc.freeze()
    gc.enable()
    watch = MemoryWatch()
    if job.threads > 1:
        watch.start()
    try:
        yield
        with suppress(OSError):  # A result is not given up for a line of its log.
            os.write(log, f"\n{USAGE_MARK}{json.dumps(_usage(job, watch))}\n".encode())
    except InputError as error:
        logger.error("%s", error)
        sys.exit(EXPLAINED_FAULT)
    except Exception as error:
        with suppress(OSError):  # On a full disk the log takes nothing, and the terminal must still hear.
            traceback.print_exc()
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            logger.error("%s. Free some room, and run the same command again.", os.strerror(error.errno))
        else:
            logger.error("%s: %s (the traceback is in %s)", type(error).__name__, error, job.log[0])
        sys.exit(EXPLAINED_FAULT)
    finally:
        watch.ended.set()
        gc.freeze()  # Or Python spends a sixth of a short job collecting garbage as it exits.
