# Xiao and Nagamochi's algorithm. A U-component is a connected component of the unforced edges.


@cython.final
cdef class XiaoNagamochi(Rule):
    cdef Cuts whole  # of G
    cdef Cuts unforced  # of the U-components; up to date whenever ``reduce`` leaves the state open
    cdef SmallCuts small_cuts
    cdef vector[int] reducible

    def __cinit__(self, State state, Watch watch):
        self.whole, self.unforced = Cuts(state, False), Cuts(state, True)
        self.small_cuts = SmallCuts(state)
        self.reducible.resize(2 * state.n)

    # Reducing. Each step says whether it changed the state or failed.

    cdef int reduce(self, int since) except -1 nogil:
        cdef int unsearched = since  # the changes not yet searched for 3-cuts
        while True:
            self.watch.tick(8 * self.state.n)
            reduce_locally(self.state, since, False)
            since = self.state.trail_size
            if not self.state.is_open():
                return 0
            if self.check_parity() or self.process_circuits() or self.force_reducible_edges():
                continue
            if self.reduce_three_cuts(unsearched):
                since = unsearched = self.state.trail_size
                continue
            unsearched = since
            if not self.reduce_four_cut():
                return 0

    cdef bint check_parity(self) noexcept nogil:
        """An odd U-component has no tour. Once all are even, so is each circuit's count of odd blocks."""
        cdef int i
        cdef Node* node
        self.unforced.search()
        for i in range(self.unforced.reached):
            node = &self.unforced.nodes[self.unforced.preorder[i]]
            if node.entry == NONE and node.held % 2:
                self.state.tally(ODD_COMPONENTS)
                self.state.failed = True
                return True
        return False

    cdef bint process_circuits(self) noexcept nogil:
        """The circuit procedure.

        Deciding one edge of a circuit leaves the others as bridges of their U-component: eliminable
        edges. Each is forced if the side below it is odd, and deleted if not.
        """
        cdef int i, v
        cdef bint found = False
        for i in range(self.unforced.reached):
            v = self.unforced.preorder[i]
            if self.unforced.is_bridge(v) and not self.state.failed:
                found = True
                self.state.tally(ELIMINABLE_EDGES)
                if self.unforced.nodes[v].held % 2:
                    self.state.force(self.unforced.nodes[v].entry)
                else:
                    self.state.remove(self.unforced.nodes[v].entry)
        return found

    cdef bint force_reducible_edges(self) noexcept nogil:
        """G must be 2-edge-connected, and a tour uses both edges of each 2-cut."""
        cdef int i, j, slot, count = 0
        cdef Circuit circuit
        if not self.is_two_edge_connected():
            self.state.tally(BRIDGES)
            self.state.failed = True
            return True
        self.whole.find_circuits()
        for i in range(self.whole.count):
            circuit = self.whole.circuits[i]
            for j in range(circuit.count + 1):
                slot = self.whole.entry(circuit, j) if j < circuit.count else circuit.back
                if slot != NONE and not self.state.is_forced(slot):
                    self.reducible[count] = slot
                    count += 1
        for i in range(count):
            self.state.tally(REDUCIBLE_EDGES)
            self.state.force(self.reducible[i])
        return count

    cdef bint is_two_edge_connected(self) noexcept nogil:
        cdef int i
        self.whole.search()
        for i in range(1, self.whole.reached):
            if self.whole.nodes[self.whole.preorder[i]].cover == 0:  # a bridge, or a second root
                return False
        return True

    cdef int reduce_three_cuts(self, int since) except -1 nogil:
        """Reduce to exhaustion. A new set has inside it an edge that the trail shows to be new."""
        cdef int before
        cdef bint found = False
        self.small_cuts.round += 1
        while since < self.state.trail_size and self.state.is_open():
            before = self.state.trail_size
            self.watch.tick(20)
            if self.reduce_three_cut_at(&self.state.trail[since]):
                found = True
                reduce_locally(self.state, before, False)
                self.small_cuts.round += 1
            else:
                since += 1
        return found

    cdef inline bint reduce_three_cut_at(self, Saved* saved) noexcept nogil:
        cdef int slot
        if self.state.is_alive(saved.v):
            for slot in range(4 * saved.v, 4 * saved.v + 3):
                if self.state.across(slot) != saved.was.across[slot & 3]:
                    if self.small_cuts.three_cut_around(slot):
                        return True
        return False

    cdef bint reduce_four_cut(self) noexcept nogil:
        """A set that only forced edges leave is made of whole U-components."""
        cdef int i = 0, root
        while i < self.unforced.reached:
            root = self.unforced.preorder[i]
            if self.unforced.nodes[root].size <= LARGEST_SET and self.small_cuts.four_cut_around(root):
                return True
            i += self.unforced.nodes[root].size
        return False

    # Branching

    cdef int choose(self) noexcept nogil:
        """A circuit without a normal block, or else one with a smallest, hence minimal, normal block.

        The longest wins a tie. Only while F is empty can a U-component have no circuit at all.
        """
        cdef int i, normal, length, best = NONE, best_normal = 0, best_length = 0
        cdef Circuit circuit
        self.unforced.find_circuits()
        for i in range(self.unforced.count):
            circuit = self.unforced.circuits[i]
            if self.unforced.component(circuit).size == 4:  # a 4-cycle, which the ending takes
                continue
            normal, length = self.smallest_normal_block(circuit), circuit.count + (circuit.back != NONE)
            if best == NONE or normal < best_normal or (normal == best_normal and length > best_length):
                best, best_normal, best_length = self.unforced.entry(circuit, 0), normal, length
        if best == NONE and not self.state.is_held(self.unforced.preorder[0]):
            return 4 * self.unforced.preorder[0]
        return best

    cdef int smallest_normal_block(self, Circuit circuit) noexcept nogil:
        """Its size, or 0 if every block is trivial or critical."""
        cdef int i, smallest = 0
        cdef Block block
        for i in range(circuit.count + (circuit.back != NONE)):
            block = self.unforced.block(circuit, i)
            if block.size > 1 and (not smallest or block.size < smallest) and not self.is_critical(block):
                smallest = block.size
        return smallest

    cdef bint is_critical(self, Block block) noexcept nogil:
        """Whether a block is a 6-cycle or its extension, and four forced edges leave it.

        With four held vertices and two gates, six members have two edges inside. Six in all make a
        cycle. With eight, the other two are joined by three paths, and it is an extension if one path
        has three edges.
        """
        cdef int i
        cdef int members[8]
        if block.held != 4 or block.size not in (6, 8):
            return False
        self.list_members(block, members)
        for i in range(block.size):
            if self.state.is_held(members[i]):
                if contains(members, block.size, self.state.neighbour(self.state.vertices[members[i]].held)):
                    return False  # a forced chord
        if block.size == 6:
            return True
        for i in range(8):
            if self.outward_slot(block, members[i]) == NONE:
                return self.starts_path_of_three(block, members[i])
        return False

    cdef void list_members(self, Block block, int* members) noexcept nogil:
        cdef int slot, i, v, count = 1
        members[0] = owner(block.gate)
        for i in range(block.size):
            v = members[i]
            for slot in range(4 * v, 4 * v + 3):
                if slot != self.outward_slot(block, v):
                    if not contains(members, count, self.state.neighbour(slot)):
                        members[count] = self.state.neighbour(slot)
                        count += 1

    cdef bint starts_path_of_three(self, Block block, int fork) noexcept nogil:
        cdef int slot, entry, length
        for slot in range(4 * fork, 4 * fork + 3):
            entry, length = self.state.across(slot), 1
            while self.outward_slot(block, owner(entry)) != NONE:
                entry = self.state.across(third(entry, self.outward_slot(block, owner(entry))))
                length += 1
            if length == 3:
                return True
        return False

    cdef inline int outward_slot(self, Block block, int v) noexcept nogil:
        """A member's gate or forced slot, or NONE. No member of a block of several has both."""
        if v == owner(block.gate):
            return block.gate
        return block.other_gate if v == owner(block.other_gate) else self.state.vertices[v].held


cdef inline bint contains(int* items, int count, int item) noexcept nogil:
    cdef int i
    for i in range(count):
        if items[i] == item:
            return True
    return False
