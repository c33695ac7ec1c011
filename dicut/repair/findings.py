"""What is wrong with a network, in places that a person can visit: its faults and its stranded parts.

The *core* of a class is its largest strong component. A *fault* is a connected piece of the rest of the
class. Every opened street has an end in exactly one such piece, and every piece needs one. A zone that gets
a connector is a fault by itself. A *stranded part* is a connected set of stranded vertices that lack the
same thing: a way to the largest class, a way from it, or both.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dicut.repair.classes import Classes
from dicut.repair.task import Task
from subflow.arrays import Indices, Integers, Mask
from subflow.graph import components, reached
from subflow.streets.zones import split_zones


@dataclass(frozen=True, eq=False)
class Area:
    """A fault or a stranded part. A vertex may be both trapped and unreachable."""

    vertices: Integers
    trapped: Integers  # those that cannot be left
    unreachable: Integers
    arcs: Integers  # of a fault, the streets to open; of a stranded part, the arcs to and from the rest


@dataclass(frozen=True, eq=False)
class Findings:
    """What the summary, the picture and the output files all tell. Faults are numbered from 1."""

    task: Task
    chosen: Mask
    faults: list[Area]
    parts: list[Area]
    zones_are_served: bool  # there are faults, and yet each zone already has a route to every other

    @classmethod
    def of(cls, task: Task, classes: Classes, chosen: Mask) -> Findings:
        faults, parts = _find_faults(task, classes, chosen), _find_stranded(task, classes, chosen)
        return cls(task, chosen, faults, parts, bool(faults) and _zones_are_served(task, classes))

    @cached_property
    def fault(self) -> Integers:
        """The number of each vertex's fault, or 0."""
        return self._numbered(area.vertices for area in self.faults)

    @cached_property
    def trapped(self) -> Integers:
        """The same, for the vertices that cannot be left."""
        return self._numbered(area.trapped for area in self.faults)

    @cached_property
    def unreachable(self) -> Integers:
        return self._numbered(area.unreachable for area in self.faults)

    @cached_property
    def part(self) -> Integers:
        """The number of each vertex's stranded part, from 1, or 0."""
        return self._numbered(area.vertices for area in self.parts)

    @cached_property
    def trapped_arcs(self) -> Integers:
        """The same for the arcs. Whoever is on a street into a trap is already caught."""
        graph = self.task.graph
        return np.where(self.task.zones[graph.tail] & ~self.chosen, 0, self.trapped[graph.head])

    @cached_property
    def unreachable_arcs(self) -> Integers:
        graph = self.task.graph
        return np.where(self.task.zones[graph.head] & ~self.chosen, 0, self.unreachable[graph.tail])

    @cached_property
    def part_arcs(self) -> Integers:
        at_tail, at_head = self.part[self.task.graph.tail], self.part[self.task.graph.head]
        return np.where(at_head, at_head, at_tail)

    def _numbered(self, groups: Iterable[Integers]) -> Integers:
        numbers = np.zeros(self.task.graph.n, np.int64)
        for number, vertices in enumerate(groups, 1):
            numbers[vertices] = number
        return numbers


def _find_faults(task: Task, classes: Classes, chosen: Mask) -> list[Area]:
    """The faults, those with the most vertices first."""
    network, component, joined = task.network, classes.component, classes.joined
    within = joined[network.tail] == joined[network.head]
    tail, head = network.tail[within], network.head[within]
    size = np.bincount(component[:-1], minlength=network.size)[component]
    by_size = np.argsort(-size, kind="stable")
    cores = by_size[np.unique(joined[by_size], return_index=True)[1]]  # a vertex of each
    trapped, unreachable = (~reached(network.size, *ends, cores) for ends in ((head, tail), (tail, head)))

    arcs = np.flatnonzero(chosen)
    start, end = network.tail[arcs], network.head[arcs]
    trapped[end[network.zones[end]]] = True
    unreachable[start[network.zones[start] & ~network.zones[end]]] = True
    faulty = trapped | unreachable
    inside = faulty[tail] & faulty[head]
    piece = components(network.size, tail[inside], head[inside])[1]
    at_end = network.zones[end] | (faulty[end] & ~network.zones[start])
    return _areas(piece[:-1], faulty[:-1], trapped, unreachable, arcs, piece[np.where(at_end, end, start)])


def _find_stranded(task: Task, classes: Classes, chosen: Mask) -> list[Area]:
    """The stranded parts of the repaired network, largest first."""
    network, graph, stranded = task.network, task.graph, classes.rank > 0
    if not stranded.any():
        return []
    tail, head = np.append(network.tail, graph.head[chosen]), np.append(network.head, graph.tail[chosen])
    size, head, arrival = split_zones(network.zones, head)
    main = np.flatnonzero(classes.joined == classes.main)
    trapped = ~reached(size, head, tail, arrival[main])[: graph.n]
    unreachable = ~reached(size, tail, head, main)[arrival[:-1]]
    lack = np.where(stranded, trapped + 2 * unreachable, 0)
    inside = stranded[graph.tail] & (lack[graph.tail] == lack[graph.head])
    piece = components(graph.n, graph.tail[inside], graph.head[inside])[1]
    across = np.flatnonzero(piece[graph.tail] != piece[graph.head])
    ends = np.append(graph.tail[across], graph.head[across])
    return _areas(piece, stranded, trapped, unreachable, np.tile(across, 2), piece[ends])


def _zones_are_served(task: Task, classes: Classes) -> bool:
    """Whether several zones all have routes to and from one core. False does not prove a trip blocked."""
    network, zones = task.network, np.flatnonzero(task.zones)
    if len(zones) < 2:
        return False
    core = np.flatnonzero(classes.component == np.bincount(classes.component[~network.zones]).argmax())
    size, head, arrival = split_zones(network.zones, network.head)
    leave, enter = reached(size, head, network.tail, core), reached(size, network.tail, head, core)
    return bool(leave[zones].all() and enter[arrival[zones]].all())


def _areas(
    piece: Indices, member: Mask, trapped: Mask, unreachable: Mask, arcs: Integers, arc_piece: Indices
) -> list[Area]:
    """Group the members by piece, and give each group the arcs of its piece."""
    arcs_of = _grouped(arcs, arc_piece)
    areas = [
        Area(group, group[trapped[group]], group[unreachable[group]], np.sort(arcs_of.get(label, arcs[:0])))
        for label, group in _grouped(np.flatnonzero(member), piece[member]).items()
    ]
    return sorted(areas, key=lambda area: (-len(area.vertices), area.vertices[0]))


def _grouped(items: Integers, labels: Indices) -> dict[int, Integers]:
    order = np.argsort(labels, kind="stable")
    distinct, starts = np.unique(labels[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(items[order], starts[1:])))


def letter(position: int) -> str:
    """A stranded part's name: A to Z, then AA, AB and so on."""
    name = ""
    while position >= 0:
        position, last = divmod(position, 26)
        position, name = position - 1, chr(ord("A") + last) + name
    return name
