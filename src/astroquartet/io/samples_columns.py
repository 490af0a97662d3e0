"""Turns a table of binaries into `Samples`: the four parameters, and the density they were drawn under."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.gw.cosmology import redshift_at
from astroquartet.gw.priors import DISTANCE_PRIORS, MASS_PRIORS, SPIN_PRIORS
from astroquartet.gw.samples import Samples
from astroquartet.gw.spins import effective_spin
from astroquartet.io.tables import find_column, numeric_column

_MEGAPARSECS = {"Mpc": 1.0, "Gpc": 1000.0}
_SOLAR_MASS = {"solmass", "msun", "m_sun", "msol", "m_sol", "msolar", "m_solar"}
_FRAME_TOLERANCE = 0.02  # Cosmologies in use differ by less.


@dataclass(frozen=True)
class Conventions:
    """What a file leaves unsaid. Nothing here is guessed: a file that needs a missing value is refused.

    Attributes:
        mass_frame: `source` or `detector`, for the columns `mass_1` and `mass_2`.
        distance_unit: `Mpc` or `Gpc`, for `luminosity_distance`.
        mass_prior: A name in `MASS_PRIORS`. With `distance_prior`, it replaces any column `prior`.
        distance_prior: A name in `DISTANCE_PRIORS`.
        spin_prior: A name in `SPIN_PRIORS`.
        max_spin: The largest spin of `spin_prior`.
        prior_column_spins: The spin coordinates that the column `prior` is a density in, beside
            (mass_1_source, mass_ratio, redshift): `chi_eff`, `absent` or `magnitudes_and_cos_tilts`.
    """

    mass_frame: str | None = None
    distance_unit: str | None = None
    mass_prior: str | None = None
    distance_prior: str | None = None
    spin_prior: str | None = None
    max_spin: float = 1.0
    prior_column_spins: str | None = None


class _Reader:
    def __init__(self, table: pd.DataFrame, conventions: Conventions, section: str) -> None:
        self.table, self.stated, self.section = table, conventions, section
        self.path = table.attrs.get("path", "The table")

    def has(self, *names: str) -> bool:
        return all(find_column(self.table, name) for name in names)

    def unit(self, name: str) -> str | None:
        return self.table.attrs.get("units", {}).get(find_column(self.table, name))

    def checked(
        self, name: str, values: NDArray, low: float, high: float, open_below: bool = False
    ) -> NDArray:
        good = np.isfinite(values) & (values > low if open_below else values >= low) & (values <= high)
        if not good.all():
            first = int(np.argmin(good))
            raise InputError(
                f"{self.path}, {self.table.index.name or 'row'} {self.table.index[first]}: {name} is "
                f"{values[first]:g}, and must be a number in {'(' if open_below else '['}{low:g}, {high:g}]. "
                f"{np.sum(~good)} of {len(good)} rows are like this; mend or remove them."
            )
        return values

    def positive(self, name: str) -> NDArray:
        return self.checked(name, numeric_column(self.table, name), 0, np.inf, open_below=True)

    def mass(self, name: str) -> NDArray:
        if (unit := self.unit(name)) and unit.lower() not in _SOLAR_MASS:
            raise InputError(f"{self.path}: {name} is in {unit}. Convert it to solar masses.")
        return self.positive(name)

    def unstated(self, what: str, key: str, choices: object) -> InputError:
        return InputError(f"{self.path} does not say {what}. Set {self.section}.{key} to {choices}.")

    def missing(self, name: str, sources: str) -> InputError:
        return InputError(
            f"{self.path} has no column {name}, nor {sources}. It has {', '.join(self.table.columns)}."
        )

    def redshift(self) -> NDArray:
        if self.has("redshift"):
            return self.checked("redshift", numeric_column(self.table, "redshift"), 0, 100, open_below=True)
        if not self.has("luminosity_distance"):
            raise self.missing("redshift", "luminosity_distance")
        own, stated = self.unit("luminosity_distance"), self.stated.distance_unit
        if own and (own not in _MEGAPARSECS or stated not in (None, own)):
            raise InputError(
                f"{self.path}: luminosity_distance is in {own}, not in {stated or 'Mpc or Gpc'}."
            )
        if (unit := own or stated) is None:
            raise self.unstated("the unit of luminosity_distance", "distance_unit", "Mpc or Gpc")
        redshift = redshift_at(self.positive("luminosity_distance") * _MEGAPARSECS[unit])
        return self.checked("the redshift of luminosity_distance", redshift, 0, 100)

    def primary_mass(self, redshift: NDArray) -> NDArray:
        framed = self.mass("mass_1_source") if self.has("mass_1_source") else None
        if not self.has("mass_1") or (framed is not None and self.stated.mass_frame is None):
            if framed is None:
                raise self.missing("mass_1_source", "mass_1")
            return framed
        if self.stated.mass_frame is None:
            raise self.unstated("the frame of mass_1", "mass_frame", "source or detector")
        derived = self.mass("mass_1") / (1 + redshift if self.stated.mass_frame == "detector" else 1)
        if framed is not None and np.median(np.abs(derived / framed - 1)) > _FRAME_TOLERANCE:
            raise InputError(
                f"{self.path}: mass_1, taken in the {self.stated.mass_frame} frame, disagrees with "
                f"mass_1_source. Check {self.section}.mass_frame and distance_unit."
            )
        return derived if framed is None else framed

    def mass_ratio(self) -> NDArray:
        pairs = [
            pair for pair in (("mass_1_source", "mass_2_source"), ("mass_1", "mass_2")) if self.has(*pair)
        ]
        if self.has("mass_ratio"):
            ratio = numeric_column(self.table, "mass_ratio")
        elif pairs:
            ratio = self.mass(pairs[0][1]) / self.mass(pairs[0][0])
        else:
            raise self.missing("mass_ratio", "both masses")
        return self.checked("mass_ratio (the lighter mass over the heavier)", ratio, 0, 1, open_below=True)

    def aligned_spin(self, body: int) -> NDArray:
        if self.has(f"spin_{body}z"):
            return numeric_column(self.table, f"spin_{body}z")
        if self.has(f"a_{body}", f"cos_tilt_{body}"):
            return numeric_column(self.table, f"a_{body}") * numeric_column(self.table, f"cos_tilt_{body}")
        raise self.missing("chi_eff", f"spin_{body}z, nor a_{body} with cos_tilt_{body}")

    def chi_eff(self, mass_ratio: NDArray) -> NDArray:
        if self.has("chi_eff"):
            return self.checked("chi_eff", numeric_column(self.table, "chi_eff"), -1, 1)
        aligned = (
            self.checked(f"the aligned spin {body}", self.aligned_spin(body), -1, 1) for body in (1, 2)
        )
        return effective_spin(mass_ratio, *aligned)

    def spin_density(self, chi_eff: NDArray, mass_ratio: NDArray) -> NDArray:
        if self.stated.spin_prior is None:
            raise self.unstated("what prior its spins have", "spin_prior", " or ".join(SPIN_PRIORS))
        density = SPIN_PRIORS[self.stated.spin_prior](chi_eff, mass_ratio, self.stated.max_spin)
        return self.checked("the density of chi_eff under spin_prior and max_spin", density, 0, np.inf, True)

    def prior(self, mass_1: NDArray, mass_ratio: NDArray, chi_eff: NDArray, redshift: NDArray) -> NDArray:
        stated = self.stated
        if stated.mass_prior or stated.distance_prior:
            if not (stated.mass_prior and stated.distance_prior) or stated.prior_column_spins:
                raise InputError(
                    f"{self.section}: give mass_prior with distance_prior, and no prior_column_spins."
                )
            masses = MASS_PRIORS[stated.mass_prior](mass_1, redshift)
            return (
                masses
                * DISTANCE_PRIORS[stated.distance_prior](redshift)
                * self.spin_density(chi_eff, mass_ratio)
            )
        if not self.has("prior"):
            named = (
                f" or name the priors under {self.section}" if self.section.startswith("posterior") else ""
            )
            raise InputError(
                f"{self.path} has no column prior. Add the density that the rows were drawn under, in "
                f"(mass_1_source, mass_ratio, chi_eff, redshift){named}."
            )
        return self.positive("prior") * self.spin_conversion(chi_eff, mass_ratio)

    def spin_conversion(self, chi_eff: NDArray, mass_ratio: NDArray) -> NDArray | float:
        """Return what turns the column `prior` into a density in chi_eff."""
        stated = self.stated
        if stated.mass_frame == "detector" and not self.has("mass_1_source", "redshift"):
            raise InputError(
                f"{self.path}: the column prior must be a density in mass_1_source and redshift, and the "
                "file is in other coordinates. Add those two columns, and convert prior if need be."
            )
        if stated.prior_column_spins is None and (stated.spin_prior or not self.has("chi_eff")):
            choices = "chi_eff, absent or magnitudes_and_cos_tilts"
            raise self.unstated(
                "which spin coordinates its prior is a density in", "prior_column_spins", choices
            )
        if stated.prior_column_spins in (None, "chi_eff"):
            return 1.0
        if stated.prior_column_spins == "absent":
            return self.spin_density(chi_eff, mass_ratio)
        if stated.spin_prior == "aligned_uniform":
            raise InputError(f"{self.section}: a density in magnitudes and tilts needs spin_prior isotropic.")
        return (2 * stated.max_spin) ** 2 * self.spin_density(chi_eff, mass_ratio)


def to_samples(table: pd.DataFrame, conventions: Conventions, section: str) -> Samples:
    """Return a table's binaries. `section` is where a user states the conventions, for messages."""
    reader = _Reader(table, conventions, section)
    redshift = reader.redshift()
    mass_1, mass_ratio = reader.primary_mass(redshift), reader.mass_ratio()
    columns = (mass_1, mass_ratio, reader.chi_eff(mass_ratio), redshift)
    return Samples(*columns, prior=reader.prior(*columns))
