"""The numbers that are set beside the paper's, and beside the stand-in halos' truth."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from astroquartet.papers.measurements import Measurement
from astroquartet.papers.pope import halos
from astroquartet.papers.pope.toy import CORRELATION
from astroquartet.pope.curves import draw_curves, line
from astroquartet.pope.mean import MeanProfile
from astroquartet.pope.posterior import CovariancePosterior
from astroquartet.pope.profiles import Profiles

# The paper's toy experiment, and the fewest bins that the published range for the coverage allows for.
_TOY_ROWS = 4000
_COVERAGE_BINS = 200


def _caution(tables: pd.DataFrame) -> str:
    unconverged = (tables["status"] == "not converged").sum()
    faults = {"quantities not converged": unconverged, "divergences": tables["divergences"].max()}
    return "".join(f"; {count} {fault}" for fault, count in faults.items() if count)


def measure_toy(posterior: CovariancePosterior) -> list[Measurement]:
    """Return the mean over bins of the median correlation, and of both observables' median variance."""
    table = posterior.table()
    correlations, scatters = (table[table["quantity"] == each] for each in ("correlation", "scatter"))
    rows = correlations["rows"].sum()
    note = f"{rows} rows in {len(correlations)} bins{_caution(table)}"
    return [
        Measurement("toy_correlation", correlations["median"].mean(), note, judged=rows >= _TOY_ROWS),
        Measurement("toy_variance", (scatters["median"] ** 2).mean(), note, judged=rows >= _TOY_ROWS),
    ]


def measure_coverage(repeats: pd.DataFrame) -> Measurement:
    """Return the fraction of 68% intervals that hold the input correlation."""
    bins = repeats[repeats["quantity"] == "correlation"].dropna(subset="median")
    covered = (bins["low"] <= CORRELATION) & (bins["high"] >= CORRELATION)
    error = np.sqrt(0.68 * 0.32 / len(bins))
    note = (
        f"{len(bins)} bins of {bins['rows'].mean():.0f} rows, so ± {error:.3f} by chance{_caution(repeats)}"
    )
    return Measurement("toy_coverage", covered.mean(), note, judged=len(bins) >= _COVERAGE_BINS)


def measure_slopes(
    stars: MeanProfile, source: str, curves: int, *, rng: np.random.Generator
) -> list[Measurement]:
    """Return the stellar logarithmic slope at both masses, averaged over log r inside R200."""
    measurements = []
    for name, mass in zip(("low", "high"), halos.SLOPE_MASSES, strict=True):
        x = line(np.linspace(stars.grid.low[0], 0, 100), mass)
        slopes = draw_curves(stars, x, curves, derivative=1, rng=rng).mean(axis=1)
        note = f"Mean inside R200, ± {slopes.std():.2f} if shells were independent. {source}"
        if source == halos.STAND_IN:
            note += f"; their true slope, which is an input, is {halos.stand_in_slopes(x)[:, 1].mean():.2f}"
        measurements.append(Measurement(f"stellar_slope_{name}_mass", float(np.median(slopes)), note))
    return measurements


def tabulate_recovery(
    profiles: Profiles, means: Mapping[str, MeanProfile], posterior: CovariancePosterior
) -> pd.DataFrame:
    """Return how far a fit to the stand-in halos is from their truth.

    Means and slopes are compared at every row. A bin's true covariance is the average over its rows. A pull
    is the error over the posterior's standard deviation, so its rms should be near 1.
    """
    x, errors = profiles.covariates, {}
    for derivative, (quantity, truth) in enumerate(
        {"mean": halos.stand_in_means, "slope": halos.stand_in_slopes}.items()
    ):
        centre, deviation = np.stack(
            [mean.predict(x, derivative=derivative) for mean in means.values()], axis=-1
        )
        errors[quantity] = (centre - truth(x), deviation)

    scatters, correlation = halos.stand_in_covariance(x)
    moments = pd.DataFrame(np.column_stack([scatters**2, correlation * scatters.prod(axis=1)]))
    binned = (
        moments.groupby(posterior.bins.locate(profiles)).mean().reindex(range(posterior.bins.size)).to_numpy()
    )
    true_scatters = np.sqrt(binned[:, :2])
    truths = np.column_stack([true_scatters, binned[:, 2] / true_scatters.prod(axis=1)])
    error, spread = np.median(posterior.draws, axis=(0, 1)) - truths, posterior.draws.std(axis=(0, 1))
    errors |= {"scatter": (error[:, :2], spread[:, :2]), "correlation": (error[:, 2], spread[:, 2])}
    return pd.DataFrame(
        {
            "quantity": quantity,
            "rms_error": np.sqrt(np.nanmean(error**2)),
            "rms_pull": np.sqrt(np.nanmean((error / spread) ** 2)),
            "max_pull": np.nanmax(abs(error / spread)),
        }
        for quantity, (error, spread) in errors.items()
    )
