"""The `astroquartet` command: Snakemake, on the packaged workflow."""

import os
import sys
from pathlib import Path


def workflow_root() -> Path:
    """Return the folder of the Snakefile: inside an installed wheel, or at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "packaged"
    return packaged if packaged.is_dir() else package.parents[1]


def main() -> None:
    """Hand the command line to Snakemake."""
    snakefile = str(workflow_root() / "Snakefile")
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", snakefile, *sys.argv[1:]])
