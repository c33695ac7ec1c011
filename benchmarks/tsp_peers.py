"""solve_cubic_tsp beside HiGHS, CP-SAT and nauty's cubhamg.

    python -m benchmarks.tsp_peers --data DIR [--write] [SECTION ...]

DIR holds cubic/snarks30.g6, cubic/spot_dual.s6, cubic/fhcp/*.hcp and meshes/*.obj. Every tour is
verified, and every answer is compared with that of any peer that finishes.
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
from benchmarks.tsp_cases import arrays, mesh
from cubic_tsp import Tour, solve_cubic_tsp
from subflow import Infeasible, read_graph
from subflow.graph import as_graph

PAGE = "tsp-performance.md"
SEEDS = (1, 2, 3)
WEIGHTED = {"random": (300, 1000, 5000), "sphere": (300, 400, 500), "fullerene": (4, 5)}
PEER_FACTOR, PEER_SECONDS = 300, 120
# These have width at most 9 by the minimum-degree heuristic.
NARROW_FHCP = ("1", "26", "121", "201", "325", "901", "999")
LARGE = ("random:100000:1", "fullerene:7:1", *(f"sphere:1000:{seed}" for seed in range(1, 6)))
LIMITED = ("sphere:2000:1", "sphere:5000:1", "meshes/cow.obj", "meshes/spot.obj")
LARGE_SECONDS, LIMITED_SECONDS = 60, 20

Row = list[object]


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


def against(name: str, edges: np.ndarray, weights: np.ndarray, peers: tuple[str, ...], most: float) -> Row:
    run = ours(edges, weights)
    limit = min(PEER_FACTOR * run.seconds, most)
    finish = tsp_rivals.race(peers, edges, weights, limit)
    assert finish is None or finish.cost == run.cost, f"{name}: {finish}, but we found {run.cost}"
    ratio = (finish.seconds if finish else limit) / run.seconds
    peer = f"{finish.peer}, {finish.seconds:.3g}" if finish else f"all stopped at {limit:.3g}"
    shown = f"{ratio:.3g}" if finish else f"> {ratio:.0f}"
    return [f"`{name}`", f"{edges.max() + 1:,}", run.answer, f"{run.seconds:.3g}", peer, shown]


def read_edges(path: Path) -> np.ndarray:
    graph = as_graph(read_graph(path, directed=False), symmetric=True)
    return np.column_stack([graph.tail, graph.head])


def weighted(data: Path | None, most: float = PEER_SECONDS) -> Iterator[Row]:
    yield ["Case", "Nodes", "Optimum", "Ours, s", "Best peer, s", "Ratio"]
    for family, sizes in WEIGHTED.items():
        for name in (f"{family}:{size}:{seed}" for size in sizes for seed in SEEDS):
            yield against(name, *arrays(name), tsp_rivals.WEIGHTED, most)


def hard(data: Path | None, most: float = PEER_SECONDS) -> Iterator[Row]:
    yield ["Case", "Nodes", "Answer", "Ours, s", "Best peer, s", "Ratio"]
    for name in ("petersen:125:0", "flower:51:0"):
        yield against(name, *arrays(name), tsp_rivals.ALL, most)
    if data:
        edges = read_edges(data / "cubic/fhcp/graph201.hcp")
        yield against("FHCP 201", edges, np.ones(len(edges), int), tsp_rivals.ALL, most)


def narrow(data: Path | None) -> Iterator[Row]:
    yield ["Case", "Nodes", "Answer", "Seconds", "µs per node"]
    for family, sizes in ("petersen", (251, 1001, 4001, 16001)), ("flower", (125, 501, 2001, 8001)):
        for size in sizes:
            edges, weights = arrays(name := f"{family}:{size}:0")
            run = ours(edges, weights)
            assert run.cost == math.inf
            n = edges.max() + 1
            yield [f"`{name}`", f"{n:,}", run.answer, f"{run.seconds:.3g}", f"{1e6 * run.seconds / n:.0f}"]


def fhcp(data: Path | None) -> Iterator[Row]:
    yield ["Graph", "Nodes", "Kind", "Within 60 s", "Seconds", "Engine"]
    paths = sorted((data / "cubic/fhcp").glob("graph*.hcp"), key=lambda path: int(path.stem[5:]))
    for path in [*paths, data / "cubic/spot_dual.s6"]:
        edges, kind = read_edges(path), "narrow" if path.stem[5:] in NARROW_FHCP else "wide"
        run = ours(edges, None, time_limit=60)
        assert run.cost != math.inf, "each of these graphs has a tour"
        outcome, engine = ("a tour", run.tour.stats.method) if run.tour else ("undecided", "")
        yield [f"`{path.name}`", f"{edges.max() + 1:,}", kind, outcome, f"{run.seconds:.3g}", engine]


def easy(data: Path | None) -> Iterator[Row]:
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
        yield [task, f"{we:.3g}", f"{they:.3g}", f"{we / they:.2g}"]


def large(data: Path | None) -> Iterator[Row]:
    yield ["Case", "Optimum", "Seconds", "Branches"]
    for name in LARGE:
        run = ours(*arrays(name), time_limit=LARGE_SECONDS)
        yield [f"`{name}`", run.answer, f"{run.seconds:.3g}", f"{run.tour.stats.branches:,}"]


def limited(data: Path | None) -> Iterator[Row]:
    yield ["Case", "Nodes", "Tour", "Lower bound", "Gap"]
    for name in LIMITED:
        edges, weights = arrays(name) if ":" in name else mesh(data / name)
        tour = ours(edges, weights, time_limit=LIMITED_SECONDS).tour
        gap = f"{100 * (tour.cost / tour.lower_bound - 1):.2g}%"
        yield [f"`{name}`", f"{edges.max() + 1:,}", f"{tour.cost:,}", f"{tour.lower_bound:,}", gap]


def workers(data: Path | None) -> Iterator[Row]:
    yield ["Task", "One worker", "Two workers"]
    runs = [ours(*arrays("fullerene:7:2"), workers=count) for count in (1, 2)]
    assert runs[0].cost == runs[1].cost
    yield ["Prove `fullerene:7:2`, seconds", *(f"{run.seconds:.3g}" for run in runs)]
    tours = [ours(*arrays("sphere:5000:1"), workers=count, time_limit=10).tour for count in (1, 2)]
    yield ["`sphere:5000:1` in 10 s, tour", *(f"{tour.cost:,}" for tour in tours)]
    yield ["`sphere:5000:1` in 10 s, epochs of window search", *(tour.stats.epochs for tour in tours)]


def headline() -> str:
    """From the table on the page, so that the sections can be measured apart."""
    block = report.block(report.DOCS / PAGE, "weighted")[1]
    rows = [line.strip("| ").split(" | ") for line in block.splitlines() if line.startswith("| `")]
    nodes = [int(row[1].replace(",", "")) for row in rows]
    ratios = [float(row[-1].removeprefix("> ")) for row in rows]
    sizes = f"{min(nodes):,} to {max(nodes):,} nodes"
    job = f"Cheapest tours: {len(rows)} weighted random and planar cubic graphs of {sizes}"
    finished = [ratio for row, ratio in zip(rows, ratios) if not row[-1].startswith(">")]
    result = (
        f"at least {math.floor(statistics.geometric_mean(ratios))} times as fast in geometric mean; "
        f"least {min(finished):.0f} on the {len(finished)} that a peer finished"
    )
    return report.table(
        ["Job and cases", "Against", "Result"], [[job, "the faster of HiGHS and CP-SAT", result]]
    )


Section = Callable[..., Iterator[Row]]
SECTIONS: dict[str, Section] = {
    section.__name__: section for section in (weighted, hard, narrow, fhcp, easy, large, limited, workers)
}
RACES = ("weighted", "hard")
NEED_DATA = ("fhcp", "easy", "limited")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}; default: all"
    )
    parser.add_argument("--data", type=Path, metavar="DIR")
    parser.add_argument("--seconds", type=float, default=PEER_SECONDS, help="stop the peers after this long")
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
        rows = []
        limit = [options.seconds] if name in RACES else []
        for row in SECTIONS[name](options.data, *limit):
            print(report.row(row) if rows else report.table(row, []), flush=True)
            rows.append(row)
        if options.write:
            report.publish(PAGE, name, report.table(rows[0], rows[1:]))
            report.publish(PAGE, "headline", headline())


if __name__ == "__main__":
    main()
