"""Bootstraps a scikit-learn estimator by fitting it again."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Unpack

import numpy as np

from ._arguments import Floats, refusal, texts, without_none
from ._columns import as_numbers, is_sparse
from ._data import table_source
from ._entries import Entries
from ._frames import count_rows, is_pandas
from ._function import Function
from ._guard import Guard
from ._guides import add_guides, wants_guides
from ._labels import as_labels
from ._layout import read_roles, set_roles
from ._library import c_texts, call
from ._options import Settings, make_options
from ._result import Result
from ._run import run
from ._subsets import Taken, lend, take
from ._table import Table
from ._warnings import warn
from .errors import DataError

ModelStatistic = Callable[[Any, tuple[Any, Any], Floats], Any]

_ROWS_PER_COEFFICIENT = 100


def model(
    estimator: Any,
    x: Any,
    y: Any,
    statistic: ModelStatistic | None = None,
    *,
    weights: Any = None,
    cluster: Any = None,
    strata: Any = None,
    names: Iterable[str] | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """Bootstraps a scikit-learn estimator's intercept and coefficients, or a statistic of it.

    Linear models without an L1 penalty are fitted to subsets. Any other estimator would be another
    model on a subset, so it gets the ordinary bootstrap, with repeated rows.

    Args:
        estimator: One whose `fit` takes `sample_weight`, or a pipeline that ends in one. It is
            cloned, and left as it is. A pipeline's other steps are fitted once, to all rows, so
            the standard errors leave out the uncertainty of a scaling or a projection.
        x: The features, as the estimator takes them.
        y: The target.
        statistic: A function of (model, (x, y), w) that gives one or more numbers from a fitted
            model and the rows it was fitted to, with row i counting w[i] times.
        weights: Prior weights, which multiply w. It, `cluster` and `strata` are each a vector or
            the name of a column of x, which is then not a feature.
        cluster: Labels of groups that are resampled whole.
        strata: Labels of groups whose sizes every resample keeps.
        names: A name for each entry of the estimate.
        **settings: b, s, r, seed, threads and the others in docs/python.md.
    """
    # Only this function needs scikit-learn.
    from ._refit import Refitter

    if statistic is not None and not callable(statistic):
        raise refusal("statistic", statistic, "None or a function of (model, (x, y), w)")
    labels = None if names is None else texts("names", names)
    x = x.tocsr() if is_sparse(x) else x
    table = Table(count_rows((x, y)))
    roles = read_roles(without_none(cluster=cluster, strata=strata, weights=weights), x)
    set_roles(table, roles, ())
    prior = _checked_weights(roles, table.rows)
    if named := list({given for given in (cluster, strata, weights) if isinstance(given, str)}):
        x = x.drop(columns=named) if is_pandas(x, "DataFrame") else x.drop(named)
    with Guard() as guard:
        make_options(settings, guard)  # a wrong setting is refused before the model is fitted
        refitter = Refitter(estimator, x, y, prior, repeats=not settings.get("freq"))
        settings = _with_defaults(settings, refitter, _count_units(roles, table.rows))

        def value_of(fitted: Any, rows: Any, w: Floats) -> Any:
            if statistic is None:
                return refitter.coefficients(fitted)
            return statistic(refitter.whole(fitted), lend(take((x, y), rows)), w)

        estimate = value_of(refitter.full, slice(None), prior.copy())
        entries = _entries(estimate, labels or (None if statistic else refitter.names()))

        def evaluate(rows: Any, w: Floats) -> Floats:
            rows, w = rows[w > 0], w[w > 0]
            fitted, loose = refitter.fit(rows, w), refitter.undetermined(rows)
            if fitted is None or (statistic is not None and loose.any()):
                return np.full(len(entries.names), np.nan)
            values = entries.read(value_of(fitted, rows, w))
            return np.where(loose, np.nan, values) if loose.any() else values

        function = Function(evaluate, entries, Taken(np.arange(table.rows))).estimator(guard)
        if wants_guides(settings, roles):
            add_guides(table, (refitter.features, y))
            if extras := _add_extras(table, refitter.scores()):
                call("estimator_set_influence", function, c_texts(extras), len(extras), False)
        options = make_options(settings, guard)
        if not settings.get("one_pass"):
            known = entries.read(estimate)
            call("options_set_estimate", options, known.ctypes.data, len(known))
        return run(table_source(table), function, options, guard)


def _checked_weights(roles: Mapping[str, Any], rows: int) -> Floats:
    prior = as_numbers(*roles["weights"]).flatten() if "weights" in roles else np.ones(rows)
    if not np.all(np.isfinite(prior) & (prior >= 0)):
        raise DataError("`weights` must be finite and not negative")
    return prior


def _count_units(roles: Mapping[str, Any], rows: int) -> int:
    return len(np.unique(as_labels(*roles["cluster"]))) if "cluster" in roles else rows


def _with_defaults(settings: Settings, refitter: Any, units: int) -> Settings:
    b, method = settings.get("b"), settings.get("method")
    if not refitter.smooth:
        if b is None and method is None and settings.get("sampling") is None:
            return settings | {"method": "bootstrap"}
        if method != "bootstrap":
            text = (
                f"{type(refitter.full).__name__} may be another model on a subset of the rows, so "
                "these standard errors may be wrong. Leave out `b`, `method` and `sampling`."
            )
            warn(text, kind="small_b")
        return settings
    # The library's rule counts the entries of a statistic, and not the model's.
    least = min(units, _ROWS_PER_COEFFICIENT * len(refitter.coefficients(refitter.full)))
    free = b is None and method in (None, "blb")
    return settings | {"b": least} if free and least > units**0.7 else settings


def _entries(estimate: Any, names: list[str] | None) -> Entries:
    size = len(Entries.like("statistic", estimate).names)
    if names is not None and len(names) != size:
        raise refusal("names", names, f"a name for each of the {size} values of the estimate")
    return Entries.like("statistic", estimate, names)


def _add_extras(table: Table, columns: list[Floats]) -> list[str]:
    names = [f"score {number}" for number in range(len(columns))]
    for name, column in zip(names, columns, strict=True):
        table.add_extra(name, column)
    return names
