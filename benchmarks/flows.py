"""``orient`` and ``min_dicut_cover`` against cut generation on HiGHS, and their growth.

Run: python -m benchmarks.flows --data DIR [--write] [SECTION ...]

Every answer is verified, and compared with the baseline's and with the known optimum where there is one.
"""

from __future__ import annotations

import argparse
import csv
import gc
import math
import multiprocessing
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks import cut_lp, report
from benchmarks.flow_cases import FlowCase, make
from dicut import DicutCover, min_dicut_cover
from orientation import Orientation, orient
from orientation.task import read_task

PAGE = "performance.md"
MOST_RATIO, MOST_SECONDS = 150, 150  # the baseline is stopped at whichever comes first
FRANK_VERTICES, FRANK_SECONDS = 2500, 5  # method="frank" runs on the first seed of the small cases
BERLIN = "roads/berlin-center_net.tntp"
WAREHOUSE, LARGE_WAREHOUSE = "grids/warehouse-10-20-10-2-1.map", "grids/warehouse-20-40-10-2-2.map"

# For each group: the targets for the geometric mean and the least ratio, and each case's number of seeds.
GROUPS = {
    "scattered": (
        15,
        3,
        {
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
    ),
    "converging": (
        100,
        30,
        {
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
        },
    ),
    "other-converging": (
        3,
        3,
        {
            "dicut:regular4=200:converging:1": 3,
            "dicut:regular4=10000:converging:1": 2,
            "orient:mesh=1000:converging:2": 3,
            "orient:mesh=10000:converging:2": 2,
            "orient:torus=2500:converging:2": 3,
            "orient:regular7=2000:converging:3": 3,
        },
    ),
}
SIZES = {"scattered": [1000, 3000, 10000, 30000, 100000], "converging": [1000, 2500, 6000, 15000]}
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


def timed(call: Callable[[], object]) -> tuple[float, object]:
    """The median seconds of three calls, or of one if it takes over half a second, and the result."""
    seconds: list[float] = []
    while len(seconds) < 3 and (not seconds or seconds[0] < 0.5):
        start = time.perf_counter()
        result = call()
        seconds.append(time.perf_counter() - start)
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
    def __init__(self, data: Path | None, cache: Path | None, write: bool) -> None:
        self.data, self.cache, self.write = data, cache, write
        answers = data and data.parent / "yardsticks" / "answers.csv"
        rows = csv.DictReader(answers.read_text().splitlines()) if answers and answers.exists() else []
        self.known = {row["case"]: int(row["optimum"]) for row in rows}
        self.races: dict[str, list[Race]] = {}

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

    def run(self, name: str, case: FlowCase) -> Run:
        seconds, result = timed(lambda: solve(case))
        verify_seconds, _ = timed(result.verify)
        if result.cost != self.known.get(name, result.cost):
            raise SystemExit(f"{name}: {result.cost} is not the known optimum, {self.known[name]}")
        return Run(name, int(case.arcs.max()) + 1, seconds, verify_seconds, result.cost)

    def race(self, name: str) -> Race:
        case = self.case(name)
        run = self.run(name, case)
        limit = min(MOST_RATIO * run.seconds, MOST_SECONDS)
        start = time.perf_counter()
        optimum = cut_lp.solve(case, limit)
        seconds = time.perf_counter() - start
        if optimum not in (None, run.cost):
            raise SystemExit(f"{name}: the baseline finds {optimum}, and we find {run.cost}")
        race = Race(run, min(seconds, limit) if optimum is None else seconds, optimum is None)
        print(f"{name} {run.seconds:.4f} s, ratio {'>' * race.stopped}{race.ratio:.1f}", flush=True)
        return race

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
        mean_target, least_target, cases = GROUPS[title]
        mean, rows, races = statistics.geometric_mean, [], []
        for name, seeds in cases.items():
            if "=" not in name and self.data is None:
                print(f"{name} is left out: it needs --data")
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
                    f"{bound}{mean(race.baseline_seconds for race in own):.3g}",
                    f"{bound}{mean(race.ratio for race in own):.0f}",
                    f"{min(race.ratio for race in own):.1f}",
                    f"{max(race.run.verify_seconds / race.run.seconds for race in own):.2f}",
                    self.frank(own[0].run),
                ]
            )
        self.races[title] = races
        header = ["Case", "Seeds", "Vertices", "`auto`, s", "LP, s", "Ratio", "Least", "Verify", "`frank`, s"]
        summary = (
            f"Over {len(races)} runs the ratio is {'at least ' * any(race.stopped for race in races)}"
            f"**{mean(race.ratio for race in races):.0f}** in geometric mean (target {mean_target}) and "
            f"{min(race.ratio for race in races):.1f} at the least (target {least_target})."
        )
        self.publish(title, summary, report.table(header, rows))

    def large(self) -> None:
        names = [f"orient:grid={n}:scattered:1:1" for n in (100_000, 1_000_000)]
        names += [f"orient:{LARGE_WAREHOUSE}:converging:1:1"] * (self.data is not None)
        rows, seconds = [], []
        for name in names:
            case = self.case(name)
            run = self.run(name, case)
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                peak = pool.apply(peak_bytes, [case])
            seconds.append(run.seconds)
            per_edge = f"{peak / len(case.arcs):.0f}"
            rows.append(
                [
                    f"`{name}`",
                    f"{run.vertices:,}",
                    f"{run.seconds:.3g}",
                    f"{run.verify_seconds:.2g}",
                    per_edge,
                ]
            )
        header = ["Case", "Vertices", "`auto`, s", "`verify()`, s", "Peak bytes per edge"]
        growth = f"Ten times the grid takes {seconds[1] / seconds[0]:.1f} times as long (target: at most 15)."
        self.publish("large", report.table(header, rows), growth)

    def networkx(self) -> None:
        case, rows = self.case("orient:grid=100000:scattered:1:1"), []
        for kind in (nx.DiGraph, nx.MultiDiGraph, nx.Graph):
            graph = kind()
            graph.add_weighted_edges_from(np.column_stack([case.arcs, case.costs]).tolist())
            gc.collect()
            costs = "weight" if graph.is_directed() else None
            loop = timed(lambda graph=graph: plain_loop(graph))[0]
            conversion = timed(lambda graph=graph, costs=costs: read_task(graph, 1, costs, False, None))[0]
            rows.append(
                [
                    f"`{kind.__name__}`",
                    f"`{costs!r}`",
                    f"{loop:.3f}",
                    f"{conversion:.3f}",
                    f"{conversion / loop:.1f}",
                ]
            )
        header = ["Input", "`costs`", "Plain loop, s", "Conversion, s", "Ratio (target: at most 3)"]
        self.publish("networkx", report.table(header, rows))

    def growth(self) -> None:
        curves, rows = {}, []
        for family in FAMILIES:
            sizes = SIZES[family.split(":")[2].removesuffix("-unit")]
            names = [f"{family.format(n)}:{seed}" for n in sizes for seed in (1, 2)]
            runs = curves[family.format("N")] = [self.run(name, self.case(name)) for name in names]
            slope = np.polyfit(*np.log([(run.vertices, run.seconds) for run in runs]).T, 1)[0]
            slowest = max(run.seconds for run in runs)
            rows.append(
                [
                    f"`{family.format('N')}`",
                    f"{sizes[0]:,} to {sizes[-1]:,}",
                    f"n^{slope:.2f}",
                    f"{slowest:.2g}",
                ]
            )
        self.publish("growth", report.table(["Family", "N", "Fitted time", "Slowest run, s"], rows))
        self.plot(curves)

    def plot(self, curves: dict[str, list[Run]]) -> None:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(11, 4.6), layout="constrained")
        left, right = figure.subplots(1, 2)
        for colour, (title, races) in enumerate(self.races.items()):
            for stopped, marker, note in ((False, "o", ""), (True, "^", ", LP stopped")):
                points = [(r.run.seconds, r.baseline_seconds) for r in races if r.stopped == stopped]
                if points:
                    left.loglog(*zip(*points), marker, color=f"C{colour}", alpha=0.7, label=title + note)
        for ratio in (1, 10, 100):
            left.loglog([1e-3, 3], [1e-3 * ratio, 3 * ratio], ":", color="grey")
            left.annotate(f"{ratio}×", (3, 3 * ratio), color="grey")
        left.set(xlabel="method='auto', seconds", ylabel="LP baseline, seconds", title="Against the baseline")
        for family, runs in curves.items():
            points = np.exp(np.log([(run.vertices, run.seconds) for run in runs]).reshape(-1, 2, 2).mean(1))
            right.loglog(*points.T, "o-" if "scattered" in family else "s--", markersize=4, label=family)
        right.set(xlabel="vertices", ylabel="seconds", title="Growth")
        for axes in (left, right) if self.races else (right,):
            axes.legend(fontsize=7, loc="lower right")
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
    sections = [*GROUPS, "large", "networkx", "growth"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(sections)}")
    parser.add_argument("--data", type=Path, help="the folder with roads/, grids/ and circuits/")
    parser.add_argument("--cache", type=Path, help="keep generated cases in this folder")
    parser.add_argument("--write", action="store_true", help="put the tables and the plot into the docs")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"no section {min(unknown)!r}")
    bench = Bench(arguments.data, arguments.cache, arguments.write)
    cut_lp.warm_up()
    bench.publish("machine", f"Measured on: {report.machine()}.")
    for section in arguments.sections or sections:
        if section in GROUPS:
            bench.group(section)
        else:
            getattr(bench, section)()


if __name__ == "__main__":
    main()
