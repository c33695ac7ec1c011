# The tables of the dynamic program: all the ways in which a tour can pass through a set of vertices.
#
# Such a way is a set of paths that cover the vertices. All that matters outside is its pairing: for each
# edge of the set's boundary, the edge at the other end of its path, or itself if no path uses it.

cdef enum:
    MAX_BOUNDARY = 127  # edges of a boundary, so that a byte numbers those of two tables
    MAX_SHARED = 64  # edges between two tables, so that they fit the bits of a mask
    UNSET = 255


cdef struct Term:
    int inequality
    int missing  # how many of its literals are on edges that the set does not own


@cython.final
cdef class Table:
    cdef readonly list boundary
    cdef int width
    cdef vector[uint8_t] pairings  # `width` bytes for each row
    cdef vector[int64_t] cost  # of the cheapest way with each pairing

    # Only under prices; see pruning.pxi.
    cdef vector[int64_t] excess  # of each row
    cdef vector[Term] terms  # the inequalities that the set owns a part of, in order
    cdef vector[uint8_t] counts  # for each row: each term's true literals, and then a zero

    def __len__(self):
        return self.cost.size()

    @property
    def nbytes(self):
        return (
            8 * (self.cost.capacity() + self.excess.capacity())
            + self.pairings.capacity() + self.counts.capacity()
        )

    cdef uint64_t used(self, size_t row, const int *bit) noexcept nogil:
        """The edges that a row uses, each as its ``bit``; -1 leaves an edge out."""
        cdef uint64_t mask = 0
        cdef int i
        for i in range(self.width):
            if bit[i] >= 0:
                mask |= <uint64_t>(self.pairings[row * self.width + i] != i) << bit[i]
        return mask


def leaf(list edges, list ways):
    """The table of one vertex. Each way is (i, j, cost), for the edges at those two places."""
    cdef Table table = Table()
    cdef int i, j, k
    table.boundary, table.width = edges, len(edges)
    for i, j, cost in ways:
        table.cost.push_back(cost)
        for k in range(table.width):
            table.pairings.push_back(j if k == i else i if k == j else k)
    return table


def can_join(Table left, Table right):
    cdef int shared = len(set(left.boundary).intersection(right.boundary))
    return shared <= MAX_SHARED and left.width + right.width - 2 * shared <= MAX_BOUNDARY


