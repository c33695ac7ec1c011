"""``auto`` chooses the basin method only for large graphs, so most of these tests take its place."""

import math
from contextlib import contextmanager
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.flow_cases import make
from dicut import min_dicut_cover
from orientation import orient
from subflow import Infeasible
from subflow._kernels._watch import Watch
from subflow.monitor import Monitor
from subflow.reorient import engines
from subflow.reorient.basins import engine
from subflow.reorient.basins._basins import Exchanges
from subflow.reorient.basins.acyclic import Acyclic
from tests.flow_oracles import best_cover, best_orientation

seeds = st.integers(0, 2**32)


@contextmanager
def without_trial():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(engines, "SMALL", 0)
        patch.setattr(engines, "trial_budget", lambda problem, sinks: -1)
        yield


def downhill(rng, n, chords):
    """A cycle with chords, all pointing down a landscape that is rugged, flat-topped or wavy."""
    reach = rng.choice([min(n, 5), n])
    first = np.append(np.arange(n), rng.integers(0, n, chords))
    second = (first + np.append(np.ones(n, int), rng.integers(1, reach, chords))) % n
    shapes = [0 * first[:n], rng.integers(0, 2, n), np.sin(rng.random() * np.arange(n))]
    height = shapes[rng.integers(3)] + 0.2 * rng.random(n)
    arcs = np.column_stack([first, second])
    return np.where((height[first] > height[second])[:, None], arcs, arcs[:, ::-1])


def instance(seed, sizes):
    """With ties, free and forbidden arcs, costs at the limit, cycles and bridges."""
    rng = np.random.default_rng(seed)
    n = int(rng.choice(sizes))
    arcs = downhill(rng, n, rng.integers(0, n if n < 10 else 2 * n))[rng.choice([0, 0, 1]) :]
    arcs = np.where((rng.random(len(arcs)) < rng.choice([0, 0.05]))[:, None], arcs[:, ::-1], arcs)
    low, high = [(0, 1), (0, 3), (1, 2), (1, 1000), (0, 2**59 // len(arcs))][rng.integers(5)]
    costs = rng.integers(low, high, len(arcs))
    if high <= 1000 and rng.random() < 0.3:
        costs = np.where(rng.random(len(arcs)) < 0.15, math.inf, costs)
    return arcs, costs


def cost_by(solve, arcs, costs, **options):
    try:
        result = solve(arcs, costs=costs, **options)
    except Infeasible as error:
        assert error.witness
        return math.inf
    assert result.verify()
    assert result.stats.method == options.get("method", "basins") or not result.stats.counters
    return result.cost


@settings(max_examples=60)
@given(seeds)
def test_small_optima_agree_with_enumeration(seed):
    arcs, costs = instance(seed, [4, 5, 6])
    edges = [tuple(arc) for arc in arcs.tolist()]
    with without_trial():
        assert cost_by(orient, arcs, costs) == best_orientation(edges, [[0, c] for c in costs.tolist()], 1)
        assert cost_by(min_dicut_cover, arcs, costs) == best_cover(edges, costs.tolist(), 1, False)


@settings(max_examples=80)
@given(seeds, st.sampled_from([orient, min_dicut_cover]), st.booleans())
def test_larger_optima_are_proved_and_agree_with_the_laminar_method(seed, solve, piecewise):
    arcs, costs = instance(seed, [12, 25, 60])
    with without_trial():
        found = cost_by(solve, arcs, costs, piecewise=piecewise)
    assert found == cost_by(solve, arcs, costs, piecewise=piecewise, method="laminar")


@pytest.mark.parametrize("seed", range(12))
def test_exchanges_are_the_pairs_that_no_tight_dicut_parts(seed):
    n, rng = 13, np.random.default_rng(seed)
    arcs = downhill(rng, n, 5)
    if seed < 4:  # a ladder of dicuts, which the chords skip several at a time
        arcs = np.sort([*zip(range(n - 1), range(1, n)), *(rng.choice(n, 2, False) for _ in range(4))])
    costs = np.abs(arcs[:, 0] - arcs[:, 1]) ** 2
    flow = min_dicut_cover(arcs, costs, method="frank").chosen.astype(np.int32)
    tail, head = arcs.T.astype(np.int32, order="C")
    digraph = Acyclic(n, tail, head, costs, np.ones(len(arcs), bool))
    graph = Exchanges(digraph, digraph.basin, digraph.sinks, Watch(Monitor()))
    graph.build(flow, np.zeros(n, np.int32))

    sets = np.array(list(product([False, True], repeat=n)))
    closed = ~(sets[:, tail] & ~sets[:, head]).any(axis=1)
    tight = sets[closed & ((sets[:, head] & ~sets[:, tail]) @ flow == 1)]
    for v in range(n):
        reached = graph.origins(np.roll(np.arange(n, dtype=np.int32), -v)) == v
        assert (reached == tight[tight[:, v]].all(axis=0)).all()


@pytest.fixture(scope="module")
def deep():
    return make("orient:grid=6000:converging-unit:1:1")


@pytest.mark.parametrize("upside_down", [False, True])
def test_auto_turns_to_it_when_sets_nest_deeply(deep, upside_down):
    result = orient(deep.arcs[:, ::-1] if upside_down else deep.arcs, 1, deep.costs)
    assert result.verify()
    assert result.stats.method == "basins"
    assert result.stats.sinks <= 4 and result.stats.repairs > 0  # the trial's counters stay


def test_easy_graphs_and_other_demands_stay_with_the_laminar_method(deep, monkeypatch):
    easy = make("dicut:regular4=2000:converging:1:1")
    assert min_dicut_cover(easy.arcs, easy.costs).stats.method == "laminar"
    case = make("orient:torus=100:converging:1:1")
    with without_trial():
        assert orient(case.arcs, 2, case.costs).stats.method == "laminar"
        assert orient(case.arcs, 1, case.costs, indegree={0: (3, None)}).stats.method == "laminar"
        monkeypatch.setattr(engine, "MOST_LAYERED", 100)
        assert orient(case.arcs, 1, case.costs).stats.method == "laminar"


def test_it_hands_over_to_frank_when_the_budget_runs_out(monkeypatch):
    case = make("orient:grid=100:converging:1:1")
    with without_trial():
        usual = orient(case.arcs, 1, case.costs)
        monkeypatch.setattr(engines, "work_budget", lambda problem: usual.stats.work // 4)
        handed = orient(case.arcs, 1, case.costs)
    assert (usual.stats.method, handed.stats.method) == ("basins", "frank")
    assert handed.cost == usual.cost
