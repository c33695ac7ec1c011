"""A heuristic for better tours on graphs too large to prove: large neighbourhood search, with noise.

Each step re-solves a window around a vertex that has waited longest. A window with all its edges can hold
only a few hundred vertices, and many gains need changes far apart: one that splits the tour, and one that
joins it again. So most windows are much larger, but keep only the edges of the tour and of a few sampled
2-factors, each the cheapest under the bound's penalised weights with some noise.

That alone soon ends in a local optimum. So the *current* tour is improved under weights with noise too,
which lets it drift, and the best tour takes from it the parts that are truly cheaper.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from itertools import count
from threading import Event
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cubic_tsp.best import Best
from cubic_tsp.engines.matching._matching import Matcher
from cubic_tsp.engines.piece import TINY, WEIGHT_LIMIT, Call, Piece, Slices
from cubic_tsp.engines.pool import Stoppable
from cubic_tsp.engines.windows import Window, recombine
from cubic_tsp.graph._graph import WindowCutter
from subflow._kernels._watch import Watch
from subflow.arrays import Integers, Mask


class Shape(NamedTuple):
    """Which edges a window keeps, besides the tour's."""

    samples: int  # those of this many 2-factors
    core: int  # and all among this many vertices at its centre


SHAPES = (Shape(0, 2**31 - 1), Shape(2, 100), Shape(5, 0))
FIRST_SIZE = 200.0  # vertices; such a window is solved at once, and mends the worst of a merged tour
GROWTH, SHRINKAGE = 1.07, 0.8  # of a shape's size; about three windows in four are then solved in time
INNER_SHARE = 0.6  # of a window counts as visited; the rest is too near its rim to change freely
EPOCH_WORK = 3_000_000  # under one draw of the noise: about ten windows
COOLING_WORK = 25_000  # per vertex, from the most noise to a local optimum without any
WARM_SHARE = 0.7  # of that work has noise; the rest is what it takes to settle
FIRST_DESCENT = 0.6  # of that work comes before any noise
SAMPLES = 12  # 2-factors to choose from
SAMPLING_HANDICAP = 6  # windows get this many times the work of sampling

# These are in spreads, the mean distance of the weights from their mean.
TOUR_NOISE = 0.3  # at most; with more, a cooling is no better than a fresh start
SAMPLE_NOISE = 0.25  # enough to reach the 2-factors near the bound, and not only those that attain it
LOYALTY = 0.04  # off the tour's edges, so that a sample differs from it in short cycles
DEAREST = 1000  # weights are clipped to this, which keeps the sums in range
STEPS_PER_SPREAD = 1000  # weights with noise are rounded to integers

Floats = NDArray[np.float64]


class State(NamedTuple):
    """All that one epoch hands to the next."""

    tour: Mask
    visits: Integers  # for each shape and edge, the last sweep that visited it
    sizes: tuple[float, ...] = (FIRST_SIZE,) * len(SHAPES)  # of each shape's windows
    spent: tuple[int, ...] = (0,) * len(SHAPES)  # the work that each shape has had
    samples: tuple[Mask, ...] = ()
    sampling_credit: int = 0


def improve(piece: Piece, guide: Callable[[], Floats], best: Best, call: Call) -> Slices:
    """Improve ``best.tour`` for ever. ``guide`` gives the penalised weights of the moment."""
    assert best.tour is not None
    state = State(best.tour, np.zeros((len(SHAPES), len(piece.tail)), np.int64))
    pool, watch = call.pool, call.watch
    running: deque[tuple[Piece, Future[tuple[State, int]]]] = deque()
    weight = piece.weight - np.median(piece.weight)
    spread = np.abs(weight - weight.mean()).mean()
    done = 0
    for seed in count():
        noise = _noise(done / (COOLING_WORK * piece.n))
        noisy = replace(piece, weight=_rounded(np.random.default_rng(seed).normal(weight / spread, noise)))
        arguments = noisy, guide() / spread, state, seed
        if pool is None:
            state, work = run_epoch(*arguments, watch)
            updating = 0
        else:
            running.append((noisy, pool.submit(_run_apart, *arguments, pool.closing)))
            if len(running) <= pool.workers:  # one waits; more would start from staler tours
                continue
            noisy, future = running.popleft()
            ended, work = pool.result(future, call.poll)
            # Other epochs have changed the tour since this one began.
            tour, updating = recombine(noisy, state.tour, ended.tour, watch)
            state = ended._replace(tour=tour, visits=np.maximum(state.visits, ended.visits))
        tour, recombining = recombine(piece, best.tour, state.tour, watch)
        best.offer(piece, tour, "windows")
        call.counters["epochs"] += 1
        done += work
        yield work // call.workers + updating + recombining


