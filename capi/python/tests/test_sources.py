"""Parquet, queries and streams, and formulas on data that come in chunks."""

import gc
import os
import tempfile
import threading
from pathlib import Path

import blb
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from blb._sources import opening, spill
from blb.errors import ArgumentError, DataError
from references import FEW, assert_close, assert_like, assert_same_to_rounding

FORMULA = "y ~ np.log(x) * g + C(k) + flag + day + I(z > 0)"


@pytest.fixture
def small_batches(monkeypatch):
    """Several batches make a shard, and every spool is on disk."""
    monkeypatch.setattr(opening, "_BATCH_ROWS", 500)
    monkeypatch.setattr(spill, "_SHARD_CHUNKS", 3)
    monkeypatch.setattr(spill, "_HELD_BYTES", 1)


@pytest.fixture
def folder(shop, tmp_path, small_batches):
    """The first file lacks no value, and the second lacks every response."""
    shop.update(shop[:600].fillna({"x": 1, "z": 1, "g": "b", "k": 2, "y": 0}))
    shop.loc[600:1199, "y"] = np.nan
    table = pa.table(shop.astype({"k": "Int64"})).replace_schema_metadata()
    for number, (first, end) in enumerate([(0, 600), (600, 1200), (1200, 1200), (1200, 4000)]):
        pq.write_table(table[first:end], tmp_path / f"{number}.parquet", row_group_size=700)
    return tmp_path


SOURCES = {
    "folder": lambda folder: folder,
    "text": str,
    "dataset": ds.dataset,
    "filtered dataset": lambda folder: ds.dataset(folder).filter(ds.field("u") > 0),
    "dataset in memory": lambda folder: ds.dataset(pq.read_table(folder)),
    "stream": lambda folder: pq.read_table(folder).to_reader(900),
    "polars": pl.scan_parquet,
    "duckdb": lambda folder: duckdb.read_parquet(f"{folder}/*.parquet"),
    "function": lambda folder: lambda: map(pd.read_parquet, sorted(folder.iterdir())),
}


@pytest.mark.parametrize("source", SOURCES)
def test_a_source_gives_the_fit_in_memory(shop, folder, source):
    expected = blb.glm(FORMULA, shop, b=1000, weights="u", **FEW)
    fit = blb.glm(FORMULA, SOURCES[source](folder), b=1000, weights="u", **FEW)
    assert_same_to_rounding(fit, expected)
    assert (fit.names, fit.notices) == (expected.names, expected.notices)
    assert_close(fit.predict(SOURCES[source](folder)), expected.predict(shop), 1e-6, equal_nan=True)


@pytest.mark.parametrize("source", SOURCES)
def test_statistics_of_some_columns(shop, folder, source):
    settings = {"columns": ["u", "count"], "by": "flag", **FEW}
    expected = blb.stat(shop[["u", "count", "flag"]], "mean", by="flag", **FEW)
    assert_same_to_rounding(blb.stat(SOURCES[source](folder), "mean", **settings), expected)

    def ratio(rows, w):
        assert list(rows) == ["u", "count", "flag"]
        return w @ rows["count"] / (w @ rows["u"])

    fit = blb.stat(SOURCES[source](folder), ratio, sampling="uniform", **settings)
    assert_close(fit.se, blb.stat(shop, ratio, sampling="uniform", **settings).se, 1e-8)


@pytest.mark.parametrize(
    "arguments",
    [
        {"cluster": "day"},
        {"strata": "h"},
        {"method": "bootstrap"},
        {"one_pass": True},
        {"s": "auto"},
    ],
)
def test_parquet_takes_every_setting(shop, folder, arguments):
    model = {"formula": "flag ~ u + z", "family": "binomial", **FEW, **arguments}
    assert_close(blb.glm(data=folder, **model).se, blb.glm(data=shop, **model).se, 1e-4)


def test_quantile_regression_on_parquet(shop, folder):
    assert_same_to_rounding(blb.rq("y ~ z + g", folder, **FEW), blb.rq("y ~ z + g", shop, **FEW))


