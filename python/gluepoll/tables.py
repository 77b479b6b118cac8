"""The results of sweeps and batches."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native, _plots
from ._records import Array, Result, array
from .errors import GluepollError
from .results import Solution

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

SHOWN_ROWS: int = 12


class Columns(Result):
    """Rows of metrics. `rows["mean_wait_1"]` is a column, as an array; the column `error` says why a row is empty."""

    @cached_property
    def _columns(self) -> dict[str, Array]:
        import numpy

        keys = dict.fromkeys(key for row in self._data for key in row if key != "error")
        columns = {
            key: array([row.get(key) for row in self._data], self._is_exact and key != "relative_error") for key in keys
        }
        return {**columns, "error": numpy.array([row.get("error") for row in self._data], dtype=object)}

    def keys(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    def __getitem__(self, column: str) -> Array:
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self["error"])

    def to_pandas(self) -> pandas.DataFrame:
        """The rows as a DataFrame."""
        import pandas

        return pandas.DataFrame(self._columns)

    def __repr__(self) -> str:
        lines: list[str] = super().__repr__().splitlines()
        return "\n".join(lines if len(lines) <= 2 * SHOWN_ROWS else [*lines[:SHOWN_ROWS], f"… {len(self)} rows"])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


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
        """Draws a panel for each metric, with a curve for each station along the last axis."""
        keys: list[str] = self.keys()
        metrics: dict[str, dict[str, Array]] = {}
        for key in keys[self._axes : -2]:
            metric: str = re.sub(r"(_\d+)+$", "", key)
            stations = [self._names[int(number) - 1] for number in key[len(metric) :].split("_")[1:]]
            metrics.setdefault(metric, {})[" and ".join(stations) or metric] = self[key]
        return _plots.sweep({key: self[key] for key in keys[: self._axes]}, metrics, log_y)


class Lines(Result):
    """A result that the command prints as JSON Lines."""

    def to_dict(self) -> list[Any]:
        """The command's JSON, one item for each of its lines."""
        return [json.loads(line) for line in self._source.text("json").split("\n") if line]

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


class BatchRows(Columns, Lines):
    """The results of `batch` with metrics, one row for each model."""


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
