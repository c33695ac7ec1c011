cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from subflow.laminar._family cimport Family
from subflow.laminar._length cimport Frontier, Length


cdef struct Label:
    Length distance
    int seen  # Repair.stamp once reached, one more once settled
    int via  # the slot at the previous node, or ~previous for a tree arc


cdef struct Step:  # a tree arc of the last path: one unit of this node's slack on this side was spent
    int node
    int side


@cython.final
cdef class Repair:
    cdef Family family
    cdef int stamp
    # One of each for the search along the arcs (OUT) and the one against them (IN).
    cdef vector[Label] labels[2]
    cdef Frontier frontier[2]
    cdef vector[int] settled[2]
    cdef int origin[2]
    cdef Length best  # of the shortest path seen so far, through the node `meeting`
    cdef int meeting
    cdef int stuck  # after a failure: the search that ran out of nodes
    cdef vector[Step] steps
    cdef int64_t work  # of the last search

    cdef int run(self, int x, int side) except -1 nogil
    cdef int search(self) except -1 nogil
    cdef int nearest(self, int way) except -2 nogil
    cdef int expand(self, int x, int way) except -1 nogil
    cdef int reach(self, int x, int way, Length distance, int via) except -1 nogil
    cdef void update_potentials(self) noexcept nogil
    cdef int augment(self, int way) except -1 nogil
    cdef object obstacle(self)