def test_flights_give_statsmodels_fit_from_every_library(flights_path, tmp_path):
    formula = "arr_delay ~ dep_delay * origin + np.log(distance) + carrier + C(hour // 6)"
    rows = pd.read_csv(flights_path)
    expected = smf.glm(formula, rows, family=sm.families.Gaussian()).fit()
    predictions = expected.predict(rows)
    polars = pl.read_csv(flights_path, null_values="NA")
    polars.write_parquet(tmp_path / "flights.parquet")
    relation = duckdb.read_csv(flights_path, na_values="NA")
    fits = []
    for data in (rows, polars, tmp_path / "flights.parquet", relation):
        fits.append(blb.glm(formula, data, **FEW))
        assert_like(fits[-1], expected)
        assert (fits[-1].nobs, fits[-1].dropped) == (327_346, 9430)
        assert_close(fits[-1].predict(data), predictions, atol=1e-7, equal_nan=True)
        assert_same_to_rounding(fits[-1], fits[0])


def test_folders_name_columns(shop, tmp_path):
    shop = shop.dropna().sort_values("g", kind="stable")
    shop.to_parquet(tmp_path, partition_cols=["g"])
    expected = blb.glm("y ~ z + g", shop, **FEW)
    assert_same_to_rounding(blb.glm("y ~ z + g", tmp_path, **FEW), expected)
    assert blb.stat(tmp_path, lambda rows, w: w @ (rows["g"] == "a"), columns=["g"], **FEW).se > 0


@pytest.mark.parametrize("key", ["flag", "k", "date", "day", "long"])
def test_folders_keep_the_types_of_their_keys(shop, tmp_path, key):
    shop["day"] = shop.day[0] + pd.to_timedelta(36 * shop["count"].clip(0, 2), "h")
    shop = shop.assign(k=shop.k / 2, date=shop.day.dt.date, long=2**32 * shop.flag).dropna()
    shop.to_parquet(tmp_path, partition_cols=[key])
    expected = blb.glm(f"y ~ z + {key}", shop, **FEW)
    for path in (tmp_path, f"{tmp_path}/*/*.parquet"):
        fit = blb.glm(f"y ~ z + {key}", path, **FEW)
        assert fit.names == expected.names
        assert_close(fit.estimate, expected.estimate, 1e-6)


@pytest.mark.filterwarnings("ignore:na_rm drops a row from every column")
@pytest.mark.parametrize("source", ["folder", "polars", "function"])
def test_a_statistic_drops_incomplete_rows_if_asked(shop, folder, source):
    known = shop[["y", "z", "g"]].dropna()
    expected = blb.stat(known, "median", by="g", **FEW)
    for data in (shop, SOURCES[source](folder)):
        fit = blb.stat(data, "median", columns=["y", "z"], by="g", na_rm=True, **FEW)
        assert_same_to_rounding(fit, expected)
        assert fit.dropped == len(shop) - len(known)
    with pytest.raises(DataError, match="na_rm=True"):
        blb.stat(SOURCES[source](folder), "median", columns="z")
    assert_same_to_rounding(
        blb.stat(shop[["y", "z"]], "median", by=shop.g, na_rm=True, **FEW), expected
    )


def test_only_the_columns_used_are_read(shop, tmp_path):
    path = tmp_path / "shop.parquet"
    shop.to_parquet(path)
    unused = pq.read_metadata(path).row_group(0).column(0)
    with path.open("r+b") as file:
        file.seek(unused.dictionary_page_offset)
        file.write(b"\xff" * 100)
    expected = blb.glm("y ~ z", shop, **FEW)
    for data in (path, pl.scan_parquet(path), duckdb.read_parquet(str(path))):
        assert_same_to_rounding(blb.glm("y ~ z", data, **FEW), expected)
    with pytest.raises(DataError, match=r"shop\.parquet' cannot be read"):
        blb.glm("y ~ x", path)


def test_a_query_runs_once_and_its_names_stay_text(shop, small_batches):
    odd = ['a", 1 AS "b', "^.*$", "t.*"]
    rows = shop[["y", "z", "u"]].set_axis(odd, axis=1).dropna()
    expected = blb.glm(rows, odd[0], **FEW)
    for data in (duckdb.from_df(rows), pl.from_pandas(rows).lazy()):
        assert_same_to_rounding(blb.glm(data, odd[0], **FEW), expected)
    shuffled = blb.glm(duckdb.from_df(rows).order('hash("t.*")'), odd[0], **FEW)
    assert_close(shuffled.estimate, expected.estimate, 1e-8)


def test_nothing_is_left_behind(folder, tmp_path_factory, monkeypatch):
    scratch = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    threads = threading.active_count()
    gc.disable()
    try:
        blb.glm("y ~ z", folder, **FEW)
        blb.glm("y ~ z", pl.scan_parquet(folder), **FEW)
        files = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]
    finally:
        gc.enable()
    assert not [file for file in files if file.startswith(str(scratch))]
    assert (list(scratch.iterdir()), threading.active_count()) == ([], threads)
    scratch.rmdir()
    with pytest.raises(OSError, match="TMPDIR"):
        blb.glm("y ~ z", folder, **FEW)


