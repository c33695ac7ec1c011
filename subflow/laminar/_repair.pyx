"""Raise one violated set's count by one, along a shortest path of the search graph.

The search graph has the family's nodes. Its arcs are the reversible copies, at the cost of reversing
them; parent→X while out(X) has slack; and X→parent while in(X) has. Every arc u→v keeps a reduced
length, length + potential(u) - potential(v), of zero or more.
"""

import numpy as np

cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport INT64_MAX, int64_t

from subflow.laminar._family cimport IN, NONE, OUT, Family, Node, Slot
from subflow.laminar._length cimport Length, make_length


@cython.final
cdef class Repair:
    def __init__(self, Family family):
        self.family = family
        for way in range(2):
            self.labels[way].reserve(2 * family.n)

    cdef int run(self, int x, int side) except -1 nogil:
        """Return whether there was a path. If there is none the problem is infeasible."""
        cdef Node* node = &self.family.nodes[x]
        self.origin[side], self.origin[1 - side] = node.parent, x
        if not self.search():
            return False
        self.update_potentials()
        self.steps.clear()
        self.augment(OUT)
        self.augment(IN)
        node.slack[side] += 1
        node.slack[1 - side] -= 1
        return True

    cdef int search(self) except -1 nogil:
        """Dijkstra from both ends, always advancing the end that will then have done less work.

        That rule puts off a node with many children, often for good.
        """
        cdef int way, x
        cdef int top[2]
        cdef int64_t work[2]
        cdef int64_t ahead[2]
        if self.stamp > INT_MAX - 4:
            self.stamp = 0
            self.labels[OUT].clear()
            self.labels[IN].clear()
        self.stamp += 2
        self.best, self.meeting = make_length(INT64_MAX, 0), NONE
        for way in range(2):
            self.labels[way].resize(self.family.nodes.size())
            self.frontier[way].clear()
            self.settled[way].clear()
            work[way] = 0
        for way in range(2):
            self.reach(self.origin[way], way, make_length(0, 0), 0)
            top[way] = self.nearest(way)
            ahead[way] = self.family.nodes[top[way]].children
        while self.frontier[OUT].radius + self.frontier[IN].radius < self.best:
            way = ahead[IN] < ahead[OUT]
            work[way] += self.expand(top[way], way)
            x = top[way] = self.nearest(way)
            if x == NONE:
                self.stuck = way
                self.frontier[way].radius = self.best
                break
            ahead[way] = work[way] + self.family.nodes[x].children
        self.work = work[OUT] + work[IN]
        return self.meeting != NONE

    cdef int nearest(self, int way) except -2 nogil:
        cdef int x = self.frontier[way].top()
        while x != NONE and self.labels[way][x].seen != self.stamp:
            self.frontier[way].pop()
            x = self.frontier[way].top()
        return x

    cdef int expand(self, int x, int way) except -1 nogil:
        """Settle a node, relax its arcs and return the work done."""
        cdef Node* nodes = self.family.nodes.data()
        cdef Node* node = nodes + x
        cdef Slot* slot
        cdef int i, y = node.first_child, sign = 1 - 2 * way, work = 1 + node.children
        cdef Length base = self.labels[way][x].distance + node.potential * sign
        self.labels[way][x].seen += 1
        self.settled[way].push_back(x)
        if node.parent != NONE and node.slack[1 - way] > 0:
            self.reach(node.parent, way, base - nodes[node.parent].potential * sign, ~x)
        while y != NONE:
            if nodes[y].slack[way] > 0:
                self.reach(y, way, base - nodes[y].potential * sign, ~x)
            y = nodes[y].next_sibling
        if x < self.family.n:
            work += self.family.start[x + 1] - self.family.start[x]
            for i in range(self.family.start[x], self.family.start[x + 1]):
                slot = &self.family.slots[i]
                if slot.spare[way] and self.labels[way][slot.far].seen <= self.stamp:
                    self.reach(slot.far, way, base + (slot.length - nodes[slot.far].potential) * sign, i)
        self.family.watch.tick(work)
        return work

    cdef inline int reach(self, int x, int way, Length distance, int via) except -1 nogil:
        cdef Label* label = &self.labels[way][x]
        cdef Label* opposite = &self.labels[1 - way][x]
        if label.seen >= self.stamp and not distance < label.distance:
            return 0
        label.distance, label.seen, label.via = distance, self.stamp, via
        self.frontier[way].push(distance, x)
        if opposite.seen >= self.stamp and distance + opposite.distance < self.best:
            self.best, self.meeting = distance + opposite.distance, x
        return 0

    cdef void update_potentials(self) noexcept nogil:
        """Share the path's length between the two searches, within the radius that each has settled."""
        cdef int way, x
        cdef Length share = self.frontier[OUT].radius, gap
        if self.best < share:
            share = self.best
        for way in range(2):
            for x in self.settled[way]:
                gap = share - self.labels[way][x].distance
                if make_length(0, 0) < gap:
                    self.family.nodes[x].potential = self.family.nodes[x].potential + gap * (2 * way - 1)
            share = self.best - share

    cdef int augment(self, int way) except -1 nogil:
        """Send one unit along the half of the path that one search found."""
        cdef int via, previous, x = self.meeting
        cdef Step step
        cdef Node* nodes = self.family.nodes.data()
        while x != self.origin[way]:
            via = self.labels[way][x].via
            if via >= 0:
                self.family.reverse(self.family.slots[via].twin if way == IN else via, 1)
                x = self.family.slots[self.family.slots[via].twin].far
                continue
            previous = ~via
            step = Step(x, way) if nodes[x].parent == previous else Step(previous, 1 - way)
            nodes[step.node].slack[step.side] -= 1
            nodes[step.node].slack[1 - step.side] += 1
            self.steps.push_back(step)
            x = previous
        return 0

    cdef object obstacle(self):
        """After a failed search: the sets whose tree arcs lead out of what it reached, none with slack."""
        cdef int64_t[::1] weight = np.zeros(self.family.nodes.size(), np.int64)
        cdef Label* labels = self.labels[self.stuck].data()
        cdef int x, parent
        for x in range(weight.shape[0]):
            parent = self.family.nodes[x].parent
            if parent != NONE:
                weight[x] = <int>(labels[parent].seen >= self.stamp) - <int>(labels[x].seen >= self.stamp)
                weight[x] *= 1 - 2 * self.stuck
        return self.family.export(weight)