cdef class Join:
    """Combines the tables of two disjoint sets. Places are numbered through both: left, then right."""

    cdef Table left, right
    cdef readonly Table table
    cdef bint counting
    cdef Watch watch
    cdef int beyond[2 * MAX_BOUNDARY]  # a shared edge's other place; else ~(its place in `table`)
    cdef int bit[2 * MAX_BOUNDARY]  # numbers the shared edges; -1 for the others
    cdef int source[MAX_BOUNDARY]  # the place of each edge of the new boundary
    cdef vector[pair[uint64_t, int]] by_use  # the right rows, sorted by the shared edges they use
    cdef size_t next_row  # on the left
    cdef vector[int] slots  # a hash table of the new rows
    cdef vector[int] from_left, from_right, into

    def __init__(self, Table left, Table right, bint counting, Watch watch):
        cdef int place, other, shared = 0
        self.left, self.right, self.counting, self.watch = left, right, counting, watch
        self.table = Table()
        self.table.boundary = []
        if not can_join(left, right):
            raise ValueError("these tables are too wide to join")
        edges = left.boundary + right.boundary
        shared_edges = set(left.boundary).intersection(right.boundary)
        for place, edge in enumerate(edges):
            if edge in shared_edges and place >= left.width:
                other = edges.index(edge)
                self.beyond[place], self.beyond[other] = other, place
                self.bit[place] = self.bit[other] = shared
                shared += 1
            elif edge not in shared_edges:
                self.beyond[place], self.bit[place] = ~self.table.width, -1
                self.source[self.table.width] = place
                self.table.boundary.append(edge)
                self.table.width += 1
        self.slots.assign(16, -1)
        with nogil:
            self.sort_right()

    cdef void sort_right(self) noexcept nogil:
        cdef size_t row
        for row in range(self.right.cost.size()):
            self.by_use.push_back(pair[uint64_t, int](self.right.used(row, self.bit + self.left.width), row))
        sort(self.by_use.begin(), self.by_use.end())

    @property
    def nbytes(self):
        cdef size_t words = self.slots.size() + 2 * self.from_left.capacity() + self.into.capacity()
        return self.table.nbytes + 4 * words + 16 * self.by_use.capacity()

    def advance(self, int64_t work):
        """Fill ``table`` for about this much work. Returns whether it is complete."""
        cdef int64_t stop = self.watch.work + work
        with nogil:
            while self.next_row < self.left.cost.size() and self.watch.work < stop:
                self.extend(self.next_row)
                self.next_row += 1
        return self.next_row == self.left.cost.size()

    def sources(self):
        """Three arrays: rows of the left and the right table, and when counting, the new rows they make.

        If not counting, the first two hold the cheapest pair for each new row.
        """
        return as_indices(self.from_left), as_indices(self.from_right), as_indices(self.into)

    cdef int extend(self, size_t row) except -1 nogil:
        """Combine a left row with every right row that uses the same shared edges."""
        cdef uint64_t used = self.left.used(row, self.bit)
        cdef size_t k = self.first_using(used)
        while k < self.by_use.size() and self.by_use[k].first == used:
            self.combine(row, self.by_use[k].second, used)
            self.watch.tick(5)
            k += 1
        return self.watch.tick(2)

    @cython.final
    cdef size_t first_using(self, uint64_t used) noexcept nogil:
        cdef pair[uint64_t, int] wanted = pair[uint64_t, int](used, 0)
        return lower_bound(self.by_use.begin(), self.by_use.end(), wanted) - self.by_use.begin()

    @cython.final
    cdef int combine(self, size_t left, size_t right, uint64_t crossings) noexcept nogil:
        """Follow the paths of two rows through the shared edges; any edge left over lies on a cycle.

        Returns the new row that these two now make, or -1.
        """
        cdef uint8_t pairing[MAX_BOUNDARY]
        cdef uint8_t partner[2 * MAX_BOUNDARY]
        cdef int i, place, start = 0, offset = self.left.width, width = self.right.width
        memset(pairing, UNSET, self.table.width)
        memcpy(partner, self.left.pairings.data() + left * offset, offset)
        for i in range(width):
            partner[offset + i] = offset + self.right.pairings[right * width + i]
        for i in range(self.table.width):
            if pairing[i] == UNSET:
                place = partner[self.source[i]]
                while self.beyond[place] >= 0:
                    crossings ^= <uint64_t>1 << self.bit[place]
                    place = partner[self.beyond[place]]
                place = ~self.beyond[place]
                pairing[i], pairing[place] = place, i
        if self.table.width == 0:  # the whole graph, where one cycle must close
            while partner[start] == start:
                start += 1
            place = start
            while crossings >> self.bit[place] & 1:
                crossings ^= <uint64_t>1 << self.bit[place]
                place = partner[self.beyond[place]]
        return -1 if crossings else self.enter(pairing, left, right)

    @cython.final
    cdef int *slot(self, const uint8_t *pairing) noexcept nogil:
        cdef size_t width = self.table.width, mask = self.slots.size() - 1, i
        cdef uint64_t code = 0
        for i in range(width):
            code = code * 33 + pairing[i]  # Bernstein's string hash
        i = (code * 0x9E3779B97F4A7C15ULL >> 32) & mask  # spread by Fibonacci hashing
        while self.slots[i] >= 0 and width:
            if not memcmp(&self.table.pairings[self.slots[i] * width], pairing, width):
                break
            i = (i + 1) & mask
        return &self.slots[i]

    @cython.final
    cdef void rehash(self, size_t slots) noexcept nogil:
        cdef size_t row
        self.slots.assign(slots, -1)
        for row in range(self.table.cost.size()):
            self.slot(&self.table.pairings[row * self.table.width])[0] = row

    @cython.final
    cdef int enter(self, const uint8_t *pairing, int left, int right) noexcept nogil:
        cdef int64_t cost = self.left.cost[left] + self.right.cost[right]
        cdef int *slot = self.slot(pairing)
        cdef int row = slot[0]
        if row < 0 or self.counting:
            self.from_left.push_back(left)
            self.from_right.push_back(right)
        elif cost < self.table.cost[row]:
            self.table.cost[row], self.from_left[row], self.from_right[row] = cost, left, right
        else:
            return -1
        if row < 0:
            row = slot[0] = self.table.cost.size()
            self.table.cost.push_back(cost)
            self.table.pairings.insert(self.table.pairings.end(), pairing, pairing + self.table.width)
            if 2 * self.table.cost.size() > self.slots.size():  # over half full, so probes grow long
                self.rehash(4 * self.slots.size())
        if self.counting:
            self.into.push_back(row)
        return row
