"""An interior-point solver for conic optimisation and complementarity problems."""

import importlib
from typing import TYPE_CHECKING, Any

try:
    from ._core.linalg import Arena as _Arena  # noqa: F401
except ModuleNotFoundError as error:
    if error.name != "iipm._core.linalg":
        raise
    raise ImportError(
        f"iipm was imported from its unbuilt source folder, {__path__[0]}. Install it with `pip install .`, "
        "then start Python in another folder or with `python -P`, which keeps this one off the path."
    ) from None

from ._version import __version__ as __version__
from .cones import (
    PSD,
    DualExponential,
    DualGeneralizedPower,
    DualPower,
    Exponential,
    Free,
    GeneralizedPower,
    HermitianPSD,
    Nonnegative,
    Power,
    RotatedSecondOrder,
    SecondOrder,
    Zero,
    smat,
    svec,
)
from .errors import InputError
from .problem import Problem
from .result import Result, Status
from .solver import Solver, solve

# What a solve does not need is loaded at its first use.
_DEFERRED = {
    "linprog": "interfaces.scipy",
    "ranging": "ranges",
    "read": "formats",
    "solve_lcp": "_lcp",
    "solve_many": "_many",
    "verify": "verification",
    "write": "formats",
    "write_basis": "formats",
}

if TYPE_CHECKING:
    from ._lcp import solve_lcp
    from ._many import solve_many
    from .formats import read, write, write_basis
    from .interfaces.scipy import linprog
    from .ranges import ranging
    from .verification import verify
else:

    def __getattr__(name: str) -> Any:
        for function, module in _DEFERRED.items():
            if name in (function, module.partition(".")[0]):
                globals()[function] = getattr(importlib.import_module(f".{module}", __name__), function)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_DEFERRED})


__all__ = [
    "PSD",
    "DualExponential",
    "DualGeneralizedPower",
    "DualPower",
    "Exponential",
    "Free",
    "GeneralizedPower",
    "HermitianPSD",
    "InputError",
    "Nonnegative",
    "Power",
    "Problem",
    "Result",
    "RotatedSecondOrder",
    "SecondOrder",
    "Solver",
    "Status",
    "Zero",
    "linprog",
    "ranging",
    "read",
    "smat",
    "solve",
    "solve_lcp",
    "solve_many",
    "svec",
    "verify",
    "write",
    "write_basis",
]
