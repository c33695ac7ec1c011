"""A minimum cut with capacities of any size."""

from __future__ import annotations

import math
from collections import Counter

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

SCIPY_LIMIT = 2**30  # it adds two capacities in 32 bits, and does not report an overflow


def source_side(n: int, arcs: list[tuple[int, int, int | float]]) -> list[int]:
    """The smallest set with vertex 0 and without vertex 1 that the least capacity leaves."""
    uncuttable = 1 + sum(amount for _, _, amount in arcs if amount < math.inf)
    capacity: Counter[tuple[int, int]] = Counter()
    for u, v, amount in arcs:
        if u != v and amount:
            capacity[u, v] += int(min(amount, uncuttable))
    if not capacity:
        return [0]
    if max(capacity.values()) < SCIPY_LIMIT:
        ends = np.array(list(capacity), np.int32).T
        matrix = csr_array((np.array(list(capacity.values()), np.int32), (ends[0], ends[1])), shape=(n, n))
        residual = matrix - maximum_flow(matrix, 0, 1).flow
        residual.eliminate_zeros()
        return list(breadth_first_order(residual, 0, return_predecessors=False).tolist())
    turned: nx.DiGraph[int] = nx.DiGraph()  # NetworkX finds the smallest side of the sink
    turned.add_nodes_from(range(n))
    turned.add_edges_from((v, u, {"capacity": amount}) for (u, v), amount in capacity.items())
    return list(nx.minimum_cut(turned, 1, 0)[1][1])
