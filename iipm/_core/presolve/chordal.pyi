from ..model.model import Model, Stage

class Decomposition(Stage):
    @property
    def orders(self) -> list[int]: ...

def decompose(model: Model) -> Decomposition | None: ...
