"""Functions of rows alone, and the check of functions of weights against them."""

import random
import warnings
from concurrent.futures import ThreadPoolExecutor

import blb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from blb import errors
from references import assert_close, assert_identical, assert_near, ordinary_se
from scipy import sparse

FEW = {"s": 1, "r": 200, "seed": 1}


@pytest.fixture
def x(rng):
    return rng.exponential(size=40_000)


@pytest.fixture
def visits(rng):
    """A few rows for each user, in no order."""
    user = rng.permutation(np.repeat(np.arange(120), rng.integers(1, 6, 120)))
    return pd.DataFrame({"user": user, "rev": rng.normal(3, 1, 120)[user] + rng.random(len(user))})


def test_numpys_functions_go_by_parts(x):
    for function, variance in [(np.mean, 1), (np.var, 8), (lambda d: np.log(d.mean()), 1)]:
        fit = blb.stat(x, function, seed=1)
        assert fit.used["method"] == "parts"
        assert fit.estimate == function(x)
        assert_near(fit, np.sqrt(variance / len(x)))
    assert "2,000 replicates from parts" in str(fit)


def test_small_data_get_the_ordinary_bootstrap_without_a_warning(x, rng):
    fit = blb.stat(x[:200], np.median, seed=1)
    assert fit.used["method"] == "bootstrap"
    assert_near(fit, ordinary_se(lambda rows: np.median(x[rows]), 200, rng, 2000), 1000)


def test_a_fallback_is_announced_once_and_before_it_runs(x):
    sizes = []

    def largest(d):
        sizes.append(len(d))
        return d.max()

    with pytest.raises(errors.FallbackWarning):
        blb.stat(x, largest, **FEW)
    assert sizes.count(len(x)) < 10
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = blb.stat(x, largest, **FEW)
    (announced,) = (own for own in caught if own.category is errors.FallbackWarning)
    assert announced.filename == __file__
    assert "fallback" in [notice.kind for notice in fit.notices]


@pytest.mark.parametrize(
    ("wrap", "pick"),
    [
        (list, lambda d: d),
        (lambda x: pd.DataFrame({"v": x}), lambda d: d.v),
        (lambda x: pl.DataFrame({"v": x}), lambda d: d["v"]),
        (lambda x: pa.table({"v": x}), lambda d: d["v"].to_numpy()),
        (lambda x: {"v": np.asfortranarray([x, x]).T}, lambda d: d["v"][:, 1]),
        (lambda x: sparse.coo_array(x[:, None]), lambda d: d),
    ],
)
def test_data_keep_their_form(x, wrap, pick):
    fit = blb.stat(wrap(x[:300]), lambda d: pick(d).mean(), **FEW)
    assert_close(fit.deviations, blb.stat(x[:300], np.mean, **FEW).deviations, atol=1e-12)


def test_takes_says_which(x):
    def upper(d, q=0.75):
        return np.quantile(d, q)

    with pytest.raises(ValueError, match='takes="rows"'), pytest.warns(errors.BlbWarning):
        blb.stat(x[:99], lambda d, k=2: float(np.sum(d[:9] * k)))
    assert blb.stat(x[:99], upper, takes="rows", **FEW).estimate == upper(x[:99])
    for statistic, takes, message in [
        (np.mean, "weights", r"function of \(data, w\)"),
        (lambda d, w: 1, "rows", r"function of \(data\)"),
        (lambda a, b, c: 1, None, r"\(data\) or of \(data, w\)"),
        ("mean", "rows", "left out for a built-in"),
        (np.mean, "indices", "one of 'weights', 'rows'"),
    ]:
        with pytest.raises(errors.ArgumentError, match=message):
            blb.stat(x, statistic, takes=takes)


def test_weights_in_place_of_another_arguments_default_are_warned_of(x):
    def taxed(x, rate=0.2):
        return np.sum(x * rate)

    with pytest.warns(errors.BlbWarning, match="`rate`, gets weights"):
        blb.stat(x, taxed, s=2, seed=1)
    assert_close(blb.stat(x, taxed, takes="rows", seed=1).estimate, [0.2 * x.sum()])
    assert_close(blb.stat(x, taxed, takes="weights", s=2, seed=1).estimate, [x.sum()])


def test_refusals_name_the_cause(x, tmp_path):
    pd.DataFrame({"v": x}).to_parquet(tmp_path / "x.parquet")
    for source in (lambda: [x], tmp_path / "x.parquet", pl.LazyFrame({"v": x})):
        with pytest.raises(errors.ArgumentError, match="for data in memory"):
            blb.stat(source, np.mean)
    with pytest.raises(errors.ArgumentError, match="`weights` cannot reach"):
        blb.stat(x, np.mean, weights=x)
    with pytest.raises(errors.ArgumentError, match=r"\bb\b"):
        blb.stat(x, np.mean, b=100)
    with pytest.raises(errors.ArgumentError, match="`method` is 'parts'"):
        blb.stat(x, np.mean, method="parts")


