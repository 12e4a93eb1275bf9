from collections.abc import Callable

from iipm._core.linalg.team import Team

class Factor:
    order: int
    positive: int
    flops: float
    entries: float
    def reorder(self, stop: Callable[[], bool] | None = None) -> bool: ...
    def reserve(self, team: Team) -> int: ...
