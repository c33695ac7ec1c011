"""The four published methods against brute force and known answers."""

import _thread
import contextlib
import math
import random
import shutil
import subprocess
import threading

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import tsp_cases
from cubic_tsp import hamiltonian_cycles, solve_cubic_tsp
from cubic_tsp.published import METHODS, search
from cubic_tsp.simple_graph import simplify
from cubic_tsp.task import read_task
from subflow import Infeasible
from subflow.monitor import Monitor
from tests.cubic_tsp.tsp_oracle import best_cost, random_case

each_method = pytest.mark.parametrize("method", METHODS)


def cost_or_none(graph, method, weight="weight", forced=()):
    try:
        tour = solve_cubic_tsp(graph, weight, forced=forced, method=method)
    except Infeasible:
        return None
    assert tour.verify() and tour.optimal and tour.stats.method == method
    return tour.cost


@settings(max_examples=150)
@given(st.integers(0, 10**9))
def test_agrees_with_brute_force(seed):
    graph, forced = random_case(seed)
    expected = best_cost(graph, forced)
    for method in METHODS:
        assert cost_or_none(graph, method, forced=forced) == expected


@pytest.mark.parametrize("family", ["random", "sphere"])
def test_agrees_with_listing_on_larger_graphs(family):
    for seed in range(1, 31):
        rng = random.Random(seed)
        edges, weights = tsp_cases.arrays(f"{family}:{2 * rng.randint(12, 22)}:{seed}")
        forced = rng.sample(edges.tolist(), seed % 6)
        costs = [tour.cost for tour in hamiltonian_cycles(edges, forced=forced, weight=weights - 500)]
        for method in METHODS:
            assert cost_or_none(edges, method, weights - 500, forced) == min(costs, default=None)


@pytest.mark.parametrize(
    ("n", "graphs", "without_tour"),
    [(4, 1, 0), (6, 2, 0), (8, 5, 0), (10, 19, 2), (12, 85, 5), (14, 509, 35), (16, 4060, 219)],
)
def test_all_connected_cubic_graphs(n, graphs, without_tour):
    """OEIS A002851 and A164919."""
    geng = shutil.which("nauty-geng") or shutil.which("geng") or pytest.skip("nauty is not installed")
    lines = subprocess.run(
        [geng, "-cq", "-d3", "-D3", str(n)], capture_output=True, check=True
    ).stdout.split()
    assert len(lines) == graphs
    with_tour = dict.fromkeys(METHODS, 0)
    for line in lines:
        try:
            simple = simplify(read_task(nx.from_graph6_bytes(line)))
        except Infeasible:
            continue
        for method in METHODS:
            with_tour[method] += search(simple, method, Monitor())[0].tour is not None
    assert with_tour == dict.fromkeys(METHODS, graphs - without_tour)


@each_method
@pytest.mark.parametrize(
    ("case", "optimum"),
    [("random:60:1", 29355), ("sphere:60:1", 24732), ("petersen:33:1", 34213), ("flower:7:1", None)],
)
def test_known_optima(case, optimum, method):
    edges, weights = tsp_cases.arrays(case)
    assert cost_or_none(edges, method, weights) == optimum


def test_known_optimum_on_100_vertices():
    edges, weights = tsp_cases.arrays("sphere:100:1")
    assert cost_or_none(edges, "eppstein", weights) == 45310


@each_method
def test_huge_weights_survive_nested_reductions(method):
    """Each K33 less a vertex replaces a vertex of the one before, so the cut reductions nest deeply."""
    graph = nx.complete_bipartite_graph(3, 3)
    for level in range(1, 9):
        last = max(graph)
        around = list(graph[last])
        graph.remove_node(last)
        for i, v in enumerate(around):
            graph.add_edges_from((10 * level + i, w) for w in (v, 10 * level + 3, 10 * level + 4))
    rng = random.Random(1)
    weights = [rng.choice([-1, 1]) * (2**59 // len(graph.edges) - rng.randrange(9)) for _ in graph.edges]
    expected = min(tour.cost for tour in hamiltonian_cycles(graph, weight=weights))
    assert cost_or_none(graph, method, weights) == expected


@each_method
def test_a_long_chain_of_reductions_needs_no_recursion(method):
    rungs = 30_000
    i = np.arange(rungs - 1) * 2
    edges = np.concatenate([np.c_[i, i + 2], np.c_[i + 1, i + 3], np.arange(2 * rungs).reshape(-1, 2)])
    tour = solve_cubic_tsp(edges, method=method)
    assert (tour.cost, tour.stats.branches) == (2 * rungs, 0)
    assert tour.verify()


@each_method
def test_time_limit_gives_the_best_tour_so_far(method):
    edges, weights = tsp_cases.arrays("random:200:1")
    for limit in (0.1, 1, 10):  # the longer ones are for a busy machine
        with contextlib.suppress(TimeoutError):
            tour = solve_cubic_tsp(edges, weights, method=method, time_limit=limit)
            break
    assert tour.verify() and not tour.optimal
    assert tour.lower_bound <= 82439 <= tour.cost


@each_method
def test_time_limit_without_a_tour(method):
    with pytest.raises(TimeoutError):
        solve_cubic_tsp(tsp_cases.arrays("flower:101:0")[0], method=method, time_limit=0.02)


@each_method
def test_ctrl_c(method):
    """The timer can only fire if the search has released the GIL."""
    edges, weights = tsp_cases.arrays("random:300:1")
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        solve_cubic_tsp(edges, weights, method=method, time_limit=30)


def test_progress(capsys, monkeypatch):
    monkeypatch.setattr("subflow.monitor.QUIET_SECONDS", 0)
    edges, weights = tsp_cases.arrays("random:200:1")
    solve_cubic_tsp(edges, weights, method="eppstein", time_limit=0.3, progress=True)
    assert "/10000" in capsys.readouterr().err


@each_method
def test_float_weights_are_summed_from_the_input(method):
    graph = nx.cubical_graph()
    weights = {edge: 0.1 * (i + 1) ** 1.5 for i, edge in enumerate(graph.edges)}
    tour = solve_cubic_tsp(graph, weights, method=method)
    assert tour.cost == math.fsum(weights[tuple(sorted(edge))] for edge in tour.edges)
    assert tour.cost == min(other.cost for other in hamiltonian_cycles(graph, weight=weights))
