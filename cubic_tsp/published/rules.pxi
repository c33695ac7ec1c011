# The methods that branch on one edge: Eppstein's, its two refinements, and the listing of all tours.

cdef enum Kind:
    # Liśkiewicz and Schuster's classes of branch. A and B are the worst: each child gains three edges.
    A_BRANCH
    B_BRANCH
    D_BRANCH


cdef class Rule:
    """What a method does at a node of the search tree."""

    cdef State state
    cdef Watch watch
    cdef Kind kind  # of the last choice; only the 6-cycle methods tell them apart

    def __cinit__(self, State state, Watch watch):
        self.state, self.watch, self.kind = state, watch, D_BRANCH

    cdef int reduce(self, int since) except -1 nogil:
        """Simplify the state, which has changed by the trail from ``since`` on."""
        reduce_locally(self.state, since, True)
        return 0

    cdef int choose(self) noexcept nogil:
        """The slot of the edge to branch on, or NONE if only isolated 4-cycles are left."""
        return NONE


cdef class Eppstein(Rule):
    cdef vector[int] held  # the held vertices outside isolated 4-cycles
    cdef int count

    def __cinit__(self, State state, Watch watch):
        self.held.resize(state.n)

    cdef int choose(self) noexcept nogil:
        cdef Square squares[6]
        cdef int v, i, corner, corners = 0, any_free = NONE, isolated = 0
        self.kind, self.count = D_BRANCH, 0
        for v in range(self.state.n):
            if not self.state.is_held(v):
                if self.state.is_alive(v):
                    any_free = v
                continue
            corners = 0
            for i in range(find_squares(self.state, v, squares)):
                corners = held_corners(self.state, &squares[i])
                if corners == 2:  # step 3a. After step 1j the two are neighbours, so corner 2 is free.
                    return squares[i].outside[2]
            if corners == 4:
                isolated += 1
            else:
                self.held[self.count] = v
                self.count += 1
        if self.count:
            return self.choose_beside_forced()
        if any_free != NONE and isolated:  # no edge leads from the 4-cycles to the rest
            self.state.failed = True
        return NONE if isolated else 4 * any_free  # step 3c

    cdef int choose_beside_forced(self) noexcept nogil:
        """Step 3b."""
        return self.state.first_unforced(self.held[0])


cdef class SixCycleRule(Eppstein):
    """Eppstein's rule, but breaking up live 6-cycles before all their attached edges are forced."""

    cdef int choose_beside_forced(self) noexcept nogil:
        cdef int i, y, attached, rank, best = NONE, best_rank = 0, most = 0
        for i in range(self.count):
            y = self.held[i]
            attached = most_attached(self.state, y)
            rank = 2 * attached + self.prefers(y, attached != 0)
            if best == NONE or rank > best_rank:
                best, best_rank, most = y, rank, attached
        self.kind = B_BRANCH if most == 6 else A_BRANCH if is_in_the_open(self.state, best) else D_BRANCH
        cdef int slot = towards_held(self.state, best)
        return slot if slot != NONE else self.state.first_unforced(best)

    cdef bint prefers(self, int y, bint on_six_cycle) noexcept nogil:
        """Break a tie between held vertices whose best live 6-cycles have equally many attached edges."""
        return False


@cython.final
cdef class IwamaNakashima(SixCycleRule):
    cdef bint prefers(self, int y, bint on_six_cycle) noexcept nogil:
        """Rule (b1) takes any held vertex of the cycle. Without a cycle, (b2) wants a held neighbour."""
        return not on_six_cycle and towards_held(self.state, y) != NONE


@cython.final
cdef class LiskiewiczSchuster(SixCycleRule):
    cdef bint prefers(self, int y, bint on_six_cycle) noexcept nogil:
        """Rule 3(a') wants a held neighbour on the cycle. Without a cycle, step 3b takes any."""
        return on_six_cycle and towards_held(self.state, y) != NONE


cdef struct Arm:
    int tip  # the slot by which a path of three unforced edges enters its last vertex
    int held  # how many of its two inner vertices are held


cdef int most_attached(State state, int y) noexcept nogil:
    """The most held vertices on a live (wholly unforced) 6-cycle through held y; 0 if there is none.

    The graph has no triangle, so two arms that end at one vertex by different edges make a 6-cycle.
    """
    cdef Arm left[4]
    cdef Arm right[4]
    cdef int i, j, most = 0, slot = state.first_unforced(y)
    cdef int lefts = find_arms(state, slot, left)
    cdef int rights = find_arms(state, third(slot, state.vertices[y].held), right)
    for i in range(lefts):
        for j in range(rights):
            if owner(left[i].tip) == owner(right[j].tip) and left[i].tip != right[j].tip:
                most = max(most, 1 + left[i].held + right[j].held + state.is_held(owner(left[i].tip)))
    return most


cdef inline int find_arms(State state, int first, Arm* found) noexcept nogil:
    cdef int second, last, near = state.across(first), far, count = 0
    for second in range(near & ~3, (near & ~3) + 3):
        if second != near and not state.is_forced(second):
            far = state.across(second)
            for last in range(far & ~3, (far & ~3) + 3):
                if last != far and not state.is_forced(last):
                    found[count].tip = state.across(last)
                    found[count].held = state.is_held(owner(near)) + state.is_held(owner(far))
                    count += 1
    return count


cdef inline int towards_held(State state, int y) noexcept nogil:
    """An unforced slot of y that leads to a held vertex, or NONE."""
    cdef int slot
    for slot in range(4 * y, 4 * y + 3):
        if not state.is_forced(slot) and state.is_held(state.neighbour(slot)):
            return slot
    return NONE


cdef bint is_in_the_open(State state, int y) noexcept nogil:
    """Whether all is free within two unforced edges of held y, so that nothing passes a branch on."""
    cdef int slot, near, onward
    for slot in range(4 * y, 4 * y + 3):
        if not state.is_forced(slot):
            near = state.across(slot)
            for onward in range(near & ~3, (near & ~3) + 3):
                if onward != near and state.is_held(state.neighbour(onward)):
                    return False
    return True


@cython.final
cdef class Listing(Rule):
    """Reach every tour once. Contracting a triangle or ending on 4-cycles would merge tours."""

    cdef int reduce(self, int since) except -1 nogil:
        self.state.force_degree_two()
        return 0

    cdef int choose(self) noexcept nogil:
        """Branch where the most will follow: beside the most held vertices."""
        cdef int v, rank, best = NONE, best_rank = -1
        for v in range(self.state.n):
            if self.state.is_held(v):
                rank = self.crowding(v)
                if rank > best_rank:
                    best, best_rank = v, rank
        if best == NONE:
            best = 0  # F is empty, so no vertex has gone
        return self.state.first_unforced(best)

    cdef inline int crowding(self, int y) noexcept nogil:
        cdef int slot, rank = 0, w
        for slot in range(4 * y, 4 * y + 3):
            if not self.state.is_forced(slot):
                w = self.state.neighbour(slot)
                rank += 2 * self.state.is_held(w)
                rank += self.state.is_held(self.state.neighbour(4 * w)) + self.state.is_held(self.state.neighbour(4 * w + 1)) + self.state.is_held(self.state.neighbour(4 * w + 2))
        return rank
