# The arcs that every path from a root to a vertex must use, by Lengauer and Tarjan's dominators.
#
# Such a *bridge* is the only way into the vertices that its head dominates, so the bridges form a tree.
# A vertex's *zone* is the last bridge on the way to it. Zone 0 stands for none.


cdef struct Ranked:  # a vertex, by its rank in the depth-first search; so are all fields but `vertex`
    int vertex
    int parent
    int ancestor  # the parent, with path compression
    int semi  # the semidominator
    int best  # the least `semi` from here to below `ancestor` belongs to this one
    int dominator
    int waiting  # the first of a list of those whose semidominator this is
    int next  # in such a list; during the search, the next arc to try
    bint bridged  # whether the arc from its parent is a bridge


cdef struct Zone:
    int tail  # of its bridge
    int parent
    int depth


@cython.final
cdef class Bridges:
    # Of a strong digraph. An arc from u that has one copy only is listed as ~u in `entering`.
    cdef Lists leaving, entering
    cdef vector[Ranked] ranked
    cdef vector[int] rank
    cdef vector[Zone] zones  # parents first
    cdef vector[int] zone  # of each vertex

    def __init__(self, int n):
        self.leaving, self.entering = Lists(), Lists()
        self.ranked.resize(n)
        self.zone.resize(n)

    cdef int find_zones(self, int root) except -1 nogil:
        cdef Ranked* ranked = self.ranked.data()
        cdef int at, zone, n = self.ranked.size()
        self.search(root)
        for at in range(n - 1, 0, -1):
            self.settle_waiting(at)
            self.find_semidominator(at)
        self.settle_waiting(0)
        self.zones.assign(1, Zone(NONE, 0, 0))
        self.zone[root] = 0
        for at in range(1, n):
            if ranked[at].dominator != ranked[at].semi:
                ranked[at].dominator = ranked[ranked[at].dominator].dominator
            zone = self.zone[ranked[ranked[at].dominator].vertex]
            if ranked[at].bridged:
                self.zones.push_back(Zone(ranked[ranked[at].parent].vertex, zone, self.zones[zone].depth + 1))
                zone = self.zones.size() - 1
            self.zone[ranked[at].vertex] = zone
        return 0

    cdef int search(self, int root) except -1 nogil:
        cdef Ranked* ranked = self.ranked.data()
        cdef const int* start = self.leaving.start.data()
        cdef int v, at = 0, count = 1
        self.rank.assign(self.ranked.size(), NONE)
        self.rank[root], ranked[0] = 0, Ranked(root, NONE, NONE, 0, 0, 0, NONE, start[root], False)
        while at != NONE:
            if ranked[at].next == start[ranked[at].vertex + 1]:
                at = ranked[at].parent
                continue
            v = self.leaving.items[ranked[at].next]
            ranked[at].next += 1
            if self.rank[v] == NONE:
                self.rank[v], ranked[count] = count, Ranked(v, at, at, count, count, 0, NONE, start[v], False)
                at = count
                count += 1
        return 0

    cdef inline void find_semidominator(self, int at) noexcept nogil:
        """The arc from the parent is a bridge if it is single, and no other arc offers a way from above."""
        cdef Ranked* ranked = self.ranked.data()
        cdef int i, u, low, ways = 0, semi = at, v = ranked[at].vertex
        for i in range(self.entering.start[v], self.entering.start[v + 1]):
            u = self.entering.items[i]
            low = self.rank[max(u, ~u)]
            if low > at:
                low = ranked[self.best_on_path(low, at)].semi
            ways += (low < at) * (1 + (u >= 0))
            semi = min(semi, low)
        ranked[at].semi, ranked[at].bridged = semi, ways == 1
        ranked[at].next, ranked[semi].waiting = ranked[semi].waiting, at

    cdef inline void settle_waiting(self, int at) noexcept nogil:
        """Their dominator is this vertex, or else the same as that of the one noted here."""
        cdef Ranked* ranked = self.ranked.data()
        cdef int best, x = ranked[at].waiting
        while x != NONE:
            best = self.best_on_path(x, at)
            ranked[x].dominator = at if ranked[best].semi == at else best
            x = ranked[x].next

    cdef inline int best_on_path(self, int x, int limit) noexcept nogil:
        """Of x and its ancestors that rank above the limit, one of least semidominator."""
        cdef Ranked* ranked = self.ranked.data()
        cdef int above, best = x
        while x > limit:
            above = ranked[x].ancestor
            if above > limit:
                if ranked[ranked[above].best].semi < ranked[ranked[x].best].semi:
                    ranked[x].best = ranked[above].best
                ranked[x].ancestor = ranked[above].ancestor
            if ranked[ranked[x].best].semi < ranked[best].semi:
                best = ranked[x].best
            x = ranked[x].ancestor
        return best
