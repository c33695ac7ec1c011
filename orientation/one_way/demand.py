"""Who travels where: every form of ``demand``, as checked arrays."""

from __future__ import annotations

import os
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orientation.one_way.routes import has_route
from subflow.arrays import Indices, Mask
from subflow.costs.values import as_costs
from subflow.files.columns import Columns
from subflow.files.formats.tntp import read_trips
from subflow.files.listing import FileError, NotationError, quote
from subflow.files.numerals import convert_columns, is_numeral
from subflow.files.options import ReadOptions
from subflow.files.reading import read_listings
from subflow.files.source import naming, open_source
from subflow.files.streets import Streets
from subflow.files.tables.cells import WHITESPACE, split_table
from subflow.graph import Graph

MOST_TRIPS = 1e100  # of one pair: times any length, sums then stay within a float's range
COUNTS = ("trips", "demand", "count", "flow", "volume", "weight", "value", "orders", "picks")  # column names
_ENDS = (("origin", "destination"), ("source", "target"), ("from", "to"), ("o", "d"), ("u", "v"))
_TNTP = re.compile(r"^\s*(<NUMBER OF ZONES>|<TOTAL OD FLOW>|Origin[ \t]+\d+\s+\d+\s*:)", re.I | re.M)
_WHOLE_FLOAT = re.compile(r"(?<=\d)\.0+$")

Rows = tuple[Sequence[Any], Sequence[Any], Sequence[Any]]  # origins, destinations and numbers of trips


@dataclass(frozen=True, eq=False)
class Demand:
    """The distinct pairs of different vertices that have trips, in increasing order."""

    origin: Indices
    destination: Indices
    count: NDArray[np.float64]
    routed: Mask  # whether the pair had a route before the plan

    def routed_trips(self) -> tuple[Indices, Indices, NDArray[np.float64]]:
        return self.origin[self.routed], self.destination[self.routed], self.count[self.routed]


def trips_between(
    places: Iterable[Hashable], others: Iterable[Hashable] | None = None
) -> dict[tuple[Hashable, Hashable], int]:
    """Make a demand of one trip each way between chosen places.

    Parameters
    ----------
    places : iterable of nodes
        Such as the shelves of a warehouse.
    others : iterable of nodes, optional
        Such as its packing stations. By default the trips run among ``places``.

    Returns
    -------
    dict
        1 for each ``(origin, destination)`` with one end in ``places`` and the other in ``others``.

    See Also
    --------
    plan_one_way : Takes it as ``demand``.

    Examples
    --------
    >>> trips_between(["shelf"], ["dock"])
    {('shelf', 'dock'): 1, ('dock', 'shelf'): 1}
    """
    first = list(places)
    second = first if others is None else list(others)
    return {pair: 1 for u in first for v in second if u != v for pair in ((u, v), (v, u))}


def read_demand(streets: Streets, source: Any) -> Demand:
    """Rows for the same pair add up."""
    if not isinstance(source, str | os.PathLike):
        return _checked(streets, _rows(source), by_text=not isinstance(source, Mapping))
    with naming(os.fspath(source)):
        try:
            rows = _from_file(source, streets.graph)
        except NotationError as error:  # the network's options do not apply to this file
            cause = f"{error.fault}; save the demand as UTF-8, with numbers such as 1200.5"
            raise FileError(cause, error.line, error.file) from None
        try:
            return _checked(streets, rows, by_text=True)
        except (ValueError, TypeError) as error:
            raise FileError(str(error)) from None


def _checked(streets: Streets, rows: Rows, *, by_text: bool) -> Demand:
    graph, (origins, destinations, counts) = streets.graph, rows

    def describe(i: int) -> str:
        return f"the demand from {origins[i]!r} to {destinations[i]!r}"

    if missing := [i for i, value in enumerate(counts) if value is None]:
        raise ValueError(f"{describe(missing[0])} is missing; give a number, or 0")
    count = as_costs(list(counts), describe).values.astype(np.float64)
    for wrong, fault in (
        (count < 0, "negative; give 0 or more"),
        (count > MOST_TRIPS, "too large; scale it down"),
    ):
        if wrong.any():
            raise ValueError(f"{describe(int(wrong.argmax()))} is {fault}")
    return as_demand(
        streets, _vertices(graph, origins, by_text), _vertices(graph, destinations, by_text), count
    )


def as_demand(
    streets: Streets, origin: NDArray[Any], destination: NDArray[Any], count: NDArray[Any]
) -> Demand:
    graph, real = streets.graph, (count > 0) & (origin != destination)
    if not real.any():
        raise ValueError("the demand has no trips between two different nodes; give some, or leave it out")
    pairs, row = np.unique(origin[real].astype(np.int64) * graph.n + destination[real], return_inverse=True)
    origin, destination = (ends.astype(np.int32) for ends in np.divmod(pairs, graph.n))
    routed = has_route(streets.zones, graph.tail, graph.head, origin, destination)
    return Demand(origin, destination, np.bincount(row, count[real]).astype(np.float64), routed)


def _vertices(graph: Graph, labels: Sequence[Any], by_text: bool) -> Indices:
    """A table does not say whether its 7 is a number or text, and may have made 7.0 of it: all match."""
    index = graph.index
    if by_text:
        spelt = {_spelling(node): vertex for node, vertex in index.items()}
        texts = {label: _spelling(label) for label in set(labels)}
        found = {label: spelt.get(t, spelt.get(_WHOLE_FLOAT.sub("", t))) for label, t in texts.items()}
        index = {label: vertex for label, vertex in found.items() if vertex is not None} | dict(index)
    try:
        return np.array([index[label] for label in labels], np.int32)
    except KeyError as error:
        raise ValueError(
            f"the demand names {error.args[0]!r}, which is not a node of the graph "
            f"(its nodes are {graph.name_set(np.arange(graph.n))}); correct or remove those trips"
        ) from None


