"""Data in a form that JSON can carry. ``unpack`` in js/util.js is the way back."""

from __future__ import annotations

import base64
import zlib
from typing import Any

import numpy as np


def packed(value: Any) -> Any:
    """Arrays become compressed bytes, flattened by rows, and numbers that JSON lacks become null.

    >>> packed({"share": float("nan"), "years": (1990, np.int64(2000))})
    {'share': None, 'years': [1990, 2000]}
    """
    if isinstance(value, str):
        return value
    if isinstance(value, np.ndarray):
        return _array(value)
    if isinstance(value, dict):
        return {key: packed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [packed(item) for item in value]
    if isinstance(value, float | np.floating) and not np.isfinite(value):
        return None
    return value.item() if isinstance(value, np.generic) else value


def _array(values: np.ndarray) -> dict[str, str]:
    if values.dtype.kind != "f" and values.itemsize == 8:  # browsers' 64-bit integers do not mix with other numbers
        values = values.astype(np.float64)
    values = np.ascontiguousarray(
        values, np.dtype(np.uint8 if values.dtype == bool else values.dtype).newbyteorder("<")
    )
    # All first bytes, then all second bytes: the high ones vary little, and so compress well.
    planes = values.reshape(-1).view(np.uint8).reshape(-1, values.itemsize).T
    return {"dtype": values.dtype.name, "packed": base64.b64encode(zlib.compress(planes.tobytes(), 4)).decode()}
