"""The experiments beyond the paper, in three dimensions: greedy placement, coverage and a P-P plot."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.calibration import injection_ranks, marginalised_likelihood, plain_likelihood
from astroquartet.waveform_gpr.correction import Correction, Setup
from astroquartet.waveform_gpr.placement import grow_greedily, train_at
from astroquartet.waveform_gpr.space import Space
from astroquartet.waveform_gpr.validation import coverage, held_out_mismatches

ACCURATE = "IMRPhenomXAS"
SETUP = Setup(
    "TaylorF2",
    Space({"chirp_mass": (5.0, 10.0), "mass_ratio": (0.25, 1.0), "chi_eff": (-0.5, 0.5)}),
    Band(20.0, 2048.0, 0.25),
    "aligo_design",
)

_accurate = partial(SETUP.generate, ACCURATE)
_DESCRIPTION = {"accurate": ACCURATE, "approximate": SETUP.approximate, "ranges": SETUP.space.ranges}


def compare_placements(
    training_points: int, held_out_points: int, *, rng: np.random.Generator
) -> tuple[list[Correction], dict[str, Any]]:
    """Return the growing greedy corrections, and their held-out mismatches beside those of regular grids."""
    held_out = SETUP.space.draw(held_out_points, rng=rng)
    greedy = list(grow_greedily(SETUP, _accurate, training_points, rng=rng))
    sides = range(2, int(np.cbrt(training_points + 0.5)) + 1)
    grids = [train_at(SETUP, _accurate, SETUP.space.grid(side)) for side in sides]
    result: dict[str, Any] = dict(_DESCRIPTION)
    for name, corrections in (("greedy", greedy), ("grid", grids)):
        tables = [held_out_mismatches(each, _accurate, held_out) for each in corrections]
        result[name] = {
            "training_points": [len(each.points) for each in corrections],
            "coverage": [coverage(table) for table in tables],
            **{
                column: [table[column] for table in tables]
                for column in ("approximate", "corrected", "predicted")
            },
        }
    return greedy, result


def calibrate(
    dense: Correction, sparse: Correction, injections: int, snr: float, *, rng: np.random.Generator
) -> dict[str, Any]:
    """Return the ranks of a P-P plot, and the Kolmogorov-Smirnov p-value of each likelihood's.

    A dense correction leaves too little error to matter. The sparse one tests the marginalisation itself.
    """
    likelihoods = {
        "exact": plain_likelihood(_accurate),
        "approximate": plain_likelihood(partial(SETUP.generate, SETUP.approximate)),
        "marginalised": marginalised_likelihood(dense),
        "sparse_corrected": plain_likelihood(sparse.waveform),
        "sparse_marginalised": marginalised_likelihood(sparse),
    }
    ranks = injection_ranks(dense, _accurate, likelihoods, injections, snr, rng=rng)
    # The central credible interval that just holds the truth. Biases of either sign add up in it.
    levels = {name: np.abs(2 * np.array(each) - 1) for name, each in ranks.items()}
    return {
        **_DESCRIPTION,
        "snr": snr,
        "training_points": {"dense": len(dense.points), "sparse": len(sparse.points)},
        "ranks": ranks,
        "credible_levels": levels,
        "p_values": {name: stats.kstest(each, "uniform").pvalue for name, each in levels.items()},
    }
