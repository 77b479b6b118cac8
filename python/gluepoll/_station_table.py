"""A table of stations from pandas, polars or pyarrow, as the CSV file that the library reads."""

from __future__ import annotations

import csv
import io
import json
import re
from numbers import Integral
from typing import Any, NamedTuple

from . import _arrow, _native
from ._lists import entries_of
from ._numbers import blaming, check_bare
from ._values import plain_entry
from .errors import ModelError, warn

NAME_KEYS: tuple[str, ...] = ("name", "station")
NAMELESS_LEVEL: re.Pattern[str] = re.compile(r"__index_level_\d+__")
"""The heading that pyarrow gives to a level of a pandas index."""


class Column(NamedTuple):
    """A column or a level of an index, with `None` for a missing cell."""

    heading: str
    cells: list[Any]

    @property
    def key(self) -> str:
        """The heading as the library compares it."""
        return self.heading.lstrip("# \ufeff").strip().lower()

    @property
    def has_text(self) -> bool:
        return any(isinstance(cell, str) for cell in self.cells)

    @property
    def is_parameter(self) -> bool:
        return self.key not in NAME_KEYS and _native.is_heading(self.key)

    @property
    def labels(self) -> list[str]:
        """The cells as names."""
        return [_label(cell) for cell in self.cells]


def _whole(cell: Any) -> Any:
    """A missing value turns a column of whole numbers into floats."""
    is_whole: bool = isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15
    return int(cell) if is_whole else cell


def _label(cell: Any) -> str:
    if cell is None:
        return ""
    return cell if isinstance(cell, str) else str(_whole(cell))


def _pandas_column(heading: Any, values: Any) -> Column:
    heading = "" if heading is None else str(heading)
    if _arrow.is_column(values):
        return Column(heading, _arrow.cells_of(values))
    with blaming(f"`{heading}`"):
        check_bare(values)
    cells = zip(entries_of(values), values.notna(), strict=True)
    return Column(heading, [cell if is_given else None for cell, is_given in cells])


def _columns_and_levels(table: Any) -> tuple[list[Column], list[Column]]:
    """The columns of `table`, and the levels of its index."""
    if _arrow.is_table(table):
        both: list[Column] = [Column(heading, _arrow.cells_of(own)) for heading, own in _arrow.columns_of(table)]
        columns: list[Column] = [own for own in both if not NAMELESS_LEVEL.fullmatch(own.heading)]
        return columns, [Column("", own.cells) for own in both if NAMELESS_LEVEL.fullmatch(own.heading)]
    if not hasattr(getattr(table, "index", None), "nlevels"):
        kind: str = f"{type(table).__module__.partition('.')[0]}.{type(table).__name__}"
        raise ModelError(f"{kind} is not read as a table of stations; convert it to one of pandas, polars or pyarrow")
    levels = (table.index.get_level_values(place) for place in range(table.index.nlevels))
    return [_pandas_column(*entry) for entry in table.items()], [_pandas_column(own.name, own) for own in levels]


def _only_numbers_rows(column: Column) -> bool:
    """Whether it is a nameless level of whole numbers, or a `station` that counts from 1."""
    if column.key == "station":
        return column.labels == [str(number) for number in range(1, len(column.cells) + 1)]
    return not column.heading and all(isinstance(_whole(cell), Integral | None) for cell in column.cells)


def _has_names(column: Column) -> bool:
    return column.key in NAME_KEYS and not _only_numbers_rows(column)


def _warn_unread(levels: list[Column], reason: str) -> None:
    for level in levels:
        if not _only_numbers_rows(level):
            which: str = f"the index {level.heading!r}" if level.heading else f"the index with {level.labels[0]!r}"
            warn([f"{which} is no key of a station and {reason}, so it is not read"])


def _names_in(levels: list[Column]) -> list[Column]:
    """The column of names that these levels of an index give, if any."""
    candidates: list[Column] = [level for level in levels if level.has_text or _has_names(level)]
    if not candidates:
        _warn_unread(levels, "holds no names")
        return []
    chosen: Column = max(candidates, key=lambda level: (level.key == "name", level.key == "station"))
    given: list[str] = [label for label in chosen.labels if label]
    if len(set(given)) < len(given):
        rows = zip(*(level.labels for level in levels), strict=True)
        return [Column("name", ["/".join(filter(None, row)) for row in rows])]
    _warn_unread([level for level in levels if level is not chosen], "another level has the names")
    return [Column("name", chosen.cells)]


def _from_index(levels: list[Column], columns: list[Column]) -> list[Column]:
    """Each level that is called as a key is a column. Without a column of names, the other levels have them."""

    def is_copy(level: Column) -> bool:
        return any(own.heading == level.heading and own.labels == level.labels for own in columns)

    parameters: list[Column] = [level for level in levels if level.is_parameter and not is_copy(level)]
    others: list[Column] = [level for level in levels if not level.is_parameter]
    if not any(_has_names(column) for column in columns):
        return parameters + _names_in([level for level in others if level.has_text or not is_copy(level)])
    _warn_unread([level for level in others if level.heading and not is_copy(level)], "a column has the names")
    return parameters


def _written(column: Column, cell: Any, times: list[_native.Time]) -> str:
    is_value: bool = column.is_parameter and cell is not None
    value: Any = plain_entry(column.key, _whole(cell), times) if is_value else _label(cell)
    if not isinstance(value, str):
        return json.dumps(value)
    # The reader takes one pair of quotes off.
    return f'"{value}"' if value.startswith('"') else value


def is_table(value: Any) -> bool:
    """Whether `value` is a table of any library."""
    return _arrow.is_table(value) or hasattr(value, "columns")


def to_csv(table: Any, times: list[_native.Time]) -> str:
    """A table of stations as a file. Its `Time`s are added to `times`."""
    columns, levels = _columns_and_levels(table)
    columns += _from_index(levels, columns)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.heading for column in columns)
    for number, row in enumerate(zip(*(column.cells for column in columns), strict=True), 1):
        with blaming(f"station {number}"):
            writer.writerow([_written(column, cell, times) for column, cell in zip(columns, row, strict=True)])
    return text.getvalue()