@pytest.mark.parametrize(
    ("wrap", "statistic"),
    [
        (np.asarray, lambda d, rows: d[rows].mean()),
        (np.asarray, lambda d, rows: d[rows.astype(int)].mean()),
        (pd.Series, lambda d, rows: d.iloc[rows].mean()),
        (pd.Series, lambda d, rows: d.loc[rows].mean()),
    ],
)
def test_a_function_of_row_numbers_is_told_the_remedy(x, wrap, statistic):
    data = wrap(x[:32])
    with pytest.raises(errors.ArgumentError, match=r"row numbers.*f\(d, np.arange\(len\(d\)\)\)"):
        blb.stat(data, statistic)
    fit = blb.stat(data, lambda d: statistic(d, np.arange(len(d))), **FEW)
    assert_near(fit, x[:32].std() / 32**0.5)


def test_groups_keys_columns_and_names(x, rng):
    rows = pd.DataFrame({"v": x, "g": rng.choice(["a", "b"], len(x)), "other": "text"})
    fit = blb.stat(rows, lambda d: {"mean": d.iloc[:, 0].mean()}, by="g", columns="v", seed=1)
    expected = rows.groupby("g").v
    assert_close(fit.estimate, expected.mean())
    assert_near(fit, expected.sem())
    assert_near(fit.compare(), np.hypot(*expected.sem()))
    shares = blb.stat(
        rows[:400], lambda d: d.g.value_counts(normalize=True), names=["b", "a"], **FEW
    )
    assert_close(shares.estimate[0], np.mean(rows.g[:400] == "b"))
    assert_near(shares, 0.025)


def test_strata_keep_their_sizes(x):
    stratum = np.arange(len(x)) % 4
    fit = blb.stat(x + 10 * stratum, np.mean, strata=stratum, seed=1)
    assert_near(fit, x.std() / len(x) ** 0.5)


def mean_of_means(user, rev):
    return pd.Series(np.asarray(rev)).groupby(np.asarray(user)).mean().mean()


@pytest.mark.parametrize(
    "kind",
    [
        lambda user: user.astype("int8"),
        lambda user: user.astype("float32"),
        lambda user: user.astype("Int64"),
        lambda user: np.iinfo(np.int64).max - user,
        lambda user: "u" + user.astype(str),
        lambda user: user.astype("category"),
        lambda user: pd.to_datetime(user, unit="D", utc=True),
        lambda user: pd.to_datetime(user, unit="D").dt.date,
        lambda user: user.astype(str).str.encode("ascii"),
    ],
)
def test_copies_of_a_cluster_get_fresh_ids_of_a_like_type(visits, kind):
    rows, seen = visits.assign(user=kind(visits.user)), set()

    def statistic(d):
        seen.add((d.groupby("user").ngroups, d.user.dtype.kind))
        return d.rev.mean()

    blb.stat(rows, statistic, cluster="user", s=1, r=20, seed=1)
    assert {kind for _, kind in seen} == {rows.user.dtype.kind}
    # A resample has 120 clusters, of which about 76 differ.
    assert not [count for count, _ in seen if 65 < count < 90]


@pytest.mark.parametrize(
    ("wrap", "pick"),
    [
        (lambda v: v, lambda d: (d.user, d.rev)),
        (lambda v: v.assign(user="u" + v.user.astype(str)), lambda d: (d.user, d.rev)),
        (lambda v: v.assign(user=7 * v.user + 1000), lambda d: (d.user, d.rev)),
        (lambda v: v.set_index("user").rev, lambda d: (d.index, d)),
        (lambda v: pl.DataFrame(v.astype({"user": str})), lambda d: (d["user"], d["rev"])),
        (pa.table, lambda d: (d["user"], d["rev"])),
        (lambda v: v.to_records(), lambda d: (d["user"], d["rev"])),
        (lambda v: v.to_numpy(), lambda d: d.T),
        (lambda v: (v.user.to_numpy().astype(str), v.rev), lambda d: d),
    ],
)
def test_ids_are_found_wherever_they_are(visits, wrap, pick):
    cluster, means = visits.user.to_numpy(), visits.groupby("user").rev.mean()
    fit = blb.stat(wrap(visits), lambda d: mean_of_means(*pick(d)), cluster=cluster, **FEW)
    same = blb.stat(visits, lambda d: mean_of_means(d.user, d.rev), cluster="user", **FEW)
    assert_close(fit.deviations, same.deviations, atol=1e-12)
    assert_near(fit, means.sem())


def test_a_number_that_differs_between_clusters_is_no_id(visits):
    rows = visits.assign(size=visits.user**2 + 5)
    fit = blb.stat(rows, lambda d: d.groupby("user")["size"].mean().mean(), cluster="user", **FEW)
    assert_near(fit, rows.groupby("user")["size"].mean().sem())


