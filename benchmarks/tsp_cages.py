"""A smallest cubic graph of each girth from 3 to 11, and the Foster graph."""

from __future__ import annotations

import networkx as nx

# LCF notation: a Hamiltonian cycle, and how far along it each vertex's third edge reaches.
# fmt: off
_LCF = {
    3: [2] * 4,
    4: [3] * 6,
    6: [5, -5] * 7,  # Heawood
    7: [12, 7, -7] * 8,  # McGee
    8: [-13, -9, 7, -7, 9, 13] * 5,  # Tutte–Coxeter
    9: [  # one of several on 58 vertices
        8, -8, 11, -22, 21, -19, 10, -29, -8, -26, 18, -21, 22, -11, 8, -18, -10, -25, 15, 8, 23, 16, -8, 8,
        25, -21, -28, -8, -18, 23, 15, -8, 8, -15, -22, 18, -29, -16, 9, 22, -8, 26, 12, -23, 19, -15, 11, -9,
        21, -25, 25, 8, -23, -18, -12, 18, 28, -11,
    ],
    10: [-29, -19, -13, 13, 21, -27, 27, 33, -13, 13, 19, -21, -33, 29] * 5,  # Harries
    12: [17, 27, -13, -59, -35, 35, -11, 13, -53, 53, -27, 21, 57, 11, -21, -57, 59, -17] * 7,  # Tutte
}
# fmt: on


def cage(girth: int) -> nx.Graph:
    if girth == 5:
        return nx.petersen_graph()
    return _balaban_11_cage() if girth == 11 else nx.LCF_graph(len(_LCF[girth]), _LCF[girth], 1)


def foster_graph() -> nx.Graph:
    return nx.LCF_graph(90, [17, -9, 37, -37, 9, -17], 15)


def _balaban_11_cage() -> nx.Graph:
    """Cut an edge and its four neighbours out of the 12-cage, and smooth the vertices of degree 2."""
    graph = cage(12)
    graph.remove_nodes_from({*graph[0], *graph[1]})
    for v in [v for v, degree in graph.degree if degree == 2]:
        graph.add_edge(*graph[v])
        graph.remove_node(v)
    return nx.convert_node_labels_to_integers(graph)
