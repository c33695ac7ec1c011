"""A graph exactly as a file lists it: what every parser returns, and the error that every parser raises."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from subflow.arrays import Integers, Mask
from subflow.files import limits
from subflow.files.columns import Attributes as Attributes
from subflow.files.columns import take_rows
from subflow.files.multigraph import build_multigraph

_QUOTED_LENGTH = 60  # of a value in a message, so that the message stays about one line


class FileError(ValueError):
    """A file is broken, ambiguous or past a limit.

    Parameters
    ----------
    cause : str
        What is wrong, and the remedy.
    line : int, optional
        The line, counted from 1. None stands for the whole file.
    file : str, optional
        The name of the input. All three are also attributes.

    See Also
    --------
    read_graph : Raises it.

    Examples
    --------
    >>> print(FileError("an edge needs two ends", 7, "roads.csv"))
    roads.csv, line 7: an edge needs two ends
    """

    def __init__(self, cause: str, line: int | None = None, file: str | None = None) -> None:
        super().__init__(cause, line, file)
        self.cause = cause
        self.line = line
        self.file = file

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else None]))
        return f"{place}: {self.cause}" if place else self.cause


class NotationError(FileError):
    """An unclear encoding or decimal mark. Whoever takes no option for those can offer another remedy."""

    def __init__(self, fault: str, remedy: str, line: int | None = None) -> None:
        super().__init__(f"{fault}; {remedy}", line)
        self.args = fault, remedy, line  # as pickle passes them back
        self.fault = fault


def quote(value: object) -> str:
    """Show a value from a file in a message: short, on one line, without control characters."""
    text = str(value)
    return repr(text if len(text) <= _QUOTED_LENGTH else text[: _QUOTED_LENGTH - 3] + "...")


def check_size(nodes: int, edges: int, line: int | None) -> None:
    """Refuse the sizes that a header claims, if they are past the limits."""
    if nodes > limits.MAX_NODES:
        raise FileError(f"{nodes:,} nodes are past the limit of {limits.MAX_NODES:,}", line)
    if edges > limits.MAX_EDGES:
        raise FileError(f"{edges:,} edges are past the limit of {limits.MAX_EDGES:,}", line)
    if nodes > 2 * edges + limits.MAX_BARE_NODES:
        raise FileError(
            f"{nodes:,} nodes but only {edges:,} edges: "
            f"the limit is {limits.MAX_BARE_NODES:,} nodes without an edge",
            line,
        )


class Direction(NamedTuple):
    """A column that says which way each row runs, and the name of the convention that it follows."""

    column: str
    convention: str


@dataclass(frozen=True)
class Listing:
    """Nodes and edges in file order. Unlike NetworkX, it remembers which end of an edge was listed first."""

    nodes: Sequence[Hashable]
    ends: NDArray[np.int32]  # (m, 2) positions in `nodes`
    directed: bool | None  # None: the format does not say
    edge_data: Sequence[Attributes] | None = None  # None: the format has no attributes
    edge_lines: Sequence[int] | Integers | None = None
    edge_keys: Sequence[int | None] | None = None  # an edge whose key is None or taken gets a free one
    node_data: dict[Hashable, Attributes] = field(default_factory=dict)
    graph_data: Attributes = field(default_factory=dict)
    is_matrix: bool = False  # then a job on undirected graphs takes mirror entries for one edge
    two_way: Mask | None = None  # the edges that the format itself declares to be a pair of opposite arcs
    reading: tuple[str, ...] = ()  # sentences that tell the user how the file was understood
    end_columns: tuple[str, str] | None = None  # in a table, the names of the columns that held the ends
    direction: Direction | None = None  # what turned the rows into these arcs
    use_groups: Mapping[str, str] = field(default_factory=dict)  # GMNS's groups, each with its list of uses

    def edges(self) -> Iterator[tuple[Hashable, Hashable, Attributes]]:
        """Yield `(u, v, attributes)` in file order."""
        for i, (u, v) in enumerate(self.ends.tolist()):
            yield self.nodes[u], self.nodes[v], self.edge_data[i] if self.edge_data else {}

    def line_of(self, edge: int) -> int | None:
        """Return the line that lists an edge, if the format has one for each."""
        return None if self.edge_lines is None or not len(self.edge_lines) else int(self.edge_lines[edge])

    def take(self, edges: NDArray[Any]) -> Listing:
        """Return the listing of the edges at these positions, with all the nodes."""
        return replace(
            self,
            ends=self.ends[edges],
            edge_data=None if self.edge_data is None else take_rows(self.edge_data, edges),
            edge_lines=None if self.edge_lines is None else np.asarray(self.edge_lines, np.int64)[edges],
            edge_keys=self.edge_keys and [self.edge_keys[edge] for edge in edges.tolist()],
            two_way=None if self.two_way is None else self.two_way[edges],
        )

    def only(self, kept: Mask) -> Listing:
        """Return the listing with only some nodes, among which are the ends of all its edges."""
        if kept.all():
            return self
        nodes = list(compress(self.nodes, kept.tolist()))
        node_data = {node: self.node_data[node] for node in nodes if node in self.node_data}
        ends = (kept.cumsum(dtype=np.int32) - np.int32(1))[self.ends]
        return replace(self, nodes=nodes, ends=ends, node_data=node_data)

    def has_edge(self) -> Mask:
        """Return the nodes that are an end of some edge."""
        return np.bincount(self.ends.ravel(), minlength=len(self.nodes)) > 0

    def to_networkx(self, directed: bool | None = None) -> nx.MultiGraph[Any]:
        """Build a multigraph, directed unless the file or the caller says otherwise."""
        if directed is None:
            directed = self.directed is not False
        graph = build_multigraph(self.nodes, self.ends, self.edge_keys, self.edge_data, directed=directed)
        graph.graph.update(self.graph_data)
        for node, data in self.node_data.items():
            graph.nodes[node].update(data)
        return graph


class ListingBuilder:
    """Collects nodes and edges in the order in which a parser meets them."""

    def __init__(self) -> None:
        self.position: dict[Hashable, int] = {}
        self.node_data: dict[Hashable, Attributes] = {}
        self.edge_data: list[Attributes] = []
        self.edge_lines: list[int] = []
        self._ends: list[Hashable] = []

    def declare(self, node: Hashable, data: Attributes, line: int) -> None:
        """Add a node that the file lists by itself."""
        if node in self.position:
            raise FileError(f"node {quote(node)} is declared twice", line)
        self.position[node] = len(self.position)
        self.node_data[node] = data

    def connect(self, u: Hashable, v: Hashable, data: Attributes, line: int) -> None:
        """Add an edge. Its ends may be declared later."""
        self._ends += (u, v)
        self.edge_data.append(data)
        self.edge_lines.append(line)

    def finish(self, directed: bool | None, *, declared: bool) -> Listing:
        """Return the listing. With `declared`, an edge may only join nodes that were declared."""
        position = self.position
        if declared:
            for i, node in enumerate(self._ends):
                if node not in position:
                    raise FileError(
                        f"the edge ends at {quote(node)}, which is not a node of the graph",
                        self.edge_lines[i // 2],
                    )
        ends = [position.setdefault(node, len(position)) for node in self._ends]
        check_size(len(position), max(len(self.edge_data), len(position) // 2), None)
        return Listing(
            nodes=list(position),
            ends=np.array(ends, dtype=np.int32).reshape(-1, 2),
            directed=directed,
            edge_data=self.edge_data,
            edge_lines=self.edge_lines,
            node_data=self.node_data,
        )
