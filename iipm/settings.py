"""The settings of a solve, checked."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ._records import Iteration
from .errors import InputError
from .methods import _resolve

__all__: list[str] = []

Callback = Callable[[Iteration], object]

# More threads than this is a slip of the hand, and would exhaust the system.
_MOST_THREADS = 1024


class Settings(NamedTuple):
    method: Any  # a published method's instance, or None for the default
    tol: float
    max_iterations: int | None
    time_limit: float
    threads: int | None
    verbose: bool
    callback: Callback | None
    vertex: bool = False


def check_settings(
    method: Any = "auto",
    tol: float = 1e-8,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    callback: Callback | None = None,
    vertex: bool = False,
    **unknown: Any,
) -> Settings:
    if unknown:
        raise InputError(
            f"there is no setting {min(unknown)!r}; the settings are {', '.join(Settings._fields)}"
        )
    if not ((type(tol) is float or _is_number(tol, Real)) and 0 < tol < 1):
        raise InputError(f"tol is {tol!r}; it must be a number between 0 and 1")
    if max_iterations is not None and not (_is_number(max_iterations, Integral) and max_iterations >= 0):
        raise InputError(
            f"max_iterations is {max_iterations!r}; it must be None or a whole number, 0 or more"
        )
    if time_limit is not None and not (_is_number(time_limit, Real) and time_limit >= 0):
        raise InputError(f"time_limit is {time_limit!r}; it must be None or a number of seconds, 0 or more")
    if threads is not None and not (_is_number(threads, Integral) and 1 <= threads <= _MOST_THREADS):
        raise InputError(
            f"threads is {threads!r}; it must be None or a whole number from 1 to {_MOST_THREADS}"
        )
    if callback is not None and not callable(callback):
        raise InputError(f"callback is {callback!r}; it must be None or a function of one argument")
    if vertex is not False and not isinstance(vertex, Integral | np.bool_ | None):
        raise InputError(f"vertex is {vertex!r}; it must be True or False")
    return tuple.__new__(
        Settings,
        (
            None if type(method) is str and method == "auto" else _resolve(method),
            float(tol),
            None if max_iterations is None else min(int(max_iterations), 2**62),
            math.inf if time_limit is None else float(time_limit),
            None if threads is None else int(threads),
            bool(verbose),
            callback,
            bool(vertex),
        ),
    )


def _is_number(value: object, kind: type) -> bool:
    if type(value) is float:
        return kind is Real
    return type(value) is int or (isinstance(value, kind) and not isinstance(value, bool))
