# Edmonds' blossom algorithm for the cheapest perfect matching of a cubic graph, made for restarts.
#
# Every vertex and every blossom (an odd set) has a dual. An edge's slack is its cost less the duals of
# the nodes that it leaves. No slack and no blossom's dual is ever negative; matched edges and the edges
# on blossoms' cycles have no slack. So the duals sum to a lower bound, which a perfect matching attains.
#
# Removing an edge or changing its cost keeps all that true by unmatching a few vertices. ``Matcher`` then
# grows a tree from each of them, all at once: as the clock ``now`` runs, outer nodes' duals rise and inner
# nodes' fall, and a queue tells when the next edge becomes tight. Its work is in proportion to the part
# of the graph that the trees reach.

cdef enum:
    NONE = -1
    INNER = -1
    FREE = 0
    OUTER = 1

cdef int64_t REMOVED = INT64_MAX
# Costs sum to under 2**59 in magnitude, so one solve moves a dual by less than 2**60.
cdef int64_t MAX_TRAVEL = <int64_t>1 << 60


cdef struct Totals:
    int64_t objective  # the sum of all duals: a lower bound, and the matching's cost once it is perfect
    int64_t travel  # no dual has moved further than this since the last cold start
    int spare  # the first unused blossom number; the rest follow through Node.after
    int issued  # the node numbers from here on have never been used


cdef struct Vertex:
    int64_t potential  # the duals of all nodes that hold it sum to potential + rate * now
    int top  # the outermost node that holds it
    int mate  # the matched dart that leaves it, or NONE
    int following  # the next vertex in its blossoms' lists
    int rate


cdef struct Node:  # a vertex (numbers below n) or a blossom
    int64_t dual  # of a blossom: dual + rate * now, never negative
    int parent
    int base  # the one vertex that is not matched inside
    int first  # its vertices run from first to last through Vertex.following
    int last
    int before  # its neighbours on its parent's odd cycle
    int after
    int link  # the dart from it to `after`
    int size  # the number of its vertices
    int child  # of a blossom: any node on its cycle
    int rate  # OUTER or INNER for an outermost node in a tree, else FREE


cdef struct Growth:  # what a node needs only while it is in a tree
    int tree  # the tree's exposed vertex
    int entry  # for an inner node, the dart from its parent
    int64_t stamp


