"""Proves a weighted piece by branch and bound and, where that is slow, by pruned tables.

The passes of the pruned dynamic program have a rising ceiling, as the rounds of branch and bound do.
How far they get depends on the decomposition far more than its width tells. So several decompositions
compete: each new one has a *trial*, a pass with small tables, and the next larger pass goes to the one
that has proved most for the size of its tables.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import suppress
from typing import NamedTuple, TypeVar

from cubic_tsp.best import Best
from cubic_tsp.engines.decomposition.carving import Merges, anneal_for_pruning, cluster
from cubic_tsp.engines.decomposition.programme import TooWide
from cubic_tsp.engines.decomposition.pruned import Outcome, prices_of, run_pass
from cubic_tsp.engines.matching.rounds import BranchAndBound
from cubic_tsp.engines.piece import Call, Piece, Slices

T = TypeVar("T")

# Work is in the units of Watch.tick.
TABLES_FROM = 12_000  # per vertex; branch and bound settles most graphs sooner than a first pass could
LATEST_START = 20_000_000  # in all; a large graph that needs penalties is seldom settled soon after
WIDEST_START = 4  # times the root of the vertices; a planar graph has under half of that, a random one more
START_WORK = 1500  # per vertex, in Python
UNCUT_VERTICES = 600  # a smaller planar graph is usually settled sooner without any cutting,
UNCUT_WORK = 50_000_000  # so that waits until the tables have done this much
EARLY_CUTTING = 130_000_000  # on a larger one; after this, a first pass gains more than further cutting
BRIEF_WORK = 40_000  # per vertex, for tables before the rest of that cutting
EVEN_LEAD = 0.3  # in merit; tables that lead by less fall behind later, as on fullerenes
MOST_BIAS = 2.3  # in merit; the slower method keeps a tenth of the work, as merits are rough

TRIAL_ROWS = 2000  # with fewer, Python's share would be the larger
# Trials get this many times the work of the longest other pass, and there are at most so many. Without
# a limit, new candidates could keep all others from their large passes.
TRIAL_SHARE, MOST_TRIALS = 1.5, 24
RISE = 1.2  # spreads, from one pass to the next
ROWS_PER_SPREAD = 1.4  # the logarithm of the usual growth of the largest table, so 5 times in one rise
MOST_GROWTH = 8  # a pass that needs more than that falls short of its ceiling
MOST_ROWS = 2**30  # more than memory holds; it only keeps the number in range
LEAST_GROWTH = 2  # after less, the rise doubles
LAST_STRETCH = 1.3  # one pass this much higher is cheaper than two more


def prove(piece: Piece, search: BranchAndBound, best: Best, call: Call) -> Slices:
    """Branch and bound alone at first. Then tables join it: for a while before cutting ends, and after."""
    rounds, spent = search.run(), 0
    for work in rounds:
        yield work
        spent += work
        if search.has_penalties and spent > min(TABLES_FROM * piece.n, LATEST_START):
            break
    if best.proven:
        return
    start = cluster(piece, int(WIDEST_START * math.sqrt(piece.n)), call)
    yield START_WORK * piece.n
    if start is None:
        yield from rounds
        return

    def vie(rounds: Slices, most_work: float) -> Slices:
        """Tables under the root's present duals, by turns with these rounds."""
        if best.proven:
            return
        tables, owed = PrunedTables(piece, search, best, call), 0.0
        with suppress(TooWide):
            for work in tables.run(start.merges, most_work):
                yield work
                owed += work * _share_of_rounds(tables.merit, search.merit)
                while owed > 0 and (turn := next(rounds, None)) is not None:
                    yield turn
                    owed -= turn / call.workers

    if piece.n <= UNCUT_VERTICES:
        yield from vie(rounds, UNCUT_WORK)
    else:
        yield from search.cut(EARLY_CUTTING)
        if not search.is_cut:
            yield from vie(iter(()), BRIEF_WORK * piece.n)
    yield from search.cut(math.inf)
    rounds = search.run()
    yield from vie(rounds, math.inf)
    yield from rounds


