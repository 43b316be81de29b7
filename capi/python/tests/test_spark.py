"""blb.spark, with two executor processes on loopback."""

import os
import runpy
import sys
import threading
from functools import reduce

import blb.spark
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import statsmodels.formula.api as smf
from blb import errors
from blb.spark import _jobs
from pyspark import TaskContext
from pyspark.ml.feature import StringIndexer, VectorAssembler
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql
from pyspark.sql.pandas.types import from_arrow_schema
from references import (
    assert_close,
    assert_identical,
    assert_prints_the_truth,
    assert_same_to_rounding,
    assert_se_near,
)
from same_frames import TERMS, assert_same_meanings, meanings, random_frame, what_a_function_sees

pytestmark = pytest.mark.filterwarnings("ignore:PySpark does not yet fully support pandas")
FEW = {"s": 4, "seed": 1}
# The JVMs end before optimised code would repay its compilation.
SHORT_LIVED = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": SHORT_LIVED,
        "spark.executor.extraJavaOptions": SHORT_LIVED,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.locality.wait": "0",
        "spark.task.maxFailures": "2",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.sql.execution.arrow.maxRecordsPerBatch": "2500",
        # Far less than the flights data, which therefore cannot pass through the driver.
        "spark.driver.maxResultSize": "4m",
    }
    builder = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings)
    with builder.getOrCreate() as session:
        yield session


@pytest.fixture
def distribute(spark, tmp_path_factory):
    """A partition for each pandas frame, even an empty one, in the order given."""

    def read(part, schema):
        path = tmp_path_factory.mktemp("part") / "rows.parquet"
        part.to_parquet(path, index=False, coerce_timestamps="us")
        return spark.read.schema(schema).parquet(str(path))

    return lambda schema, *parts: reduce(DataFrame.union, (read(part, schema) for part in parts))


def counted(rows):
    """The same rows, and a count of those that each partition has given."""
    counts = [rows.sparkSession.sparkContext.accumulator(0) for _ in range(3)]

    def counting(batches):
        for batch in batches:
            counts[TaskContext.get().partitionId()].add(batch.num_rows)
            yield batch

    return rows.mapInArrow(counting, rows.schema), counts


def test_an_empty_partition_and_a_late_level_give_the_fit_in_memory(spark, frame, distribute):
    schema = "dose double, group string, age double, cured boolean"
    rows, counts = counted(distribute(schema, frame[:0], frame[:7000], frame[7000:]))
    assert rows.rdd.getNumPartitions() == 3
    fit = blb.spark.glm(rows, "cured", family="binomial", **FEW)
    assert_same_to_rounding(fit, blb.glm(frame, "cured", family="binomial", **FEW))
    # The frame was evaluated once for all the passes, and nothing stays cached.
    assert [count.value for count in counts] == [0, 7000, 5000]
    assert spark.sparkContext._jsc.getPersistentRDDs().isEmpty()


def test_effects_are_those_in_memory(study, distribute):
    study = study[["y", "x", "f", "d", "e", "u", "firm"]]
    schema = "y double, x double, f string, d long, e double, u double, firm long"
    rows = distribute(schema, study[:1000], study[1000:])
    for fit in (
        lambda api, data: api.glm("d ~ x * f + I(x**2)", data, family="binomial", **FEW).effects(),
        lambda api, data: api.treatment("y ~ x + f", "d ~ x", data, cluster="firm", **FEW),
        lambda api, data: api.glm("y ~ x + f | e ~ u", data, **FEW),
    ):
        assert_same_to_rounding(fit(blb.spark, rows), fit(blb, study))


def test_tasks_that_fail_once_are_retried_with_the_same_result(frame, distribute, tmp_path):
    driver, unrelated = os.getpid(), threading.Lock()

    def fail_once(step):
        task = TaskContext.get()
        if task.partitionId() == 1 and not (tmp_path / step).exists():
            (tmp_path / step).touch()
            raise OSError(f"{step} was lost")

    def reading(batches):
        for position, batch in enumerate(batches):
            if position == 1:
                fail_once("scan")
            yield batch

    def mean(data, w):
        assert os.getpid() != driver
        fail_once("subset")
        return {"dose": np.average(data["dose"], weights=w)}

    numbers = distribute("dose double", frame[:6000], frame[6000:])
    with unrelated:  # which cannot be pickled, so it is not shipped
        retried, undisturbed = (
            blb.spark.stat(rows, mean, estimate={"dose": frame.dose.mean()}, **FEW)
            for rows in (numbers.mapInArrow(reading, numbers.schema), numbers)
        )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["scan", "subset"]
    assert_identical(retried, undisturbed)
    in_memory = blb.stat(frame.dose, lambda dose, w: np.average(dose, weights=w), **FEW)
    assert_close(retried.deviations, in_memory.deviations, atol=1e-12)


