# Prices: sums and differences of input edges, which remember the edges as well as the weight.
#
# The reductions only ever add and subtract edge weights. Doing the same arithmetic on the edges
# themselves turns the total of a finished tour into its edge set, with no undo code per reduction.

ctypedef int Price  # a row of the ledger. Row e + 1 is input edge e.

cdef enum:
    NOTHING = 0  # the empty sum


cdef struct Entry:
    # Modulo 2**64. Nested cut reductions can inflate a single weight, but the search compares only
    # alternatives whose difference is that of two sets of input edges, and such a difference fits.
    uint64_t weight
    Price left
    Price right


@cython.final
cdef class Ledger:
    """A stack of prices, each made from two earlier ones."""

    cdef Entry* entries
    cdef int size
    cdef int edges
    cdef vector[uint8_t] odd  # scratch for ``expand``

    def __cinit__(self, const int64_t[:] weight, int room):
        cdef int e
        self.edges = <int>weight.shape[0]
        self.size = self.edges + 1
        self.entries = <Entry*>allocate(self.size + room, sizeof(Entry))
        self.odd.resize(self.size + room)
        self.entries[NOTHING].weight = 0
        for e in range(self.edges):
            self.entries[e + 1].weight = <uint64_t>weight[e]

    def __dealloc__(self):
        free(self.entries)

    cdef inline Price enter(self, uint64_t weight, Price left, Price right) noexcept nogil:
        self.entries[self.size] = Entry(weight, left, right)
        self.size += 1
        return self.size - 1

    cdef inline Price add(self, Price a, Price b) noexcept nogil:
        return self.enter(self.weight(a) + self.weight(b), a, b)

    cdef inline Price negate(self, Price a) noexcept nogil:
        return self.enter(0 - self.weight(a), a, NOTHING)

    cdef inline uint64_t weight(self, Price a) noexcept nogil:
        return self.entries[a].weight

    cdef void expand(self, Price total, uint8_t* used) noexcept nogil:
        """Mark the input edges of a tour's total. Each counts once or not at all, so parity decides."""
        cdef int row
        cdef uint8_t* odd = self.odd.data()
        memset(odd, 0, self.size)
        odd[total] = 1
        for row in range(total, self.edges, -1):
            odd[self.entries[row].left] ^= odd[row]
            odd[self.entries[row].right] ^= odd[row]
        memcpy(used, odd + 1, self.edges)


cdef inline int64_t excess(uint64_t a, uint64_t b) noexcept nogil:
    """How much more a weighs than b."""
    return <int64_t>(a - b)


cdef void* allocate(size_t count, size_t size) except NULL:
    """Room for the worst case; pages that are never written cost nothing."""
    cdef void* block = malloc(count * size)
    if block == NULL:
        raise MemoryError()
    return block
