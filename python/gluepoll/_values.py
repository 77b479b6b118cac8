"""Python's values as the text that the library reads. The library alone judges them."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias

from . import _scipy
from ._lists import check_order, is_several, is_sparse, listed
from ._numbers import blaming, number_text, read_number
from .errors import ModelError

if TYPE_CHECKING:
    from . import _native

TIME_KEYS: frozenset[str] = frozenset({"service", "switchover", "glue", "interarrival"})
LABEL_KEYS: frozenset[str] = frozenset({"name", "station", "visits"})
"""Their values are or refer to names, and anything that prints may be a name, also a date."""

Quantity: TypeAlias = SupportsFloat | str
"""An `int`, `float`, `Fraction`, `Decimal`, NumPy number or text. A float stands for its shortest decimal."""

Number: TypeAlias = float | Any
"""A result: a float, or a `Fraction` in an exact run, or a `Decimal` to a number of digits or beyond the range of a float.

A union of the three would make type checkers refuse all arithmetic on results. With `exact=True` they see a `Fraction`.
"""


def numbers(values: Any, what: str) -> list[Any]:
    """The one or several numbers of the argument `what`."""
    with blaming(f"`{what}`"):
        return [read_number(value) for value in listed(values)]


def floats(values: Any, what: str) -> list[Any]:
    """The float nearest to each value's shortest decimal, or percentage. What is no number is left for the library to refuse."""

    def nearest(value: Any) -> Any:
        try:
            return float(value if isinstance(value, Fraction) else re.sub(r"\s*%\s*$", "e-2", str(value)))
        except (OverflowError, ValueError):
            return value

    return [nearest(value) for value in numbers(values, what)]


def plain(value: Any, times: list[_native.Time] | None = None, to_text: Callable[[Any], str] = number_text) -> Any:
    """`value` in the types of JSON, with every number as text, so that no digit changes.

    A `Time` has been read already, so it is added to `times` and stands there by its place.
    """
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float | int):
        return to_text(value)
    if times is not None and hasattr(type(value), "_time"):
        times.append(value._time)
        return {"$time": str(len(times) - 1)}
    if hasattr(value, "_keys"):
        return plain(value._keys, times)
    if isinstance(value, Mapping) and not is_sparse(value):
        return {str(key): plain_entry(key, item, times) for key, item in value.items()}
    if is_several(value):
        return [plain(item, times, to_text) for item in listed(value)]
    return plain(_scipy.keys_of(value)) if _scipy.is_from_scipy(value) else to_text(value)


def _plain_stations(stations: Any, times: list[_native.Time] | None) -> list[Any]:
    check_order(stations, "the stations")
    written: list[Any] = []
    for number, station in enumerate(listed(stations), 1):
        with blaming(f"station {number}"):
            written.append(plain(station, times))
    return written


def plain_entry(key: Any, value: Any, times: list[_native.Time] | None) -> Any:
    """`plain(value)`, where it stands under `key`."""
    if key in TIME_KEYS and is_several(value):
        raise ModelError(f"`{key}` is a list of values, not a time; for measured times use gluepoll.Samples(values)")
    if key == "station" and is_several(value):
        return _plain_stations(value, times)
    with blaming(f"`{key}`"):
        return plain(value, times, str if str(key).lower() in LABEL_KEYS else number_text)


@contextmanager
def writing_model() -> Iterator[None]:
    """Makes a `ModelError` of the failure to write a value, such as a list that contains itself."""
    try:
        yield
    except ModelError:
        raise
    except (RecursionError, ValueError) as cause:
        raise ModelError(f"this cannot be written as a model: {cause}") from cause


def to_json(value: Any, times: list[_native.Time] | None = None, to_text: Callable[[Any], str] = number_text) -> str:
    """The JSON of `plain` with these arguments."""
    with writing_model():
        return json.dumps(plain(value, times, to_text))


def number(value: Any, is_exact: bool) -> Number:
    """A float as it is, and text as the fraction or decimal that it spells."""
    if not isinstance(value, str):
        return float(value)
    if not is_exact or value == "inf":
        return Decimal(value)
    # Unlike `int`, `Decimal` reads any number of digits.
    numerator, _, denominator = value.partition("/")
    return Fraction(Decimal(numerator)) / int(Decimal(denominator or 1))
