# A sparse graph in which v reaches u exactly if no tight dicut has v below it and u above.
#
# Every set below a dicut that contains v also contains the sink of v's basin. So only that sink's bridges
# matter: v must reach u without the bridge of u's zone. The graph has one *layer* for each sink. A layer
# has a node for each vertex, and for the vertices of the sink's own basin that node is the vertex itself.
# Any other node leads on to its vertex, but cannot be entered from it.


cdef struct Jump:  # over a run of zones, from one toward the root of their tree
    int end  # the first zone after the run
    int node  # the tails of the run's bridges lead here


@cython.final
cdef class Exchanges:
    cdef Watch watch
    cdef int n, size  # vertices, and all nodes
    cdef const int[::1] tail, head, basin, sinks
    cdef Lists incident  # arc a is listed as a at its tail, and as ~a at its head
    cdef Lists arcs  # of this graph
    cdef Bridges bridges
    cdef vector[int] raised  # per arc: the flow, plus that which would carry away the excesses
    cdef vector[int] node_of  # in the layer being built
    cdef vector[Jump] jumps
    cdef vector[int] sink_nodes  # of each layer in turn
    cdef vector[int] origin  # per node: the lowest vertex that reaches it, or NONE
    cdef vector[int] queue, via

    def __init__(self, digraph, const int[::1] basin, const int[::1] sinks, Watch watch):
        cdef int a
        self.n, self.tail, self.head = digraph.n, digraph.tail, digraph.head
        self.basin, self.sinks, self.watch = basin, sinks, watch
        self.incident, self.arcs, self.bridges = Lists(), Lists(), Bridges(self.n)
        for a in range(self.tail.shape[0]):
            self.incident.add(self.tail[a], a)
            self.incident.add(self.head[a], ~a)
        self.incident.close(self.n)
        self.node_of.resize(self.n)

    def build(self, const int[::1] flow, int[::1] excess):
        """For a flow that covers every dicut once these excesses are added. ``excess`` is used up."""
        cdef int v, layer
        with nogil:
            self.raised.assign(&flow[0], &flow[0] + flow.shape[0])
            for v in range(self.n):
                while excess[v] < 0:
                    excess[v] += 1
                    excess[self.route(v, &excess[0])] -= 1
            self.list_arcs()
            self.size = self.n
            self.sink_nodes.clear()
            for layer in range(self.sinks.shape[0]):
                self.bridges.find_zones(self.sinks[layer])
                self.add_nodes(layer)
                self.add_jumps()
                self.add_arcs()
                self.watch.tick(self.n + self.bridges.leaving.items.size())
            self.arcs.close(self.size)

    cdef int route(self, int source, const int* excess) except -1 nogil:
        """Reverse a path from a vertex to one with an excess, and return that."""
        cdef int i, a, u, v = source
        cdef size_t done = 0
        self.via.assign(self.n, NONE)
        self.via[source] = 0
        self.queue.clear()
        while excess[v] <= 0:
            for i in range(self.incident.start[v], self.incident.start[v + 1]):
                a = self.incident.items[i]
                u = self.head[a] if a >= 0 else self.tail[~a]
                if self.via[u] == NONE and (a >= 0 or self.raised[~a]):
                    self.via[u] = i
                    self.queue.push_back(u)
            v = self.queue.at(done)
            done += 1
        u = v
        while u != source:
            a = self.incident.items[self.via[u]]
            self.raised[max(a, ~a)] += 1 if a >= 0 else -1
            u = self.tail[a] if a >= 0 else self.head[~a]
        self.watch.tick(done)
        return v

    cdef int list_arcs(self) except -1 nogil:
        """An arc has any number of copies, and its opposite as many as its flow."""
        cdef int a, u, v
        for a in range(self.tail.shape[0]):
            u, v = self.tail[a], self.head[a]
            self.bridges.leaving.add(u, v)
            self.bridges.entering.add(v, u)
            if self.raised[a]:
                self.bridges.leaving.add(v, u)
                self.bridges.entering.add(u, ~v if self.raised[a] == 1 else v)
        self.bridges.leaving.close(self.n)
        return self.bridges.entering.close(self.n)

    cdef int add_nodes(self, int layer) except -1 nogil:
        cdef int v
        for v in range(self.n):
            self.node_of[v] = v
            if self.basin[v] != layer:
                self.node_of[v] = self.size
                self.arcs.add(self.size, v)
                self.size += 1
        for v in range(self.sinks.shape[0]):
            self.sink_nodes.push_back(self.node_of[self.sinks[v]])
        return 0

    cdef int add_jumps(self) except -1 nogil:
        """Myers' skew-binary jumps: any path toward the root takes O(log n) jumps and single steps."""
        cdef const Zone* zones = self.bridges.zones.data()
        cdef int z, parent, middle, end
        self.jumps.assign(1, Jump(0, NONE))
        for z in range(1, <int>self.bridges.zones.size()):
            parent = zones[z].parent
            middle = self.jumps[parent].end
            end = self.jumps[middle].end
            if parent == 0 or zones[parent].depth + zones[end].depth != 2 * zones[middle].depth:
                self.jumps.push_back(Jump(parent, self.node_of[zones[z].tail]))
                continue
            self.jumps.push_back(Jump(end, self.size))
            self.arcs.add(self.node_of[zones[z].tail], self.size)
            self.arcs.add(self.jumps[parent].node, self.size)
            self.arcs.add(self.jumps[middle].node, self.size)
            self.size += 1
        return 0

    cdef int add_arcs(self) except -1 nogil:
        """An arc v→u that is no bridge stays. So does a way to it across the bridges between their zones."""
        cdef const Zone* zones = self.bridges.zones.data()
        cdef const int* zone = self.bridges.zone.data()
        cdef int i, u, v, z
        for v in range(self.n):
            for i in range(self.bridges.leaving.start[v], self.bridges.leaving.start[v + 1]):
                u, z = self.bridges.leaving.items[i], zone[v]
                if z < zone[u]:  # a bridge: any other arc leads to its own zone or to an ancestor
                    continue
                self.arcs.add(self.node_of[v], self.node_of[u])
                while z != zone[u]:
                    if self.jumps[z].end >= zone[u]:
                        self.arcs.add(self.jumps[z].node, self.node_of[u])
                        z = self.jumps[z].end
                    else:
                        self.arcs.add(self.node_of[zones[z].tail], self.node_of[u])
                        z = zones[z].parent
        return 0

    def origins(self, const int[::1] rising):
        """For each vertex, the first in this order that reaches it."""
        cdef int i, v
        with nogil:
            self.origin.assign(self.size, NONE)
            self.queue.clear()
            for i in range(self.n):
                v = rising[i]
                if self.origin[v] == NONE:
                    self.flood(v)
            self.watch.tick(self.size + self.arcs.items.size())
        return as_indices(self.origin)[:self.n]

    cdef inline int flood(self, int v) except -1 nogil:
        cdef int i, y, x
        self.origin[v] = v
        self.queue.push_back(v)
        while not self.queue.empty():
            x = self.queue.back()
            self.queue.pop_back()
            for i in range(self.arcs.start[x], self.arcs.start[x + 1]):
                y = self.arcs.items[i]
                if self.origin[y] == NONE:
                    self.origin[y] = v
                    self.queue.push_back(y)
        return 0

    def passes(self):
        """After ``origins``: for each basin and each sink, the first vertex that reaches it there, or -1."""
        return np.array([self.origin[x] for x in self.sink_nodes]).reshape(self.sinks.shape[0], -1)
