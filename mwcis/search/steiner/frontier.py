"""The open subproblems of one tree of branch and reduce."""

import heapq
import math
from itertools import count

from mwcis.search.steiner.brancher import Brancher
from mwcis.search.steiner.subproblems import Branch

# Beyond this many bytes of waiting subproblems, the search goes on depth first. It *is full* once
# the dives hold as many again.
MEMORY_LIMIT = 128_000_000


class Frontier:
    """The search plunges into each likelier child, and then takes the best bound that waits."""

    def __init__(self, branches: list[Branch], room: float = MEMORY_LIMIT) -> None:
        self.diving, self.room = branches, room
        self.waiting: list[tuple[float, int, Branch]] = []
        self.numbers = count()

    def __len__(self) -> int:
        return len(self.diving) + len(self.waiting)

    @property
    def bound(self) -> float:
        waiting = -self.waiting[0][0] if self.waiting else -math.inf
        return max([waiting, *(branch.bound for branch in self.diving)])

    @property
    def is_full(self) -> bool:
        return self.room <= 0 and sum(branch.memory for branch in self.diving) > MEMORY_LIMIT

    @property
    def sole(self) -> Branch | None:
        """The subproblem that holds all that is open, if there is one."""
        return self.diving[0] if len(self.diving) == 1 and not self.waiting else None

    def take(self) -> Branch:
        if self.diving:
            return self.diving.pop()
        branch = heapq.heappop(self.waiting)[2]
        self.room += branch.memory
        return branch

    def advance(self, brancher: Brancher) -> None:
        children = brancher.children(self.take())
        for child in children[:-1]:
            self._keep(child)
        self.diving += children[-1:]

    def merge(self, other: "Frontier") -> None:
        for *_, branch in other.waiting:
            self._keep(branch)
        self.diving += other.diving

    def prune(self, cutoff: float) -> None:
        """Those that wait go together, once the highest of their bounds is at most the cutoff."""
        self.diving = [branch for branch in self.diving if branch.bound > cutoff]
        while self.waiting and -self.waiting[0][0] <= cutoff:
            self.room += self.waiting.pop()[2].memory

    def _keep(self, branch: Branch) -> None:
        if self.room <= 0:
            self.diving.append(branch)
        else:
            self.room -= branch.memory
            heapq.heappush(self.waiting, (-branch.bound, next(self.numbers), branch))
