"""The laminar method: a minimum-cost flow over a changing laminar family of tight sets.

family.pxi and links.pxi hold the state. degrees.pxi and scaling.pxi meet the demands of single vertices.
search.pxi and repair.pxi fix one violated set, ordering.pxi and separation.pxi find such sets, and engine.pxi
orders the work. docs/algorithms.md explains them.
"""

from __future__ import annotations

from subflow._kernels._watch import Watch
from subflow.arrays import Indices
from subflow.monitor import Monitor
from subflow.reorient.laminar._laminar import DegreeFlow, Engine, Family, Separation
from subflow.reorient.problem import OverBudget, Reorientation, Solution

UNLIMITED = 2**63 - 1
TIE_BREAKS = 2**30  # equal costs make the method go round in circles, so each gets a seeded second key
NEAR = 16  # vertices; a longer search waits, because in input order each would cross all before it
# Cost scaling reads each arc some dozens of times. It takes over when the searches left would read each
# this often at their present length, since they only get longer.
SCALING_READS = 6
SEPARATE_AFTER = 100  # a search that has done less work is cheaper to repeat than to separate its path
CHECK_INVARIANTS = False  # for tests: check the whole state after each task


def solve(problem: Reorientation, monitor: Monitor, budget: int = UNLIMITED) -> Solution:
    family = Family(problem, Watch(monitor))
    audit = None
    if CHECK_INVARIANTS:
        from subflow.reorient.laminar.invariants import State

        audit = lambda: State(problem, family).check()  # noqa: E731
    engine = Engine(family, DegreeFlow(family, NEAR, SCALING_READS), TIE_BREAKS, SEPARATE_AFTER, audit)
    if not engine.run(budget):
        raise OverBudget(engine.counters())
    return Solution(family.flow(), family.dual(), "laminar", engine.counters())


def violated_sets(problem: Reorientation, monitor: Monitor) -> Indices:
    """Number some disjoint sets that lack k copies one way, at least one if any does; the rest get -1.

    Every single vertex must have its k copies.
    """
    family = Family(problem, Watch(monitor))
    return Separation(family).label_violated_sets()