cdef class Matching:
    """A matching with its duals and blossoms, and the changes that keep them consistent."""

    cdef int n, m
    cdef Watch watch
    cdef vector[int] origin  # of each dart
    cdef vector[int] darts  # by vertex

    # What a restart needs lies in one block, so that saving it is one copy.
    cdef vector[int64_t] block
    cdef Totals *totals
    cdef int64_t *cost  # twice each edge's cost, which keeps the duals integral; or REMOVED
    cdef Vertex *vertex
    cdef Node *node

    cdef vector[Growth] growth
    cdef vector[int] exposed  # holds every unmatched vertex, and perhaps others
    cdef vector[int] scratch
    cdef int64_t stamp, work

    def __init__(self, int n, const int[::1] tail, const int[::1] head, const int64_t[::1] cost, Watch watch):
        """Every vertex must have three edges, none a loop."""
        cdef int e, nodes = n + n // 2
        self.n, self.m, self.watch = n, tail.shape[0], watch
        self.block.resize(self.m + (sizeof(Totals) + n * sizeof(Vertex) + nodes * sizeof(Node)) // 8)
        self.totals = <Totals *>self.block.data()
        self.cost = <int64_t *>(self.totals + 1)
        self.vertex = <Vertex *>(self.cost + self.m)
        self.node = <Node *>(self.vertex + n)
        self.growth.resize(nodes)
        list_origins(&tail[0], &head[0], self.m, self.origin)
        list_darts(n, self.origin, self.darts)
        for e in range(self.m):
            self.cost[e] = 2 * cost[e]
        self.cold_start()

    def arrays(self):
        """Views of the state, with the fields of the structs, for invariants.py."""
        return {
            "totals": np.asarray(<Totals[:1]>self.totals),
            "cost": np.asarray(<int64_t[:self.m]>self.cost),
            "vertex": np.asarray(<Vertex[:self.n]>self.vertex),
            "node": np.asarray(<Node[:self.totals.issued]>self.node),
            "origin": np.asarray(<int[:2 * self.m]>self.origin.data()),
        }

    cdef inline int64_t bound(self) noexcept nogil:
        """No perfect matching costs less."""
        return (self.totals.objective + 1) >> 1

    cdef inline bint matched(self, int e) noexcept nogil:
        return self.vertex[self.origin[2 * e]].mate == 2 * e

    cdef inline int top_at(self, int d) noexcept nogil:
        return self.vertex[self.origin[d]].top

    cdef size_t size(self) noexcept nogil:
        """The 64-bit words that ``save`` needs now."""
        return <int64_t *>(self.node + self.totals.issued) - self.block.data()

    cdef void save(self, int64_t *copy) noexcept nogil:
        """Copy out the state, which must hold a perfect matching."""
        memcpy(copy, self.block.data(), 8 * self.size())

    cdef void restore(self, const int64_t *copy) noexcept nogil:
        self.totals[0] = (<const Totals *>copy)[0]
        memcpy(self.block.data(), copy, 8 * self.size())
        self.exposed.clear()

    cdef void cold_start(self) noexcept nogil:
        """Forget all but the costs, and match greedily."""
        cdef int v, i, d, best
        cdef int64_t least, slack
        self.totals[0] = Totals(0, 0, NONE, self.n)
        self.exposed.clear()
        for v in range(self.n):
            least = REMOVED
            for i in range(3):
                least = min(least, self.cost[self.darts[3 * v + i] >> 1])
            self.vertex[v] = Vertex(0 if least == REMOVED else least // 2, v, NONE, NONE, FREE)
            self.node[v] = Node(0, NONE, v, v, v, NONE, NONE, NONE, 1, NONE, FREE)
        for v in range(self.n):
            best, least = NONE, 0
            for i in range(3):
                d = self.darts[3 * v + i]
                if self.cost[d >> 1] != REMOVED:
                    slack = self.slack(d >> 1)
                    if best == NONE or slack < least or (
                        slack == least and self.vertex[self.origin[d ^ 1]].mate == NONE
                    ):
                        best, least = d, slack
            self.vertex[v].potential += least
            self.totals.objective += self.vertex[v].potential
            if self.vertex[v].mate != NONE:
                continue
            if best != NONE and self.vertex[self.origin[best ^ 1]].mate == NONE:
                self.vertex[v].mate, self.vertex[self.origin[best ^ 1]].mate = best, best ^ 1
            else:
                self.exposed.push_back(v)

    # Changing the problem

    def remove(self, int e):
        self.remove_edge(e)

    def add_cost(self, int e, int64_t change):
        self.change_cost(e, change)

    cdef void remove_edge(self, int e) noexcept nogil:
        if self.cost[e] == REMOVED:
            return
        cdef int b = self.blossom_with_edge(e)
        if b != NONE:
            self.dissolve_blossom(b)
        if self.matched(e):
            self.unmatch(self.origin[2 * e])
        self.cost[e] = REMOVED

    cdef void change_cost(self, int e, int64_t change) noexcept nogil:
        if self.cost[e] == REMOVED or change == 0:
            return
        cdef int b = self.blossom_with_edge(e), u = self.origin[2 * e], v = self.origin[2 * e + 1]
        cdef int64_t slack
        self.cost[e] += 2 * change
        if b != NONE:
            self.dissolve_blossom(b)
        slack = self.slack(e)
        if slack > 0 and self.matched(e):
            self.unmatch(u)
        if slack >= 0:
            return
        if self.vertex[u].top != u:
            u = v
        if self.vertex[u].top != u:
            self.dissolve_blossom(self.node[u].parent)
            slack = self.slack(e)
        if slack < 0:
            self.vertex[u].potential += slack
            self.totals.objective += slack
            self.totals.travel -= slack
        if slack > 0 or not self.matched(e):
            self.unmatch(u)

    cdef int64_t slack(self, int e) noexcept nogil:
        """Between solves: a perfect matching with edge e costs at least half of this over the bound."""
        cdef int u = self.origin[2 * e], v = self.origin[2 * e + 1]
        cdef int64_t slack = self.cost[e] - self.vertex[u].potential - self.vertex[v].potential
        if self.vertex[u].top != self.vertex[v].top:
            return slack
        self.stamp += 1
        while u != NONE:
            self.growth[u].stamp = self.stamp
            u = self.node[u].parent
        while v != NONE:
            if self.growth[v].stamp == self.stamp:
                slack += 2 * self.node[v].dual
            v = self.node[v].parent
        return slack

    cdef list odd_cuts(self):
        """(dual, edges that leave it) for each blossom with a dual. Only between solves."""
        cdef int d, b
        cdef dict edges = {}
        for d in range(2 * self.m):
            self.stamp += 1
            b = self.origin[d ^ 1]
            while b != NONE:
                self.growth[b].stamp, b = self.stamp, self.node[b].parent
            b = self.node[self.origin[d]].parent
            while b != NONE and self.growth[b].stamp != self.stamp:
                if self.node[b].dual:
                    edges.setdefault(b, []).append(d >> 1)
                b = self.node[b].parent
            self.watch.tick(1)
        return [(self.node[b].dual, edges[b]) for b in edges]

    cdef void unmatch(self, int v) noexcept nogil:
        cdef int d = self.vertex[v].mate
        if d != NONE:
            self.vertex[v].mate = self.vertex[self.origin[d ^ 1]].mate = NONE
            self.exposed.push_back(v)
            self.exposed.push_back(self.origin[d ^ 1])

    cdef int blossom_with_edge(self, int e) noexcept nogil:
        """The blossom on whose cycle edge e lies, or NONE."""
        cdef int d, b
        if self.top_at(2 * e) == self.top_at(2 * e + 1):
            for d in range(2 * e, 2 * e + 2):
                b = self.origin[d]
                while self.node[b].parent != NONE:
                    if self.node[b].link == d:
                        return self.node[b].parent
                    b = self.node[b].parent
        return NONE

    cdef void dissolve_blossom(self, int b) noexcept nogil:
        """Give up the duals of blossom b and of all that hold it, and take them apart."""
        cdef int child, start, v
        cdef int64_t lost = 0
        self.scratch.clear()
        while b != NONE:
            self.scratch.push_back(b)
            b = self.node[b].parent
        while not self.scratch.empty():
            b = self.scratch.back()
            self.scratch.pop_back()
            if self.node[b].dual > 0:
                lost += self.node[b].dual
                self.unmatch(self.node[b].base)
            child = start = self.node[b].child
            while True:
                self.node[child].parent = NONE
                if self.scratch.empty() or child != self.scratch.back():
                    v = self.node[child].first
                    while True:
                        self.vertex[v].top = child
                        self.vertex[v].potential -= lost
                        self.work += 1
                        if v == self.node[child].last:
                            break
                        v = self.vertex[v].following
                child = self.node[child].after
                if child == start:
                    break
            self.release(b)
        self.totals.objective -= lost
        self.totals.travel += lost

    cdef void release(self, int b) noexcept nogil:
        self.node[b].rate = FREE
        self.node[b].after = self.totals.spare
        self.totals.spare = b