def test_a_task_that_always_fails_is_an_error(spark, frame, distribute):
    def broken(data, w):
        raise ValueError(f"no estimate for {sorted(set(data['group'].tolist()))}")

    with pytest.raises(Exception, match=r"no estimate for \['a', 'b', 'c', 'd'\]"):
        blb.spark.stat(distribute("group string", frame), broken, names=["t"], s=1, seed=1)
    assert spark.sparkContext._jsc.getPersistentRDDs().isEmpty()


def test_large_clusters_across_partitions_give_the_result_in_memory(linear, distribute):
    x, y = linear
    frame = pd.DataFrame(
        {"x": x[:, 0], "y": 1.0 * (y > np.median(y)), "site": np.arange(len(y)) % 60}
    )
    rows = distribute("x double, y double, site long", frame[:5000], frame[5000:])
    model = {"family": "binomial", "cluster": "site", **FEW}
    assert_close(blb.spark.glm(rows, "y", **model).se, blb.glm(frame, "y", **model).se, rtol=1e-4)


def test_groups_scores_and_quantile_regression_are_those_in_memory(frame, distribute):
    schema = "dose double, group string, age double, cured boolean"
    rows = distribute(schema, frame[:7000], frame[7000:])
    assert_same_to_rounding(blb.spark.rq(rows, "age", **FEW), blb.rq(frame, "age", **FEW))
    model = {"family": "binomial", "by": "group", **FEW}
    found = blb.spark.glm("cured ~ dose", rows, **model)
    assert_close(found.se, blb.glm("cured ~ dose", frame, **model).se, rtol=1e-4)
    scored = ["cured", "dose", "group"]
    assert_same_to_rounding(
        blb.spark.stat(rows.select(scored), "auc", by="group", **FEW).compare(),
        blb.stat(frame[scored], "auc", by="group", **FEW).compare(),
    )

    def mean(data, w):
        return np.average(data["dose"], weights=w)

    found = blb.spark.stat(rows, mean, by="group", **FEW)
    assert_close(found.se, blb.stat(frame, mean, by="group", **FEW).se, rtol=1e-8)


def test_an_array_column_and_clusters_without_the_full_fit(linear, distribute):
    x, y = linear
    days = pd.Timestamp("2000") + pd.to_timedelta(np.arange(len(y)) % 4000, "D")
    frame = pd.DataFrame({"x": x.tolist(), "y": y, "day": days.date})
    rows = distribute("x array<double>, y double, day date", frame[:100], frame[100:])
    fit = blb.spark.glm(rows, "y", cluster="day", one_pass=True, **FEW)
    expected = blb.glm(x, y, cluster=frame.day, one_pass=True, **FEW)
    assert fit.names == ("(Intercept)", "x1", "x2", "x3")
    assert fit.used["n"] == 4000
    assert_close(fit.se, expected.se, rtol=1e-6)


def test_sums_are_merged_in_a_tree(spark, monkeypatch):
    monkeypatch.setattr(_jobs, "_FAN_IN", 2)
    rows = spark.range(6000, numPartitions=5).select(sql.sin("id").alias("a.`b"))
    fit = blb.spark.stat(rows, "mean", **FEW)
    assert_same_to_rounding(fit, blb.stat({"a.`b": np.sin(np.arange(6000))}, "mean", **FEW))


def test_errors_on_executors_keep_their_class(spark):
    rows = spark.range(100, numPartitions=2).select("id", sql.sin("id").alias("v"))
    with pytest.raises(errors.DataError, match=r"'id' has the value 2 in row 3"):
        blb.spark.glm(rows, "id", family="binomial")
    with pytest.raises(errors.DataError, match="'v' has a missing value"):
        blb.spark.glm(rows.withColumn("v", sql.when(rows.id < 99, rows.v)), "id")
    with pytest.raises(errors.DataError, match="no rows"):
        blb.spark.glm(rows.filter("id < 0"), "id")
    with pytest.raises(errors.DataError, match="'pair' is of type struct"):
        blb.spark.glm(rows.withColumn("pair", sql.struct("id", "v")), "id")
    with pytest.raises(errors.ArgumentError, match=r"blb\.spark\.glm"):
        blb.glm(rows, "id")


