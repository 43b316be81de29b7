"""From a path to a dataset: its files, and the columns that their folders name."""

import glob
import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from .._ffi.optional import need
from ..errors import DataError

# A table's folder keeps files that are no longer part of it, and only its log tells which.
_LOGS = {
    "_delta_log": ("a Delta Lake table", "deltalake.DeltaTable(path).to_pyarrow_dataset()"),
    "metadata/*.metadata.json": ("an Iceberg table", "pyiceberg's scan().to_arrow_batch_reader()"),
    ".hoodie": ("a Hudi table", "Spark's DataFrame of it to blb.spark"),
    "_spark_metadata": ("the output of a Spark stream", "Spark's DataFrame of it to blb.spark"),
}
_MISSING_KEY = "__HIVE_DEFAULT_PARTITION__"


def open_dataset(path: str) -> Any:
    datasets = need("pyarrow.dataset", "reading Parquet")
    import pyarrow as pa

    where: Any = os.path.expanduser(path)
    root, is_file = where if os.path.isdir(where) else None, os.path.isfile(where)
    if not os.path.exists(where):
        where = sorted(filter(os.path.isfile, glob.glob(where, recursive=True))) or where
    try:
        # With a schema, no file is opened.
        listed = datasets.dataset(where, pa.schema([]), "parquet")
        folders = {Path(file).parent for file in listed.files}
        if not is_file:
            _refuse_tables([*folders, *filter(None, [root])])
        if not folders:
            raise DataError(f"the folder {path!r} has no files")
        own = next(listed.get_fragments()).physical_schema
        keys = _keys_in(
            Path(os.path.relpath(folder, root)) if root else folder for folder in folders
        )
        fields = [
            (k, _key_type(k, values, own)) for k, values in keys.items() if k not in own.names
        ]
        partitioning = datasets.partitioning(pa.schema(fields), flavor="hive")
        return datasets.dataset(where, format="parquet", partitioning=partitioning)
    except FileNotFoundError:
        raise FileNotFoundError(f"there is no Parquet file or folder {path!r}") from None
    except (TypeError, pa.ArrowInvalid) as error:
        raise DataError(f"{path!r} cannot be read as Parquet: {error}") from None


def _refuse_tables(folders: Iterable[Any]) -> None:
    resolved = [Path(folder).resolve() for folder in folders]
    for folder in sorted({above for own in resolved for above in (own, *own.parents)}):
        for log, (kind, opened) in _LOGS.items():
            if glob.glob(log, root_dir=folder):
                raise DataError(
                    f"{str(folder)!r} is {kind}, whose folder also holds rows that its log has "
                    f"removed; give {opened}"
                )


def _keys_in(folders: Iterable[Path]) -> dict[str, set[str]]:
    keys = defaultdict[str, set[str]](set)
    for folder in sorted(folders):
        for key, equals, value in (part.partition("=") for part in folder.parts):
            if equals:
                keys[unquote(key)] |= {unquote(value)} - {_MISSING_KEY}
    return keys


def pandas_notes(schema: Any) -> dict[str, dict[str, Any]]:
    """What pandas wrote of each column, even of those that then went into the folders' names."""
    return {note["field_name"]: note for note in (schema.pandas_metadata or {}).get("columns", ())}


def _key_type(name: str, values: set[str], schema: Any) -> Any:
    """Arrow's own guess would read 00501 as 501, and merge 1.1 with 1.10."""
    import pyarrow as pa

    note = pandas_notes(schema).get(name, {})
    written = f"{note.get('pandas_type')} {note.get('numpy_type')}".lower()
    if "unicode" in written or "str" in written:
        return pa.string()
    kinds = [pa.int64(), pa.uint64(), pa.float64(), pa.date32()]
    kinds += [pa.timestamp(unit, zone) for unit in ("us", "ns") for zone in (None, _zone(note))]
    if "float" in written or "decimal" in written:
        kinds = [pa.float64()]
    for kind in (*kinds, pa.bool_()):
        with suppress(ValueError):
            read = pa.array(list(values), pa.string()).cast(kind).to_pylist()
            is_number = not pa.types.is_temporal(kind)
            exact = len(kinds) == 1 or not is_number or all(map(_spells, values, read))
            if exact and len(set(read)) == len(values):
                return kind
    return pa.string()


def _zone(note: dict[str, Any]) -> str:
    return str((note.get("metadata") or {}).get("timezone") or "UTC")


def _spells(text: str, value: float) -> bool:
    """Whether the value would be written so."""
    if isinstance(value, bool):
        return text.lower() == str(value).lower()
    is_exact = isinstance(value, int) or abs(value) < 2**53
    return is_exact and text in (repr(value), repr(value).removesuffix(".0"))
