# Dijkstra's algorithm over the arcs of the digraph and the exchanges, from the excesses to a deficit.
#
# A node of the exchange graph stands at the height of its origin, and an exchange's reduced length is its
# fall. Of two equally short paths the one with fewer arcs of the digraph wins. Then no exchange cuts the
# path short, which is what allows all its exchanges to be made at once.

cdef struct Label:
    int64_t height
    int64_t distance
    int hops  # arcs of the digraph on the path
    int last  # the last of them, as listed in `incident`; or START
    int previous  # the vertex at which that arc began

cdef enum:
    START = INT_MAX


cdef inline bint improves(const Label* label, int64_t distance, int hops) noexcept nogil:
    return distance < label.distance or (distance == label.distance and hops < label.hops)


@cython.final
cdef class Search:
    cdef Exchanges graph
    cdef const int64_t[::1] cost
    cdef const unsigned char[::1] allowed
    cdef vector[Label] labels
    cdef priority_queue[pair[int64_t, int64_t]] heap  # minus the distance; minus the hops and the node
    cdef vector[int] ready  # nodes with the least label, which need no heap

    def __init__(self, digraph, Exchanges graph):
        self.graph, self.cost, self.allowed = graph, digraph.cost, digraph.allowed.view(np.uint8)

    def send_unit(self, int[::1] flow, int[::1] excess, int64_t[::1] height):
        """Cancel one unit of excess, and raise the heights so that no reduced length is negative."""
        cdef int v, end
        with nogil:
            self.start(&excess[0], &height[0])
            end = self.run(&flow[0], &excess[0])
            for v in range(self.graph.n):
                height[v] += min(self.labels[v].distance, self.labels[end].distance)
            excess[end] += 1
            excess[self.augment(end, &flow[0])] -= 1

    cdef int start(self, const int* excess, const int64_t* height) except -1 nogil:
        cdef int x, origin
        self.labels.resize(self.graph.size)
        self.ready.clear()
        while not self.heap.empty():
            self.heap.pop()
        for x in range(self.graph.size):
            origin = self.graph.origin[x]
            self.labels[x] = Label(0 if origin == NONE else height[origin], INT64_MAX, 0, START, x)
            if x < self.graph.n and excess[x] > 0:
                self.labels[x].distance = 0
                self.ready.push_back(x)
        return 0

    cdef int run(self, const int* flow, const int* excess) except -1 nogil:
        cdef int x = self.take_nearest()
        while x >= self.graph.n or excess[x] >= 0:
            self.scan_exchanges(x)
            if x < self.graph.n:
                self.scan_arcs(x, flow)
            x = self.take_nearest()
        return x

    cdef inline int take_nearest(self) except -1 nogil:
        cdef pair[int64_t, int64_t] top
        cdef int x
        while self.ready.empty():
            if self.heap.empty():
                with gil:
                    raise AssertionError("a feasible cover always leaves a path to a deficit")
            top = self.heap.top()
            self.heap.pop()
            x = -top.second & INT_MAX
            if self.labels[x].distance == -top.first and self.labels[x].hops == -top.second >> 32:
                return x
        x = self.ready.back()
        self.ready.pop_back()
        return x

    cdef inline int scan_exchanges(self, int x) except -1 nogil:
        cdef Label label = self.labels[x]
        cdef Label* other
        cdef int i, y
        cdef int64_t distance
        for i in range(self.graph.arcs.start[x], self.graph.arcs.start[x + 1]):
            y = self.graph.arcs.items[i]
            other = &self.labels[y]
            distance = label.distance + label.height - other.height
            if improves(other, distance, label.hops):
                other[0] = Label(other.height, distance, label.hops, label.last, label.previous)
                if distance == label.distance:
                    self.ready.push_back(y)
                else:
                    self.enqueue(y)
        return self.graph.watch.tick(1 + self.graph.arcs.start[x + 1] - self.graph.arcs.start[x])

    cdef inline int scan_arcs(self, int v, const int* flow) except -1 nogil:
        """Up an arc for its cost, or down one that carries flow, to get the cost back."""
        cdef Label* label = &self.labels[v]
        cdef int i, a, u
        cdef int64_t distance
        for i in range(self.graph.incident.start[v], self.graph.incident.start[v + 1]):
            a = self.graph.incident.items[i]
            if flow[a] if a >= 0 else self.allowed[~a]:
                u = self.graph.head[a] if a >= 0 else self.graph.tail[~a]
                distance = label.distance + label.height - self.labels[u].height
                distance += -self.cost[a] if a >= 0 else self.cost[~a]
                if improves(&self.labels[u], distance, label.hops + 1):
                    self.labels[u] = Label(self.labels[u].height, distance, label.hops + 1, a, v)
                    self.enqueue(u)
        return 0

    cdef inline int enqueue(self, int x) except -1 nogil:
        cdef Label* label = &self.labels[x]
        self.heap.push(pair[int64_t, int64_t](-label.distance, -(<int64_t>label.hops << 32 | x)))
        return 0

    cdef int augment(self, int v, int* flow) noexcept nogil:
        """Returns where the path starts. Its exchanges need no record: flow and excesses imply them."""
        cdef int a = self.labels[v].last
        while a != START:
            flow[max(a, ~a)] += -1 if a >= 0 else 1
            v = self.labels[v].previous
            a = self.labels[v].last
        return self.labels[v].previous
