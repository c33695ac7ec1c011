"""The laminar method: a minimum-cost flow over a growing laminar family of tight sets."""

from __future__ import annotations

import numpy as np

from subflow._watch import Watch
from subflow.arrays import Indices
from subflow.laminar._engine import Engine
from subflow.laminar._family import Family
from subflow.laminar._separation import Separation
from subflow.monitor import Monitor
from subflow.problem import Reorientation, Solution

UNLIMITED = 2**63 - 1


class OverBudget(Exception):
    """The work budget ran out."""


def solve(problem: Reorientation, monitor: Monitor, budget: int = UNLIMITED) -> Solution:
    watch = Watch(monitor)
    ties = np.random.default_rng(0).integers(1, 2**30, problem.m)
    family = Family(problem, ties, watch)
    engine = Engine(family)
    if not engine.run(budget):
        raise OverBudget
    counters = {
        "repairs": engine.repairs,
        "sets": engine.sets_added,
        "checks": engine.checks,
        "work": watch.work,
    }
    return Solution(family.flow(), family.dual(), "laminar", counters)


def violated_sets(problem: Reorientation, monitor: Monitor) -> Indices:
    """Number some disjoint sets that lack k copies one way, at least one if any does; the rest get -1."""
    family = Family(problem, np.zeros(problem.m, np.int64), Watch(monitor))
    return Separation(family).label_violated_sets()
