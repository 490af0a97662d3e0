import george
import numpy as np
import pytest
from scipy import integrate, stats

from astroquartet.errors import InputError
from astroquartet.waveform_gpr import kernels
from astroquartet.waveform_gpr.kernels import Kernel

METRIC = np.array([[2.0, 0.6, 0.1], [0.6, 1.0, -0.3], [0.1, -0.3, 3.0]])
POINTS = np.random.default_rng(0).uniform(size=(40, 3))
TAU = np.linspace(0, 5, 51)


@pytest.mark.parametrize(
    ("family", "shape", "peer", "options"),
    [
        ("squared_exponential", None, george.kernels.ExpSquaredKernel, {}),
        ("power_law_exponential", 2, george.kernels.ExpSquaredKernel, {}),
        ("matern", 0.5, george.kernels.ExpKernel, {}),
        ("matern", 1.5, george.kernels.Matern32Kernel, {}),
        ("matern", 2.5, george.kernels.Matern52Kernel, {}),
        ("cauchy", 0.7, george.kernels.RationalQuadraticKernel, {"log_alpha": np.log(0.7)}),
    ],
)
def test_agrees_with_george_under_a_full_metric(family, shape, peer, options):
    expected = peer(metric=np.linalg.inv(METRIC), ndim=3, **options).get_value(POINTS)
    np.testing.assert_allclose(Kernel(family, METRIC, shape)(POINTS, POINTS), expected, rtol=1e-10)


def test_power_law_exponential_at_a_known_value():
    assert kernels.power_law_exponential(np.array(4.0), 0.5) == pytest.approx(1 / np.e)


@pytest.mark.parametrize("eta", [0.8, 2.0, 3.0, 7.3, 400.0])
@pytest.mark.parametrize("tau", [1e-3, 0.7, 3.0])
def test_matern_of_any_order_is_a_gamma_mixture_of_gaussians(eta, tau):
    weight = stats.gamma(eta, scale=1 / eta)
    limits = weight.ppf([1e-13, 1 - 1e-13])
    expected, _ = integrate.quad(lambda u: weight.pdf(u) * np.exp(-(tau**2) / (2 * u)), *limits, points=[1])
    assert kernels.matern(np.array(tau), eta) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("kernel", [kernels.matern, kernels.cauchy])
def test_high_orders_tend_to_the_squared_exponential(kernel):
    np.testing.assert_allclose(kernel(TAU, 2000), kernels.squared_exponential(TAU), atol=2e-4)


@pytest.mark.parametrize("q", [1, 2, 3])
@pytest.mark.parametrize("dimensions", [1, 2, 5])
def test_wendland_follows_from_its_defining_integral(q, dimensions):
    polynomial = np.polynomial.Polynomial([1, -1]) ** (dimensions // 2 + q + 1)
    for _ in range(q):
        polynomial = -(polynomial * [0, 1]).integ(lbnd=1)
    expected = np.where(TAU < 1, polynomial(TAU) / polynomial(0), 0)
    np.testing.assert_allclose(kernels.wendland(TAU, q, dimensions), expected, atol=1e-10)


@pytest.mark.parametrize("q", range(4))
def test_wendland_is_positive_definite_in_three_dimensions(q):
    assert np.linalg.eigvalsh(Kernel("wendland", METRIC, q)(POINTS, POINTS)).min() > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("gaussian", METRIC), "Unknown covariance"),
        (("power_law_exponential", METRIC, 2.5), "η ≤ 2"),
        (("matern", METRIC), "η > 0"),
        (("wendland", METRIC, 4), "q = 0, 1, 2 or 3"),
        (("squared_exponential", -METRIC), "positive definite"),
    ],
)
def test_invalid_kernels_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Kernel(*arguments)
