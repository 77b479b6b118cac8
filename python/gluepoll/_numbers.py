"""The one reader of numbers. It refuses what would otherwise lose its unit or its mask in silence."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from numbers import Number
from typing import Any

from . import _arrow
from .errors import ModelError

DURATIONS: frozenset[str] = frozenset({"timedelta", "timedelta64", "BaseOffset", "MonthDayNano"})
DATES: frozenset[str] = frozenset({"date", "time", "datetime64", "Period"})
"""With `DURATIONS`, the names of the base classes in `datetime`, NumPy, pandas and pyarrow."""
PURE_UNITS: frozenset[str] = frozenset({"", "dimensionless", "%"})
USE_ONE_UNIT: str = "give plain numbers, with all times in one unit"


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Puts `what` before the message of a `ModelError`."""
    try:
        yield
    except ModelError as error:
        error.args = (f"{what}: {error}",)
        raise


def _class_names(kind: type) -> set[str]:
    return {base.__name__ for base in kind.__mro__}


@cache
def _is_bare(kind: type) -> bool:
    """Whether `kind` is text or a number, and nothing more. NumPy counts its durations among the integers."""
    is_more: bool = bool(_class_names(kind) & DURATIONS) or hasattr(kind, "unit") or hasattr(kind, "units")
    return issubclass(kind, str | Number | None) and not is_more


def _dtype_kind(value: Any) -> str | None:
    return getattr(getattr(value, "dtype", None), "kind", None)


def is_masked(values: Any) -> bool:
    """Whether `values` is an array of NumPy or Astropy of which some entries are masked."""
    if hasattr(type(values), "compressed"):
        return bool(values.count() < values.size)
    return hasattr(type(values), "unmasked") and bool(values.mask.any())


def _unit_of(value: Any) -> str | None:
    # The `unit` of pandas' dates and durations is their resolution.
    if _dtype_kind(value) in ("m", "M"):
        return None
    for owner in (value, getattr(value, "dtype", None)):
        for name in ("unit", "units"):
            # pandas and xarray also give out their labels as attributes.
            is_own: bool = hasattr(type(owner), name) or name in getattr(owner, "__dict__", ())
            if is_own and getattr(owner, name) is not None:
                return str(getattr(owner, name))
    return None


def check_bare(values: Any) -> None:
    """Refuses a value or an array that has a mask, a null or a unit."""
    if is_masked(values):
        raise ModelError("a masked entry is not a number; fill or remove it")
    if _arrow.has_nulls(values):
        raise ModelError("a null is not a number; fill or remove it")
    unit: str | None = _unit_of(values)
    if unit is not None and (unit not in PURE_UNITS or getattr(values, "ndim", 0) > 0):
        raise ModelError(f"this has the unit {unit!r}; {USE_ONE_UNIT}")


def read_number(value: Any) -> Any:
    """`value`, out of its wrapper if it is Arrow's. Whether it is a number at all is left to the library."""
    kind: type = type(value)
    if _is_bare(kind):
        return value
    if _arrow.is_scalar(value) and value.is_valid:
        return read_number(_arrow.unwrapped(value))
    if _class_names(kind) & DURATIONS or _dtype_kind(value) == "m":
        raise ModelError(f"a duration is not a number; {USE_ONE_UNIT}, as by dividing by a duration of one second")
    if _class_names(kind) & DATES or _dtype_kind(value) == "M":
        raise ModelError(f"a date or a time of day is not a number; {USE_ONE_UNIT}")
    check_bare(value)
    return value


def number_text(value: Any) -> str:
    """The digits of a number."""
    return str(read_number(value))
