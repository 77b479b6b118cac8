"""The stations of a result, by place or by name."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar, overload

from ._records import Field, Record, given

if TYPE_CHECKING:
    import pandas


class StationRecord(Record):
    """The results for one station."""

    name = Field(given(str))

    def _row(self) -> dict[str, Any]:
        """Its figures, by the names of their columns."""
        raise NotImplementedError


S = TypeVar("S", bound=StationRecord)


class Stations(list[S]):
    """A list of the stations' results. `stations[0]` is the first, and `stations["port A"]` the one of that name."""

    @overload
    def __getitem__(self, key: SupportsIndex | str) -> S: ...
    @overload
    def __getitem__(self, key: slice) -> list[S]: ...
    def __getitem__(self, key: SupportsIndex | str | slice) -> S | list[S]:
        if not isinstance(key, str):
            return super().__getitem__(key)
        found: list[S] = [station for station in self if station.name == key]
        if len(found) > 1:
            raise KeyError(f"{len(found)} stations are called {key!r}; give a place, from 0")
        if not found:
            names: str = ", ".join(repr(station.name) for station in self[:10])
            raise KeyError(f"no station is called {key!r}; the names are {names}{', …' if len(self) > 10 else ''}")
        return found[0]

    def __contains__(self, item: object) -> bool:
        return any(station.name == item for station in self) if isinstance(item, str) else super().__contains__(item)

    def to_pandas(self) -> pandas.DataFrame:
        """One row for each station, with its number, its name and its figures."""
        import pandas

        rows = [{"station": number, "name": own.name, **own._row()} for number, own in enumerate(self, 1)]
        return pandas.DataFrame(rows)


def stations_of(convert: Callable[[Any, bool], S]) -> Callable[[Any, bool], Stations[S]]:
    """For the field `stations`."""
    return lambda values, is_exact: Stations(convert(value, is_exact) for value in values)