def _share_of_rounds(tables: float | None, rounds: float | None) -> float:
    """Their work for each unit of the tables': the square of the ratio of the speeds, once both are known."""
    if tables is None:
        return 0.0
    lead = 0.0 if rounds is None else tables - rounds - EVEN_LEAD
    return math.exp(min(max(-2 * lead, -MOST_BIAS), MOST_BIAS))


class Candidate(NamedTuple):
    merges: Merges
    last: Outcome
    rows: int  # of the largest table so far, or more
    rise: int


class PrunedTables:
    """They keep the duals that the root of ``search`` has at first."""

    def __init__(self, piece: Piece, search: BranchAndBound, best: Best, call: Call) -> None:
        self._piece, self._scaled, self._best, self._call = piece, search.scaled, best, call
        self._duals = search.duals()
        self._prices = prices_of(self._duals.slacks, self._duals.inequalities)
        self._spread = 2 * max(search.scaled.spread, 1)  # duals are doubled
        self._work = self._trials_work = self._longest = 0
        self._excess = 0  # the most that a pass has proved
        self.merit: float | None = None  # of all work up to the last pass

    def run(self, start: Merges, most_work: float) -> Slices:
        """Until ``best`` is proven, or a pass ends after this much work. Raises TooWide."""
        candidates: list[Candidate] = []
        while not self._best.proven and self._work < most_work:
            if len(candidates) < MOST_TRIALS and self._trials_work <= TRIAL_SHARE * self._longest:
                candidates.append((yield from self._try(start, seed=len(candidates) + 1)))
            else:
                candidates.sort(key=self._promise)
                candidates.append((yield from self._advance(candidates.pop())))

    def _promise(self, candidate: Candidate) -> float:
        return ROWS_PER_SPREAD * candidate.last.excess / self._spread - math.log(candidate.rows)

    def _try(self, start: Merges, seed: int) -> Generator[int, None, Candidate]:
        before = self._work
        annealing = anneal_for_pruning(self._piece, start, self._duals.fractional, seed, self._call.watch)
        merges = yield from self._counted(annealing)
        outcome = yield from self._pass(merges, [], self._gap(), TRIAL_ROWS)
        self._trials_work += self._work - before
        return Candidate(merges, outcome, TRIAL_ROWS, int(RISE * self._spread))

    def _advance(self, candidate: Candidate) -> Generator[int, None, Candidate]:
        merges, last, rows, rise = candidate
        ceiling = last.excess + rise if last.excess + LAST_STRETCH * rise < self._gap() else self._gap()
        before = self._work
        outcome = yield from self._pass(merges, last.floors, ceiling, min(MOST_GROWTH * rows, MOST_ROWS))
        self._longest = max(self._longest, self._work - before)
        if outcome.excess < ceiling:
            return Candidate(merges, outcome, max(outcome.largest, LEAST_GROWTH * rows), rise)
        is_easy = outcome.largest < LEAST_GROWTH * rows
        return Candidate(merges, outcome, max(outcome.largest, rows), 2 * rise if is_easy else rise)

    def _pass(
        self, merges: Merges, floors: list[int], ceiling: int, rows: int
    ) -> Generator[int, None, Outcome]:
        piece, call = self._piece, self._call
        outcome = yield from self._counted(
            run_pass(piece, self._prices, merges, floors, ceiling, rows, call.watch)
        )
        call.counters["states"] += outcome.states
        self._excess = max(self._excess, outcome.excess)
        self.merit = self._scaled.merit(self._floor(), self._work)
        self._best.offer(piece, outcome.tour, "decomposition")
        self._best.prove(self._scaled.bound(self._floor()), "decomposition")
        return outcome

    def _floor(self) -> int:
        """The scaled bound that the passes have proved."""
        return (self._duals.bound + self._excess + 1) // 2

    def _gap(self) -> int:
        """The ceiling on the excess that admits just the tours cheaper than the best."""
        return 2 * self._scaled.ceiling(self._best.cost) - self._duals.bound

    def _counted(self, slices: Generator[int, None, T]) -> Generator[int, None, T]:
        while True:
            try:
                work = next(slices)
            except StopIteration as end:
                result: T = end.value
                return result
            self._work += work
            yield work
