"""PixelPop's example: a toy survey of binaries whose spin falls with their mass ratio.

Each event is measured with normal errors in (ln m1, q, chi_eff, ln z), and is detected if it seems near
enough for its mass. The injections pass through the same errors and cut.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from astroquartet.gw.mass_models import PowerLawPeak
from astroquartet.gw.populations import GaussianSpin, Population

_POPULATION = Population(
    PowerLawPeak(3, 5, 85, 3, 0.03, 35, 5, beta=0),
    redshift_index=2,
    max_redshift=1.5,
    spin=GaussianSpin(means=(0.4, -0.05), log_widths=(-2.0, -2.0), nodes=(0.2, 1)),
)
_ERRORS = np.array([0.12, 0.1, 0.08, 0.25])
_EVENTS, _SAMPLES, _INJECTED = 60, 1000, 1_200_000
_LEAST_RATIO = 0.2
_COLUMNS = ["mass_1_source", "mass_ratio", "chi_eff", "redshift"]

_STUDY = """\
  # The study's name. Its tables and figures go to results/studies/spins/.
  spins:
    # PixelPop infers the merger rate of binary black holes in pixels, and their parameters' correlations.
    method: pixelpop
    # A row for each posterior sample of each event, with the density `prior` that it was drawn under. These
    # events are SIMULATED. The true Spearman coefficient of mass_ratio and chi_eff is {spearman:.2f}.
    posteriors: example_events.csv
    # The simulated sources that the survey found. They measure what it can see.
    injections: example_injections.csv
    # The parameters that get pixels, each with [low, high, bins]. The others follow the usual formulae.
    pixels: {{mass_ratio: [0, 1, 40], chi_eff: [-1, 1, 40]}}
    # A prior under which the rate varies smoothly.
    field: smooth
    # The part of the pixels that correlations.csv is about.
    correlation_ranges: {{mass_ratio: [{least_ratio}, 1]}}
    # Fewer draws than the default. The study warns if they are too few.
    sampler: {{draws: 600}}
"""


def _measure(binaries: pd.DataFrame, *, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
    """Return each binary's four noisy values, and whether it is detected."""
    true = binaries[_COLUMNS].to_numpy(copy=True)
    true[:, [0, 3]] = np.log(true[:, [0, 3]])
    seen = rng.normal(true, _ERRORS)
    return seen, seen[:, 3] < np.log(0.03) + 5 / 6 * seen[:, 0]


def _draw_mergers(count: int, *, rng: np.random.Generator) -> pd.DataFrame:
    assert _POPULATION.spin is not None
    mass = _POPULATION.primary.quantile(rng.random(count))
    redshift = _POPULATION.redshifts.quantile(rng.random(count))
    ratio = _POPULATION.draw_mass_ratio(mass, rng=rng)
    spin = _POPULATION.spin.draw(ratio, redshift, rng=rng)
    return pd.DataFrame(np.column_stack([mass, ratio, spin, redshift]), columns=_COLUMNS)


def _draw_posterior(seen: NDArray, *, rng: np.random.Generator) -> pd.DataFrame:
    """Return an event's samples, under a prior that is flat in the four measured values."""
    bounds = np.array([[np.log(4), 0.02, -1, -np.inf], [np.log(100), 1, 1, np.log(_POPULATION.max_redshift)]])
    low, high = (bounds - seen) / _ERRORS
    samples = stats.truncnorm.rvs(low, high, seen, _ERRORS, size=(_SAMPLES, 4), random_state=rng)
    samples[:, [0, 3]] = np.exp(samples[:, [0, 3]])
    samples = samples[samples[:, 0] * samples[:, 1] > 2]  # The prior ends at a lighter mass of 2.
    return pd.DataFrame(samples, columns=_COLUMNS).assign(prior=1 / (samples[:, 0] * samples[:, 3]))


def _find_injections(*, rng: np.random.Generator) -> pd.DataFrame:
    sources = [
        stats.truncpareto(0.7, 25, scale=4),
        stats.powerlaw(2),
        stats.truncnorm(-1.1 / 0.3, 0.9 / 0.3, loc=0.1, scale=0.3),
        stats.powerlaw(1.5, scale=_POPULATION.max_redshift),
    ]
    drawn = [each.rvs(_INJECTED, random_state=rng) for each in sources]
    prior = np.prod([each.pdf(values) for each, values in zip(sources, drawn, strict=True)], axis=0)
    table = pd.DataFrame(np.column_stack(drawn), columns=_COLUMNS).assign(prior=prior)
    return table[_measure(table, rng=rng)[1]].assign(total_generated=_INJECTED, analysis_time=1)


def pixelpop_example(*, rng: np.random.Generator) -> tuple[str, dict[str, pd.DataFrame]]:
    """Return the study's lines, and its tables of events and of injections."""
    mergers = _draw_mergers(200_000, rng=rng)
    seen, detected = _measure(mergers, rng=rng)
    posteriors = {
        f"event_{n}": _draw_posterior(each, rng=rng) for n, each in enumerate(seen[detected][:_EVENTS])
    }
    inside = mergers[mergers["mass_ratio"] > _LEAST_RATIO]
    spearman = stats.spearmanr(inside["mass_ratio"], inside["chi_eff"]).statistic
    return _STUDY.format(spearman=spearman, least_ratio=_LEAST_RATIO), {
        "example_events.csv": pd.concat(posteriors, names=["event"]).reset_index(level="event"),
        "example_injections.csv": _find_injections(rng=rng),
    }