def _noise(coolings: float) -> float:
    """None at first, while there is still much to gain. Then it falls to nothing, again and again."""
    if coolings < FIRST_DESCENT:
        return 0.0
    return TOUR_NOISE * max(0.0, 1 - (coolings - FIRST_DESCENT) % 1 / WARM_SHARE)


def _run_apart(piece: Piece, guide: Floats, state: State, seed: int, stop: Event | None) -> tuple[State, int]:
    return run_epoch(piece, guide, state, seed, Watch(Stoppable(None, stop)))


def run_epoch(piece: Piece, guide: Floats, state: State, seed: int, watch: Watch) -> tuple[State, int]:
    """Solve some windows, and return the new state and the work. It depends on nothing but its arguments."""
    rng, cutter = np.random.default_rng([seed, 1]), WindowCutter(piece.n, piece.tail, piece.head)
    tour, sizes, spent, credit = state.tour, list(state.sizes), list(state.spent), state.sampling_credit
    visits, samples, work = state.visits.copy(), deque(state.samples, SAMPLES), 0
    while work < EPOCH_WORK:
        if credit >= 0:
            before = watch.work
            samples.append(_cheapest_factor(piece, rng.normal(guide, SAMPLE_NOISE) - LOYALTY * tour, watch))
            work += watch.work - before
            credit -= SAMPLING_HANDICAP * (watch.work - before)
        k = spent.index(min(spent))
        oldest = rng.choice(np.flatnonzero(visits[k] == visits[k].min()))
        tail, head, edge = cutter.cut(tour, int(piece.tail[oldest]), int(sizes[k]))
        inside = edge[(edge >= 0) & (head < INNER_SHARE * sizes[k])]
        visits[k, inside] = visits[k, oldest] + 1
        kept = (edge < 0) | tour[edge] | (np.maximum(tail, head) < SHAPES[k].core)
        for i in rng.permutation(len(samples))[: SHAPES[k].samples]:
            kept |= samples[i][edge]
        window = Window(piece, tour, tail[kept], head[kept], edge[kept], watch)
        tour = window.solve()
        sizes[k] = min(max(sizes[k] * (GROWTH if window.solved else SHRINKAGE), TINY), piece.n)
        spent[k] += window.work
        work += window.work
        credit = min(credit + window.work, 0)
    return State(tour, visits, tuple(sizes), tuple(spent), tuple(samples), credit), work


def _rounded(weight: Floats) -> Integers:
    """From spreads. Every tour has n edges, so a shift of all weights changes nothing."""
    centred: Floats = weight - np.median(weight)
    return np.asarray(STEPS_PER_SPREAD * centred.clip(-DEAREST, DEAREST), dtype=np.int64)


def _cheapest_factor(piece: Piece, weight: Floats, watch: Watch) -> Mask:
    matcher = Matcher(piece.n, piece.tail, piece.head, -_rounded(weight), watch)
    for e in np.flatnonzero(piece.forced).tolist():
        matcher.remove(e)
    matched = matcher.cheapest(WEIGHT_LIMIT)
    assert matched is not None, "a piece with a tour has a 2-factor"
    return ~matched
