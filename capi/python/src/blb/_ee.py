"""The user's own estimating equations."""

from collections.abc import Callable, Iterable, Mapping
from inspect import signature
from itertools import count
from typing import Any, Unpack

import numpy as np

from ._data.columns import is_sparse
from ._data.frames import count_rows
from ._data.layout import prior_weights, read_roles
from ._ffi import abi
from ._ffi.arguments import Floats, refusal, texts, vector, without_none
from ._ffi.guard import Guard
from ._ffi.library import c_texts, call, create
from ._ffi.options import Settings, make_options
from ._functions.entries import Entries, Named
from ._functions.subsets import lend, row_numbers_of, take
from ._results.repeat import repeatable
from ._results.result import Result
from ._results.run import run
from ._results.view import copied
from ._sources.base import Memory, row_numbers
from ._sources.opening import as_data
from ._sources.roles import refuse_lists_of_columns
from .errors import ArgumentError, CallbackError


@repeatable
def ee(
    data: Any,
    equations: Callable[[Any, Any], Any],
    start: Any,
    *,
    jacobian: Callable[..., Any] | None = None,
    names: Iterable[str] | None = None,
    weights: Any = None,
    cluster: Any = None,
    strata: Any = None,
    **settings: Unpack[Settings],
) -> Result:
    """Finds the parameters at which the rows' equations add up to zero, and bootstraps them.

    Args:
        data: An array, a data frame, or a tuple or dict of arrays, in memory.
        equations: A function of (theta, d) that gives a row for each row of d, and a column for
            each parameter. A row's values must be smooth in theta, and depend on no other row.
        start: Where the search starts. The keys of a dict name the parameters, and index theta.
        jacobian: A function of (theta, d) that gives the derivative of the equations' sum, with a
            row for each equation. With `weights` it is one of (theta, d, w), and sums by w. It only
            shortens the search.
        names: A name for each parameter.
        weights: Prior weights, which multiply the equations. It, `cluster` and `strata` are each a
            vector or the name of a column.
        cluster: Labels of groups that are resampled whole.
        strata: Labels of groups whose sizes every resample keeps.
        **settings: b, s, r, seed, threads and the others in docs/python.md.
    """
    for name, function in {"equations": equations, **without_none(jacobian=jacobian)}.items():
        if not callable(function):
            raise refusal(name, function, "a function of (theta, d)")
    first = vector("start", start)
    labels = Entries.like("start", start).names if names is None else texts("names", names)
    roles = without_none(weights=weights, cluster=cluster, strata=strata)
    takes_weights = jacobian is not None and "w" in signature(jacobian).parameters
    if jacobian is not None and weights is not None and not takes_weights:
        raise ArgumentError("with `weights`, `jacobian` must be a function of (theta, d, w)")
    with Guard() as guard, as_data(data, settings, reads_once=True) as rows:
        if not isinstance(rows, Memory):
            raise ArgumentError("equations are solved on all rows at once, so load the data")
        options = make_options(settings, guard)
        refuse_lists_of_columns(roles, rows)
        found = read_roles(roles, data)
        calls = _Calls(data, labels)
        prior = {"w": prior_weights(found, count_rows(data))} if takes_weights else {}
        callbacks = [
            guard.callback(abi.equations_fn, calls.of("equations", equations, {})),
            guard.callback(abi.equations_fn, calls.of("jacobian", jacobian, prior))
            if jacobian
            else abi.equations_fn(),
        ]
        arguments = None, first.ctypes.data, len(first), abi.CALLING_THREAD
        estimator = create("estimator", "estimator_equations", *callbacks, *arguments)
        prepare = guard.callback(abi.prepare_fn, calls.prepare)
        release = guard.callback(abi.release_fn, calls.prepared.pop)
        call("estimator_set_prepare", estimator, prepare, release)
        call("estimator_set_names", estimator, c_texts(labels), len(labels))
        return run(row_numbers(count_rows(data), found), estimator, options, guard)


class _Calls:
    """Calls the user's functions on each subset's rows."""

    def __init__(self, data: Any, names: list[str]) -> None:
        self._data = take(data.tocsr() if is_sparse(data) else data, slice(None))
        self._names, self._tickets = names, count(1)
        self.prepared: dict[int, Any] = {}

    def prepare(self, subset: int, state: Any) -> None:
        rows = row_numbers_of(subset)
        whole = len(rows) == count_rows(self._data) and (np.diff(rows) > 0).all()
        state[0] = ticket = next(self._tickets)
        self.prepared[ticket] = self._data if whole else take(self._data, rows)

    def of(
        self, name: str, function: Callable[..., Any], more: Mapping[str, Floats]
    ) -> Callable[..., None]:
        def evaluate(ticket: int, _subset: int, parameters: Any, out: Any) -> None:
            rows, size = self.prepared[ticket], len(self._names)
            theta = Named.of(copied(parameters, size), self._names)
            # A search tries values that are out of range.
            with np.errstate(all="ignore"):
                value = function(theta, lend(rows), **more)
            shape = (size if name == "jacobian" else count_rows(rows)), size
            matrix = _as_matrix(name, value, shape, rows is not self._data)
            np.ctypeslib.as_array(out, shape[::-1]).T[:] = matrix

        return evaluate


def _as_matrix(name: str, value: Any, shape: tuple[int, int], on_some: bool) -> Floats:
    try:
        matrix = np.asarray(value, np.float64)
    except (TypeError, ValueError) as error:
        raise CallbackError(f"`{name}` must give a matrix of numbers: {error}") from None
    if matrix.shape == shape or (shape[1] == 1 and matrix.size == shape[0] and matrix.ndim < 2):
        return matrix.reshape(shape)
    advice = "a column for each parameter, as np.column_stack() makes"
    if on_some:
        advice += ". It also gets subsets, so it must take all that it uses from d"
    raise CallbackError(
        f"`{name}` gave the shape {matrix.shape}; it must give {shape}, with {advice}"
    )
