"""The `astroquartet` command, installed far from the checkout, with spaces in every path."""

import os
import shutil
import sys

import pandas as pd
import pytest

pytestmark = pytest.mark.system
wheel_only = pytest.mark.parametrize("astroquartet", ["wheel"], indirect=True)


@pytest.fixture(scope="module")
def environment(tmp_path_factory, uv):
    folder = tmp_path_factory.mktemp("installed") / "my tools"
    uv("venv", "--python", sys.executable, folder)
    return folder


@pytest.fixture(scope="module", params=["wheel", "git"])
def astroquartet(request, tmp_path_factory, environment, copy_checkout, root, uv, call, lend_bytecode):
    scratch = tmp_path_factory.mktemp(request.param)
    checkout = copy_checkout(scratch / "checkout")
    if request.param == "wheel":
        uv("build", "--out-dir", scratch, checkout)  # This builds the wheel from the source archive.
        (source,) = scratch.glob("*.whl")
    else:
        git = ["git", "-C", checkout, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "All"]):
            call(*git, *step)
        source = f"git+{checkout.as_uri()}"
    options = ["--reinstall-package", "astroquartet", "--constraint", root / "envs" / "lock.txt"]
    uv("pip", "install", "--python", environment / "bin" / "python", *options, source)
    shutil.rmtree(checkout)
    lend_bytecode(environment)
    settings = {**os.environ, "PATH": os.defpath, "XDG_CACHE_HOME": str(environment.with_name("cache"))}
    command = environment / "bin" / "astroquartet"
    return lambda folder, *arguments: call(command, *arguments, cwd=folder, env=settings)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "my work").mkdir()
    return tmp_path / "my work"


def test_a_figure_and_a_study_run_and_the_captions_are_there(astroquartet, folder):
    astroquartet(folder, "init")
    options = ["--cores", "1", "--report", "report.html", "--report-after-run", "--configfile", "my.yaml"]
    astroquartet(folder, "pope_fig_02", "results/studies/example/mean.csv", *options)
    assert (folder / "results/quick/pope/fig_02.png").read_bytes().startswith(b"\x89PNG")
    assert "The LKJ density" in (folder / "report.html").read_text()
    slopes = pd.read_csv(folder / "results/studies/example/mean.csv").groupby("observable")["slope"].median()
    assert list(slopes) == pytest.approx([-2, -0.5], abs=0.2)


@wheel_only
def test_the_slurm_profile_is_found(astroquartet, folder):
    target = "results/quick/pixelpop/posteriors/bilby/q_chi/0.h5"
    assert "Group job bilby" in astroquartet(folder, target, "--dry-run", "--profile", "slurm")


@wheel_only
def test_popes_tutorial_runs_and_finds_its_truth(astroquartet, folder, tutorial, tutorial_in_python):
    init, study = tutorial("pope", "sh").splitlines()
    assert astroquartet(folder, *init.split()[1:]).splitlines()[-1].strip() == study
    assert "WARNING" not in astroquartet(folder, *study.split()[1:])
    table = pd.read_csv(folder / "results/studies/example/covariance.csv")
    assert set(table["status"]) == {"ok"}
    assert (abs(table["median"] - [0.3, 0.2, 0.5] * 3) < 2 * (table["high"] - table["low"])).all()
    assert (table["high"] - table["low"]).max() < 0.2

    lengths = pd.read_csv(folder / "results/studies/example/correlation_lengths.csv")
    assert list(lengths.query("quantity == 'length'")["median"]) == pytest.approx([0.4, 0.4], abs=0.1)

    fall = tutorial_in_python("pope", folder)["fall"]
    assert abs(fall.mean() - 1.6) < 3 * fall.std() < 0.2
