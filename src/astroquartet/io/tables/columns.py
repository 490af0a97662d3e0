"""Columns derived from a table's own, by a fixed set of operations. Nothing is evaluated as code."""

import logging
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.io.tables.names import find_column, no_such_column
from astroquartet.io.tables.reader import limit_flags, numeric_column

logger = logging.getLogger(__name__)

Array = NDArray[np.float64]
ERROR_SUFFIX = "_err"
LOGARITHMS = ("ln", "log10")

# The relative error beyond which a logarithm's error is far from normal.
_LINEAR_ERROR = 0.2

# Each operation's value, its derivative in each operand, and its unit from those of the operands.
_OPERATIONS: dict[str, tuple[Callable[..., Array], Callable[..., tuple], str]] = {
    "ln": (np.log, lambda a: (1 / abs(a),), "ln({0})"),
    "log10": (np.log10, lambda a: (1 / (abs(a) * np.log(10)),), "log10({0})"),
    "ratio": (np.divide, lambda a, b: (1 / b, -a / b**2), "({0})/({1})"),
    "product": (np.multiply, lambda a, b: (b, a), "({0})({1})"),
    "power": (np.power, lambda a, b: (b * a ** (b - 1), a**b * np.log(abs(a))), "({0})^({1})"),
    "difference": (np.subtract, lambda a, b: (1, -1), "{0}"),
    "midpoint": (lambda a, b: (a + b) / 2, lambda a, b: (0.5, 0.5), "{0}"),
    "geometric_mean": (
        lambda a, b: np.sqrt(a * b),
        lambda a, b: (np.sqrt(b / a) / 2, np.sqrt(a / b) / 2),
        "{0}",
    ),
    "annulus_area": (
        lambda a, b: np.pi * (b**2 - a**2),
        lambda a, b: (-2 * np.pi * a, 2 * np.pi * b),
        "({0})^2",
    ),
    "shell_volume": (
        lambda a, b: 4 / 3 * np.pi * (b**3 - a**3),
        lambda a, b: (-4 * np.pi * a**2, 4 * np.pi * b**2),
        "({0})^3",
    ),
}
_FLAGS = {"<": -1, "<=": -1, "≤": -1, ">": 1, ">=": 1, "≥": 1, "=": 0, "": 0}
_TRUTHS = {"1": 1, "true": 1, "t": 1, "yes": 1, "y": 1, "0": 0, "false": 0, "f": 0, "no": 0, "n": 0, "": 0}


def _listed(value: Any) -> list:
    return list(value) if isinstance(value, list | tuple) else [value]


def split_recipe(recipe: Mapping[str, Any]) -> tuple[str, list, list]:
    """Return a recipe's operation, its operands, and its errors."""
    operation = next(key for key in recipe if key in _OPERATIONS)
    return operation, _listed(recipe[operation]), _listed(recipe.get("error", []))


def text_column(table: pd.DataFrame, name: str) -> NDArray[np.str_]:
    """Return a column as words without surrounding blanks. An empty cell is "", and 3.0 is "3"."""
    if (column := find_column(table, name)) is None:
        raise InputError(no_such_column(table, name))
    codes, cells = pd.factorize(table[column])
    words = [str(int(each) if isinstance(each, float) and each.is_integer() else each) for each in cells]
    return np.array([*map(str.strip, words), ""])[codes]


def are_too_noisy(values: Array, errors: Array) -> bool:
    """Return whether so many values have large errors that their logarithms are biased."""
    return bool(np.sum(errors > _LINEAR_ERROR * values) > 0.05 * np.isfinite(values + errors).sum())


