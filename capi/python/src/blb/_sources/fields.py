"""What the fields of a delimited file's column stand for."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ..errors import DataError

Parser = Callable[[Any], Any]

# As in the R package. The second are missing among numbers or dates, but may be labels among text.
_MISSING = ["", "NA", "N/A", "n/a", "#N/A", "NULL", "null", r"\N"]
_PLACEHOLDERS = ". - -- ? na n/a n.a. nan nat none null <na> #div/0! #value! #null! #num! #ref!"
_DATES = "%Y/%m/%d;%d/%m/%Y;%m/%d/%Y;%d.%m.%Y;%d-%m-%Y;%m-%d-%Y;%d %b %Y;%d-%b-%Y;%b %d, %Y"
_FORMATTED = r"^[-+−$€£¥ (]*\d+([.,'\p{Zs}]\d+)*[-$€£¥%\p{Zs})]*$"  # noqa: RUF001
_DATE_LIKE = r"^\d{1,4}[-/. ](\d\d?|\pL{3,9})[-/. ]\d{2,4}\b|^\pL{3,9} \d\d?, \d{4}"


def as_text(fields: Any) -> Any:
    return _without(fields, fields, _MISSING)


def parser_for(name: str, batches: Callable[[], Iterator[Any]], separator: str) -> Parser:
    import pyarrow as pa

    def fitting(parsers: list[Parser]) -> Iterator[Parser]:
        for parser in parsers:
            try:
                for fields in batches():
                    parser(fields)
            except pa.ArrowInvalid:
                continue
            yield parser

    def found(pattern: str, wanted: bool = True) -> str | None:
        return next(filter(None, (_first(fields, pattern, wanted) for fields in batches())), None)

    def refuse(value: str | None, cause: str) -> DataError:
        return DataError(
            f"{name!r} has values such as {value!r}, {cause}; write them plainly, or say how to "
            "read them with polars.scan_csv() and give its result as the data"
        )

    # As numbers, such labels would lose their zeros or their last digits.
    if found(r"^(0\d+|\d{19,})$"):
        return as_text
    numbers: list[Parser] = [partial(_cast, kind) for kind in (pa.int64(), pa.float64())]
    numbers += [_with_decimal_comma] * (separator != ",")
    if parser := next(fitting(numbers), None):
        mark = "," if parser is _with_decimal_comma else r"\." if separator == ";" else None
        grouped = mark and found(rf"^-?[1-9]\d?\d?{mark}\d{{3}}$")
        if grouped and not found(rf"^-?(0|\d{{4,}}){mark}|{mark}(\d\d?|\d{{4,}})$"):
            raise refuse(grouped, "whose mark may be for decimals or for thousands")
        return parser
    kinds = pa.bool_(), pa.date32(), pa.timestamp("us"), pa.timestamp("us", "UTC")
    if parser := next(fitting([partial(_cast, kind) for kind in kinds]), None):
        return parser
    forms = [date + time for date in _DATES.split(";") for time in ("", " %H:%M", " %H:%M:%S")]
    if date := found(_DATE_LIKE):
        dates = list(fitting([partial(_dates, form) for form in forms]))
        if len(dates) == 1:
            return dates[0]
        if dates or not found(_DATE_LIKE, wanted=False):
            raise refuse(date, "in which the day, the month and the year are not clear")
    if (number := found(r"^[^\pL]*[$€£¥%(]|\d[,'\p{Zs}]\d|^−")) and not found(_FORMATTED, False):  # noqa: RUF001
        raise refuse(number, "which are formatted numbers")
    return as_text


def _without(fields: Any, spelt: Any, missing: list[str]) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    absent = pc.is_in(spelt, pa.array(missing))
    return pc.if_else(absent, None, fields) if absent.true_count else fields


def _values(fields: Any) -> Any:
    import pyarrow.compute as pc

    return _without(fields, pc.ascii_lower(fields), _PLACEHOLDERS.split())


def _first(fields: Any, pattern: str, wanted: bool) -> str | None:
    import pyarrow.compute as pc

    fields = fields if wanted else _values(fields)
    at = pc.index(pc.match_substring_regex(fields, pattern), wanted).as_py()
    return None if at < 0 else str(fields[at])


def _cast(kind: Any, fields: Any) -> Any:
    # A failing cast reads every value, and is slow to describe each.
    _values(fields[:100]).cast(kind)
    return _values(fields).cast(kind)


def _with_decimal_comma(fields: Any) -> Any:
    import pyarrow.compute as pc

    swapped = pc.replace_substring(pc.replace_substring(_values(fields), ".", "'"), ",", ".")
    return _cast("float64", swapped)


def _dates(form: str, fields: Any) -> Any:
    import pandas as pd
    import pyarrow as pa

    try:
        return pa.array(pd.to_datetime(_values(fields).to_pandas(), format=form))
    except ValueError as error:
        raise pa.ArrowInvalid(error) from None
