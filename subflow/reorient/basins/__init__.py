"""The basin method: k = 1, on a digraph whose strong components have few sinks or few sources.

engine.py reduces the problem to the cover of acyclic.py, rounds.py finds that and its heights, and
contours.py turns the heights into dicuts. docs/basins.md explains them.
"""

from subflow.reorient.basins.engine import Basins, prepare

__all__ = ["Basins", "prepare"]