def _spelling(label: object) -> str:
    return unicodedata.normalize("NFC", str(label))


def _rows(source: Any) -> Rows:
    if hasattr(source, "columns") and hasattr(source, "index"):
        return _from_frame(source)
    if not hasattr(source, "items"):
        raise TypeError(
            "demand must map (origin, destination) to a number of trips, or be a table or a file's path, "
            f"not a {type(source).__name__}; trips_between makes one from lists of places"
        )
    items = list(source.items())
    for pair, _ in items:
        if not (isinstance(pair, tuple) and len(pair) == 2):
            raise ValueError(f"the demand has the key {pair!r}; each must be a pair (origin, destination)")
    return [pair[0] for pair, _ in items], [pair[1] for pair, _ in items], [count for _, count in items]


def _from_file(path: str | os.PathLike[str], graph: Graph) -> Rows:
    if os.fspath(path) == "-" or (os.path.exists(path) and not os.path.isfile(path)):  # it is opened twice
        raise FileError("the demand must be an ordinary file; save it as one")
    with open_source(path, None) as source:
        head = ""
        with suppress(FileError):  # a workbook, say
            head = source.head
        if _TNTP.search(head):
            return _rows(read_trips(path))
        if _heads_matrix(head.lstrip("\n").partition("\n")[0], graph):
            return _from_matrix(source.text())
    listing, *others = read_listings(path, ReadOptions(direction=False))
    if others:
        raise FileError("there are several tables; give one of origins, destinations and trips")
    origins, destinations = ([listing.nodes[v] for v in ends] for ends in listing.ends.T.tolist())
    rows = listing.edge_data or []
    names = rows.named if isinstance(rows, Columns) else dict.fromkeys(name for row in rows for name in row)
    column = _count_column(list(names))
    return origins, destinations, [1] * len(origins) if column is None else [row.get(column) for row in rows]


def _heads_matrix(line: str, graph: Graph) -> bool:
    """Whether this is a corner, which is empty or a word, and then mostly nodes."""
    with suppress(FileError):
        for _, (corner, *cells) in split_table(line, None)[0]:
            nodes = set(map(_spelling, graph.nodes))
            known = sum(_spelling(cell) in nodes for cell in cells)
            return 2 * known > len(cells) > 1 and _spelling(corner) not in nodes and not is_numeral(corner)
    return False


def _from_matrix(text: str) -> Rows:
    """A row for each origin and a column for each destination. An empty cell has no trips."""
    table, delimiter = split_table(text, None)
    ends, body = table[0].cells[1:], table[1:]
    if twice := [end for end, times in Counter(ends).items() if times > 1]:
        raise FileError(f"the matrix has two columns for {quote(twice[0])}; keep one", table[0].line)
    for line, cells in body:
        if len(cells) > len(ends) + 1 or (delimiter == WHITESPACE and len(cells) <= len(ends)):
            raise FileError(f"the row has {len(cells) - 1} numbers for {len(ends)} destinations", line)
    columns = {end: body.column(i) for i, end in enumerate(ends, 1)}
    columns = convert_columns(columns, body.lines, delimiter, None)
    counts = [count or 0 for column in columns.values() for count in column]
    return list(body.column(0)) * len(ends), [end for end in ends for _ in range(len(body))], counts


def _from_frame(table: Any) -> Rows:
    """A row for each pair, with the ends in columns or in the index, or else a matrix."""
    if table.index.nlevels == 2:
        column = _count_column(list(table.columns))
        return _rows(dict.fromkeys(table.index, 1) if column is None else table[column])
    named = {str(column).strip().lower(): column for column in table.columns}
    for start, end in _ENDS:
        if start in named and end in named and not (start in table.index and end in table.index):
            column = _count_column([c for c in table.columns if c not in (named[start], named[end])])
            counts = [1] * len(table) if column is None else table[column].tolist()
            return table[named[start]].tolist(), table[named[end]].tolist(), counts
    if set(map(str, table.index)) != set(map(str, table.columns)):
        raise ValueError(
            f"cannot tell the trips in a table with the columns {list(table.columns)[:8]}; name them origin, "
            "destination and trips, or give a matrix with the same nodes as rows and columns"
        )
    origins, destinations = table.index.repeat(table.shape[1]).tolist(), table.columns.tolist() * len(table)
    return origins, destinations, table.to_numpy().ravel().tolist()


def _count_column(columns: list[Any]) -> Any:
    """Of the columns besides the ends. None if there are none: then each row is one trip."""
    named = [column for column in columns if str(column).strip().lower() in COUNTS]
    best = [column for column in named if str(column).strip().lower() == COUNTS[0]] or named or columns
    if len(best) > 1:
        raise ValueError(
            f"cannot tell which of the columns {best[:8]} holds the demand; name that one 'trips'"
        )
    if best and not named and isinstance(best[0], str):
        warnings.warn(
            f"the demand's column {best[0]!r} is taken for the number of trips; "
            "name it 'trips' if it is, and leave it out if each row is one trip",
            stacklevel=2,
        )
    return best[0] if best else None
