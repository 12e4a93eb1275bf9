"""A solve as a JAX function. It needs the `jax` extra."""

import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from .._entry import checked
from .._members import Members, shapes_of
from ..batch import _solve_members
from ..derivative import Derivative
from ..problem import Problem
from ..settings import check_settings
from ._layers import Solution, as_numbers, check_shapes

__all__ = ["layer"]


def layer(problem: Problem, **settings: Any) -> Callable[..., Solution]:
    """Make a function that solves `problem` with some of its data replaced by arrays.

    The function works under `jit`, `vmap` and `grad`, and `vmap` makes one batch of its members.
    :doc:`/guide/derivatives` has an example.

    Parameters
    ----------
    problem : :class:`~iipm.Problem`
        It gives the form, the cones, and the data that a call leaves out.
    **settings
        Those of :func:`iipm.solve`.

    Returns
    -------
    callable
        It takes any numerical items of :meth:`iipm.Solver.update`, and returns a named tuple of `x`, `y`
        and `s`. Compiled code cannot raise, so where a solve does not end `optimal`, these and their
        gradients are NaN.
    """
    chosen, shapes, (m, n) = check_settings(**settings), shapes_of(checked(problem)), problem.shape
    lengths = n, m, m if problem.form == "inequality" else n

    def members_of(data: dict[str, Any]) -> tuple[Members, tuple[int, ...]]:
        """And the axes that `vmap` has put before every item."""
        name, item = next(iter(data.items()))
        axes = item.shape[: item.ndim - len(shapes[name])]
        flat = {
            name: as_numbers(name, item).reshape(math.prod(axes), *shapes[name])
            for name, item in data.items()
        }
        return Members(problem, flat, chosen.threads), axes

    def solve_on_host(data: dict[str, Any]) -> Solution:
        members, axes = members_of(data)
        batch, dtype = _solve_members(members, chosen), _type_of(data)
        kept = [np.where(batch.status[:, None] == "optimal", v, np.nan) for v in (batch.x, batch.y, batch.s)]
        return Solution(*(v.reshape(*axes, v.shape[1]).astype(dtype) for v in kept))

    def gradient_on_host(data: dict[str, Any], found: Solution, by_vectors: Solution) -> dict[str, Any]:
        members, _ = members_of(data)
        vectors, weights = (
            tuple(np.asarray(v, float).reshape(members.count, v.shape[-1]) for v in group)
            for group in (found, by_vectors)
        )
        failed = ~np.isfinite(np.hstack([vectors[0], *weights])).all(1)
        rounded = chosen._replace(tol=max(chosen.tol, float(np.finfo(_type_of(data)).eps)))
        derivative = Derivative(members, vectors, np.where(failed, "", "optimal"), rounded)
        gradient = derivative.backward(*(np.where(failed[:, None], 0, v) for v in weights))
        for name in data:
            getattr(gradient, name)[failed] = np.nan
        return {
            name: getattr(gradient, name).reshape(one.shape).astype(one.dtype) for name, one in data.items()
        }

    @jax.custom_vjp
    def solve(data: dict[str, Any]) -> Any:
        kinds = Solution(*(jax.ShapeDtypeStruct((length,), _type_of(data)) for length in lengths))
        return jax.pure_callback(solve_on_host, kinds, data, vmap_method="broadcast_all")

    def forward(data: dict[str, Any]) -> Any:
        found = solve(data)
        return found, (data, found)

    def backward(kept: Any, by_vectors: Solution) -> Any:
        kinds = {name: jax.ShapeDtypeStruct(item.shape, item.dtype) for name, item in kept[0].items()}
        return (jax.pure_callback(gradient_on_host, kinds, *kept, by_vectors, vmap_method="broadcast_all"),)

    solve.defvjp(forward, backward)

    def call(**data: Any) -> Solution:
        arrays = {name: jnp.asarray(item) * 1.0 for name, item in data.items()}
        check_shapes(problem, arrays, 0)
        return Solution(*solve(arrays))

    return call


def _type_of(data: dict[str, Any]) -> Any:
    return np.result_type(np.float32, *(item.dtype for item in data.values()))
