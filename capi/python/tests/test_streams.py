"""A stream is read whole or the call fails, and it is closed either way."""

import gc
import os
import tempfile
import threading
from pathlib import Path

import blb
import duckdb
import pyarrow as pa
import pytest
from blb._sources import opening, spill
from blb.errors import ArgumentError, DataError
from references import FEW


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(opening, "_BATCH_ROWS", 2048)
    monkeypatch.setattr(spill, "_HELD_BYTES", 1)


@pytest.fixture
def no_collections():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("form", ["relation", "reader"])
def test_the_users_code_may_query_the_same_connection(form):
    connection = duckdb.connect()

    def opened():
        relation = connection.sql("SELECT sin(range) AS y, cos(range) AS x FROM range(300000)")
        return relation if form == "relation" else _reader(relation)

    def scaled(values):
        return values * connection.sql("SELECT 2").fetchall()[0][0]

    fit = blb.stat(opened(), lambda rows, w: w @ scaled(rows["y"]), s=2, r=10, seed=1)
    model = blb.glm("y ~ scaled(x)", opened(), **FEW)
    assert (fit.nobs, model.nobs, len(model.predict(opened()))) == (300_000,) * 3


def _reader(relation):
    return (getattr(relation, "to_arrow_reader", None) or relation.fetch_arrow_reader)(2048)


def batches(rng):
    return pa.table({"y": rng.normal(size=6000), "x": rng.normal(size=6000)}).to_batches(1000)


def test_a_reader_that_a_failed_call_has_begun_is_refused(rng):
    reader = pa.Table.from_batches(batches(rng)).to_reader()
    with pytest.raises(ArgumentError, match="'z', which is not in the data"):
        blb.glm("y ~ z", reader)
    assert blb.glm("y ~ x", reader, **FEW).nobs == 6000
    reader = pa.Table.from_batches(batches(rng)).to_reader()
    with pytest.raises(DataError, match="has no attribute 'lgo'"):
        blb.glm("y ~ np.lgo(x)", reader)
    with pytest.raises(DataError, match="consumed"):
        blb.glm("y ~ x", reader)

    uneven = [pa.record_batch({"y": [1.0, 2], "x": [[1], [1] * k]}) for k in (2, 1, 1)]
    reader = pa.Table.from_batches(uneven).to_reader()
    with pytest.raises(DataError, match="arrays of 1 and of 2"):
        blb.glm("y ~ x", reader)
    with pytest.raises(DataError, match="blb has consumed part"):
        blb.glm("y ~ 1", reader)


@pytest.mark.parametrize("make", [iter, lambda parts: (part for part in parts)])
def test_so_is_an_iterator(rng, make):
    chunks = make(batches(rng))
    with pytest.raises(ArgumentError, match="'z', which is not in the data"):
        blb.glm("y ~ z", chunks, one_pass=True)
    with pytest.raises(DataError, match="blb has consumed part"):
        blb.glm("y ~ x", chunks, one_pass=True)
    assert blb.glm("y ~ x", make(batches(rng)), one_pass=True, **FEW).nobs == 6000


def test_a_stream_that_breaks_off_is_an_error(rng):
    def broken():
        yield from batches(rng)[:3]
        raise OSError("the line was cut")

    reader = pa.RecordBatchReader.from_batches(batches(rng)[0].schema, broken())
    with pytest.raises(OSError, match="the line was cut"):
        blb.glm("y ~ x", reader)


def open_files(folder):
    files = (os.path.realpath(link) for link in Path("/proc/self/fd").iterdir())
    return [file for file in files if file.startswith(str(folder))]


@pytest.mark.usefixtures("no_collections")
@pytest.mark.parametrize("column", ["{'a': range}", "to_months(range::INT)", "1 / (range - 9000)"])
def test_a_refusal_leaves_duckdb_idle(tmp_path, column):
    duckdb.sql("SELECT range FROM range(3000000)").write_parquet(str(tmp_path / "0.parquet"))
    connection = duckdb.connect()
    relation = connection.sql(f"SELECT sin(range) y, {column} x FROM '{tmp_path}/0.parquet'")
    with pytest.raises(DataError, match="'x'") as refusal:
        blb.glm("y ~ x", relation)
    assert refusal.traceback and not open_files(tmp_path)
    assert connection.sql("SELECT 42").fetchall() == [(42,)]


@pytest.mark.usefixtures("no_collections")
@pytest.mark.parametrize("fails_at", [1, 5, 60])
def test_files_threads_and_generators_are_closed_after_an_error(
    shop, tmp_path, monkeypatch, fails_at
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    rows, running, threads = shop[["u"]], set(), threading.active_count()
    rows.to_parquet(tmp_path / "0.parquet")

    def chunks():
        running.add(ticket := object())
        try:
            yield from (rows[:2000], rows[2000:])
        finally:
            running.remove(ticket)

    for data in (tmp_path / "0.parquet", pa.table(rows).to_reader(500), chunks):
        calls = iter(range(1, fails_at))
        with pytest.raises(ZeroDivisionError) as error:
            blb.stat(data, lambda d, w, calls=calls: 1 / next(calls, 0), seed=1)
        assert error.traceback and not open_files(tmp_path)
        assert (running, threading.active_count()) == (set(), threads)


@pytest.mark.parametrize(
    ("log", "kind"),
    [
        ("_delta_log/0.json", "Delta Lake"),
        ("metadata/00000-a.metadata.json", "Iceberg"),
        (".hoodie/hoodie.properties", "Hudi"),
        ("_spark_metadata/0", "Spark stream"),
    ],
)
def test_a_folder_with_a_log_is_refused_however_it_is_reached(shop, tmp_path, log, kind):
    table = tmp_path / "table"
    (table / log).parent.mkdir(parents=True)
    (table / log).write_text("{}")
    shop.to_parquet(table / "data", partition_cols=["flag"])
    for path in (table, tmp_path, table / "data/flag=true", f"{table}/**/*.parquet"):
        with pytest.raises(DataError, match=kind):
            blb.glm("y ~ z", path)
    assert blb.glm("y ~ z", next(table.rglob("*.parquet")), **FEW).nobs > 1000