def test_pandas_labels_are_those_that_the_function_needs(x):
    rows = pd.DataFrame({"v": x[:500]})
    for statistic in (
        lambda d: np.sqrt(pd.Series(d.v.to_numpy()) * d.v).mean(),
        lambda d: x[:500][d.index].mean(),
        lambda d: np.sqrt(d.v * rows.v).mean(),
    ):
        expected = blb.stat(x[:500], np.mean, **FEW)
        assert_close(blb.stat(rows, statistic, **FEW).deviations, expected.deviations, atol=1e-12)
    with pytest.raises(errors.ArgumentError, match="row labels"):
        blb.stat(rows, lambda d: (d.v + rows.v).mean())


@pytest.mark.parametrize("index", [None, np.arange(500) * 3])
def test_copies_of_a_row_share_no_pandas_label(x, index):
    rows, expected = pd.Series(x[:500], index), x[:500].std() / 500**0.5
    assert_near(blb.stat(rows, lambda d: (d.sort_values() + 0 * d).mean(), **FEW), expected)

    def weighted(d, w):
        return (d.sort_values() * pd.Series(w, d.index)).sum() / w.sum()

    assert_near(blb.stat(rows, weighted, s=4, r=50, seed=1), expected)


def test_a_function_may_write_to_its_rows(x):
    def middle(d):
        d.sort()
        return d[len(d) // 2]

    data = x[:101].copy()
    assert_identical(blb.stat(data, middle, **FEW), blb.stat(data, np.median, **FEW))
    assert_close(data, x[:101], rtol=0)


def test_a_seed_fixes_a_random_function_and_spares_the_users_generators(x):
    def noisy(d):
        return d.mean() + np.random.normal() + random.gauss()

    fit = blb.stat(x[:100], noisy, **FEW)
    with ThreadPoolExecutor(2) as pool:
        for again in pool.map(lambda _: blb.stat(x[:100], noisy, **FEW), range(2)):
            assert_identical(again, fit)
    assert_near(fit, 2**0.5)

    def at_times(d):
        return d.mean() + (d.mean() > x[:100].mean() and np.random.normal(0, 0.01))

    assert_identical(*(blb.stat(x[:100], at_times, **FEW) for _ in range(2)))


def test_errors_on_small_parts_are_quiet_and_others_come_through(x):
    def fussy(d):
        if len(d) < 100:
            warnings.warn("small", stacklevel=1)
            raise KeyError("too few")
        return d.mean()

    with warnings.catch_warnings(action="error"):
        assert_near(blb.stat(x, fussy, seed=1), x.std() / len(x) ** 0.5)
    error = KeyError("mine")

    def no_copies(d):
        if len(set(d)) < len(d):
            raise error
        return d.mean()

    with pytest.raises(KeyError) as caught:
        blb.stat(x[:99], no_copies, **FEW)
    assert caught.value is error


def test_a_repeated_warning_shows_once(x):
    def loud(d):
        warnings.warn(f"the mean is {d.mean()}", stacklevel=1)
        return d.mean()

    with warnings.catch_warnings(record=True, action="always") as caught:
        blb.stat(x[:99], loud, **FEW)
    assert len(caught) == 1


@pytest.mark.parametrize("users", [300, 8000])
def test_a_function_of_weights_that_counts_distinct_ids(rng, users):
    user = np.repeat(np.arange(users), 3)
    rows = pd.DataFrame({"user": user, "rev": rng.exponential(size=users)[user] + 5})
    with pytest.warns(errors.UnlikeCopiesWarning, match="weight"):
        fit = blb.stat(
            rows, lambda d, w: (w * d.rev).sum() / d.user.nunique(), cluster="user", s=4, seed=1
        )
    assert_near(fit, rows.groupby("user").rev.sum().sem())


def test_a_clusters_weight_is_checked_on_a_source_and_with_uniform_sampling(rng):
    rows = pd.DataFrame({"user": np.repeat(np.arange(500), 3), "rev": rng.exponential(size=1500)})

    def kinds(data, statistic, **settings):
        with warnings.catch_warnings(action="ignore"):
            fit = blb.stat(data, statistic, cluster="user", s=2, seed=1, **settings)
        return [notice.kind for notice in fit.notices]

    def per_user(d, w):
        return (w * d.rev).sum() / d.user.nunique()

    assert "unlike_copies" in kinds(rows, per_user, sampling="uniform")
    assert "unlike_copies" in kinds(lambda: iter([rows]), per_user)
    assert "unlike_copies" not in kinds(lambda: iter([rows]), lambda d, w: w @ d.rev / w.sum())


def test_a_function_that_ignores_its_weights(x):
    with pytest.warns(errors.UnlikeCopiesWarning, match="weight"):
        fit = blb.stat(x, lambda d, w: d.mean(), seed=1)
    assert_near(fit, x.std() / len(x) ** 0.5)
