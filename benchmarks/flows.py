"""``orient`` and ``min_dicut_cover`` against cut generation on HiGHS, and their growth.

Run: python -m benchmarks.flows --data DIR [--write] [SECTION ...]

Every answer is verified. It is also compared with the baseline's where that finishes, and with the known
optimum where --answers has one.
"""

from __future__ import annotations

import argparse
import csv
import gc
import json
import math
import multiprocessing
import statistics
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from benchmarks import cut_lp, report
from benchmarks.flow_cases import FlowCase, in_map_order, make
from dicut import DicutCover, min_dicut_cover
from orientation import Orientation, orient
from orientation.task import read_task

PAGE = "performance.md"
MOST_RATIO = 150  # the baseline is stopped at so many times our time, except on the cases in FINISHED
FRANK_VERTICES, FRANK_SECONDS = 2500, 5  # method="frank" runs on the first seed of the small cases
BERLIN = "roads/berlin-center_net.tntp"
WAREHOUSE, LARGE_WAREHOUSE = "grids/warehouse-10-20-10-2-1.map", "grids/warehouse-20-40-10-2-2.map"

# For each group, each case's number of seeds.
GROUPS = {
    "scattered": {
        "orient:grid=1000:scattered:1": 3,
        "orient:grid=10000:scattered:1": 3,
        "orient:grid=10000:scattered-unit:1": 3,
        "orient:grid=100000:scattered:1": 2,
        "orient:road=10000:scattered:1": 3,
        "orient:road=10000:scattered-unit:1": 3,
        "orient:road=100000:scattered:1": 2,
        f"orient:{BERLIN}:scattered:1": 3,
        f"orient:{LARGE_WAREHOUSE}:scattered:1": 2,
        "orient:regular5=10000:scattered:2": 3,
        "orient:torus=10000:scattered:2": 3,
        "orient:mesh=10000:scattered:2": 3,
        "orient:regular7=10000:scattered:3": 3,
        "orient:regular9=10000:scattered:4": 3,
        "dicut:road=10000:scattered:1": 3,
        "dicut:mesh=2000:scattered:2": 3,
        "dicut:circuits/adder.blif:given:1": 3,
        "dicut:circuits/sin.blif:given:1": 3,
        "dicut:circuits/voter.blif:given:1": 1,
        "dicut:circuits/voter.blif:given-unit:1": 1,
    },
    "converging": {
        "orient:road=2500:converging:1": 3,
        "orient:road=2500:converging-unit:1": 3,
        "dicut:road=2500:converging:1": 3,
        "orient:grid=2500:converging:1": 3,
        "orient:grid=2500:converging-unit:1": 3,
        f"orient:{WAREHOUSE}:converging:1": 2,
        f"orient:{WAREHOUSE}:converging-unit:1": 2,
        f"orient:{BERLIN}:converging:1": 1,
        "orient:road=15000:converging:1": 1,
        "orient:grid=15000:converging:1": 1,
        "orient:grid=15000:converging-unit:1": 1,
        "dicut:regular4=200:converging:1": 3,
        "dicut:regular4=10000:converging:1": 2,
    },
    "converging-k": {
        "orient:mesh=1000:converging:2": 3,
        "orient:mesh=10000:converging:2": 2,
        "orient:torus=2500:converging:2": 3,
        "orient:regular7=2000:converging:3": 3,
    },
}
FINISHED = [
    "orient:road=2500:converging:1:1",
    "orient:road=2500:converging-unit:1:1",
    "dicut:road=2500:converging:1:1",
    "orient:grid=2500:converging:1:1",
]
HEADLINES = {
    "scattered": "scattered or given directions, k = 1 to 4",
    "converging": "converging directions, k = 1",
    "converging-k": "converging directions, k = 2 or 3",
}
LARGE = [
    "orient:grid=100000:scattered:1:1",
    "orient:grid=1000000:scattered:1:1",
    f"orient:{LARGE_WAREHOUSE}:converging:1:1",
    "orient:grid=100000:converging:1:1",
    "orient:grid=100000:converging-unit:1:1",
    "orient:road=100000:converging:1:1",
    "dicut:road=100000:converging:1:1",
    "orient:road=1000000:converging:1:1",
    "orient:mesh=100000:converging:2:1",
    "orient:torus=100000:converging:2:1",
]
SIZES = {"scattered": [1000, 3000, 10000, 30000, 100000], "converging": [1000, 2500, 6000, 15000, 100000]}
FAMILIES = [
    "orient:grid={}:scattered:1",
    "orient:road={}:scattered:1",
    "dicut:road={}:scattered:1",
    "orient:mesh={}:scattered:2",
    "orient:torus={}:scattered:2",
    "orient:grid={}:converging:1",
    "orient:grid={}:converging-unit:1",
    "orient:road={}:converging:1",
    "orient:mesh={}:converging:2",
]


