"""A regression's fitted values and residuals, from its data read again."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._data.columns import Coded, as_numbers
from .._data.frames import is_pandas
from .._data.layout import Layout, Split, prior_weights
from .._ffi.arguments import Floats, choice
from ..errors import DataError, UnavailableError
from .families import Family
from .predictor import Predictor, plain_level
from .view import View

# The role of the positions of the rows that were used.
ROW = "row"
_TYPES = dict.fromkeys(("deviance", "pearson", "working", "response"), 0)


@dataclass(frozen=True)
class Observed:
    data: Any
    read: Callable[[], Split]
    layout: Layout
    family: Family | None  # which a quantile regression lacks

    def fitted(self, result: View) -> Any:
        return self._values(result, lambda y, weights, eta, mu: mu)

    def residuals(self, result: View, type: str) -> Any:
        choice("type", type, _TYPES)
        family = self.family

        def of(y: Floats, weights: Floats, eta: Floats, mu: Floats) -> Any:
            if family is None or type == "response":
                return y - mu
            if type == "working":
                return (y - mu) / family.slope(eta, mu)
            if type == "pearson":
                return (y - mu) * np.sqrt(weights / family.variance(mu))
            if not family.name and not hasattr(family.law, "resid_dev"):
                raise UnavailableError("this family has no resid_dev(); ask for another `type`")
            return np.sign(y - mu) * np.sqrt(np.maximum(weights * family.deviances(y, mu), 0))

        return self._values(result, of)

    def _values(self, result: View, of: Callable[..., Any]) -> Any:
        import pandas as pd

        model, split = result._predictor, self.read()
        assert model is not None
        eta, mu = (self._predicted(result, model, split, link) for link in ("identity", model.link))
        # Absorbed effects fit some rows perfectly, and those were dropped.
        used = ~np.isnan(eta[0])
        y = np.ravel(self.layout.response(split))[used]
        weights = prior_weights(split.roles, split.rows)[used]
        eta, mu = eta[:, used], mu[:, used]
        self._require_same_rows(result, y, weights, mu)
        at = np.asarray(split.roles[ROW][1] if ROW in split.roles else np.arange(split.rows))[used]
        index = self.data.index[at] if is_pandas(self.data, "DataFrame", "Series") else at
        values = of(y, weights, eta, mu)
        return (
            pd.Series(values[0], index)
            if len(values) == 1
            else pd.DataFrame(values.T, index, model.taus)
        )

    def _predicted(self, result: View, model: Predictor, split: Split, link: str) -> Floats:
        from .prediction import predicted

        columns = {
            name: own.changed(levels=list(map(plain_level, own.levels)))
            if isinstance(own, Coded)
            else own
            for name, own in split.terms.items()
        }
        absorbed = [(f"({role})", split.roles[role][1]) for role in self.layout.absorbed]
        offsets = {"(offset)": as_numbers(*split.roles["offset"])} if model.offsets else {}
        known = [(name, own[1]) for (name, _), own in zip(absorbed, model.absorbed, strict=True)]
        model = replace(model, offsets=list(offsets), absorbed=known)
        return predicted(
            result, model, {**columns, **dict(absorbed), **offsets}, split.rows, link, 0
        )[:, 0]

    def _require_same_rows(self, result: View, y: Floats, weights: Floats, mu: Floats) -> None:
        same = len(y) == result._integer("rows")
        with suppress(UnavailableError):
            if self.family is not None and self.family.name:
                fit, counted = result.full_fit, weights > 0
                deviance = weights[counted] @ self.family.deviances(y[counted], mu[0, counted])
                same = abs(deviance - fit["deviance"]) <= 1e-6 * (
                    fit["deviance"] + 1e-6 * weights @ y**2
                )
        if not same:
            raise DataError("the data have changed in place since the fit; fit again")
