"""The sampler against closed forms and NumPyro's NUTS, and a fit that resumes."""

import jax
import numpy as np
import pytest
from numpyro.infer import MCMC, NUTS
from scipy import stats

from astroquartet.convergence import r_hat_and_ess
from astroquartet.pixelpop import chains, fit
from astroquartet.pixelpop.grid import make_grid
from astroquartet.pixelpop.model import Model
from astroquartet.pixelpop.sampler import Evaluation, SplitHamiltonian


def draw(potential, gradient, size, count, max_steps=127):
    sampler = SplitHamiltonian(lambda x: Evaluation(float(potential(x)), gradient(x), x), 0.8, max_steps)
    rng = np.random.default_rng(0)
    chain = sampler.start(np.ones(size), 0.1, rng=rng)
    list(sampler.run(chain, 300, True, rng=rng))
    points, statistics = zip(*sampler.run(chain, count, False, rng=rng), strict=True)
    return np.array(points), {name: np.array([each[name] for each in statistics]) for name in statistics[0]}


def test_draws_follow_a_skewed_density_that_is_far_from_the_standard_normal():
    shapes = np.array([1.0, 4.0, 30.0], np.float32)
    points, statistics = draw(lambda x: np.sum(np.exp(x) - shapes * x), lambda x: np.exp(x) - shapes, 3, 6000)
    for column, shape in zip(points[::6].T, shapes, strict=True):
        assert stats.kstest(column, stats.loggamma(shape).cdf).pvalue > 0.001
    assert statistics["acceptance_rate"].mean() == pytest.approx(0.8, abs=0.07)


def test_modes_of_the_prior_alone_cost_nothing():
    """Leapfrog steps would have to shrink as the dimension to the power −1/4."""
    points, statistics = draw(lambda x: 0.5 * np.sum(x.astype(float) ** 2), lambda x: x, 5000, 200)
    assert statistics["acceptance_rate"].min() > 0.99
    assert statistics["n_steps"].mean() < 3
    assert points.std() == pytest.approx(1, abs=0.01)


def test_draws_agree_with_nuts_at_a_wall_like_the_taper():
    def potential(x):
        return 0.5 * (x**2).sum() + 100 * (0.2 * (x[0] + 0.3 * x[1] ** 2)).clip(0) ** 2

    def gradient(x):
        return x + 8 * (x[0] + 0.3 * x[1] ** 2).clip(0) * np.array([1, 0.6 * x[1]], np.float32)

    ours, _ = draw(potential, gradient, 2, 6000)
    nuts = MCMC(NUTS(potential_fn=potential), num_warmup=300, num_samples=12_000, progress_bar=False)
    with jax.enable_x64(False):
        nuts.run(jax.random.key(0), init_params=np.zeros(2, np.float32))
    for mine, theirs in zip(ours.T, np.asarray(nuts.get_samples()).T, strict=True):
        assert r_hat_and_ess(mine[None])[1] > 1000
        assert stats.ks_2samp(mine[::6], theirs[::12]).pvalue > 0.001


def test_a_step_into_nothing_is_a_divergence_and_long_trajectories_are_capped():
    def potential(x):
        return 50 * x[0] ** 2 if x[0] < 0.15 else np.nan

    points, statistics = draw(potential, lambda x: 100 * x, 1, 500, max_steps=3)
    assert points.max() < 0.15
    assert statistics["diverging"].any()
    assert statistics["n_steps"].max() == 3
    assert statistics["reached_max_treedepth"].all()


def test_an_interrupted_fit_resumes_and_gives_the_same_draws(survey, tmp_path, monkeypatch):
    model = Model(make_grid({"mass_1_source": [5, 90, 4], "chi_eff": [-1, 1, 4]}), 1.5)
    sampling = chains.Sampling(chains=3, warmup=12, draws=12, max_tree_depth=3)
    monkeypatch.setattr(chains, "_DRAWS_BETWEEN_CHECKPOINTS", 5)
    monkeypatch.setattr(fit, "_BRIEF_ITERATIONS", 0)

    def run(cores):
        return fit.fit_population(
            *survey, model, sampling, rng=np.random.default_rng(3), checkpoints=tmp_path, cores=cores
        )

    unbroken = run(cores=1)
    lost = ["pilot.h5", "chain_0_from_10.h5", *(path.name for path in tmp_path.glob("chain_1_*"))]
    for name in lost:
        (tmp_path / name).unlink()
    kept = {path: path.stat().st_ino for path in tmp_path.iterdir()}
    with jax.enable_x64():  # As after an import of PoPE. It must change nothing.
        resumed = run(cores=2)
    assert {path: path.stat().st_ino for path in kept} == kept
    assert {path.name for path in set(tmp_path.iterdir()) - set(kept)} == set(lost)
    assert np.ptp(unbroken.parameters["ln_sigma"], axis=1).all()
    np.testing.assert_array_equal(resumed.log_rate, unbroken.log_rate)
    np.testing.assert_equal(resumed.parameters, unbroken.parameters)
    np.testing.assert_equal(resumed.sample_stats, unbroken.sample_stats)
    np.testing.assert_equal(vars(resumed.predictions), vars(unbroken.predictions))


def test_no_chain_starts_in_a_pit_that_looks_flat():
    def evaluate(x):
        return Evaluation(float(x @ x / 2 + 40 * (x[0] > 1)), x, x)

    sampler, rng = SplitHamiltonian(evaluate, 0.8, 1), np.random.default_rng(0)
    starts = [sampler.start(np.full(2, 1.5), 0.1, rng=rng).position[0] for _ in range(100)]
    assert np.mean(np.array(starts) > 1) < 0.05  # A plain draw would in one case of four.
