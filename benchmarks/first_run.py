"""Time the default run of this checkout and of another: `./run python benchmarks/first_run.py OTHER`.

Each runs in a fresh folder, and in the environment that its own `./run` makes. That set-up is not timed. In a
new clone the run also compiles bytecode and numba's loops, so compare two new clones, or two used ones.
"""

import argparse
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[1]


def cpu_minutes() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (used.ru_utime + used.ru_stime) / 60


def unconverged_fits(results: Path) -> list[str]:
    """Return the logs that warn of a fit's convergence, and the tables that mark a row for it."""
    files = [*results.glob("logs/**/*.log"), *results.glob("pope/*/*.csv")]
    return [str(file.relative_to(results)) for file in files if "not converged" in file.read_text()]


def first_run(checkout: Path, folder: Path, cores: int) -> dict[str, object]:
    """Run a checkout's default target in a new folder, which then also holds what it printed."""
    folder.mkdir(parents=True)
    subprocess.run([checkout / "run", "true"], check=True)
    command = [checkout / "run", "snakemake", "--snakefile", checkout / "Snakefile", "--cores", str(cores)]
    start, before = time.time(), cpu_minutes()
    with (folder / "printed.txt").open("w") as printed:
        status = subprocess.run(command, cwd=folder, stdout=printed, stderr=printed).returncode
    lines = (folder / "printed.txt").read_text().splitlines()
    if status:
        raise SystemExit("\n".join([f"The run of {checkout} failed:", *lines[-20:]]))
    results = folder / "results" / "quick"
    figures = list(results.glob("*/fig_*[0-9].png"))
    return {
        "CPU-minutes": round(cpu_minutes() - before, 2),
        "minutes on the clock": round((time.time() - start) / 60, 2),
        "seconds to the first figure": round(min(figure.stat().st_mtime for figure in figures) - start),
        "figures of the papers": len(figures),
        "has the report": (results / "report.html").is_file(),
        "lines printed": len(lines),
        "unconverged fits": ", ".join(unconverged_fits(results)) or "none",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, nargs="?", help="another checkout, such as one of release 0.1")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the runs")
    options = parser.parse_args()
    checkouts = {"this": ROOT} | ({"other": options.other.resolve()} if options.other else {})
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        runs = {name: first_run(path, folder / name, options.cores) for name, path in checkouts.items()}
    table = pd.DataFrame(runs)
    print(table.to_string())
    if options.other:
        print(f"Ratio of the CPU times: {table['this']['CPU-minutes'] / table['other']['CPU-minutes']:.2f}")


if __name__ == "__main__":
    main()
