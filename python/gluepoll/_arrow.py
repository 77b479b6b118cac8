"""The tables and columns of pyarrow and polars. They are known by their attributes, so neither is ever imported.

Their own conversions would change values: those to NumPy turn a null into NaN or into another entry of its dictionary,
and those to lists widen a 32-bit float, which then has another shortest decimal.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

NARROW_FLOATS: dict[str, str] = {"halffloat": "float16", "float": "float32", "Float16": "float16", "Float32": "float32"}
"""NumPy's name for each such type of pyarrow and of polars."""


def _has(value: Any, *names: str) -> bool:
    return all(hasattr(type(value), name) for name in names)


def _is_lazy(value: Any) -> bool:
    return _has(value, "collect", "lazy")


def _is_stream(value: Any) -> bool:
    return _has(value, "read_all", "schema")


def is_table(value: Any) -> bool:
    """Whether `value` is a `Table`, `RecordBatch`, `RecordBatchReader`, or a `DataFrame` or `LazyFrame` of polars."""
    return _has(value, "get_columns") or _has(value, "schema", "num_columns") or _is_lazy(value) or _is_stream(value)


def columns_of(table: Any) -> list[tuple[str, Any]]:
    """Each column of a table, with its heading."""
    if _is_lazy(table):
        return columns_of(table.collect())
    if _is_stream(table):
        return columns_of(table.read_all())
    if _has(table, "get_columns"):
        return [(column.name, column) for column in table.get_columns()]
    return list(zip(table.schema.names, table.columns, strict=True))


def _is_in_pandas(value: Any) -> bool:
    return hasattr(getattr(value, "dtype", None), "pyarrow_dtype")


def _is_polars_column(value: Any) -> bool:
    return _has(value, "null_count", "to_list")


def is_column(value: Any) -> bool:
    """Whether `value` is an array of pyarrow, also inside pandas, or a `Series` of polars."""
    return _has(value, "null_count", "to_pylist") or _is_polars_column(value) or _is_in_pandas(value)


def is_scalar(value: Any) -> bool:
    """Whether `value` is one entry of an array of pyarrow."""
    return _has(value, "as_py", "is_valid")


def _out_of_pandas(column: Any) -> Any:
    return getattr(column, "array", column).__arrow_array__() if _is_in_pandas(column) else column


def has_nulls(value: Any) -> bool:
    """Whether `value` is a null scalar, or a column with a null."""
    if is_scalar(value):
        return not value.is_valid
    if _is_polars_column(value):
        return bool(value.null_count())
    return is_column(value) and bool(_out_of_pandas(value).null_count)


def _narrowed(cell: Any, kind: Any) -> Any:
    if cell is None or str(kind) not in NARROW_FLOATS:
        return cell
    import numpy

    return numpy.dtype(NARROW_FLOATS[str(kind)]).type(cell)


def _record(fields: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """The structs of a column all have the same fields, so a null is a key that this one lacks."""
    return {key: value for key, value in fields if value is not None}


def unwrapped(scalar: Any) -> Any:
    """The value of a scalar of pyarrow, or `None`."""
    if not scalar.is_valid:
        return None
    if hasattr(scalar.type, "index_type"):
        return unwrapped(scalar.value)
    if str(scalar.type).startswith("struct"):
        return _record((key, unwrapped(field)) for key, field in scalar.items())
    if hasattr(scalar.type, "key_type"):
        return dict(scalar.as_py())
    if hasattr(scalar.type, "value_field"):
        return cells_of(scalar.values)
    return _narrowed(scalar.as_py(), scalar.type)


def _polars_cells(column: Any) -> list[Any]:
    if hasattr(column.dtype, "fields"):
        keys: list[str] = column.struct.fields
        rows = zip(*(cells_of(column.struct.field(key)) for key in keys), strict=True)
        return [_record(zip(keys, row, strict=True)) or None for row in rows]
    if hasattr(column.dtype, "inner"):
        return [None if cell is None else cells_of(cell) for cell in column]
    kind: str = str(column.dtype)
    return [_narrowed(cell, kind) for cell in column.to_list()]


def cells_of(column: Any) -> list[Any]:
    """The values of a column, with `None` for a null."""
    if _is_polars_column(column):
        return _polars_cells(column)
    column = _out_of_pandas(column)
    is_flat: bool = column.type.num_fields == 0 and not hasattr(column.type, "index_type")
    if is_flat and not column.null_count:
        return list(column.__array__())
    return [unwrapped(scalar) for scalar in column]
