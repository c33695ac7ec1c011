"""Solve all the components of a reorientation problem in one run of an engine."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from subflow.arrays import Indices
from subflow.cut_tree import CutTree
from subflow.graph import components
from subflow.monitor import Monitor
from subflow.reorient import engines
from subflow.reorient.problem import Reorientation, Solution, Unsolvable


def reorient(problem: Reorientation, method: str, monitor: Monitor, *, piecewise: bool) -> Solution:
    """Like ``engines.solve``, for any number of vertices. ``piecewise`` solves each component alone."""
    if problem.n < 2 or (piecewise and not problem.m):
        name = "laminar" if method == "auto" else method
        return Solution(np.zeros(0, np.int32), CutTree.flat(problem.n), name, {})
    if not piecewise:
        return engines.solve(problem, method, monitor)
    joined, vertex_of = join(problem)

    def restore(family: CutTree) -> CutTree:
        family = family.lift(vertex_of)
        leaving, entering = family.crossings(problem.tail, problem.head)
        return family.keeping(leaving + entering > 0)  # the other sets cut only what join added

    try:
        solution = engines.solve(joined, method, monitor)
    except Unsolvable as error:
        raise Unsolvable(restore(error.family)) from None
    return replace(solution, flow=solution.flow[: problem.m], family=restore(solution.family))


def join(problem: Reorientation) -> tuple[Reorientation, Indices]:
    """Drop isolated vertices, and string the components together with k fixed arcs each way.

    The result is k-arc-connected exactly when every component is. Also returns each old vertex's new
    number, or -1.
    """
    used = np.zeros(problem.n, bool)
    used[problem.tail] = used[problem.head] = True
    vertex_of = np.where(used, np.cumsum(used) - 1, -1).astype(np.int32)
    n, k, tail, head = int(used.sum()), problem.k, vertex_of[problem.tail], vertex_of[problem.head]
    count, piece = components(n, tail, head)
    anchor = np.empty(count, np.int32)
    anchor[piece] = np.arange(n)
    source, target = np.append(anchor[:-1], anchor[1:]), np.append(anchor[1:], anchor[:-1])
    added = (k * np.bincount(source, minlength=n)).astype(np.int32)
    if max(k, problem.need_out.max(), problem.need_in.max()) == 1:
        added[:] = 0  # these needs follow from the connectivity, and the basin method takes no others
    none = np.zeros(len(source), np.int32)
    joined = Reorientation(
        n,
        k,
        np.append(tail, source),
        np.append(head, target),
        np.append(problem.cost, none),
        np.append(problem.fixed, none + k),
        np.append(problem.free, none),
        problem.need_out[used] + added,
        problem.need_in[used] + added,
    )
    return joined, vertex_of
