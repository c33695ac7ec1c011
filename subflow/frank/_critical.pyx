"""The critical sets of a k-arc-connected orientation, by Kobayashi's test. See docs/frank.md.

Bundle e has two *directions*: 2e as listed and 2e + 1 reversed. ``copies[d]`` of its copies point in
direction d. A *side* is OUT (0), about the copies that leave a set, or IN (1), about those that enter
it. Side IN is side OUT of the reversed graph, so on either side direction d has ``copies[d ^ side]``.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from subflow._watch cimport Watch
from subflow.frank._update cimport ExchangeArcs, has, toggle

import numpy as np

cdef enum:
    ROOT = 0
    NONE = -1
    ANY_SINK = -2
    OUT = 0
    IN = 1


cdef struct Step:
    int direction
    int end


@cython.final
cdef class Adjacency:
    """Some bundles, each listed at both ends: steps[first[v]:first[v + 1]] start at v."""

    cdef vector[int] first
    cdef vector[Step] steps

    cdef int fill(self, int n, const vector[int]& bundles, const int* end) except -1 nogil:
        cdef int v, d
        cdef size_t i
        self.first.assign(n + 2, 0)
        for i in range(bundles.size()):
            self.first[end[2 * bundles[i]] + 2] += 1
            self.first[end[2 * bundles[i] + 1] + 2] += 1
        for v in range(n):
            self.first[v + 2] += self.first[v + 1]
        self.steps.resize(2 * bundles.size())
        for i in range(bundles.size()):
            for d in range(2 * bundles[i], 2 * bundles[i] + 2):
                v = end[d ^ 1]
                self.steps[self.first[v + 1]] = Step(d, end[d])
                self.first[v + 1] += 1
        return 0


cdef enum:  # where a vertex stands in one forest, during Forests.grow(z)
    APART = 0  # not in z's tree
    ATTACHED = 1
    LABELLED = 2  # and so is the whole path from it to z


@cython.final
cdef class Forests:
    """k disjoint spanning trees in which exactly k copies leave each vertex but the root, on one side.

    By Edmonds' theorem they exist just when every vertex has k disjoint paths to the root, and then
    they hold such paths. They are grown by matroid intersection, a copy at a time, so mending them
    after a path has been reversed takes fewer than n steps.

    The copies that leave v stand in the *slots* k * v onward. A *candidate* is a slot, or ~d for an
    unused copy in direction d. Vertex v of forest i is *node* n * i + v.
    """

    cdef int n, k, side
    cdef const int* end
    cdef const int64_t* copies
    cdef Adjacency whole
    cdef Watch watch
    cdef vector[int] filled  # slots in use at each vertex
    cdef vector[int] direction, forest  # of each slot
    cdef vector[int] used  # slots that hold each direction

    # The state of one search.
    cdef vector[char] state  # of each node
    cdef vector[int] up  # the slot that leads from each node toward z
    cdef vector[int] labels  # the number of forests in which each vertex is labelled
    cdef vector[int] displacer  # the candidate that can take each labelled slot's place in its forest
    cdef vector[int] opener  # the slot that each vertex can give up, or NONE
    cdef vector[int] queue

    def __init__(self, CriticalSets graph, int side):
        self.n, self.k, self.side = graph.n, graph.k, side
        self.end, self.copies = graph.end.data(), graph.copies.data()
        self.whole, self.watch = graph.whole, graph.watch
        self.filled.resize(self.n)
        self.direction.resize(self.n * self.k)
        self.forest.resize(self.n * self.k)
        self.used.resize(graph.end.size())
        with nogil:
            self.plant()

    cdef inline bint spare(self, int d) noexcept nogil:
        return self.used[d] < self.copies[d ^ self.side]

    cdef inline void occupy(self, int slot, int d, int i) noexcept nogil:
        self.direction[slot], self.forest[slot] = d, i
        self.used[d] += 1

    cdef inline void add(self, int v, int d, int i) noexcept nogil:
        self.occupy(self.k * v + self.filled[v], d, i)
        self.filled[v] += 1

    cdef int plant(self) except -1 nogil:
        """Fill most slots greedily, with unreversed copies where they will do and else with cheap ones."""
        cdef vector[int] leader = vector[int](self.n)
        cdef int i, v, j, is_reversed, other
        cdef Step step
        for i in range(self.k):
            for v in range(self.n):
                leader[v] = v  # each tree is led by its one vertex that no copy leaves
            for is_reversed in range(2):
                for v in range(ROOT + 1, self.n):
                    for j in range(self.whole.first[v], self.whole.first[v + 1]):
                        if leader[v] != v:
                            break
                        step = self.whole.steps[j]
                        if (step.direction ^ self.side) & 1 == is_reversed and self.spare(step.direction):
                            other = step.end
                            while leader[other] != other:
                                leader[other] = leader[leader[other]]
                                other = leader[other]
                            if other != v:
                                leader[v] = other
                                self.add(v, step.direction, i)
            self.watch.tick(self.whole.steps.size())
        return 0

    cdef int mend(self) except -1 nogil:
        """Drop the copies that are gone, and refill. If false, fewer than k leave the labelled vertices."""
        cdef int v, slot, last
        for v in range(self.n):
            for slot in range(self.k * v + self.filled[v] - 1, self.k * v - 1, -1):
                if self.used[self.direction[slot]] > self.copies[self.direction[slot] ^ self.side]:
                    self.used[self.direction[slot]] -= 1
                    self.filled[v] -= 1
                    last = self.k * v + self.filled[v]
                    self.direction[slot], self.forest[slot] = self.direction[last], self.forest[last]
        for v in range(ROOT + 1, self.n):
            while self.filled[v] < self.k:
                if not self.grow(v):
                    return False
        return True

    cdef int grow(self, int z) except -1 nogil:
        """Fill one more slot of z along a shortest chain of swaps, in O(m + k²n).

        The labelled nodes of each forest form a subtree around z, and a candidate has one end in all k
        subtrees by the time its turn comes. So it either is dismissed in O(1) or labels a new slot.
        """
        cdef size_t turn = 0
        cdef int candidate, d, i, far, owner
        self.hang_from(z)
        self.labels.assign(self.n, 0)
        self.labels[z] = self.k
        self.opener.assign(self.n, NONE)
        self.displacer.resize(self.n * self.k)
        self.queue.clear()
        self.enqueue_unused(z)
        while turn < self.queue.size():
            candidate = self.queue[turn]
            turn += 1
            d = self.direction[candidate] if candidate >= 0 else ~candidate
            owner = self.end[d ^ 1]
            far = owner if self.labels[owner] < self.k else self.end[d]
            if self.labels[far] < self.k:
                for i in range(self.k):
                    if self.state[self.n * i + far] == APART:
                        self.swap_along(candidate, i, z)
                        return True
                    self.label_path(far, i, candidate)
                self.watch.tick(self.k)
            if owner != z and self.opener[owner] == NONE:
                self.opener[owner] = candidate
                self.enqueue_unused(owner)
        return False

    cdef int hang_from(self, int z) except -1 nogil:
        """Root z's tree of every forest at z."""
        cdef vector[int] link = vector[int](self.n * self.k, NONE)  # each node's list of slot ends
        cdef vector[int] following = vector[int](2 * self.n * self.k)
        cdef vector[int] stack
        cdef int v, slot, tip, node, i
        for v in range(self.n):
            for slot in range(self.k * v, self.k * v + self.filled[v]):
                for tip in range(2):
                    node = self.n * self.forest[slot] + self.end[self.direction[slot] ^ tip]
                    following[2 * slot + tip] = link[node]
                    link[node] = 2 * slot + tip
        self.state.assign(self.n * self.k, APART)
        self.up.resize(self.n * self.k)
        for i in range(self.k):
            self.state[self.n * i + z] = LABELLED
            stack.push_back(self.n * i + z)
            while not stack.empty():
                tip = link[stack.back()]
                stack.pop_back()
                while tip != NONE:
                    node = self.n * i + self.end[self.direction[tip >> 1] ^ (tip & 1) ^ 1]
                    if self.state[node] == APART:
                        self.state[node], self.up[node] = ATTACHED, tip >> 1
                        stack.push_back(node)
                    tip = following[tip]
        return self.watch.tick(4 * self.n * self.k)

    cdef int enqueue_unused(self, int v) except -1 nogil:
        cdef int j
        for j in range(self.whole.first[v], self.whole.first[v + 1]):
            if self.spare(self.whole.steps[j].direction):
                self.queue.push_back(~self.whole.steps[j].direction)
        return self.watch.tick(self.whole.first[v + 1] - self.whole.first[v])

    cdef int label_path(self, int v, int i, int candidate) except -1 nogil:
        """Label forest i's path from v toward z, and queue its slots, those nearest z first."""
        cdef size_t low = self.queue.size(), high
        cdef int slot, d
        while self.state[self.n * i + v] != LABELLED:
            self.state[self.n * i + v] = LABELLED
            self.labels[v] += 1
            slot = self.up[self.n * i + v]
            self.displacer[slot] = candidate
            self.queue.push_back(slot)
            d = self.direction[slot]
            v ^= self.end[d] ^ self.end[d ^ 1]
        high = self.queue.size() - 1
        while low < high:
            self.queue[low], self.queue[high] = self.queue[high], self.queue[low]
            low, high = low + 1, high - 1
        return 0

    cdef void swap_along(self, int candidate, int i, int z) noexcept nogil:
        """Put the candidate in forest i, its displacer where that leaves a gap, and so on back to z."""
        cdef int slot, vacated
        while candidate >= 0 or self.end[~candidate ^ 1] != z:
            slot = candidate if candidate >= 0 else self.opener[self.end[~candidate ^ 1]]
            vacated = self.forest[slot]
            self.used[self.direction[slot]] -= 1
            self.occupy(slot, self.direction[slot] if candidate >= 0 else ~candidate, i)
            candidate, i = self.displacer[slot], vacated
        self.add(z, ~candidate, i)


