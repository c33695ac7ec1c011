"""Each reduction fires and keeps the optimum, and each branching rule picks what its paper says."""

import itertools
import random
from functools import cache

import networkx as nx
import pytest

from benchmarks import tsp_cages, tsp_cases
from cubic_tsp import solve_cubic_tsp
from cubic_tsp.published import search
from cubic_tsp.published._published import SearchTree
from cubic_tsp.result import tour_of_links
from cubic_tsp.simple_graph import simplify
from cubic_tsp.task import read_task
from subflow import Infeasible
from subflow._kernels._watch import Watch
from subflow.monitor import Monitor
from tests.cubic_tsp.tsp_oracle import best_cost


def rungs(k, *which):
    """The prism over a k-cycle, with some of its rungs forced."""
    return nx.circular_ladder_graph(k), [(i, k + i) for i in which]


def two_cubes():
    graph = nx.disjoint_union(nx.cubical_graph(), nx.cubical_graph())
    graph.remove_edges_from([(0, 1), (8, 9)])
    graph.add_edges_from([(0, 8), (1, 9)])
    return graph, []


def two_islands():
    """Two cubes with all rungs forced, joined only by edges that the forced paths rule out."""
    cube, forced = rungs(4, 1, 2, 3)
    cube.remove_edge(0, 4)
    forced += [(0, 8), (8, 9), (9, 4)]
    cube.add_edges_from(forced)
    graph = nx.Graph([*cube.edges, *((u + 10, v + 10) for u, v in cube.edges), (8, 18), (9, 19)])
    return graph, [*forced, *((u + 10, v + 10) for u, v in forced)]


def five_squares():
    """One forced edge joins each pair of them, so no small cut is left to reduce."""
    forced = [(4 * i + j - 1, 4 * j + i) for i, j in itertools.combinations(range(5), 2)]
    graph = nx.Graph(forced)
    for i in range(5):
        nx.add_cycle(graph, range(4 * i, 4 * i + 4))
    return graph, forced


def hexagon_behind_four_forced_edges():
    graph, forced = rungs(8, 2, 3, 4, 5, 6, 7)
    graph.remove_edges_from([(0, 8), (1, 9)])
    nx.add_cycle(graph, range(16, 22))
    forced += [(0, 16), (8, 17), (1, 19), (9, 20)]
    graph.add_edges_from([*forced, (18, 21)])
    return graph, forced


FIRING = [
    ("eppstein", "degree_two", (nx.ladder_graph(4), [])),
    ("eppstein", "paths", (nx.cubical_graph(), [(0, 1), (1, 2)])),
    ("eppstein", "parallel_edges", two_cubes()),
    ("eppstein", "triangles", (nx.truncated_tetrahedron_graph(), [])),
    ("eppstein", "triangles", (nx.truncated_tetrahedron_graph(), [(0, 1)])),
    ("eppstein", "squares", rungs(4, 0, 2)),
    ("eppstein", "endings", rungs(4, 0, 1, 2, 3)),
    ("eppstein", "endings", two_islands()),
    ("xiao-nagamochi", "endings", five_squares()),
    ("xiao-nagamochi", "odd_components", rungs(5, *range(5))),
    ("xiao-nagamochi", "bridges", two_islands()),
    ("xiao-nagamochi", "eliminable_edges", rungs(7, *range(6))),
    ("xiao-nagamochi", "reducible_edges", two_cubes()),
    ("xiao-nagamochi", "three_cuts", (nx.complete_bipartite_graph(3, 3), [])),
    ("xiao-nagamochi", "three_cuts", (nx.petersen_graph(), [])),
    ("xiao-nagamochi", "three_cuts", rungs(5, 0)),
    ("xiao-nagamochi", "four_cuts", hexagon_behind_four_forced_edges()),
]


