"""A baseline for cubic TSP: HiGHS on the degree equations, adding subtour cuts until a tour appears."""

from __future__ import annotations

import math
import time

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components


def solve(edges: np.ndarray, weight: np.ndarray, limit: float = 60.0) -> float | None:
    """Return the optimum, infinity if there is no tour, or None if ``limit`` seconds pass first."""
    deadline = time.perf_counter() + limit
    u, v = edges.T
    n, m = edges.max() + 1, len(edges)
    degrees = sp.csr_matrix((np.ones(2 * m), (np.r_[u, v], np.tile(np.arange(m), 2))))
    constraints = [LinearConstraint(degrees, 2, 2)]
    while (left := deadline - time.perf_counter()) > 0:
        options = {"time_limit": left, "mip_rel_gap": 0}
        result = milp(weight, constraints=constraints, bounds=Bounds(0, 1), integrality=1, options=options)
        if result.status == 2:
            return math.inf
        if result.status != 0:
            break
        used = result.x > 0.5
        count, label = connected_components(sp.csr_matrix((np.ones(n), (u[used], v[used])), (n, n)), False)
        if count == 1:
            return int(weight[used].sum())
        cuts = [(label[u] == c) != (label[v] == c) for c in range(count)]
        constraints.append(LinearConstraint(sp.csr_matrix(np.array(cuts, float)), 2, np.inf))
    return None
