"""``min_dicut_cover``, by reduction to orientation."""

from __future__ import annotations

from typing import Any

import numpy as np

from dicut.result import DicutCover, Packing
from dicut.task import MAX_COPIES, Task, read_task
from subflow._kernels._components import strong_components
from subflow.arguments import one_of
from subflow.arrays import Indices, Integers, Mask, Selection, frozen
from subflow.cut_tree import CutTree
from subflow.errors import Infeasible, sample
from subflow.graph import components
from subflow.monitor import Monitor
from subflow.reorient import pieces
from subflow.reorient.engines import METHODS
from subflow.reorient.problem import Reorientation, Unsolvable
from subflow.reorient.solve import reorient
from subflow.stats import Stats


def min_dicut_cover(
    digraph: Any,
    costs: Any = None,
    *,
    k: int = 1,
    piecewise: bool = False,
    method: str = "auto",
    time_limit: float | None = None,
    progress: bool = False,
) -> DicutCover:
    """Choose the cheapest arcs such that every dicut contains at least k of them.

    A dicut is a cut whose arcs all cross one way. For k = 1, making the chosen arcs two-way lets every
    node reach every other.

    Parameters
    ----------
    digraph : graph
        A NetworkX digraph, a sequence of arcs, an (m, 2) integer array or a square sparse array.
    costs : str, mapping, callable or array, optional
        One number per arc: an attribute name, a mapping, a function of (u, v, data) or an array. None
        means all ones, or a sparse array's entries. An arc that costs ``math.inf`` is never chosen.
    k : int, default 1
        How many chosen arcs every dicut must contain.
    piecewise : bool, default False
        Treat each weak component alone.
    method : {"auto", "laminar", "frank"}, default "auto"
        "laminar" is fast, but has no polynomial bound. "frank" takes O(n²m) time for k = 1, else
        O(k³n³ + kn²m), and O(n²) space; it takes at most 40,000 strong components, and k·n up to 2²².
        "auto" runs the first, or a faster method if k = 1 and there are few sinks or few sources. It keeps
        the bound of "frank" within those limits, and has none beyond them.
    time_limit : float, optional
        Seconds after which to raise TimeoutError.
    progress : bool, default False
        Show a progress bar on standard error.

    Returns
    -------
    DicutCover
        The chosen arcs, their cost, and a packing of dicuts that proves it least.

    Raises
    ------
    subflow.Infeasible
        If a dicut has fewer than k arcs to choose from. Its ``witness`` holds the side they enter.
    ValueError, TypeError
        For bad input.
    TimeoutError
        If ``time_limit`` passes.

    See Also
    --------
    repair_streets : The same for a real street network, with its border, motorways, islands and zones.
    orientation.orient : Reverse arcs instead of adding their opposites.

    References
    ----------
    A. Frank, How to make a digraph strongly connected, Combinatorica 1 (1981).

    Examples
    --------
    >>> cover = min_dicut_cover([("a", "b"), ("b", "c"), ("a", "c")], [2, 2, 5])
    >>> cover.arcs, cover.cost, cover.verify()
    ([('a', 'b'), ('b', 'c')], 4, True)
    """
    one_of(method, METHODS, "method")
    with Monitor(time_limit, progress, "covering dicuts") as monitor:
        return solve(read_task(digraph, k, costs, piecewise), method, monitor)


def solve(task: Task, method: str, monitor: Monitor) -> DicutCover:
    """The entry for jobs that reduce to this one, under their own monitor."""
    graph, grid = task.graph, task.costs.on_grid()
    n, vertex_of, bridges = _contract(task)
    tail, head = vertex_of.take(graph.tail), vertex_of.take(graph.head)  # faster than [] with 32-bit indices
    between = np.flatnonzero(tail != head)
    try:
        problem = _reduce(task, n, tail[between], head[between], between, grid.values)
        solution = reorient(problem, method, monitor, piecewise=task.piecewise)
    except Unsolvable as error:
        if not task.piecewise:
            _reject_islands(task)
        raise _small_dicut(task, error.family.lift(vertex_of)) from None
    chosen = bridges | (grid.values < 0)
    chosen[between[solution.flow > 0]] = True
    return DicutCover(
        task.costs.total(chosen),
        frozen(chosen),
        Packing(graph, solution.family.lift(vertex_of), grid.unit, np.maximum(grid.values * bridges, 0)),
        Stats(solution.method, monitor.elapsed, solution.counters),
        task,
    )


def _contract(task: Task) -> tuple[int, Indices, Mask]:
    """Contract the strong components, which no dicut splits, and for k = 1 the bridges, each a dicut.

    Returns the number of vertices left, the one that each old vertex became, and the bridges.
    """
    graph = task.graph
    n, vertex_of = strong_components(graph.n, graph.tail, graph.head)
    if task.k > 1:
        return n, vertex_of, np.zeros(graph.m, bool)
    tail, head = vertex_of.take(graph.tail), vertex_of.take(graph.head)
    bridges = pieces.bridges(n, tail, head) & ~task.costs.infinite
    if bridges.any():
        tail, head = tail[bridges], head[bridges]
        n, merged = strong_components(n, np.append(tail, head), np.append(head, tail))
        vertex_of = merged.take(vertex_of)
    return n, vertex_of, bridges


def _reduce(
    task: Task, n: int, tail: Indices, head: Indices, arcs: Selection, cost: Integers
) -> Reorientation:
    """Each arc becomes a bundle, whose reversed copies are the cover.

    More than k copies always keep their direction, so only dicuts can be tight. For k = 1 a second free
    copy, which an optimum never needs, keeps the dual from loading an arc past its cost.
    """
    k, barred = task.demand, task.costs.infinite[arcs]
    if (k + 2) * len(tail) > MAX_COPIES:
        raise ValueError(f"k={task.k} is too large: (k + 2) times the arcs may be at most {MAX_COPIES:,}")
    free = ~barred * np.int32(2 if k == 1 else 1)
    need = np.full(n, k, np.int32)
    return Reorientation(n, k, tail, head, np.maximum(cost[arcs], 0), k + 2 - free, free, need, need)


def _reject_islands(task: Task) -> None:
    graph = task.graph
    count, label = components(graph.n, graph.tail, graph.head)
    if count > 1:
        island = np.flatnonzero(label == np.bincount(label).argmin()).astype(np.int32)
        raise Infeasible(
            f"the graph is not connected: no arc joins {graph.name_set(island)} to the rest; "
            "use piecewise=True to repair each component alone",
            [set(graph.label(island))],
        ) from None


def _small_dicut(task: Task, family: CutTree) -> Infeasible:
    """Choosing every allowed arc serves all sets at once, so one of the family fails even then."""
    graph, allowed = task.graph, ~task.costs.infinite
    leaving, entering = family.crossings(graph.tail, graph.head)
    choices = np.add(*family.crossings(graph.tail[allowed], graph.head[allowed]))
    failing = (family.weight != 0) & (np.minimum(leaving, entering) == 0) & (choices < task.demand)
    node = int(failing.argmax())
    inside = np.zeros(graph.n, bool)
    inside[family.members(node)] = True
    arcs = graph.edges(inside[graph.tail] != inside[graph.head])
    remedy = "add or allow an arc there"
    if task.k > 1 and choices[node]:  # no lower k helps a dicut that has nothing to choose
        remedy = f"lower k, or {remedy}"
    return Infeasible(
        f"the dicut {sample(arcs, len(arcs))} has {choices[node]} arc(s) of finite cost, but k={task.k} "
        f"must be chosen from every dicut; {remedy}",
        [set(graph.label(np.flatnonzero(inside if entering[node] else ~inside)))],
    )
