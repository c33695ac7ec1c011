"""The problem of the basin method: a dicut cover of an acyclic digraph."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order

from subflow.arrays import Indices, Integers, Mask
from subflow.graph import components


@dataclass(frozen=True, eq=False)
class Acyclic:
    """Arcs point *down*, toward the sinks. With all ``allowed`` arcs two-way, the digraph is strong."""

    n: int
    tail: Indices
    head: Indices
    cost: Integers
    allowed: Mask

    @cached_property
    def sinks(self) -> Indices:
        return np.flatnonzero(np.bincount(self.tail, minlength=self.n) == 0).astype(np.int32)

    @cached_property
    def basin(self) -> Indices:
        """For each vertex, the place in ``sinks`` of one that it reaches."""
        vertices = np.arange(self.n, dtype=np.int32)
        onward = vertices.copy()
        onward[self.tail] = self.head
        label = components(self.n, vertices, onward)[1]
        return np.argsort(label[self.sinks]).astype(np.int32)[label]


def breadth_first(n: int, first: Indices, second: Indices) -> tuple[Indices, Indices]:
    """The vertices of a connected graph in breadth-first order from 0, and the one before each."""
    matrix = sp.csr_array((np.ones(len(first)), (first, second)), shape=(n, n))
    return breadth_first_order(matrix, 0, directed=False)
