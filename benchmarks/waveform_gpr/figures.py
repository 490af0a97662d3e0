"""The time to make the paper's figures at full size, from nothing, on two cores."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SNAKEFILE = Path(__file__).resolve().parents[2] / "Snakefile"

if __name__ == "__main__":
    command = [sys.executable, "-m", "snakemake", "waveform_gpr", "--cores", "2", "--snakefile", SNAKEFILE]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run([*command, "--quiet", "all"], cwd=folder, check=True)
        elapsed = time.perf_counter() - start
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{elapsed:.0f} s elapsed, {used.ru_utime + used.ru_stime:.0f} CPU-seconds")
