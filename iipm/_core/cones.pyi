from typing import Any

class Family:
    name: str

FAMILIES: dict[str, Family]

class ConeList:
    given: tuple[Any, ...]
    all_linear: bool
    def require_symmetric(self, user: str, advice: str) -> None: ...

class Product:
    size: int
    degree: int
    flops: float
