import numpy as np
import pytest

from astroquartet.errors import InputError
from astroquartet.pope.curves import draw_curves, integrate_curves, line, tabulate_means
from astroquartet.pope.kernel import span_grid
from astroquartet.pope.mean import fit_mean


@pytest.fixture(scope="module")
def hernquist():
    """The fit to ln ρ = m − ln r − 3 ln(1 + r), against ln r and m."""
    rng = np.random.default_rng(0)
    x = rng.uniform([-3, 0], [2, 1], (4000, 2))
    values = rng.normal(x[:, 1] - x[:, 0] - 3 * np.logaddexp(0, x[:, 0]), 0.1)
    return fit_mean(span_grid("rm", x), x, values, np.full(4000, 0.05))


def test_curves_scatter_as_predicted(hernquist, rng):
    x = line(np.linspace(-3, 2, 9), 0.5)
    curves, (centre, deviation) = draw_curves(hernquist, x, 4000, rng=rng), hernquist.predict(x)
    np.testing.assert_allclose(curves.mean(axis=0), centre, atol=0.002)
    np.testing.assert_allclose(curves.std(axis=0), deviation, rtol=0.05)


@pytest.mark.parametrize("along", [0, 1])
@pytest.mark.parametrize("order", [1, 2])
def test_derivatives_match_finite_differences(hernquist, order, along):
    def curves(x, derivative):
        return draw_curves(hernquist, x, 3, derivative=derivative, along=along, rng=np.random.default_rng(1))

    x, step = line(np.linspace(-2.9, 1.9, 7), 0.4), 1e-4 * np.eye(2)[along]
    expected = (curves(x + step, order - 1) - curves(x - step, order - 1)) / 2e-4
    np.testing.assert_allclose(curves(x, order), expected, atol=1e-4)


def test_a_third_derivative_is_refused(hernquist):
    with pytest.raises(InputError, match="not 3"):
        hernquist.predict(line(np.zeros(1), 0.5), derivative=3)


def test_tabulated_slope_is_hernquists(hernquist):
    table = tabulate_means({"ln_rho": hernquist}, ["ln_r", "m"])
    pulls = (table["slope"] + 1 + 3 / (1 + np.exp(-table["ln_r"]))) / table["slope_sd"]
    assert 0.3 < pulls.std() < 1.5
    assert table["slope_sd"].median() < 0.1


def test_enclosed_mass_is_hernquists(hernquist, rng):
    t = np.linspace(-3, 2, 101)
    masses = integrate_curves(
        hernquist, line(t, 0.5), lambda t, s: 4 * np.pi * np.exp(3 * t + s), 400, rng=rng
    )
    exact = 2 * np.pi * np.exp(0.5) / (1 + np.exp(-t)) ** 2
    assert (abs(masses.mean(axis=0) - (exact - exact[0])) <= 3.5 * masses.std(axis=0)).all()
    assert masses[:, -1].std() < 0.01 * exact[-1]
