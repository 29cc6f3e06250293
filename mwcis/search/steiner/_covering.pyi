from mwcis.runtime._counter import WorkCounter

class CoveringProgram:
    def __init__(self, counter: WorkCounter) -> None: ...
