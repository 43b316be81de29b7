"""The coefficients or the statistic of a refit, as a function of rows and as one of weights."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._ffi.arguments import Floats, refusal
from .._functions.entries import Entries
from .._functions.evaluator import Rows
from .._functions.on_rows import OnRows
from .._functions.subsets import lend
from .base import Refit

ModelStatistic = Callable[..., Any]


@dataclass
class Value:
    refit: Refit
    statistic: ModelStatistic | None
    data: OnRows | None
    entries: Entries
    estimate: Floats
    # Where counted rows are spelt out: the row of each observation.
    observed: Rows | None = None

    @classmethod
    def of(cls, refit: Refit, statistic: ModelStatistic | None, names: list[str] | None) -> "Value":
        data, full = None, refit.full
        if statistic is None:
            estimate, own = refit.coefficients(full), refit.names()
            if refit.separated is not None:
                estimate = np.where(refit.separated, np.nan, estimate)
        else:
            estimate, own = statistic(full, lend(refit.data), refit.prior.copy()), None
            data = OnRows(
                lambda part: statistic(full, part[:2], part[2]),
                (*refit.data, refit.prior),
                refit.roles.get("cluster"),
            )
            data.choose_labels()
        size = len(Entries.like("statistic", estimate).names)
        if names is not None and len(names) != size:
            raise refusal("names", names, f"a name for each of the {size} values of the estimate")
        entries = Entries.like("statistic", estimate, names or own)
        return cls(refit, statistic, data, entries, entries.read(estimate))

    def of_rows(self, rows: Rows, copies: Rows | None) -> Floats:
        if self.observed is not None:
            return self.of_weights(self.observed[rows], np.ones(len(rows)), copies)
        return self.of_weights(rows, self.refit.prior[rows], copies)

    def of_weights(self, rows: Rows, w: Floats, copies: Rows | None = None) -> Floats:
        if not w.all():
            rows, copies, w = rows[w > 0], None if copies is None else copies[w > 0], w[w > 0]
        fitted = self.refit.fit(rows, copies, w)
        if fitted is None or (self.statistic and fitted.loose is not None):
            return np.full(len(self.estimate), np.nan)
        if self.statistic and self.data:
            part = self.data.part(rows, copies)[:2]
            return self.entries.read(self.statistic(fitted.model, part, w))
        values = self.refit.coefficients(fitted.model)
        return values if fitted.loose is None else np.where(fitted.loose, np.nan, values)
