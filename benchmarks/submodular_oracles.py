"""What an exchange oracle saves: each problem with a plain callable, and with the shipped oracle.

python -m benchmarks.submodular_oracles [--write]
"""

from __future__ import annotations

import argparse
import random
from collections.abc import Iterator
from typing import Any

from benchmarks import report
from benchmarks.flow_cases import make
from subflow import min_cost_submodular_flow
from subflow.oracles import ConcaveCardinality, CutFunction

N = 60
HEADER = ("Bound", "Arcs", "Augmentations", "Calls of the callable", "Callable, s", "Oracle, s", "Ratio")


def problems() -> Iterator[tuple[str, Any, Any, Any, Any]]:
    """Each one's name, arcs, bound, costs and upper bounds."""
    case = make(f"orient:regular4={N}:converging:1:1")
    yield "strong orientation", case.arcs[:, ::-1], CutFunction(case.arcs) - 1, case.costs, 1
    for label, wide, scale in (("10", "100", 1), ("10¹³", "10¹⁴", 10**12)):
        rng = random.Random(1)
        arcs, others = ([tuple(rng.sample(range(N), 2)) for _ in range(200)] for _ in range(2))
        costs = [rng.randint(-20, 20) for _ in arcs]
        upper = [rng.randint(1, 10 * scale) for _ in arcs]
        cut = CutFunction(others, [rng.randint(1, 5 * scale) for _ in others])
        yield f"cut function, capacities to {label}", arcs, cut, costs, upper
        concave = ConcaveCardinality([scale * size * (N - size) for size in range(N + 1)], range(N))
        wider = [10 * amount for amount in upper]  # so that the bound matters
        yield f"concave in size, capacities to {wide}", arcs, concave, costs, wider


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", help="ignored: all cases are generated")
    parser.add_argument("--write", action="store_true", help="update docs/submodular-flows.md")
    options = parser.parse_args()
    print(report.table(HEADER, []))
    rows = []
    for name, arcs, oracle, costs, upper in problems():
        slow, fast = (
            min_cost_submodular_flow(arcs, f, costs, upper=upper) for f in (oracle.__call__, oracle)
        )
        if not (slow.verify() and fast.verify() and slow.cost == fast.cost):
            raise SystemExit(f"{name}: the costs {slow.cost} and {fast.cost} differ")
        times = [f"{result.stats.seconds:.2f}" for result in (slow, fast)]
        ratio = f"{slow.stats.seconds / fast.stats.seconds:.0f}"
        rows.append([name, len(arcs), slow.stats.augmentations, f"{slow.stats.evaluations:,}", *times, ratio])
        print(report.row(rows[-1]), flush=True)
    if options.write:
        text = f"{report.table(HEADER, rows)}\n\nMeasured on {report.machine()}."
        report.publish("submodular-flows.md", "submodular-oracles", text)


if __name__ == "__main__":
    main()
