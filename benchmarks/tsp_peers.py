"""solve_cubic_tsp beside HiGHS, CP-SAT and nauty's cubhamg.

    python -m benchmarks.tsp_peers --data DIR [--write] [SECTION ...]

DIR holds cubic/snarks30.g6, cubic/spot_dual.s6 and cubic/fhcp/*.hcp. Every tour is verified, and every
answer is compared with that of any peer that finishes.
"""

from __future__ import annotations

import argparse
import math
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import report, tsp_rivals
from benchmarks.tsp_cases import arrays
from cubic_tsp import Tour, solve_cubic_tsp
from subflow import Infeasible, read_graph
from subflow.graph import as_graph

PAGE = "tsp-performance.md"
SEEDS = (1, 2, 3)
WEIGHTED = {"random": (300, 1000, 5000), "sphere": (300, 400, 500), "fullerene": (4, 5)}
PEER_FACTOR, PEER_SECONDS = 300, 120
NARROW_FHCP = (
    "1",
    "26",
    "121",
    "201",
    "325",
    "901",
    "999",
)  # width at most 9 by the minimum-degree heuristic

Row = list[object]
Target = tuple[str, str, bool]  # what was asked, what was measured, and whether that meets it


class Run(NamedTuple):
    seconds: float
    tour: Tour | None
    cost: float | None  # proven: infinite if there is no tour, None at the time limit

    @property
    def answer(self) -> str:
        if self.cost is not None:
            return f"{self.cost:,}" if self.tour else "no tour"
        return f"{self.tour.lower_bound:,} to {self.tour.cost:,}" if self.tour else "undecided"


def ours(edges: np.ndarray, weights: np.ndarray | None, **options: float) -> Run:
    """Time the whole public call: the median of three if it is short."""
    runs = []
    while len(runs) < (3 if not runs or runs[0].seconds < 0.5 else 1):
        tour, start = None, time.perf_counter()
        try:
            tour = solve_cubic_tsp(edges, weights, **options)
            cost = tour.cost if tour.optimal else None
        except Infeasible:
            cost = math.inf
        except TimeoutError:
            cost = None
        runs.append(Run(time.perf_counter() - start, tour, cost))
        assert tour is None or tour.verify()
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def against(name: str, edges: np.ndarray, weights: np.ndarray, peers: tuple[str, ...]) -> tuple[Row, float]:
    run = ours(edges, weights)
    limit = min(PEER_FACTOR * run.seconds, PEER_SECONDS)
    finish = tsp_rivals.race(peers, edges, weights, limit)
    assert finish is None or finish.cost == run.cost, f"{name}: {finish}, but we found {run.cost}"
    ratio = (finish.seconds if finish else limit) / run.seconds
    peer = f"{finish.peer}, {finish.seconds:.3g}" if finish else f"all stopped at {limit:.3g}"
    shown = f"{ratio:.3g}" if finish else f"> {ratio:.0f}"
    return [f"`{name}`", f"{edges.max() + 1:,}", run.answer, f"{run.seconds:.3g}", peer, shown], ratio


def read_edges(path: Path) -> np.ndarray:
    graph = as_graph(read_graph(path, directed=False), symmetric=True)
    return np.column_stack([graph.tail, graph.head])


def weighted(data: Path | None, targets: list[Target]) -> Iterator[Row]:
    yield ["Case", "Nodes", "Optimum", "Ours, s", "Best peer, s", "Ratio"]
    ratios: dict[str, list[float]] = {family: [] for family in WEIGHTED}
    for family, sizes in WEIGHTED.items():
        for name in (f"{family}:{size}:{seed}" for size in sizes for seed in SEEDS):
            row, ratio = against(name, *arrays(name), tsp_rivals.WEIGHTED)
            ratios[family].append(ratio)
            yield row
    means = {family: statistics.geometric_mean(some) for family, some in ratios.items()}
    mean = statistics.geometric_mean(ratio for some in ratios.values() for ratio in some)
    each = ", ".join(f"{family} {value:.0f}" for family, value in means.items())
    targets.append(("Weighted: 100 times the best peer", f"at least {mean:.0f} times ({each})", mean >= 100))


