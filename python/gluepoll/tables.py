"""The results of sweeps and batches."""

from __future__ import annotations

import html
import json
import re
import zlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic

from . import _native
from ._frames import with_errors
from ._records import Array, Result, Source, array
from .errors import GluepollError
from .results import N_co, Solution

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

SHOWN_LINES: int = 12


class Study(Result):
    """The results for many models, of which only the first are shown."""

    def __repr__(self) -> str:
        if shown := self._source.text("shown"):
            return shown
        # An earlier release's pickle has the whole table instead, and no HTML.
        lines: list[str] = super().__repr__().splitlines()
        rest: str = f"… {len(lines) - SHOWN_LINES} more lines"
        return "\n".join(lines if len(lines) <= 2 * SHOWN_LINES else [*lines[:SHOWN_LINES], rest])

    def _repr_html_(self) -> str:
        return super()._repr_html_() or f"<pre>{html.escape(repr(self))}</pre>"


class FloatSource:
    """What a pickle keeps of a sweep in floats: the very arrays of its columns, and the digits that a table shows."""

    def __init__(self, columns: dict[str, Array], digits: bytes) -> None:
        self._columns: dict[str, Array] = columns
        self._digits: bytes = zlib.compress(digits, 1)

    def _outcome(self) -> _native.Outcome:
        floats = [(name, values.astype(float).tobytes()) for name, values in self._columns.items() if name != "error"]
        reasons: Array = self._columns["error"]
        errors: dict[int, str] = {int(row): reasons[row] for row in reasons.nonzero()[0]}
        return _native.restore_sweep(floats, zlib.decompress(self._digits), errors)

    def text(self, form: str) -> str:
        return self._outcome().text(form)

    def texts(self) -> list[tuple[str, str]]:
        return self._outcome().texts()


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

        return with_errors(pandas.DataFrame(self._columns), self["error"])


class SweepRows(Columns):
    """The results of `sweep`: the varied values, the metrics, each point's `relative_error`, and `error`."""

    _swept: _native.Swept | None = None
    """The library's own rows, while they are floats and have not been through a pickle."""

    def __init__(self, swept: _native.Swept, axes: int, names: list[str], is_exact: bool) -> None:
        import numpy

        super().__init__(swept.outcome, is_exact)
        self._axes, self._names = axes, names
        if floats := swept.columns():
            columns: dict[str, Array] = {name: numpy.frombuffer(values).copy() for name, values in floats}
            columns["error"] = numpy.full(len(columns["relative_error"]), None, dtype=object)
            for row, reason in swept.errors().items():
                columns["error"][row] = reason
            self._columns = columns
            self._swept = swept

    def _kept_source(self) -> Source:
        if self._swept is not None:
            return FloatSource(self._columns, self._swept.digits())
        return self._source if isinstance(self._source, FloatSource) else super()._kept_source()

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_swept": None}

    def plot(self, *, log_y: bool = False) -> Figure:
        """Draws a panel of curves for each metric, or for a fine grid of two parameters a heat map for each column.

        A simulated curve lies in the band of its intervals.
        """
        from . import _plots

        keys: list[str] = self.keys()
        metrics: dict[str, dict[str, _plots.Values]] = {}
        for key in keys[self._axes : -2]:
            if key.endswith(("_low", "_high")):
                continue
            metric: str = re.sub(r"(_\d+)+$", "", key)
            stations = [self._names[int(number) - 1] for number in key[len(metric) :].split("_")[1:]]
            band = (self[f"{key}_low"], self[f"{key}_high"]) if f"{key}_low" in self else None
            metrics.setdefault(metric, {})[" and ".join(stations) or metric] = _plots.Values(self[key], band)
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


class Solutions(Lines, Generic[N_co]):
    """The results of `batch` without metrics: for each model in turn its `Solution`, or else its exception."""

    def __init__(
        self, source: _native.Outcome, each: Sequence[_native.Outcome | GluepollError], is_exact: bool
    ) -> None:
        super().__init__(source, is_exact)
        self._each: list[Solution[N_co] | GluepollError] = [
            own if isinstance(own, GluepollError) else Solution(own, is_exact) for own in each
        ]

    def __getitem__(self, index: int) -> Solution[N_co] | GluepollError:
        return self._each[index]

    def __iter__(self) -> Iterator[Solution[N_co] | GluepollError]:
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
        table = pandas.concat(parts, names=["line", None]).reset_index("line").reset_index(drop=True)
        return with_errors(table, table["error"])