@cython.final
cdef class CriticalSets(ExchangeArcs):
    """An orientation, and for each side and vertex the smallest critical set with it and without the root.

    On side OUT that is Kobayashi's R⁺(v), and on side IN the complement of his R⁻(v). A single vertex
    whose degree is down to its need counts as critical. Rows are computed when first asked for.
    """

    cdef int n, k, words
    cdef Watch watch
    cdef vector[int] end  # of each direction; it starts at end[d ^ 1]
    cdef vector[int64_t] copies
    cdef vector[int64_t] surplus  # degree less need, at 2 * v + side
    cdef Adjacency whole  # cheap bundles first
    cdef Adjacency sparse  # O(kn) bundles that are k-arc-connected; `whole` if that is as small
    cdef Forests outward, inward
    cdef bint changed  # since the rows and `sparse` were last made

    cdef uint64_t[:, ::1] rows  # at 2 * v + side
    cdef vector[int] size  # of each row; 0 until it is computed
    cdef vector[int] homeward  # likewise: the first direction of a path to the root
    cdef vector[uint64_t] everything, reached  # rows of bits
    cdef int reached_size
    cdef vector[int] queue, arrival  # one search: its vertices, and the direction into each
    cdef vector[int] trail  # the directions of which a copy has been turned round for the moment
    cdef readonly int64_t rows_computed

    def __init__(self, int n, int k, tail, head, cost, copies, need, Watch watch):
        """``copies`` has a row per bundle and a column per direction; ``need``, per vertex and side."""
        cdef int d
        self.n, self.k, self.words, self.watch = n, k, (n + 63) // 64, watch
        self.end = np.column_stack([head, tail]).ravel().tolist()
        self.copies = copies.ravel().tolist()
        self.surplus = (-need).ravel().tolist()
        for d in range(<int>self.end.size()):
            self.count(d, self.copies[d])
        self.whole = Adjacency()
        self.whole.fill(n, np.argsort(cost, kind="stable").tolist(), self.end.data())
        self.sparse = self.whole if len(tail) <= 4 * k * n else Adjacency()
        self.outward, self.inward = Forests(self, OUT), Forests(self, IN)
        self.changed = True
        self.rows = np.empty((2 * n, self.words), np.uint64)
        self.everything.resize(self.words)
        for d in range(n):
            toggle(self.everything.data(), d)
        self.reached.resize(self.words)
        self.homeward.resize(2 * n)
        self.queue.resize(n)
        self.arrival.resize(n)

    cdef const uint64_t* heads(self, int v) except NULL nogil:
        return self.row(OUT, v)

    cdef int admits(self, int v, int u) except -1 nogil:
        return has(self.row(IN, u), v)

    cdef int64_t capacity(self, int v, int u, int64_t wanted) except -1 nogil:
        return 1

    cdef int pushed(self, int arc, int64_t amount) except -1 nogil:
        self.turn(2 * arc, amount)
        return 0

    @property
    def reversed_copies(self):
        return np.array(self.copies, np.int64)[1::2].copy()

    def shortfall(self, int side, int v):
        """How far the degree of v is below its need."""
        return max(0, -self.surplus[2 * v + side])

    def smallest(self, int side, int v):
        """A row, as the bits of an int. It is all vertices if there is no such critical set."""
        with nogil:
            self.row(side, v)
        return int.from_bytes(np.asarray(self.rows[2 * v + side]).astype("<u8").tobytes(), "little")

    def weak_set(self):
        """Vertices, not the root, that fewer than k copies leave. Nothing else works if there are any."""
        cdef bint connected
        with nogil:
            connected = self.outward.mend()
        return [] if connected else [v for v in range(self.n) if self.outward.labels[v]]

    def shed(self, int side, int v, const unsigned char[::1] willing):
        """Pass one unit of v's degree on a side to a willing vertex, which is returned; -1 if none can."""
        cdef int u, partner = NONE
        with nogil:
            for u in range(self.n):
                if u != v and willing[u] and has(self.row(side, v), u) and has(self.row(side ^ 1, u), v):
                    partner = u
                    self.explore(self.whole, side, v, u)
                    while u != v:
                        self.turn(self.arrival[u] ^ side, 1)
                        u = self.end[self.arrival[u] ^ 1]
                    break
        return partner

    def thin(self):
        """Turn back every reversed copy that neither the forests nor a vertex's need holds."""
        cdef int d
        cdef int64_t amount
        with nogil:
            self.mend_forests()
            for d in range(1, <int>self.end.size(), 2):
                amount = self.copies[d] - max(self.outward.used[d], self.inward.used[d ^ 1])
                amount = min(amount, self.surplus[2 * self.end[d ^ 1]], self.surplus[2 * self.end[d] + IN])
                if amount > 0:
                    self.turn(d, amount)

    cdef inline void count(self, int d, int64_t amount) noexcept nogil:
        self.surplus[2 * self.end[d ^ 1] + OUT] += amount
        self.surplus[2 * self.end[d] + IN] += amount

    cdef void turn(self, int d, int64_t amount) noexcept nogil:
        """Turn copies that point in direction d round."""
        self.copies[d] -= amount
        self.copies[d ^ 1] += amount
        self.count(d, -amount)
        self.count(d ^ 1, amount)
        self.changed = True

    cdef int mend_forests(self) except -1 nogil:
        if not (self.outward.mend() and self.inward.mend()):
            with gil:
                raise AssertionError("the orientation is not k-arc-connected")
        return 0

    cdef int refresh(self) except -1 nogil:
        cdef vector[int] bundles
        cdef int slot, side, v
        if self.sparse is not self.whole:
            self.mend_forests()
            for slot in range(self.k * (ROOT + 1), self.k * self.n):
                bundles.push_back(self.outward.direction[slot] >> 1)
                bundles.push_back(self.inward.direction[slot] >> 1)
            self.sparse.fill(self.n, bundles, self.end.data())
        self.size.assign(2 * self.n, 0)
        for side in range(2):
            self.fill_row(2 * ROOT + side, self.everything.data(), self.n)
            self.explore(self.sparse, side ^ 1, ROOT, NONE)
            for v in range(ROOT + 1, self.n):
                self.homeward[2 * v + side] = self.arrival[v] ^ 1
        self.changed = False
        return self.watch.tick(self.n)

    cdef inline void fill_row(self, int place, const uint64_t* bits, int size) noexcept nogil:
        memcpy(&self.rows[place, 0], bits, 8 * self.words)
        self.size[place] = size

    cdef inline const uint64_t* row(self, int side, int v) except NULL nogil:
        if self.changed:
            self.refresh()
        if not self.size[2 * v + side]:
            self.compute_row(side, v)
        return &self.rows[2 * v + side, 0]

    cdef int compute_row(self, int side, int v) except -1 nogil:
        """Reverse k paths to the root in the sparse graph, and see what v then reaches in the whole.

        A path may stop early at a *sink*: any vertex whose row is known and holds v. That row contains
        v's, and equals it if v's holds the sink. So if k + 1 paths reach sinks, v's row is the least of
        theirs, because only k paths can leave it.
        """
        cdef int d, u, path, place = 2 * v + side, least = 2 * ROOT + side
        self.rows_computed += 1
        if self.surplus[place] <= 0:
            memset(&self.rows[place, 0], 0, 8 * self.words)
            toggle(&self.rows[place, 0], v)
            self.size[place] = 1
            return 0
        self.trail.clear()
        for path in range(self.k + 1):
            if path == 0:
                u = self.follow_tree(side, v)
            elif path < self.k:
                u = self.explore(self.sparse, side, v, ANY_SINK)
            else:
                u = self.explore(self.whole, side, v, ANY_SINK)
            if u == NONE:
                self.fill_row(place, self.reached.data(), self.reached_size)
                break
            if self.size[2 * u + side] < self.size[least]:
                least = 2 * u + side
            while u != v:
                d = self.arrival[u]
                self.copies[d ^ side] -= 1
                self.copies[d ^ side ^ 1] += 1
                self.trail.push_back(d ^ side)
                u = self.end[d ^ 1]
        else:
            self.fill_row(place, &self.rows[least, 0], self.size[least])
            if self.size[place] == self.n and self.surplus[2 * ROOT + (side ^ 1)] <= 0:
                toggle(&self.rows[place, 0], ROOT)  # the root's own need makes all the rest critical
                self.size[place] -= 1
        for d in self.trail:
            self.copies[d] += 1
            self.copies[d ^ 1] -= 1
        return self.watch.tick(self.trail.size())

    cdef inline bint is_sink(self, int place, int v) noexcept nogil:
        return self.size[place] > 1 and has(&self.rows[place, 0], v)

    cdef int follow_tree(self, int side, int source) noexcept nogil:
        """The first path needs no search. Returns its sink."""
        cdef int d, v = source
        while not self.is_sink(2 * v + side, source):
            d = self.homeward[2 * v + side]
            v = self.end[d]
            self.arrival[v] = d
        return v

    cdef int explore(self, Adjacency graph, int side, int source, int goal) except -2 nogil:
        """Search breadth first for the goal: a vertex, ANY_SINK or NONE.

        Returns the vertex found, or NONE with everything reachable in ``reached``.
        """
        cdef uint64_t* reached = self.reached.data()
        cdef const int64_t* copies = self.copies.data()
        cdef const Step* steps = graph.steps.data()
        cdef const int* first = graph.first.data()
        cdef int* queue = self.queue.data()
        cdef int turn = 0, size = 1, work = self.words, v, j, u
        memset(reached, 0, 8 * self.words)
        toggle(reached, source)
        queue[0] = source
        while turn < size:
            v = queue[turn]
            turn += 1
            work += first[v + 1] - first[v]
            for j in range(first[v], first[v + 1]):
                u = steps[j].end
                if not has(reached, u) and copies[steps[j].direction ^ side]:
                    self.arrival[u] = steps[j].direction
                    if u == goal or (goal == ANY_SINK and self.is_sink(2 * u + side, source)):
                        self.watch.tick(work)
                        return u
                    toggle(reached, u)
                    queue[size] = u
                    size += 1
        self.reached_size = size
        self.watch.tick(work)
        return NONE
