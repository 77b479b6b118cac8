"""The results of sweeps and batches."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._records import Array, Result, array
from .errors import GluepollError
from .results import Solution

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

SHOWN_LINES: int = 12


class Study(Result):
    """The results for many models, of which only the first are shown."""

    def __repr__(self) -> str:
        lines: list[str] = super().__repr__().splitlines()
        rest: str = f"… {len(lines) - SHOWN_LINES} more lines"
        return "\n".join(lines if len(lines) <= 2 * SHOWN_LINES else [*lines[:SHOWN_LINES], rest])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


class Lines(Study):
    """Results that the command prints as JSON Lines."""

    def to_dict(self) -> list[Any]:
        """The command's JSON, one item for each of its lines."""
        return [json.loads(line) for line in self._source.text("json").split("\n") if line]


class Columns(Study):
    """Rows of metrics. `rows["mean_wait_1"]` is a column, as an array; the column `error` says why a cell is empty.

    Iterating gives each row as a dictionary.
    """

    def _arrays(self, keys: Sequence[str]) -> dict[str, Array]:
        import numpy

        columns = {
            key: array([row.get(key) for row in self._data], self._is_exact and key != "relative_error") for key in keys
        }
        return {**columns, "error": numpy.array([row.get("error") for row in self._data], dtype=object)}

    @cached_property
    def _columns(self) -> dict[str, Array]:
        return self._arrays([key for key in self._data[0] if key != "error"])

    def keys(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    def __getitem__(self, column: str) -> Array:
        return self._columns[column]

    def __contains__(self, column: object) -> bool:
        return column in self._columns

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self._columns, row, strict=True)) for row in zip(*self._columns.values(), strict=True))

    def __len__(self) -> int:
        return len(self["error"])

    def to_pandas(self) -> pandas.DataFrame:
        """The rows as a DataFrame."""
        import pandas

        return pandas.DataFrame(self._columns)


class SweepRows(Columns):
    """The results of `sweep`: the varied values, the metrics, each point's `relative_error`, and `error`."""

    def __init__(
        self,
        native: tuple[_native.Outcome, list[tuple[str, bytes]], list[tuple[int, str]]],
        axes: int,
        names: list[str],
        is_exact: bool,
    ) -> None:
        import numpy

        source, floats, failures = native
        super().__init__(source, is_exact)
        self._axes, self._names = axes, names
        if floats:
            columns: dict[str, Array] = {name: numpy.frombuffer(values).copy() for name, values in floats}
            columns["error"] = numpy.full(len(columns["relative_error"]), None, dtype=object)
            for row, reason in failures:
                columns["error"][row] = reason
            self._columns = columns

    def plot(self, *, log_y: bool = False) -> Figure:
        """Draws a panel of curves for each metric, or for a fine grid of two parameters a heat map for each column."""
        from . import _plots

        keys: list[str] = self.keys()
        metrics: dict[str, dict[str, Array]] = {}
        for key in keys[self._axes : -2]:
            metric: str = re.sub(r"(_\d+)+$", "", key)
            stations = [self._names[int(number) - 1] for number in key[len(metric) :].split("_")[1:]]
            metrics.setdefault(metric, {})[" and ".join(stations) or metric] = self[key]
        return _plots.sweep({key: self[key] for key in keys[: self._axes]}, metrics, log_y)


class BatchRows(Columns, Lines):
    """The results of `batch` with metrics: for each model its `line`, from 1, then the metrics and `error`."""

    def __init__(self, source: _native.Outcome, metrics: list[str], is_exact: bool) -> None:
        super().__init__(source, is_exact)
        self._metrics = metrics

    @cached_property
    def _columns(self) -> dict[str, Array]:
        import numpy

        return {"line": numpy.arange(1, len(self._data) + 1), **self._arrays(self._metrics)}


class Solutions(Lines):
    """The results of `batch` without metrics: for each model in turn its `Solution`, or else its exception."""

    def __init__(
        self, source: _native.Outcome, each: Sequence[_native.Outcome | GluepollError], is_exact: bool
    ) -> None:
        super().__init__(source, is_exact)
        self._each = [own if isinstance(own, GluepollError) else Solution(own, is_exact) for own in each]

    def __getitem__(self, index: int) -> Solution | GluepollError:
        return self._each[index]

    def __iter__(self) -> Iterator[Solution | GluepollError]:
        return iter(self._each)

    def __len__(self) -> int:
        return len(self._each)

    def to_pandas(self) -> pandas.DataFrame:
        """The rows of each solution, after its `line`. A model that failed has one row, with its `error`."""
        import pandas

        parts: dict[int, pandas.DataFrame] = {
            line: own.to_pandas().assign(error=None)
            if isinstance(own, Solution)
            else pandas.DataFrame({"error": [str(own)]})
            for line, own in enumerate(self._each, 1)
        }
        if not parts:
            return pandas.DataFrame(columns=["line", "error"])
        return pandas.concat(parts, names=["line", None]).reset_index("line").reset_index(drop=True)
