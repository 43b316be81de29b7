"""Parquet files and folders, a batch at a time."""

import glob
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ._optional import need
from .errors import ArgumentError, DataError

# Without a buffer, Arrow holds a whole row group of each column.
_BUFFER_BYTES = 2**16


def open_dataset(path: str) -> Any:
    if path.lower().endswith((".csv", ".tsv", ".txt", ".gz")) and ".parquet" not in path.lower():
        raise ArgumentError(
            f"the data are {path!r}; they must be an array, a data frame or Parquet. For text, "
            "give what polars.scan_csv() or duckdb.read_csv() returns"
        )
    datasets = need("pyarrow.dataset", "reading Parquet")
    where: Any = os.path.expanduser(path)
    if not os.path.exists(where):
        where = sorted(filter(os.path.isfile, glob.glob(where, recursive=True))) or where
    try:
        dataset = datasets.dataset(where, format="parquet", partitioning="hive")
        if keys := _typed_keys(dataset.partitioning):
            partitioning = datasets.partitioning(keys, flavor="hive")
            dataset = datasets.dataset(where, format="parquet", partitioning=partitioning)
    except FileNotFoundError:
        raise FileNotFoundError(f"there is no Parquet file or folder {path!r}") from None
    except (TypeError, ValueError) as error:
        raise DataError(f"{path!r} cannot be read as Parquet: {error}") from None
    if not dataset.files:
        raise DataError(f"the folder {path!r} has no files")
    return dataset


def _typed_keys(partitioning: Any) -> Any:
    """Arrow reads all but small integers in folders' names as text. None if that is right."""
    import pyarrow as pa

    if not isinstance(partitioning, pa.dataset.HivePartitioning):
        return None
    fields, kinds = [], (pa.int64(), pa.float64(), pa.date32(), pa.timestamp("ns"), pa.bool_())
    for field, values in zip(partitioning.schema, partitioning.dictionaries, strict=True):
        is_text = values is not None and pa.types.is_string(field.type)
        for kind in kinds if is_text else ():
            with suppress(ValueError):
                field = field.with_type(values.cast(kind).type)
                break
        fields.append(field)
    return None if pa.schema(fields) == partitioning.schema else pa.schema(fields)


def whole_files(dataset: Any) -> list[Any]:
    """None of them, if the dataset is anything but whole Parquet files."""
    if getattr(getattr(dataset, "format", None), "default_extname", None) != "parquet":
        return []
    try:
        return list(dataset.get_fragments())
    except ValueError:  # it has a filter
        return []


def read_files(dataset: Any, files: list[Any], columns: list[str], rows: int) -> Iterator[Any]:
    """A dataset's own scanner reads ahead by hundreds of megabytes."""
    import pyarrow.dataset
    from pyarrow.parquet import ParquetFile

    schema = pyarrow.schema(map(dataset.schema.field, columns))
    for file in files:
        keys = pyarrow.dataset.get_partition_keys(file.partition_expression)
        own = [name for name in columns if name not in keys]
        try:
            with file.open() as handle:
                reader = ParquetFile(handle, buffer_size=_BUFFER_BYTES, pre_buffer=False)
                if absent := set(own) - set(reader.schema_arrow.names):
                    raise ValueError(f"it has no column {min(absent)!r}")
                groups = [group.id for group in file.row_groups]
                for batch in reader.iter_batches(rows, groups, own):
                    yield _with_keys(batch, keys, schema)
        except (ValueError, OSError) as error:
            raise DataError(f"{file.path!r} cannot be read: {error}") from None
    # Arrow would keep what its threads have freed, while the subsets need the room.
    pyarrow.default_memory_pool().release_unused()


def _with_keys(batch: Any, keys: Mapping[str, Any], schema: Any) -> Any:
    """The columns in the order of `schema`, with those that the file's folders name."""
    import pyarrow

    columns = [
        pyarrow.repeat(pyarrow.scalar(keys[field.name], field.type), len(batch))
        if field.name in keys
        else batch.column(field.name)
        for field in schema
    ]
    return pyarrow.table(columns, names=schema.names)
