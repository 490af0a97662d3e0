"""The paper's two waveform models, under a choice of time and phase convention."""

from dataclasses import dataclass, replace

import numpy as np

from astroquartet.errors import InputError
from astroquartet.waveform_gpr.arrays import Complex
from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.waveforms import Binary, generate

ACCURATE = "IMRPhenomC"
APPROXIMATE = "TaylorF2"
CONVENTIONS = ("fitted", "lal", "aligned")

# Chosen, among many settings, to come closest to the paper's numbers. It may not be the authors'.
_FITTED_ROTATION = np.exp(-1j * np.radians(68))


@dataclass(frozen=True)
class WaveformPair:
    """IMRPhenomC and TaylorF2 along a line of chirp mass, without spin, at 1 Mpc (section V A).

    Attributes:
        convention: `lal` takes both as LAL gives them. `aligned` removes IMRPhenomC's time shift.
            `fitted` does so too, and turns TaylorF2 by −68°.
    """

    band: Band
    mass_ratio: float
    convention: str

    def __post_init__(self) -> None:
        if self.convention not in CONVENTIONS:
            raise InputError(f"Unknown convention {self.convention!r}. Choose from {', '.join(CONVENTIONS)}.")

    def accurate(self, chirp_mass: float) -> Complex:
        """Return h."""
        binary = Binary(chirp_mass, self.mass_ratio)
        strain = generate(ACCURATE, binary, self.band)
        if self.convention == "lal":
            return strain
        # In the first octave both models are the same inspiral, so the slope between them is a time shift.
        octave = replace(self.band, maximum=min(2 * self.band.minimum, self.band.maximum))
        ratio = strain[: octave.size] / generate(APPROXIMATE, binary, octave)
        slope = np.polyfit(octave.frequencies, np.unwrap(np.angle(ratio)), 1)[0]
        return strain * np.exp(-1j * slope * self.band.frequencies)

    def approximate(self, chirp_mass: float) -> Complex:
        """Return H, which runs to the top of the band and not just to the last stable orbit."""
        strain = generate(APPROXIMATE, Binary(chirp_mass, self.mass_ratio), self.band)
        return strain * _FITTED_ROTATION if self.convention == "fitted" else strain
