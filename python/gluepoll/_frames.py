"""Results as DataFrames."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ._values import number

if TYPE_CHECKING:
    import pandas

TEXT_COLUMNS: frozenset[str] = frozenset({"name", "formula", "detail"})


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
