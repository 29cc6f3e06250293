from mwcis._branch import Branch

class Shares:
    def __init__(self, branch: Branch) -> None: ...
