"""Turns a DataFrame into an RDD of chunks: dicts of NumPy columns, by way of Arrow."""

import pickle
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow.compute  # type: ignore[import-untyped, unused-ignore]
from pyspark import RDD
from pyspark.sql import DataFrame, types

from .._columns import Coded, Column, as_codes, missing_values, require_distinct, sort_levels
from ..errors import ArgumentError, DataError

Chunk = dict[str, Column]

_SCALARS = (
    types.NumericType,
    types.BooleanType,
    types.StringType,
    types.DateType,
    types.TimestampType,
    types.TimestampNTZType,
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


def pack(frame: DataFrame, numeric: Collection[str] | None) -> "RDD[bytes]":
    """Later passes then cost an unpickling, not the JVM's conversion of every row.

    Indexed categories are factors, but for the `numeric` ones; None keeps all as numbers.
    """
    if not isinstance(frame, DataFrame):
        raise ArgumentError(f"the data are of type {type(frame).__name__}, not a Spark DataFrame")
    if type(frame).__module__.startswith("pyspark.sql.connect"):
        raise ArgumentError("blb.spark needs RDDs, which a Spark Connect session lacks")
    require_distinct(frame.columns)
    for field in frame.schema.fields:
        kind = field.dataType
        is_matrix = isinstance(kind, types.ArrayType) and isinstance(
            kind.elementType, types.NumericType
        )
        if not is_matrix and not isinstance(kind, _SCALARS):
            raise DataError(
                f"{field.name!r} is of type {kind.simpleString()}; columns must be numbers, "
                "booleans, strings or arrays of numbers (see pyspark.ml.functions.vector_to_array)"
            )
    indexed = _indexed_categories(frame)
    factors = {} if numeric is None else {name: indexed[name] for name in indexed.keys() - numeric}
    # mapInArrow would parse the dots and backticks in the columns' own names.
    renamed = frame.toDF(*(f"c{position}" for position in range(len(frame.columns))))
    packed = renamed.mapInArrow(partial(_pack_batches, frame.columns, factors), "chunk binary")
    return packed.rdd.map(lambda row: bytes(row[0]))


def unpack(packed: bytes) -> Chunk:
    chunk: Chunk | DataError = pickle.loads(packed)
    if isinstance(chunk, DataError):
        raise chunk
    return chunk


def _pack_batches(
    names: list[str], factors: dict[str, list[str]], batches: Iterable[Any]
) -> Iterator[Any]:
    for batch in batches:
        if batch.num_rows == 0:
            continue
        chunk: Chunk | DataError
        try:
            pairs = zip(names, batch.columns, strict=True)
            chunk = {name: _convert(name, column) for name, column in pairs}
            for name, levels in factors.items():
                codes = as_codes(name, chunk[name], range(len(levels)))
                chunk[name] = Coded(codes, levels, declared=True)
        except DataError as error:
            # Raised where it is unpacked, from which it reaches the driver with its class.
            chunk = error
        packed = pyarrow.array([pickle.dumps(chunk, pickle.HIGHEST_PROTOCOL)], pyarrow.binary())
        yield pyarrow.record_batch([packed], ["chunk"])


def _convert(name: str, column: Any) -> Column:
    if column.null_count:
        raise missing_values(name)
    kind, tests = column.type, pyarrow.types
    if tests.is_string(kind) or tests.is_large_string(kind):
        levels = sort_levels(name, column.unique().to_pylist())
        codes = pyarrow.compute.index_in(column, pyarrow.array(levels, kind))
        return Coded(codes.to_numpy(), levels)
    if tests.is_list(kind) or tests.is_large_list(kind):
        lengths = np.unique(column.value_lengths().to_numpy())
        if len(lengths) > 1:
            raise DataError(f"{name!r} has arrays of {lengths[0]} and of {lengths[-1]} numbers")
        return np.reshape(np.asarray(_convert(name, column.flatten())), (len(column), lengths[0]))
    if tests.is_decimal(kind):
        rounded = column.cast(pyarrow.float64()).to_numpy()
        # Databases give identifiers this type, and floats would merge the long ones.
        if kind.scale > 0 or (np.abs(rounded) < 2**53).all():
            return np.asarray(rounded)
    return np.asarray(column.to_numpy(zero_copy_only=False))
