"""``orient``: check the input, reduce it to reversals from the cheaper directions, and solve."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from orientation import infeasible
from orientation.result import Orientation
from orientation.task import Task, read_task
from subflow.arguments import one_of
from subflow.arrays import Indices, Integers, Mask, frozen
from subflow.certificate import Certificate
from subflow.monitor import Monitor
from subflow.reorient import pieces
from subflow.reorient.engines import METHODS
from subflow.reorient.problem import Reorientation, Unsolvable
from subflow.reorient.solve import reorient
from subflow.stats import Stats


def orient(
    graph: Any,
    k: int = 1,
    costs: Any = None,
    *,
    indegree: Mapping[Any, tuple[int | None, float | None]] | None = None,
    piecewise: bool = False,
    method: str = "auto",
    time_limit: float | None = None,
    progress: bool = False,
) -> Orientation:
    """Direct every edge, at least cost, so that the graph is k-arc-connected.

    Parameters
    ----------
    graph : networkx graph, sequence of pairs, (m, 2) integer array or square sparse array
        The edges. In a directed input, two opposite arcs are two edges.
    k : int, default 1
        How many arc-disjoint paths must lead from every node to every other.
    costs : mapping, callable, array, str or pair of str, optional
        The cost of each direction of each edge; ``math.inf`` forbids one. A mapping from (u, v), a
        function of (u, v, data), or an (m, 2) array (as listed, reversed). For a digraph or an edge
        list, also the cost of reversing each arc, as an attribute name or an array, or a pair of
        attribute names (keep, reverse). None asks for the fewest reversals of a digraph, and for any
        valid orientation of other graphs.
    indegree : mapping from node to (low, high), optional
        Bounds on the number of ``arcs`` that enter a node. None leaves an end open.
    piecewise : bool, default False
        Orient each maximal 2k-edge-connected subgraph, and leave the edges between them two-way.
    method : {"auto", "laminar", "frank"}, default "auto"
        "laminar" is fast, but has no polynomial bound. "frank" takes O(k³n³ + kn²m) time, or
        O(k²n²m + nm²) with ``indegree``, and O(n²) space; it takes at most 40,000 nodes, and k·n up to
        2²². "auto" runs the first, or a faster method if k = 1 and the edges drain toward a few centres.
        It keeps the bound of "frank" within those limits, and has none beyond them. The bounds leave out
        the search for thin cuts, which ``piecewise`` makes for k ≥ 2 and which explains an infeasible input.
    time_limit : float, optional
        Seconds after which to raise TimeoutError.
    progress : bool, default False
        Show a progress bar on standard error.

    Returns
    -------
    Orientation
        The directions, their cost and a certificate that none are cheaper.

    Raises
    ------
    subflow.Infeasible
        If there is no such orientation. Its ``witness`` lists node sets that prove it.
    TimeoutError
        If the time limit passes first.
    ValueError, TypeError
        For bad input.

    See Also
    --------
    orientation.plan_one_way : Make two-way streets one-way.
    dicut.min_dicut_cover : Make arcs two-way instead of reversing them.

    References
    ----------
    A. Frank, An algorithm for submodular functions on graphs, Annals of Discrete Mathematics 16 (1982).

    Examples
    --------
    >>> result = orient([("a", "b"), ("b", "c"), ("a", "c")], costs=[5, 5, 7])
    >>> result.arcs, result.cost, result.verify()
    ([('a', 'b'), ('b', 'c'), ('c', 'a')], 7, True)
    """
    one_of(method, METHODS, "method")
    with Monitor(time_limit, progress, "orienting") as monitor:
        return solve(read_task(graph, k, costs, piecewise, indegree), method, monitor)


def solve(task: Task, method: str, monitor: Monitor) -> Orientation:
    """The entry for jobs that reduce to this one, under their own monitor."""
    graph, grid, forbidden = task.graph, task.costs.on_grid(), task.costs.infinite
    saving = grid.values[:, 0] - grid.values[:, 1]
    flipped = forbidden[:, 0] | ((saving > 0) & ~forbidden[:, 1])
    fixed = forbidden[:, 0] | forbidden[:, 1]
    cut_number = np.full(graph.m, -1, np.int32)
    if task.piecewise:
        cut_number = pieces.split(graph.n, graph.tail, graph.head, task.demand, monitor)
    inside = (cut_number < 0) & (graph.tail != graph.head)
    two_way = (cut_number >= 0) & ~fixed

    problem = _reduce(task, inside, two_way, flipped, fixed, saving, monitor)
    try:
        solution = reorient(problem, method, monitor, piecewise=task.piecewise)
    except Unsolvable as error:
        raise infeasible.explain(task, problem, error.family, monitor) from None
    flipped[inside] ^= solution.flow > 0
    flipped &= ~two_way
    directed = np.flatnonzero(~two_way)
    return Orientation(
        task.costs.total((directed, flipped[directed].astype(np.intp))),
        frozen(flipped),
        Certificate(graph, solution.family, grid.unit),
        Stats(solution.method, monitor.elapsed, solution.counters),
        task,
        frozen(cut_number),
    )


def _reduce(
    task: Task, inside: Mask, two_way: Mask, flipped: Mask, fixed: Mask, saving: Integers, monitor: Monitor
) -> Reorientation:
    """The edges ``inside`` the pieces, each starting in its cheaper direction."""
    graph = task.graph
    swap = (graph.tail ^ graph.head) * flipped  # np.where would branch, and mispredict half the time
    tail, head = graph.tail ^ swap, graph.head ^ swap
    settled_heads = head[~inside & ~two_way]
    if not inside.all():
        tail, head, fixed, saving = tail[inside], head[inside], fixed[inside], saving[inside]
    degree = np.bincount(tail, minlength=graph.n) + np.bincount(head, minlength=graph.n)
    if not task.piecewise and graph.n > 1 and degree.min() < 2 * task.demand:
        infeasible.reject_thin_cut(task, monitor)
    need_out, need_in = _needs(task, degree, settled_heads)
    cost = np.abs(saving) * ~fixed
    copies = fixed.astype(np.int32)
    return Reorientation(graph.n, task.demand, tail, head, cost, copies, 1 - copies, need_out, need_in)


def _needs(task: Task, degree: Integers, settled_heads: Indices) -> tuple[Indices, Indices]:
    """How many of its undecided edges must leave each vertex, and how many must enter it."""
    least = np.where(degree > 0, task.demand, 0).astype(np.int32)
    if task.bounds is None:
        return least, least
    low, high = (task.bounds - np.bincount(settled_heads, minlength=task.graph.n)[:, None]).T
    need_out, need_in = np.maximum(least, degree - high), np.maximum(least, low)
    overloaded = need_out + need_in > degree
    if overloaded.any():
        raise infeasible.degree_bound(task, int(overloaded.argmax()))
    return need_out.astype(np.int32), need_in.astype(np.int32)
