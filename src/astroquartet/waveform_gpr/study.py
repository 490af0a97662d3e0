"""Train a correction for a user's pair of models, and test it."""

import logging
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from astroquartet.errors import InputError
from astroquartet.waveform_gpr.accurate import (
    UserFunction,
    has_higher_modes,
    is_approximant,
    match_phase,
    model_name,
    open_model,
    waveforms_at,
)
from astroquartet.waveform_gpr.arrays import Real
from astroquartet.waveform_gpr.correction import Correction, Setup
from astroquartet.waveform_gpr.placement import grow_greedily, train_at
from astroquartet.waveform_gpr.plausibility import question_spread, question_waveforms
from astroquartet.waveform_gpr.supplied import SuppliedWaveforms
from astroquartet.waveform_gpr.validation import POOR_MISMATCH, coverage, is_harmed, restrain
from astroquartet.waveform_gpr.waveforms import is_time_domain

logger = logging.getLogger(__name__)

_POOR_COVERAGE = 0.9
_FEW_HELD_OUT = 10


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
            "share_harmed": is_harmed(self.mismatches).mean(),
            "caution": self.correction.caution,
        }
        return pd.DataFrame([row])

    def _report_harm(self) -> None:
        plain, mend = self.correction.setup.approximate, "Add training points, or narrow the ranges."
        if self.correction.caution == np.inf:
            logger.warning(
                "The correction was worse than none, and is not applied: the model gives plain %s, at most "
                "shifted in time and phase, with a wide error. %s",
                plain,
                mend,
            )
        elif self.correction.caution:
            logger.warning(
                "The whole correction was worse than none in places, so it fades to plain %s wherever it is "
                "small beside its own error. %s",
                plain,
                mend,
            )
        if len(harmed := self.mismatches[is_harmed(self.mismatches)]):
            worst = harmed.loc[(harmed["corrected"] - harmed["approximate"]).idxmax()]
            logger.warning(
                "The correction is worse than plain %s at %d of %d held-out points: at most, "
                "%.2g against %.2g.",
                *(plain, len(harmed), len(self.mismatches), worst["corrected"], worst["approximate"]),
            )

    def report(self) -> None:
        """Log the result, with a warning for each reason to distrust it."""
        worst, covered = self.mismatches.max(), coverage(self.mismatches)
        logger.info(
            "With %d training points, the worst mismatch at %d held-out points goes from %.2g to %.2g; "
            "%.0f%% of the errors are within twice the predicted error.",
            *(len(self.correction.points), len(self.mismatches)),
            *(worst["approximate"], worst["corrected"], 100 * covered),
        )
        self._report_harm()
        if self.dropped:
            logger.warning("%d supplied waveforms lie outside the ranges, and were left out.", self.dropped)
        for name in self.face_on_only:
            logger.warning("%s has higher modes, so model.h5 and mismatch.csv hold face on only.", name)
        if len(self.mismatches) < _FEW_HELD_OUT:
            logger.warning("So few held-out points say little about the worst mismatch.")
        if worst["corrected"] > POOR_MISMATCH:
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
        elif self.correction.borrows_phase:
            logger.info(
                "The accurate waveforms are time series, so the corrected one has the phase of %s at the "
                "reference frequency. Sample over the phase when you use it.",
                self.correction.setup.approximate,
            )


def study_approximant(
    setup: Setup,
    accurate: str | UserFunction,
    training_points: int,
    held_out_points: int,
    *,
    rng: np.random.Generator,
    folder: Path | None = None,
    cores: int = 1,
) -> Outcome:
    """Learn a LAL approximant or a function from greedily placed points, and test the result at random ones.

    Slow waveforms are made by `cores` processes, and kept under `folder`.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder = folder or Path(scratch)
        model = open_model(accurate, setup, folder, cores)
        held_out = setup.space.draw_for_testing(held_out_points, rng=rng)
        if not is_approximant(accurate):
            question_waveforms(setup, dict(waveforms_at(model, setup.space, setup.space.grid(2))))
        *_, correction = grow_greedily(setup, model, training_points, rng=rng)
        if is_approximant(accurate) and is_time_domain(model_name(accurate)):
            correction = replace(correction, borrows_phase=True)
        names = [model_name(each) for each in (accurate, setup.approximate) if is_approximant(each)]
        face_on_only = [name for name in names if has_higher_modes(name, setup, folder)]
        return Outcome(*restrain(correction, model, held_out), 0, face_on_only)


def _hold_out(points: Real, sources: list[int], most: int, *, rng: np.random.Generator) -> np.ndarray:
    """Return which points to hold out: those of a fifth of the sources at most, and none in part."""
    distinct = rng.permutation(list(dict.fromkeys(sources)))
    count = min(max(most * len(distinct) // len(points), 1), max(len(distinct) // 5, 1))
    return np.isin(sources, distinct[:count])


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
    inside = {binary: strain for binary, strain in supplied.strains.items() if space.contains(binary)}
    question_waveforms(setup, inside)
    # Sorted first, so that the order of the file's rows does not matter.
    points = rng.permutation(np.array(sorted(strains)))
    question_spread(space, points)
    rows = {tuple(space.point(each)): (supplied.simulations or {}).get(each, 0) for each in inside}  # type: ignore[arg-type]
    if len(set(rows.values())) > 1:  # Another mass of a trained simulation would be no test.
        is_held = _hold_out(points, [rows[tuple(point)] for point in points], held_out_points, rng=rng)
    else:
        is_held = np.arange(len(points)) < min(held_out_points, len(points) // 5)
    waveforms = {space.binary(point): strains[tuple(point)] for point in points}
    if supplied.is_from_time:
        waveforms = {binary: match_phase(setup, binary, strain) for binary, strain in waveforms.items()}
    correction = train_at(setup, waveforms.__getitem__, points[~is_held])
    correction = replace(correction, borrows_phase=supplied.is_from_time)
    return Outcome(
        *restrain(correction, waveforms.__getitem__, points[is_held]),
        len(supplied.strains) - len(strains),
        [setup.approximate] * has_higher_modes(setup.approximate, setup, Path()),
    )
