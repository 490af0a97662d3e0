"""How many cores a fit may use."""

import os


def available_cores() -> int:
    """Return OMP_NUM_THREADS, which Snakemake sets to a job's threads; or else the process's cores."""
    if (given := os.environ.get("OMP_NUM_THREADS", "")).isdecimal():
        return max(int(given), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
