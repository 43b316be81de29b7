"""Bootstraps a scikit-learn estimator or a statsmodels result by fitting it again."""

from collections.abc import Iterable
from functools import partial
from itertools import compress, count
from typing import Any, Unpack, cast

from ._data.guides import wants_guides
from ._ffi import abi
from ._ffi.arguments import Floats, refusal, texts, without_none
from ._ffi.guard import Guard
from ._ffi.library import Handle, call
from ._ffi.options import Settings, make_options, seed_of
from ._ffi.warnings import warn
from ._functions.batches import Batches
from ._functions.evaluator import Evaluator, Rows
from ._functions.function import Function
from ._functions.subsets import row_numbers_of
from ._functions.surroundings import Shown, once, one_thread, seeded
from ._functions.takes import leading_arguments
from ._refit.base import Refit, observations
from ._refit.value import ModelStatistic, Value
from ._results.notices import Notice
from ._results.repeat import repeatable
from ._results.result import Result
from ._results.run import run
from ._sources.base import row_numbers
from .errors import ArgumentError


@repeatable
def model(
    estimator: Any,
    x: Any = None,
    y: Any = None,
    statistic: ModelStatistic | None = None,
    *,
    weights: Any = None,
    cluster: Any = None,
    strata: Any = None,
    names: Iterable[str] | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """Bootstraps a model's coefficients, or a statistic of it, by fitting it to parts of the rows.

    Args:
        estimator: A scikit-learn estimator or pipeline, which is cloned and fitted as it is. Or
            the result of a statsmodels fit, which has its own data and weights.
        x: The features, as the estimator takes them.
        y: The target, if it has one.
        statistic: A function of (model, (x, y), w) that gives one or more numbers from a fitted
            model and the rows it was fitted to, with row i counting w[i] times. It may leave out
            w, or both w and (x, y).
        weights: Prior weights, which multiply w. It, `cluster` and `strata` are each a vector or
            the name of a column of x, which is then not a feature.
        cluster: Labels of groups that are resampled whole. By default, a statsmodels fit's own.
        strata: Labels of groups whose sizes every resample keeps.
        names: A name for each entry of the estimate.
        **settings: seed, threads and the others in docs/python.md.
    """
    if statistic is not None and not callable(statistic):
        raise refusal("statistic", statistic, "None or a function of (model, (x, y), w)")
    if statistic is not None:
        statistic = partial(_call_with, statistic, leading_arguments(statistic, 3))
    labels = None if names is None else texts("names", names)
    roles = without_none(cluster=cluster, strata=strata, weights=weights)
    settings["seed"] = seed = seed_of(settings)
    shown: Shown = set()
    with Guard() as guard:
        make_options(settings, guard)  # a wrong setting is refused before the model is fitted
        with seeded(seed), once(shown):
            refit = _refit(estimator, x, y, roles, settings, statistic is not None)
            value = Value.of(refit, statistic, labels)
        _settle_freq(refit, settings)
        told = _separation(refit, statistic is None, value.entries.names)
        if _asks_for_weights(refit, settings):
            source, function = _by_weights(value, settings, guard, shown)
        else:
            told += _drop_subsets(settings)
            source, function = _by_rows(value, settings, guard, shown)
        options = make_options(settings, guard)
        if not settings.get("one_pass"):
            call("options_set_estimate", options, value.estimate.ctypes.data, len(value.estimate))
        result = run(source, function, options, guard)
    result._notes += told
    return result


def _call_with(function: ModelStatistic, taken: int, *arguments: Any) -> Any:
    return function(*arguments[:taken])


def _refit(
    estimator: Any, x: Any, y: Any, roles: dict[str, Any], settings: Settings, labelled: bool
) -> Refit:
    """Each package is imported only for its own models."""
    if not (hasattr(estimator, "model") and hasattr(estimator, "params")):
        if type(estimator).__module__.startswith("statsmodels."):
            raise refusal("estimator", estimator, "the result of the model's fit()")
        from ._refit.sklearn import SklearnRefit

        return SklearnRefit(estimator, x, y, roles, bool(settings.get("freq")))
    if x is not None or y is not None:
        raise ArgumentError(
            "a statsmodels result has its own data; leave out `x` and `y`, and give any function "
            "as `statistic=`"
        )
    from ._refit.statsmodels import StatsmodelsRefit

    return StatsmodelsRefit(estimator, roles, settings.get("block") is not None, labelled)


def _settle_freq(refit: Refit, settings: Settings) -> None:
    if settings.get("freq") is None:
        settings["freq"] = refit.freq
    elif settings["freq"] and "weights" not in refit.roles:
        raise ArgumentError("`freq` says that the weights count observations, but there are none")
    elif settings["freq"] and refit.has_shares:
        raise ArgumentError(
            "the response holds shares or rates, so `freq` would leave out the variation within "
            "a row; blb.glm() resamples the trials of a binomial model"
        )


def _separation(refit: Refit, own_entries: bool, names: list[str]) -> tuple[Notice, ...]:
    if refit.separated is None:
        return ()
    concerned = list(compress(names if own_entries else refit.names(), refit.separated))
    text = f"The data are separated, so there is no finite estimate of {', '.join(concerned)}. "
    text += "" if own_entries else "A statistic that rests on one has a misleading standard error. "
    text += "Merge or drop the levels that have one outcome, or add a penalty."
    notice = Notice("separation", text, tuple(concerned if own_entries else names), True)
    warn(text, notice.terms, notice.kind)
    return (notice,)


def _on_subsets(settings: Settings) -> list[str]:
    """The settings that ask for subsets."""
    names = [name for name in ("b", "sampling", "rate") if settings.get(name) is not None]
    return names + ["method"] * (settings.get("method") in ("bofn", "subsampling"))


def _on_weights(settings: Settings) -> list[str]:
    """Those that a function of rows cannot have."""
    others = {"s": "auto", "r": "auto", "counts": "poisson", "one_pass": True}
    return _on_subsets(settings) + [name for name in others if settings.get(name) == others[name]]


def _asks_for_weights(refit: Refit, settings: Settings) -> bool:
    # Without b, a model that is not smooth has always had its rows repeated.
    sized = refit.smooth and settings.get("method") != "bootstrap"
    sized = sized and bool(settings.get("s") or settings.get("r"))
    return refit.takes_weights and bool(sized or settings.get("freq") or _on_weights(settings))


def _by_weights(
    value: Value, settings: Settings, guard: Guard, shown: Shown
) -> tuple[Handle, Handle]:
    refit, n = value.refit, len(value.refit.prior)
    if not refit.smooth and not _on_subsets(settings):
        settings["method"] = "bootstrap"
    elif not refit.smooth and settings.get("method") != "bootstrap":
        text = (
            f"{type(refit.full).__name__} may be another model on a subset of the rows, so "
            "these standard errors may be wrong. Leave out `b`, `method` and `sampling`."
        )
        warn(text, kind="small_b")
    seeds = count(seed_of(settings))

    def evaluate(rows: Rows, w: Floats) -> Floats:
        with seeded(next(seeds)), once(shown), one_thread():
            return value.of_weights(rows, w)

    function = Function(evaluate, value.entries, row_numbers_of).estimator(guard)
    batches = Batches(Evaluator(value.of_rows, value.entries), guard, shown)
    batches.check(function, abi.NO_COPIES * refit.splits)
    guides = refit.data if wants_guides(settings, refit.roles) else None
    return row_numbers(n, refit.roles, guides=guides), function


def _drop_subsets(settings: Settings) -> tuple[Notice, ...]:
    if not (unused := _on_weights(settings)):
        return ()
    for name in unused:
        cast(dict[str, Any], settings).pop(name)
    text = (
        f"This model, or a step of it, takes no weights, so it was fitted to rows, and "
        f"{', '.join(f'`{name}`' for name in unused)} had no effect."
    )
    return (Notice("unused_settings", text, (), False),)


def _by_rows(value: Value, settings: Settings, guard: Guard, shown: Shown) -> tuple[Handle, Handle]:
    refit = value.refit
    rows, roles = len(refit.prior), refit.roles
    if settings.get("freq"):
        del settings["freq"]
        value.observed = observed = observations(refit.prior)
        roles = {
            role: (name, own[observed]) for role, (name, own) in roles.items() if role != "weights"
        }
        rows = len(observed)
    batches = Batches(Evaluator(value.of_rows, value.entries), guard, shown)
    return row_numbers(rows, roles), batches.estimator(abi.NO_COPIES * refit.splits)
