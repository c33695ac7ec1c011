"""The verifier's test of k-arc-connectivity. It shares no code with the solvers, on purpose."""

import numpy as np

cimport cython
from libcpp.vector cimport vector

from subflow._watch cimport Watch


@cython.final
cdef class Drain:
    """A residual network in which every vertex, in turn, becomes a sink."""

    cdef Watch watch
    cdef vector[int] start, far, opposite, room  # arcs by tail, each paired with its opposite
    cdef vector[int] queue, via  # via is -1 between searches
    cdef vector[char] sink

    def __init__(self, int n, const int[::1] tail, const int[::1] head, const int[::1] copies, Watch watch):
        cdef int i, a, b, m = tail.shape[0]
        degree = np.bincount(tail, minlength=n) + np.bincount(head, minlength=n)
        cdef int[::1] cursor = np.cumsum(np.append(0, degree)).astype(np.int32)
        self.watch = watch
        self.start.assign(&cursor[0], &cursor[0] + n + 1)
        self.far.resize(2 * m)
        self.opposite.resize(2 * m)
        self.room.resize(2 * m)
        self.via.assign(n, -1)
        self.sink.resize(n)
        for i in range(m):
            a = cursor[tail[i]]
            cursor[tail[i]] += 1
            b = cursor[head[i]]
            cursor[head[i]] += 1
            self.far[a], self.opposite[a], self.room[a] = head[i], b, copies[i]
            self.far[b], self.opposite[b] = tail[i], a

    def all_drain(self, const int[::1] roots, const int[::1] order, int k):
        """Whether every set without a root has k copies leaving it.

        The first vertex of such a set to take its turn must send k units out of it. Earlier flow does
        not matter, since as much of it leaves the set as enters.
        """
        cdef int i, units = k
        with nogil:
            for i in range(roots.shape[0]):
                self.sink[roots[i]] = True
            for i in range(order.shape[0]):
                units = k if self.sink[order[i]] else 0
                while units < k and self.send_one(order[i]):
                    units += 1
                if units < k:
                    break
                self.sink[order[i]] = True
        return units == k

    cdef int send_one(self, int source) except -1 nogil:
        cdef int v, arc, end = -1
        cdef size_t done = 0
        self.queue.assign(1, source)
        self.via[source] = 0
        while done < self.queue.size() and end < 0:
            for arc in range(self.start[self.queue[done]], self.start[self.queue[done] + 1]):
                v = self.far[arc]
                if self.room[arc] and self.via[v] < 0:
                    self.via[v] = arc
                    self.queue.push_back(v)
                    if self.sink[v]:
                        end = v
                        break
            done += 1
        v = end
        while v >= 0 and v != source:
            self.room[self.via[v]] -= 1
            arc = self.opposite[self.via[v]]
            self.room[arc] += 1
            v = self.far[arc]
        for v in self.queue:
            self.via[v] = -1
        self.watch.tick(self.queue.size())
        return end >= 0
