"""The verifiers accept saved answers, and reject broken ones."""

import json
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.flow_cases import make
from dicut import DicutCover, min_dicut_cover
from orientation import Orientation, orient
from subflow import VerificationError
from subflow.graph import components
from subflow.reorient.verification import is_arc_connected
from tests.flow_oracles import leaving, proper_subsets, random_multigraph

TRANSITIVE = [(0, 1), (1, 2), (0, 2)]


def rejected(kind, graph, costs, data, message, **changes):
    with pytest.raises(VerificationError, match=message):
        kind.from_data(graph, costs, data | changes).verify()


@settings(max_examples=300)
@given(st.integers(0, 2**32), st.integers(1, 3))
def test_the_connectivity_test_agrees_with_enumeration(seed, k):
    edges, _, rng = random_multigraph(seed, 1, 16)
    nodes = sorted({x for edge in edges for x in edge})
    tail, head = np.searchsorted(nodes, edges).astype(np.int32).T.copy()
    copies = np.array([rng.randint(1, 3) for _ in edges], np.int32)
    arcs = [edge for edge, count in zip(edges, copies) for _ in range(count)]
    cuts = [
        leaving(arcs, side, np.array([[False] * len(arcs), [True] * len(arcs)]))
        for side in proper_subsets(nodes)
    ]
    expected = all(out >= k for out, back in cuts if out + back)
    assert is_arc_connected(components(len(nodes), tail, head)[1], tail, head, copies, k) == expected


@pytest.mark.parametrize("k, graph", [(1, "road=60"), (2, "mesh=40")])
@pytest.mark.parametrize("job", ["orient", "dicut"])
def test_every_single_change_is_rejected(job, k, graph):
    case = make(f"{job}:{graph}:converging:{k}:1")
    if job == "orient":
        kind, field, result = Orientation, "reversed", orient(case.arcs, k, case.costs)
    else:
        kind, field, result = DicutCover, "chosen", min_dicut_cover(case.arcs, case.costs, k=k)
    data = json.loads(json.dumps(result.to_data()))
    assert kind.from_data(case.arcs, case.costs, data).verify()
    for edge in range(len(case.arcs)):
        changed = sorted(set(data[field]) ^ {edge})
        honest_cost = int(case.costs[changed].sum())
        rejected(kind, case.arcs, case.costs, data, None, cost=honest_cost, **{field: changed})
    rejected(kind, case.arcs, case.costs, data, "cost", cost=result.cost - 1)
    rejected(kind, case.arcs, case.costs, data, None, k=k + 1)
    proof, size = data["certificate"], len(data["certificate"]["weight"])
    for message, change in [
        ("optimal", {"weight": [0] * size}),
        (None, {"weight": [-weight for weight in proof["weight"]]}),
        (None, {"weight": [2**61 - 1] * (size - 1) + [0]}),
        ("tree", {"parent": [0] * (size - 1) + [-1]}),
        ("tree", {"parent": [size] * (size - 1) + [-1]}),
        ("tree", {"weight": proof["weight"][1:]}),
        ("integers", {"weight": [0.5] * size}),
    ]:
        rejected(kind, case.arcs, case.costs, data, message, certificate=proof | change)


def test_a_valid_orientation_that_is_not_cheapest_is_rejected():
    data = orient(TRANSITIVE, 1, [2, 2, 5]).to_data()
    rejected(Orientation, TRANSITIVE, [2, 2, 5], data, "optimal", reversed=[2], cost=5)
    rejected(Orientation, TRANSITIVE, [2, math.inf, 5], data, "forbidden")
    with pytest.raises(VerificationError, match="in-degree"):
        Orientation.from_data(TRANSITIVE, [2, 2, 5], data, indegree={0: (2, 2)}).verify()


def test_leaving_edges_two_way_without_cause_is_rejected():
    data = orient(TRANSITIVE, 1, [2, 2, 5], piecewise=True).to_data()
    lazy = {"cost": 0, "reversed": [], "between_pieces": [0, 1, 2]}
    for cuts in ([0, 1, 2], [0, 0, 1]):
        rejected(Orientation, TRANSITIVE, [2, 2, 5], data, "thin cut", **lazy, thin_cuts=cuts)
    rejected(Orientation, TRANSITIVE, [2, 2, 5], data, "join", **lazy, thin_cuts=[0, 1, 2], piecewise=False)


def test_pieces_are_subgraphs_not_classes():
    """The two hubs have four paths between them, but no subgraph is 4-edge-connected."""
    graph = nx.MultiGraph(nx.complete_bipartite_graph(2, 4))
    graph.add_edges_from(nx.complete_graph([0, 10, 11, 12, 13]).edges)
    result = orient(graph, 2, piecewise=True)
    assert (len(result.arcs), len(result.two_way)) == (10, 8)
    assert result.verify()


def test_a_false_bridge_in_a_packing_is_rejected():
    data = min_dicut_cover(TRANSITIVE, [2, 2, 5]).to_data()
    proof = data["certificate"] | {"bridges": [2], "bridge_weight": [5]}
    proof["weight"] = [0] * len(proof["weight"])
    rejected(DicutCover, TRANSITIVE, [2, 2, 5], data, "bridge", chosen=[2], cost=5, certificate=proof)


@pytest.mark.parametrize("seed", range(8))
def test_pieces_between_adjacent_thin_cuts(seed):
    """Clusters joined as a cubic graph: each is a piece, and its three edges are a thin cut."""
    frame, graph = nx.random_regular_graph(3, 12, seed), nx.MultiGraph()
    for cluster in frame:
        graph.add_edges_from(nx.complete_graph([(cluster, i) for i in range(5)]).edges)
    graph.add_edges_from(((u, v % 5), (v, u % 5)) for u, v in frame.edges)
    result = orient(graph, 2, piecewise=True)
    assert sorted(sorted([u[0], v[0]]) for u, v, _ in result.two_way) == sorted(map(sorted, frame.edges))
    assert result.verify()


def test_the_connectivity_test_stays_exact_where_paths_are_long():
    """Converging directions leave few ways out, and the test then takes the vertices in random order."""
    case = make("orient:mesh=10000:converging:2:1")
    result = orient(case.arcs, 2, case.costs)
    tail, head = np.array(result.arcs, np.int32).T.copy()
    piece, copies = np.zeros(10000, np.int32), np.ones(len(tail), np.int32)
    assert is_arc_connected(piece, tail, head, copies, 2)
    for cut in [cut for cut in result.certificate if len(cut.nodes) > 1][::8]:
        inside = np.isin(np.arange(10000), list(cut.nodes)) == (cut.direction == "out")
        kept = np.arange(len(tail)) != (inside[tail] & ~inside[head]).argmax()
        assert not is_arc_connected(piece, tail[kept], head[kept], copies[kept], 2)