def test_flights(flights, distribute):
    schema = "arr_delay double, dep_delay double, distance long, carrier string, origin string"
    rows = distribute(schema, flights[:200_000], flights[200_000:])
    fit = blb.spark.glm(rows, "arr_delay", seed=1)
    assert fit.used["n"] == 327_346
    assert_same_to_rounding(fit, blb.glm(flights, "arr_delay", seed=1))
    model = smf.ols("arr_delay ~ dep_delay + distance + carrier + origin", flights)
    expected = model.fit(cov_type="HC0")
    terms = ["Intercept", *(name.replace("[", "[T.") for name in fit.names[1:])]
    assert_close(fit.estimate, expected.params[terms], rtol=1e-6)
    assert_se_near(fit, expected.bse[terms].to_numpy())


def test_the_example_finds_the_truth(spark, root, capsys, monkeypatch):
    monkeypatch.setattr(SparkSession, "stop", lambda session: None)  # it joins this module's
    runpy.run_path(root / "examples/spark/logistic.py")
    assert_prints_the_truth(capsys.readouterr().out, "income", -0.5)


def test_indexed_categories_are_a_factor(distribute, frame):
    rows = distribute("group string, dose double", frame[["group", "dose"]])
    indexer = StringIndexer(inputCol="group", outputCol="code", stringOrderType="alphabetAsc")
    fit = blb.spark.glm(indexer.fit(rows).transform(rows).drop("group"), "dose", **FEW)
    expected = blb.glm({"code": frame["group"]}, frame["dose"], **FEW)
    assert fit.names == expected.names
    assert_same_to_rounding(fit, expected)


def test_long_decimal_ids_stay_apart(spark):
    ids = "cast('1000000000000000000000' as decimal(30, 0)) + id % 50 as user"
    rows = spark.range(0, 500, 1, 2).selectExpr(ids, "sin(id) as x")
    assert blb.spark.stat(rows, "mean", cluster="user", **FEW).used["n"] == 50


def test_statistics_of_counted_rows_give_the_result_in_memory(distribute, rng):
    n = 12_000
    rows = pd.DataFrame({"x": rng.lognormal(0, 2, n), "k": rng.integers(0, 5, n)})
    frame = distribute("x double, k long", rows[:5000], rows[5000:])
    settings = {"weights": "k", "freq": True, **FEW}
    expected = blb.stat(rows, "median", **settings)
    assert_same_to_rounding(blb.spark.stat(frame, "median", **settings), expected)

    def mean(data, w):
        return np.average(data["x"], weights=w)

    expected = blb.stat(rows, mean, **settings)
    assert_close(blb.spark.stat(frame, mean, **settings).deviations, expected.deviations, atol=1e-9)


def test_a_formula_gives_the_fit_in_memory(spark, shop, distribute):
    shop.loc[:999, "y"] = np.nan
    schema = "x double, z double, g string, k double, y double, flag boolean, day timestamp_ntz"
    rows = distribute(schema, shop[:1000], shop[1000:1500], shop[1500:])
    rows = rows.withColumn("unused", sql.struct("x", "z"))

    def halved(values):
        return values / 2

    formula = "y ~ np.log(x) * g + C(k) + halved(z) + flag + day + day.dt.month"
    fit, expected = blb.spark.glm(formula, rows, **FEW), blb.glm(formula, shop, **FEW)
    assert_same_to_rounding(fit, expected)
    assert (fit.names, fit.notices) == (expected.names, expected.notices)
    assert_close(fit.predict(shop), expected.predict(shop), 1e-6, equal_nan=True)
    planes = blb.spark.rq(formula="y ~ z", data=rows, tau=0.9, **FEW)
    assert_same_to_rounding(planes, blb.rq("y ~ z", shop, tau=0.9, **FEW))
    with pytest.raises(errors.ArgumentError, match=r"'center\(z\)' depends on other rows"):
        blb.spark.glm(rows, "y ~ center(z)")
    with pytest.raises(errors.DataError, match="no complete rows: 1,000 rows were dropped"):
        blb.spark.glm("y ~ z", distribute(schema, shop[:1000]))
    assert spark.sparkContext._jsc.getPersistentRDDs().isEmpty()


def test_dense_and_sparse_vectors_are_a_matrix(spark, rng):
    x = rng.normal(size=(3000, 6)) * (rng.random((3000, 6)) < 0.5)
    y = x.sum(1) + rng.normal(size=3000)
    names = list("abcdef")
    rows = spark.createDataFrame(pd.DataFrame(x, columns=names).assign(y=y))
    rows = VectorAssembler(inputCols=names, outputCol="x").transform(rows).select("x", "y")
    assert len({type(row.x) for row in rows.head(50)}) == 2
    expected = blb.glm(x, y, names=[f"x[{name}]" for name in names], **FEW)
    assert_same_to_rounding(blb.spark.glm(rows, "y", **FEW), expected)
    fit = blb.spark.glm("y ~ x", rows.union(rows.limit(1).selectExpr("null", "y")), **FEW)
    assert (fit.names[1:], fit.dropped) == (expected.names[1:], 1)
    assert_close(fit.se, expected.se, 1e-6)
    means = blb.spark.stat(rows, "mean", columns=["x"], **FEW)
    assert_same_to_rounding(means, blb.stat(x, "mean", **FEW))


