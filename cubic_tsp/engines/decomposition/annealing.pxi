# Narrows a branch decomposition by simulated annealing on its tree.
#
# Sets are numbered as in carving.py. The one move is a rotation, from ((a, b), c) to ((a, c), b), which
# changes the boundary of one set and the price of two joins.

cdef enum:
    PRICES = 1000  # sums of widths that have a price; larger ones would overflow a double
    BEYOND = 0x7FFFFFFF  # above every edge's number


@cython.final
cdef class Annealer:
    cdef int n
    cdef Watch watch
    cdef uint64_t state
    cdef vector[int] child  # the two parts of set s are at 2s and 2s + 1
    cdef vector[vector[int]] boundary  # of each set, sorted
    cdef vector[int] scratch
    cdef vector[double] price  # of a join, by the sum of its three widths

    def __init__(self, piece, list merges, double growth, Watch watch, uint64_t seed):
        cdef const int[::1] tail = piece.tail, head = piece.head
        cdef int e, s, a, b, n = piece.n
        self.n, self.watch, self.state = n, watch, seed
        self.boundary.resize(2 * n - 1)
        self.child.resize(4 * n - 2)
        for e in range(tail.shape[0]):
            self.boundary[tail[e]].push_back(e)
            self.boundary[head[e]].push_back(e)
        for s, (a, b) in enumerate(merges, n):
            self.child[2 * s], self.child[2 * s + 1] = a, b
            self.unite(a, b)
            self.boundary[s] = self.scratch
        for e in range(PRICES):
            self.price.push_back(pow(growth, e / 2.0 - 1))

    cdef void unite(self, int a, int b) noexcept nogil:
        """Put the boundary of the union of two sets in ``scratch``."""
        cdef const int *x = self.boundary[a].data()
        cdef const int *y = self.boundary[b].data()
        cdef size_t i = 0, j = 0, k = 0, p = self.boundary[a].size(), q = self.boundary[b].size()
        cdef int u, v
        self.scratch.resize(p + q + 1)
        while i < p or j < q:
            u, v = x[i] if i < p else BEYOND, y[j] if j < q else BEYOND
            self.scratch[k] = min(u, v)
            k += u != v
            i += u <= v
            j += v <= u
        self.scratch.resize(k)

    cdef inline double exponential(self) noexcept nogil:
        """A random number with the exponential distribution, for the Metropolis rule."""
        return -log((random_bits(&self.state) + 1.0) / 2.0 ** 32)

    cdef void rotate(self, int s, double temperature) noexcept nogil:
        """Try a random rotation at set s. Prices are compared by ratio, to suit any width."""
        cdef uint64_t coins = random_bits(&self.state)
        cdef int upper = 2 * s + (coins & 1), inner = self.child[upper], lower = 2 * inner + (coins >> 1 & 1)
        if inner < self.n:
            return
        cdef int a = self.child[lower], b = self.child[lower ^ 1], c = self.child[upper ^ 1]
        self.unite(a, c)
        cdef size_t wa = self.boundary[a].size(), wb = self.boundary[b].size(), wc = self.boundary[c].size()
        cdef size_t ws = self.boundary[s].size(), old = self.boundary[inner].size(), new = self.scratch.size()
        if new + wa + wb + wc + ws >= PRICES:
            return
        cdef double before = self.price[wa + wb + old] + self.price[old + wc + ws]
        cdef double after = self.price[wa + wc + new] + self.price[new + wb + ws]
        if after <= before or log(after / before) < temperature * self.exponential():
            self.child[lower ^ 1], self.child[upper ^ 1] = c, b
            self.boundary[inner].swap(self.scratch)

    def run(self, int sweeps, double temperature):
        """Try this many rotations at every set."""
        cdef int s
        with nogil:
            for _ in range(sweeps):
                for s in range(self.n, 2 * self.n - 1):
                    self.rotate(s, temperature)
                self.watch.tick(8 * self.n)

    def result(self):
        """The fields of a Carving. Merges come depth first, so that few tables wait at any time."""
        cdef int s, a, b
        cdef size_t widths, width = 0
        cdef double effort = 0
        order, waiting = [], [2 * self.n - 2]
        while waiting:
            s = waiting.pop()
            a, b = self.child[2 * s], self.child[2 * s + 1]
            order.append((s, a, b))
            waiting += [part for part in (a, b) if part >= self.n]
            width = max(width, self.boundary[s].size())
            widths = self.boundary[s].size() + self.boundary[a].size() + self.boundary[b].size()
            effort += self.price[min(widths, <size_t>PRICES - 1)]
        order.reverse()
        name = {merge[0]: number for number, merge in enumerate(order, self.n)}
        return effort, width, [(name.get(a, a), name.get(b, b)) for _, a, b in order]
