"""Views of the command's JSON, whose fields become Python's numbers when they are first read."""

from __future__ import annotations

import json
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeAlias, TypeVar, cast, overload

from ._frames import to_frame
from ._values import number

if TYPE_CHECKING:
    import numpy
    import pandas

    Array: TypeAlias = numpy.ndarray[Any, Any]
else:
    Array = Any

T = TypeVar("T")

LONGEST_SHOWN: int = 200
"""The bits of a fraction that is shown in full. Python refuses to print one of over 4300 digits."""


def _shown(value: Any) -> str:
    if isinstance(value, Fraction) and value.numerator.bit_length() + value.denominator.bit_length() > LONGEST_SHOWN:
        return f"<Fraction ≈ {Decimal(value.numerator) / Decimal(value.denominator):.7g}>"
    if getattr(value, "dtype", None) == "object":
        return f"array({_shown(value.tolist())}, dtype=object)"
    return f"[{', '.join(map(_shown, value))}]" if isinstance(value, list) else repr(value)


class Record:
    """One object of the JSON. Its text is a fraction if `is_exact`, and otherwise a decimal."""

    def __init__(self, data: Any, is_exact: bool) -> None:
        self._data: Any = data
        self._is_exact: bool = is_exact

    def __repr__(self) -> str:
        fields = (key for key in self._data if isinstance(getattr(type(self), key, None), Field))
        return f"{type(self).__name__}({', '.join(f'{key}={_shown(getattr(self, key))}' for key in fields)})"


class Field(Generic[T]):
    """The field of a record's JSON that has this attribute's name, or `key`."""

    def __init__(self, convert: Callable[[Any, bool], T], key: str | None = None) -> None:
        self._convert, self._key = convert, key

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, record: None, owner: type) -> Field[T]: ...
    @overload
    def __get__(self, record: Record, owner: type) -> T: ...
    def __get__(self, record: Record | None, owner: type) -> Field[T] | T:
        if record is None:
            return self
        value: T = self._convert(record._data.get(self._key or self._name), record._is_exact)
        record.__dict__[self._name] = value
        return value


def array(values: Any, is_exact: bool) -> Array:
    """Lists of numbers as an array: of floats with NaN for what is undefined, or else of objects with `None`."""
    import numpy

    cells: Array = numpy.array(values or [], dtype=object)
    if not any(isinstance(cell, str) for cell in cells.flat):
        return cells.astype(float)
    converted = [None if cell is None else number(cell, is_exact) for cell in cells.flat]
    return numpy.array(converted, dtype=object).reshape(cells.shape)


def figure(value: Any, is_exact: bool) -> Any:
    """For a number whose type is that of the run's arithmetic."""
    return number(value, is_exact)


def given(kind: type[T]) -> Callable[[Any, bool], T]:
    """For a field that JSON has as this `kind` already."""
    return lambda value, _: cast(T, value)


def optional(convert: Callable[[Any, bool], T]) -> Callable[[Any, bool], T | None]:
    """For a field that may be `null` or missing."""
    return lambda value, is_exact: None if value is None else convert(value, is_exact)


def each(convert: Callable[[Any, bool], T]) -> Callable[[Any, bool], list[T]]:
    """For a list."""
    return lambda values, is_exact: [convert(value, is_exact) for value in values or []]


class Source(Protocol):
    """What a result's texts come from."""

    def text(self, form: str) -> str:
        """The text in one of the library's forms."""

    def texts(self) -> list[tuple[str, str]]:
        """Each form that a pickle keeps, with its text."""


class Texts:
    """A result's texts, which is all that a pickle keeps of it."""

    def __init__(self, source: Source) -> None:
        self._texts: dict[str, str] = dict(source.texts())

    def text(self, form: str) -> str:
        return self._texts.get(form, "")

    def texts(self) -> list[tuple[str, str]]:
        return list(self._texts.items())


class Result(Record):
    """The results of one call. They print as the command's table, and draw themselves in a notebook."""

    def __init__(self, source: Source, is_exact: bool = False) -> None:
        self._source, self._is_exact = source, is_exact

    @cached_property
    def _data(self) -> Any:
        return self.to_dict()

    def to_dict(self) -> Any:
        """The command's JSON."""
        return json.loads(self._source.text("json"))

    def to_csv(self) -> str:
        """The command's CSV."""
        return self._source.text("csv")

    def to_latex(self) -> str:
        """The command's LaTeX."""
        return self._source.text("latex")

    def to_pandas(self) -> pandas.DataFrame:
        """The rows of the command's CSV, with numbers of the attributes' types."""
        return to_frame(json.loads(self._source.text("columns")), self._is_exact)

    def __repr__(self) -> str:
        return self._source.text("table").rstrip()

    def _repr_html_(self) -> str:
        return self._source.text("html")

    def _kept_source(self) -> Source:
        return Texts(self._source)

    def __getstate__(self) -> dict[str, Any]:
        return {**self._without_views(self.__dict__), "_source": self._kept_source()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(self._without_views(state))

    def _without_views(self, state: dict[str, Any]) -> dict[str, Any]:
        """What is read from the JSON is read again, in the types of the release that opens the pickle."""
        is_view = {key: key == "_data" or isinstance(getattr(type(self), key, None), Field) for key in state}
        return {key: value for key, value in state.items() if not is_view[key]}
