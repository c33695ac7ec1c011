"""A weighted laminar family of vertex sets, stored as a tree because written out it can take n² space."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subflow._kernels import _verifier
from subflow.arrays import Indices, Integers, Mask, frozen
from subflow.errors import require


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

    def lift(self, vertex_of: Indices) -> CutTree:
        """The same family on a graph whose vertex v is part of ``vertex_of[v]`` here, or of none if -1."""
        n = len(vertex_of)
        parent = np.concatenate([vertex_of, self.parent], dtype=np.int32) + n
        parent[parent < n] = len(parent) - 1
        parent[-1] = -1
        return CutTree(n, parent, np.concatenate([np.zeros(n, np.int64), self.weight]))

    def keeping(self, kept: Mask) -> CutTree:
        """The same tree with weight only on the nodes that are ``kept``."""
        return CutTree(self.n, self.parent, np.where(kept, self.weight, 0))

    def crossings(self, tail: Indices, head: Indices) -> tuple[Integers, Integers]:
        """For each node, how many of the arcs leave its set, and how many enter it."""
        size = len(self.parent)
        within = np.bincount(_verifier.meeting_points(self.parent, tail, head), minlength=size)
        leaving, entering = (
            _verifier.sum_below(self.parent, np.bincount(end, minlength=size) - within)
            for end in (tail, head)
        )
        return leaving, entering

    def loads(self, tail: Indices, head: Indices) -> Integers:
        """For each arc, the weight that it would serve if reversed, less the weight that it serves now."""
        potential = _verifier.sum_above(self.parent, self.weight)
        return potential[head] - potential[tail]

    def members(self, node: int) -> Indices:
        """The vertices below a node."""
        order, start, size = self._layout
        return order[start[node] : start[node] + size[node]]

    def weighted_sets(self) -> Iterator[tuple[Indices, int]]:
        """Each member of nonzero weight, with that weight."""
        for node in np.flatnonzero(self.weight).tolist():
            yield self.members(node), int(self.weight[node])

    @property
    def sole_vertices(self) -> Indices:
        """For each node, the vertex below it if there is exactly one, and otherwise -1."""
        order, start, size = self._layout
        return np.where(size == 1, np.append(order, np.int32(-1))[start], np.int32(-1))

    @cached_property
    def _layout(self) -> tuple[Indices, Indices, Indices]:
        return _verifier.layout(self.n, self.parent)


def require_tree(family: CutTree, n: int) -> None:
    """The kernels that read a tree index by its parents unchecked, so this comes first."""
    parent, size = family.parent, len(family.parent)
    require(family.n == n and size > n, "the certificate is for a graph with another number of nodes")
    require(
        parent.shape == family.weight.shape == (size,)
        and parent[-1] == -1
        and family.weight[-1] == 0
        and (parent[:-1] > np.maximum(np.arange(size - 1), n - 1)).all()
        and (parent < size).all(),
        "the certificate's sets do not form a tree",
    )
