"""A solve as a layer of a PyTorch model. It needs the `torch` extra."""

from typing import Any

import numpy as np
import torch

from .._entry import checked
from ..problem import Problem
from ..settings import check_settings
from ..solver import Solver
from ._layers import Solution, as_numbers, check_shapes

__all__ = ["Layer"]


class Layer(torch.nn.Module):
    """Solve `problem` with some of its data replaced by tensors, and pass gradients back to them.

    Call it with any numerical items of :meth:`iipm.Solver.update`, as dense tensors. Those with a leading
    axis make a batch, and the rest are shared. It returns a named tuple of the tensors `x`, `y` and `s`,
    with the type and device of the data. It raises RuntimeError if any member does not end `optimal`.
    :doc:`/guide/derivatives` has an example.

    Parameters
    ----------
    problem : :class:`~iipm.Problem`
        It gives the form, the cones, and the data that a call leaves out.
    **settings
        Those of :func:`iipm.solve`.
    """

    def __init__(self, problem: Problem, **settings: Any) -> None:
        super().__init__()
        check_settings(**settings)
        self._problem, self._settings = checked(problem), settings

    def forward(self, **data: torch.Tensor) -> Solution:
        """What a call of the layer runs."""
        tensors = {name: torch.as_tensor(item) for name, item in data.items()}
        stacked = check_shapes(self._problem, tensors, 1)
        solver = Solver(self._problem, **self._settings)
        return Solution(*_Solve.apply(solver, list(tensors), stacked, *tensors.values()))


def _numpy(tensor: torch.Tensor) -> Any:
    return tensor.detach().to("cpu", torch.float64).numpy()


class _Solve(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, solver: Solver, names: list[str], stacked: set[str], *tensors: Any) -> Any:
        items = {name: as_numbers(name, _numpy(one)) for name, one in zip(names, tensors, strict=True)}
        solver.update(**{name: item for name, item in items.items() if name not in stacked})
        found: Any = (
            solver.solve_batch(**{name: items[name] for name in stacked}) if stacked else solver.solve()
        )
        for k in np.flatnonzero(np.atleast_1d(found.status) != "optimal")[:1]:
            which, result = (f"member {k}", found[k]) if stacked else ("the problem", found)
            raise RuntimeError(f"{which} ended {result.status}: {result.message}")
        ctx.derivative, ctx.names = solver.derivative(), names
        ctx.kinds = [(one.dtype, one.device) for one in tensors]
        types = [one.dtype for one in tensors if one.is_floating_point()] or [torch.get_default_dtype()]
        dtype = max(types, key=lambda one: torch.finfo(one).bits)
        settled = (v if stacked else v[0] for v in ctx.derivative._vectors)
        return tuple(torch.tensor(v, dtype=dtype, device=tensors[0].device) for v in settled)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, *by_vectors: torch.Tensor) -> Any:
        gradient = ctx.derivative.backward(*map(_numpy, by_vectors))
        found = [
            torch.tensor(gradient._by(name, dense=True), dtype=dtype, device=device) if needed else None
            for name, (dtype, device), needed in zip(
                ctx.names, ctx.kinds, ctx.needs_input_grad[3:], strict=True
            )
        ]
        return None, None, None, *found
