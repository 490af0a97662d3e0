"""From strain files to a segment: PyCBC filters the data and estimates their noise."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pycbc.filter
import pycbc.psd
import pycbc.types
from scipy import ndimage, signal

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike
from astroquartet.io.strain import StrainSeries, read_strain
from astroquartet.waveform_gpr.arrays import Real
from astroquartet.waveform_gpr.segment import Segment
from astroquartet.waveform_gpr.space import Space

logger = logging.getLogger(__name__)

# In seconds: the data after the event, the window's roll-off, and what the filter spoils at each end.
_AFTER, _ROLL_OFF, _SPOILT = 1.0, 0.4, 1.0
# The noise comes from pieces of this many seconds, out to this far on each side of the segment.
_PIECE, _REACH = 4, 128
_FEWEST_PIECES = 5
# The high-pass filter's corner, over the lowest frequency; and the highest frequency, over the sampling rate.
_CORNER, _HIGHEST = 0.6, 0.4
# The spectrum is smoothed over this many bins, except in lines, which stand this factor above the rest.
_SMOOTHED, _LINE = 17, 2.5
_GLITCH = 1.5
_PLAUSIBLE_AMPLITUDES = (1e-26, 1e-19)


def _window(seconds: float, rate: int) -> Real:
    return np.asarray(signal.windows.tukey(round(seconds * rate), 2 * _ROLL_OFF / seconds, sym=False))


def _smooth(density: Real, used: slice) -> Real:
    """Smooth a spectrum between its lines. From few pieces, the noise in 1 / S_n would inflate the SNR."""
    level = ndimage.median_filter(density, _SMOOTHED, mode="nearest")
    is_line = ndimage.binary_dilation(density > _LINE * level)
    level *= np.mean((density / level)[used][~is_line[used]])
    return np.where(is_line, np.maximum(density, level), level)


def estimate_noise(stretches: Sequence[Real], rate: int, minimum: float, maximum: float) -> Real:
    """Return S_n at multiples of 1/4 Hz, from pieces of some stretches of data, without those that are loud.

    The pieces have the segment's roll-off, so that lines leak as far in both.
    """
    length, window = _PIECE * rate, _window(_PIECE, rate)
    pieces = [
        each[first : first + length]
        for each in stretches
        for first in range(0, len(each) - length + 1, length // 2)
    ]
    if len(pieces) < _FEWEST_PIECES:
        raise InputError(
            f"has only {sum(map(len, stretches)) / rate:.0f} s of unbroken data beside the analysed segment, "
            "and the noise needs 16. Add the files before or after"
        )
    series = (pycbc.types.TimeSeries(each, delta_t=1 / rate) for each in pieces)
    spectra = np.array([pycbc.psd.welch(each, length, length, window, "mean").numpy() for each in series])
    used = slice(int(minimum * _PIECE), int(maximum * _PIECE) + 1)
    loudness = np.mean(spectra[:, used] / np.median(spectra[:, used], axis=0), axis=1)
    return _smooth(spectra[loudness < _GLITCH * np.median(loudness)].mean(axis=0), used)


def _condition(
    series: StrainSeries, start: float, duration: int, minimum: float, maximum: float
) -> tuple[np.ndarray, Real]:
    rate = series.rate
    filtered = pycbc.filter.highpass(
        pycbc.types.TimeSeries(series.values, delta_t=1 / rate), _CORNER * minimum
    ).numpy()
    first, spoilt = round((start - series.start) * rate), round(_SPOILT * rate)
    last = first + duration * rate
    density = estimate_noise([filtered[spoilt:first], filtered[last:-spoilt]], rate, minimum, maximum)
    least = np.sqrt(density[int(minimum * _PIECE) : int(maximum * _PIECE)].min())
    if not _PLAUSIBLE_AMPLITUDES[0] < least < _PLAUSIBLE_AMPLITUDES[1]:
        raise InputError(
            f"has a noise of {least:.2g} per √Hz, where strain has about 1e-23. Give it unwhitened"
        )
    # Bilby's grid of times follows from the frequencies that it is given, so they stop at a power of 2.
    frequencies = np.arange(min(2 ** int(np.ceil(np.log2(maximum))), rate // 2) * duration + 1) / duration
    strain = np.fft.rfft(filtered[first:last] * _window(duration, rate))[: len(frequencies)] / rate
    return strain, np.interp(frequencies, np.arange(len(density)) / _PIECE, density)


def condition_strain(
    paths: Sequence[PathLike], time: float, space: Space, minimum: float, maximum: float
) -> Segment:
    """Return the data around a GPS time, long enough for any binary of a box between two frequencies."""
    longest = max(space.binary(point).duration(minimum) for point in space.grid(2))
    duration = max(2 ** int(np.ceil(np.log2(longest + _AFTER + _ROLL_OFF))), _PIECE)
    start = round(8 * (time + _AFTER)) / 8 - duration
    found = read_strain(paths, (start - _SPOILT, start + duration + _SPOILT), _REACH)
    maximum = min(maximum, _HIGHEST * min(each.rate for each in found.values()))
    strain, density = {}, {}
    for name, series in found.items():
        logger.info(
            "Read %.0f s of %s's strain at %d Hz, to analyse %d s from GPS %.3f between %g and %g Hz.",
            *(len(series.values) / series.rate, name, series.rate, duration, start, minimum, maximum),
        )
        try:
            strain[name], density[name] = _condition(series, start, duration, minimum, maximum)
        except InputError as error:
            raise InputError(f"{name} {error}.") from None
    segment = Segment(
        start, duration, minimum, maximum, float(np.mean(_window(duration, 64) ** 2)), strain, density
    )
    for name in strain:
        if not 0.7 < (variance := segment.whitened_variance(name)) < 1.3:
            logger.warning(
                "The analysed data of %s have %.2f times the power of the noise around them. Unless the "
                "signal is very loud, look for a glitch.",
                name,
                variance,
            )
    return segment


def condition_for_study(study: Mapping[str, Any], paths: Sequence[PathLike], time: float) -> Segment:
    """Return the data that a study's `ranges`, `fixed` and `frequencies` call for."""
    space, band = Space(study["ranges"], study.get("fixed", {})), study["frequencies"]
    return condition_strain(paths, time, space, band["minimum"], band["maximum"])
