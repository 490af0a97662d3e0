"""What surrounds the work of every script: the log file, and what reaches the terminal."""

import logging
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from astroquartet.errors import InputError


@contextmanager
def logged(job: Any) -> Iterator[None]:
    """Send all output of the block to the job's log, and what the user must see to the terminal too.

    The terminal gets the messages of the `astroquartet` logger from INFO up, and an `InputError` without
    its traceback. `job` is the `snakemake` object of a script.
    """
    terminal = os.fdopen(os.dup(sys.stderr.fileno()), "w", buffering=1)
    log = os.open(job.log[0], os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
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

    try:
        yield
    except InputError as error:
        logger.error("%s", error)
        sys.exit(1)
    except Exception as error:
        traceback.print_exc()
        logger.error("%s: %s (the traceback is in %s)", type(error).__name__, error, job.log[0])
        sys.exit(1)
