"""The compiled parts of the dynamic program: narrowing a decomposition, and joining tables."""

cimport cython
from libc.math cimport log, pow
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memmove, memset
from libcpp.algorithm cimport lower_bound, sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from subflow._kernels._watch cimport Watch
from subflow._kernels.common cimport as_indices, random_bits

include "annealing.pxi"
include "tables.pxi"
include "pruning.pxi"
