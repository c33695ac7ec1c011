# Eppstein's local reductions. Each looks at one vertex of a graph whose degrees are all 3, and says
# whether it changed anything. Those that follow from degrees alone are in state.pxi.


cdef struct Square:
    int outside[4]  # a cycle of four unforced edges: each corner's third slot, in order round the cycle


cdef bint finish_last_pair(State state, int v) noexcept nogil:
    """With two vertices left, the tour takes their cheapest edges."""
    if state.alive != 2:
        return False
    cdef int slot, best = state.first_unforced(v)
    for slot in range(best + 1, 4 * v + 3):
        if state.is_unforced(slot) and excess(state.weight(slot), state.weight(best)) < 0:
            best = slot
    state.force(best)
    return True


cdef bint drop_parallel_edge(State state, int v) noexcept nogil:
    """Step 1e for two unforced edges: delete the dearer."""
    cdef int a, b
    for a in range(4 * v, 4 * v + 2):
        for b in range(a + 1, 4 * v + 3):
            if state.neighbour(a) == state.neighbour(b):
                state.tally(PARALLEL_EDGES)
                state.remove(a if excess(state.weight(a), state.weight(b)) > 0 else b)
                return True
    return False


cdef bint reduce_triangle(State state, int v) noexcept nogil:
    """Step 1i, at a vertex without parallel edges."""
    cdef int a, b
    cdef int corners[3]
    for a in range(4 * v, 4 * v + 2):
        for b in range(a + 1, 4 * v + 3):
            corners[0], corners[1], corners[2] = v, state.neighbour(a), state.neighbour(b)
            if state.slot_towards(corners[1], corners[2]) != NONE:
                if not (drop_parallel_edge(state, corners[1]) or drop_parallel_edge(state, corners[2])):
                    contract_triangle(state, corners)
                return True
    return False


cdef void contract_triangle(State state, int* corners) noexcept nogil:
    """A tour uses the edge that leaves a corner exactly when it uses the opposite side."""
    cdef int i, v, following, preceding, opposite
    cdef int exits[3]
    cdef Price toll[3]
    cdef bint needed[3]
    for i in range(3):
        v, following, preceding = corners[i], corners[(i + 1) % 3], corners[(i + 2) % 3]
        exits[i] = third(state.slot_towards(v, following), state.slot_towards(v, preceding))
        opposite = state.slot_towards(following, preceding)
        toll[i], needed[i] = state.price(opposite), state.is_forced(opposite)
    state.tally(TRIANGLES)
    state.collapse(corners, 3, exits, toll, needed)


cdef bint isolate_square(State state, int v) noexcept nogil:
    """Step 1j: if opposite corners of a 4-cycle are held, force the edges that leave the other two."""
    cdef Square squares[12]
    cdef int i, corner
    cdef int* outside
    for i in range(find_squares(state, v, squares)):
        outside = squares[i].outside
        for corner in range(2):
            if (
                state.is_forced(outside[corner])
                and state.is_forced(outside[corner + 2])
                and held_corners(state, &squares[i]) < 4
            ):
                state.tally(SQUARES)
                state.force(outside[1 - corner])
                state.force(outside[3 - corner])
                return True
    return False


cdef inline int find_squares(State state, int v, Square* found) noexcept nogil:
    """List the cycles of four unforced edges through v, at most twelve, with v as corner 0."""
    cdef int slot, count = 0
    if state.is_held(v):
        return squares_beside(state, state.vertices[v].held, found)
    for slot in range(4 * v, 4 * v + 3):
        count += squares_beside(state, slot, found + count)
    return count


cdef inline int squares_beside(State state, int outside, Square* found) noexcept nogil:
    """Those that use the two slots other than ``outside``."""
    cdef int i, j, a, b, count = 0
    cdef int left = state.across(turn(outside, 0)), right = state.across(turn(outside, 1))
    for i in range(2):
        for j in range(2):
            a, b = turn(left, i), turn(right, j)
            if state.neighbour(a) == state.neighbour(b) and not (state.is_forced(a) or state.is_forced(b)):
                found[count].outside[0] = outside
                found[count].outside[1] = third(left, a)
                found[count].outside[2] = third(state.across(a), state.across(b))
                found[count].outside[3] = third(right, b)
                count += 1
    return count


cdef inline int held_corners(State state, Square* square) noexcept nogil:
    cdef int corner, count = 0
    for corner in range(4):
        count += state.is_forced(square.outside[corner])
    return count


cdef void reduce_locally(State state, int since, bint with_squares) noexcept nogil:
    """Step 1, to exhaustion. Only a vertex on the trail from ``since`` on can be in a new pattern."""
    cdef int v
    state.force_degree_two()
    while since < state.trail_size and state.is_open():
        v = state.trail[since].v
        if state.is_alive(v) and (
            finish_last_pair(state, v)
            or drop_parallel_edge(state, v)
            or reduce_triangle(state, v)
            or (with_squares and isolate_square(state, v))
        ):
            state.force_degree_two()
        else:
            since += 1
