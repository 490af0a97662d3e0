"""Which columns of a user's tables are what."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from astroquartet.errors import InputError
from astroquartet.io.tables.columns import ERROR_SUFFIX, LOGARITHMS, split_recipe

logger = logging.getLogger(__name__)

_OUTPUT_COLUMNS = ("observable", "mean", "sd", "slope", "slope_sd")
_OBJECT_COLUMNS = ("object", "denoised", "denoised_sd")


def _names_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _names_in(each)


@dataclass(frozen=True)
class Layout:
    """Which columns are what.

    Attributes:
        covariates: Their columns, the distance first.
        observables: Each value's column, with its error: a column or a number; two of those, below and
            above; or None for exact values.
        counts: In place of observables, one column of counts with its exposure; None for an exposure of 1.
        error_covariances: (a, b, the column or number that is the covariance of their errors).
        columns: Recipes of derived columns, for `Columns`.
        keep: The rows to use, by column: the lowest and highest value, with None for an open end; a word or
            a list of words; or `{only: words}` or `{except: words}`.
        object: The column that says whose row it is. Failing such a column, `row` or `file`.
        limits: The flags of limits, by column, for `Columns`.
        log_errors: Whether an error is normal in the `value` or in its `logarithm`; for all, or by name.
        shells: The columns of a wide table that become rows, for `unfold_shells`.
        table_format: The `names`, `table` and `missing` of `TableFormat`.
        object_table_format: The same, for the table that is joined by object.
    """

    covariates: Sequence[str]
    observables: Mapping[str, Any] = field(default_factory=dict)
    counts: Mapping[str, str | float | None] = field(default_factory=dict)
    error_covariances: Sequence[Sequence[Any]] = ()
    columns: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    keep: Mapping[str, Any] = field(default_factory=dict)
    object: str | None = None
    limits: Mapping[str, Any] = field(default_factory=dict)
    log_errors: str | Mapping[str, str] = field(default_factory=dict)
    shells: Mapping[str, Any] = field(default_factory=dict)
    table_format: Mapping[str, Any] = field(default_factory=dict)
    object_table_format: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if bool(self.observables) == bool(self.counts):
            raise InputError("A study needs either `observables` or `counts`, and cannot have both.")
        for name in self.covariates:
            if name in (
                *_OUTPUT_COLUMNS,
                *_OBJECT_COLUMNS * bool(self.object),
                *self.observables,
                *self.counts,
            ):
                raise InputError(f"covariates: {name!r} also names an observable or a column of the results.")
        for name, error in self.observables.items():
            if set(_names_in(error)) & set(_names_in(self.columns.get(name, {}).get("error"))):
                raise InputError(
                    f"observables.{name}: {error!r} is the error before the logarithm. "
                    f"Use {name}{ERROR_SUFFIX}."
                )
        for a, b, _ in self.error_covariances:
            if a == b or not {a, b} <= set(self.observables):
                raise InputError(f"error_covariances: {a!r} and {b!r} must be two of the observables.")
            if self.logarithm_of(a) or self.logarithm_of(b):
                raise InputError(f"error_covariances: {a!r} and {b!r} then need log_errors: logarithm.")

    def _carries_its_error(self, name: str) -> bool:
        recipe = self.columns.get(name, {})
        is_logarithm = "error" in recipe and any(key in recipe for key in LOGARITHMS)
        return is_logarithm and self.observables.get(name) == name + ERROR_SUFFIX

    def is_undecided(self, name: str) -> bool:
        """Return whether an observable's error could be normal in the value, and `log_errors` is silent."""
        stated = isinstance(self.log_errors, str) or name in self.log_errors
        covaries = any(name in pair[:2] for pair in self.error_covariances)
        return self._carries_its_error(name) and not stated and not covaries

    def logarithm_of(self, name: str) -> str:
        """Return the logarithm under which an observable's error is normal in the value itself, or ""."""
        chosen = self.log_errors if isinstance(self.log_errors, str) else self.log_errors.get(name)
        if self.object and self.is_undecided(name):
            chosen = "value"
        return (
            split_recipe(self.columns[name])[0] if chosen == "value" and self._carries_its_error(name) else ""
        )

    def limit_sigmas(self, name: str) -> list[float | None]:
        """Return what is stated of a column's limits, or of its operands', as `sigmas`."""
        stated = self.limits.get(name, {})
        own = [stated["sigmas"]] if isinstance(stated, Mapping) and "sigmas" in stated else []
        operands = _names_in(split_recipe(self.columns[name])[1]) if name in self.columns else ()
        return own or [each for operand in operands for each in self.limit_sigmas(operand)]

    def used(self) -> list[str]:
        """Return each column that the study needs, derived or not."""
        measured = {**self.observables, **self.counts}
        covariances = [each[2] for each in self.error_covariances]
        found = list(
            _names_in([self.object, self.covariates, [*measured], measured, covariances, [*self.keep]])
        )
        for name in found:
            stem = name.removesuffix(ERROR_SUFFIX)
            recipe = dict(self.columns.get(name, {}))
            recipe.pop("error", None)
            sources = [recipe, self.limits.get(name)]
            if stem != name and "error" in self.columns.get(stem, {}):
                sources += [stem, self.columns[stem]]
            found += [each for each in _names_in(sources) if each not in found]
        return list(dict.fromkeys(found))

    def sources(self) -> list[str]:
        """Return the columns that the study needs of its tables."""
        derived = {
            *self.columns,
            *(name + ERROR_SUFFIX for name, each in self.columns.items() if "error" in each),
        }
        return [name for name in self.used() if name not in derived]

    def cuts_and_flags(self) -> list[str]:
        """Return the columns of `keep` and the flags of `limits`, which may hold words."""
        return [*self.keep, *_names_in(self.limits)]

    def warn_of_idle_keys(self) -> None:
        """Name each key that would have no effect."""
        used = {name.lower() for name in self.used()}
        edges = {name.removesuffix("_low").removesuffix("_high") for name in used}
        stated = {
            "columns": (self.columns, used),
            "limits": (self.limits, used),
            "shells": (self.shells, used | edges),
            "object_table_format.names": (self.object_table_format.get("names", {}), used),
        }
        if not self.shells:  # Else a pattern may use the names.
            stated["table_format.names"] = (self.table_format.get("names", {}), used)
        for key, (names, needed) in stated.items():
            for name in names:
                if name.lower() not in needed:
                    logger.warning("%s.%s has no effect: no other key uses that column.", key, name)
        needs = "it needs an observable `x: x_err` whose column is a logarithm with `error`"
        if isinstance(self.log_errors, str):
            if not any(map(self._carries_its_error, self.observables)):
                logger.warning("log_errors has no effect: %s.", needs)
        else:
            for name in self.log_errors:
                if not self._carries_its_error(name):
                    logger.warning("log_errors.%s has no effect: %s.", name, needs)
