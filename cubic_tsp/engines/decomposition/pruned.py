"""The dynamic program on graphs too wide for full tables, pruned by the duals of the matching bound.

pruning.pxi defines the *excess* of a row. A *pass* keeps only the rows of least excess in each table.
Every way through the set that it has lost has an excess of at least the table's *cap*, or can be exchanged
for one that does at no cost. So some cheapest tour has, in each set, an excess of at least the set's *floor*:
the lesser of its cap and of its rows' excesses. The floors of disjoint sets add up to a lower bound. That is
the gain over a search tree, which has to multiply the cases of distant regions.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

from cubic_tsp.engines.decomposition._decomposition import Prices, PrunedJoin, can_join
from cubic_tsp.engines.decomposition.carving import Merges
from cubic_tsp.engines.decomposition.programme import MEMORY, fill, leaves, trace_back
from cubic_tsp.engines.piece import Piece
from subflow._kernels._watch import Watch
from subflow.arrays import Indices, Mask

MAX_LITERALS = 255  # of an inequality, so that a byte counts them; to ignore the rest only lowers an excess
EXCESS_LIMIT = 2**61  # on any excess; prices are lowered to keep to it
LARGE_SET = 60  # vertices; the table of a smaller set is small, whatever edges it owns
SET_OVERHEAD = 3000  # the work that a leaf and a join cost in Python

Inequalities = list[tuple[int, int, list[int]]]  # (price, right side, literals)


class Outcome(NamedTuple):
    """Either ``tour`` is a cheapest tour, or some cheapest tour has at least this excess."""

    excess: int
    tour: Mask | None
    floors: list[int]  # of each set
    largest: int  # the rows of a table
    states: int  # and of all


def prices_of(slacks: list[int], inequalities: Inequalities) -> Prices:
    most = EXCESS_LIMIT // (len(slacks) + MAX_LITERALS * len(inequalities))
    dearest_first = sorted(inequalities, reverse=True)  # so that a join rejects a pair of rows soon
    return Prices(
        [min(slack, most) for slack in slacks],
        [(min(price, most), side, literals[:MAX_LITERALS]) for price, side, literals in dearest_first],
    )


def run_pass(
    piece: Piece, prices: Prices, merges: Merges, floors: list[int], ceiling: int, rows: int, watch: Watch
) -> Generator[int, None, Outcome]:
    """Look for the cheapest tour with an excess under ``ceiling``, with at most ``rows`` rows in a table.

    A set's cap leaves room for the ``floors`` that an earlier pass found in the rest of the graph. Wrong ones
    could only weaken the outcome. Raises TooWide when the tables outgrow MEMORY.
    """
    ways, tables = leaves(piece)
    owner, allowed = _owners(piece, merges), _allowances(merges, floors, min(ceiling, EXCESS_LIMIT))
    floors = [prices.assess(table, [owner[e] == v for e in table.boundary]) for v, table in tables.items()]
    floors = [min(floor, EXCESS_LIMIT) for floor in floors]
    caps = [EXCESS_LIMIT] * piece.n
    sources: dict[int, tuple[Indices, Indices]] = {}
    largest = states = memory = 0
    for made, (a, b) in enumerate(merges, piece.n):
        left, right = tables.pop(a, None), tables.pop(b, None)
        floor = min(floors[a] + floors[b], EXCESS_LIMIT)
        cap = min(caps[a] + floors[b], caps[b] + floors[a], max(allowed[made], floor))
        if left and right and can_join(left, right):
            join = PrunedJoin(left, right, prices, cap, rows, watch)
            yield from fill(join, MEMORY - memory, watch)
            before = watch.work
            floor, cap = join.finish(), join.cap
            tables[made], sources[made] = join.table, join.sources()[:2]
            largest, states = max(largest, len(join.table)), states + len(join.table)
            memory += 8 * len(join.table) + join.table.nbytes
            yield watch.work - before + SET_OVERHEAD
        else:
            cap = floor
        memory -= sum(table.nbytes for table in (left, right) if table is not None)
        floors.append(floor)
        caps.append(cap)
    tour = trace_back(piece, merges, ways, sources) if any(tables.values()) else None
    return Outcome(caps[-1], tour, floors, largest, states)


def _allowances(merges: Merges, floors: list[int], ceiling: int) -> list[int]:
    """For each set, the ceiling less the floors of the sets that it is later merged with."""
    allowed = [ceiling] * (2 * len(merges) + 1)
    for made, (a, b) in reversed(list(enumerate(merges if floors else [], len(merges) + 1))):
        allowed[a], allowed[b] = allowed[made] - floors[b], allowed[made] - floors[a]
    return allowed


def _owners(piece: Piece, merges: Merges) -> list[int]:
    """The end that owns each edge.

    An edge prunes the tables on its owner's side, so a large set owns those that lead to a small one.
    """
    ends = piece.tail.tolist(), piece.head.tolist()
    owner: list[int] = ends[0].copy()
    sizes = [1] * piece.n
    boundary: list[dict[int, int]] = [{} for _ in sizes]  # each edge, and its end inside
    for end in ends:
        for edge, v in enumerate(end):
            boundary[v][edge] = v
    for merge in merges:
        small, large = sorted(merge, key=sizes.__getitem__)
        for edge, v in boundary[small].items():
            if edge not in boundary[large]:
                boundary[large][edge] = v
            elif sizes[small] < LARGE_SET:
                owner[edge] = boundary[large].pop(edge)
            else:
                del boundary[large][edge]
        boundary.append(boundary[large])
        sizes.append(sizes[small] + sizes[large])
    return owner
