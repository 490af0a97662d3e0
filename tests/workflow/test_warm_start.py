"""A job that starts from a warm worker does what one in a new Python does."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from astroquartet.workflow.warm_start import WarmWorker

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux starts jobs warm")

DRAW = """
import matplotlib.figure, numpy, os
figure = matplotlib.figure.Figure(figsize=(2, 2))
figure.subplots().plot(numpy.random.default_rng(1).random(9), label=r"$\\chi^2$")
figure.legend()
figure.savefig(os.environ["FIGURE"])
matplotlib.rcParams["lines.linewidth"] = 9
"""


@pytest.fixture(scope="module")
def worker():
    worker = WarmWorker()
    yield worker
    worker.close()


@pytest.fixture
def run(worker, tmp_path):
    def run(source, **variables):
        (tmp_path / "job.py").write_text(source)
        return worker.run(str(tmp_path / "job.py"), variables)

    return run


def test_each_job_draws_what_a_new_python_does(run, tmp_path):
    first, second, cold = (tmp_path / f"{name}.png" for name in ("first", "second", "cold"))
    assert run(DRAW, FIGURE=str(first)) == run(DRAW, FIGURE=str(second)) == 0
    subprocess.run([sys.executable, "-c", DRAW], env=os.environ | {"FIGURE": str(cold)}, check=True)
    assert first.read_bytes() == second.read_bytes() == cold.read_bytes()


@pytest.mark.parametrize(
    ("source", "status"),
    [
        ("raise SystemExit(65)", 65),
        ("1 / 0", 1),
        ("import os; os.kill(os.getpid(), 9)", -signal.SIGKILL),
        ("import os, time; os.kill(os.getpid(), 2); time.sleep(60)", 1),
    ],
)
def test_a_failure_has_its_status_and_the_worker_goes_on(run, source, status):
    assert run(source) == status
    assert run("assert __name__ == '__main__'") == 0


def test_a_job_keeps_to_one_thread(run):
    pools = (
        "{numba.config.NUMBA_NUM_THREADS, *(pool['num_threads'] for pool in threadpoolctl.threadpool_info())}"
    )
    assert run(f"import numba, threadpoolctl; assert {pools} == {{1}}") == 0


def test_a_broken_library_stops_only_the_jobs_that_need_it(tmp_path, monkeypatch):
    for name in ("astropy", "healpy", "lalsimulation", "numba", "pandas", "scipy"):
        (tmp_path / f"{name}.py").write_text("raise ImportError('broken')")
    (tmp_path / "plain.py").write_text("import numpy")
    (tmp_path / "needy.py").write_text("import healpy")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with closing(WarmWorker()) as worker:
        assert [worker.run(str(tmp_path / name), {}) for name in ("needy.py", "plain.py")] == [1, 0]
