# Tables without the rows that a lower bound rules out.
#
# A tour's cost is the bound plus its *excess*: the slack of each edge that it leaves out, and for each
# inequality, a price times the number of true literals beyond the right side. That number is always even.
# Each edge is owned by one of its ends, and a row's excess counts only the edges that its set owns. Right
# sides are positive, so the excess of a union of disjoint sets is at least the sum of theirs.

cdef enum:
    SAMPLE = 512  # rows, whose median stands for that of a full table


cdef struct Inequality:
    int64_t price
    int right_side
    int size  # the number of its literals, which is under 256


cdef struct Source:  # the places of an inequality among the counts of a left and a right row
    int left
    int right
    Inequality inequality


cdef inline int beyond(Inequality inequality, int count) noexcept nogil:
    """The least by which a tour passes the right side, once this many literals are true."""
    return max(count - inequality.right_side + 1, 0) & ~1


@cython.final
cdef class Prices:
    cdef vector[int64_t] slacks
    cdef vector[Inequality] inequalities
    cdef vector[vector[int]] uses  # of each edge: 2 * inequality + 1 if its literal is negated

    def __init__(self, list slacks, list inequalities):
        """Each inequality is (price, right side, literals), with the literals of relaxation.pxi."""
        cdef int literal
        self.slacks = slacks
        self.uses.resize(len(slacks))
        for price, right_side, literals in inequalities:
            for literal in literals:
                self.uses[literal >> 1].push_back(2 * self.inequalities.size() + (literal & 1))
            self.inequalities.push_back(Inequality(price, right_side, len(literals)))

    def assess(self, Table leaf, list owned):
        """Fill in the excesses of one vertex, which owns these of its edges. Returns the least."""
        cdef vector[pair[uint64_t, int]] literals  # (use, place)
        cdef int place, use, row, rows = leaf.cost.size()
        cdef size_t k, term
        cdef Inequality inequality
        leaf.excess.assign(rows, 0)
        for place in range(leaf.width):
            if owned[place]:
                for use in self.uses[leaf.boundary[place]]:
                    literals.push_back(pair[uint64_t, int](use, place))
                for row in range(rows):
                    if leaf.pairings[row * leaf.width + place] == place:
                        leaf.excess[row] += self.slacks[leaf.boundary[place]]
        sort(literals.begin(), literals.end())
        leaf.terms.clear()
        for k in range(literals.size()):
            use = literals[k].first
            if leaf.terms.empty() or leaf.terms.back().inequality != use >> 1:
                leaf.terms.push_back(Term(use >> 1, self.inequalities[use >> 1].size))
            leaf.terms.back().missing -= 1
        leaf.counts.assign(rows * (leaf.terms.size() + 1), 0)
        cdef uint8_t *counts = leaf.counts.data()
        for row in range(rows):
            term = 0
            for k in range(literals.size()):
                use, place = literals[k].first, literals[k].second
                term += leaf.terms[term].inequality != use >> 1
                counts[term] += (leaf.pairings[row * leaf.width + place] == place) == (use & 1)
            for term in range(leaf.terms.size()):
                inequality = self.inequalities[leaf.terms[term].inequality]
                leaf.excess[row] += inequality.price * beyond(inequality, counts[term])
            counts += leaf.terms.size() + 1
        return least_excess(leaf, INT64_MAX)


cdef int64_t least_excess(Table table, int64_t cap) noexcept nogil:
    cdef int64_t excess
    for excess in table.excess:
        cap = min(cap, excess)
    return cap