def hard(data: Path | None, targets: list[Target]) -> Iterator[Row]:
    yield ["Case", "Nodes", "Answer", "Ours, s", "Best peer, s", "Ratio"]
    for name in ("petersen:125:0", "flower:51:0"):
        yield against(name, *arrays(name), tsp_rivals.ALL)[0]
    if data:
        edges = read_edges(data / "cubic/fhcp/graph201.hcp")
        yield against("FHCP 201", edges, np.ones(len(edges), int), tsp_rivals.ALL)[0]


def narrow(data: Path | None, targets: list[Target]) -> Iterator[Row]:
    yield ["Case", "Nodes", "Answer", "Seconds", "µs per node"]
    for family, sizes in ("petersen", (251, 1001, 4001, 16001)), ("flower", (125, 501, 2001, 8001)):
        nodes, seconds = [], []
        for size in sizes:
            edges, weights = arrays(name := f"{family}:{size}:0")
            run = ours(edges, weights)
            assert run.cost == math.inf
            nodes.append(n := edges.max() + 1)
            seconds.append(run.seconds)
            yield [f"`{name}`", f"{n:,}", run.answer, f"{run.seconds:.3g}", f"{1e6 * run.seconds / n:.0f}"]
        power = np.polyfit(np.log(nodes), np.log(seconds), 1)[0]
        asked = f"`{family}:{sizes[1]}:0` in about 1 s, growing linearly"
        targets.append((asked, f"{seconds[1]:.2g} s, as n^{power:.2f}", seconds[1] <= 1 and power <= 1.15))


def fhcp(data: Path | None, targets: list[Target]) -> Iterator[Row]:
    yield ["Graph", "Nodes", "Kind", "Within 60 s", "Seconds", "Engine"]
    paths = sorted((data / "cubic/fhcp").glob("graph*.hcp"), key=lambda path: int(path.stem[5:]))
    runs: dict[str, list[Run]] = {"narrow": [], "wide": []}
    for path in [*paths, data / "cubic/spot_dual.s6"]:
        edges, kind = read_edges(path), "narrow" if path.stem[5:] in NARROW_FHCP else "wide"
        runs[kind].append(run := ours(edges, None, time_limit=60))
        assert run.cost != math.inf, "each of these graphs has a tour"
        outcome, engine = ("a tour", run.tour.stats.method) if run.tour else ("undecided", "")
        yield [f"`{path.name}`", f"{edges.max() + 1:,}", kind, outcome, f"{run.seconds:.3g}", engine]
    slowest, solved = max(run.seconds for run in runs["narrow"]), sum(bool(run.tour) for run in runs["wide"])
    targets.append(("Each narrow FHCP graph in 5 s", f"{slowest:.2g} s at most", slowest < 5))
    wide = len(runs["wide"])
    targets.append(("Aim: the wide ones and `spot_dual` in 60 s", f"{solved} of {wide}", solved == wide))


