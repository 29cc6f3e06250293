from mwcis.runtime._counter import WorkCounter

class Subtree:
    def __init__(self, capacity: int, counter: WorkCounter) -> None: ...