def solve(case: FlowCase, **options: object) -> Orientation | DicutCover:
    if case.job == "orient":
        return orient(case.arcs, case.k, case.costs, **options)
    return min_dicut_cover(case.arcs, case.costs, k=case.k, **options)


def timed(call: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> tuple[float, object]:
    """The median seconds of three calls, or of one if it takes over half a second, and the result."""
    seconds: list[float] = []
    while len(seconds) < 3 and (not seconds or seconds[0] < 0.5):
        start = clock()
        result = call()
        seconds.append(clock() - start)
    return statistics.median(seconds), result


@dataclass(frozen=True)
class Run:
    name: str
    vertices: int
    seconds: float
    verify_seconds: float
    cost: int


@dataclass(frozen=True)
class Race:
    run: Run
    baseline_seconds: float
    stopped: bool

    @property
    def ratio(self) -> float:
        return self.baseline_seconds / self.run.seconds


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.data, self.cache, self.write = options.data, options.cache, options.write
        self.most_seconds, self.log = options.seconds, options.resume
        rows = csv.DictReader(options.answers.read_text().splitlines()) if options.answers else []
        self.known = {row["case"]: int(row["optimum"]) for row in rows}
        self.measured = json.loads(self.log.read_text()) if self.log and self.log.exists() else {}
        self.races: dict[str, list[Race]] = {}
        self.finishes: list[Race] = []

    def once(self, key: str, measure: Callable[[], Any]) -> Any:
        """Measure, unless the run that is being resumed has."""
        if key not in self.measured:
            self.measured[key] = measure()
            print(key, self.measured[key], flush=True)
            if self.log:
                self.log.write_text(json.dumps(self.measured))
        return self.measured[key]

    def available(self, name: str) -> bool:
        if "=" not in name and self.data is None:
            print(f"{name} is left out: it needs --data")
            return False
        return True

    def case(self, name: str) -> FlowCase:
        if self.cache is None:
            return make(name, self.data)
        path = self.cache / (name.replace("/", "-").replace(":", "_") + ".npy")
        if not path.exists():
            case = make(name, self.data)
            self.cache.mkdir(parents=True, exist_ok=True)
            np.save(path, np.column_stack([case.arcs, case.costs]))
        table, (job, _, _, k, _) = np.load(path), name.split(":")
        return FlowCase(job, int(k), table[:, :2].copy(), table[:, 2].copy())

    def measure(self, name: str, case: FlowCase) -> Run:
        seconds, result = timed(lambda: solve(case))
        verify_seconds, _ = timed(result.verify)
        if name in self.known and result.cost != self.known[name]:
            raise SystemExit(f"{name}: {result.cost} is not the known optimum, {self.known[name]}")
        return Run(name, int(case.arcs.max()) + 1, seconds, verify_seconds, result.cost)

    def run(self, name: str, arrange: Callable[[FlowCase], FlowCase] | None = None) -> Run:
        def measure() -> dict[str, Any]:
            case = self.case(name)
            return asdict(self.measure(name, arrange(case) if arrange else case))

        return Run(**self.once(f"{arrange.__name__ if arrange else 'run'} {name}", measure))

    def race(self, name: str) -> Race:
        def measure() -> tuple[dict[str, Any], float, bool]:
            case = self.case(name)
            run = self.measure(name, case)
            limit = min(MOST_RATIO * run.seconds, self.most_seconds)
            start = time.perf_counter()
            optimum = cut_lp.solve(case, limit)
            seconds = time.perf_counter() - start
            if optimum not in (None, run.cost):
                raise SystemExit(f"{name}: the baseline finds {optimum}, and we find {run.cost}")
            return asdict(run), min(seconds, limit) if optimum is None else seconds, optimum is None

        run, seconds, stopped = self.once(f"race {name}", measure)
        return Race(Run(**run), seconds, stopped)

    def frank(self, run: Run) -> str:
        if run.vertices > FRANK_VERTICES:
            return ""
        try:
            result = solve(self.case(run.name), method="frank", time_limit=FRANK_SECONDS)
        except TimeoutError:
            return f"> {FRANK_SECONDS}"
        if not (result.verify() and result.cost == run.cost):
            raise SystemExit(f"{run.name}: method='frank' finds {result.cost}, not {run.cost}")
        return f"{result.stats.seconds:.3g}"

    def publish(self, name: str, *paragraphs: str) -> None:
        text = "\n\n".join(paragraphs)
        print(f"\n{text}\n", flush=True)
        if self.write:
            report.publish(PAGE, name, text)

    def group(self, title: str) -> None:
        mean, rows, races = statistics.geometric_mean, [], []
        for name, seeds in GROUPS[title].items():
            if not self.available(name):
                continue
            own = [self.race(f"{name}:{seed}") for seed in range(1, seeds + 1)]
            races += own
            bound = "> " * any(race.stopped for race in own)
            rows.append(
                [
                    f"`{name}`",
                    seeds,
                    f"{own[0].run.vertices:,}",
                    f"{mean(race.run.seconds for race in own):.3g}",
                    f"{bound}{mean(race.ratio for race in own):.0f}",
                    " / ".join(f"{'> ' * race.stopped}{race.ratio:.0f}" for race in own),
                    f"{max(race.run.verify_seconds / race.run.seconds for race in own):.2f}",
                    self.once(f"frank {name}", lambda run=own[0].run: self.frank(run)),
                ]
            )
        self.races[title] = races
        header = ["Case", "Seeds", "Vertices", "`auto`, s", "Ratio", "By seed", "Verify", "`frank`, s"]
        self.publish(title, report.table(header, rows))

    def finish(self, name: str) -> Race:
        """The baseline takes minutes here, so both sides count CPU time, which other work disturbs less."""
        case = self.case(name)

        def ours() -> dict[str, Any]:
            seconds, result = timed(lambda: solve(case), time.process_time)
            result.verify()
            return asdict(Run(name, int(case.arcs.max()) + 1, seconds, math.nan, result.cost))

        run = Run(**self.once(f"cpu {name}", ours))
        baseline = partial(timed, lambda: cut_lp.solve(case, math.inf), time.process_time)
        seconds, optimum = self.once(f"finish {name}", baseline)
        if optimum != run.cost:
            raise SystemExit(f"{name}: the baseline finds {optimum}, and we find {run.cost}")
        return Race(run, seconds, False)

    def finished(self) -> None:
        self.finishes = [self.finish(name) for name in FINISHED]
        rows = [
            [f"`{r.run.name}`", f"{r.run.seconds:.3g}", f"{r.baseline_seconds:.1f}", f"{r.ratio:,.0f}"]
            for r in self.finishes
        ]
        self.publish("finished", report.table(["Case", "`auto`, s", "LP, s", "Ratio"], rows))

    def headline(self) -> None:
        """Where the baseline was also run to its end, that run counts."""
        rows, finishes = [], {race.run.name: race for race in self.finishes}
        for title, group in self.races.items():
            races = [finishes.get(race.run.name, race) for race in group]
            ratios, vertices = [race.ratio for race in races], max(race.run.vertices for race in races)
            job = f"Orientation and dicut cover, {HEADLINES[title]}"
            result = f"{statistics.geometric_mean(ratios):,.0f} times as fast, least {min(ratios):.0f}"
            rows.append(
                [
                    f"{job}: {len(races)} runs of up to {vertices:,} vertices",
                    "cut generation on HiGHS",
                    "at least " * any(race.stopped for race in races) + result,
                ]
            )
        self.publish("headline", report.table(["Job and cases", "Against", "Result"], rows))

    def memory(self, name: str) -> float:
        case = self.case(name)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply(peak_bytes, [case]) / len(case.arcs)

    def large(self) -> None:
        rows = []
        for name in filter(self.available, LARGE):
            run, ordered = self.run(name), self.run(name, in_map_order)
            if ordered.cost != run.cost:
                raise SystemExit(f"{name}: {ordered.cost} in map order, and {run.cost} as generated")
            seconds = [f"{value:.3g}" for value in (run.seconds, ordered.seconds, run.verify_seconds)]
            rows.append([f"`{name}`", f"{run.vertices:,}", *seconds])
        header = ["Case", "Vertices", "`auto`, s", "In map order, s", "`verify()`, s"]
        small, large = (self.run(name).seconds for name in LARGE[:2])
        peak = self.once("memory", lambda: self.memory(LARGE[1]))
        growth = (
            f"Ten times the scattered grid takes {large / small:.1f} times as long. Solving the larger one "
            f"raises a fresh process's peak\nresident memory by {peak:.0f} bytes an edge."
        )
        self.publish("large", report.table(header, rows), growth)

    def conversion(self, kind: type[nx.Graph]) -> list[str]:
        case, graph = self.case("orient:grid=100000:scattered:1:1"), kind()
        graph.add_weighted_edges_from(np.column_stack([case.arcs, case.costs]).tolist())
        gc.collect()
        costs = "weight" if graph.is_directed() else None
        loop = timed(lambda: plain_loop(graph))[0]
        seconds = timed(lambda: read_task(graph, 1, costs, False, None))[0]
        return [f"`{kind.__name__}`", f"`{costs!r}`", f"{seconds:.3f}", f"{seconds / loop:.1f}"]

    def networkx(self) -> None:
        kinds = nx.DiGraph, nx.MultiDiGraph, nx.Graph
        rows = [self.once(kind.__name__, lambda kind=kind: self.conversion(kind)) for kind in kinds]
        self.publish("networkx", report.table(["Input", "`costs`", "Conversion, s", "Times the loop"], rows))

    def growth(self) -> None:
        curves = {}
        for family in FAMILIES:
            sizes = SIZES[family.split(":")[2].removesuffix("-unit")]
            runs = [self.run(f"{family.format(n)}:{seed}") for n in sizes for seed in (1, 2)]
            curves[family.format("N")] = np.log([(run.vertices, run.seconds) for run in runs])
        self.plot(curves)

    def plot(self, curves: dict[str, np.ndarray]) -> None:
        """The legends stand below the axes, where they hide nothing."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(11, 5.6), layout="constrained")
        left, right = figure.subplots(1, 2)
        for colour, (title, races) in enumerate(self.races.items()):
            for stopped, marker, label in ((False, "o", HEADLINES[title]), (True, "^", None)):
                if points := [(r.run.seconds, r.baseline_seconds) for r in races if r.stopped == stopped]:
                    left.loglog(*zip(*points), marker, color=f"C{colour}", alpha=0.7, label=label)
        left.loglog([], [], "^", color="grey", label="the LP was stopped")
        for ratio in (1, 10, 100):
            left.loglog([1e-3, 1], [1e-3 * ratio, ratio], ":", color="grey")
            left.annotate(f"{ratio}×", (1, ratio), color="grey")
        left.set(xlabel="method='auto', seconds", ylabel="LP baseline, seconds", title="Against the baseline")
        for family, logs in curves.items():
            style = "o-" if "scattered" in family else "s--"
            label = f"{family}, $n^{{{np.polyfit(*logs.T, 1)[0]:.2f}}}$"
            right.loglog(*np.exp(logs.reshape(-1, 2, 2).mean(1)).T, style, markersize=4, label=label)
        right.set(xlabel="vertices", ylabel="seconds", title="Growth, with the fitted power")
        for axes, columns in ((left, 1), (right, 2)):
            axes.legend(
                fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=columns, frameon=False
            )
        path = report.DOCS / "images" / "flows.png" if self.write else Path("flows.png")
        figure.savefig(path, dpi=110)
        print("drew", path)


def plain_loop(graph: nx.Graph) -> None:
    for _u, _v, _data in graph.edges(data=True):
        pass


def peak_bytes(case: FlowCase) -> float:
    """How far one solve raises the peak resident memory of a fresh process. Linux only."""
    status = Path("/proc/self/status")
    if not status.exists():
        return math.nan

    def kilobytes(field: str) -> int:
        return int(status.read_text().partition(field + ":")[2].split()[0])

    before = kilobytes("VmRSS")
    solve(case)
    return 1024 * (kilobytes("VmHWM") - before)


def main() -> None:
    sections = [*GROUPS, "finished", "large", "networkx", "growth"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(sections)}")
    parser.add_argument("--data", type=Path, help="the folder with roads/, grids/ and circuits/")
    parser.add_argument("--cache", type=Path, help="keep generated cases in this folder")
    parser.add_argument("--answers", type=Path, help="a CSV file of known optima: columns case and optimum")
    parser.add_argument("--resume", type=Path, help="keep measurements in this file, and reuse those in it")
    parser.add_argument("--seconds", type=float, default=150, help="stop the baseline after this long")
    parser.add_argument("--write", action="store_true", help="put the tables and the plot into the docs")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"no section {min(unknown)!r}")
    bench = Bench(arguments)
    cut_lp.warm_up()
    for section in arguments.sections or sections:
        if section in GROUPS:
            bench.group(section)
        else:
            getattr(bench, section)()
    if len(bench.races) == len(GROUPS) and bench.finishes:
        bench.headline()


if __name__ == "__main__":
    main()
