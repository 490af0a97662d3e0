"""Sets a fit of a simulated catalogue beside the population that it came from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from astroquartet.gw.mass_models import PowerLawPeak
from astroquartet.gw.populations import Population
from astroquartet.gw.samples import PARAMETERS, Injections
from astroquartet.pixelpop.grid import REFERENCE_REDSHIFT, Axis, Grid
from astroquartet.pixelpop.information import draw_effective_prior
from astroquartet.pixelpop.posterior_file import Fit
from astroquartet.pixelpop.statistics import Ranges, Statistic, correlations
from astroquartet.pixelpop.summary import rate_band

# The paper's ranges for the statistics, which leave out where the prior dominates.
PAPER_RANGES = {"mass_ratio": (0.2, 1.0), "redshift": (0.0, 1.0)}

# The trivariate correlation shows in how each statistic changes between slabs of the third parameter.
_SLABS = {
    ("spearman", "mass_ratio", "chi_eff"): ("redshift", (0.0, 0.2, 0.5, 1.0)),
    ("broadening", "redshift", "chi_eff"): ("mass_ratio", (0.2, 0.6, 0.8, 1.0)),
}
_FINE_BINS = {"mass_ratio": 100, "chi_eff": 400, "redshift": 115}
_LEAST_RATE = 1e-30
_POINTS_IN_BIN = 4


def _mass_ratio_density(population: Population, mass_ratio: NDArray) -> NDArray:
    mass = population.primary.nodes[8::16]  # At m_min itself, p(q | m1) is a delta function.
    return np.trapezoid(population.mass_density(mass, mass_ratio[..., None]), mass)


class TrueRate:
    """The comoving rate of populations that each give an equal share of a catalogue's events, on average."""

    def __init__(self, populations: Sequence[Population], events: int, injections: Injections) -> None:
        found, self.components = injections.found, []
        for population in populations:
            weights = population.density(*(getattr(found, name) for name in PARAMETERS)) / found.prior
            volume = population.redshifts.integral * weights.sum() / injections.total_generated
            self.components.append(
                (population, events / len(populations) / (volume * injections.analysis_time))
            )

    def log_rate(self, grid: Grid, fixed: Mapping[str, float]) -> NDArray:
        """Return ln R at the grid's centres, integrated over mass, and over mass ratio if that is free."""
        ratios = Axis("mass_ratio", 0, 1, _FINE_BINS["mass_ratio"])
        values = {name: np.array([value]) for name, value in fixed.items()} | {
            a.name: a.centres for a in grid
        }
        names = [axis.name for axis in grid] + [
            name for name in _FINE_BINS if name not in (a.name for a in grid)
        ]
        mesh = dict(zip(names, np.ix_(*(values.get(name, ratios.centres) for name in names)), strict=True))
        q, chi_eff, z = (mesh[name] for name in _FINE_BINS)
        rate = sum(
            local
            * (1 + z) ** each.redshift_index
            * _mass_ratio_density(each, q)
            * each.spin_density(chi_eff, q, z)
            for each, local in self.components
        )
        summed = np.sum(rate, axis=tuple(range(len(grid), 3))) * (
            1 if "mass_ratio" in values else ratios.width
        )
        return np.log(np.maximum(summed, _LEAST_RATE))

    def log_mean_rate(self, grid: Grid) -> NDArray:
        """Return ln of the mean rate in each pixel of two axes, as a fit's `log_rate` estimates it."""
        fine = tuple(replace(axis, bins=axis.bins * _POINTS_IN_BIN) for axis in grid)
        fixed = {} if any(axis.name == "redshift" for axis in grid) else {"redshift": REFERENCE_REDSHIFT}
        rate = np.exp(self.log_rate(fine, fixed)).reshape(
            grid[0].bins, _POINTS_IN_BIN, grid[1].bins, _POINTS_IN_BIN
        )
        return np.log(rate.mean(axis=(1, 3)))

    def statistics(self, grid: Grid) -> dict[Statistic, float]:
        """Return the statistics within the paper's ranges; at z = 0.2 if redshift has no pixels."""
        fixed = {} if any(axis.name == "redshift" for axis in grid) else {"redshift": REFERENCE_REDSHIFT}
        return correlations(self.log_rate(_finer(grid), fixed), _finer(grid), ranges_of(grid))


