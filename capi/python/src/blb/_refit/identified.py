"""Finds the coefficients of an unpenalised model that its rows do not determine."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._data.columns import is_sparse
from .._functions.surroundings import quiet
from .._glm import glm
from ..errors import BlbError
from .base import Mask

# Past this many columns, these checks would take longer than most fits.
_MOST_COLUMNS = 1000


def free_columns(x: Any, intercept: bool) -> tuple[int, Mask]:
    """The lack of rank, and the columns that it concerns, after any intercept."""
    if x.shape[1] > _MOST_COLUMNS:
        empty = np.asarray(abs(x).sum(axis=0)).ravel() == 0
        return int(empty.sum()), np.append(np.zeros(int(intercept), bool), empty)
    x = x.astype(np.float64, copy=False)
    products = (x.T @ x).toarray() if is_sparse(x) else x.T @ x
    if intercept:
        sums = np.ones((1, x.shape[0])) @ x
        products = np.block([[np.array([[x.shape[0]]]), sums], [sums.T, products]])
    scale = np.sqrt(np.where(products.diagonal() > 0, products.diagonal(), 1))
    values, vectors = np.linalg.eigh(products / np.outer(scale, scale))
    null = vectors[:, values < 1e-13 * values[-1]]
    return null.shape[1], np.linalg.norm(null, axis=1) > 1e-4


def separated_columns(x: Any, responses: Iterable[Any], family: str, intercept: bool) -> list[Any]:
    """For each response: 1 or -1 where a coefficient runs off to that infinity, and else 0."""
    found = []
    for y in responses:
        found.append(np.zeros(intercept + x.shape[1]))
        if x.shape[1] > _MOST_COLUMNS:
            continue
        try:
            with quiet():
                few: Any = {"s": 1, "r": 2, "seed": 0, "sampling": "uniform", "progress": False}
                fit = glm(x, y, family=family, intercept=intercept, **few)
        except BlbError:  # the model's own package has accepted these rows
            continue
        terms = [term for own in fit.notices if own.kind == "separation" for term in own.terms]
        found[-1] = np.isin(fit.names, terms) * np.where(fit.estimate < 0, -1, 1)
    return found
