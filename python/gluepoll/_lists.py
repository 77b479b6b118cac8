"""Arrays, columns and other collections as lists."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from . import _arrow
from ._numbers import check_bare
from .errors import ModelError

MOST_SPARSE_ENTRIES: int = 10**7
"""A sparse matrix is written out with its zeros. This is far more than any generator that the library takes."""


def is_sparse(values: Any) -> bool:
    """Whether `values` is a sparse matrix or array of SciPy. One of its classes is a dictionary too."""
    return hasattr(type(values), "toarray") and hasattr(type(values), "nnz")


def is_several(values: Any) -> bool:
    """Whether `values` is a collection, and not one value or a dictionary."""
    if isinstance(values, str | float | int):
        return False
    if isinstance(values, Iterable) and not isinstance(values, Mapping):
        return getattr(values, "ndim", 1) > 0
    return is_sparse(values) or _arrow.is_table(values)


def _dense(matrix: Any) -> Any:
    if math.prod(matrix.shape) > MOST_SPARSE_ENTRIES:
        raise ModelError(f"this sparse matrix of shape {matrix.shape} is too large, as its zeros are written out")
    return matrix.toarray()


def entries_of(values: Any) -> list[Any]:
    """The entries of a collection, or the rows of a matrix or table."""
    if _arrow.is_column(values):
        return _arrow.cells_of(values)
    if _arrow.is_table(values):
        columns = (listed(column) for _, column in _arrow.columns_of(values))
        return list(zip(*columns, strict=True))
    if is_sparse(values):
        return list(_dense(values))
    # pandas would widen a 32-bit float, which has another shortest decimal; and a matrix's rows are matrices.
    return list(values.__array__() if hasattr(values, "__array__") else values)


def listed(values: Any) -> list[Any]:
    """Several values as a list. A single one needs no brackets."""
    if values is None:
        return []
    if not is_several(values):
        return [values]
    check_bare(values)
    if isinstance(values, bytes | bytearray):
        raise ModelError("expected numbers or text, not bytes")
    return entries_of(values)


def check_order(values: Any, what: str) -> None:
    """Refuses a set where the order matters."""
    if isinstance(values, set | frozenset) and len(values) > 1:
        raise ModelError(f"{what} must be in a list, as a set has no order")