def test_every_column_means_what_it_does_in_memory(spark):
    # Spark has neither categories nor unsigned integers, and its session has the time zone.
    rows = random_frame(0).drop(columns=["health", "grade", "unsigned"]).astype({"answer": object})
    spark.conf.set("spark.sql.session.timeZone", str(rows.zoned.dt.tz))
    try:
        table = pa.table(rows)
        schema = from_arrow_schema(table.schema, prefer_timestamp_ntz=True)
        frame = spark.createDataFrame(table, schema).coalesce(2).cache()
        names = ["zoned", "answer"]
        assert_same_meanings(
            meanings(lambda: frame, names, blb.spark), meanings(lambda: rows, names)
        )
        formula = "y ~ . + " + " + ".join(TERMS[name] for name in rows if name in TERMS)
        found, expected = blb.spark.glm(formula, frame, **FEW), blb.glm(formula, rows, **FEW)
        assert (found.names, found.nobs) == (expected.names, expected.nobs)
        assert_close(found.estimate, expected.estimate, 1e-6, 1e-12, equal_nan=True)

        arguments = {"statistic": what_a_function_sees("zoned"), "columns": ["zoned"], **FEW}
        fit = blb.spark.stat(frame.dropna(subset="zoned"), **arguments)
        expected = blb.stat(rows.dropna(subset="zoned"), **arguments)
        assert_close(fit.deviations, expected.deviations, atol=1e-7)
    finally:
        spark.conf.unset("spark.sql.session.timeZone")


def test_labels_that_a_collation_merges_are_refused(spark):
    spelt = "(if(id % 2 = 0, 'u', 'U') || (id div 20)) COLLATE UTF8_LCASE"
    frame = spark.range(0, 4000, 1, 2).selectExpr("sin(id div 20) AS y", f"{spelt} AS user")
    with pytest.raises(errors.DataError, match=r"200 values .* UTF8_LCASE, but 400 .*lower\(\)"):
        blb.spark.stat(frame, "mean", cluster="user")
    for labels, count in [(sql.lower("user"), 200), (sql.collate("user", "UTF8_BINARY"), 400)]:
        fit = blb.spark.stat(frame.withColumn("user", labels), "mean", cluster="user", **FEW)
        assert fit.used["n"] == count


def test_sums_may_outgrow_what_the_driver_takes_in_one_job(distribute, rng):
    """Each partition's are 5 MB, and the session allows 4 MB."""
    x = rng.normal(size=(3000, 800)).astype(np.float32)
    rows = pd.DataFrame({"x": list(x), "y": x[:, 0] + rng.normal(size=len(x))})
    frame = distribute("x array<float>, y double", rows[:1500], rows[1500:])
    fit = blb.spark.glm("y ~ x", frame, s=1, r=30, seed=1)
    assert_close(fit.estimate, np.linalg.lstsq(np.c_[np.ones(len(x)), x], rows.y)[0], 1e-6)


def test_a_streams_output_is_read_through_spark(spark, shop, tmp_path):
    rows, out = shop[["y", "z"]], str(tmp_path / "out")
    (tmp_path / "in").mkdir()
    rows.to_parquet(tmp_path / "in/0.parquet")
    stream = spark.readStream.schema("y double, z double").parquet(str(tmp_path / "in"))
    writer = stream.writeStream.trigger(availableNow=True)
    writer.start(out, checkpointLocation=str(tmp_path / "state")).awaitTermination()
    rows[:500].to_parquet(tmp_path / "out/orphan.parquet")
    with pytest.raises(errors.DataError, match="Spark's DataFrame of it"):
        blb.glm("y ~ z", out)
    fit = blb.spark.glm("y ~ z", spark.read.parquet(out), **FEW)
    assert_same_to_rounding(fit, blb.glm("y ~ z", rows, **FEW))


def test_absorbed_effects_and_two_ways_are_as_in_memory(spark, rng):
    firm, year, count = rng.integers(60, size=(3, 3000))
    rows = pd.DataFrame({"x": rng.normal(size=3000), "y": count, "firm": firm, "year": year})
    frame = spark.createDataFrame(rows)
    for formula, cluster in [("y ~ x | firm + year", None), ("y ~ x", ["firm", "year"])]:
        settings = {"family": "poisson", "cluster": cluster, "seed": 1}
        expected = blb.glm(formula, rows, **settings)
        assert_close(blb.spark.glm(formula, frame, **settings).se, expected.se, 1e-6)
