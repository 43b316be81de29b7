"""scipy.stats.bootstrap's arguments, for the library's functions of rows."""

import inspect
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from ._ffi import abi
from ._ffi.arguments import choice, number, refusal, whole, without_none
from ._ffi.guard import Guard
from ._ffi.library import call
from ._ffi.options import Settings, make_options, seed_of
from ._functions.batches import Batches
from ._functions.entries import Entries
from ._functions.evaluator import Evaluator
from ._functions.samples import OfSamples, Samples
from ._functions.surroundings import Shown, once, seeded
from ._results.bootstrap_result import BootstrapResult, Request
from ._results.result import Result
from ._results.run import run
from ._sources.base import row_numbers
from .errors import ArgumentError

# For the estimate and BCa's acceleration, where SciPy's result has all the resamples.
_FEW_RESAMPLES = 200


def bootstrap(
    data: Any,
    statistic: Callable[..., Any],
    *,
    n_resamples: int = 9999,
    batch: int | None = None,
    vectorized: bool | None = None,
    paired: bool = False,
    axis: int = 0,
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    method: str = "BCa",
    bootstrap_result: Any = None,
    rng: Any = None,
    random_state: Any = None,
    cluster: Any = None,
    strata: Any = None,
    **settings: Any,
) -> BootstrapResult:
    """Does what scipy.stats.bootstrap does, on large data in the time of a few evaluations.

    Args:
        data: A sequence of samples.
        statistic: A function with an argument for each sample.
        n_resamples: The size of the bootstrap distribution.
        batch: The most resamples in one vectorized call. Memory is bounded without it.
        vectorized: Whether the statistic takes `axis`. By default its signature says.
        paired: Whether the samples' observations belong together, position by position.
        axis: That of the observations.
        confidence_level: Of the interval.
        alternative: "two-sided", "less" or "greater".
        method: "BCa", "percentile" or "basic". "bootstrap" is BCa from ordinary resamples.
        bootstrap_result: An earlier result, whose distribution the new one extends.
        rng: A NumPy generator or a seed for one, from which the run's seed is drawn.
        random_state: Another name for `rng`.
        cluster: Labels of groups that are resampled whole. For independent samples, it and
            `strata` are each a sequence with a vector for each sample.
        strata: Labels of groups whose sizes every resample keeps.
        **settings: seed, threads and the others in docs/python.md, but not s or r.
    """
    if not callable(statistic):
        raise refusal("statistic", statistic, "a function with an argument for each sample")
    if vectorized not in (True, False, None):
        raise refusal("vectorized", vectorized, "True, False or None")
    if paired not in (True, False):
        raise refusal("paired", paired, "True or False")
    if number("axis", axis) % 1:
        raise refusal("axis", axis, "an integer")
    if batch is not None and whole("batch", batch) == 0:
        raise refusal("batch", batch, "a positive integer or None")
    if given := sorted(without_none(**settings).keys() & {"s", "r"}):
        raise refusal(given[0], settings[given[0]], "left out; give `n_resamples`")
    if str(method).lower() == "bootstrap":
        method, settings["method"] = "BCa", "bootstrap"
    request = _request(confidence_level, alternative, method)
    samples = Samples(data, int(axis), bool(paired))
    count = whole("n_resamples", n_resamples)
    earlier = _earlier(bootstrap_result, count)
    if count == 0 and isinstance(bootstrap_result, BootstrapResult):
        return bootstrap_result._asked(request)
    roles = samples.roles(cluster, strata)
    vectorized = _takes_axis(statistic) if vectorized is None else vectorized
    function = OfSamples(statistic, samples, vectorized, batch and int(batch), roles.get("cluster"))
    settings |= {"s": 1, "r": count or _FEW_RESAMPLES}
    settings["seed"] = _seed(rng=rng, random_state=random_state, seed=settings.get("seed"))
    flags = abi.PLAIN_STRATA if strata is None else 0
    result, shape = _run(
        function, row_numbers(samples.rows, roles), flags, cast(Settings, settings)
    )
    if earlier is not None and earlier.shape[:-1] != shape:
        raise ArgumentError(
            f"`bootstrap_result` is of a statistic of shape {earlier.shape[:-1]}, not {shape}"
        )
    result._repeat = None  # that of any call around this one
    return BootstrapResult._of(result, shape, earlier, count)._asked(request)


def _run(
    function: OfSamples, source: Any, flags: int, settings: Settings
) -> tuple[Result, tuple[int, ...]]:
    shown: Shown = set()
    with Guard() as guard:
        options = make_options(settings, guard)
        with seeded(seed_of(settings)), once(shown):
            estimate = function.whole()
        entries = Entries.like("statistic", estimate)
        known = entries.read(estimate)
        call("options_set_estimate", options, known.ctypes.data, len(known))
        batches = Batches(Evaluator(function, entries, together=function.together), guard, shown)
        shape = known.shape if isinstance(estimate, dict) else np.shape(estimate)
        return run(source, batches.estimator(flags), options, guard), shape


def _request(level: object, alternative: object, method: object) -> Request:
    if not 0 < (share := number("confidence_level", level)) < 1:
        raise refusal("confidence_level", level, "between 0 and 1")
    side, kind = str(alternative).lower(), str(method).lower()
    choice("alternative", side, dict.fromkeys(("two-sided", "less", "greater"), 0))
    choice("method", kind, dict.fromkeys(("bca", "percentile", "basic"), 0))
    return Request(share, side, kind)


def _earlier(result: Any, count: int) -> Any:
    if result is not None and not hasattr(result, "bootstrap_distribution"):
        raise refusal("bootstrap_result", result, "a result with a `bootstrap_distribution`")
    if result is not None and np.size(result.bootstrap_distribution):
        return np.asarray(result.bootstrap_distribution, np.float64)
    if count == 0:
        raise refusal("n_resamples", count, "positive, unless `bootstrap_result` has resamples")
    return None


def _takes_axis(statistic: Callable[..., Any]) -> bool:
    try:
        return "axis" in inspect.signature(statistic).parameters
    except ValueError:  # compiled functions may have no signature
        return False


def _seed(**sources: Any) -> Any:
    given = without_none(**sources)
    if len(given) > 1:
        raise TypeError(f"give only one of {' and '.join(given)}")
    if "seed" in given:
        return given["seed"]
    # As in SciPy, np.random.seed() fixes a call that has none.
    source: Any = next(iter(given.values()), np.random)
    if not hasattr(source, "bytes"):
        source = np.random.default_rng(source)
    return int.from_bytes(source.bytes(4), "little")
