"""The steps from a reorientation problem with k = 1 to a dicut cover, and back.

In a graph without bridges, reversing the arcs of a minimal dicut cover makes it strong (Frank, 1981).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from subflow._kernels._components import Undirected, strong_components
from subflow._kernels._watch import Watch
from subflow.arrays import Indices, Mask
from subflow.cut_tree import CutTree
from subflow.monitor import Monitor
from subflow.reorient.basins.acyclic import Acyclic, breadth_first
from subflow.reorient.basins.contours import dicut_tree
from subflow.reorient.basins.rounds import cheapest_cover
from subflow.reorient.problem import Reorientation, Solution

MOST_SINKS = 32  # the time grows with their square, so with more the laminar method is the better bet
MOST_LAYERED = 2**25  # the sinks times the vertices and arcs; the exchange graph then takes about 1 GB


def prepare(problem: Reorientation) -> Basins | None:
    """None if the method does not apply."""
    if problem.k > 1 or min(_dead_ends(problem.n, problem.tail, problem.head)) > MOST_SINKS:
        return None
    if max(problem.need_out.max(), problem.need_in.max()) > 1:
        return None
    basins = Basins(problem)
    fits = basins.sinks <= MOST_SINKS and basins.sinks * (basins.n + len(basins.arcs)) <= MOST_LAYERED
    return basins if fits else None


def _dead_ends(n: int, tail: Indices, head: Indices) -> list[int]:
    """The numbers of sinks and of sources."""
    return [n - int(np.count_nonzero(np.bincount(end))) for end in (tail, head)]


class Basins:
    """A problem with its strong components contracted, and upside down if that leaves fewer sinks."""

    def __init__(self, problem: Reorientation) -> None:
        self.problem = problem
        self.n, self.vertex_of = strong_components(problem.n, problem.tail, problem.head)
        tail, head = self.vertex_of[problem.tail], self.vertex_of[problem.head]
        self.arcs = np.flatnonzero(tail != head)
        tail, head = tail[self.arcs], head[self.arcs]
        sinks, sources = _dead_ends(self.n, tail, head)
        self.sinks, self.upside_down = min(sinks, sources), sources < sinks
        self.tail, self.head = (head, tail) if self.upside_down else (tail, head)

    def is_feasible(self) -> bool:
        tail, head, free = self.tail, self.head, self.problem.free[self.arcs] > 0
        if strong_components(self.n, np.append(tail, head[free]), np.append(head, tail[free]))[0] > 1:
            return False
        return not (Undirected(self.n, tail, head).bridges() & self._single()[self.arcs]).any()

    def solve(self, monitor: Monitor, budget: int) -> Solution:
        """The problem must be feasible. Raises OverBudget."""
        watch = Watch(monitor)
        watch.note = "joining the basins"
        chosen, family = self._cover(watch, budget)
        idle = chosen & self._single() & (self.problem.cost == 0)
        if idle.any():
            chosen &= ~idle | self._needed(idle, chosen & ~idle, watch, budget)
        counters = {"sinks": self.sinks, "rounds": watch.done, "work": watch.work}
        return Solution(chosen.astype(np.int32), family, "basins", counters)

    def _single(self) -> Mask:
        """The bundles that lose their own direction when a copy is reversed."""
        single: Mask = self.problem.fixed + self.problem.free == 1
        return single

    def _cover(self, watch: Watch, budget: int) -> tuple[Mask, CutTree]:
        problem, chosen = self.problem, np.zeros(self.problem.m, bool)
        if self.n == 1:
            return chosen, CutTree.flat(problem.n)
        number = np.empty(self.n, np.int32)  # neighbours close together, for the cache
        number[breadth_first(self.n, self.tail, self.head)[0]] = np.arange(self.n)
        order = np.argsort(number[self.tail])
        tail, head, arcs = number[self.tail[order]], number[self.head[order]], self.arcs[order]
        digraph = Acyclic(self.n, tail, head, problem.cost[arcs], problem.free[arcs] > 0)
        landscape = cheapest_cover(digraph, watch, budget)
        chosen[arcs] = landscape.chosen
        family = dicut_tree(digraph, landscape, watch).lift(number[self.vertex_of])
        return chosen, replace(family, weight=-family.weight) if self.upside_down else family

    def _needed(self, idle: Mask, kept: Mask, watch: Watch, budget: int) -> Mask:
        """The fewest of the ``idle`` arcs that complete the ``kept`` ones to a cover.

        An optimum may hold arcs that cost nothing and that it does not need, and then it is not minimal.
        """
        problem = self.problem
        free = np.pad(idle, (0, int(kept.sum()))).astype(np.int32)
        tail, head = np.append(problem.tail, problem.head[kept]), np.append(problem.head, problem.tail[kept])
        rest = replace(problem, tail=tail, head=head, cost=free.astype(np.int64), fixed=1 - free, free=free)
        return Basins(rest)._cover(watch, budget)[0][: problem.m]
