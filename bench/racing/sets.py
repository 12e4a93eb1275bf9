"""Boxes and shifted cones in plain NumPy, sharing no code with the solver that they judge.

Each set answers the same questions: how far a point, a direction or a multiplier is from being
admissible, the least value of multiplier'point over the set, and how to write it as conic rows.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import scipy.sparse as sp

SQRT2 = np.sqrt(2.0)


class Kind(IntEnum):
    """The cones, by their class names, in the order in which conic peers want their rows."""

    Zero = 0
    Nonnegative = 1
    SecondOrder = 2
    PSD = 3
    RotatedSecondOrder = 4
    Free = 5


@dataclass(frozen=True)
class Cones:
    """A product of cones: the kind and the number of coordinates of each."""

    kinds: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, *blocks: tuple[Kind, int]) -> Cones:
        kinds, sizes = np.array(blocks, dtype=np.int64).reshape(-1, 2).T
        return cls(kinds[sizes > 0], sizes[sizes > 0])

    @property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.sizes) - self.sizes

    @property
    def coordinate_kinds(self) -> np.ndarray:
        return np.repeat(self.kinds, self.sizes)

    def blocks(self, kind: Kind) -> list[slice]:
        chosen = self.kinds == kind
        return [
            slice(at, at + size) for at, size in zip(self.starts[chosen], self.sizes[chosen], strict=True)
        ]

    def dual(self) -> Cones:
        kinds = self.kinds.copy()
        kinds[self.kinds == Kind.Zero] = Kind.Free
        kinds[self.kinds == Kind.Free] = Kind.Zero
        return Cones(kinds, self.sizes)

    def unrotated(self) -> tuple[sp.csr_array, Cones]:
        """An orthogonal map that turns the rotated cones into plain ones, and the cones after it."""
        rotated = self.kinds == Kind.RotatedSecondOrder
        heads, size = self.starts[rotated], self.sizes.sum()
        diagonal = np.ones(size)
        diagonal[heads], diagonal[heads + 1] = 1 / SQRT2, -1 / SQRT2
        above = sp.csr_array((np.full(len(heads), 1 / SQRT2), (heads, heads + 1)), shape=(size, size))
        rotation = sp.diags_array(diagonal, format="csr") + above + above.T
        return rotation, Cones(np.where(rotated, Kind.SecondOrder, self.kinds), self.sizes)

    def violation(self, vector: np.ndarray) -> float:
        """The size of the most negative eigenvalue, or of the largest entry that should be zero."""
        if not len(vector):
            return 0.0
        rotation, cones = self.unrotated()
        vector, kinds = rotation @ vector, cones.coordinate_kinds
        tails = vector**2
        tails[cones.starts] = 0
        outside = np.sqrt(np.add.reduceat(tails, cones.starts)) - vector[cones.starts]
        return max(
            np.abs(vector[kinds == Kind.Zero]).max(initial=0),
            -vector[kinds == Kind.Nonnegative].min(initial=0),
            outside[cones.kinds == Kind.SecondOrder].max(initial=0),
            *(-np.linalg.eigvalsh(lower_triangle(vector[block]))[0] for block in cones.blocks(Kind.PSD)),
        )


def psd_order(size: int) -> int:
    return int(np.sqrt(2 * size))


def triangle(order: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, column and scale of each coordinate of a PSD block."""
    columns, rows = np.triu_indices(order)
    return rows, columns, np.where(rows == columns, 1.0, SQRT2)


def lower_triangle(vector: np.ndarray) -> np.ndarray:
    order = psd_order(len(vector))
    rows, columns, scale = triangle(order)
    matrix = np.zeros((order, order))
    matrix[rows, columns] = vector / scale
    return matrix


def largest(vector: np.ndarray) -> float:
    return float(np.abs(vector).max(initial=0))


@dataclass(frozen=True)
class ShiftedCone:
    """The points v with sign * (v - shift) in the cones."""

    shift: np.ndarray
    sign: float
    cones: Cones

    def violation(self, point: np.ndarray) -> float:
        return self.cones.violation(self.sign * (point - self.shift))

    def ray_violation(self, direction: np.ndarray) -> float:
        return self.cones.violation(self.sign * direction)

    def multiplier_violation(self, multiplier: np.ndarray) -> float:
        return self.cones.dual().violation(self.sign * multiplier)

    def support(self, multiplier: np.ndarray) -> float:
        return float(self.shift @ multiplier)

    def conic_rows(self) -> tuple[sp.csr_array, np.ndarray, Cones]:
        """G, h and K such that the set is h - Gv in K."""
        rotation, cones = self.cones.unrotated()
        return -self.sign * rotation, -self.sign * (rotation @ self.shift), cones


@dataclass(frozen=True)
class Box:
    """The points between two bounds, which may be infinite."""

    lower: np.ndarray
    upper: np.ndarray

    def violation(self, point: np.ndarray) -> float:
        return float(np.maximum(self.lower - point, point - self.upper).max(initial=0))

    def ray_violation(self, direction: np.ndarray) -> float:
        return largest(direction[np.isfinite(self._bound_of(-direction))])

    def multiplier_violation(self, multiplier: np.ndarray) -> float:
        return largest(multiplier[np.isinf(self._bound_of(multiplier))])

    def support(self, multiplier: np.ndarray) -> float:
        return float(np.nan_to_num(self._bound_of(multiplier), posinf=0, neginf=0) @ multiplier)

    def conic_rows(self) -> tuple[sp.csr_array, np.ndarray, Cones]:
        """G, h and K such that the set is h - Gv in K."""
        fixed = self.lower == self.upper
        above, below = np.isfinite(self.upper) & ~fixed, np.isfinite(self.lower) & ~fixed
        identity = sp.eye_array(len(fixed), format="csr")
        return (
            sp.vstack([identity[fixed], identity[above], -identity[below]], format="csr"),
            np.concatenate([self.upper[fixed], self.upper[above], -self.lower[below]]),
            Cones.of((Kind.Zero, fixed.sum()), (Kind.Nonnegative, above.sum() + below.sum())),
        )

    def _bound_of(self, multiplier: np.ndarray) -> np.ndarray:
        return np.where(multiplier > 0, self.lower, self.upper)
