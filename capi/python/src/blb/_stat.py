"""Built-in statistics, and those written in Python."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from math import prod
from typing import Any, Literal, Unpack

import numpy as np

from ._data.columns import plain
from ._data.frames import count_rows, pick_columns
from ._data.guides import wants_guides
from ._data.layout import GROUPS, Layout, read_roles
from ._data.levels import Found
from ._data.reading import read_parts
from ._ffi import abi
from ._ffi.arguments import Floats, choice, flag, given_levels, refusal, texts, vector, without_none
from ._ffi.guard import Guard
from ._ffi.habits import either
from ._ffi.library import Handle, c_texts, call, create
from ._ffi.options import Settings, make_options, seed_of
from ._ffi.warnings import warn
from ._functions.entries import Entries, returned
from ._functions.function import Function, Statistic
from ._functions.in_memory import InMemory
from ._functions.subsets import Rebuilt, assembler, lend, take
from ._functions.surroundings import quiet
from ._functions.takes import takes_rows
from ._results.notes import add_notes, note, note_shared_loss
from ._results.notices import Notice
from ._results.result import Result
from ._results.run import run
from ._sources.base import Data, Memory, refuse_lists_of_columns, row_numbers, with_two_ways
from ._sources.opening import Source, as_data
from .errors import ArgumentError, DataError

_TRIAL_ROWS = 10_000
_OF_EACH_COLUMN = ("mean", "variance", "median", "quantile")


def stat(
    data: Any,
    statistic: str | Callable[..., Any],
    *,
    probs: Any = None,
    estimate: Any = None,
    cluster: Any = None,
    strata: Any = None,
    inclusion: Any = None,
    names: Iterable[str] | None = None,
    levels: Mapping[str, Iterable[Any]] | None = None,
    weights: Any = None,
    by: Any = None,
    columns: Iterable[str] | None = None,
    na_rm: bool = False,
    q: Any = None,
    probabilities: Any = None,
    takes: Literal["weights", "rows"] | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """Bootstraps a statistic.

    Args:
        data: An array, a data frame, or a tuple or dict of arrays, with a row for each
            observation. For data larger than memory, a function that returns an iterator of
            such chunks, or another source that `glm` takes.
        statistic: "mean", "variance", "median" or "quantile" of each column, "correlation" of
            each pair, or "ratio" of two columns' means. With labels of 0 and 1 in the first
            column: "auc" or "average_precision" of each other column's scores, or "precision",
            "recall" or "f1" of its predicted classes. Or a function that gives one or more numbers
            from some of the rows: of those alone, such as np.median, for data in memory; or of
            (data, w), with row i counting w[i] times.
        probs: The probabilities for "quantile".
        estimate: The statistic on all rows, if you have it. Without it, a function on chunks
            gives standard errors and widths but no intervals.
        cluster: Labels of groups that are resampled whole. It, `strata`, `inclusion`,
            `weights` and `by` are each a vector or the name of a column. A built-in statistic
            also takes a list of two for two-way clusters.
        strata: Labels of groups whose sizes every resample keeps.
        inclusion: Each row's chance of being in a subset, in place of b.
        names: A name for each entry of the estimate.
        levels: For a function on chunks: a text column's values by its name, to save a pass.
        weights: Prior weights, which multiply w. With `freq=True` they count observations.
        by: Labels of groups, each of which gets the statistic: see `Result.compare`.
        columns: The names of the columns that the statistic gets. A source reads no others.
        na_rm: Whether a built-in statistic drops the rows that lack a value, and counts them.
        q: Another name for `probs`.
        probabilities: Another name for `inclusion`.
        takes: Whether a function takes "rows" alone, or "weights" too. By default it gets weights
            if it has a second argument that is not `axis`.
        **settings: b, s, r, seed, threads and the others in docs/python.md.
    """
    probs_name, probs = "probs" if q is None else "q", either("probs", probs, "q", q)
    inclusion = either("inclusion", inclusion, "probabilities", probabilities)
    if (probs is not None) != (isinstance(statistic, str) and statistic == "quantile"):
        raise refusal(probs_name, probs, "given for the statistic 'quantile', and only for it")
    if levels is not None and not callable(statistic):
        raise refusal("levels", levels, "left out for a built-in statistic, which takes numbers")
    if flag("na_rm", na_rm) and callable(statistic):
        raise refusal("na_rm", na_rm, "left out for a function; drop the incomplete rows first")
    of_rows = takes_rows(statistic, takes)
    if of_rows and weights is not None:
        raise ArgumentError(
            "`weights` cannot reach a function of rows alone; keep them as a column of the data "
            "for it to use, or write it as a function of (data, w)"
        )
    settings["seed"] = seed = seed_of(settings)
    known = None if estimate is None else vector("estimate", estimate)
    labels = None if names is None else texts("names", names)
    roles = without_none(
        cluster=cluster, strata=strata, inclusion=inclusion, weights=weights, by=by
    )
    if not callable(statistic):
        roles = with_two_ways(roles)
    skips = bool(settings.get("one_pass"))
    # Whoever gives the estimate may have a function that is too slow on many rows.
    checked = known is None and not skips
    unlike: list[Notice] = []
    with (
        Guard() as guard,
        _advising_na_rm(not na_rm and not callable(statistic)),
        ExitStack() as opened,
    ):
        options = make_options(settings, guard)
        rows = opened.enter_context(
            as_data(data, settings, reads_once=known is not None or callable(statistic))
        )
        if of_rows and not isinstance(rows, Memory):
            raise ArgumentError(
                "a function of rows alone is for data in memory; load the data, or give a built-in "
                "statistic or a function of (data, w) that counts row i w[i] times"
            )
        if isinstance(data, Iterator) and not isinstance(rows, Source):
            call("options_set_skip_estimate", options, True)
        refuse_lists_of_columns(roles, rows)
        if columns is not None:
            _keep_columns(
                rows, texts("columns", [columns] if isinstance(columns, str) else columns), roles
            )
        if not callable(statistic):
            estimator = _built_in(
                statistic, None if probs is None else vector(probs_name, probs), labels
            )
            first = rows.columns()[:1]
            layout = _built_in_layout(rows, roles, na_rm)
            _require_sides(statistic, layout, roles)
            source, groups = rows.source(layout, guard), layout.levels.get(GROUPS)
        elif isinstance(rows, Memory):
            found = read_roles(roles, rows.given)
            groups = Found.of(*found["by"]).groups() if "by" in found else None
            guides = rows.given if not of_rows and wants_guides(settings, roles) else None
            source = row_numbers(count_rows(rows.given), found, groups, guides)
            own = InMemory(statistic, of_rows, rows.given, found, seed)
            # The library calls it on each group.
            if checked and by is None:
                estimate = own.whole()
            try_out = own.entries if of_rows else partial(_try_out, statistic, rows.given)
            entries, known = _entries(labels, estimate, try_out, by)
            estimator = own.estimator(entries, groups, guard, checked)
        else:
            if isinstance(rows, Source):
                rows.prepare(read_parts)
            layout = rows.settle(Layout("function", roles, levels=given_levels(levels)))
            try_out = partial(rows.on_first, partial(_try_out, statistic))
            entries, known = _entries(labels, estimate, try_out, by)
            groups = layout.levels.get(GROUPS)
            if checked and cluster is not None:
                unlike = rows.on_first(partial(_unlike_clusters, statistic, roles, labels, seed))
            function = Function(statistic, entries, Rebuilt(layout, rows.on_first(assembler)))
            source, estimator = rows.source(layout, guard, function), function.estimator(guard)
        if known is not None:
            call("options_set_estimate", options, known.ctypes.data, len(known))
        result = run(source, estimator, options, guard, groups)
    for notice in unlike:
        result._notes += (notice,)
        warn(notice.text, notice.terms, notice.kind)
    if not callable(statistic):
        add_notes(result, layout, rows)
        if statistic in _OF_EACH_COLUMN:
            note_shared_loss(result, layout, rows)
        elif statistic not in ("ratio", "correlation") and first[0] not in layout.shapes:
            note(
                result, "labels", f"The labels are {next(iter(layout.shapes))}, and 1 is positive."
            )
    return result


@contextmanager
def _advising_na_rm(helps: bool) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        if helps:
            error.add_note("if values are missing, na_rm=True drops those rows")
        raise


def _built_in_layout(rows: Data, roles: Mapping[str, Any], na_rm: bool) -> Layout:
    layout = Layout("statistic", roles)
    if not na_rm:
        return rows.settle(layout)
    rows.check_roles(roles)
    rows.prepare(layout.without_missing)
    return rows.settle(Layout("statistic", {}))


def _require_sides(statistic: str, layout: Layout, roles: Mapping[str, Any]) -> None:
    named = [given for given in roles.values() if isinstance(given, str)]
    if named and statistic not in _OF_EACH_COLUMN and sum(map(prod, layout.shapes.values())) < 2:
        raise DataError(
            f"the {statistic} needs two columns besides {named}, which another argument names; to "
            "use a column in both ways, give that argument a copy of it under another name"
        )


def _keep_columns(rows: Data, wanted: list[str], roles: Mapping[str, Any]) -> None:
    known = rows.columns()
    if not wanted or not set(wanted) <= set(known):
        raise refusal("columns", wanted, f"some of {known[:20]}")
    named = (given for given in roles.values() if isinstance(given, str) and given in known)
    kept = list(dict.fromkeys([*wanted, *named]))
    rows.select(kept)
    rows.prepare(partial(pick_columns, kept))


def _built_in(statistic: object, levels: Floats | None, names: list[str] | None) -> Handle:
    number = choice("statistic", statistic, abi.STATISTIC | {"quantile": -1})
    if levels is not None:
        estimator = create("estimator", "estimator_quantiles", levels.ctypes.data, len(levels))
    else:
        estimator = create("estimator", "estimator_statistic", number)
    if names is not None:
        call("estimator_set_names", estimator, c_texts(names), len(names))
    return estimator


def _trial_rows(chunk: Any) -> Any:
    return take(plain(chunk), slice(None, None, max(1, count_rows(chunk) // _TRIAL_ROWS)))


def _try_out(statistic: Statistic, chunk: Any) -> Entries:
    rows = _trial_rows(chunk)
    return Entries.like("statistic", statistic(lend(rows), np.ones(count_rows(rows))))


def _unlike_clusters(
    statistic: Statistic, roles: Mapping[str, Any], names: list[str] | None, seed: int, chunk: Any
) -> list[Notice]:
    """Only a run in memory gives copies of a cluster fresh ids, so a source gets a brief one."""
    brief: Settings = {"s": 1, "r": 10, "sampling": "uniform", "seed": seed, "progress": False}
    with quiet(), suppress(Exception):
        fit = stat(_trial_rows(chunk), statistic, names=names, takes="weights", **roles, **brief)
        return [notice for notice in fit.notices if notice.kind == "unlike_copies"]
    return []


def _entries(
    names: list[str] | None, estimate: Any, try_out: Callable[[], Entries], by: Any
) -> tuple[Entries, Floats | None]:
    """The library must know the estimate's length before it calls the statistic."""
    if estimate is None or by is not None:
        known = None if estimate is None else vector("estimate", estimate)
        return Entries("statistic", names) if names else try_out(), known
    size = len(returned("statistic", estimate))
    if names is not None and len(names) != size:
        raise ArgumentError(f"`names` has {len(names)} names, but the estimate {size} values")
    entries = Entries.like("statistic", estimate, names)
    return entries, entries.read(estimate)
