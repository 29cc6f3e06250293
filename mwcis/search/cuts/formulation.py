"""The directed-cut formulation, whose rows are found as a solution violates them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from mwcis.model import tolerances
from mwcis.model.arrays import OUT, Floats
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.search.cuts._flow import starved_sets
from mwcis.search.cuts.program import Rows

Places = NDArray[np.integer]

# A cut is added above this violation. The second figure counts as 0: it is above what the solver
# tolerates, or a row that the solver takes as met could be added for ever.
VIOLATION, NEGLIGIBLE = 0.01, tolerances.ENFORCED_VIOLATION
# A round adds at most so many plain rows and triangle rows, and so many nonzeros of cuts for each
# vertex of the solution.
MOST_PLAIN, MOST_TRIANGLES, CUT_ENTRIES = 5000, 300, 10
# It tries so many vertices as the t of a cut, and so many paths of two edges for triangles.
MOST_TARGETS, MOST_WEDGES = 2000, 300_000


class Formulation:
    """The columns are y and r for each vertex, x for each arc, and s for each edge.

    y is 1 on the set, r at its root, and x on the arcs of an arborescence. z, which is 1 on the
    induced edges, is no column. On a positive edge it is y - s, with the y of the less promising
    end, and on any other it is s plus the edge's two x. So only a y can have a positive
    coefficient, and the rows of a vertex are not needed until a solution uses it.
    """

    def __init__(self, problem: Problem, order: Places, counter: WorkCounter) -> None:
        """`order` has the vertices by falling promise."""
        self.problem, self.order, self.counter = problem, order, counter
        n, tails, heads = problem.n, problem.tails, problem.heads
        rank = np.argsort(order)
        # Each edge goes from its more promising end u to v.
        forward = rank[tails] < rank[heads]
        self.u, self.v, self.weights = tails[forward], heads[forward], problem.weights[forward]
        keys = self.u.astype(np.int64) * n + self.v
        self.by_key = np.argsort(keys)
        self.keys, self.rank = keys[self.by_key], rank
        usable = problem.ways & OUT != 0
        self.tails, self.heads = tails[usable], heads[usable]
        arcs, m = np.arange(len(self.tails)), len(self.u)
        self.width = 2 * n + len(arcs) + m
        self.x = 2 * n + arcs
        s = 2 * n + len(arcs) + np.arange(m)
        self.in_tree = self._sums(self._edges(self.tails, self.heads), self.x, m)
        positive, others = np.flatnonzero(self.weights > 0), np.flatnonzero(self.weights <= 0)
        self.z = (
            self._sums(positive, self.v[positive], m)
            - self._sums(positive, s[positive], m)
            + self._sums(others, others, m, m) @ (self.in_tree + self._each(s))
        )
        self.objective = self.weights @ self.z
        self.objective[:n] += problem.scores
        if problem.costs is not None:
            self.objective[self.x] -= problem.costs.outward[usable]
        # Costs and negative weights never occur together, so only the coefficient of a y is a sum.
        self.doubt = np.zeros(self.width)
        magnitude = np.abs(self.objective[:n]) + 2 * np.abs(problem.scores)
        self.doubt[:n] = tolerances.rounding_error(np.diff(problem.indptr).max(), 1) * magnitude
        # The vertices that some solution has used.
        self.seen = np.zeros(n, bool)
        self.pool = Rows.joined(list(self._pool()))
        self.counter.add(20 * self.pool.matrix.nnz)

    def _sums(
        self, rows: Places, columns: Places, count: int, width: int | None = None
    ) -> csr_array:
        return csr_array(
            (np.ones(len(rows)), (rows, columns)), (count, self.width if width is None else width)
        )

    def _each(self, columns: Places) -> csr_array:
        return self._sums(np.arange(len(columns)), columns, len(columns))

    def _total(self, columns: Places) -> csr_array:
        return self._sums(np.zeros_like(columns), columns, 1)

    def _edges(self, a: Places, b: Places) -> Places:
        """The edge between each pair, or -1."""
        a, b = np.where(self.rank[a] < self.rank[b], (a, b), (b, a)).astype(np.int64)
        keys = a * self.problem.n + b
        at = np.searchsorted(self.keys[:-1], keys)
        return np.where(self.keys[at] == keys, self.by_key[at], -1)

    def first_rows(self) -> Rows:
        """The size, and the overlap limits."""
        problem = self.problem
        size = self._total(np.arange(problem.n))
        rows = [Rows.of(size, problem.high, problem.low == problem.high)]
        if problem.low < problem.high:
            rows.append(Rows.of(-size, -problem.low))
        rows += [Rows.of(self._total(each.vertices), each.limit) for each in problem.overlaps]
        return Rows.joined(rows)

    def _pool(self) -> Iterator[Rows]:
        """One arc into each chosen vertex; x and z against y; and at most k - 1 edges at a hub."""
        problem, n, z, u, v = self.problem, self.problem.n, self.z, self.u, self.v
        vertices, roots = np.arange(n), np.flatnonzero(problem.roots)
        y = self._each(vertices)
        entering = self._sums(self.heads, self.x, n) + self._sums(roots, n + roots, n)
        yield Rows.of(entering - y, is_equation=True)
        yield Rows.of(self.in_tree - y[u])
        yield Rows.of(self.in_tree - y[v])
        positive, negative = np.flatnonzero(self.weights > 0), np.flatnonzero(self.weights < 0)
        yield Rows.of(z[positive] - y[u[positive]])
        yield Rows.of(y[u[negative]] + y[v[negative]] - z[negative], 1)
        ends = np.r_[u[positive], v[positive]]
        at_ends = self._sums(ends, np.r_[positive, positive], n, len(u))
        hubs = np.flatnonzero(np.bincount(ends, minlength=n) >= problem.high)
        yield Rows.of(at_ends[hubs] @ z - (problem.high - 1) * y[hubs])

    def plain_rows(self, point: Floats) -> Rows:
        """The violated ones among the rows that need no search."""
        n = self.problem.n
        y, r = point[:n], point[n : 2 * n]
        self.counter.add(self.pool.matrix.nnz + 4 * self.width)
        rows = [self.pool.violated_by(point, NEGLIGIBLE, MOST_PLAIN)]
        self.seen |= y > NEGLIGIBLE
        others = [Rows.of(self._total(n + np.flatnonzero(self.seen & self.problem.roots)), 1)]
        if not self.problem.rooted:  # Any vertex could be the root, so let it be the set's first.
            last = int((y[self.order] - r[self.order].cumsum()).argmax())
            so_far = self.order[: last + 1]
            others.append(Rows.of(self._each(so_far[-1:]) - self._total(n + so_far)))
        return Rows.joined([*rows, Rows.joined(others).violated_by(point, NEGLIGIBLE)])

    def with_cuts(self, rows: Rows, point: Floats) -> Rows:
        return Rows.joined([rows, self._cuts(point), self._triangles(point)])

    def _cuts(self, point: Floats) -> Rows:
        """A set S that holds a chosen vertex t also holds the root, or an arc enters it."""
        n = self.problem.n
        used = np.flatnonzero(point[:n] > NEGLIGIBLE)
        place = np.full(n, -1, np.int32)
        place[used] = np.arange(len(used))
        inner = np.flatnonzero((place[self.tails] >= 0) & (place[self.heads] >= 0))
        tails, heads, x = place[self.tails[inner]], place[self.heads[inner]], self.x[inner]
        flow = point[x] > NEGLIGIBLE
        needs = point[used]
        needs[np.argsort(-needs, kind="stable")[MOST_TARGETS:]] = 0
        found = starved_sets(
            tails[flow], heads[flow], point[x[flow]], point[n + used], needs, VIOLATION
        )
        of_flows = len(used) * int((needs > VIOLATION).sum())
        self.counter.add(len(self.tails) + of_flows + len(found) * (3000 + len(inner)))
        # The arcs into a vertex add up to its y. So those inside S are at most the y of all but t.
        rows = []
        for t, S in found:
            members = used[S]
            rows.append((x[S[tails] & S[heads]], members[members != used[t]]))
        rows.sort(key=lambda row: len(row[0]) + len(row[1]))
        lengths = np.array([len(a) + len(b) for a, b in rows], int)
        rows = rows[: 1 + int(np.searchsorted(lengths.cumsum(), CUT_ENTRIES * len(used)))]
        of_x, of_y = (
            self._sums(
                np.repeat(np.arange(len(rows)), [len(row[side]) for row in rows]),
                np.concatenate([row[side] for row in rows] + [used[:0]]),
                len(rows),
            )
            for side in (0, 1)
        )
        return Rows.of(of_x - of_y)

    def _triangles(self, point: Floats) -> Rows:
        """z(ab) + z(ac) - z(bc) <= y(a), for positive ab and ac, and negative bc."""
        n, z = self.problem.n, self.z @ point
        used = np.flatnonzero((self.weights > 0) & (z > VIOLATION))
        apexes, ends = np.r_[self.u[used], self.v[used]], np.r_[self.v[used], self.u[used]]
        edges = np.r_[used, used]
        at = self._sums(np.arange(len(edges)), apexes, len(edges), n)
        # The plain rows imply this one if both b and c are chosen whole.
        leads = point[ends] < 1 - VIOLATION
        leads &= (leads * np.bincount(apexes, minlength=n)[apexes]).cumsum() <= MOST_WEDGES
        first, second = (at[np.flatnonzero(leads)] @ at.T).nonzero()
        first = np.flatnonzero(leads)[first]
        once = (first < second) | ~leads[second]
        first, second = first[once], second[once]
        self.counter.add(self.z.nnz + 30 * len(once))
        a, ab, ac = apexes[first], edges[first], edges[second]
        bc = self._edges(ends[first], ends[second])
        excess = np.where((bc >= 0) & (self.weights[bc] < 0), z[ab] + z[ac] - z[bc] - point[a], 0)
        worst = np.flatnonzero(excess > VIOLATION)
        worst = worst[np.argsort(-excess[worst], kind="stable")[:MOST_TRIANGLES]]
        return Rows.of(
            self.z[ab[worst]] + self.z[ac[worst]] - self.z[bc[worst]] - self._each(a[worst])
        )
