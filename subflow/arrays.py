"""The array types of the library.

Vertices and edges are numbered in 32 bits, which halves the memory that searches walk through.
Costs, potentials and counts have 64 bits, and every entry point bounds them before a kernel runs.
"""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Selection = NDArray[Any]  # a mask, or an array of indices

Array = TypeVar("Array", bound=np.ndarray[Any, Any])


def frozen(array: Array) -> Array:
    """Make an array that we own read-only."""
    array.setflags(write=False)
    return array


def sums(index: NDArray[np.integer[Any]], values: Integers, size: int) -> Integers:
    """Sum ``values`` by ``index`` exactly; ``np.bincount`` would round them to floats."""
    totals = np.zeros(size, np.int64)
    np.add.at(totals, index, values)
    return totals


def exact_sum(values: Integers) -> int:
    """Sum fewer than 2³¹ integers without overflow, whatever their size."""
    if not values.size or max(int(values.max()), -int(values.min())) < 2**32:
        return int(values.sum())
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())
