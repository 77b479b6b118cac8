"""Python's values as the text that the library reads. The library alone judges them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias

from .errors import ModelError

Quantity: TypeAlias = SupportsFloat | str
"""An `int`, `float`, `Fraction`, `Decimal`, NumPy number or text. A float stands for its shortest decimal."""

Number: TypeAlias = float | Any
"""A result: a float, or a `Fraction` in an exact run, or a `Decimal` to a number of digits or beyond the range of a float.

A union of the three would make type checkers refuse all arithmetic on results.
"""


def listed(values: Any) -> list[Any]:
    """Several values as a list. A single one needs no brackets."""
    if values is None:
        return []
    if isinstance(values, Iterable) and not isinstance(values, str | Mapping) and getattr(values, "ndim", 1) > 0:
        # pandas would widen a 32-bit float, which has another shortest decimal; and a matrix's rows are matrices.
        return list(values.__array__() if hasattr(values, "__array__") else values)
    return [values]


def floats(values: Any) -> list[Any]:
    """The float nearest to each value's shortest decimal, or percentage. What is no number is left for the library to refuse."""

    def nearest(value: Any) -> Any:
        try:
            return float(value if isinstance(value, Fraction) else re.sub(r"\s*%\s*$", "e-2", str(value)))
        except (OverflowError, ValueError):
            return value

    return [nearest(value) for value in listed(values)]


def plain(value: Any) -> Any:
    """`value` in the types of JSON, with every number as text, so that no digit changes."""
    if value is None or isinstance(value, str):
        return value
    if hasattr(value, "_keys"):
        return plain(value._keys)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0:
        return [plain(item) for item in listed(value)]
    return str(value)


def to_json(value: Any) -> str:
    """The JSON of `plain(value)`."""
    try:
        return json.dumps(plain(value))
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
