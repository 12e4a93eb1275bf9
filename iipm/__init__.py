"""An interior-point solver for conic optimisation and complementarity problems."""

try:
    from ._core.linalg import arena as _arena  # noqa: F401
except ImportError as error:
    if error.name is None or not error.name.startswith("iipm._core"):
        raise
    raise ImportError(
        f"iipm was imported from its unbuilt source folder, {__path__[0]}. Install it with `pip install .`, "
        "then start Python in another folder or with `python -P`, which keeps this one off the path."
    ) from None

from ._batch import solve_many
from ._lcp import solve_lcp
from .cones import PSD, Free, HermitianPSD, Nonnegative, RotatedSecondOrder, SecondOrder, Zero, smat, svec
from .errors import InputError
from .formats import read, write
from .interfaces.scipy import linprog
from .problem import Problem
from .result import Result, Status
from .solver import Solver, solve
from .verification import verify

__version__ = "0.1.0"

__all__ = [
    "PSD",
    "Free",
    "HermitianPSD",
    "InputError",
    "Nonnegative",
    "Problem",
    "Result",
    "RotatedSecondOrder",
    "SecondOrder",
    "Solver",
    "Status",
    "Zero",
    "linprog",
    "read",
    "smat",
    "solve",
    "solve_lcp",
    "solve_many",
    "svec",
    "verify",
    "write",
]
