"""Bilby's marginalisations over time, phase and distance, for inner products on a quadrature's nodes."""

import math
from collections.abc import Mapping
from typing import Any

import bilby
import numpy as np

from astroquartet.errors import InputError
from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.bilby_waveforms import read_parameters
from astroquartet.waveform_gpr.extrinsic import (
    GridTransform,
    TimeGrid,
    distance_table,
    draw_from_grid,
    draw_phase,
    evaluate_spline,
    fit_parabola,
    log_bessel,
    log_sum,
    plan_finer_times,
    times_that_matter,
)
from astroquartet.waveform_gpr.loops import sum_while_turning
from astroquartet.waveform_gpr.network import TIME_STEP, ReducedData
from astroquartet.waveform_gpr.waveforms import Binary

# Times are drawn from a grid with this many to the second, or more if the data have.
_DRAWING_RATE = 16384


class MarginalTransient(bilby.gw.GravitationalWaveTransient):
    """Takes bilby's keywords, priors and frames, and gives its values from the terms of ⟨d|h⟩ and ⟨h|h⟩."""

    def __init__(self, *arguments: Any, refine_time: bool = False, **keywords: Any) -> None:
        self.refine_time = refine_time
        keywords.setdefault("jitter_time", not refine_time)
        self._keeps_table = isinstance(keywords.get("distance_marginalization_lookup_table"), str)
        super().__init__(*arguments, **keywords)
        self._free = [
            name for name in ("time", "phase", "distance") if getattr(self, f"{name}_marginalization")
        ]
        self._start, self._span = float(self.interferometers.start_time), TIME_STEP
        self._nearness = 1.0, 1.0
        self._transforms: dict[ReducedData, GridTransform] = {}
        if self.time_marginalization:
            prior, duration = self.priors["geocent_time"], float(self.interferometers.duration)
            limits = max(prior.minimum - self._start, 0), min(prior.maximum - self._start, duration)
            if limits[0] >= limits[1]:
                raise InputError(
                    f"The prior of geocent_time, {prior.minimum} to {prior.maximum}, is outside the data, "
                    f"{self._start} to {self._start + duration}."
                )
            self._grid = TimeGrid.between(*limits, duration, round(duration / self._delta_tc))
            self._fine_grid = TimeGrid.between(
                *limits, duration, max(round(duration * _DRAWING_RATE), self._grid.count)
            )
            self._span = float(np.ptp(self._grid.seconds)) + self._delta_tc
        if self.distance_marginalization:
            nearest, farthest = self._distance_array[[0, -1]]
            self._nearness = self._ref_dist / farthest, self._ref_dist / max(nearest, 1e-4 * farthest)

    def _create_lookup_table(self) -> None:
        """Fill bilby's table of the integral over distance, from 64 distances an entry, not 10,000."""
        self._dist_margd_loglikelihood_array = np.empty((400, 800))  # Its shape sets its axes.
        distances, prior = self._distance_array, self.distance_prior_array
        reference, prior = self._ref_dist, prior / np.trapezoid(prior, distances)
        self._dist_margd_loglikelihood_array = distance_table(
            self._d_inner_h_ref_array,
            self._optimal_snr_squared_ref_array,
            (reference / distances[-1], reference / max(distances[0], 1e-4 * distances[-1])),
            lambda u: np.interp(reference / u, distances, prior) * reference / u**2,
            over_phase=self.phase_marginalization,
        )
        if self._keeps_table:
            self.cache_lookup_table()

    def _read(self, parameters: Mapping[str, float] | None) -> tuple[Binary, dict[str, float]]:
        """Return the binary and all parameters, in the sky's frame, with marginalised ones at their zeros."""
        given = dict(self.parameters if parameters is None else parameters)
        if self.time_marginalization:
            given["geocent_time"] = self._start + (given.get("time_jitter", 0.0) if self.jitter_time else 0.0)
        if self.phase_marginalization:
            given["phase"] = 0.0
        if self.distance_marginalization:
            given["luminosity_distance"] = self._ref_dist
        try:
            given.update(self.get_sky_frame_parameters(given))
        except KeyError as error:
            raise InputError(
                f"The parameters do not give {error.args[0]}. Add a prior or a fixed value."
            ) from None
        return read_parameters(given, also=["psi"])

    def _earliest(self, values: Mapping[str, float]) -> float:
        """Return the start of the span of arrival times, in seconds into the segment."""
        if self.time_marginalization:
            return (int(self._grid.steps[0]) - 0.5) * self._delta_tc
        return math.floor((values["geocent_time"] - self._start) / TIME_STEP) * TIME_STEP

    def _signal(self, overlaps: Any) -> Any:
        return abs(overlaps) if self.phase_marginalization else overlaps.real

    def _on_grid(self, network: ReducedData, cross: Complex) -> Any:
        """Return the signal at each time of bilby's grid."""
        bins = network.quadrature.bins
        if network.quadrature.is_dense or not GridTransform.is_faster(self._grid, bins):
            return self._signal(self._grid.overlaps(cross, bins))
        if network not in self._transforms:
            self._transforms[network] = GridTransform(self._grid, bins)
        return self._signal(self._transforms[network](cross))

    def _at_best(self, network: ReducedData, cross: Complex, power: Real) -> tuple[Complex, Real, float]:
        """Return the terms at the best values of the marginalised parameters, and the matched SNR."""
        if self.time_marginalization:
            step = int(self._grid.steps[0]) + fit_parabola(self._on_grid(network, cross))[0]
            cross = cross * network.delay(-step * self._delta_tc)
        overlap, total = complex(cross.sum()), max(float(power.sum()), 1e-300)
        scale = overlap.conjugate() / abs(overlap) if self.phase_marginalization and overlap else 1.0
        if self.distance_marginalization:
            nearness = min(max((scale * overlap).real / total, self._nearness[0]), self._nearness[1])
            scale, power = scale * nearness, power * nearness**2
        return cross if scale == 1 else cross * scale, power, abs(overlap) / math.sqrt(total)

    def _over_phase_and_distance(self, signal: Real, power: float) -> Real:
        if self.distance_marginalization:
            overlap_knots, power_knots, weights = self._interp_dist_margd_loglikelihood.tck
            return evaluate_spline(overlap_knots, power_knots, weights, signal, power)
        return (log_bessel(signal) if self.phase_marginalization else signal) - power / 2

    def _over_time(
        self, grid: TimeGrid, signal: Real, power: float, shift: float
    ) -> tuple[np.ndarray, Real, Real]:
        """Return the places on a grid that matter, with ln L and the prior there."""
        prior = self.priors["geocent_time"].prob(self._start + shift + grid.seconds)
        kept = times_that_matter(signal, power, *self._nearness, prior)
        return kept, self._over_phase_and_distance(signal[kept], power), prior[kept]

    def _refine(
        self, network: ReducedData, cross: Complex, signal: Real, power: float
    ) -> tuple[TimeGrid, Real]:
        """Return a grid over the times that matter, with steps within the peak's σ, and the signal on it."""
        grid, (first, last, parts) = self._grid, plan_finer_times(signal, power, *self._nearness)
        if parts <= 1:
            return grid, signal
        first, last = (int(grid.steps[each]) * parts for each in (first, last))
        fine = TimeGrid(grid.duration, grid.count * parts, np.arange(first, last + 1))
        turn = 2 * math.pi / fine.count
        return fine, self._signal(sum_while_turning(cross, network.quadrature.bins, turn, first, last))

    def _marginalise(
        self, network: ReducedData, cross: Complex, power: float, values: Mapping[str, float]
    ) -> float:
        """Return ln L against pure noise, summed over the marginalised parameters."""
        if not self.time_marginalization:
            return float(self._over_phase_and_distance(self._signal(cross.sum(keepdims=True)), power)[0])
        grid, signal = self._grid, self._on_grid(network, cross)
        if self.refine_time:
            grid, signal = self._refine(network, cross, signal, power)
        _, terms, prior = self._over_time(grid, signal, power, values["geocent_time"] - self._start)
        return log_sum(terms, prior) + math.log(grid.duration / grid.count)

    def _reconstruct(
        self,
        network: ReducedData,
        cross: Complex,
        power: float,
        values: Mapping[str, float],
        *,
        rng: np.random.Generator,
    ) -> dict[str, float]:
        """Draw the time, then the distance, then the phase, each given those before it."""
        drawn = {}
        if self.time_marginalization:
            grid, shift = self._fine_grid, values["geocent_time"] - self._start
            cross = cross * network.delay(shift)  # The draw is from all times, whatever the jitter was.
            kept, terms, prior = self._over_time(
                grid, self._signal(grid.overlaps(cross, network.quadrature.bins)), power, 0.0
            )
            density = np.full(len(grid.steps), -np.inf)
            density[kept] = terms + np.log(prior)
            seconds = draw_from_grid(grid.seconds, density, rng=rng)
            drawn["geocent_time"], cross = self._start + seconds, cross * network.delay(-seconds)
        overlap = complex(cross.sum())
        if self.distance_marginalization:
            with np.errstate(divide="ignore", invalid="ignore"):
                nearness = self._ref_dist / self._distance_array
                signal = self._signal(overlap) * nearness
                density = (
                    log_bessel(signal) if self.phase_marginalization else signal
                ) - power * nearness**2 / 2
                density = np.nan_to_num(density + np.log(self.distance_prior_array), nan=-np.inf)
            drawn["luminosity_distance"] = draw_from_grid(self._distance_array, density, rng=rng)
            overlap *= self._ref_dist / drawn["luminosity_distance"]
        if self.phase_marginalization:
            drawn["phase"] = draw_phase(overlap, rng=rng)
        return drawn