class Columns:
    """A table's numeric columns, and those that recipes derive from them or from each other.

    A recipe is `{ln: a}`, `{log10: a}`, or `{<operation>: [a, b]}`, where a and b are columns or numbers.
    With `error`, which gives an error for each operand, it also defines `<name>_err`: the errors carried
    through to first order, as independent. A logarithm may have two errors, below and above. An undefined
    result is NaN, and is counted in a warning.

    `flags` gives a column's limits: a column of < and >; or a mapping, with such a column as `flags`,
    and columns of truth values as `upper` and `lower`.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        recipes: Mapping[str, Mapping[str, Any]],
        flags: Mapping[str, Any] | None = None,
    ) -> None:
        self.table, self.recipes, self.flags = table, recipes, flags or {}
        self.path = table.attrs.get("path", "The table")
        self._errors = {name + ERROR_SUFFIX: name for name, recipe in recipes.items() if "error" in recipe}
        self._known: dict[str, Array] = {}
        for name in [*recipes, *self._errors]:
            if name in table.columns or (name in recipes and name in self._errors):
                raise InputError(f"columns: {name!r} is already a column of {self.path}. Use another name.")
        for name in recipes:
            self._refuse_cycles((name,))

    def __getitem__(self, name: str | float) -> Array:
        """Return a column, or a number repeated for each row. A limit gives its bound: see `limits`."""
        if not isinstance(name, str):
            return np.full(len(self.table), float(name))
        if name not in self._known:
            with np.errstate(all="ignore"):
                self._known[name] = self._compute(name)
        return self._known[name]

    def limits(self, name: str | float) -> Array:
        """Return −1 for an upper limit, 1 for a lower, 0 for a measurement, and NaN where they clash."""
        if not isinstance(name, str) or name in self._errors:
            return np.zeros(len(self.table))
        if name in self.recipes:
            operation, operands, _ = split_recipe(self.recipes[name])
            with np.errstate(all="ignore"):
                slopes = _OPERATIONS[operation][1](*(self[each] for each in operands))
            signs = [
                self.limits(a) * np.where(slope < 0, -1, 1) for a, slope in zip(operands, slopes, strict=True)
            ]
        else:
            signs = [limit_flags(self.table, name).astype(float)]
        stated = self.flags.get(name, {})
        stated = {"flags": stated} if isinstance(stated, str) else stated
        if "flags" in stated:
            mend = f"Give limits.{name} as {{upper: {stated['flags']}}} or {{lower: ...}}"
            signs.append(self._decode(stated["flags"], _FLAGS, mend))
        mend = "Use 1 or true for a limit, and 0, false or nothing for a measurement"
        signs += [
            sign * self._decode(stated[side], _TRUTHS, mend)
            for side, sign in {"upper": -1, "lower": 1}.items()
            if side in stated
        ]
        least, most = np.min(signs, axis=0), np.max(signs, axis=0)
        return np.where(least * most < 0, np.nan, np.sign(least + most))

    def errors(self, source: Any, of: str | float) -> tuple[Array, Array]:
        """Return the sizes of the errors below and above the column `of`, from one source or from two.

        Of two, the one that is never positive is taken by its size, as in 5 −0.3 +0.4. So it is where their
        midpoint is the source. Where `of` has a value, any other negative error is refused.
        """
        sides = _listed(source)
        for each in sides:
            self.require_same_unit(of, each)
        if len(sides) == 1 and sides[0] in self._errors:
            _, operands, errors = split_recipe(self.recipes[self._errors[sides[0]]])
            if len(errors) > len(operands):
                below, above = self.errors(errors, operands[0])
                share = np.divide(below, below + above, out=np.zeros(len(below)), where=below + above > 0)
                return 2 * share * self[sides[0]], 2 * (1 - share) * self[sides[0]]
        if len(sides) == 1 and "midpoint" in self.recipes.get(sides[0], {}):
            mean = np.mean(self.errors(self.recipes[sides[0]]["midpoint"], of), axis=0)
            return mean, mean
        value, sizes = self[of], [self[each] for each in sides]
        if len(sides) == 2:
            if (sizes[1] < 0).any() and not (sizes[1] > 0).any():
                sides, sizes = sides[::-1], sizes[::-1]
            if not (sizes[0] > 0).any():
                sizes[0] = -sizes[0]
            known = np.isfinite([value, *sizes]).all(axis=0)
            if known.sum() > 2 and ((sizes[0] < value) & (value < sizes[1]))[known].all():
                raise InputError(
                    f"{self.path}: {of!r} lies between {sides[0]!r} and {sides[1]!r} in every row, so they "
                    "seem to be the ends of an interval. Derive the errors from them with `difference`."
                )
        for side, size in zip(sides, sizes, strict=True):
            self.refuse(np.isfinite(value) & (size < 0), side, "is a negative error")
        return sizes[0], sizes[-1]

    def unit(self, name: str | float) -> str | None:
        """Return a column's unit, if the file states the units of all that it is made from."""
        if not isinstance(name, str):
            return None
        if name not in self.recipes:
            return self.table.attrs.get("units", {}).get(find_column(self.table, name))
        operation, operands, _ = split_recipe(self.recipes[name])
        units, pattern = [self.unit(each) for each in operands], _OPERATIONS[operation][2]
        if operation == "power" and not isinstance(operands[1], str):
            units[1] = f"{operands[1]:.3g}"
        if None in units:
            return None
        if "{1}" not in pattern and units[0] != units[-1]:
            raise InputError(f"columns.{name}: {self.path} has its operands in {units[0]} and {units[1]}.")
        return pattern.format(*units)

    def require_same_unit(self, value: str | float, error: str | float) -> None:
        """Refuse a value and its error if the file states different units for them."""
        units = self.unit(value), self.unit(error)
        if None not in units and units[0] != units[1]:
            raise InputError(
                f"{self.path} has {value!r} in {units[0]}, but its error {error!r} in {units[1]}."
            )

    def refuse(self, bad: NDArray[np.bool_], name: str | float, fault: str) -> None:
        """Raise an error that points at the first bad row of a column, if there is one."""
        if bad.any():
            first = int(bad.argmax())
            raise InputError(
                f"{self._place(first, name)}: {self[name][first]:g} {fault} ({bad.sum()} such rows). Mend "
                "them, leave them out with the key `keep`, or list a placeholder in table_format.missing."
            )

    def _place(self, row: int, name: str | float) -> str:
        return f"{self.path}, {self.table.index.name or 'row'} {self.table.index[row]}, column {name!r}"

    def _decode(self, name: str, meanings: Mapping[str, int], mend: str) -> Array:
        words = text_column(self.table, name)
        signs = pd.Series(words).str.lower().map(meanings).to_numpy(float)
        if np.isnan(signs).any():
            first = int(np.isnan(signs).argmax())
            raise InputError(
                f"{self._place(first, name)}: {str(words[first])!r} is not one of the flags "
                f"{' '.join(meanings).strip()}. {mend}, or leave such rows out with the key `keep`."
            )
        return signs

    def _refuse_cycles(self, chain: tuple[str, ...]) -> None:
        _, operands, errors = split_recipe(self.recipes[chain[-1]])
        for used in [*operands, *errors]:
            source = self._errors.get(used, used)
            if source in chain:
                raise InputError(
                    f"columns: {source!r} is made from itself, by {' → '.join((*chain, source))}."
                )
            if source in self.recipes:
                self._refuse_cycles((*chain, source))

    def _compute(self, name: str) -> Array:
        if name in self.recipes:
            return self._derive(name)
        if name in self._errors:
            return self._propagate(self._errors[name])
        if name.removesuffix(ERROR_SUFFIX) in self.recipes and find_column(self.table, name) is None:
            raise InputError(
                f"columns.{name.removesuffix(ERROR_SUFFIX)} needs the key `error` to give {name!r}."
            )
        return numeric_column(self.table, name, limits=True)

    def _derive(self, name: str) -> Array:
        operation, names, _ = split_recipe(self.recipes[name])
        operands = [self[each] for each in names]
        values = _OPERATIONS[operation][0](*operands)
        known = np.isfinite(operands).all(axis=0)
        undefined = known & ~np.isfinite(values)
        if undefined.any():
            logger.warning(
                "%s: the %s for %r is undefined in %d rows.", self.path, operation, name, undefined.sum()
            )
        return np.where(known & ~undefined, values, np.nan)

    def _propagate(self, name: str) -> Array:
        operation, operands, sources = split_recipe(self.recipes[name])
        defined = ~np.isnan(self[name])
        part = Columns(self.table[defined], self.recipes) if not defined.all() else self
        errors = np.full((len(operands), len(defined)), np.nan)
        for error, operand, source in zip(
            errors, operands, sources if len(operands) > 1 else [sources], strict=True
        ):
            error[defined] = np.mean(part.errors(source, operand), axis=0)
        if operation in LOGARITHMS:
            values = self[operands[0]][defined]
            if are_too_noisy(values, errors[0][defined]):
                noisy = errors[0][defined] > _LINEAR_ERROR * values
                logger.warning(
                    "%s: %d of %d values of %r have errors over %.0f%%. If those are normal in the value, %r "
                    "is biased: its mean high and its scatter low. `log_errors: value` mends that.",
                    *(self.path, noisy.sum(), noisy.size, operands[0], 100 * _LINEAR_ERROR, name),
                )
        slopes = _OPERATIONS[operation][1](*(self[each] for each in operands))
        terms = [np.where(error == 0, 0, slope * error) for slope, error in zip(slopes, errors, strict=True)]
        return np.sqrt(np.sum(np.square(terms), axis=0))
