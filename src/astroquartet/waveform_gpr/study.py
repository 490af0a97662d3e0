"""Train a correction for a user's pair of models, and test it."""

import logging
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from astroquartet.errors import InputError
from astroquartet.waveform_gpr.correction import Correction, Setup
from astroquartet.waveform_gpr.placement import grow_greedily, train_at
from astroquartet.waveform_gpr.supplied import SuppliedWaveforms
from astroquartet.waveform_gpr.validation import coverage, held_out_mismatches

logger = logging.getLogger(__name__)

_POOR_MISMATCH = 1e-3
_POOR_COVERAGE = 0.9


@dataclass(frozen=True, eq=False)
class Outcome:
    """A trained correction, its held-out mismatches, and how many supplied waveforms went unused."""

    correction: Correction
    mismatches: pd.DataFrame
    dropped: int = 0

    def summary(self) -> pd.DataFrame:
        """Return the counts and the headline results, as one row."""
        row = {
            "training_points": len(self.correction.points),
            "held_out_points": len(self.mismatches),
            "dropped_waveforms": self.dropped,
            "worst_approximate": self.mismatches["approximate"].max(),
            "worst_corrected": self.mismatches["corrected"].max(),
            "coverage": coverage(self.mismatches),
            "keeps_shifts": self.correction.keeps_shifts,
        }
        return pd.DataFrame([row])

    def report(self) -> None:
        """Log the result, with a warning for each reason to distrust it."""
        worst, covered = self.mismatches.max(), coverage(self.mismatches)
        logger.info(
            "With %d training points, the worst mismatch at %d held-out points falls from %.2g to %.2g; "
            "%.0f%% of the errors are within twice the predicted error.",
            *(len(self.correction.points), len(self.mismatches)),
            *(worst["approximate"], worst["corrected"], 100 * covered),
        )
        if self.dropped:
            logger.warning("%d supplied waveforms lie outside the ranges, and were left out.", self.dropped)
        if worst["corrected"] > _POOR_MISMATCH:
            logger.warning("The correction is poor in places. Add training points, or narrow the ranges.")
        if covered < _POOR_COVERAGE:
            logger.warning(
                "The predicted error is too small, so posteriors may be too narrow. Add training points."
            )
        if not self.correction.keeps_shifts:
            logger.warning(
                "The accurate waveforms' origins of time and phase do not vary smoothly, so the corrected "
                "waveform has those of %s. Sample over time and phase when you use it.",
                self.correction.setup.approximate,
            )


def study_approximant(
    setup: Setup, accurate: str, training_points: int, held_out_points: int, *, rng: np.random.Generator
) -> Outcome:
    """Learn a LAL approximant from greedily placed points, and test the result at random ones."""
    model = partial(setup.generate, accurate)
    held_out = setup.space.draw(held_out_points, rng=rng)
    *_, correction = grow_greedily(setup, model, training_points, rng=rng)
    return Outcome(correction, held_out_mismatches(correction, model, held_out))


def study_supplied(
    setup: Setup, supplied: SuppliedWaveforms, held_out_points: int, *, rng: np.random.Generator
) -> Outcome:
    """Learn from the supplied waveforms in the setup's box, holding out a fifth of them at most."""
    space = setup.space
    strains = {
        tuple(point): strain
        for binary, strain in supplied.strains.items()
        if space.contains(binary) and (point := space.point(binary)) is not None
    }
    fewest = 2 * len(space.names) + 3
    if len(strains) < fewest:
        raise InputError(
            f"{len(strains)} of the {len(supplied.strains)} supplied waveforms lie within the ranges and "
            f"have the fixed values, and {fewest} are needed. The file spans {supplied.space}."
        )
    # Sorted first, so that the order of the file's rows does not matter.
    points = rng.permutation(np.array(sorted(strains)))
    held_out, training = np.split(points, [min(held_out_points, len(points) // 5)])
    model = {space.binary(point): strains[tuple(point)] for point in points}.__getitem__
    correction = train_at(setup, model, training)
    mismatches = held_out_mismatches(correction, model, held_out)
    return Outcome(correction, mismatches, len(supplied.strains) - len(strains))
