"""The blossom matcher keeps its invariants through a whole search, and the check sees when it does not."""

import pytest

from benchmarks.tsp_cases import arrays
from cubic_tsp.engines.matching import invariants, rounds
from cubic_tsp.engines.matching._matching import Matcher
from subflow import VerificationError
from tests.cubic_tsp.engine_cases import as_piece, new_call, optimum


def solved():
    piece = as_piece(*arrays("sphere:60:1"))
    matcher = Matcher(piece.n, piece.tail, piece.head, piece.weight, new_call().watch)
    matcher.cheapest(10**9)
    return matcher


@pytest.mark.parametrize("penalties_from", [0, 10**12])
def test_they_hold_after_every_solve_of_a_search(monkeypatch, penalties_from):
    monkeypatch.setattr(rounds, "PENALTIES_FROM", penalties_from)
    monkeypatch.setattr(rounds, "ROOT_STEPS", 15)
    with invariants.checked():
        assert optimum(*arrays("sphere:60:1"), method="matching") == 24732


def test_they_hold_between_a_change_and_its_repair():
    matcher = solved()
    for e in range(0, 90, 4):
        matcher.add_cost(e, (-1) ** (e // 4) * 300)
        invariants.check(matcher)


@pytest.mark.parametrize(
    ("array", "field"),
    [
        ("totals", "objective"),
        *(("vertex", field) for field in ("potential", "top", "mate", "following", "rate")),
        *(("node", field) for field in ("dual", "parent", "base", "first", "last", "size", "rate")),
        *(("child", field) for field in ("before", "after", "link")),
    ],
)
def test_a_corrupted_state_is_caught(array, field):
    matcher = solved()
    invariants.check(matcher)
    state = matcher.arrays()
    blossom = state["node"]["parent"][:60].max()
    vertex = state["node"]["first"][blossom]
    state["child"] = state["node"]
    state[array][field][{"totals": 0, "node": blossom}.get(array, vertex)] += 1
    with pytest.raises(VerificationError):
        invariants.check(matcher)


def test_the_switch_checks_each_solve_until_it_is_off():
    matcher = solved()
    matcher.arrays()["totals"]["objective"] += 2
    with invariants.checked(), pytest.raises(VerificationError, match="sum of the duals"):
        matcher.cheapest(10**9)
    assert matcher.cheapest(10**9) is not None
