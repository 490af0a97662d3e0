"""Populations of binary black holes with known parameters: their densities, and draws from them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from scipy.special import ndtr, ndtri

from astroquartet.gw import spins
from astroquartet.gw.cosmology import spacetime_volume_slope
from astroquartet.gw.mass_models import PowerLawPeak, log_primary_shape, log_secondary_shape

_NODES = 8192


class Tabulated:
    """A distribution of one variable, from its unnormalised density on a fine grid."""

    def __init__(self, nodes: NDArray, shape: Callable[[NDArray], NDArray]) -> None:
        values = shape(nodes)
        cumulative = cumulative_trapezoid(values, nodes, initial=0)
        self.nodes, self.integral = nodes, float(cumulative[-1])
        self._density, self._cumulative = values / self.integral, cumulative / self.integral

    def density(self, x: NDArray) -> NDArray:
        return np.interp(x, self.nodes, self._density, left=0, right=0)

    def cumulative(self, x: NDArray) -> NDArray:
        return np.interp(x, self.nodes, self._cumulative)

    def quantile(self, probability: NDArray) -> NDArray:
        return np.interp(probability, self._cumulative, self.nodes)


@dataclass(frozen=True)
class GaussianSpin:
    """chi_eff is normal, truncated to [−1, 1]. Its mean and ln(width) are natural cubic splines.

    Attributes:
        means: The mean at each node, or one constant.
        log_widths: The logarithm of the standard deviation, likewise.
        nodes: The splines' nodes; none for constants.
        varies_with: `mass_ratio` or `redshift`.
    """

    means: tuple[float, ...]
    log_widths: tuple[float, ...]
    nodes: tuple[float, ...] = ()
    varies_with: str = "mass_ratio"

    def _mean_and_width(self, mass_ratio: NDArray, redshift: NDArray) -> tuple[NDArray, NDArray]:
        x = {"mass_ratio": mass_ratio, "redshift": redshift}[self.varies_with]
        mean, log_width = (
            CubicSpline(self.nodes, values, bc_type="natural")(x)
            if self.nodes
            else np.full_like(x, values[0])
            for values in (self.means, self.log_widths)
        )
        return mean, np.exp(log_width)

    def density(self, chi_eff: NDArray, mass_ratio: NDArray, redshift: NDArray) -> NDArray:
        mean, width = self._mean_and_width(mass_ratio, redshift)
        inside = ndtr((1 - mean) / width) - ndtr((-1 - mean) / width)
        return np.exp(-0.5 * ((chi_eff - mean) / width) ** 2) / (np.sqrt(2 * np.pi) * width * inside)

    def draw(self, mass_ratio: NDArray, redshift: NDArray, *, rng: np.random.Generator) -> NDArray:
        mean, width = self._mean_and_width(mass_ratio, redshift)
        return mean + width * ndtri(rng.uniform(ndtr((-1 - mean) / width), ndtr((1 - mean) / width)))


@dataclass(frozen=True)
class Population:
    """Power Law + Peak masses, and a comoving rate ∝ (1 + z)^redshift_index up to `max_redshift`.

    Spins are isotropic and uniform in magnitude; a `spin` model replaces their distribution of chi_eff.
    """

    masses: PowerLawPeak
    redshift_index: float
    max_redshift: float
    spin: GaussianSpin | None = None

    @cached_property
    def primary(self) -> Tabulated:
        """The distribution of the heavier mass."""
        nodes = np.geomspace(self.masses.m_min, self.masses.m_max, _NODES)
        return Tabulated(nodes, lambda mass: np.exp(log_primary_shape(mass, self.masses)))

    @cached_property
    def _secondary(self) -> Tabulated:
        return Tabulated(self.primary.nodes, lambda mass: np.exp(log_secondary_shape(mass, self.masses)))

    @cached_property
    def redshifts(self) -> Tabulated:
        """The distribution in the detector's time. Its `integral` is mergers a year for a local rate of 1."""
        nodes = self.max_redshift * np.linspace(0, 1, _NODES) ** 2
        return Tabulated(nodes, lambda z: spacetime_volume_slope(z) * (1 + z) ** self.redshift_index)

    def mass_density(self, mass_1: NDArray, mass_ratio: NDArray) -> NDArray:
        """Return p(m1, q)."""
        lighter = np.maximum(self._secondary.cumulative(mass_1), 1e-300)
        return self.primary.density(mass_1) * mass_1 * self._secondary.density(mass_1 * mass_ratio) / lighter

    def spin_density(self, chi_eff: NDArray, mass_ratio: NDArray, redshift: NDArray) -> NDArray:
        """Return p(chi_eff | q, z)."""
        if self.spin is None:
            return spins.isotropic_chi_eff_density(chi_eff, mass_ratio)
        return self.spin.density(chi_eff, mass_ratio, redshift)

    def density(self, mass_1: NDArray, mass_ratio: NDArray, chi_eff: NDArray, redshift: NDArray) -> NDArray:
        """Return the normalised density of mergers in (mass_1_source, mass_ratio, chi_eff, redshift)."""
        masses = self.mass_density(mass_1, mass_ratio)
        return masses * self.redshifts.density(redshift) * self.spin_density(chi_eff, mass_ratio, redshift)

    def draw_mass_ratio(self, mass_1: NDArray, *, rng: np.random.Generator) -> NDArray:
        """Return a draw from p(q | m1) for each primary mass."""
        mass_2 = self._secondary.quantile(rng.random(len(mass_1)) * self._secondary.cumulative(mass_1))
        return np.minimum(mass_2 / mass_1, 1)

    def draw_aligned_spins(
        self, mass_ratio: NDArray, redshift: NDArray, *, rng: np.random.Generator
    ) -> NDArray:
        """Return s1z and s2z, with shape (2, sources)."""
        if self.spin is None:
            return spins.draw_aligned_components(len(mass_ratio), rng=rng)
        return spins.split_effective_spin(self.spin.draw(mass_ratio, redshift, rng=rng), mass_ratio, rng=rng)
