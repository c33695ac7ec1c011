"""The laminar method's main loop: find violated sets, smallest first, and repair them."""

import numpy as np

from subflow.cut_tree import CutTree
from subflow.problem import Unsolvable

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from subflow.laminar._family cimport IN, NONE, OUT, Family, Node
from subflow.laminar._repair cimport Repair, Step
from subflow.laminar._separation cimport Separation

cdef enum:
    WHOLE = 2  # in place of a side: check the node's whole quotient
    SIZE_CLASSES = 32
    FEW_CHILDREN = 32  # up to here a whole check costs no more than a probe
    PROBE_BUDGET = 64


cdef struct Task:
    int node
    int side
    int64_t budget


@cython.final
cdef class Engine:
    cdef readonly Family family
    cdef Repair repair
    cdef Separation separation
    # Tasks by the logarithm of their set's size. Small sets are cheap to repair only while no large
    # ones surround them, so they go first.
    cdef vector[Task] agenda[SIZE_CLASSES]
    cdef vector[char] unchecked  # per node: a WHOLE task for it is on the agenda
    cdef vector[int] fresh, doomed
    cdef readonly int64_t repairs, sets_added, checks

    def __init__(self, Family family):
        self.family = family
        self.repair = Repair(family)
        self.separation = Separation(family)
        self.unchecked.resize(2 * family.n)

    def run(self, int64_t budget):
        """Solve, or return False once the watch has counted ``budget`` work. Raises Unsolvable."""
        cdef int v
        cdef Task task
        with nogil:
            for v in range(self.family.n):
                self.satisfy(v, False)
            self.suspect(self.family.root)
            while self.family.watch.work <= budget and self.next_task(&task):
                self.examine(task)
                self.add_found_sets()
        return self.family.watch.work <= budget

    cdef int schedule(self, int node, int side, int64_t budget) except -1 nogil:
        cdef int rank = 0, size = self.family.nodes[node].size
        while size > 1:
            size >>= 1
            rank += 1
        self.agenda[rank].push_back(Task(node, side, budget))
        return 0

    cdef int suspect(self, int x) except -1 nogil:
        """Have a quotient checked. With two children, each of its cuts is a member already."""
        if not self.unchecked[x] and self.family.nodes[x].children > 2:
            self.unchecked[x] = True
            self.schedule(x, WHOLE, 0)
        return 0

    cdef bint next_task(self, Task* task) noexcept nogil:
        cdef int rank
        for rank in range(SIZE_CLASSES):
            if not self.agenda[rank].empty():
                task[0] = self.agenda[rank].back()
                self.agenda[rank].pop_back()
                return True
        return False

    cdef int examine(self, Task task) except -1 nogil:
        """A task may name a node that has since been dissolved or reused; that only wastes a look."""
        cdef bint alive = task.node == self.family.root or self.family.nodes[task.node].parent != NONE
        self.separation.ends.clear()
        if task.side == WHOLE:
            self.unchecked[task.node] = False
            if alive:
                self.checks += 1
                self.separation.check(task.node)
        elif alive:
            self.separation.probe(task.node, task.side, task.budget)
        return 0

    cdef int add_found_sets(self) except -1 nogil:
        cdef int x, end, start = 0
        self.fresh.clear()
        for end in self.separation.ends:
            x = self.family.insert(&self.separation.members[start], end - start)
            start = end
            self.fresh.push_back(x)
            self.suspect(x)
            self.suspect(self.family.nodes[x].parent)
        for x in self.fresh:
            if self.family.nodes[x].parent != NONE:
                self.satisfy(x, True)
        self.sets_added += self.fresh.size()
        return 0

    cdef int satisfy(self, int x, bint follow_up) except -1 nogil:
        """Repair a node until it has its demand on both sides."""
        cdef int side
        if self.family.nodes[x].slack[OUT] + self.family.nodes[x].slack[IN] < 0:
            with gil:
                raise Unsolvable(self.thin_cut(x))
        for side in range(2):
            while self.family.nodes[x].slack[side] < 0:
                if not self.repair.run(x, side):
                    with gil:
                        raise Unsolvable(self.repair.obstacle())
                self.repairs += 1
                self.family.watch.done += 1
                if follow_up:
                    self.repair.steps.push_back(Step(x, side))
                    self.follow_up()
        return 0

    cdef int follow_up(self) except -1 nogil:
        """Dissolve the sets that the last path left slack, and suspect the quotients that it crossed."""
        cdef Step step
        cdef int x
        cdef Node* nodes = self.family.nodes.data()
        self.doomed.clear()
        for step in self.repair.steps:
            x = step.node
            if x > self.family.n and nodes[x].slack[OUT] > 0 and nodes[x].slack[IN] > 0:
                self.doomed.push_back(x)
        self.family.dissolve(self.doomed)
        for x in self.doomed:
            self.suspect(self.family.heir[x])
        for step in self.repair.steps:
            x = step.node
            if nodes[x].parent != NONE:
                self.suspect(x)
                self.suspect(nodes[x].parent)
                if nodes[nodes[x].parent].children > FEW_CHILDREN:
                    self.schedule(x, step.side, PROBE_BUDGET + self.repair.work)
        return 0

    cdef object thin_cut(self, int x):
        """The witness for a set with too few copies for its two demands: that set, once for each."""
        cdef int n = self.family.n
        weight = np.zeros(self.family.nodes.size(), np.int64)
        weight[x] = 1
        inside = next(self.family.export(weight).weighted_sets())[0]
        parent = np.append(np.full(n, n + 2), [n + 1, n + 2, -1]).astype(np.int32)
        parent[inside] = n
        return CutTree(n, parent, np.append(np.zeros(n, np.int64), [1, -1, 0]))
