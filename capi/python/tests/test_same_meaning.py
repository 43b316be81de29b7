"""A column means the same from every source. test_spark.py sends the same frames through Spark."""

import blb
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
import statsmodels.formula.api as smf
from blb._sources import opening
from blb.errors import BlbWarning, DataError
from references import FEW, assert_close, assert_like
from same_frames import assert_same_meanings, meanings, random_frame, what_a_function_sees

pytestmark = pytest.mark.filterwarnings("ignore::blb.errors.SmallBWarning")


@pytest.fixture(scope="module", params=[0, 1])
def rows(request):
    return random_frame(request.param)


@pytest.fixture(scope="module")
def expected(rows):
    return meanings(lambda: rows, rows.columns[1:])


def in_polars(rows):
    """Its Categorical meets the answers in the order that is not the sorted one."""
    frame = pl.from_pandas(rows.astype({"answer": object, "health": object, "grade": object}))
    enums = {name: pl.Enum(list(rows[name].cat.categories)) for name in ("health", "grade")}
    met = pl.Series(["no", "Yes"], dtype=pl.Categorical)
    answers = pl.concat([met, frame["answer"].cast(pl.Categorical)])[2:]
    return frame.cast(enums).with_columns(answer=answers)


def saved(write):
    def save(rows, folder):
        write(rows, folder / "rows.parquet")
        return folder / "rows.parquet"

    return save


by_pandas = saved(lambda rows, path: rows.to_parquet(path, row_group_size=250))
by_polars = saved(lambda rows, path: in_polars(rows).write_parquet(path, row_group_size=250))


# A relation of DuckDB 1 does not keep its connection open.
connection = duckdb.connect(config={"threads": 1})


def in_duckdb(rows, _):
    connection.execute("SET TimeZone = ?", [str(rows.zoned.dt.tz)])
    connection.execute("CREATE OR REPLACE TABLE kept AS SELECT * FROM rows")
    return connection.table("kept")


