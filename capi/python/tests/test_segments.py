"""Groups of several variables, several statistics, and comparisons within segments."""

import pickle
from pathlib import Path

import blb
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from blb import errors
from references import assert_close
from scipy import stats
from sklearn import metrics

FEW = {"s": 3, "r": 30, "seed": 1}


@pytest.fixture
def visits(rng):
    n = 9000
    user = rng.integers(3000, size=n)
    return pd.DataFrame(
        {
            "spent": rng.gamma(8, size=n),
            "clicks": rng.poisson(2, n),
            "size": pd.Categorical(np.array(["small", "large"])[user % 2], ["small", "large"]),
            "arm": np.array(["new", "control", "old"])[user % 3],
            "user": [f"user number {number}" for number in user],
        }
    )


def test_the_groups_and_the_metric_are_columns(visits):
    table = blb.stat(visits.drop(columns="user"), "mean", by=["size", "arm"], seed=1).to_frame()
    expected = visits.groupby(["size", "arm"])[["spent", "clicks"]].mean().stack()
    assert list(zip(table["size"], table.arm, table.metric, strict=True)) == list(expected.index)
    assert_close(table.estimate, expected)
    for by in (visits[["size", "arm"]], [visits["size"], visits.arm]):
        same = blb.stat(visits[["spent", "clicks"]], "mean", by=by, seed=1)
        pd.testing.assert_frame_equal(same.to_frame(), table)
    with pytest.raises(errors.ArgumentError, match="'arms', which is not among"):
        blb.stat(visits, "mean", by=["size", "arms"])
    with pytest.raises(errors.ArgumentError, match="`by`"):
        blb.stat(visits.groupby("arm"), "mean")


def test_every_kind_of_fit_and_source_takes_them(visits, tmp_path):
    visits.to_parquet(path := tmp_path / "visits.parquet", row_group_size=1000)
    by = {"by": ["size", "arm"], "cluster": "user", **FEW}
    for fit in (
        lambda data: blb.glm("spent ~ clicks", data, **by),
        lambda data: blb.stat(data, ["median", "sum"], columns=["spent"], **by),
        lambda data: blb.glm("spent ~ clicks * arm", data, **FEW).effects("clicks", **by),
    ):
        expected = fit(visits).to_frame()
        for data in (path, pa.table(visits), lambda: [visits[:100], visits[100:]]):
            pd.testing.assert_frame_equal(fit(data).to_frame(), expected)
    own = blb.stat(visits[["spent", "size", "arm"]], lambda d: d.spent.mean(), by=by["by"], **FEW)
    assert_close(own.estimate, visits.groupby(by["by"]).spent.mean())


def test_a_seed_gives_one_result_whatever_the_labels_are(visits, tmp_path):
    def errors_of(data):
        return blb.glm("spent ~ clicks", data, cluster="user", strata="arm", **FEW).se

    visits.to_parquet(path := str(tmp_path / "visits.parquet"), row_group_size=1000)
    numbers = visits.user.str[12:].astype(int)
    sources = [
        visits.assign(user=u) for u in (numbers, -numbers / 4, visits.user.astype("category"))
    ]
    sources += [
        path,
        pl.scan_parquet(path),
        duckdb.read_parquet(path),
        visits.astype({"user": object}),
    ]
    for data in sources:
        assert_close(errors_of(data), errors_of(visits), rtol=1e-9)


def test_arms_are_compared_within_each_segment(visits):
    fit = blb.stat(visits.drop(columns="user"), "mean", by=["size", "arm"], seed=1)
    compared = fit.compare(reference="control", within="size")
    gaps = compared.to_frame()
    assert gaps.index[0] == "small: new - control:spent"
    assert len(gaps) == 8
    for gap in gaps.itertuples():
        own = visits[visits["size"] == gap.size]
        one, other = (own[own.arm == arm][gap.metric] for arm in (gap.arm, gap.reference))
        assert_close(gap.estimate, one.mean() - other.mean())
        assert_close(gap.se, np.hypot(one.sem(), other.sem()), rtol=0.02)
    paired = fit.compare(within=["size", "arm"]).to_frame().iloc[0]
    own = visits.query("size == 'small' and arm == 'control'")
    assert_close(paired.se, (own.clicks - own.spent).sem(), rtol=0.02)
    with pytest.raises(errors.ArgumentError, match="among the variables"):
        fit.compare(within="user")