@pytest.mark.parametrize(("method", "counter", "case"), FIRING, ids=[row[1] for row in FIRING])
def test_reduction_fires_and_keeps_the_optimum(method, counter, case):
    graph, forced = nx.MultiGraph(case[0]), case[1]
    for seed in range(8):
        rng = random.Random(seed)
        nx.set_edge_attributes(graph, {edge: rng.randint(-99, 99) for edge in graph.edges}, "weight")
        simple = simplify(read_task(graph, forced=forced))
        best, counters = search(simple, method, Monitor())
        assert counters[counter] > 0
        if best.tour is None:
            assert best_cost(graph, forced) is None
        else:
            tour = tour_of_links(simple, best.tour, None)
            assert tour.verify() and tour.cost == best_cost(graph, forced)


def test_the_ending_joins_many_squares_without_branching():
    """In a prism, forcing alternate edges of both rims leaves a ring of 4-cycles."""
    graph = nx.circular_ladder_graph(200)
    forced = [(i + rim, i + rim + 1) for i in range(0, 200, 2) for rim in (0, 200)]
    weight = {(u, v): 5 + u if abs(u - v) == 200 else 1 for u, v in graph.edges}
    tour = solve_cubic_tsp(graph, weight, forced=forced, method="eppstein")
    assert (tour.stats.branches, tour.stats.endings) == (0, 1)
    assert tour.verify() and tour.cost == 398 + 6 + 7  # both rims, joined at the cheapest square


@cache
def roots(method):
    """Reduced graphs, with the edge that the method branches on, from randomly forced matchings."""
    found = []
    for seed in range(1, 101):
        rng = random.Random(seed)
        name = f"{rng.choice(['random', 'sphere'])}:{2 * rng.randint(10, 22)}:{seed}"
        graph = (
            nx.Graph(tsp_cases.arrays(name)[0].tolist()) if seed % 4 else tsp_cages.cage(rng.choice([6, 7]))
        )
        if seed % 8 == 1:
            graph = nx.circular_ladder_graph(12) if seed % 16 == 1 else nx.dodecahedral_graph()
        matching = sorted(nx.maximal_matching(nx.Graph(rng.sample(list(graph.edges), len(graph.edges)))))
        try:
            simple = simplify(read_task(graph, forced=rng.sample(matching, rng.randint(1, 6))))
        except Infeasible:
            continue
        edges, branch = SearchTree(simple, method, Watch(Monitor())).first_branch()
        if branch:
            found.append((*split(edges), branch))
    assert len(found) > 30
    return found


def split(edges):
    """The whole graph, its unforced part and its held vertices."""
    whole = nx.Graph(edge[:2] for edge in edges)
    assert len(whole.edges) == len(edges) and {d for _, d in whole.degree} == {3}
    assert not any(nx.triangles(whole).values())
    unforced = nx.Graph((u, v) for u, v, forced in edges if not forced)
    return whole, unforced, {v for v, degree in unforced.degree if degree == 2}


def cycles(graph, length):
    """The vertices of each cycle of this length, listed from its least vertex in one direction."""
    around = {v: list(graph[v]) for v in graph}
    paths = [[v] for v in graph]
    for _ in range(length - 1):
        paths = [[*path, v] for path in paths for v in around[path[-1]] if v > path[0] and v not in path]
    return [set(path) for path in paths if path[0] in around[path[-1]] and path[1] < path[-1]]


@pytest.mark.parametrize("method", ["eppstein", "iwama-nakashima", "liskiewicz-schuster"])
def test_edge_rules(method):
    seen = set()
    for _, unforced, held, (y, z) in roots(method):
        assert unforced.has_edge(y, z)
        squares = cycles(unforced, 4)
        for square in squares:  # step 1j is exhausted
            corners = square & held
            assert len(corners) in (0, 1, 4) or (len(corners) == 2 and unforced.has_edge(*corners))
        half_held = [square for square in squares if len(square & held) == 2]
        hexagons = [hexagon for hexagon in cycles(unforced, 6) if hexagon & held]
        if half_held:
            seen.add("4-cycle")
            assert y not in held and any(y in square and z not in square for square in half_held)
        elif held and hexagons and method != "eppstein":
            seen.add("6-cycle")
            most = max(len(hexagon & held) for hexagon in hexagons)
            best = [hexagon for hexagon in hexagons if len(hexagon & held) == most]
            assert y in held and any({y, z} <= hexagon for hexagon in best)
            if method == "liskiewicz-schuster" and any(unforced.subgraph(h & held).edges for h in best):
                assert z in held
        elif held:
            seen.add("other")
            isolated = set().union(*(square for square in squares if square <= held))
            assert y in held - isolated
            if method == "iwama-nakashima" and unforced.subgraph(held - isolated).edges:
                assert z in held
    assert len(seen) == (2 if method == "eppstein" else 3)


