import numpy as np
import pytensor.tensor as pt
import pytest
from scipy import stats

from astroquartet.errors import InputError
from astroquartet.pope.counts import poisson_lognormal
from astroquartet.pope.profiles import Counts


@pytest.mark.parametrize(("scatter", "tolerance"), [(0.05, 1e-6), (0.5, 1e-4), (1.0, 0.01)])
def test_quadrature_matches_a_fine_sum(scatter, tolerance, rng, interpreted):
    log_expected = np.linspace(-5, 8, 200)
    counts = rng.poisson(np.exp(rng.normal(log_expected, scatter)))
    steps = np.linspace(-8, 8, 20001)[:, None]
    terms = stats.poisson.pmf(counts, np.exp(log_expected + scatter * steps)) * stats.norm.pdf(steps)
    value = poisson_lognormal(counts, pt.as_tensor(log_expected), pt.as_tensor(np.full(200, scatter**2)))
    np.testing.assert_allclose(value.eval(), np.log(np.trapezoid(terms, steps, axis=0)), atol=tolerance)


@pytest.mark.parametrize(
    ("counts", "exposures", "message"),
    [([1, 0.5], [1, 1], "whole numbers"), ([1, 2], [1, 0], "above 0"), ([0, 0], [1, 2], "0 in every row")],
)
def test_unusable_counts_are_refused(counts, exposures, message):
    with pytest.raises(InputError, match=message):
        Counts(("r",), np.ones((2, 1)), "n", np.array(counts), np.array(exposures))
