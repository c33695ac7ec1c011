"""From an arborescence to a cheapest dicut cover, one unit of flow in each round.

The *supply* of a vertex is the flow that leaves it upward, less the flow that arrives, plus its *excess*.
Each set below a dicut always has a supply of 1 or more, so without excesses the flow is a cover. The ends
of an arc differ in height by at most its cost, and by all of it where there is flow.

The first heights are at most the sum of the costs. A search raises the dual's value by at least as much as
any height, so they stay within twice that sum.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from subflow._kernels._watch import Watch
from subflow.arrays import Indices, Integers, Mask
from subflow.reorient.basins._basins import Arborescence, Exchanges, Search
from subflow.reorient.basins.acyclic import Acyclic
from subflow.reorient.problem import OverBudget

NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Landscape:
    """A cheapest cover and its dual."""

    chosen: Mask
    height: Integers
    passes: Integers  # for two basins, the least height from which an exchange leads from one into the other


def cheapest_cover(digraph: Acyclic, watch: Watch, budget: int) -> Landscape:
    """Each round adds 1 to ``watch.done``. Raises OverBudget once the watch has counted more work."""
    flow, height = Arborescence(digraph, watch).solve(digraph.sinks[0])
    excess = _first_excess(digraph, height)
    exchanges = Exchanges(digraph, digraph.basin, digraph.sinks, watch)
    search = Search(digraph, exchanges)
    while watch.work <= budget:
        watch.done += 1
        exchanges.build(flow, excess.copy())
        origin = exchanges.origins(np.argsort(height).astype(np.int32))
        rise = height - height[origin]
        if rise.any():  # steepest descent, toward the supplies that suit these heights
            steepest = rise.argmax()
            excess[origin[steepest]] -= 1
            excess[steepest] += 1
        elif excess.any():
            search.send_unit(flow, excess, height)
        else:
            passes = exchanges.passes()
            return Landscape(flow > 0, height, np.where(passes < 0, NEVER, height[passes]))
    raise OverBudget({"rounds": watch.done, "work": watch.work})


def _first_excess(digraph: Acyclic, height: Integers) -> Indices:
    """Lend each other sink a way up to a vertex that drains toward the first, over the lowest passes."""
    basin, excess = digraph.basin, np.zeros(digraph.n, np.int32)
    ridge = np.flatnonzero(basin[digraph.tail] != basin[digraph.head])
    ridge = ridge[np.argsort(height[digraph.tail[ridge]])]
    top = digraph.tail[ridge]
    sides = np.stack([basin[top], basin[digraph.head[ridge]]])
    drained = np.arange(len(digraph.sinks)) == 0
    while not drained.all():
        lowest = (drained[sides[0]] != drained[sides[1]]).argmax()
        new = sides[int(drained[sides[0, lowest]]), lowest]
        drained[new] = True
        excess[digraph.sinks[new]] += 1
        excess[top[lowest]] -= 1
    return excess
