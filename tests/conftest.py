import os
import subprocess
import sys
from pathlib import Path

import pytest

# On Python 3.11, PyTensor cannot import setuptools once PyCBC has loaded the standard distutils.
import setuptools  # noqa: F401
import yaml

ROOT = Path(__file__).resolve().parents[1]

# The tests run in two processes, so threads would only compete.
for variable in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "NPROC"):
    os.environ.setdefault(variable, "1")


def pytest_collection_modifyitems(items):
    """Start the workflow's tests first, the longest of them ahead, so that both processes end together."""
    items.sort(
        key=lambda item: (item.path.name != "test_whole_workflow.py", item.path.parent.name != "workflow")
    )


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """Real public files, which the project does not ship."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data files are absent")
    return folder


@pytest.fixture(scope="session")
def snakemake():
    """Return a function that runs the workflow in a folder as a user would, and returns what it printed."""

    def run(folder, *arguments, config=None, succeeds=True):
        command = [
            sys.executable,
            "-m",
            "snakemake",
            *arguments,
            "--cores",
            "2",
            "-s",
            str(ROOT / "Snakefile"),
        ]
        if config is not None:
            (folder / "my.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
            command += ["--configfile", "my.yaml"]
        done = subprocess.run(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        assert (done.returncode == os.EX_OK) == succeeds, done.stdout
        return done.stdout

    return run
