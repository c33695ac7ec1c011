# Depth-first branch and bound over the relaxation, for the tours that cost less than a ceiling.

cdef double STEP_SIZE = 2  # of Polyak's rule: the largest multiple of the gap that converges
cdef double STEP_DECAY = 0.9  # after a step that does not raise the bound; gentle, as a node takes few steps
cdef size_t LONGEST_NODE_CUT = 20  # longer cuts cost a node more repairs than their penalties repay
cdef double PRIOR = 0.5  # observations of the average edge in each pseudocost, so that new edges have one
cdef double DEAD_CHILD = 2  # it would have risen past the ceiling; count this many times the rise seen
cdef double MAX_MERGING = 2.0 ** 59  # above any tour's cost, and in range
cdef double INTEGRAL = 0.02  # an edge whose absence is this near 0 or 1 is not worth a branch


cdef struct Frame:
    int edge
    int status  # of the edge, in the child being searched
    bint last  # whether no other child follows
    int level  # the frames above it that are not ``last``
    size_t mark  # the length of the trail at this node
    int64_t bound
    double absence  # of the edge at this node


cdef object take_mask(vector[uint8_t] &values):
    mask = None if values.empty() else np.frombuffer(values.data()[:values.size()], bool)
    values.clear()
    return mask


@cython.final
cdef class NodeSearch:
    """A stack is a list of (edge, status, last) frames. It stands for the node that its decisions
    lead to, together with the other child of every frame that is not ``last``.
    """

    cdef Paths paths
    cdef Relaxation relaxation
    cdef Watch watch
    cdef int n, m
    cdef const int64_t[::1] weight
    cdef int64_t unit  # every tour's cost is a multiple of this
    cdef int64_t ceiling  # a node whose bound reaches this is dropped
    cdef int steps  # subgradient steps at each node
    cdef double merge_price  # see ``load``
    cdef readonly int64_t branches
    cdef readonly int64_t floor  # the best bound at the root; the first ceiling if no 2-factor exists
    cdef vector[uint8_t] found  # the last tour below the ceiling, until it is collected
    cdef vector[uint8_t] nearest  # likewise the 2-factor with the fewest cycles
    cdef size_t fewest

    cdef Snapshot root
    cdef size_t root_mark
    cdef vector[Frame] frames
    cdef vector[Frame] replay  # the frames of a loaded stack that are still to be replayed, last first
    cdef bint alive  # whether the node on top of the stack is still to be searched
    cdef vector[Snapshot] saved  # a ring: a frame has the slot level % size
    cdef vector[int] owner  # the level that wrote each slot last
    cdef int traced  # the level whose saved 2-factor is the one last traced, or NONE
    cdef bint unchanged  # whether the current node has its parent's 2-factor, still in the parent's slot

    cdef vector[double] absence  # the share of this node's 2-factors that left each edge out
    # At 2e + status - 1: how much the bound has risen in all after that decision, and how much
    # absence the decision has moved. The last column sums the others.
    cdef double[:, ::1] pseudocosts

    def __init__(self, piece, int64_t unit, int64_t ceiling, size_t memory, Watch watch):
        """Solve the root. ``ceiling`` is above every tour's cost; ``memory`` bytes hold parents' duals."""
        self.paths = Paths(piece.n, piece.tail, piece.head)
        self.relaxation = Relaxation(self.paths, piece, watch)
        self.n, self.m, self.watch = self.paths.n, self.paths.m, watch
        self.weight, self.unit, self.floor = piece.weight, unit, ceiling
        self.saved.resize(max(1, min(<size_t>self.n, memory // (8 * self.relaxation.matcher.block.size()))))
        self.owner.resize(self.saved.size())
        self.absence.assign(self.m, 0)
        cdef const uint8_t[::1] forced = piece.forced
        if self.paths.force(&forced[0]):
            self.root_mark = self.paths.trail.size()
            with nogil:
                if self.relaxation.solve(ceiling):
                    self.floor = self.relaxation.bound()
                    self.relaxation.save(&self.root)

    def factor(self):
        """The root's 2-factor, as a mask."""
        self.go_to_root()
        self.copy_factor(self.nearest)
        return take_mask(self.nearest)

    def cycles(self):
        """How many cycles the root's 2-factor has."""
        self.go_to_root()
        self.relaxation.trace()
        return self.relaxation.cycles.size()

    def duals(self):
        """The root's, all doubled: its bound, the edges' slacks, and the ``odd_cuts`` of its matching."""
        cdef Matcher matcher = self.relaxation.matcher
        cdef int e
        self.go_to_root()
        slacks = [0 if matcher.cost[e] == REMOVED else matcher.slack(e) for e in range(self.m)]
        return 2 * self.relaxation.offset + matcher.totals.objective, slacks, matcher.odd_cuts()

    def impose(self, list penalties, int64_t ceiling):
        """Give the root the penalties that ``ascend`` found on an equal search."""
        self.go_to_root()
        self.relaxation.impose(penalties)
        if not self.relaxation.solve(ceiling):
            raise ValueError("these penalties leave no tour below the ceiling")
        self.relaxation.save(&self.root)

    def ascend(self, int steps, double rise, double decay, size_t longest, int64_t ceiling):
        """Raise ``floor`` by subgradient steps of shrinking size.

        New cuts have at most ``longest`` edges. Returns the best penalties, and the mean of the 2-factors,
        without the first third of them, which come before the penalties have settled.
        """
        cdef int step, v
        cdef double total = 0
        cdef double[::1] absent = np.zeros(self.m)
        self.go_to_root()
        with nogil:
            for step in range(1, steps + 1):
                self.relaxation.trace()
                self.relaxation.adjust(rise, longest)
                rise *= decay
                if not self.relaxation.solve(ceiling):
                    self.floor = ceiling
                    break
                if self.relaxation.bound() > self.floor:
                    self.floor = self.relaxation.bound()
                    self.relaxation.save(&self.root)
                if 3 * step > steps:
                    total += 2
                    for v in range(self.n):
                        absent[self.relaxation.matcher.vertex[v].mate >> 1] += 1
        self.go_to_root()
        return self.relaxation.penalties(), 1 - np.asarray(absent) / max(total, 1)

    def load(self, list stack, int steps, double[:, ::1] pseudocosts, double merge_price=0):
        """Get ready to search a stack. The search adds what it learns to ``pseudocosts``.

        With a ``merge_price`` it is a heuristic, and proves nothing: it takes for granted that each
        further cycle of a 2-factor will cost that much to merge.
        """
        self.go_to_root()
        self.steps, self.pseudocosts, self.alive = steps, pseudocosts, True
        self.merge_price = merge_price
        self.replay.clear()
        for edge, status, last in reversed(stack):
            self.replay.push_back(Frame(edge, status, last, 0, 0, 0, 0))

    def advance(self, int64_t ceiling, int64_t work):
        """Search on for about this much work. Returns the stack that is left, or None.

        The ceiling falls with each tour found, and must not be raised again on the same stack.
        """
        cdef int64_t stop = self.watch.work + work
        cdef bint more = True, replaying
        self.ceiling = ceiling
        with nogil:
            while more:
                replaying = not self.replay.empty()
                more = (self.alive and self.descend()) or self.backtrack()
                if replaying:
                    stop = self.watch.work + work
                elif self.watch.work >= stop:
                    break
        return [(frame.edge, frame.status, frame.last) for frame in self.frames] if more else None

    def collect(self):
        """Since the last call: the best tour or None, and a list of the 2-factor with the fewest cycles."""
        return take_mask(self.found), [] if self.nearest.empty() else [take_mask(self.nearest)]

    cdef void copy_factor(self, vector[uint8_t] &mask) noexcept nogil:
        cdef int e
        mask.resize(self.m)
        for e in range(self.m):
            mask[e] = not self.relaxation.matcher.matched(e)

    cdef void go_to_root(self) noexcept nogil:
        self.frames.clear()
        self.unchanged = False
        self.paths.undo(self.root_mark)
        self.relaxation.restore(&self.root)

    cdef int descend(self) except -1 nogil:
        """Bound the current node and enter its first child. Returns 0 if it needs no children."""
        cdef Frame frame
        cdef int level = 0
        if not self.frames.empty():
            level = self.frames.back().level + (not self.frames.back().last)
        cdef size_t slot = level % self.saved.size()
        cdef bint unchanged = self.unchanged
        self.unchanged = False
        if not self.replay.empty() and self.replay.back().last:
            frame = self.replay.back()
            frame.absence = -1
        else:
            if unchanged:
                if self.relaxation.bound() >= self.ceiling:
                    return 0
                if self.traced != level:
                    self.relaxation.trace()
            elif not self.tighten():
                return 0
            frame = self.choose() if self.replay.empty() else self.replay.back()
            if frame.edge < 0:
                return 0
            frame.bound, frame.absence = self.relaxation.bound(), self.absence[frame.edge]
            if not unchanged:
                self.relaxation.save(&self.saved[slot])
            self.owner[slot] = self.traced = level
        if self.replay.empty():
            self.branches += 1
        else:
            self.replay.pop_back()
        frame.level, frame.mark = level, self.paths.trail.size()
        self.frames.push_back(frame)
        return self.paths.decide(frame.edge, frame.status)

    cdef bint backtrack(self) noexcept nogil:
        """Enter the next child of the deepest node that has one, from that node's duals."""
        self.replay.clear()
        while not self.frames.empty() and self.frames.back().last:
            self.frames.pop_back()
        if self.frames.empty():
            return False
        cdef Frame *frame = &self.frames.back()
        cdef size_t slot = frame.level % self.saved.size()
        cdef bint kept = self.owner[slot] == frame.level
        self.paths.undo(frame.mark)
        self.relaxation.restore(&self.saved[slot] if kept else &self.root)
        frame.last, frame.status = True, IN + OUT - frame.status
        self.alive = self.paths.decide(frame.edge, frame.status)
        self.unchanged = self.alive and kept and not self.steps and self.relaxation.apply_decisions()
        return True

    cdef int evaluate(self) except -1 nogil:
        """Solve the relaxation, and keep its 2-factor if that is a tour. Returns whether to go on."""
        cdef int e
        cdef int64_t cost = 0
        self.watch.tick(1)
        if not self.relaxation.solve(self.ceiling):
            return 0
        self.relaxation.trace()
        self.traced = NONE
        if self.relaxation.cycles.size() == 1:
            for e in range(self.m):
                cost += self.weight[e] * (not self.relaxation.matcher.matched(e))
            if cost < self.ceiling:
                self.ceiling = cost - self.unit + 1
                self.copy_factor(self.found)
        elif self.nearest.empty() or self.relaxation.cycles.size() < self.fewest:
            self.fewest = self.relaxation.cycles.size()
            self.copy_factor(self.nearest)
        return self.relaxation.bound() + self.merging(1) < self.ceiling

    cdef inline int64_t merging(self, int left) noexcept nogil:
        """The price of merging the 2-factor's cycles until this many are left."""
        return <int64_t>min(self.merge_price * max(<int>self.relaxation.cycles.size() - left, 0), MAX_MERGING)

    cdef int tighten(self) except -1 nogil:
        """Raise the node's bound and fix what edges that allows. Returns whether to go on."""
        cdef int64_t peak = self.subgradient_steps()
        if self.steps and not self.frames.empty() and self.frames.back().absence >= 0:
            self.update_pseudocosts(&self.frames.back(), peak)
        # The swap that leaves an edge out can itself make one merge.
        if peak >= self.ceiling or not self.relaxation.fix(self.ceiling - self.merging(2)):
            return 0
        return self.relaxation.apply_decisions() or self.evaluate()

    cdef int64_t subgradient_steps(self) except? -1 nogil:
        """Take the node's subgradient steps, note each edge's absence, and return the best bound."""
        cdef int i = 0, v, e
        cdef double rise, step_size = STEP_SIZE
        if not self.evaluate():
            return self.ceiling
        cdef int64_t peak = self.relaxation.bound()
        if not self.steps:
            return peak
        self.absence.assign(self.m, 0)
        for i in range(self.steps + 1):
            for v in range(self.n):
                self.absence[self.relaxation.matcher.vertex[v].mate >> 1] += 0.5
            rise = step_size * (self.ceiling - peak)
            if i == self.steps or not self.relaxation.adjust(rise, LONGEST_NODE_CUT):
                break
            if not self.evaluate():
                return self.ceiling
            if self.relaxation.bound() <= peak:
                step_size *= STEP_DECAY
            peak = max(peak, self.relaxation.bound())
        for e in range(self.m):
            self.absence[e] /= i + 1
        return peak

    cdef void update_pseudocosts(self, Frame *frame, int64_t bound) noexcept nogil:
        cdef int i, column
        cdef double rise = max(bound - frame.bound, 0) * (DEAD_CHILD if bound >= self.ceiling else 1.0)
        for i in range(2):
            column = 2 * self.m if i else 2 * frame.edge + frame.status - 1
            self.pseudocosts[0, column] += rise
            self.pseudocosts[1, column] += frame.absence if frame.status == IN else 1 - frame.absence

    cdef double expected_rise(self, int e, int status) noexcept nogil:
        cdef int column = 2 * e + status - 1
        cdef double moved = self.absence[e] if status == IN else 1 - self.absence[e]
        cdef double mean = (self.pseudocosts[0, 2 * self.m] + 1) / (self.pseudocosts[1, 2 * self.m] + 1)
        return moved * (self.pseudocosts[0, column] + PRIOR * mean) / (self.pseudocosts[1, column] + PRIOR)

    cdef Frame choose(self) noexcept nogil:
        """Of the edges that the node's 2-factors disagree on, the one to raise both children most."""
        cdef int e
        cdef double inside, outside, best = 0
        cdef Frame frame = Frame(-1, IN, False, 0, 0, 0, 0)
        for e in range(self.m if self.steps else 0):
            if INTEGRAL < self.absence[e] < 1 - INTEGRAL and self.paths.status[e] == OPEN:
                inside, outside = self.expected_rise(e, IN), self.expected_rise(e, OUT)
                if inside * outside > best:
                    best, frame.edge, frame.status = inside * outside, e, IN if inside < outside else OUT
        if frame.edge < 0:
            frame.edge = self.tightest_exit() if self.relaxation.cycles.size() > 1 else self.penalised_edge()
        return frame

    cdef int tightest_exit(self) noexcept nogil:
        """An open edge that leaves the cycle with the fewest; -1 if that cycle has not the two it needs."""
        cdef int i, e, count, pick, least = self.n + 1, best = -1
        cdef size_t c
        cdef size_t longest = self.relaxation.longest_cycle()  # too long to read, and hardly ever the one
        for c in range(self.relaxation.cycles.size()):
            if c == longest:
                continue
            count, pick = 0, -1
            for i in range(self.relaxation.cycles[c].start, self.relaxation.cycles[c].stop):
                e = self.relaxation.exit_at(self.relaxation.order[i])
                if e >= 0 and self.paths.status[e] == OPEN:
                    count += 1
                    if count >= least:
                        break
                    if pick < 0 or self.weight[e] < self.weight[pick]:
                        pick = e
            if count < least:
                least, best = count, pick
        return best if least > 1 else -1

    cdef int penalised_edge(self) noexcept nogil:
        """The 2-factor is a tour, but penalties hold the bound below its cost: settle one of their cuts."""
        cdef int e, literal
        for literal in self.relaxation.boundary:
            e = literal >> 1
            if self.paths.status[e] == OPEN and not self.relaxation.matcher.matched(e):
                return e
        for e in range(self.m):
            if self.paths.status[e] == OPEN:
                return e
        return -1
