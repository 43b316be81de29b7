"""Brings results to the driver in jobs that each stay under spark.driver.maxResultSize."""

import pickle
import re
from collections.abc import Generator, Iterable
from functools import partial
from math import inf
from typing import TypeVar

from pyspark import RDD, StorageLevel

T = TypeVar("T")


def fetched(results: "RDD[T]") -> Generator[T, None, None]:
    """In order. The first job brings those that are small, and the sizes of the others."""
    context = results.context
    # Half is left for what Spark sends with them.
    room = _bytes(context.getConf().get("spark.driver.maxResultSize") or "1g") / 2 or inf
    share = room / max(1, results.getNumPartitions())
    stored = results.glom().map(pickle.dumps).persist(StorageLevel.MEMORY_AND_DISK)
    try:
        small = stored.map(lambda part: part if len(part) <= share else len(part)).collect()
        for index, part in enumerate(small):
            if isinstance(part, int):
                pieces = (slice(at, at + int(room)) for at in range(0, part, int(room)))
                jobs = (context.runJob(stored, partial(_cut, piece), [index]) for piece in pieces)
                part = b"".join(piece for (piece,) in jobs)
            yield from pickle.loads(part)
    finally:
        stored.unpersist()


def _cut(piece: slice, parts: Iterable[bytes]) -> list[bytes]:
    return [part[piece] for part in parts]


def _bytes(size: str) -> int:
    digits, unit = re.findall(r"(\d+)\s*([kmgtp]?)", size.lower())[0]
    return int(digits) << 10 * " kmgtp".index(unit or " ")