def test_bad_files(folder, shop):
    with pytest.raises(FileNotFoundError, match=r"no Parquet file or folder .*absent"):
        blb.glm("y ~ z", folder / "absent")
    with pytest.raises(FileNotFoundError, match=r"rows\.csv\.gz"):
        blb.glm("y ~ z", "rows.csv.gz")
    with pytest.raises(ArgumentError, match="`weights` must be a column's name"):
        blb.glm("y ~ z", folder, weights=shop.u)
    with pytest.raises(DataError, match="no complete rows: 4,000 rows were dropped"):
        blb.glm("y ~ I(z * np.nan)", folder)
    for change, message in [
        (lambda rows: rows.drop(columns="z"), r"9\.parquet' cannot be read: it has no column 'z'"),
        (lambda rows: rows.assign(z="high"), "'z' has text"),
        (lambda rows: rows.assign(z=rows.day), "'z' holds dates in one chunk"),
    ]:
        change(shop).to_parquet(folder / "9.parquet")
        with pytest.raises(DataError, match=message):
            blb.glm("y ~ z", folder)
    (folder / "9.parquet").write_text("y,z\n1,2\n")
    with pytest.raises(DataError, match=r"9\.parquet' cannot be read"):
        blb.glm("y ~ z", folder)


def in_chunks(rows):
    return lambda: (rows[first : first + 1000] for first in range(0, len(rows), 1000))


@pytest.mark.parametrize(
    "term",
    [
        "center(x)",
        "scale(x):g",
        "poly(u, 2)",
        "bs(u, df=4)",
        "bs(k, df=3)",
        "lag(z)",
        "I(x - x.mean())",
        "I(k / k.max())",
        "x.rank()",
        "x.cumsum()",
        "z.fillna(z.median())",
        "x.clip(upper=x.quantile(0.99))",
        "pd.qcut(u, 3, labels=False)",
        "pd.cut(u, 3)",
        "z.groupby(g).transform('mean')",
        "g.factorize()[0]",
        "center(batch)",
    ],
)
def test_a_term_that_depends_on_other_rows_is_refused_by_name(shop, term):
    shop["batch"] = shop.index // 1000
    with pytest.raises(ArgumentError, match="depends on other rows") as refusal:
        blb.glm(f"y ~ {term}", in_chunks(shop))
    assert term.partition(":")[0] in str(refusal.value)


@pytest.mark.parametrize(
    "term",
    [
        "scale(x, 10, 2)",
        "poly(u, 2, raw=True)",
        "bs(u, knots=[1.5], lower_bound=1, upper_bound=2)",
        "pd.cut(u, [1, 1.2, 1.7, 2])",
        "C(g, Sum):z.fillna(0)",
        "g.str.upper() + h + C(day.dt.year)",
        "I(day - pd.Timestamp('2020')) + np.where(h == 'low', z, 0)",
    ],
)
def test_a_term_with_its_constants_gives_the_fit_in_memory(shop, term):
    shop = shop.sort_values(["day", "u"], ascending=False)
    fit, expected = (blb.glm(f"y ~ {term}", rows, **FEW) for rows in (in_chunks(shop), shop))
    assert fit.names == expected.names
    assert_same_to_rounding(fit, expected)
    assert_close(fit.predict(shop[:5]), expected.predict(shop[:5]), 1e-6, equal_nan=True)


def test_a_vector_from_outside_cannot_be_matched_to_chunks(shop):
    whole, part = shop.z.to_numpy(), shop.z.to_numpy()[:1000]  # noqa: F841
    for term in ("whole", "part", "I(u * whole)", "I(u * part)", "np.abs(part)"):
        with pytest.raises((ArgumentError, DataError), match=r"whole|part"):
            blb.glm(f"y ~ {term}", in_chunks(shop))


def test_a_response_of_text_is_settled_over_all_chunks(shop):
    shop = shop.assign(won=np.where(shop.flag, "yes", "no")).sort_values("won", ascending=False)
    fit, expected = (
        blb.glm("won ~ u", rows, family="binomial", **FEW) for rows in (in_chunks(shop), shop)
    )
    assert_same_to_rounding(fit, expected)
