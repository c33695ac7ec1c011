# A test of k-arc-connectivity by augmenting paths, and one of a sequence of cuts.

from libc.stdint cimport uint64_t

from subflow._kernels.common cimport find, random_below

cdef enum:
    # Flow found by visiting fewer vertices than this per unit is undone: it would only be in the way of
    # the next vertex's. Other flow is kept, as a short cut.
    EASY_WORK = 64
    # Once the searches visit this many vertices for each unit, on average, the rest take their turns in
    # random order. Then the i-th meets a sink after about 1 / i of the graph, whatever its shape.
    PATIENCE = 32
    HEAD_START = 1000  # turns that are credited to that average, since the first searches are long


@cython.final
cdef class RootedConnectivity:
    """A residual network in which every vertex, in turn, becomes a sink."""

    cdef Watch watch
    cdef vector[int] start, far, opposite, room  # arcs by tail, each paired with its opposite
    cdef vector[int] queue, via  # via is -1 between searches
    cdef vector[int] rank  # each vertex's turn
    cdef vector[int] used  # the arcs of the current vertex's paths
    cdef int sinks  # the ranks below this have had their turn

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
        self.rank.assign(n, INT_MAX)
        for i in range(m):
            a = cursor[tail[i]]
            cursor[tail[i]] += 1
            b = cursor[head[i]]
            cursor[head[i]] += 1
            self.far[a], self.opposite[a], self.room[a] = head[i], b, copies[i]
            self.far[b], self.opposite[b] = tail[i], a

    def holds(self, const int[::1] roots, int k):
        """Whether every set without a root has k copies leaving it.

        The first vertex of such a set to take its turn must send k units out of it. Earlier flow does
        not matter, since as much of it leaves the set as enters.
        """
        cdef int arc, units = k
        cdef bint shuffled = False
        cdef int64_t work
        cdef vector[int] order
        with nogil:
            self.rank_by_distance(roots, order)
            self.sinks = roots.shape[0]
            while units == k and self.sinks < <int>order.size():
                if not shuffled and self.watch.work > PATIENCE * <int64_t>k * (self.sinks + HEAD_START):
                    shuffled = True
                    self.shuffle_rest(order)
                units, work = 0, self.watch.work
                while units < k and self.send_one(order[self.sinks]):
                    units += 1
                if self.watch.work - work < EASY_WORK * <int64_t>k:
                    for arc in self.used:
                        self.room[arc] += 1
                        self.room[self.opposite[arc]] -= 1
                self.used.clear()
                self.sinks += 1
        return units == k and order.size() == self.rank.size()

    cdef void shuffle_rest(self, vector[int]& order) noexcept nogil:
        cdef uint64_t state = 0
        cdef int i, j
        for i in range(self.sinks, <int>order.size()):
            j = i + random_below(&state, order.size() - i)
            order[i], order[j] = order[j], order[i]
            self.rank[order[i]] = i

    cdef int rank_by_distance(self, const int[::1] roots, vector[int]& order) except -1 nogil:
        """List the vertices that reach a root, nearest first."""
        cdef int i, arc
        for i in range(roots.shape[0]):
            self.rank[roots[i]] = i
            order.push_back(roots[i])
        i = 0
        while i < <int>order.size():
            for arc in range(self.start[order[i]], self.start[order[i] + 1]):
                if not self.room[arc] and self.rank[self.far[arc]] == INT_MAX:  # the arc points here
                    self.rank[self.far[arc]] = order.size()
                    order.push_back(self.far[arc])
            i += 1
        return 0

    cdef int send_one(self, int source) except -1 nogil:
        cdef int u, v, arc, lowest, end = -1
        cdef size_t done = 0
        self.queue.assign(1, source)
        self.via[source] = 0
        while done < self.queue.size() and end < 0:
            u = self.queue[done]
            done += 1
            lowest = self.rank[u]
            for arc in range(self.start[u], self.start[u + 1]):
                v = self.far[arc]
                if self.room[arc] and self.via[v] < 0:
                    self.via[v] = arc
                    self.queue.push_back(v)
                    if self.rank[v] < self.sinks:
                        end = v
                        break
                    if self.rank[v] < lowest:  # nearer to the sinks: look there next
                        lowest = self.rank[v]
                        self.queue[self.queue.size() - 1], self.queue[done] = self.queue[done], v
        v = end
        while v >= 0 and v != source:
            self.room[self.via[v]] -= 1
            self.used.push_back(self.via[v])
            arc = self.opposite[self.via[v]]
            self.room[arc] += 1
            v = self.far[arc]
        for v in self.queue:
            self.via[v] = -1
        self.watch.tick(self.queue.size())
        return end >= 0


def are_cuts(int n, const int[::1] first, const int[::1] second, const int[::1] number):
    """Whether the ends of each edge lie apart in the graph of the edges with higher numbers.

    The edges come in order of falling number.
    """
    cdef int[::1] leader = np.arange(n, dtype=np.int32)
    cdef int i, joined = 0
    for i in range(first.shape[0]):
        while number[joined] > number[i]:
            leader[find(&leader[0], first[joined])] = find(&leader[0], second[joined])
            joined += 1
        if find(&leader[0], first[i]) == find(&leader[0], second[i]):
            return False
    return True
