"""DataFrames, in and out."""

from __future__ import annotations

import csv
import io
import json
from typing import TYPE_CHECKING, Any

from ._values import listed, number, plain

if TYPE_CHECKING:
    import pandas

NAME_KEYS: frozenset[str] = frozenset({"name", "station"})
TEXT_COLUMNS: frozenset[str] = frozenset({"name", "formula", "detail"})


def _written(cell: Any) -> str:
    # A missing value turns a column of whole numbers into floats.
    value: Any = plain(int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell)
    if not isinstance(value, str):
        return json.dumps(value)
    # The reader takes one pair of quotes off.
    return f'"{value}"' if value.startswith('"') else value


def to_csv(table: pandas.DataFrame) -> str:
    """A table of stations as a file. Without a column of names, an index of text or one called `name` has them."""
    columns: list[tuple[Any, Any]] = list(table.items())
    is_labelled: bool = str(table.index.name).lower() in NAME_KEYS or table.index.inferred_type == "string"
    if is_labelled and NAME_KEYS.isdisjoint(str(key).lower() for key in table.columns):
        columns.append(("name", table.index))
    cells = (
        [key, *(_written(cell) if is_given else "" for cell, is_given in zip(listed(own), own.notna(), strict=True))]
        for key, own in columns
    )
    text = io.StringIO()
    csv.writer(text).writerows(zip(*cells, strict=True))
    return text.getvalue()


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
