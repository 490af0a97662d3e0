"""Train a correction for a user's pair of models, and test it."""

import logging
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from astroquartet.errors import InputError
from astroquartet.waveform_gpr.arrays import Complex
from astroquartet.waveform_gpr.correction import Correction, Setup
from astroquartet.waveform_gpr.placement import grow_greedily, train_at
from astroquartet.waveform_gpr.supplied import SuppliedWaveforms
from astroquartet.waveform_gpr.validation import coverage, held_out_mismatches
from astroquartet.waveform_gpr.waveforms import Binary, has_higher_modes

logger = logging.getLogger(__name__)

_POOR_MISMATCH = 1e-3
_POOR_COVERAGE = 0.9
_FEW_HELD_OUT = 10
# In the early inspiral all models agree in amplitude to well within this factor.
_AMPLITUDE_FACTOR = 2.0


@dataclass(frozen=True, eq=False)
class Outcome:
    """A trained correction, and its held-out mismatches.

    Attributes:
        dropped: How many supplied waveforms went unused.
        face_on_only: The approximants whose higher modes the correction cannot follow.
    """

    correction: Correction
    mismatches: pd.DataFrame
    dropped: int
    face_on_only: list[str]

    def summary(self) -> pd.DataFrame:
        """Return the counts and the headline results, as one row."""
        row = {
            "training_points": len(self.correction.points),
            "held_out_points": len(self.mismatches),
            "dropped_waveforms": self.dropped,
            "worst_approximate": self.mismatches["approximate"].max(),
            "worst_corrected": self.mismatches["corrected"].max(),
            "coverage": coverage(self.mismatches),
            "median_over_predicted": (self.mismatches["corrected"] / self.mismatches["predicted"]).median(),
            "keeps_shifts": self.correction.keeps_shifts,
            "face_on_only": " ".join(self.face_on_only),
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
        for name in self.face_on_only:
            logger.warning("%s has higher modes. The correction and its mismatches hold face on only.", name)
        if len(self.mismatches) < _FEW_HELD_OUT:
            logger.warning("So few held-out points say little about the worst mismatch.")
        if worst["corrected"] > _POOR_MISMATCH:
            logger.warning("The correction is poor in places. Add training points, or narrow the ranges.")
        if covered < _POOR_COVERAGE:
            logger.warning(
                "The predicted error is too small, so posteriors may be too narrow. Add training points."
            )
        if not self.correction.keeps_shifts:
            logger.warning(
                "The accurate waveforms' origins of time and phase look arbitrary, so the corrected "
                "waveform has those of %s. Sample over time and phase when you use it.",
                self.correction.setup.approximate,
            )


def _with_higher_modes(setup: Setup, *approximants: str) -> list[str]:
    binary = setup.space.binary(setup.space.bounds[0])
    return [name for name in approximants if has_higher_modes(name, binary, setup.band)]


def _check_amplitude(setup: Setup, binary: Binary, strain: Complex) -> None:
    """Catch what no mismatch would show: a wrong scale, or a taper, would be learnt as if it were physics."""
    early = slice(1, np.searchsorted(setup.band.frequencies, 1.05 * setup.band.minimum) + 2)
    ratio = np.linalg.norm(strain[early]) / np.linalg.norm(setup.generate(setup.approximate, binary)[early])
    if not 1 / _AMPLITUDE_FACTOR < ratio < _AMPLITUDE_FACTOR:
        raise InputError(
            f"At {setup.band.minimum:g} Hz, the supplied waveform with {binary} is {ratio:.3g} times as "
            f"strong as {setup.approximate}. It must be face on, in 1/Hz (an FFT times the time step), and "
            "at the stated distance. If it is tapered there, raise frequencies.minimum."
        )


def study_approximant(
    setup: Setup, accurate: str, training_points: int, held_out_points: int, *, rng: np.random.Generator
) -> Outcome:
    """Learn a LAL approximant from greedily placed points, and test the result at random ones."""
    model = partial(setup.generate, accurate)
    held_out = setup.space.draw(held_out_points, rng=rng)
    *_, correction = grow_greedily(setup, model, training_points, rng=rng)
    mismatches = held_out_mismatches(correction, model, held_out)
    return Outcome(correction, mismatches, 0, _with_higher_modes(setup, accurate, setup.approximate))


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
    for binary, strain in supplied.strains.items():
        if space.contains(binary):
            _check_amplitude(setup, binary, strain)
    # Sorted first, so that the order of the file's rows does not matter.
    points = rng.permutation(np.array(sorted(strains)))
    held_out, training = np.split(points, [min(held_out_points, len(points) // 5)])
    model = {space.binary(point): strains[tuple(point)] for point in points}.__getitem__
    correction = train_at(setup, model, training)
    mismatches = held_out_mismatches(correction, model, held_out)
    return Outcome(
        correction,
        mismatches,
        len(supplied.strains) - len(strains),
        _with_higher_modes(setup, setup.approximate),
    )
