"""The methods that go on where the first bound leaves a gap, in rounds of tasks that threads share.

Tasks that run side by side start from the same best set, and are merged in their order.
Neither the tasks nor the rounds depend on the threads, so any number of those gives the same run.
"""

import math

from mwcis.runtime.team import run_tasks
from mwcis.search.steiner import subsets
from mwcis.search.steiner.cutting import RENEWAL
from mwcis.search.steiner.members import (
    Heuristics,
    Member,
    Shared,
    Shrinker,
    Subsets,
    Task,
    Tree,
)
from mwcis.search.steiner.primal import Primal
from mwcis.search.steiner.subproblems import Branch

# A round has about this share of the steps so far, and at most so many.
ROUND_SHARE, LONGEST_ROUND = 0.15, 200_000_000
# Before so many steps each task is merged at once, so that none runs after the proof.
STEPS_BEFORE_THREADS = 50_000_000
# The prover that leads has a share of 1, and the others this one.
LAGGING_SHARE = 0.07
# A prover leads for good if it closes this part of the gap that the ascent leaves.
CLOSING = 0.25
# The ascent's tree catches up as the open subproblems fall below this part of those that it has
# visited, since it then nears its end.
NEARING = 0.4
# Branch and cut waits for so many steps for each vertex and edge, and so many more. It waits longer
# beyond so many edges for each vertex, since its cuts are then wide.
CUTS_AFTER, CUTS_AFTER_ANY, SPARSE = 100, 300_000, 4
# The steps for each vertex and edge in which it, and the search over subsets, may show their worth.
CUT_TRIAL, SUBSET_TRIAL = 1500, 3000
# A prover that has nearly closed the gap finds the best set itself. So the heuristics' share is at
# most this multiple of the square of what the leader leaves, plus the second number.
HEURISTICS_BY_GAP, LEAST_HEURISTICS = 4, 0.2
# The shrinker's share whenever the gap has halved. It falls by a factor, and at most so far, if
# the shrinker leaves more than `RESTART` of the graph. Otherwise the others restart there.
SHRINKING_SHARE, SHRINKING_DECAY, LEAST_SHRINKING_SHARE, RESTART = 0.5, 3, 0.02, 0.8
# The search over subsets loses the most by a restart, and so waits for this share of its graph.
SUBSET_RESTART = 0.4


