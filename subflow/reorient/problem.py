"""The problem that the flow engines solve, and what they answer.

Reverse copies of arcs, at least cost, so that every proper vertex set has at least k copies leaving it.
Orientation and dicut cover both reduce to this.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from subflow.arrays import Indices, Integers
from subflow.cut_tree import CutTree


@dataclass(frozen=True, eq=False)
class Reorientation:
    """Bundle i is ``fixed[i] + free[i]`` copies of the arc tail[i]→head[i]. All arrays are contiguous.

    There are at least two vertices and no loops. The graph need not be connected, nor the problem
    feasible. The costs sum to at most ``subflow.costs.SUM_LIMIT``; k and the demands are below 2³⁰.
    """

    n: int
    k: int
    tail: Indices
    head: Indices
    cost: Integers  # of reversing one copy; at least 0
    fixed: Indices  # copies that keep their direction
    free: Indices  # copies that may be reversed
    need_out: Indices  # copies that must leave each single vertex: k, or more under a degree bound
    need_in: Indices  # and those that must enter it

    @property
    def m(self) -> int:
        return len(self.tail)


@dataclass(frozen=True, eq=False)
class Solution:
    """An optimum and its dual.

    Each weighted set of ``family`` has exactly its demand (k, or the vertex's need) leaving it if the
    weight is positive, or entering it if negative. Let the *load* of a bundle be the weights of the
    sets that contain its head and not its tail, less those that contain its tail and not its head.
    Then load <= cost where a free copy is unreversed, and load >= cost where one is reversed.
    """

    flow: Indices  # reversed copies of each bundle
    family: CutTree
    method: str
    counters: Mapping[str, int]


class Unsolvable(Exception):
    """No choice of reversals meets the demands of all the sets of ``family`` that have a weight.

    The weighted sum of their demands exceeds the weighted number of copies that can serve them.
    """

    def __init__(self, family: CutTree) -> None:
        super().__init__("the demands of a family of cuts cannot all be met")
        self.family = family


class OverBudget(Exception):
    """An engine has done the work that it was allowed."""

    def __init__(self, counters: Mapping[str, int]) -> None:
        super().__init__("the work budget ran out")
        self.counters = counters
