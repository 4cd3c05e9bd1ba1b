"""Other libraries' vectors, matrices and tables, opened without importing those libraries.

Iterating is not enough: a pandas table yields its labels, and a polars table its columns.
"""

import math
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from exactqsv.errors import InputError, brief
from exactqsv.limiting import require, require_memory
from exactqsv.scalars.scalar import is_sympy


def is_sequence(data: object) -> bool:
    """Return whether `data` holds numbers, and is not one itself."""
    if type(data) in (list, tuple):
        return True
    if isinstance(data, np.ndarray):
        return data.ndim > 0
    if hasattr(type(data), "toarray") or _is_frame(data):
        return True
    if isinstance(data, str | bytes | bytearray | Mapping | Set | np.generic):
        return False
    return (isinstance(data, Iterable) or hasattr(data, "tolist")) and getattr(data, "ndim", 1) != 0


def listed(data: Any, name: str) -> list[Any]:
    """Return the entries of a vector, or the rows of a matrix. Labels are left behind; the order counts."""
    if (isinstance(data, Mapping) and not is_sequence(data)) or (is_sympy(data) and hasattr(data, "keys")):
        raise InputError(f"{name} is a mapping; give its keys or its values, as in list(data.values())")
    if isinstance(data, Set):
        raise InputError(f"{name} is a set, which has no order; give a list, as in sorted(data)")
    if not is_sequence(data):
        raise InputError(f"{name} must be a list or a matrix of numbers, not {brief(repr(data))}")
    data = as_array(data, name)
    if hasattr(data, "__len__") and not hasattr(data, "rows"):
        length = math.prod(data.shape[:1]) if hasattr(data, "shape") else len(data)
        require("size", length, f"{name} has {length:,} entries")
    if _is_frame(data):  # Column by column, since a common type would round long integers.
        return list(zip(*(listed(column, name) for column in _columns(data)), strict=True))
    if hasattr(type(data), "irreducible_poly"):
        return list(data)  # In the galois package, tolist() would forget the field.
    for method in ("tolist", "to_list", "to_pylist"):
        if hasattr(type(data), method):
            return list(getattr(data, method)())
    return list(data)


def as_array(data: Any, name: str) -> Any:
    """Return a sparse or labelled array as a NumPy array, and anything else as it is."""
    if hasattr(type(data), "toarray"):
        require_memory(8 * math.prod(data.shape), f"{name}, with its zeros,", "Give a smaller matrix")
        data = data.toarray()
    elif hasattr(type(data), "dims") and not isinstance(data, Mapping):  # xarray
        data = np.asarray(data)
    if isinstance(data, np.ndarray):
        fields = [data[field] for field in data.dtype.names] if data.dtype.names else [data]
        if any(field.dtype.kind in "mM" for field in fields):
            raise InputError(f"{name} holds dates or times; divide by a unit, such as np.timedelta64(1, 's')")
        if any(map(np.ma.is_masked, fields if hasattr(data, "mask") else ())):
            raise InputError(f"{name} has masked entries; fill or remove them")
    return data


def _is_frame(data: Any) -> bool:
    return hasattr(type(data), "columns") and hasattr(type(data), "shape")


def _columns(frame: Any) -> list[Any]:
    if hasattr(frame, "iloc"):  # pandas, where two columns may have one label
        return [frame.iloc[:, j] for j in range(frame.shape[1])]
    return [frame[column] if isinstance(column, str) else column for column in frame.columns]
