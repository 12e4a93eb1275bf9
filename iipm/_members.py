"""The members of a batch: one problem, and the items in which they differ."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

from ._core.machine import cores
from ._core.model import real_array
from ._core.small import SmallEntry, Stack, copy_members
from ._entry import SMALL_RESULTS
from .errors import InputError
from .problem import Problem
from .settings import Settings

Array = NDArray[np.float64]
BOUNDS = ("row_lower", "row_upper", "lower", "upper")
_INFINITE = 1e20
# Sparse matrices are made dense for the compiled methods if they then have no more entries than this.
_MOST_SPREAD = 3e7
# Of n * n * (m + n) summed over members: a share that is done between two looks for Ctrl-C, and the least
# that pays for a thread. A member counts for at least the last.
_SHARE_WORK, _THREAD_WORK, _MEMBER_WORK = 4e8, 3e5, 1e4


def shapes_of(problem: Problem) -> dict[str, tuple[int, ...]]:
    """Of the numerical items that its form has."""
    m, n = problem.shape
    sides = dict(zip(BOUNDS, (m, m, n, n), strict=True)) if problem.form == "linear" else {"b": m}
    return {"c": (n,), "A": (m, n), "P": (n, n), "offset": ()} | {name: (k,) for name, k in sides.items()}


def holds_sparse(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(map(issparse, value))


class Members:
    """With no items, there is one member: the problem itself."""

    def __init__(self, problem: Problem, items: dict[str, Any], threads: int | None = None) -> None:
        self.problem, self.shapes, self._threads = problem, shapes_of(problem), threads or cores()
        self.items = {name: self._take(name, value) for name, value in items.items()}
        counts = {name: len(value) for name, value in self.items.items()}
        if len(set(counts.values())) > 1:
            listed = ", ".join(f"{name} has {count}" for name, count in counts.items())
            raise InputError(f"the items of a batch must have the same number of members, but {listed}")
        self.count = max(counts.values(), default=1)
        self._plain = np.ones(self.count, bool)  # which members have no NaN, and no huge number
        self.items |= self._copy({name: one for name, one in self.items.items() if not isinstance(one, list)})
        m, n = problem.shape
        self._work = max(n * n * (m + n), _MEMBER_WORK)

    def _take(self, name: str, value: Any) -> Any:
        if name == "cones" and self.problem.form != "linear":
            if not isinstance(value, Sequence):
                raise InputError("cones must be a sequence with a list of cones for each member")
            return list(value)
        if name not in self.shapes:
            form, known = self.problem.form, ", ".join(self.shapes)
            raise InputError(f"a problem in {form} form has no {name}; it has {known}")
        shape = self.shapes[name]
        if len(shape) == 2 and holds_sparse(value):
            if any(not issparse(matrix) or matrix.shape != shape for matrix in value):
                raise InputError(f"each member of {name} must be a sparse matrix of shape {shape}")
            return [matrix.copy() for matrix in value]
        array = real_array(value, name)
        if name in BOUNDS and array.ndim == 1:
            array = np.repeat(array[:, None], shape[0], 1)
        if array.ndim == 0 or array.shape[1:] != shape:
            wanted = ", ".join(["members", *map(str, shape)])
            raise InputError(f"{name} has shape {array.shape}, but a batch needs ({wanted})")
        return array

    def _copy(self, arrays: dict[str, Array]) -> dict[str, Array]:
        for name, (array, plain) in copy_members(arrays, self._threads).items():
            arrays[name] = array
            if name in BOUNDS:
                array[array >= _INFINITE], array[array <= -_INFINITE] = np.inf, -np.inf
            else:
                self._plain &= plain
        return arrays

    def __getitem__(self, k: int) -> Problem:
        """Raises InputError if its data are not valid."""
        return self.problem._replace(**{name: value[k] for name, value in self.items.items()})

    def stack(self, x: Array, y: Array, s: Array, settings: Settings) -> tuple[Stack, Any] | None:
        """The compiled methods, and which members have plain numbers. None if they do not suit."""
        m, n = self.problem.shape
        listed = [name for name, value in self.items.items() if isinstance(value, list)]
        if "cones" in listed or (listed and self.count * n * (m + n) > _MOST_SPREAD):
            return None
        full = {}
        if "A" in self.items:
            full["A"] = np.ones((m, n))
        if "P" in self.items:
            full["P"] = self.problem._data.sign * (1 + np.eye(n))
        data = (self.problem._replace(**full) if full else self.problem)._data
        threads = min(settings.threads or cores(), self.count, int(self.count * self._work / _THREAD_WORK))
        entry = SmallEntry(SMALL_RESULTS, settings)
        solvers = [entry.batch_solver(data) for _ in range(max(threads, 1))]
        if solvers[0] is None:
            return None
        spread = {name: np.array([real_array(one, name) for one in self.items[name]]) for name in listed}
        return Stack(solvers, self.items | self._copy(spread), x, y, s, settings.tol), self._plain

    def shares(self) -> Iterator[tuple[int, int]]:
        size = max(int(_SHARE_WORK / self._work), 4 * cores())
        return ((first, min(first + size, self.count)) for first in range(0, self.count, size))
