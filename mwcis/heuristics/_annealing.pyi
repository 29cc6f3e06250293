from collections.abc import Callable

from mwcis.heuristics._selection import Incumbent, Selection

class Annealer:
    def __init__(self, current: Selection, seed: int) -> None: ...
    def run(
        self,
        best: Incumbent,
        moves: int,
        hot: float,
        cold: float,
        on_better: Callable[[], None] | None = None,
    ) -> int: ...
