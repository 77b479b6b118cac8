"""DataFrames, in and out."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from . import _native
from ._values import listed, number, plain_entry
from .errors import warn

if TYPE_CHECKING:
    import pandas

NAME_KEYS: frozenset[str] = frozenset({"name", "station"})
TEXT_COLUMNS: frozenset[str] = frozenset({"name", "formula", "detail"})


def _written(key: Any, cell: Any, times: list[_native.Time]) -> str:
    # A missing value turns a column of whole numbers into floats.
    is_whole: bool = isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15
    value: Any = plain_entry(key, int(cell) if is_whole else cell, times)
    if not isinstance(value, str):
        return json.dumps(value)
    # The reader takes one pair of quotes off.
    return f'"{value}"' if value.startswith('"') else value


def _index_columns(table: pandas.DataFrame) -> list[tuple[str, Any]]:
    """Each level of the index that is called as a key is a column. Without a column of names, one of text has them."""
    headings: set[str] = {str(key).lower() for key in table.columns}
    levels = [table.index.get_level_values(place) for place in range(table.index.nlevels)]
    columns: list[tuple[str, Any]] = []
    labels: list[Any] = []
    for level in levels:
        heading: str = "" if level.name is None else str(level.name)
        is_copy: bool = heading in table.columns and level.equals(table.set_index(heading).index)
        if heading.lower() in NAME_KEYS:
            labels.insert(0, level)
        elif _native.is_heading(heading):
            columns += [] if is_copy else [(heading, level)]
        elif getattr(level, "categories", level).inferred_type == "string":
            labels.append(level)
        elif heading and not is_copy:
            warn([f"the index {heading!r} is no key of a station and holds no names, so it is not read"])
    if labels and NAME_KEYS.isdisjoint(headings):
        columns.append(("name", labels[0]))
    return columns


def to_csv(table: pandas.DataFrame, times: list[_native.Time]) -> str:
    """A table of stations as a file. Its `Time`s are added to `times`."""

    def column(key: Any, own: Any) -> list[Any]:
        cells = zip(listed(own), own.notna(), strict=True)
        return [key, *(_written(key, cell, times) if is_given else "" for cell, is_given in cells)]

    columns = (column(key, own) for key, own in [*table.items(), *_index_columns(table)])
    text = io.StringIO()
    csv.writer(text).writerows(zip(*columns, strict=True))
    return text.getvalue()


def with_errors(table: pandas.DataFrame, errors: Iterable[Any]) -> pandas.DataFrame:
    """`table` with a column `error` of text or `None`. Left to itself, pandas would choose between `None` and NaN."""
    import pandas

    reasons: list[str | None] = [reason if isinstance(reason, str) else None for reason in errors]
    return table.assign(error=pandas.Series(reasons, index=table.index, dtype=object))


def to_frame(columns: dict[str, list[Any]], is_exact: bool) -> pandas.DataFrame:
    """The columns of a report. A cell is a float, the digits of a longer number in a list, or text."""
    import pandas

    def read(cell: Any, is_text: bool) -> Any:
        if isinstance(cell, list):
            return number(cell[0], is_exact)
        if is_text or not isinstance(cell, str):
            return cell
        return int(cell) if cell.isdecimal() else {"": None, "true": True, "false": False}.get(cell, cell)

    return pandas.DataFrame({key: [read(cell, key in TEXT_COLUMNS) for cell in own] for key, own in columns.items()})