def test_a_segment_without_the_reference_is_named(visits):
    some = visits.query("size == 'large' or arm != 'control'")
    fit = blb.stat(some, "mean", by=["size", "arm"], columns=["spent"], **FEW)
    with pytest.warns(errors.BlbWarning, match=r"\['small'\], for want of 'control'"):
        assert fit.compare(within="size").names == ("large: new - control", "large: old - control")


def test_scores_are_scikit_learns_and_their_replicates_are_joint(rng):
    label = rng.random(3000) < 0.3
    chance = 1 / (1 + np.exp(1 - rng.normal(2 * label)))
    names = ["accuracy", "log_loss", "brier", "auc", "f1"]
    fit = blb.stat((label, chance), names, threshold=0.5, seed=1)
    expected = [
        metrics.accuracy_score(label, chance >= 0.5),
        metrics.log_loss(label, chance),
        metrics.brier_score_loss(label, chance),
        metrics.roc_auc_score(label, chance),
        metrics.f1_score(label, chance >= 0.5),
    ]
    assert fit.names == tuple(names)
    assert_close(fit.estimate, expected)
    losses = [
        (chance >= 0.5) == label,
        -stats.bernoulli.logpmf(label, chance),
        (chance - label) ** 2,
    ]
    assert_close(fit.covariance[:3, :3], np.cov(losses, ddof=0) / 3000, rtol=0.01)


def test_several_functions_are_one_function(visits):
    fit = blb.stat(visits.spent, {"mean": np.mean, "spread": stats.iqr}, seed=1)
    one = blb.stat(visits.spent, lambda x: [np.mean(x), stats.iqr(x)], seed=1)
    assert fit.names == ("mean", "spread")
    assert_close(fit.covariance, one.covariance)
    with pytest.raises(errors.ArgumentError, match="alone"):
        blb.stat(visits.spent, ["mean", np.median])


def test_a_function_may_drop_incomplete_rows(shop, tmp_path):
    def mean(d, w):
        return np.average(d["x"], weights=w)

    rows = shop[["x", "g"]]
    rows.to_parquet(path := tmp_path / "rows.parquet")
    complete = blb.stat(rows.dropna(), mean, by="g", sampling="uniform", **FEW)
    for data in (rows, path, lambda: [rows[:900], rows[900:]]):
        fit = blb.stat(data, mean, by="g", na_rm=True, sampling="uniform", **FEW)
        assert fit.dropped == len(rows) - len(rows.dropna())
        assert_close(fit.se, complete.se)
    assert_close(blb.stat(shop.x, np.median, na_rm=True, **FEW).estimate, shop.x.median())


def test_a_comparison_is_drawn_as_a_forest(visits):
    from matplotlib.figure import Figure

    fit = blb.stat(visits.drop(columns="user"), "mean", by=["size", "arm"], seed=1)
    lifts = fit.compare("lift", "control", "size")
    ax = lifts.plot(ax=Figure().subplots())
    shown = [label.get_text() for label in ax.get_yticklabels()]
    assert shown == [*lifts.names[::2], *lifts.names[1::2]]
    assert ax.child_axes[0].get_yticklabels()[0].get_text().startswith(f"{lifts.estimate[0]:.3g} (")


def test_every_stored_result_with_keys_is_read():
    paths = sorted((Path(__file__).parent / "fixtures").glob("segments-*.pickle"))
    assert paths
    for path in paths:
        fit, model, new, expected = pickle.loads(path.read_bytes())
        gaps = fit.compare(within="year").to_frame()
        pd.testing.assert_frame_equal(gaps, pd.DataFrame(expected["gaps"]))
        assert_close(model.predict(new), expected["predictions"])


def test_a_segment_with_the_reference_alone_is_named():
    at = np.arange(600)
    rows = pd.DataFrame({"y": np.sin(at), "part": at % 2, "treated": at % 4 == 0})
    fit = blb.stat(rows, "mean", by=["part", "treated"], seed=1)
    with pytest.warns(errors.BlbWarning, match=r"no comparison in \['1'\]"):
        assert len(fit.compare(reference=False, within="part").names) == 1
