"""The kernel of the basin method. Each included file holds one part, and uses only those before it."""

import numpy as np

cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport INT64_MAX, int64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from subflow._kernels._watch cimport Watch
from subflow._kernels.common cimport as_indices, find

cdef enum:
    NONE = -1

include "lists.pxi"
include "arborescence.pxi"
include "bridges.pxi"
include "exchanges.pxi"
include "search.pxi"


def merge_downward(int[::1] leader, const int[::1] upper, const int[::1] lower, Watch watch):
    """Join the ends of each edge in a union-find forest, in which the lower end is a root and stays one.

    Returns the root that each edge hung below its lower end, or -1. Every leader is then a root.
    """
    result = np.full(upper.shape[0], NONE, np.int32)
    cdef int[::1] joined = result
    cdef int i, root
    for i in range(upper.shape[0]):
        root = find(&leader[0], upper[i])
        if root != lower[i]:
            leader[root], joined[i] = lower[i], root
    for i in range(leader.shape[0]):
        leader[i] = find(&leader[0], i)
    watch.tick(leader.shape[0] + upper.shape[0])
    return result
