"""Strong components, by a path-based depth-first search.

On a small or nearly strong digraph, setting up SciPy's routine takes longer than the rest of the cover.
"""

import numpy as np

from libcpp.vector cimport vector


def strong_components(int n, const int[::1] tail, const int[::1] head):
    """The number of components, and each vertex's. They are numbered in the order in which they close."""
    result = np.full(n, -1, np.int32)
    cdef int[::1] label = result
    cdef vector[int] untried = vector[int](n, -1), following = vector[int](tail.shape[0])  # lists of arcs
    cdef vector[int] place = vector[int](n, -1)  # in `waiting`; -1 until reached
    cdef vector[int] path, waiting, starts  # `starts` holds the place at which each open component begins
    cdef int arc, root, v, count = 0
    with nogil:
        for arc in range(tail.shape[0]):
            following[arc], untried[tail[arc]] = untried[tail[arc]], arc
        for root in range(n):
            v = root
            while True:
                if place[v] < 0:
                    place[v] = waiting.size()
                    waiting.push_back(v)
                    starts.push_back(place[v])
                    path.push_back(v)
                elif label[v] < 0:
                    while starts.back() > place[v]:
                        starts.pop_back()
                while not path.empty() and untried[path.back()] < 0:
                    if starts.back() == place[path.back()]:
                        while <int>waiting.size() > starts.back():
                            label[waiting.back()] = count
                            waiting.pop_back()
                        starts.pop_back()
                        count += 1
                    path.pop_back()
                if path.empty():
                    break
                arc = untried[path.back()]
                untried[path.back()], v = following[arc], head[arc]
    return count, result
