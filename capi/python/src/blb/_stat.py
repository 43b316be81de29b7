"""Built-in statistics, and those written in Python."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any, Literal, Unpack

import numpy as np

from ._data.columns import Complete, plain
from ._data.frames import count_rows, pick_columns
from ._data.groups import group_column, is_by
from ._data.guides import wants_guides
from ._data.layout import GROUPS, Layout, Roles, read_roles
from ._data.levels import Found
from ._data.reading import read_parts
from ._ffi import abi
from ._ffi.arguments import (
    Floats,
    choice,
    flag,
    given_levels,
    number,
    refusal,
    texts,
    vector,
    without_none,
)
from ._ffi.guard import Guard
from ._ffi.habits import either
from ._ffi.library import Handle, c_texts, call, create
from ._ffi.options import Settings, make_options, seed_of
from ._functions.entries import Entries, returned
from ._functions.function import Function, Statistic
from ._functions.in_memory import InMemory
from ._functions.several import as_one
from ._functions.subsets import Rebuilt, assembler, lend, take
from ._functions.surroundings import quiet
from ._functions.takes import takes_rows
from ._results.notes import add_notes, note, note_shared_loss
from ._results.notices import Notice
from ._results.repeat import repeatable
from ._results.result import Result
from ._results.run import Grouping, run_quietly
from ._sources.base import Data, Memory, row_numbers
from ._sources.opening import Source, as_data
from ._sources.roles import refuse_lists_of_columns, with_groups, with_two_ways
from .errors import ArgumentError, DataError

_TRIAL_ROWS = 10_000
_OF_EACH_COLUMN = {"mean", "sum", "variance", "sd", "median", "quantile"}
_OF_PAIRS = {"correlation", "ratio"}


@repeatable
def stat(
    data: Any,
    statistic: str | Callable[..., Any] | Sequence[Any] | Mapping[str, Callable[..., Any]],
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
    threshold: float | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """Bootstraps a statistic.

    Args:
        data: An array, a data frame, or a tuple or dict of arrays, with a row for each
            observation. For data larger than memory, a function that returns an iterator of
            such chunks, or another source that `glm` takes.
        statistic: "mean", "sum", "variance", "sd", "median" or "quantile" of each column,
            "correlation" of each pair, or "ratio" of two columns' means. With labels of 0 and 1 in
            the first column: "auc", "average_precision", "log_loss" or "brier" of each other
            column's scores, or "accuracy", "precision", "recall" or "f1" of its predicted classes.
            Or a function that gives one or more numbers from some of the rows: of those alone,
            such as np.median, for data in memory; or of (data, w), with row i counting w[i] times.
            A list of names, or a list or dict of functions, gives them all with joint replicates.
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
        by: Labels of groups, or a list of several, each of which gets the statistic.
        columns: The names of the columns that the statistic gets. A source reads no others.
        na_rm: Whether to drop the rows that lack a value in any column, and count them.
        q: Another name for `probs`.
        probabilities: Another name for `inclusion`.
        takes: Whether a function takes "rows" alone, or "weights" too. By default it gets weights
            if it has a second argument that is not `axis`.
        threshold: With it, a statistic of predicted classes takes scores, and one that reaches it
            is positive.
        **settings: b, s, r, seed, threads and the others in docs/python.md.
    """
    probs_name, probs = "probs" if q is None else "q", either("probs", probs, "q", q)
    inclusion = either("inclusion", inclusion, "probabilities", probabilities)
    built_in = _built_in_names(statistic)
    several = len(built_in) > 1 and names is None
    if not built_in and not callable(statistic):
        statistic, takes = as_one(statistic, takes)
    if (probs is not None) != ("quantile" in built_in):
        raise refusal(probs_name, probs, "given for the statistic 'quantile', and only for it")
    if levels is not None and built_in:
        raise refusal("levels", levels, "left out for a built-in statistic, which takes numbers")
    if threshold is not None and not built_in:
        raise refusal("threshold", threshold, "left out for a function")
    na_rm, of_rows = flag("na_rm", na_rm), takes_rows(statistic, takes)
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
    if built_in:
        roles = with_two_ways(roles)
    # Whoever gives the estimate may have a function that is too slow on many rows.
    checked = known is None and not settings.get("one_pass")
    unlike: list[Notice] = []
    with Guard() as guard, _advising_na_rm(not na_rm and bool(built_in)), ExitStack() as opened:
        options = make_options(settings, guard)
        rows = opened.enter_context(
            as_data(data, settings, reads_once=known is not None or not built_in)
        )
        if of_rows and not isinstance(rows, Memory):
            raise ArgumentError(
                "a function of rows alone is for data in memory; load the data, or give a built-in "
                "statistic or a function of (data, w) that counts row i w[i] times"
            )
        if isinstance(data, Iterator) and not isinstance(rows, Source):
            call("options_set_skip_estimate", options, True)
        roles, variables = with_groups(roles, rows)
        refuse_lists_of_columns(roles, rows)
        if columns is not None:
            _keep_columns(
                rows, texts("columns", [columns] if isinstance(columns, str) else columns), roles
            )
        if not callable(statistic):
            shares = None if probs is None else vector(probs_name, probs)
            estimator = _built_in(built_in, shares, threshold, labels)
            first = rows.columns()[:1]
            layout = _built_in_layout(rows, roles, na_rm)
            _require_sides(built_in, layout, roles)
            source, groups = rows.source(layout, guard), layout.levels.get(GROUPS)
            of_pairs = built_in[0] in _OF_PAIRS
            metric = (labels or (built_in if of_pairs else list(layout.shapes)) or [""])[-1]
        elif isinstance(rows, Memory):
            found = _complete_in_memory(rows, roles) if na_rm else read_roles(roles, rows.given)
            groups = Found.of(*group_column(found)).groups() if variables else None
            guides = rows.given if not of_rows and wants_guides(settings, roles) else None
            source = row_numbers(count_rows(rows.given), found, groups, guides)
            own = InMemory(statistic, of_rows, rows.given, found, seed)
            # The library calls it on each group.
            if checked and by is None:
                estimate = own.whole()
            try_out = own.entries if of_rows else partial(_try_out, statistic, rows.given)
            entries, known = _entries(labels, estimate, try_out, by)
            estimator, metric = own.estimator(entries, groups, guard, checked), entries.names[0]
            layout = Layout("function", {}, role_names={role: found[role][0] for role in found})
        else:
            assemble = rows.on_first(assembler) if na_rm and not isinstance(rows, Source) else None
            if na_rm or isinstance(rows, Source):
                rows.prepare(_complete_chunk if na_rm else read_parts)
            layout = rows.settle(Layout("function", roles, levels=given_levels(levels)))
            tried = statistic if assemble is None else partial(_assembled, statistic, assemble)
            try_out = partial(rows.on_first, partial(_try_out, tried))
            entries, known = _entries(labels, estimate, try_out, by)
            groups, metric = layout.levels.get(GROUPS), entries.names[0]
            if checked and cluster is not None:
                given = {role: one for role, one in roles.items() if not is_by(role)} | {"by": by}
                unlike = rows.on_first(partial(_unlike_clusters, tried, given, labels, seed))
            rebuilt = Rebuilt(layout, assemble or rows.on_first(assembler))
            function = Function(statistic, entries, rebuilt)
            source, estimator = rows.source(layout, guard, function), function.estimator(guard)
        if known is not None:
            call("options_set_estimate", options, known.ctypes.data, len(known))
        grouping = Grouping(variables, groups or (), metric, several)
        result = run_quietly(source, estimator, options, guard, grouping)
    result._notes += tuple(unlike)
    result._announced()
    if not built_in:
        add_notes(result, replace(layout, kinds={}), rows)
        return result
    add_notes(result, layout, rows)
    if set(built_in) <= _OF_EACH_COLUMN:
        note_shared_loss(result, layout, rows)
    elif built_in[0] not in _OF_EACH_COLUMN | _OF_PAIRS and first[0] not in layout.shapes:
        note(result, "labels", f"The labels are {next(iter(layout.shapes))}, and 1 is positive.")
    return result


def _built_in_names(statistic: Any) -> list[str]:
    """None, if it is one or more functions."""
    listed = list(statistic) if isinstance(statistic, list | tuple) else [statistic]
    if isinstance(statistic, Mapping) or any(map(callable, listed)):
        return []
    names = ["sd" if isinstance(name, str) and name == "std" else name for name in listed]
    for name in names or [statistic]:
        choice("statistic", name, abi.STATISTIC)
    return names


def _complete_in_memory(rows: Memory, roles: Mapping[str, Any]) -> Roles:
    """Drops the incomplete rows, of which the data keep their form."""
    found, count = read_roles(roles, rows.given), count_rows(rows.given)
    columns = read_parts(rows.given) | dict(found.values()) | {"(row)": np.arange(count)}
    complete = Complete.of(columns, count)
    rows.dropped += complete.dropped
    if complete.dropped:
        rows.prepare(partial(take, rows=np.asarray(complete["(row)"])))
    return {role: (name, complete[name]) for role, (name, _) in found.items()}


def _complete_chunk(chunk: Any) -> Complete:
    return Complete.of(read_parts(chunk), count_rows(chunk))


def _assembled(statistic: Statistic, assemble: Callable[[Any], Any], parts: Any, w: Floats) -> Any:
    return statistic(assemble(parts), w)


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


def _require_sides(statistics: list[str], layout: Layout, roles: Mapping[str, Any]) -> None:
    named = [given for given in roles.values() if isinstance(given, str)]
    statistic = next((name for name in statistics if name not in _OF_EACH_COLUMN), None)
    if named and statistic and sum(map(prod, layout.shapes.values())) < 2:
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


def _built_in(
    statistics: list[str], probs: Floats | None, threshold: object, names: list[str] | None
) -> Handle:
    numbers = np.array([abi.STATISTIC[name] for name in statistics], np.intc)
    quantiles = (None, 0) if probs is None else (probs.ctypes.data, len(probs))
    cut = np.nan if threshold is None else number("threshold", threshold)
    if threshold is not None and np.isnan(cut):
        raise refusal("threshold", threshold, "a number")
    arguments = numbers.ctypes.data, len(numbers), *quantiles, cut
    estimator = create("estimator", "estimator_statistics", *arguments)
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
