# Adjacency lists that are rebuilt in every round, in the same memory.


@cython.final
cdef class Lists:
    cdef vector[int] start, items  # after ``close``: key x has the items start[x]..start[x + 1] - 1
    cdef vector[pair[int, int]] added

    cdef inline int add(self, int key, int item) except -1 nogil:
        self.added.push_back(pair[int, int](key, item))
        return 0

    cdef int close(self, int keys) except -1 nogil:
        """Replace the lists by what has been added since."""
        cdef pair[int, int] entry
        cdef int x
        if self.added.size() > INT_MAX:
            with gil:
                raise MemoryError("the exchange graph has over 2³¹ arcs; use method='laminar'")
        self.start.assign(keys + 2, 0)
        self.items.resize(self.added.size())
        for entry in self.added:
            self.start[entry.first + 2] += 1
        for x in range(keys):
            self.start[x + 2] += self.start[x + 1]
        for entry in self.added:  # start[x + 1] is x's cursor, and so ends as the start of x + 1
            self.items[self.start[entry.first + 1]] = entry.second
            self.start[entry.first + 1] += 1
        self.added.clear()
        return 0
