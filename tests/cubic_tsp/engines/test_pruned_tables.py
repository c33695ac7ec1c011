"""The dynamic program that the matching bound prunes, against listed tours and the integer program."""

import math
import random

import numpy as np
import pytest

from benchmarks import subtour_milp
from benchmarks.tsp_cases import arrays
from cubic_tsp import hamiltonian_cycles, solve_cubic_tsp
from cubic_tsp.best import Best
from cubic_tsp.engines import portfolio, proving
from cubic_tsp.engines.decomposition import carving, pruned
from cubic_tsp.engines.matching import rounds
from tests.cubic_tsp.engine_cases import as_piece, new_call, optimum

NO_LIMIT = 2**60


def result_of(slices):
    try:
        while True:
            next(slices)
    except StopIteration as end:
        return end.value


def rooted(case, forced=0):
    """A piece, and its duals after cutting."""
    piece, best, call = as_piece(*arrays(case)), Best(), new_call()
    piece.forced[:forced] = True
    search = rounds.BranchAndBound(piece, best, call)
    for _ in search.run():
        if search.has_penalties:
            break
    list(search.cut(math.inf))
    return search.scaled.piece, search.duals()


@pytest.fixture(scope="module")
def listed():
    """Small pieces, each with its duals, all its tours, and their excesses."""
    cases = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rounds, "PENALTIES_FROM", 0)
        for seed in range(1, 15):
            patch.setattr(rounds, "ROOT_STEPS", [2, 4, 30][seed % 3])  # few steps leave more to prove
            case = f"sphere:{44 + 2 * seed}:{seed}" if seed % 4 else f"random:40:{seed}"
            piece, duals = rooted(case, forced=seed % 2)
            tours = np.array([tour.chosen for tour in hamiltonian_cycles(arrays(case)[0])], int)
            tours = tours[tours[:, piece.forced].all(1)]
            cases.append((piece, duals, tours, 2 * (tours @ piece.weight) - duals.bound))
    return cases


def test_the_duals_account_for_the_cost_of_every_tour(listed):
    right_sides = set()
    for _, duals, tours, excesses in listed:
        assert min(duals.slacks) >= 0
        total = (1 - tours) @ duals.slacks
        for price, right_side, literals in duals.inequalities:
            edge, negated = np.divmod(literals, 2)
            beyond = np.abs(tours[:, edge] - negated).sum(1) - right_side
            assert price > 0 and beyond.min() >= 0 and not (beyond % 2).any()
            total += price * beyond
            right_sides.add(right_side)
        assert (total == excesses).all()
    assert {1, 2, 4} <= right_sides


@pytest.mark.parametrize("most_literals", [pruned.MAX_LITERALS, 4])
def test_no_pass_proves_more_than_is_true(listed, monkeypatch, most_literals):
    """Whatever its ceiling, its room, and the floors that it is told of."""
    monkeypatch.setattr(pruned, "MAX_LITERALS", most_literals)
    rng, call, short_of_tour = random.Random(0), new_call(), 0
    for piece, duals, _, excesses in listed:
        prices, least = pruned.prices_of(duals.slacks, duals.inequalities), int(excesses.min())
        merges, floors = carving.cluster(piece, 99, call).merges, []
        for rows in (2, 4, 8, 20, 50, NO_LIMIT):
            ceiling = rng.choice([least // 2, least, least + 1, 3 * least, NO_LIMIT])
            outcome = result_of(pruned.run_pass(piece, prices, merges, floors, ceiling, rows, call.watch))
            found = None if outcome.tour is None else 2 * (piece.weight @ outcome.tour) - duals.bound
            assert outcome.largest <= rows and (outcome.excess <= least or found == least)
            short_of_tour += found is None and outcome.excess > 0
            floors = [floor * rng.choice([1, 1, 3]) for floor in outcome.floors]
        outcome = result_of(pruned.run_pass(piece, prices, merges, [], least + 1, NO_LIMIT, call.watch))
        assert outcome.excess > least == 2 * (piece.weight @ outcome.tour) - duals.bound
    assert short_of_tour >= 5


@pytest.fixture
def tables_at_once(monkeypatch):
    monkeypatch.setattr(rounds, "PENALTIES_FROM", 0)
    monkeypatch.setattr(rounds, "ROOT_STEPS", 20)
    monkeypatch.setattr(proving, "TABLES_FROM", 0)
    monkeypatch.setattr(carving, "PRUNED_ROTATIONS", 5)
    monkeypatch.setattr(proving, "TRIAL_ROWS", 8)
    monkeypatch.setattr(proving, "MOST_TRIALS", 3)
    monkeypatch.setattr(proving, "_share_of_rounds", lambda *merits: 0)
    monkeypatch.setattr(portfolio, "_by_width", lambda *arguments: iter(()))
    monkeypatch.setattr(portfolio, "IMPROVE_DELAY", 10**12)


@pytest.mark.parametrize(("case", "uncut"), [("sphere:80:2", 0), ("sphere:90:3", 99), ("fullerene:2:3", 99)])
def test_tables_agree_with_the_integer_program(tables_at_once, monkeypatch, case, uncut):
    monkeypatch.setattr(proving, "UNCUT_VERTICES", uncut)
    edges, weights = arrays(case)
    expected, n = subtour_milp.solve(edges, weights), int(edges.max()) + 1
    tour = solve_cubic_tsp(edges, weights)
    assert (tour.cost, tour.stats.method) == (expected, "decomposition") and tour.verify()
    huge = rounds.SCALED_LIMIT // int(weights.sum())  # so large that the prices are lowered
    assert optimum(edges, (weights - 1000) * huge + 1) == (expected - 1000 * n) * huge + n


def test_tables_prove_that_there_is_no_tour(tables_at_once):
    assert optimum(*arrays("petersen:23:1")) is None


def test_branch_and_bound_goes_on_when_tables_outgrow_memory(tables_at_once, monkeypatch):
    monkeypatch.setattr(pruned, "MEMORY", 0)
    tour = solve_cubic_tsp(*arrays("sphere:200:1"))
    assert (tour.cost, tour.stats.method) == (92808, "matching")
