from subflow.laminar._family import Family

class Engine:
    repairs: int
    sets_added: int
    checks: int
    def __init__(self, family: Family) -> None: ...
    def run(self, budget: int) -> bool: ...