def easy(data: Path | None, targets: list[Target]) -> Iterator[Row]:
    yield ["Task", "Ours, s", "cubhamg, s", "Our time over theirs"]
    path, seconds = data / "cubic/snarks30.g6", []
    for given in (b"C~\nC~\n", path.read_bytes()):  # the first run is start-up alone
        start, command = time.perf_counter(), [sys.executable, "-m", "subflow_cli", "tsp", "-"]
        printed = subprocess.run(command, input=given, capture_output=True, check=True).stdout
        seconds.append(time.perf_counter() - start)
    without, theirs = tsp_rivals.cubhamg(path.read_bytes())
    assert without == 28399 and b"28,399 infeasible" in printed
    edges, weights = arrays("random:5000:0")
    # One search is too short to time beside a start-up, and cubhamg's is randomised.
    run, (without, hundred) = ours(edges, weights), tsp_rivals.cubhamg(100 * tsp_rivals.sparse6(edges))
    assert run.cost == 5000 and without == 0
    for task, we, they in [
        ("Decide `snarks30.g6` with `subflow tsp`", seconds[1] - seconds[0], theirs),
        ("Find a tour in `random:5000:0`", run.seconds, hundred / 100),
    ]:
        targets.append((f"{task} in twice cubhamg's time", f"{we / they:.2g} times its time", we <= 2 * they))
        yield [task, f"{we:.3g}", f"{they:.3g}", f"{we / they:.2g}"]


def large(data: Path | None, targets: list[Target]) -> Iterator[Row]:
    yield ["Case", "Workers", "Optimum", "Seconds", "Branches"]

    def row(name: str, workers: int, run: Run) -> Row:
        return [f"`{name}`", workers, run.answer, f"{run.seconds:.3g}", f"{run.tour.stats.branches:,}"]

    parallel = None  # the first case that one worker proves in over 10 s
    for seed in range(1, 5):
        for name in (f"sphere:1000:{seed}", f"fullerene:7:{seed}"):
            if parallel and seed > 1:
                break
            run = ours(*arrays(name), time_limit=60)
            yield row(name, 1, run)
            proven = run.cost is not None
            if seed == 1:
                targets.append((f"Aim: prove `{name}` in 60 s", f"{run.seconds:.3g} s", proven))
            if proven and run.seconds > 10 and not parallel:
                gains = []
                for turn in range(3):  # by turns, because a shared machine's speed drifts
                    if turn:
                        yield row(name, 1, run := ours(*arrays(name), time_limit=60))
                    parallel = ours(*arrays(name), workers=2, time_limit=60)
                    assert parallel.cost in (None, run.cost)
                    yield row(name, 2, parallel)
                    gains.append(run.seconds / parallel.seconds)
                gain = statistics.median(gains)
                each = ", ".join(f"{value:.2f}" for value in gains)
                measured = f"{gain:.2f} times on `{name}`, the median of {each}"
    asked = "Two workers 1.6 times as fast as one, on the first case that takes over 10 s"
    targets.append((asked, measured, gain >= 1.6) if parallel else (asked, "no such case", False))


Section = Callable[[Path | None, list[Target]], Iterator[Row]]
SECTIONS: dict[str, Section] = {s.__name__: s for s in (weighted, hard, narrow, fhcp, easy, large)}
NEED_DATA = ("fhcp", "easy")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}; default: all"
    )
    parser.add_argument("--data", type=Path, metavar="DIR")
    parser.add_argument("--write", action="store_true", help=f"put the tables into docs/{PAGE}")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    if not tsp_rivals.CUBHAMG and {"hard", "easy"} & set(options.sections or SECTIONS):
        parser.error("the sections hard and easy need nauty's cubhamg on the PATH")
    solve_cubic_tsp(*arrays("random:100:1"))  # loads everything
    for name in options.sections or SECTIONS:
        if name in NEED_DATA and not options.data:
            print(f"\n## {name}: skipped without --data")
            continue
        print(f"\n## {name}\n")
        rows, targets = [], []
        for row in SECTIONS[name](options.data, targets):
            print(report.row(row) if rows else report.table(row, []), flush=True)
            rows.append(row)
        verdicts = [f"- {asked}: **{got}**, {'met' if met else 'NOT met'}." for asked, got, met in targets]
        print("", *verdicts, sep="\n", flush=True)
        if options.write:
            parts = ["\n".join(verdicts), report.table(rows[0], rows[1:]), f"Measured on {report.machine()}."]
            report.publish(PAGE, name, "\n\n".join(filter(None, parts)))


if __name__ == "__main__":
    main()
