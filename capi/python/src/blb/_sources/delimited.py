"""CSV and other delimited files. pyarrow cuts them into fields, and the whole of a column decides
its type."""

import csv
import glob
import io
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import partial, reduce
from typing import Any, NamedTuple

from .._data.frames import require_distinct
from .._ffi.optional import need
from .._ffi.warnings import warn
from ..errors import DataError
from .fields import as_text, parser_for
from .spill import Spool

_TEXT_FILE = re.compile(r"\.(csv|tsv|txt)(\.(gz|bz2|zst))?$", re.IGNORECASE)
_HEAD_BYTES, _BLOCK_BYTES = 2**16, 2**23


def text_files(path: str) -> list[str]:
    """Those of a path, a pattern or a folder, unless it has other files too."""
    path = os.path.expanduser(path)
    if os.path.isdir(path):
        found = glob.glob(os.path.join(glob.escape(path), "[!_]*"))
    else:
        found = [path] if os.path.exists(path) else glob.glob(path, recursive=True) or [path]
    return sorted(found) if all(map(_TEXT_FILE.search, found)) else []


class _Header(NamedTuple):
    separator: str
    lines: int  # up to its end
    names: list[str]


class Delimited:
    def __init__(self, paths: list[str]) -> None:
        need("pyarrow.csv", "reading CSV files")
        self._headers = {path: _header_of(path) for path in paths}
        # A column without a name holds row numbers, or nothing.
        self.columns = list(filter(None, self._headers[paths[0]].names))

    def read(self, columns: list[str], _rows: int) -> Iterator[dict[str, Any]]:
        with closing(Spool()) as spool:
            for path, header in self._headers.items():
                if absent := set(columns).difference(header.names):
                    raise DataError(f"{path!r} has no column {min(absent)!r}")
                at = [header.names.index(name) for name in columns]
                spool.extend(fields[j] for fields in _batches(path, header) for j in at)
            if columns and not len(spool):
                raise DataError(f"{path!r} has column names, but no rows")
            separator, width = header.separator, len(columns)

            def batches_of(j: int) -> Iterator[Any]:
                return map(spool.__getitem__, range(j, len(spool), width))

            parsers = [
                parser_for(name, partial(batches_of, j), separator)
                for j, name in enumerate(columns)
            ]
            for first in range(0, len(spool), width):
                yield {name: parsers[j](spool[first + j]) for j, name in enumerate(columns)}


def _header_of(path: str) -> _Header:
    import pyarrow

    try:
        with io.TextIOWrapper(pyarrow.input_stream(path), "utf-8-sig") as file:
            lines = file.readlines(_HEAD_BYTES)
    except FileNotFoundError:
        raise FileNotFoundError(f"there is no file {path!r}") from None
    except (OSError, UnicodeDecodeError) as error:
        raise DataError(f"{path!r} cannot be read as text in UTF-8: {error}") from None
    # A comma may be a decimal mark, so it loses a tie.
    shapes = {separator: _shape(lines, separator) for separator in ";\t|,"}
    separator = max(shapes, key=lambda own: (shapes[own][0] > 1) * shapes[own][1])
    width = shapes[separator][0]
    reader = csv.reader(lines, delimiter=separator)
    for fields in reader:
        names = [field.strip() for field in fields]
        is_title = width > 1 and not any(names[1:])
        if len(names) == width and any(names) and not is_title:
            break
    else:
        raise DataError(f"{path!r} has no row of column names")
    if numerals := [name for name in names if re.fullmatch(r"-?\d*[.,]\d+", name)]:
        raise DataError(
            f"in {path!r}, line {reader.line_num} has the number {numerals[0]}; it must name each "
            f"of the {width} columns"
        )
    require_distinct(list(filter(None, names)))
    return _Header(separator, reader.line_num, names)


def _shape(lines: list[str], separator: str) -> tuple[int, int]:
    """The commonest number of fields, and the rows that have it."""
    widths = Counter(len(fields) for fields in csv.reader(lines, delimiter=separator) if fields)
    return max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))


def _batches(path: str, header: _Header) -> Iterator[list[Any]]:
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv as arrow_csv

    names, last = [str(j) for j in range(len(header.names))], list[Any]()
    options = (
        arrow_csv.ReadOptions(
            use_threads=False, block_size=_BLOCK_BYTES, skip_rows=header.lines, column_names=names
        ),
        arrow_csv.ParseOptions(
            delimiter=header.separator,
            newlines_in_values=True,
            invalid_row_handler=lambda row: (
                "error" if row.text.strip(f" \t{header.separator}") else "skip"
            ),
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    try:
        with arrow_csv.open_csv(path, *options) as reader:
            for batch in reader:
                fields = [pc.utf8_trim_whitespace(column) for column in batch]
                filled = reduce(pc.or_, (pc.not_equal(column, "") for column in fields))
                if filled.true_count:
                    last = [as_text(column.filter(filled)) for column in fields]
                    yield last
    except (OSError, pa.ArrowInvalid) as error:
        raise DataError(f"{path!r} cannot be read: {error}") from None
    if any(re.fullmatch(r"(?i)(grand )?(totals?|sum):?", str(column[-1])) for column in last):
        warn(f"the last row of {path!r} looks like totals, and is read as data; delete it if so")
