"""What the engines share: the graph to solve, and the call's resources."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from cubic_tsp.best import Best
from cubic_tsp.engines.pool import Pool
from cubic_tsp.graph import WeightedGraph
from subflow._kernels._watch import Watch
from subflow.monitor import Monitor

WEIGHT_LIMIT = 2**57  # on the sum of magnitudes; reductions can triple it, and penalties add 2**56
TINY = 32  # vertices: trying every tour costs less than setting up another engine


@dataclass(frozen=True, eq=False)
class Piece(WeightedGraph):
    """A bridgeless cubic graph. It is simple, unless it is two vertices joined three times."""

    @property
    def has_equal_weights(self) -> bool:
        """Whether every tour plainly costs the same."""
        free = self.weight[~self.forced] if self.forced.any() else self.weight
        return bool((free[1:] == free[:-1]).all())


@dataclass(eq=False)
class Call:
    """The resources of one call of the solver."""

    monitor: Monitor
    watch: Watch
    pool: Pool | None = None
    counters: defaultdict[str, int] = field(default_factory=lambda: defaultdict(int, branches=0, pieces=1))

    @property
    def workers(self) -> int:
        """Work done in parallel takes this many times less of the clock."""
        return self.pool.workers if self.pool else 1

    def poll(self) -> None:
        """Look at the clock and show progress, from Python code that runs long or waits."""
        self.monitor.poll(self.watch.done, 0, self.watch.note)


# An engine improves a Best in slices, and yields the work that each took, in the units of Watch.tick.
# It returns when the Best is proven, or when it can do no more.
Slices = Iterator[int]
Engine = Callable[[Piece, Best, Call], Slices]
