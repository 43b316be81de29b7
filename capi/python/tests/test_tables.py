"""The ways to open a table with a log that its refusal names."""

import random
from functools import partial

import blb
import deltalake
import pyarrow as pa
import pytest
from blb.errors import DataError
from pyiceberg.catalog.sql import SqlCatalog
from references import FEW, assert_identical


@pytest.fixture
def versions(rng):
    xs = rng.normal(size=(2, 5000))
    return [pa.table({"x": x, "y": k * x + rng.normal(size=5000)}) for k, x in enumerate(xs, 1)]


def test_delta_lake(versions, tmp_path):
    for rows in versions:
        deltalake.write_deltalake(tmp_path, rows, mode="overwrite")
    with pytest.raises(DataError, match=r"DeltaTable\(path\).to_pyarrow_dataset\(\)"):
        blb.glm("y ~ x", tmp_path)
    dataset = deltalake.DeltaTable(tmp_path).to_pyarrow_dataset()
    assert_identical(blb.glm("y ~ x", dataset, **FEW), blb.glm("y ~ x", versions[1], **FEW))


def test_iceberg(versions, tmp_path, request):
    # It draws names for its files.
    request.addfinalizer(partial(random.setstate, random.getstate()))
    catalog = SqlCatalog("own", uri=f"sqlite:///{tmp_path}/catalog", warehouse=tmp_path.as_uri())
    catalog.create_namespace("shop")
    table = catalog.create_table("shop.rows", versions[0].schema)
    table.append(versions[0])
    table.overwrite(versions[1])
    with pytest.raises(DataError, match=r"scan\(\).to_arrow_batch_reader\(\)"):
        blb.glm("y ~ x", table.location().removeprefix("file://"))
    reader = table.scan().to_arrow_batch_reader()
    assert_identical(blb.glm("y ~ x", reader, **FEW), blb.glm("y ~ x", versions[1], **FEW))
