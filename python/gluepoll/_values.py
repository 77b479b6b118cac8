"""Python's values as the text that the library reads. The library alone judges them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias

from . import _scipy
from .errors import ModelError

if TYPE_CHECKING:
    from . import _native

TIME_KEYS: frozenset[str] = frozenset({"service", "switchover", "glue", "interarrival"})

Quantity: TypeAlias = SupportsFloat | str
"""An `int`, `float`, `Fraction`, `Decimal`, NumPy number or text. A float stands for its shortest decimal."""

Number: TypeAlias = float | Any
"""A result: a float, or a `Fraction` in an exact run, or a `Decimal` to a number of digits or beyond the range of a float.

A union of the three would make type checkers refuse all arithmetic on results. With `exact=True` they see a `Fraction`.
"""


def _is_several(values: Any) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str | Mapping) and getattr(values, "ndim", 1) > 0


def is_masked(values: Any) -> bool:
    """Whether `values` is a NumPy array of which some entries are masked."""
    return hasattr(type(values), "compressed") and bool(values.count() < values.size)


def listed(values: Any) -> list[Any]:
    """Several values as a list. A single one needs no brackets."""
    if values is None:
        return []
    if not _is_several(values):
        return [values]
    # Turning these into a plain array would drop the mask or the unit in silence.
    if is_masked(values):
        raise ModelError("this array has masked entries, and a gap has no meaning here; fill or remove them")
    if any(hasattr(type(values), name) for name in ("unit", "units")):
        raise ModelError("this array has a unit; give plain numbers, with all times in one unit")
    if isinstance(values, bytes | bytearray):
        raise ModelError("expected numbers or text, not bytes")
    # pandas would widen a 32-bit float, which has another shortest decimal; and a matrix's rows are matrices.
    return list(values.__array__() if hasattr(values, "__array__") else values)


def check_order(values: Any, what: str) -> None:
    """Refuses a set where the order matters."""
    if isinstance(values, set | frozenset) and len(values) > 1:
        raise ModelError(f"{what} must be in a list, as a set has no order")


def floats(values: Any) -> list[Any]:
    """The float nearest to each value's shortest decimal, or percentage. What is no number is left for the library to refuse."""

    def nearest(value: Any) -> Any:
        try:
            return float(value if isinstance(value, Fraction) else re.sub(r"\s*%\s*$", "e-2", str(value)))
        except (OverflowError, ValueError):
            return value

    return [nearest(value) for value in listed(values)]


def plain(value: Any, times: list[_native.Time] | None = None) -> Any:
    """`value` in the types of JSON, with every number as text, so that no digit changes.

    A `Time` has been read already, so it is added to `times` and stands there by its place.
    """
    if value is None or isinstance(value, str):
        return value
    if times is not None and hasattr(type(value), "_time"):
        times.append(value._time)
        return {"$time": str(len(times) - 1)}
    if hasattr(value, "_keys"):
        return plain(value._keys, times)
    if isinstance(value, Mapping):
        return {str(key): plain_entry(key, item, times) for key, item in value.items()}
    if _is_several(value):
        return [plain(item, times) for item in listed(value)]
    return plain(_scipy.keys_of(value)) if _scipy.is_from_scipy(value) else str(value)


def plain_entry(key: Any, value: Any, times: list[_native.Time] | None) -> Any:
    """`plain(value)`, where it stands under `key`."""
    if key in TIME_KEYS and _is_several(value):
        raise ModelError(f"`{key}` is a list of values, not a time; for measured times use gluepoll.Samples(values)")
    if key == "station":
        check_order(value, "the stations")
    return plain(value, times)


def to_json(value: Any, times: list[_native.Time] | None = None) -> str:
    """The JSON of `plain(value, times)`."""
    try:
        return json.dumps(plain(value, times))
    except ModelError:
        raise
    except (RecursionError, ValueError) as cause:
        raise ModelError(f"this cannot be written as a model: {cause}") from cause


def number(value: Any, is_exact: bool) -> Number:
    """A float as it is, and text as the fraction or decimal that it spells."""
    if not isinstance(value, str):
        return float(value)
    if not is_exact or value == "inf":
        return Decimal(value)
    # Unlike `int`, `Decimal` reads any number of digits.
    numerator, _, denominator = value.partition("/")
    return Fraction(Decimal(numerator)) / int(Decimal(denominator or 1))
