"""Stations and models."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._values import Quantity, listed, to_json
from .errors import InputError
from .times import Time

if TYPE_CHECKING:
    import pandas


class Station:
    """One station, with the keys of a model file. It is checked when it joins a `Model`.

    `glue` and `retrial_rate` come together; with neither, the station is an ordinary gated or exhaustive one. With
    `retrial_rate=math.inf` the glue is a set-up time. `switchover` leads to the next station. `weight` is the cost of
    waiting here, and `count` makes that many alike.
    """

    def __init__(
        self,
        *,
        arrival_rate: Quantity,
        service: Time | Quantity,
        switchover: Time | Quantity,
        glue: Time | Quantity | None = None,
        retrial_rate: Quantity | None = None,
        discipline: Literal["gated", "exhaustive"] | None = None,
        name: str | None = None,
        weight: Quantity | None = None,
        count: int | None = None,
    ) -> None:
        keys = {
            "name": name,
            "count": count,
            "arrival_rate": arrival_rate,
            "service": service,
            "switchover": switchover,
            "glue": glue,
            "retrial_rate": retrial_rate,
            "discipline": discipline,
            "weight": weight,
        }
        self._keys: dict[str, Any] = {key: value for key, value in keys.items() if value is not None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Station) and to_json(self) == to_json(other)

    def __hash__(self) -> int:
        return hash(to_json(self))

    def __repr__(self) -> str:
        return f"Station({', '.join(f'{key}={value!r}' for key, value in self._keys.items())})"


class Model:
    """Stations in the order of the server's visits: `Station`s, dictionaries of their keys, or a DataFrame's rows.

    A model never changes; `set` gives another.
    """

    def __init__(self, stations: Iterable[Station | Mapping[str, Any]] | Station | pandas.DataFrame) -> None:
        rows: list[Any] = _rows(stations) if hasattr(stations, "columns") else listed(stations)
        self._inner: _native.Model = _native.Model.from_json(to_json({"station": rows} if not rows else rows))

    @classmethod
    def _of(cls, inner: _native.Model) -> Model:
        model = cls.__new__(cls)
        model._inner = inner
        return model

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Model:
        """Reads a model file in TOML, JSON or CSV."""
        return cls._of(_native.Model.from_file(Path(path).read_bytes()))

    @classmethod
    def parse(cls, text: str) -> Model:
        """Reads the text of a model file."""
        return cls._of(_native.Model.from_file(text.encode(errors="replace")))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Model:
        """Reads a dictionary of the shape of a model file, with `station` and perhaps `defaults`."""
        return cls._of(_native.Model.from_json(to_json(data)))

    @classmethod
    def from_pandas(cls, table: pandas.DataFrame) -> Model:
        """Reads one station from each row. Columns are keys, or paths such as `service.mean`; a missing value leaves its key out."""
        return cls(table)

    @property
    def names(self) -> list[str]:
        """Each station's name, or else its number."""
        return self._inner.names()

    @property
    def total_load(self) -> float:
        """The load ρ."""
        return self._inner.load()

    def set(self, path: str, value: Quantity | None) -> Model:
        """The model with one parameter changed, such as `load`, `glue.mean` or `station.2.arrival_rate`."""
        return self._of(self._inner.set(path, str(value)))

    def to_dict(self) -> dict[str, Any]:
        """What `from_dict` reads back as an equal model. A number that no float stands for is text."""

        def kept(text: str) -> float | str:
            return float(text) if repr(float(text)) == text else text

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
        return Model.parse, (self._inner.to_json(),)

    def __repr__(self) -> str:
        return f"<Model: {len(self)} station(s), load {self.total_load:.6g}>"


def _rows(table: Any) -> list[dict[str, Any]]:
    """A DataFrame's rows, without their missing values. An index called `name` is a column too."""
    table = table.reset_index() if table.index.name == "name" else table
    if not table.columns.is_unique:
        raise InputError("the table has two columns of one name")
    columns = {key: list(zip(listed(table[key]), table[key].notna(), strict=True)) for key in table.columns}
    return [{key: cells[row][0] for key, cells in columns.items() if cells[row][1]} for row in range(len(table))]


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
