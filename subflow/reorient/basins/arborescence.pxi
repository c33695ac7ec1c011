# Edmonds' algorithm, growing one path at a time as Tarjan does: the cheapest arcs to make two-way so that
# one root reaches every vertex.
#
# Arc a of the digraph is the *candidate* 2a, free of charge, and its opposite is the candidate 2a + 1.
# The nodes are the vertices, and then the cycles in the order of their contraction.

cdef enum:  # the state of a node
    FRESH
    ON_PATH
    REACHED


cdef struct Candidate:  # in a pairing heap
    int64_t key  # its reduced cost, less that of its parent in the heap
    int child
    int sibling


cdef struct Contracted:
    int64_t weight  # its dual variable
    int heap  # the candidates that may enter it
    int entry  # the one that it took
    int cycle  # the node that it became part of, or NONE
    int state


@cython.final
cdef class Arborescence:
    cdef Watch watch
    cdef const int[::1] tail, head
    cdef vector[Candidate] candidates
    cdef vector[Contracted] nodes
    cdef vector[int] leader, path
    cdef int n

    def __init__(self, digraph, Watch watch):
        cdef const int64_t[::1] cost = digraph.cost
        cdef const unsigned char[::1] allowed = digraph.allowed.view(np.uint8)
        cdef int i, v
        self.n, self.tail, self.head, self.watch = digraph.n, digraph.tail, digraph.head, watch
        self.candidates.resize(2 * cost.shape[0])
        for v in range(self.n):
            self.add_node()
        for i in range(<int>self.candidates.size()):
            if i % 2 == 0 or allowed[i // 2]:
                v, self.candidates[i] = self.target(i), Candidate(i % 2 * cost[i // 2], NONE, NONE)
                self.nodes[v].heap = self.meld(self.nodes[v].heap, i)

    def solve(self, int root):
        """Each arc's flow, 0 or 1, and each vertex's height: the weight of the nodes that contain it.

        The root must be able to reach every vertex.
        """
        cdef int v
        with nogil:
            self.nodes[root].state = REACHED
            for v in range(self.n):
                self.grow_path(find(self.leader.data(), v))
        return self.expand()

    cdef int add_node(self) except -1 nogil:
        self.leader.push_back(self.nodes.size())
        self.nodes.push_back(Contracted(0, NONE, NONE, NONE, FRESH))
        return self.leader.back()

    cdef inline int target(self, int candidate) noexcept nogil:
        return self.tail[candidate // 2] if candidate % 2 else self.head[candidate // 2]

    cdef int grow_path(self, int x) except -1 nogil:
        """Follow cheapest entries backward until the root reaches the path."""
        while self.nodes[x].state != REACHED:
            if self.nodes[x].state == ON_PATH:
                x = self.contract(x)
            self.nodes[x].state = ON_PATH
            self.path.push_back(x)
            x = self.take_entry(x)
        for x in self.path:
            self.nodes[x].state = REACHED
        self.path.clear()
        return 0

    cdef int take_entry(self, int x) except -1 nogil:
        """Returns the node that it comes from. Popping it lowers the other keys by its own."""
        cdef Contracted* node = &self.nodes[x]
        cdef int source = x
        while source == x:
            node.entry = node.heap
            node.weight += self.candidates[node.entry].key
            node.heap = self.meld_children(node.entry)
            source = find(self.leader.data(), self.target(node.entry ^ 1))
            self.watch.tick(1)
        return source

    cdef int contract(self, int first) except -1 nogil:
        cdef int x = NONE, cycle = self.add_node()
        while x != first:
            x = self.path.back()
            self.path.pop_back()
            self.leader[x] = self.nodes[x].cycle = cycle
            self.nodes[cycle].heap = self.meld(self.nodes[cycle].heap, self.nodes[x].heap)
        return cycle

    cdef inline int meld(self, int a, int b) noexcept nogil:
        cdef Candidate* heap = self.candidates.data()
        if a == NONE or b == NONE:
            return max(a, b)
        if heap[b].key < heap[a].key:
            a, b = b, a
        heap[b].key -= heap[a].key
        heap[b].sibling, heap[a].child = heap[a].child, b
        return a

    cdef int meld_children(self, int top) noexcept nogil:
        """In pairs from the left, and then the pairs from the right."""
        cdef Candidate* heap = self.candidates.data()
        cdef int b, a = heap[top].child, pairs = NONE, following
        while a != NONE:
            b = heap[a].sibling
            following = NONE if b == NONE else heap[b].sibling
            a = self.meld(a, b)
            heap[a].sibling, pairs, a = pairs, a, following
        while pairs != NONE:
            following = heap[pairs].sibling
            a, pairs = self.meld(a, pairs), following
        return a

    cdef object expand(self):
        """From the outside in: a node keeps its entry unless that of a node around it leads into it."""
        result = np.zeros(self.tail.shape[0], np.int32), np.zeros(self.nodes.size(), np.int64)
        cdef int[::1] flow = result[0]
        cdef int64_t[::1] height = result[1]
        cdef Contracted* nodes = self.nodes.data()
        cdef int x, inner
        for x in range(<int>self.nodes.size() - 1, -1, -1):
            height[x] = nodes[x].weight + (0 if nodes[x].cycle == NONE else height[nodes[x].cycle])
            if nodes[x].entry != NONE:
                flow[nodes[x].entry // 2] += nodes[x].entry % 2
                inner = self.target(nodes[x].entry)
                while inner != x:
                    nodes[inner].entry, inner = NONE, nodes[inner].cycle
        return result[0], result[1][:self.n]
