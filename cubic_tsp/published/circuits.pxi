# The cuts of one and two edges, in G or in its unforced part, from one depth-first search.
#
# A back edge "covers" the tree edges on the cycle that it closes. A tree edge without cover is a
# bridge. Two tree edges form a cut when the same back edges cover both, and a tree edge forms one with
# a back edge that is its only cover. A class of edges that pairwise form cuts is a circuit.


cdef struct Node:
    int position  # in preorder; NONE until reached
    int entry  # its own slot on the tree edge to its parent; NONE at a root
    int next_slot  # the next one for the search to follow
    int root
    int size  # the vertices of its subtree
    int held  # the held ones among them
    int cover  # the back edges that cover ``entry``


cdef struct Circuit:
    # Its tree edges are the entries of lower[first : first + count], from the deepest upward.
    int first
    int count
    int back  # the upper slot of its back edge, or NONE


cdef struct Block:
    # What lies between two consecutive edges of a circuit, which end at its two gate slots.
    int size
    int held
    int gate
    int other_gate


@cython.final
cdef class Cuts:
    cdef State state
    cdef bint unforced_only
    cdef vector[Node] nodes
    cdef vector[int] preorder
    cdef int reached
    cdef vector[int] unclaimed  # union-find: the nearest ancestor whose entry is in no circuit yet
    cdef vector[int] lower
    cdef int lower_size
    cdef vector[Circuit] circuits  # those of two or more edges
    cdef int count

    def __cinit__(self, State state, bint unforced_only):
        self.state, self.unforced_only = state, unforced_only
        self.nodes.resize(state.n)
        self.preorder.resize(state.n)
        self.unclaimed.resize(state.n)
        self.lower.resize(state.n)
        self.circuits.resize(state.n)

    cdef inline bint follows(self, int slot) noexcept nogil:
        return not (self.unforced_only and self.state.is_forced(slot))

    cdef inline bint is_bridge(self, int v) noexcept nogil:
        return self.nodes[v].entry != NONE and self.nodes[v].cover == 0

    cdef void search(self) noexcept nogil:
        """Fill in ``nodes`` and ``preorder``. All degrees must be 3."""
        cdef int v
        self.reached = 0
        for v in range(self.state.n):
            self.nodes[v].position = NONE
        for v in range(self.state.n):
            if self.state.is_alive(v) and self.nodes[v].position == NONE:
                self.search_from(v)

    cdef void search_from(self, int root) noexcept nogil:
        cdef int slot, w
        cdef Node* here = self.reach(root, NONE, root)
        cdef Node* parent
        while True:
            slot = here.next_slot
            if slot & 3 != 3:
                here.next_slot += 1
                if slot == here.entry or not self.follows(slot):
                    continue
                w = self.state.neighbour(slot)
                if self.nodes[w].position == NONE:
                    here = self.reach(w, self.state.across(slot), root)
                else:
                    here.cover += 1 if self.nodes[w].position < here.position else -1
            elif here.entry == NONE:
                return
            else:
                parent = &self.nodes[self.state.neighbour(here.entry)]
                parent.size += here.size
                parent.held += here.held
                parent.cover += here.cover
                here = parent

    cdef inline Node* reach(self, int v, int entry, int root) noexcept nogil:
        self.nodes[v] = Node(self.reached, entry, 4 * v, root, 1, self.state.is_held(v), 0)
        self.preorder[self.reached] = self.unclaimed[v] = v
        self.reached += 1
        return &self.nodes[v]

    cdef void find_circuits(self) noexcept nogil:
        """After ``search``: each tree edge is claimed by the back edge over it whose top is deepest."""
        cdef int i, top, slot, far
        self.count = self.lower_size = 0
        for i in range(self.reached - 1, -1, -1):
            top = self.preorder[i]
            for slot in range(4 * top, 4 * top + 3):
                far = self.state.across(slot)
                if self.follows(slot) and self.nodes[owner(far)].position > i:
                    if self.nodes[owner(far)].entry != far:
                        self.claim(slot)

    cdef void claim(self, int back) noexcept nogil:
        """The covers of the edges that one back edge claims grow upward, so equal counts mean equal sets."""
        cdef int cover, v = find(self.unclaimed.data(), self.state.neighbour(back))
        cdef Circuit circuit
        while v != owner(back):
            cover = self.nodes[v].cover
            circuit = Circuit(self.lower_size, 0, back if cover == 1 else NONE)
            while v != owner(back) and self.nodes[v].cover == cover:
                self.lower[circuit.first + circuit.count] = v
                circuit.count += 1
                self.unclaimed[v] = self.state.neighbour(self.nodes[v].entry)
                v = find(self.unclaimed.data(), v)
            if circuit.count > 1 or circuit.back != NONE:
                self.circuits[self.count] = circuit
                self.count += 1
                self.lower_size += circuit.count

    # Reading a circuit

    cdef inline int entry(self, Circuit circuit, int i) noexcept nogil:
        """The lower slot of its i-th tree edge."""
        return self.nodes[self.lower[circuit.first + i]].entry

    cdef inline Node* component(self, Circuit circuit) noexcept nogil:
        return &self.nodes[self.nodes[self.lower[circuit.first]].root]

    cdef Block block(self, Circuit circuit, int i) noexcept nogil:
        """Block i lies between tree edges i - 1 and i. Block 0 is below them all.

        What is above them all is block ``count`` if the circuit has a back edge, and else part of block 0.
        """
        cdef int* lower = &self.lower[circuit.first]
        cdef Node* above = &self.nodes[lower[i]] if i < circuit.count else self.component(circuit)
        cdef Node* below = &self.nodes[lower[(i or circuit.count) - 1]]
        cdef int gate = above.entry if i < circuit.count else circuit.back
        cdef Block block = Block(above.size, above.held, gate, self.state.across(below.entry))
        if i == 0 and circuit.back != NONE:
            block.other_gate = self.state.across(circuit.back)
            return block
        block.size -= below.size
        block.held -= below.held
        if i == 0:
            block.size += self.component(circuit).size
            block.held += self.component(circuit).held
        return block