SOURCES = {
    "pandas on Arrow": lambda rows, _: pa.table(rows).to_pandas(types_mapper=pd.ArrowDtype),
    "Arrow": lambda rows, _: pa.table(rows),
    "polars": lambda rows, _: in_polars(rows),
    "polars as Arrow": lambda rows, _: pa.table(in_polars(rows)),
    "lazy polars": lambda rows, _: in_polars(rows).lazy(),
    "Parquet by pandas": by_pandas,
    "Parquet by polars": by_polars,
    "dataset": lambda rows, folder: ds.dataset(by_polars(rows, folder)),
    "filtered": lambda rows, folder: ds.dataset(by_polars(rows, folder)).filter(ds.field("y") < 9),
    "DuckDB": in_duckdb,
    "stream": lambda rows, _: pa.table(in_polars(rows)),
    "chunks": lambda rows, _: lambda: (rows[at : at + 250] for at in range(0, len(rows), 250)),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_column_means_what_it_does_in_memory(rows, expected, source, tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "_BATCH_ROWS", 400)
    data = SOURCES[source](rows, tmp_path)
    open_rows = (lambda: data.to_reader(400)) if source == "stream" else (lambda: data)
    assert_same_meanings(meanings(open_rows, rows.columns[1:]), expected)


@pytest.mark.parametrize("source", ["Parquet by pandas", "DuckDB", "lazy polars", "chunks"])
def test_a_function_gets_times_as_it_does_in_memory(rows, source, tmp_path):
    rows = rows.dropna().reset_index(drop=True)
    for name in ("zoned", "naive", "wait"):
        arguments = {"statistic": what_a_function_sees(name), "columns": [name], **FEW}
        fit = blb.stat(SOURCES[source](rows, tmp_path), **arguments)
        assert_close(fit.deviations, blb.stat(rows, **arguments).deviations, atol=1e-7)


@pytest.mark.parametrize("writer", ["pandas", "polars"])
def test_a_column_means_the_same_in_the_names_of_folders(rows, expected, writer, tmp_path):
    # pandas keeps no order there, and neither writer takes a duration.
    skipped = {"y", "wait", *(["health", "grade"] if writer == "pandas" else [])}
    for name in rows.columns.difference(skipped):
        folder = tmp_path / name
        if writer == "pandas":
            rows.to_parquet(folder, partition_cols=[name])
        else:
            in_polars(rows).write_parquet(folder, partition_by=name)
        assert_same_meanings(meanings(lambda folder=folder: folder, [name]), expected)


def test_an_order_that_folders_have_lost_is_asked_for(rows, expected, tmp_path):
    rows.to_parquet(tmp_path, partition_cols=["health"])
    model = {"formula": "health ~ y", "data": tmp_path, "family": "binomial", **FEW}
    with pytest.warns(BlbWarning, match="do not hold the order of 'health'.*`levels`"):
        blb.glm(**model)
    fit = blb.glm(levels={"health": ["well", "ill"]}, **model)
    assert_same_meanings({"health ~": fit}, expected)
    with pytest.warns(BlbWarning, match="order of 'health', so its groups are sorted"):
        blb.stat(tmp_path, "mean", columns=["y"], by="health", na_rm=True, **FEW)


@pytest.mark.parametrize(
    "values",
    [
        ["01", "06", "48"],
        ["1.1", "1.10", "2"],
        ["1", "1.0", "2"],
        ["1e3", "+5", "7"],
        ["nan", "inf", "1"],
        ["a b", "a/b", "é"],
        [str(2**64 + k) for k in range(3)],
        [-2, 0, 7],
        [0.5, 1.0, 2.25],
        [True, False],
    ],
    ids=str,
)
def test_a_key_of_unknown_type_is_text_unless_it_is_written_as_a_number(rng, tmp_path, values):
    rows = pd.DataFrame({"y": rng.normal(size=900), "key": rng.choice(values, 900)})
    pq.write_to_dataset(pa.table(rows).replace_schema_metadata(), tmp_path, ["key"])
    found, expected = ({"key": blb.glm("y ~ C(key)", data, **FEW)} for data in (tmp_path, rows))
    assert_same_meanings(found, expected)


def test_categories_that_are_numbers_stay_categories_in_parquet(rng, tmp_path):
    rows = pd.DataFrame({"y": rng.normal(size=900), "k": pd.Categorical(rng.integers(3, size=900))})
    fit = blb.glm("y ~ k", by_pandas(rows, tmp_path), **FEW)
    assert_like(fit, smf.ols("y ~ k", rows).fit())


def test_sparks_far_dates_do_not_wrap_around(rng, tmp_path):
    days = np.where(rng.random(5000) < 0.1, 2_932_896, rng.integers(19_000, 20_000, 5000))
    table = pa.table({"end": days.astype("M8[D]").astype("M8[us]")})
    pq.write_table(table, tmp_path / "0.parquet", flavor="spark", store_schema=False)
    assert pq.ParquetFile(tmp_path / "0.parquet").schema[0].physical_type == "INT96"
    for data in (tmp_path, ds.dataset(tmp_path)):
        assert_close(blb.stat(data, "mean", **FEW).estimate, days.mean())


def test_a_dataset_is_read_as_its_owner_opened_it(rng, tmp_path):
    rows = pd.DataFrame({"y": rng.normal(size=900), "k": rng.integers(3, size=900)})
    rows["g"], rows["late"] = np.where(rows.index % 3, "a", "b"), rows.y.cumsum()
    rows[:300].drop(columns="late").to_parquet(tmp_path / "0.parquet")
    rows[300:].to_parquet(tmp_path / "1.parquet")
    kinds = {"y": pa.float32(), "k": pa.string(), "g": pa.string(), "late": pa.float64()}
    coded = ds.ParquetFileFormat(read_options={"dictionary_columns": ["g"]})
    for dataset, formula in [
        (ds.dataset(tmp_path, pa.schema(kinds)), "y ~ k + late"),
        (ds.dataset(tmp_path, format=coded), "y ~ g"),
    ]:
        expected = smf.ols(formula, dataset.to_table().to_pandas()).fit()
        assert_like(blb.glm(formula, dataset, **FEW), expected, atol=1e-6)


def test_groups_and_levels_of_times_have_pandas_labels(rng):
    hours = pd.date_range("2024-11-03 04:00", periods=3, freq="h", tz="UTC")
    for zone in ("America/New_York", "Asia/Tokyo"):
        rows = pd.DataFrame({"y": rng.normal(size=900), "t": hours.tz_convert(zone).repeat(300)})
        means = rows.groupby("t").y.mean()
        fit = blb.stat(rows, "mean", by="t", **FEW)
        assert fit.groups == tuple(map(str, means.index))
        assert_close(fit.estimate, means)
        fit = blb.glm("y ~ 0 + C(t)", rows, **FEW)
        assert fit.names == tuple(f"C(t)[{label}]" for label in means.index)
        assert_close(fit.predict(rows[::300]), means)


def test_long_integers_are_exact_or_refused(rng, tmp_path):
    small = rng.integers(100, size=2000)
    rows = pd.DataFrame({"big": 2**60 + small, "y": rng.normal(size=2000)})
    for data in (rows, by_pandas(rows, tmp_path)):
        with pytest.raises(DataError, match=r"'big' has whole numbers beyond 2\*\*53"):
            blb.stat(data, "variance")
        assert_close(
            blb.glm("y ~ I(big - 2**60)", data, **FEW).estimate, np.polyfit(small, rows.y, 1)[::-1]
        )
        fit = blb.stat(data, lambda d, w: w @ (d["big"] - 2**60) / w.sum(), seed=1)
        assert_close(fit.se, small.std() / np.sqrt(2000), 4 / np.sqrt(2 * 2000))
