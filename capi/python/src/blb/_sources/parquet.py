"""Parquet files and folders, a batch at a time."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from .._data.dictionaries import Unordered, is_dictionary, marked
from ..errors import DataError
from .parquet_paths import pandas_notes

# Without a buffer, Arrow holds a whole row group of each column.
_BUFFER_BYTES = 2**16


def whole_files(dataset: Any) -> list[Any]:
    """None of them, if the dataset is anything but whole Parquet files that are read as usual."""
    if getattr(getattr(dataset, "format", None), "default_extname", None) != "parquet":
        return []
    options = dataset.format.default_fragment_scan_options
    with suppress(NotImplementedError):
        if options.parquet_decryption_config or getattr(options, "decryption_properties", None):
            return []
    try:
        return list(dataset.get_fragments()) if options.equals(type(options)()) else []
    except ValueError:  # it has a filter
        return []


def lost_orders(dataset: Any) -> set[str]:
    """The ordered categories of pandas whose order the files do not hold."""
    notes, fields = pandas_notes(dataset.schema), dataset.schema
    ordered = {name for name, note in notes.items() if (note.get("metadata") or {}).get("ordered")}
    return {field.name for field in fields if field.name in ordered and not is_dictionary(field)}


def read_files(
    dataset: Any, files: list[Any], is_users: bool, columns: list[str], rows: int
) -> Iterator[Any]:
    """A dataset's own scanner reads ahead by hundreds of megabytes.

    The schema of the user's dataset binds its files. That of a path is only its first file's.
    """
    import pyarrow.dataset
    from pyarrow.parquet import ParquetFile

    options, fields = dataset.format.read_options, list(map(dataset.schema.field, columns))
    # They are out of date for a column that the user's schema has changed.
    stored = files[0].physical_schema
    changed = [
        f.name for f in fields if f.name in stored.names and f.type != stored.field(f.name).type
    ]
    notes = {
        name: note for name, note in pandas_notes(dataset.schema).items() if name not in changed
    }
    for file in files:
        keys = pyarrow.dataset.get_partition_keys(file.partition_expression)
        try:
            with file.open() as handle:
                reader = ParquetFile(
                    handle,
                    buffer_size=_BUFFER_BYTES,
                    pre_buffer=False,
                    read_dictionary=list(options.dictionary_columns),
                    # Nanoseconds wrap around beyond the years 1678 to 2262.
                    coerce_int96_timestamp_unit=options.coerce_int96_timestamp_unit.replace(
                        "ns", "us"
                    ),
                )
                own = [name for name in columns if name in reader.schema_arrow.names]
                if (absent := {*columns} - {*own, *keys}) and not is_users:
                    raise ValueError(f"it has no column {min(absent)!r}")
                groups = [group.id for group in file.row_groups]
                for batch in reader.iter_batches(rows, groups, [n for n in own if n not in keys]):
                    yield {
                        field.name: _part(batch, field, keys, is_users, notes.get(field.name, {}))
                        for field in fields
                    }
        except (ValueError, OSError, NotImplementedError) as error:
            raise DataError(f"{file.path!r} cannot be read: {error}") from None
    # Arrow would keep what its threads have freed, while the subsets need the room.
    pyarrow.default_memory_pool().release_unused()


def _part(
    batch: Any, field: Any, keys: dict[str, Any], is_users: bool, note: dict[str, Any]
) -> Any:
    import pyarrow as pa

    kind = field.type.value_type if is_dictionary(field) else field.type
    if field.name in batch.schema.names:
        column = batch.column(field.name)
    else:
        column = pa.repeat(pa.scalar(keys.get(field.name), kind), len(batch))
    if pa.types.is_timestamp(kind) and pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp(column.type.unit, kind.tz))
    elif is_users and not (is_dictionary(field) and is_dictionary(column)):
        column = column.cast(kind)
    if is_dictionary(column):
        return marked(field, column)
    # Parquet keeps a dictionary only of text, and a folder's name keeps none.
    are_categories = is_dictionary(field) or note.get("pandas_type") == "categorical"
    return Unordered(column) if are_categories else column
