"""A weighted laminar family of vertex sets, stored as a tree because written out it can take n² space."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subflow import _trees
from subflow.arrays import Indices, Integers, frozen


@dataclass(frozen=True, eq=False)
class CutTree:
    """Nodes 0..n-1 are the vertices. Each later node stands for the set of vertices below it.

    Every node precedes its parent, so the last node is the root: the set of all vertices, with parent
    -1 and weight 0. A positive weight lies on the arcs that leave the node's set, a negative one on the
    arcs that enter it. Complementing some members turns any cross-free family into such a tree.
    """

    n: int
    parent: Indices
    weight: Integers

    def __post_init__(self) -> None:
        frozen(self.parent)
        frozen(self.weight)

    @classmethod
    def flat(cls, n: int) -> CutTree:
        """The family with no weight."""
        return cls(n, np.append(np.full(n, n, np.int32), np.int32(-1)), np.zeros(n + 1, np.int64))

    def members(self, node: int) -> Indices:
        """The vertices below a node."""
        order, start, size = self._layout
        return order[start[node] : start[node] + size[node]]

    def weighted_sets(self) -> Iterator[tuple[Indices, int]]:
        """Each member of nonzero weight, with that weight."""
        for node in np.flatnonzero(self.weight).tolist():
            yield self.members(node), int(self.weight[node])

    @property
    def sizes(self) -> Indices:
        """The number of vertices below each node."""
        return self._layout[2]

    @cached_property
    def _layout(self) -> tuple[Indices, Indices, Indices]:
        return _trees.layout(self.n, self.parent)
