"""Stations and models."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, SupportsIndex

from . import _native
from ._lists import check_order, listed
from ._requests import argument
from ._station_table import is_table, to_csv
from ._values import Quantity, to_json, writing_model
from .errors import InputError, ModelError, warn
from .times import Geometric, Time

if TYPE_CHECKING:
    import pandas


class Frozen(Protocol):
    """A frozen distribution of `scipy.stats`, such as `scipy.stats.lognorm(0.9, 0.1, 2)`."""

    def rvs(self) -> Any:
        """Draws a sample."""


class ArrowTable(Protocol):
    """A table of pyarrow, or a `DataFrame` of polars."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        """Exports its columns."""


class LazyTable(Protocol):
    """A `LazyFrame` of polars."""

    def collect(self) -> Any:
        """Computes the table."""


@dataclass(frozen=True, kw_only=True)
class Station:
    """One station, with the keys of a model file. It is checked when it joins a `Model`.

    `glue` and `retrial_rate` come together; with neither, the station is an ordinary gated or exhaustive one. With
    `retrial_rate=math.inf` the glue is a set-up time. `switchover` leads to the next station. `weight` is the cost of
    waiting here, and `count` makes that many alike. `dataclasses.replace` gives a changed copy.

    With a `batch_size`, which is a whole number, `Geometric`, `Discrete` or `Samples`, `arrival_rate` counts batches.
    `drop_probability` is the chance that a customer who misses a glue period is lost.

    Four keys can only be simulated. `interarrival` is a time between arrivals, in place of `arrival_rate`. A visit serves at
    most `limit` customers, and starts no service after `time_limit`. The station holds at most `capacity` customers.
    """

    name: str | None = None
    count: SupportsIndex | None = None
    arrival_rate: Quantity | None = None
    service: Time | Frozen | Quantity
    switchover: Time | Frozen | Quantity
    glue: Time | Frozen | Quantity | None = None
    retrial_rate: Quantity | None = None
    discipline: Literal["gated", "exhaustive"] | None = None
    weight: Quantity | None = None
    drop_probability: Quantity | None = None
    batch_size: Geometric | Time | Quantity | None = None
    interarrival: Time | Frozen | Quantity | None = None
    limit: Quantity | None = None
    time_limit: Quantity | None = None
    capacity: Quantity | None = None

    @property
    def _keys(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def __repr__(self) -> str:
        return f"Station({', '.join(f'{key}={value!r}' for key, value in self._keys.items())})"


class Model:
    """Stations, as `Station`s, dictionaries of their keys, or the rows of a table of pandas, polars or pyarrow.

    The server visits each once, in order, unless `visits` lists its cycle. An entry is a station's name, its number from 1,
    or a dictionary with the `station` and the `switchover` after that visit.

    A model never changes; `set` gives another.
    """

    def __init__(
        self,
        stations: Iterable[Station | Mapping[str, Any]] | Station | pandas.DataFrame | ArrowTable | LazyTable,
        visits: Iterable[SupportsIndex | str | Mapping[str, Any]] | None = None,
    ) -> None:
        self._inner: _native.Model = _read(lambda times: _text_of(stations, times))
        if visits is not None:
            if isinstance(visits, str | Mapping):
                raise InputError("`visits` is a list of stations, such as [1, 2, 1, 3]")
            check_order(visits, "`visits`")
            times: list[_native.Time] = []
            text: str = to_json(listed(visits), times, to_text=str)
            self._inner = self._inner.with_visits(text, times)

    @classmethod
    def _of(cls, inner: _native.Model) -> Model:
        model = cls.__new__(cls)
        model._inner = inner
        return model

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Model:
        """Reads a model file in TOML, JSON or CSV."""
        content: bytes = Path(path).read_bytes()
        model: _native.Model = _native.Model.from_file(content)
        warn(listed(model.encoding_warning(content)))
        return cls._of(model)

    @classmethod
    def parse(cls, text: str) -> Model:
        """Reads the text of a model file."""
        if not isinstance(text, str):
            raise InputError(f"expected text, not {type(text).__name__}; Model.load reads a file")
        return cls._of(_native.Model.from_file(text.encode(errors="replace")))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Model:
        """Reads a dictionary of the shape of a model file, with `station` and perhaps `defaults` and `visits`."""
        return cls._of(_read(lambda times: to_json(data, times)))

    @classmethod
    def from_pandas(cls, table: pandas.DataFrame) -> Model:
        """Reads one station from each row, as from a CSV file. Cells may hold times and lists, and the index names or keys."""
        return cls(table)

    @property
    def names(self) -> list[str]:
        """Each station's name, or else its number."""
        return self._inner.names()

    @property
    def stations(self) -> list[Station]:
        """The stations. Of these and `visits`, `Model` makes an equal model."""
        rows: list[dict[str, Any]] = self.to_dict()["station"]
        return [Station(**{key: _read_back(key, value) for key, value in row.items()}) for row in rows]

    @property
    def visits(self) -> list[int | dict[str, Any]]:
        """The server's cycle: each visit's station from 1, in a dictionary if it has a switchover of its own."""
        entries: Iterable[Any] = self.to_dict().get("visits", range(1, len(self) + 1))
        return [
            {key: _read_back(key, value) for key, value in entry.items()} if isinstance(entry, dict) else entry
            for entry in entries
        ]

    @property
    def total_load(self) -> float:
        """The load ρ that is offered."""
        return self._inner.load()

    def set(self, path: str, value: Quantity | None) -> Model:
        """The model with one parameter changed, such as `load`, `glue.mean` or `station.2.arrival_rate`."""
        if isinstance(value, Time | Geometric):
            raise InputError("`set` takes a number; for another time use dataclasses.replace on `stations`")
        return self._of(self._inner.set(path, str(argument(value, path))))

    def to_dict(self) -> dict[str, Any]:
        """What `from_dict` reads back as an equal model. A number that no float stands for is text."""

        def kept(text: str) -> float | str:
            return float(text) if Decimal(repr(float(text))) == Decimal(text) else text

        return dict(json.loads(self._inner.to_json(), parse_float=kept))

    def to_toml(self) -> str:
        """The text of a model file."""
        return self._inner.to_toml()

    def __len__(self) -> int:
        return len(self.names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._inner.equals(other._inner)

    def __hash__(self) -> int:
        return hash(tuple(self.names))

    def __reduce__(self) -> tuple[Callable[[str], Model], tuple[str]]:
        return _unpickle, (self._inner.to_json(),)

    def __repr__(self) -> str:
        return f"<Model: {len(self)} station(s), load {self.total_load:.6g}>"


def _read(write: Callable[[list[_native.Time]], str]) -> _native.Model:
    """The model whose text `write` gives, with the times that it collects."""
    times: list[_native.Time] = []
    with writing_model():
        text: str = write(times)
    return _native.Model.from_text(text, times)


def _unpickle(text: str) -> Model:
    """Pickles name this function. Unlike a file, their text has no limit of size."""
    return Model._of(_native.Model.from_text(text, []))


def _station(number: int, station: Any) -> Any:
    if hasattr(station, "dropna"):
        return dict(station.dropna().items())
    if not isinstance(station, Station | Mapping):
        raise ModelError(f"station {number} must be a Station or a dictionary, not {type(station).__name__}")
    return station


def _text_of(stations: Any, times: list[_native.Time]) -> str:
    """The text of a model file."""
    if isinstance(stations, str | os.PathLike):
        raise InputError("Model takes stations; Model.load reads a file, and Model.parse its text")
    if is_table(stations):
        return to_csv(stations, times)
    if isinstance(stations, Mapping) and "station" in stations:
        return to_json(stations, times)
    check_order(stations, "the stations")
    return to_json({"station": [_station(*entry) for entry in enumerate(listed(stations), 1)]}, times)


def _read_back(key: str, value: Any) -> Any:
    """A value of `Model.to_dict` as a keyword of `Station`."""
    if isinstance(value, dict):
        return Geometric(value["mean"]) if value["dist"] == "geometric" else Time(**value)
    is_number: bool = isinstance(value, str) and key not in ("name", "discipline")
    return (math.inf if value == "inf" else Fraction(value)) if is_number else value


def inner(model: Model) -> _native.Model:
    """The library's own model."""
    if not isinstance(model, Model):
        raise InputError(f"expected a gluepoll.Model, not {type(model).__name__}; see Model.load and Model.from_dict")
    return model._inner


def example(name: str) -> Model:
    """One of the bundled models, which `examples` lists."""
    return Model._of(_native.Model.example(name))


def examples() -> dict[str, str]:
    """The name and summary of each bundled model."""
    return dict(_native.examples())
