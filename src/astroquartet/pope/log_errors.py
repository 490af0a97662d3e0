"""Chooses what a logarithm's error is normal in, for a study of independent rows that does not say."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from astroquartet.errors import InputError
from astroquartet.io.tables.columns import Columns, are_too_noisy, split_recipe
from astroquartet.pope.kernel import span_grid
from astroquartet.pope.layout import Layout
from astroquartet.pope.objects.problem import fits_with_ease

logger = logging.getLogger(__name__)


def _needs_its_value(tables: Sequence[Columns], value: str, error: Any) -> bool:
    """Return whether a column is too noisy for a logarithm, which drops no placeholder from it."""
    try:
        values, errors = np.hstack(
            [[each[value], np.mean(each.errors(error, value), axis=0)] for each in tables]
        )
    except InputError:
        return False  # The bad error may be in a row that is dropped. If not, it is refused later.
    return are_too_noisy(values, errors) and not (values < -5 * errors).any()


def _count_values(layout: Layout, tables: Sequence[Columns], name: str) -> int:
    source: Any = name
    if layout.logarithm_of(name) or layout.is_undecided(name):
        _, (source,), _ = split_recipe(layout.columns[name])
    return sum(int(np.isfinite(each[source]).sum()) for each in tables)


def choose_log_errors(
    layout: Layout,
    tables: Sequence[Columns],
    bins: Mapping[str, Any],
    inducing_points: Mapping[str, int] | None,
) -> Layout:
    """Return the layout with `log_errors: value` for each observable whose logarithm would be biased."""
    if isinstance(layout.log_errors, str) or layout.object:
        return layout
    if not (undecided := list(filter(layout.is_undecided, layout.observables))):
        return layout
    corners = np.outer([0, 1], np.ones(len(layout.covariates)))
    if not fits_with_ease(
        rows=sum(len(each.table) for each in tables),
        values=[_count_values(layout, tables, name) for name in layout.observables],
        covariates=len(layout.covariates),
        points=span_grid(layout.covariates, corners, inducing_points).size,
        bins=math.prod(len(each) - 1 if np.ndim(each) else int(each) for each in bins.values()),
    ):
        return layout
    chosen = dict(layout.log_errors)
    for name in undecided:
        _, (value,), error = split_recipe(layout.columns[name])
        if _needs_its_value(tables, value, error):
            chosen[name] = "value"
            logger.warning(
                "%r is too noisy for its logarithm to be fitted without bias, so its errors are taken as "
                "normal in the value. Set log_errors to `value` to confirm, or to `logarithm` for the "
                "paper's model.",
                value,
            )
    return replace(layout, log_errors=chosen)
