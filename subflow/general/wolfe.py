"""Submodular function minimisation by Fujishige and Wolfe's minimum-norm point, checked exactly.

Each order of the elements gives a vertex of the function's base polytope: the differences between the
values of its prefixes. For any convex combination x of vertices and any set X, f(X) - f(∅) is at least
the sum of x's negative entries, and the x of least norm makes that bound sharp. Rounded arithmetic only
proposes x. The bound is then worked out in integers, and the precision rises until it suffices.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Order = list[int]
Numbers = NDArray[Any]  # floats, or Decimals


@dataclass(frozen=True)
class Minimum:
    value: int
    elements: list[int]
    proof: list[Order]  # the vertices whose combination gave the bound


class Contradiction(Exception):
    """The function is lower on ``elements`` than submodularity and the prefixes of ``order`` allow."""

    def __init__(self, elements: list[int], order: Order) -> None:
        self.elements, self.order = elements, order


def minimise(size: int, prefixes: Callable[[Order], list[int]], *, enough: float, floor: float) -> Minimum:
    """Minimise the function whose values on the ``size + 1`` prefixes of an order are ``prefixes(order)``.

    Stops early with the best set so far once that is at most ``floor``, or no set can be below ``enough``.
    """
    search = _Search(size, prefixes, enough, floor)
    with np.errstate(all="ignore"):
        solved = search.descend(float, 15)
    digits = 0
    while not solved:
        search.require_consistency()
        if digits:
            search.restart()  # rounding may have let in a vertex that depends on the others
        digits = 2 * digits or 30 + 3 * len(str(np.abs(search.points).max()))
        with decimal.localcontext(decimal.Context(prec=digits, traps=[])):
            solved = search.descend(Decimal, digits)
    return Minimum(search.best, search.best_elements, search.orders)


class _Search:
    """The *corral* is a few affinely independent vertices, with positive integer shares in x."""

    def __init__(
        self, size: int, prefixes: Callable[[Order], list[int]], enough: float, floor: float
    ) -> None:
        self.prefixes, self.enough, self.floor = prefixes, enough, floor
        self.best_elements: list[int] = []
        self.last_order = list(range(size))
        self.last_values = prefixes(self.last_order)
        self.best = self.empty = self.last_values[0]
        self.restart()

    def restart(self) -> None:
        self.orders = [self.last_order]
        self.points = np.array([self._last_vertex()], object)
        self.shares = [1]

    def descend(self, number: Callable[[int], Any], digits: int) -> bool:
        """Wolfe's major cycles in one kind of number. False if they stall before the bound is proved."""
        convert = (lambda exact: exact.astype(float)) if number is float else np.frompyfunc(number, 1, 1)
        points = convert(self.points)
        weights = convert(np.array(self.shares, object))
        weights, norm = weights / weights.sum(), None
        while self.best > self.floor:
            if (found := _nearest_in_hull(points, weights)) is None:
                break
            kept, weights = found
            points, self.points = points[kept], self.points[kept]
            self.orders = [self.orders[i] for i in kept.tolist()]
            self.shares = [int(weight * 10**digits) + 1 for weight in weights.tolist()]
            x = weights @ points
            if x[x < 0].sum() > min(self.best, self.enough) - self.empty - 1 and self._proved():
                return True
            self.last_order = np.argsort(x, kind="stable").tolist()
            self.last_values = self.prefixes(self.last_order)
            vertex = np.array([self._last_vertex()], object)
            rounded = convert(vertex)
            previous, norm = norm, x @ x
            if (previous is not None and norm >= previous) or not rounded[0] @ x < norm:
                break
            if (self.points == vertex).all(axis=1).any():
                break
            points, self.points = np.vstack([points, rounded]), np.vstack([self.points, vertex])
            weights = np.append(weights, number(0))
            self.orders.append(self.last_order)
            self.shares.append(0)
        return self.best <= self.floor or self._proved()

    def require_consistency(self) -> None:
        """If this passes, a stall is the fault of rounding."""
        for order, point in zip(self.orders, self.points):
            for size, total in enumerate(accumulate(point[self.last_order]), 1):
                if total > self.last_values[size] - self.empty:
                    raise Contradiction(self.last_order[:size], order)

    def _last_vertex(self) -> list[int]:
        """Also keeps the best prefix, the shortest among equals."""
        if (least := min(self.last_values)) < self.best:
            self.best, self.best_elements = least, self.last_order[: self.last_values.index(least)]
        vertex = [0] * len(self.last_order)
        for element, (before, after) in zip(self.last_order, pairwise(self.last_values)):
            vertex[element] = after - before
        return vertex

    def _proved(self) -> bool:
        """The exact check. Values are integers, so a gap below 1 is closed."""
        x = np.array(self.shares, object) @ self.points
        bound = self.empty - (-sum(x[x < 0]) // sum(self.shares))
        if bound > self.best:
            worst = int(self.points[:, self.best_elements].sum(axis=1).argmax())
            raise Contradiction(self.best_elements, self.orders[worst])
        return bool(bound >= min(self.best, self.enough))


def _nearest_in_hull(points: Numbers, weights: Numbers) -> tuple[NDArray[np.intp], Numbers] | None:
    """Wolfe's minor cycles: which points remain, and their weights. None if rounding defeats them."""
    kept = np.arange(len(points))
    while (affine := _nearest_in_flat(points[kept])) is not None:
        outside = np.flatnonzero(affine < 0)
        if not len(outside):
            return kept[affine > 0], affine[affine > 0]
        steps = weights[outside] / (weights[outside] - affine[outside])
        weights = weights + steps.min() * (affine - weights)
        weights[outside[steps.argmin()]] = 0
        kept, weights = kept[weights > 0], weights[weights > 0]
    return None


def _nearest_in_flat(points: Numbers) -> Numbers | None:
    """The affine combination of least norm. None if the points seem dependent."""
    if len(points) == 1:
        return np.array([Decimal(1) if points.dtype == object else 1.0])
    origin, spans = points[0], points[1:] - points[0]
    try:
        if points.dtype != object:
            rest = np.linalg.solve(spans @ spans.T, -(spans @ origin))
        elif (rest := _refine(origin, spans)) is None:
            rest = _eliminate(spans @ spans.T, -(spans @ origin))
    except np.linalg.LinAlgError:
        return None
    total = rest.sum()
    return np.append(1 - total, rest) if Decimal(total).is_finite() else None


def _refine(origin: Numbers, spans: Numbers) -> Any:
    """Solve in floats and correct in Decimals: O(n²) of those, not O(n³). None if it converges slowly."""
    digits = decimal.getcontext().prec
    if digits > 300:  # the corrections would underflow
        return None
    with np.errstate(all="ignore"):
        inverse = np.linalg.pinv(spans.astype(float), rcond=0)
        rest, size = np.full(len(spans), Decimal(0)), math.inf
        while size > 0.1 ** (2 * digits // 3):
            step = (spans @ (origin + rest @ spans)).astype(float) @ inverse.T @ inverse
            before, size = size, np.abs(step).max()
            if not size < before / 100:
                return None
            rest = rest - [Decimal(amount) for amount in step.tolist()]
    return rest


def _eliminate(gram: Numbers, pull: Numbers) -> Numbers:
    """Solve a positive definite system of Decimals, which needs no pivoting."""
    rows = np.column_stack([gram, pull])
    for i in range(len(rows)):
        if not rows[i, i] > 0:
            raise np.linalg.LinAlgError
        rows[i, i:] /= rows[i, i]
        rows[i + 1 :, i:] -= np.outer(rows[i + 1 :, i], rows[i, i:])
    for i in reversed(range(len(rows))):
        rows[:i, -1] -= rows[:i, i] * rows[i, -1]
    return rows[:, -1]
