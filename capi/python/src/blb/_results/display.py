"""Lays a result out as text, or for a notebook as HTML."""

import html
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._ffi.arguments import Floats


@dataclass(frozen=True, repr=False)
class Summary:
    """A result's table. Print it, or let a notebook show it."""

    _title: str
    _names: Sequence[str]
    _columns: Mapping[str, Floats]
    _notes: Sequence[str]
    _most_rows: int | None = None
    _tables: Sequence["Summary"] = ()

    def __repr__(self) -> str:
        head, *rows = self._cells()
        margin = max(len(row[0]) for row in rows)
        lines = [
            f"{name:{margin}}" + "".join(f"{c:>13}" for c in cells)
            for name, *cells in (head, *rows)
        ]
        title = [self._title, ""] if self._title else []
        notes = (textwrap.fill(note, 100) for note in self._notes)
        return "\n".join([*title, *lines, *self._left_out(), "", *map(repr, self._tables), *notes])

    def _repr_html_(self) -> str:
        head, *rows = ([html.escape(cell) for cell in row] for row in self._cells())
        lines = ["<tr>" + "".join(f"<th>{title}</th>" for title in head) + "</tr>"]
        for name, *cells in rows:
            lines.append(f"<tr><th>{name}</th>" + "".join(f"<td>{c}</td>" for c in cells) + "</tr>")
        title = f"<p><b>{html.escape(self._title)}</b></p>" if self._title else ""
        notes = "<br/>".join(map(html.escape, [*self._left_out(), *self._notes]))
        tables = "".join(table._repr_html_() for table in self._tables)
        # The classes keep a notebook from reading names with dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{title}<table><thead>{lines[0]}</thead>'
            f"<tbody>{''.join(lines[1:])}</tbody></table>{tables}<p>{notes}</p></div>"
        )

    def _cells(self) -> list[list[str]]:
        rows = [
            [name, *(f"{values[row]:.5g}" for values in self._columns.values())]
            for row, name in enumerate(self._names[: self._most_rows])
        ]
        return [["", *self._columns], *rows]

    def _left_out(self) -> list[str]:
        more = len(self._names) - len(self._names[: self._most_rows])
        return [f"... and {more:,} more"] if more else []


def describe_run(used: Mapping[str, Any]) -> str:
    units = "rows" if used["n"] == used["rows"] else f"clusters ({used['rows']:,} rows)"
    sizes = {
        "parts": "{count:,} replicates from parts of about {b:,}",
        "halves": "{count:,} random halves",
    }.get(used["method"], "b = {b:,}, s = {s}, r = {r}; {method}, {sampling} sampling")
    sizes = sizes.format(**used, count=used["s"] * used["r"])
    return f"n = {used['n']:,} {units}, {sizes}; seed {used['seed']}"
