"""What the PyTorch layer and the JAX function share: a solve and its gradient, on NumPy arrays."""

from typing import Any, NamedTuple

import numpy as np

from .._members import Array, shapes_of
from ..errors import InputError
from ..problem import Problem


class Solution(NamedTuple):
    """The vectors of an optimum, as tensors or arrays of the caller's library."""

    x: Any
    y: Any
    s: Any


def check_shapes(problem: Problem, items: dict[str, Any], leading: int) -> set[str]:
    """Returns the names of the items that have a leading axis, of which `leading` are allowed."""
    shapes = shapes_of(problem)
    if not items:
        raise InputError(f"give at least one of {', '.join(shapes)}")
    for name, item in items.items():
        if name not in shapes:
            raise InputError(f"a problem in {problem.form} form has no {name}; it has {', '.join(shapes)}")
        if shapes[name] not in (tuple(item.shape), tuple(item.shape)[leading:]):
            raise InputError(f"{name} has shape {tuple(item.shape)}, but the problem's has {shapes[name]}")
    return {name for name, item in items.items() if item.ndim > len(shapes[name])}


def as_numbers(name: str, item: Any) -> Array:
    """Only the symmetric part of P counts, so that its entries may be trained one by one."""
    array = np.asarray(item, float)
    return (array + array.swapaxes(-1, -2)) / 2 if name == "P" else array
