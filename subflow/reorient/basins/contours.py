"""The packing of dicuts that optimal heights stand for.

Below any height, the vertices fall into *lakes*: the classes that exchanges connect. Each component of the
graph without one lake has exactly one chosen arc, so it lies above a tight dicut. Those dicuts never cross.
They are the edges of a tree on the vertices, which is built here while the water falls.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from subflow._kernels._watch import Watch
from subflow.arrays import Indices, Integers, Mask
from subflow.cut_tree import CutTree
from subflow.graph import components
from subflow.reorient.basins._basins import merge_downward
from subflow.reorient.basins.acyclic import Acyclic, breadth_first
from subflow.reorient.basins.rounds import Landscape


def dicut_tree(digraph: Acyclic, landscape: Landscape, watch: Watch) -> CutTree:
    """Each edge of the tree weighs the difference in height of its ends."""
    first, second = np.concatenate(list(_tree_edges(digraph, landscape, watch)), axis=1)
    height = landscape.height
    level = height[first] == height[second]
    count, node = components(digraph.n, first[level], second[level])
    order, before = breadth_first(count, node[first[~level]], node[second[~level]])
    number, node_height = np.empty(count, np.int32), np.empty(count, np.int64)
    number[order], node_height[node] = digraph.n + np.arange(count)[::-1], height
    inner = order[:0:-1]
    parent = np.concatenate([number[node], number[before[inner]], [-1]], dtype=np.int32)
    weight = np.pad(node_height[before[inner]] - node_height[inner], (digraph.n, 1))
    return CutTree(digraph.n, parent, weight)


def _tree_edges(digraph: Acyclic, landscape: Landscape, watch: Watch) -> Iterator[Indices]:
    """Let each lake fall until it splits or is dry.

    A lake comes with a ``leader`` for each vertex. Outside the lake that is the vertex at which the tree has
    arrived in the same component, and inside it is the vertex itself.
    """
    height, parting = landscape.height, _parting_heights(landscape.passes)
    falling = np.argsort(-height).astype(np.int32)
    lakes = [(np.ones(len(parting), bool), np.ones(digraph.n, bool), np.arange(digraph.n, dtype=np.int32))]
    while lakes:
        basins, wet, leader = lakes.pop()
        floor = parting[basins][:, basins].max()
        left = wet & (height < floor)
        yield _dry_out(digraph, falling[(wet & ~left)[falling]], left, leader, watch)
        groups = [group for group in np.unique(parting[basins] < floor, axis=0) if group.any()]
        if not groups:
            continue
        parts = [left & group[digraph.basin] for group in groups]
        sides = [_components_without(digraph, part) for part in parts]
        shores = np.flatnonzero((leader == np.arange(digraph.n)) & ~left).astype(np.int32)
        joined = np.arange(digraph.n, dtype=np.int32)
        joined[shores] = _lowest_alike(shores, sides, height)
        yield np.stack([shores, joined[shores]])
        for group, part, side in zip(groups, parts, sides):
            lakes.append((group, part, _leaders(digraph, part, side, joined[leader])))


def _parting_heights(passes: Integers) -> Integers:
    """For two basins, the height below which they lie in different lakes; for one, that of its sink."""
    parting = np.minimum(passes, passes.T)
    for via in range(len(parting)):
        parting = np.minimum(parting, np.maximum.outer(parting[via], parting[via]))
    return parting


def _dry_out(digraph: Acyclic, vertices: Indices, left: Mask, leader: Indices, watch: Watch) -> Indices:
    """Let these vertices emerge in turn. Each continues the tree from the components that it touches."""
    turn = np.full(digraph.n, -1, np.int32)
    turn[vertices] = np.arange(len(vertices))
    when = np.maximum(turn[digraph.tail], turn[digraph.head])
    arcs = np.flatnonzero((when >= 0) & ~left[digraph.tail] & ~left[digraph.head])
    arcs = arcs[np.argsort(when[arcs])]
    lower = vertices[when[arcs]]
    upper = merge_downward(leader, digraph.tail[arcs] ^ digraph.head[arcs] ^ lower, lower, watch)
    return np.stack([upper, lower])[:, upper >= 0]


def _components_without(digraph: Acyclic, lake: Mask) -> Indices:
    dry = ~lake[digraph.tail] & ~lake[digraph.head]
    return components(digraph.n, digraph.tail[dry], digraph.head[dry])[1]


def _lowest_alike(shores: Indices, sides: list[Indices], height: Integers) -> Indices:
    """Branches of the tree that none of the new lakes separates meet at the lowest of their ends."""
    rising = np.argsort(height[shores])
    signatures = np.stack([side[shores[rising]] for side in sides], axis=1)
    _, first, kind = np.unique(signatures, axis=0, return_index=True, return_inverse=True)
    lowest = np.empty_like(shores)
    lowest[rising] = shores[rising[first[kind.ravel()]]]
    return lowest


def _leaders(digraph: Acyclic, lake: Mask, side: Indices, old: Indices) -> Indices:
    """Seen from a new lake, the tree has arrived where the arcs into the lake begin."""
    banks = digraph.tail[lake[digraph.head] & ~lake[digraph.tail]]
    arrived = np.empty(digraph.n, np.int32)
    arrived[side[lake]] = np.flatnonzero(lake)
    arrived[side[banks]] = old[banks]
    return arrived[side]
