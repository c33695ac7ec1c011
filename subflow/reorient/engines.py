"""The choice between the flow engines."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from subflow.monitor import Monitor
from subflow.reorient import basins, frank, laminar
from subflow.reorient.problem import OverBudget, Reorientation, Solution

METHODS = ("auto", "frank", "laminar")
# The constant of the budget. With it even tiny graphs, where Frank's bound is a few hundred steps, stay with
# the laminar method.
BUDGET_FACTOR = 1000
LEAST_TRIAL = 10**6  # units of work, about 0.1 s; a graph that is done by then gains nothing from basins
SMALL = 5000  # vertices and bundles; below this even deep nesting seldom outlasts that trial


def solve(problem: Reorientation, method: str, monitor: Monitor) -> Solution:
    """Solve with the named method. Raises ``subflow.reorient.problem.Unsolvable``."""
    if method == "laminar":
        return laminar.solve(problem, monitor)
    if method == "auto":
        with suppress(OverBudget):
            return _solve_within(problem, monitor, work_budget(problem))
    return frank.solve(problem, monitor)


def _solve_within(problem: Reorientation, monitor: Monitor, budget: int) -> Solution:
    """The laminar method, and then the basin method if it applies and the sets turn out to nest deeply."""
    drained = basins.prepare(problem) if problem.n + problem.m >= SMALL else None
    if drained is None:
        return laminar.solve(problem, monitor, budget)
    try:
        return laminar.solve(problem, monitor, min(budget, trial_budget(problem, drained.sinks)))
    except OverBudget as stopped:
        trial = stopped.counters
    if not drained.is_feasible():
        return laminar.solve(problem, monitor, budget)  # for its witness
    solution = drained.solve(monitor, budget)
    counters = {**trial, **solution.counters, "work": trial["work"] + solution.counters["work"]}
    return replace(solution, counters=counters)


def trial_budget(problem: Reorientation, sinks: int) -> int:
    """The laminar work that takes about a fifth of the basin method's time at 4 sinks, and all of it at 32.

    More sinks slow the basin method down and make the nesting shallower, so waiting is likelier to pay.
    """
    return LEAST_TRIAL + (problem.n + problem.m) * (4 + sinks**3 // 16)


def work_budget(problem: Reorientation) -> int:
    """Frank's bound over its logarithm, since a unit of the other methods' work may use a heap.

    So trying those methods first costs no more than a constant factor.
    """
    if not frank.accepts(problem):
        return laminar.UNLIMITED  # there is nothing to hand over to
    bound = frank.time_bound(problem)
    return min(BUDGET_FACTOR * bound // bound.bit_length(), laminar.UNLIMITED)