class Team:
    """Each member works on the whole problem, so the least of their bounds holds."""

    def __init__(self, shared: Shared, branches: list[Branch]) -> None:
        self.shared, self.time = shared, 0.0
        whole, counter = branches[0]._replace(vertex=-1), shared.stop.counter
        primal = Primal(shared.arrays, whole.parent, counter, shared.best, next(shared.seeds))
        self.heuristics, self.shrinker = Heuristics(shared, primal), Shrinker(shared, whole)
        self.shrinking_share, self.gap = SHRINKING_SHARE, whole.bound - shared.best.cutoff
        self.cutting: Tree | None = None
        self.subsets: Subsets | None = None
        self.bound, self.members = whole.bound, set[Member]()
        self._start_from(branches)

    def round(self) -> None:
        shared, counter = self.shared, self.shared.stop.counter
        density = max(self.graph.edges_left / (SPARSE * self.graph.vertices_left), 1)
        wait = CUTS_AFTER * density * self.graph.size + CUTS_AFTER_ANY
        if self.cutting is None and shared.steps > wait:
            self.cutting = Tree(shared, [self.shrinker.whole], cuts=True)
        shares = self._shares()
        steps = min(ROUND_SHARE * shared.steps, LONGEST_ROUND, counter.step_limit - counter.steps)
        tasks = self._tasks(shares, max(steps, 1))
        is_early = shared.steps < STEPS_BEFORE_THREADS
        for batch in [[task] for task in tasks] if is_early else [tasks]:
            results = run_tasks([task for _, task in batch], shared.stop, are_short=is_early)
            for (member, _), result in zip(batch, results, strict=True):
                if result is not None:
                    merge, spent = result
                    merge()
                    member.steps += spent
                    member.clock += spent / shares[member]
                    counter.add(spent)
            self.bound = min(self.bound, *(member.bound for member in shares))
            if self.bound <= shared.best.cutoff or counter.stopped:
                return
        self._follow_shrinking()

    def _tasks(self, shares: dict[Member, float], steps: float) -> list[tuple[Member, Task]]:
        """Time goes on, and each member earns steps by its share. A long task is saved up for."""
        for newcomer in shares.keys() - self.members:
            newcomer.clock = self.time
        self.members = set(shares)
        due = {member: member.clock + member.cost / share for member, share in shares.items()}
        self.time = max(min(due.values()), self.time) + steps / sum(shares.values())
        return [
            (member, task)
            for member, share in shares.items()
            if due[member] <= self.time and member.clock < self.time
            for task in member.tasks((self.time - member.clock) * share)
        ]

    def _shares(self) -> dict[Member, float]:
        """Members that make one long task come first, so that no thread waits for it."""
        ascent, cutting, table, leader = self.ascent, self.cutting, self.subsets, self._leader()
        shares: dict[Member, float] = {}
        if table is not None and table.search.share:
            shares[table] = max(table.search.share, table is leader)
        if cutting is not None:
            is_on_trial = cutting.steps < CUT_TRIAL * self.graph.size and table not in shares
            shares[cutting] = 1 if cutting is leader or is_on_trial else LAGGING_SHARE
        if table is not leader:  # That would gain from a smaller graph only by starting anew.
            shares[self.shrinker] = self.shrinking_share
        wanted = self.heuristics.primal.share(self.shared.steps - self.heuristics.steps)
        most = LEAST_HEURISTICS + HEURISTICS_BY_GAP * self._left(leader) ** 2
        shares[self.heuristics] = min(wanted, most)
        nearness = 1 - len(ascent.frontier) / (NEARING * max(ascent.visits, 1))
        if not ascent.is_stuck:  # Branch and cut never waits, so the search remains complete.
            shares[ascent] = 1 if ascent is leader else max(nearness, LAGGING_SHARE)
        return shares

    def _leader(self) -> Member:
        """The prover that seems nearest to the proof."""
        leader, cutting, table = self.ascent, self.cutting, self.subsets
        if cutting is not None and (
            cutting.bound < leader.bound or cutting.closed > CLOSING or leader.is_stuck
        ):
            leader = cutting
        if table is not None and table.search.share and table.bound <= self.bound:
            is_on_trial = table.steps < SUBSET_TRIAL * self.graph.size
            if is_on_trial or self._left(table) < 1 - CLOSING:
                return table
        return leader

    def _left(self, member: Member) -> float:
        """The part of the gap of the ascent's tree that the member leaves."""
        cutoff = self.shared.best.cutoff
        if member.bound >= self.ascent.bound or cutoff == -math.inf:
            return 1
        return (member.bound - cutoff) / (self.ascent.bound - cutoff)

    def _follow_shrinking(self) -> None:
        """Move to the shrinker's graph. It keeps a best set if any is above the cutoff.

        A sole subproblem of branch and cut is such a graph too, so the shrinker goes on from there.
        """
        shrinker = self.shrinker
        if children := shrinker.result:
            shrinker.result, shrinker.whole = [], children[0]._replace(vertex=-1)
            graph = shrinker.whole.parent
            if graph.size < RESTART * self.graph.size:
                self.heuristics.primal.move_to(graph)
                self._start_from(children)
            else:
                share = self.shrinking_share / SHRINKING_DECAY
                self.shrinking_share = max(share, LEAST_SHRINKING_SHARE)
            if self.cutting is not None and graph.size < RENEWAL * self.cutting.whole.parent.size:
                self.cutting = Tree(self.shared, [shrinker.whole], cuts=True)
        if self.cutting is not None and self.cutting.whole.start:
            shrinker.whole = self.cutting.whole
        if 2 * (gap := self.bound - self.shared.best.cutoff) < self.gap:
            self.gap, self.shrinking_share = gap, SHRINKING_SHARE

    def _start_from(self, branches: list[Branch]) -> None:
        self.ascent = Tree(self.shared, branches, cuts=False)
        self.graph = graph = self.heuristics.primal.graph
        is_due = self.subsets is None or graph.size < SUBSET_RESTART * self.subsets.size
        if is_due and self.shared.best.cutoff > -math.inf and subsets.suits(graph):
            self.subsets = Subsets(self.shared, graph)
