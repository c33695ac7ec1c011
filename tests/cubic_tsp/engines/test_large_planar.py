"""What large planar graphs get: domino-parity inequalities for the bound, and windows for the tour."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import subtour_milp
from benchmarks.tsp_cases import arrays
from cubic_tsp import hamiltonian_cycles, solve_cubic_tsp
from cubic_tsp.best import Best
from cubic_tsp.engines import improvement, portfolio, windows
from cubic_tsp.engines.matching import rounds
from cubic_tsp.engines.matching.cutting import Cutter
from cubic_tsp.engines.pool import Pool
from cubic_tsp.graph._graph import WindowCutter
from tests.cubic_tsp.engine_cases import as_piece, new_call, optimum

seeds = st.integers(1, 10**6)


def is_tour(piece, tour):
    cycle = nx.Graph(zip(piece.tail[tour], piece.head[tour]))
    degrees = [degree for _, degree in cycle.degree]
    return nx.is_connected(cycle) and degrees == [2] * piece.n and tour[piece.forced].all()


def test_every_tour_obeys_every_inequality_found():
    """The points are means of 2-factors, under penalties or not; the tours are all listed."""
    right_sides = set()
    for seed in range(1, 25):
        edges, weights = arrays(f"sphere:{40 + 2 * seed}:{seed}" if seed % 4 else f"fullerene:2:{seed}")
        piece, watch = as_piece(edges, weights), new_call().watch
        tours = np.array([tour.chosen for tour in itertools.islice(hamiltonian_cycles(edges), 400)], int)
        scaled, cutter = rounds.Scaled.of(piece), Cutter(piece, watch)
        for steps in (3, 60):
            x = scaled.search(watch).ascend(steps, scaled.spread, 0.95, 20, scaled.top)[1]
            for literals, right_side in cutter.violated(x):
                edge, negated = np.divmod(literals, 2)
                assert np.abs(x[edge] - negated).sum() < right_side
                assert not len(tours) or np.abs(tours[:, edge] - negated).sum(1).min() >= right_side
                right_sides.add(right_side)
    assert {2, 4, 7} <= right_sides  # subtours, and combs with one and two teeth that are not edges


def test_a_graph_that_is_not_planar_gets_none():
    piece = as_piece(*arrays("random:60:1"))
    assert Cutter(piece, new_call().watch).violated(np.full(90, 2 / 3)) == []


@pytest.mark.parametrize("workers", [1, 2])
def test_cutting_from_the_start_keeps_the_optimum(monkeypatch, workers):
    monkeypatch.setattr(rounds, "PENALTIES_FROM", 0)
    monkeypatch.setattr(rounds, "ROUNDS_PER_CUTTING", 0)
    monkeypatch.setattr(rounds, "PARALLEL_FROM", 0)
    monkeypatch.setattr(rounds, "ROOT_STEPS", 30)
    monkeypatch.setattr(rounds, "CUTTING_PASSES", 3)
    tour = solve_cubic_tsp(*arrays("sphere:200:1"), method="matching", workers=workers)
    assert tour.cost == 92808 and tour.stats.inequalities > 0
    for seed in range(1, 9):
        edges, weights = arrays(f"sphere:100:{seed}")
        forced = random.Random(seed).sample(edges.tolist(), seed % 3)
        weights = (weights - 300) * [1, 2**40, 0.1][seed % 3]
        expected = optimum(edges, weights, forced=forced, method="decomposition")
        assert optimum(edges, weights, forced=forced, method="matching", workers=workers) == expected


def test_a_first_pass_that_gains_little_is_undone(monkeypatch):
    for name, value in {"PENALTIES_FROM": 0, "ROUNDS_PER_CUTTING": 0, "LEAST_CUTTING_GAIN": 1000}.items():
        monkeypatch.setattr(rounds, name, value)
    tour = solve_cubic_tsp(*arrays("sphere:200:1"), method="matching")
    assert tour.cost == 92808 and not tour.stats.counters.get("inequalities")


@pytest.mark.parametrize("case", ["sphere:60:1", "sphere:70:2", "fullerene:2:3", "random:80:4"])
def test_cutting_and_windows_together_agree_with_the_integer_program(monkeypatch, case):
    for name in ("PENALTIES_FROM", "ROUNDS_PER_CUTTING"):
        monkeypatch.setattr(rounds, name, 0)
    monkeypatch.setattr(portfolio, "IMPROVE_DELAY", -(10**6))
    monkeypatch.setattr(portfolio, "_by_width", lambda *arguments: iter(()))
    monkeypatch.setattr(improvement, "EPOCH_WORK", 100_000)
    edges, weights = arrays(case)
    expected, n = subtour_milp.solve(edges, weights), int(edges.max()) + 1
    assert optimum(edges, weights) == expected
    huge = rounds.SCALED_LIMIT // int(weights.sum())  # with the shift below, near the limit on weights
    assert optimum(edges, (weights - 1000) * huge + 1) == (expected - 1000 * n) * huge + n


@settings(max_examples=25)
@given(seeds, st.integers(2, 50))
def test_a_window_gives_the_best_tour_that_agrees_outside_it(seed, size):
    with mock.patch.object(windows, "MERGE_SHARE", 0):
        check_window(seed, size)


def check_window(seed, size):
    edges, weights = arrays(f"sphere:44:{seed}")
    piece, rng = as_piece(edges, weights), random.Random(seed)
    tours = [tour.chosen for tour in hamiltonian_cycles(edges)]
    if not tours:
        return
    tour = rng.choice(tours)
    piece.forced[rng.sample(np.flatnonzero(tour).tolist(), 2)] = True
    tail, head, edge = WindowCutter(piece.n, piece.tail, piece.head).cut(tour, rng.randrange(piece.n), size)
    fixed = piece.forced | ~np.isin(np.arange(len(edges)), edge)
    better = windows.Window(piece, tour, tail, head, edge, new_call().watch).solve()
    assert is_tour(piece, better)
    assert weights @ better == min(weights @ other for other in tours if (other == tour)[fixed].all())

    other = rng.choice([other for other in tours if other[piece.forced].all()])
    within = [third for third in tours if not (third & ~tour & ~other).any() and third[piece.forced].all()]
    child, _ = windows.recombine(piece, tour, other, new_call().watch)
    assert is_tour(piece, child) and weights @ child == min(weights @ third for third in within)


def improved(pool, monkeypatch):
    monkeypatch.setattr(improvement, "EPOCH_WORK", 500_000)
    monkeypatch.setattr(improvement, "COOLING_WORK", 10_000)
    edges, weights = arrays("sphere:300:1")
    piece, best, call = as_piece(edges, weights), Best(), new_call()
    call.pool = pool
    best.offer(piece, solve_cubic_tsp(edges, None).chosen, "some")
    start = best.cost
    list(itertools.islice(improvement.improve(piece, lambda: weights.astype(float), best, call), 14))
    assert is_tour(piece, best.tour) and 131897 <= best.cost < 1.01 * 131897 < 0.95 * start
    return best.tour.tolist()


def test_windows_take_any_tour_near_the_optimum(monkeypatch):
    improved(None, monkeypatch)


def test_parallel_windows_do_not_depend_on_timing(monkeypatch):
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(3) as three:
        assert improved(Pool(2, one), monkeypatch) == improved(Pool(2, three), monkeypatch)
