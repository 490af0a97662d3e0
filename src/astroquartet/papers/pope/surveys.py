"""Simulated surveys of objects with correlated shells, and how often a fit's intervals hold their truth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from scipy.integrate import simpson

from astroquartet.pope.bins import Bins
from astroquartet.pope.curves import integrate_curves, line
from astroquartet.pope.objects.fit import ObjectFit
from astroquartet.pope.objects.reports import half_length
from astroquartet.pope.observations import Observations
from astroquartet.pope.profiles import Array

SURVEY_RADII = (-1.0, 0.3)
SURVEY_BINS = Bins({"log_r": np.linspace(*SURVEY_RADII, 4)})

# The correlation at a separation in dex. Only the first is of the model's own family.
SHAPES: dict[str, Callable[[Array], Array]] = {
    "model": lambda gap: np.exp(-((gap / 0.6) ** 1.5)),
    "wave": lambda gap: 0.3 + 0.7 * np.exp(-gap / 1.2) * np.cos(4 * gap),
    "none": lambda gap: 1.0 * (gap == 0),
}


@dataclass(frozen=True)
class Scenario:
    """How a survey is made. Each object has its own radii, and the scatters are about 0.3.

    Attributes:
        objects: The number of objects.
        shells: The shells of each.
        shape: One of `SHAPES`.
        error: The typical error of the logarithm; or, if `linear`, 1 / SNR of the value. Rows differ by ±50%.
        error_correlation: That of the errors of neighbouring shells.
        linear: Whether the errors are normal in the value, under a logarithmic profile.
        limits: The share of values that fall under a threshold of their own, and are reported as limits.
        tails: The degrees of freedom of a Student's t for the objects' departures; None for a normal.
        counts: If given, the first observable alone is counted, with about this many in a shell.
        bump: The height of a feature in both means, whose width is 0.1 dex.
        splashback: Whether the density steepens sharply near the edge. All objects then share their radii.
        growth: The power of the value that a `linear` error grows with. It is stated at the measured value.
        lopsided: The error above a value over that below it. The noise is then two half normals.
    """

    objects: int = 100
    shells: int = 10
    shape: str = "model"
    error: float = 0.15
    error_correlation: float = 0.0
    linear: bool = False
    limits: float = 0.0
    tails: float | None = None
    counts: float | None = None
    bump: float = 0.0
    splashback: bool = False
    growth: float = 0.0
    lopsided: float = 1.0


def survey_means(t: Array, scenario: Scenario) -> Array:
    """Return the mean ln density, of a β model, and ln temperature, with a cool core; shape (..., 2)."""
    r = 10**t
    density = -np.log1p((r / 0.2) ** 2)
    if scenario.splashback:
        density += np.log((1 + (r / 0.7) ** 4) ** -2 + 0.02 * r**0.5)
    temperature = np.log((0.5 + (r / 0.15) ** 2) / (1 + (r / 0.15) ** 2)) - 0.4 * np.log1p((r / 0.8) ** 2)
    bump = scenario.bump * np.exp(-(((t + 0.1) / 0.1) ** 2) / 2)
    return np.stack([density + bump, temperature + bump], axis=-1)


def survey_loadings(t: Array) -> Array:
    """Return A, shape (..., 2, 2), where A Aᵀ is the covariance. The correlation rises from −0.4 to 0.6."""
    correlation, zero = 0.1 + 0.55 * np.tanh(2.5 * (t + 0.35)), np.zeros_like(t)
    first, second = 0.25 + 0.25 * (t + 0.25) ** 2, 0.3 + 0.06 * (t + 0.35)
    rows = [[first, zero], [second * correlation, second * np.sqrt(1 - correlation**2)]]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def _skew(noise: Array, width: float) -> Array:
    """Map standard normals to two half normals that meet at 0, of this width below and of 1 above."""
    ranks, low = stats.norm.cdf(noise), width / (1 + width)
    return np.where(
        ranks < low, width * stats.norm.ppf(ranks / low / 2), stats.norm.isf((1 - ranks) / (1 - low) / 2)
    )


def simulate_survey(scenario: Scenario, *, rng: np.random.Generator) -> tuple[Observations, Array]:
    """Return a survey, and the true profiles at its rows."""
    count, shells = scenario.objects, scenario.shells
    t = SURVEY_RADII[0] + np.ptp(SURVEY_RADII) * (np.arange(shells) + rng.random((count, 1))) / shells
    if scenario.splashback:
        t = np.tile(np.linspace(*SURVEY_RADII, shells), (count, 1))
    lags = abs(np.arange(shells)[:, None] - np.arange(shells))
    root = np.linalg.cholesky(SHAPES[scenario.shape](lags * (t[0, 1] - t[0, 0])))
    fields = root @ rng.standard_normal((count, shells, 2))
    if scenario.tails:
        fields *= np.sqrt((scenario.tails - 2) / rng.chisquare(scenario.tails, (count, 1, 1)))
    mean = survey_means(t, scenario).reshape(-1, 2)
    truth = mean + np.einsum("osjl,osl->osj", survey_loadings(t), fields).reshape(-1, 2)
    x, objects = t.reshape(-1, 1), np.repeat(np.arange(count), shells)
    if scenario.counts:
        exposures = scenario.counts * rng.uniform(0.5, 1.5, len(x)) * np.exp(-mean[:, 0])
        counts = rng.poisson(exposures * np.exp(truth[:, 0]))[:, None].astype(float)
        return Observations(
            ("log_r",), x, ("a",), counts, 0 * counts, objects=objects, exposures=exposures
        ), truth[:, :1]

    noise = np.linalg.cholesky(scenario.error_correlation**lags) @ rng.standard_normal((count, shells, 2))
    if scenario.lopsided != 1:
        noise = _skew(noise, scenario.lopsided)
    measured = np.exp if scenario.linear else np.asarray
    errors = scenario.error * rng.uniform(0.5, 1.5, truth.shape) * (np.exp(mean) if scenario.linear else 1)
    values = measured(truth) + errors * np.exp(scenario.growth * (truth - mean)) * noise.reshape(-1, 2)
    errors, limits = errors * (abs(values) / np.exp(mean)) ** scenario.growth, None
    if scenario.limits:
        depth = stats.norm.ppf(scenario.limits) * np.sqrt(0.3**2 + scenario.error**2 + 0.1**2)
        thresholds = measured(
            mean + depth + 0.1 * rng.standard_normal((count, 1, 2)).repeat(shells, 1).reshape(-1, 2)
        )
        values, limits = np.maximum(values, thresholds), -(values < thresholds).astype(np.int8)
    logarithms = ("ln", "ln") if scenario.linear else ()
    above = scenario.lopsided * errors if scenario.lopsided != 1 else None
    return Observations(
        ("log_r",), x, ("a", "b"), values, errors, None, objects, limits, above, logarithms
    ), truth


def score_survey(
    scenario: Scenario, data: Observations, truth: Array, fit: ObjectFit, *, rng: np.random.Generator
) -> pd.DataFrame:
    """Return each result's error, and whether its 68% interval holds the truth.

    Means and slopes are taken at 12 even radii, and apart from those at the two ends. The integral is the
    mass of the mean density. A bin's truth is the average covariance over its rows.
    """
    t, size, found = np.linspace(*SURVEY_RADII, 25)[1::2], len(data.observable_names), []

    def add(quantity: str, true: Array, median: Array, low: Array, high: Array) -> None:
        columns = {
            "error": median - true,
            "half_width": (high - low) / 2,
            "holds": (low <= true) & (true <= high),
        }
        found.append(
            pd.DataFrame({name: np.ravel(each) for name, each in columns.items()}).assign(quantity=quantity)
        )

    for where, points in {"": t, " at the ends": np.array(SURVEY_RADII)}.items():
        slopes = (survey_means(points + 1e-5, scenario) - survey_means(points - 1e-5, scenario)) / 2e-5
        for derivative, (quantity, true) in enumerate(
            {"mean": survey_means(points, scenario), "slope": slopes}.items()
        ):
            predicted = [each.predict(points[:, None], derivative=derivative) for each in fit.means.values()]
            centre, sd = np.stack(predicted, axis=-1)
            add(quantity + where, true[:, :size], centre, centre - sd, centre + sd)

    fine = np.linspace(*SURVEY_RADII, 61)
    masses = integrate_curves(
        fit.means["a"], line(fine), lambda t, s: 10 ** (3 * t) * np.exp(s), 1000, rng=rng
    )
    true = simpson(10 ** (3 * fine) * np.exp(survey_means(fine, scenario)[:, 0]), x=fine)
    add("integral", np.ones(1), *np.quantile(masses[:, -1:] / true, [0.5, 0.16, 0.84], axis=0))

    loadings, index = survey_loadings(data.covariates[:, 0]), SURVEY_BINS.locate(data.as_profiles())
    covariances = loadings @ loadings.swapaxes(-1, -2)
    binned = np.array([covariances[index == each].mean(axis=0) for each in range(SURVEY_BINS.size)])
    scatters = np.sqrt(np.einsum("bjj->bj", binned))
    levels = np.quantile(fit.posterior.draws, [0.5, 0.16, 0.84], axis=(0, 1))
    add("scatter", scatters[:, :size], *levels[..., :size])
    if size == 2:
        add("correlation", binned[:, 0, 1] / scatters.prod(axis=1), *levels[..., 2])
    if fit.tables:
        radial = fit.tables["radial_correlation"]
        a, b = radial[["log_r_a", "log_r_b"]].to_numpy().T
        rows = [
            survey_loadings(each)[np.arange(len(a)), (radial["observable"] == "b").to_numpy(int)]
            for each in (a, b)
        ]
        overlap = np.sum(rows[0] * rows[1], axis=1) / np.prod(np.linalg.norm(rows, axis=-1), axis=0)
        add(
            "radial correlation",
            overlap * SHAPES[scenario.shape](b - a),
            *radial[["median", "low", "high"]].to_numpy().T,
        )
        lengths = fit.tables["correlation_lengths"].query("quantity == 'length'")
        true = half_length(np.union1d(a, b), (overlap * SHAPES[scenario.shape](b - a)).reshape(size, -1))
        add("length", true, *lengths[["median", "low", "high"]].to_numpy().T)
        inferred = fit.tables["correlation_lengths"].query("quantity == 'error_correlation'")
        true = np.full(len(inferred), scenario.error_correlation)
        add("error correlation", true, *inferred[["median", "low", "high"]].to_numpy().T)
        centre, sd = fit.tables["object_profiles"][["denoised", "denoised_sd"]].to_numpy().T
        add("denoised profile", truth.T.ravel(), centre, centre - sd, centre + sd)
        oddness = fit.tables["objects"]
        alarms = {
            "p_value_if_normal": oddness["p_value_if_normal"].to_numpy(),
            "p_value_of_any": oddness["p_value_of_any"][:1],
        }
        found += [
            pd.DataFrame({"quantity": f"{name} < 0.05", "holds": each < 0.05})
            for name, each in alarms.items()
        ]
    return pd.concat(found).reset_index(names="place")