def rate_accuracy(fit: Fit, truth: TrueRate) -> dict[str, float]:
    """Return the rms `error` of the median ln R, and the `band_coverage` of its 90% band.

    Both are weighted by the true rate. With pixels in redshift they end at z = 1, as the statistics do.
    """
    grid, band = fit.model.grid, rate_band(fit.log_rate)
    true = truth.log_mean_rate(grid)
    weights = np.exp(true)
    if grid[0].name == "redshift":
        weights[grid[0].centres > PAPER_RANGES["redshift"][1]] = 0
    return {
        "error": float(np.sqrt(np.average((band["median"] - true) ** 2, weights=weights))),
        "band_coverage": float(np.average((band["low"] < true) & (true < band["high"]), weights=weights)),
    }


def _log_factor(fit: Fit, fixed: Mapping[str, float], template: Population) -> NDArray:
    """Return ln of each draw's parametric factor at a fixed redshift or mass ratio."""
    factor, drawn = np.zeros(fit.log_rate.shape[:2]), fit.parameters
    if "redshift" in fixed:
        factor += drawn["redshift_index"] * np.log((1 + fixed["redshift"]) / (1 + REFERENCE_REDSHIFT))
    if "mass_ratio" in fixed:
        for index in np.ndindex(factor.shape):
            masses = PowerLawPeak(*(float(drawn[name][index]) for name in PowerLawPeak.__match_args__))
            factor[index] += np.log(
                _mass_ratio_density(replace(template, masses=masses), np.array(fixed["mass_ratio"]))
            )
    return factor.astype(np.float32)


def _finer(grid: Grid) -> Grid:
    return tuple(replace(axis, bins=_FINE_BINS[axis.name]) for axis in grid)


def ranges_of(grid: Grid) -> Ranges:
    """Return the paper's ranges of those parameters that are pixelated."""
    return {axis.name: PAPER_RANGES[axis.name] for axis in grid if axis.name in PAPER_RANGES}


def compare_views(fit: Fit, truth: TrueRate, views: Iterable[Mapping[str, float]]) -> dict[str, Any]:
    """Return the fitted and the true rate, and the true statistics, at each view's fixed parameters."""
    fine, compared = _finer(fit.model.grid), {}
    for number, fixed in enumerate(views):
        factor = _log_factor(fit, fixed, truth.components[0][0])
        true_log_rate = truth.log_rate(fine, fixed)
        statistics = correlations(true_log_rate, fine, ranges_of(fine))
        compared[str(number)] = {
            "fixed": dict(fixed),
            **rate_band(fit.log_rate + factor[..., None, None]),
            "true_log_rate": true_log_rate,
            "true_statistics": {",".join(key): value for key, value in statistics.items()},
        }
    return compared


def compare_slabs(fit: Fit, truth: TrueRate, *, rng: np.random.Generator) -> dict[str, Any]:
    """Return two statistics of a three-dimensional fit in slabs, with shape (slabs, draws) or (slabs,)."""
    grid, fine = fit.model.grid, _finer(fit.model.grid)
    sources = {
        "posterior": (grid, fit.log_rate.reshape(-1, *fit.log_rate.shape[2:])),
        "prior": (grid, np.array(list(draw_effective_prior(fit, rng=rng)), np.float32)),
        "truth": (fine, truth.log_rate(fine, {})[None]),
    }
    compared: dict[str, Any] = {}
    for statistic, (across, edges) in _SLABS.items():
        slabs = [{**PAPER_RANGES, across: pair} for pair in pairwise(edges)]
        compared[",".join(statistic)] = {"across": across, "edges": edges} | {
            name: np.squeeze(
                [
                    [correlations(each, pixels, slab, [statistic])[statistic] for each in fields]
                    for slab in slabs
                ]
            )
            for name, (pixels, fields) in sources.items()
        }
    return compared
