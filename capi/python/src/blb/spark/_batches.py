"""Turns a DataFrame into an RDD of chunks: dicts of columns, by way of Arrow."""

import pickle
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pyarrow
from pyspark import RDD
from pyspark.sql import DataFrame, functions, types

from .._data.columns import Coded, encode, recode
from .._data.reading import read_column
from ..errors import BlbError, DataError

T = TypeVar("T")

_BINARY = "UTF8_BINARY"
_SCALARS = (
    types.NumericType,
    types.BooleanType,
    types.StringType,
    types.DateType,
    types.TimestampType,
    types.TimestampNTZType,
    types.DayTimeIntervalType,
)


def _indexed_categories(frame: DataFrame) -> dict[str, list[str]]:
    """The columns that StringIndexer has numbered, with their categories."""
    notes = {field.name: field.metadata.get("ml_attr", {}) for field in frame.schema.fields}
    return {
        name: note["vals"]
        for name, note in notes.items()
        # Two categories mean the same as 0 and 1.
        if note.get("type") == "nominal" and not note.get("ord") and len(note.get("vals", ())) > 2
    }


def vector_entries(frame: DataFrame) -> dict[str, list[str]]:
    """The names that VectorAssembler has noted for the entries of a vector."""
    found = {}
    for field in frame.schema.fields:
        note = field.metadata.get("ml_attr", {})
        entries = [entry for group in note.get("attrs", {}).values() for entry in group]
        names = {entry["idx"]: entry["name"] for entry in entries if "name" in entry}
        if len(set(names.values())) == note.get("num_attrs"):
            found[field.name] = [names[index] for index in sorted(names)]
    return found


def pack(frame: DataFrame, columns: Sequence[str], numeric: Collection[str] | None) -> "RDD[bytes]":
    """Later passes then cost an unpickling, not the JVM's conversion of every row.

    For a model, `numeric` names the indexed categories that are not factors. For a statistic it is
    None: none is a factor, and vectors are dense.
    """
    indexed = _indexed_categories(frame)
    factors = {} if numeric is None else {name: indexed[name] for name in indexed.keys() - numeric}
    # Spark would parse the dots and backticks in the columns' own names.
    renamed = frame.toDF(*(f"c{position}" for position in range(len(frame.columns))))
    chosen = renamed.select(*(_convertible(frame, frame.columns.index(name)) for name in columns))
    _check_collations(chosen, columns)
    convert = partial(_convert, factors, numeric is None)
    packed = chosen.mapInArrow(partial(_pack_batches, columns, convert), "chunk binary")
    return packed.rdd.map(lambda row: bytes(row[0]))


def _check_collations(frame: DataFrame, names: Sequence[str]) -> None:
    """Outside Spark, text is equal only if its bytes are."""
    for name, field in zip(names, frame.schema.fields, strict=True):
        if (collation := getattr(field.dataType, "collation", _BINARY)) == _BINARY:
            continue
        spellings = functions.count_distinct(functions.collate(field.name, _BINARY))
        ((theirs, ours),) = frame.agg(functions.count_distinct(field.name), spellings).collect()
        if theirs != ours:
            raise DataError(
                f"{name!r} has {theirs:,} values under its collation {collation}, but {ours:,} "
                "spellings, which blb would keep apart. Give each value one spelling, as lower() "
                f"may, or keep them apart with collate(column, {_BINARY!r})"
            )


def _convertible(frame: DataFrame, position: int) -> Any:
    field, column = frame.schema.fields[position], functions.col(f"c{position}")
    kind = field.dataType
    if type(kind).__name__ == "VectorUDT":
        return functions.unwrap_udt(column).alias(f"c{position}")
    is_matrix = isinstance(kind, types.ArrayType) and isinstance(
        kind.elementType, types.NumericType
    )
    if not is_matrix and not isinstance(kind, _SCALARS):
        raise DataError(
            f"{field.name!r} is of type {kind.simpleString()}; columns must be numbers, booleans, "
            "strings, times, vectors or arrays of numbers"
        )
    return column


def attempt(work: Callable[[], T]) -> T | BlbError:
    """Our errors would recur on a retry, so they travel to the driver and keep their class."""
    try:
        return work()
    except BlbError as error:
        return error


def checked(outcome: T | BlbError) -> T:
    if isinstance(outcome, BlbError):
        raise outcome
    return outcome


def packed(make: Callable[[], Any]) -> bytes:
    """An error is raised where it is unpacked."""
    return pickle.dumps(attempt(make), pickle.HIGHEST_PROTOCOL)


def unpack(chunk: bytes) -> Any:
    return checked(pickle.loads(chunk))


def _pack_batches(
    names: Sequence[str], convert: Callable[[str, Any], Any], batches: Iterable[Any]
) -> Iterator[Any]:
    def chunk_of(batch: Any) -> dict[str, Any]:
        return {
            name: convert(name, column) for name, column in zip(names, batch.columns, strict=True)
        }

    for batch in filter(len, batches):
        chunk = pyarrow.array([packed(partial(chunk_of, batch))], pyarrow.binary())
        yield pyarrow.record_batch([chunk], ["chunk"])


def _convert(factors: dict[str, list[str]], dense: bool, name: str, array: Any) -> Any:
    if pyarrow.types.is_struct(array.type):
        matrix = _from_vectors(name, array)
        return matrix.toarray() if dense else read_column(name, matrix)
    column: Any = read_column(name, array)
    if name not in factors:
        return column
    indexes = encode(name, column)
    if stray := set(indexes.levels) - set(range(len(factors[name]))):
        raise DataError(f"{name!r} has the value {min(stray)!r}, which is not one of its levels")
    return Coded(recode(indexes, range(len(factors[name]))), factors[name], declared=True)


def _from_vectors(name: str, vectors: Any) -> Any:
    """Spark's are each dense, or have a size and indices. A missing one becomes a NaN."""
    import scipy.sparse

    _, size, indices, values = vectors.flatten()
    counts = values.value_lengths().fill_null(0).to_numpy()
    is_sparse, missing = (np.asarray(flags) for flags in (size.is_valid(), vectors.is_null()))
    sizes = np.unique(np.where(is_sparse, size.fill_null(0).to_numpy(), counts)[~missing])
    if len(sizes) > 1:
        raise DataError(f"{name!r} has vectors of {sizes[0]} and of {sizes[-1]} numbers")
    starts = np.concatenate([[0], np.cumsum(counts)])
    at = np.arange(starts[-1]) - np.repeat(starts[:-1], counts)
    at[np.repeat(is_sparse, counts)] = indices.flatten().to_numpy()
    shape = len(vectors), sizes.max(initial=1)
    matrix = scipy.sparse.csr_array((values.flatten().to_numpy(), at, starts), shape)
    gaps = np.flatnonzero(missing)
    return matrix + scipy.sparse.csr_array((np.full(len(gaps), np.nan), (gaps, 0 * gaps)), shape)
