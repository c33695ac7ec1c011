cimport cython
from libc.stdint cimport int8_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector


cdef enum:
    OPEN = 0
    IN = 1
    OUT = 2


cdef struct Step:
    int edge
    int one  # for an edge put in, the ends of the path that it made
    int other


@cython.final
cdef class Paths:
    cdef int n, m
    cdef int taken  # edges in the tour; n of them are a whole tour
    cdef vector[int] origin  # of each dart; edge e has the darts 2e and 2e + 1
    cdef vector[int] darts  # those that leave v are at 3v, 3v + 1 and 3v + 2
    cdef vector[int8_t] status  # of each edge
    cdef vector[int8_t] degree  # edges in the tour at each vertex
    cdef vector[int] far  # for the end of a path, its other end; a vertex on no path is its own
    cdef vector[Step] trail  # every decided edge, in order
    cdef vector[pair[int, int]] pending

    cdef bint decide(self, int e, int status) noexcept nogil
    cdef bint take(self, int e) noexcept nogil
    cdef void undo(self, size_t mark) noexcept nogil
    cdef bint force(self, const unsigned char[::1] forced) noexcept