def circuits(component):
    """Each circuit of two or more edges, with its blocks, straight from the definition."""
    left = {frozenset(edge) for edge in component.edges}
    while left:
        edge = left.pop()
        rest = component.copy()
        rest.remove_edge(*edge)
        others = list(nx.bridges(rest))
        if others:
            rest.remove_edges_from(others)
            circuit = {edge, *map(frozenset, others)}
            left -= circuit
            yield circuit, list(nx.connected_components(rest))


def is_normal(block, whole, unforced, held):
    if len(block) == 1:
        return False
    inside = unforced.subgraph(block)
    if len(block & held) != 4 or len(whole.subgraph(block).edges) > len(inside.edges):
        return True
    if len(block) == 8:
        for hexagon in cycles(inside, 6):
            a, b = block - hexagon
            if inside.has_edge(a, b) and len(inside.subgraph(hexagon).edges) == 6:
                return False
    return len(block) != 6


def test_xiao_nagamochi_branches_on_a_reduced_graph_and_the_right_circuit():
    seen = set()
    for whole, unforced, held, branch in roots("xiao-nagamochi")[:20]:
        assert nx.is_connected(whole) and not nx.has_bridges(whole) and not nx.has_bridges(unforced)
        assert not any(unforced.has_edge(*e) for circuit, _ in circuits(whole) for e in circuit)
        smallest = {}
        for vertices in nx.connected_components(unforced):
            assert len(vertices & held) % 2 == 0
            for circuit, blocks in circuits(unforced.subgraph(vertices).copy()) if len(vertices) > 4 else ():
                normal = [len(block) for block in blocks if is_normal(block, whole, unforced, held)]
                smallest.update(dict.fromkeys(circuit, min(normal, default=0)))
        if smallest:
            assert smallest[frozenset(branch)] == min(smallest.values())
            seen.add(min(smallest.values()) > 0)
    assert seen == {False, True}


def test_xiao_nagamochi_leaves_no_small_three_cut():
    for whole, *_ in sorted(roots("xiao-nagamochi"), key=lambda root: len(root[0]))[:4]:
        for pair in itertools.combinations(whole.edges, 2):
            rest = nx.Graph(edge for edge in whole.edges if edge not in pair)
            for bridge in list(nx.bridges(rest)):
                sides = nx.connected_components(nx.restricted_view(rest, [], [bridge]))
                assert not any(1 < len(side) <= 10 and nx.cut_size(whole, side) == 3 for side in sides)


@pytest.mark.parametrize("method", ["iwama-nakashima", "liskiewicz-schuster"])
def test_kinds_of_branch(method):
    stats = solve_cubic_tsp(*tsp_cases.arrays("random:50:1"), method=method).stats
    assert min(stats.a_branches, stats.b_branches, stats.d_branches) > 0
    assert stats.a_branches + stats.b_branches + stats.d_branches == stats.branches
    assert 7 <= stats.max_3a_7b <= 50
    graph, forced = rungs(6, *range(6))  # two 6-cycles with all their attached edges forced
    stats = solve_cubic_tsp(nx.heawood_graph(), method=method, forced=[(0, 1)]).stats
    assert stats.a_branches >= 1
    counters = search(simplify(read_task(graph, forced=forced)), method, Monitor())[1]
    assert (counters["branches"], counters["b_branches"], counters["max_3a_7b"]) == (1, 1, 7)


def test_cages():
    sizes = [4, 6, 10, 14, 24, 30, 58, 70, 112]
    for girth, n in enumerate(sizes, 3):
        graph = tsp_cages.cage(girth)
        assert (len(graph), nx.girth(graph), {d for _, d in graph.degree}) == (n, girth, {3})