@cython.final
cdef class PrunedJoin(Join):
    """Makes only the rows whose excess is under ``cap``, which falls whenever there are over ``rows``."""

    cdef Prices prices
    cdef readonly int64_t cap
    cdef size_t rows
    cdef vector[int] by_excess  # the right rows; ``by_use`` holds places in this
    cdef vector[Source] common  # the inequalities that both tables have
    cdef vector[Source] kept  # the terms of the new table

    def __init__(self, Table left, Table right, Prices prices, int64_t cap, size_t rows, Watch watch):
        Join.__init__(self, left, right, False, watch)
        self.prices, self.cap, self.rows = prices, cap, rows
        self.unite_terms()

    @property
    def nbytes(self):
        """With the counts that ``finish`` will add."""
        return Join.nbytes.__get__(self) + self.table.cost.size() * (self.kept.size() + 1)

    cdef void sort_right(self) noexcept nogil:
        cdef size_t k
        for k in range(self.right.cost.size()):
            self.by_use.push_back(pair[uint64_t, int](self.right.excess[k], k))
        sort(self.by_use.begin(), self.by_use.end())
        for k in range(self.by_use.size()):
            self.by_excess.push_back(self.by_use[k].second)
            self.by_use[k].first = self.right.used(self.by_excess[k], self.bit + self.left.width)
            self.by_use[k].second = k
        sort(self.by_use.begin(), self.by_use.end())
        self.watch.work += 10 * self.by_use.size()

    cdef void unite_terms(self) noexcept nogil:
        cdef int i = 0, j = 0, p = self.left.terms.size(), q = self.right.terms.size(), a, b, missing
        cdef Source source
        while i < p or j < q:
            a = self.left.terms[i].inequality if i < p else BEYOND
            b = self.right.terms[j].inequality if j < q else BEYOND
            source = Source(i if a <= b else p, j if b <= a else q, self.prices.inequalities[min(a, b)])
            missing = self.left.terms[i].missing if a <= b else self.right.terms[j].missing
            if a == b:
                self.common.push_back(source)
                missing += self.right.terms[j].missing - source.inequality.size
            if missing:
                self.kept.push_back(source)
                self.table.terms.push_back(Term(min(a, b), missing))
            i += a <= b
            j += b <= a

    cdef int extend(self, size_t row) except -1 nogil:
        cdef uint64_t used = self.left.used(row, self.bit)
        cdef size_t other, k = self.first_using(used)
        cdef int64_t excess
        cdef int made
        while k < self.by_use.size() and self.by_use[k].first == used:
            other = self.by_excess[self.by_use[k].second]
            excess = self.left.excess[row] + self.right.excess[other]
            if excess >= self.cap:
                break
            excess = self.surcharged(excess, row, other)
            if excess < self.cap:
                made = self.combine(row, other, used)
                self.watch.work += 8 + self.table.width
                if made >= 0:
                    self.table.excess.resize(self.table.cost.size())
                    self.table.excess[made] = excess
                    if self.table.cost.size() > self.rows:
                        self.halve()
            self.watch.tick(1)
            k += 1
        return self.watch.tick(3)

    cdef int64_t surcharged(self, int64_t excess, size_t left, size_t right) noexcept nogil:
        """From the sum of two rows' excesses, the excess of both together; or less, if it reaches the cap."""
        cdef const uint8_t *one = &self.left.counts[left * (self.left.terms.size() + 1)]
        cdef const uint8_t *other = &self.right.counts[right * (self.right.terms.size() + 1)]
        cdef int a, b, read = 0
        cdef Source it
        for it in self.common:
            a, b = one[it.left], other[it.right]
            excess += it.inequality.price * (
                beyond(it.inequality, a + b) - beyond(it.inequality, a) - beyond(it.inequality, b)
            )
            read += 1
            if excess >= self.cap:
                break
        self.watch.work += read // 4
        return excess

    cdef void halve(self) noexcept nogil:
        """Lower the cap to about the median excess, and drop the rows that reach it."""
        cdef vector[pair[uint64_t, int]] sample
        cdef size_t k, kept = 0, rows = self.table.cost.size(), width = self.table.width
        for k in range(SAMPLE):
            sample.push_back(pair[uint64_t, int](self.table.excess[k * rows // SAMPLE], 0))
        sort(sample.begin(), sample.end())
        self.cap = sample[SAMPLE // 2].first
        for k in range(rows):
            if self.table.excess[k] < self.cap:
                self.table.excess[kept], self.table.cost[kept] = self.table.excess[k], self.table.cost[k]
                self.from_left[kept], self.from_right[kept] = self.from_left[k], self.from_right[k]
                memmove(&self.table.pairings[kept * width], &self.table.pairings[k * width], width)
                kept += 1
        self.table.excess.resize(kept)
        self.table.cost.resize(kept)
        self.table.pairings.resize(kept * width)
        self.from_left.resize(kept)
        self.from_right.resize(kept)
        self.rehash(self.slots.size())
        self.watch.work += 3 * rows

    def finish(self):
        """Give the complete table its counts. Returns its least excess, or the cap if it has no row."""
        cdef size_t row, k, terms = self.kept.size()
        cdef const Source *kept = self.kept.data()
        cdef const uint8_t *one
        cdef const uint8_t *other
        cdef uint8_t *counts
        with nogil:
            self.table.counts.resize(self.table.cost.size() * (terms + 1))
            for row in range(self.table.cost.size()):
                one = &self.left.counts[self.from_left[row] * (self.left.terms.size() + 1)]
                other = &self.right.counts[self.from_right[row] * (self.right.terms.size() + 1)]
                counts = &self.table.counts[row * (terms + 1)]
                for k in range(terms):
                    counts[k] = one[kept[k].left] + other[kept[k].right]
                self.watch.tick(2 + terms // 8)
        return least_excess(self.table, self.cap)
