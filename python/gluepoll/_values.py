"""Python's values as the text that the library reads. The library alone judges them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias

from .errors import ModelError

Quantity: TypeAlias = SupportsFloat | str
"""An `int`, `float`, `Fraction`, `Decimal`, NumPy number or text. A float stands for its shortest decimal."""

Number: TypeAlias = float | Fraction | Decimal
"""A result: a `Fraction` in an exact run, and a `Decimal` to a number of digits or beyond the range of a float."""


def listed(values: Any) -> list[Any]:
    """Several values as a list. A single one needs no brackets."""
    if values is None:
        return []
    if isinstance(values, Iterable) and not isinstance(values, str | Mapping) and getattr(values, "ndim", 1) > 0:
        # pandas would widen a 32-bit float, which has another shortest decimal.
        return list(values.to_numpy() if hasattr(values, "to_numpy") else values)
    return [values]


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
