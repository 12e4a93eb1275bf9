"""How far a vector is outside its cones, each coordinate against its own terms, in NumPy."""

import math
from typing import Any

import numpy as np

from ..cones import PSD, Cone, Free, HermitianPSD, Nonnegative, RotatedSecondOrder, Zero, smat
from ..problem import Vector

# The terms of an entry off the diagonal can be so large that their rounding outweighs the diagonal.
_ROUNDING = 2e-15


def share(violation: Any, size: Any) -> Any:
    """Nothing is violated by zero, even where the size is zero too."""
    return np.where(violation <= 0, 0, violation / size)


def cone_errors(cones: tuple[Cone, ...], vector: Vector, terms: Vector, dual: bool) -> Vector:
    """For each coordinate; those of a curved cone all have the cone's."""
    if not np.all(np.isfinite(vector)) or np.isnan(terms).any():
        return np.full(len(vector), math.inf)
    starts: dict[Cone, list[int]] = {}
    end = 0
    for cone in cones:
        starts.setdefault(cone, []).append(end)
        end += cone.size
    errors = np.zeros(len(vector))
    for cone, firsts in starts.items():
        places = np.add.outer(firsts, np.arange(cone.size))
        blocks, sizes = vector[places], terms[places]
        if isinstance(cone, Free | Zero):
            errors[places] = share(abs(blocks), sizes) if isinstance(cone, Free) == dual else 0
        elif isinstance(cone, Nonnegative) or cone.size < 2:
            errors[places] = share(-blocks, sizes)
        elif isinstance(cone, PSD | HermitianPSD):
            hermitian = isinstance(cone, HermitianPSD)
            errors[places] = [[_matrix_error(*pair, hermitian)] for pair in zip(blocks, sizes, strict=True)]
        else:
            errors[places] = _second_order_errors(blocks, sizes, isinstance(cone, RotatedSecondOrder))[
                :, None
            ]
    return errors


def _matrix_error(block: Vector, sizes: Vector, hermitian: bool) -> float:
    """The most negative eigenvalue, once a congruence has made each diagonal entry's terms 1."""
    block = block - np.clip(block, -_ROUNDING * sizes, _ROUNDING * sizes)
    matrix, terms = smat(block, hermitian), smat(sizes, hermitian)
    roots = np.sqrt(terms.diagonal().real)
    held = roots > 0
    scaled = matrix[np.ix_(held, held)] / np.outer(roots[held], roots[held])
    # Where a diagonal entry has no terms, the rest of its row must vanish.
    empty = (
        share(abs(part(matrix[~held])), abs(part(terms[~held]))).max(initial=0) for part in (np.real, np.imag)
    )
    return float(max(-np.linalg.eigvalsh(scaled).min(initial=0), *empty))


def _second_order_errors(blocks: Vector, sizes: Vector, rotated: bool) -> Any:
    """The share of their terms by which the coordinates would have to move, to first order."""
    unit = abs(blocks).max(axis=1, keepdims=True)  # or the squares could underflow
    blocks, sizes = (part / np.where(unit > 0, unit, 1) for part in (blocks, sizes))
    heads, pair = 1 + rotated, [0, int(rotated)]
    (first, second), (of_first, of_second) = blocks[:, pair].clip(min=0).T, sizes[:, pair].T
    squares = np.sum(blocks[:, heads:] ** 2, axis=1)
    of_heads = np.maximum(
        of_first * second + of_second * first, 2 * np.sqrt(squares * of_first * of_second / heads)
    )
    slope = heads * of_heads + 2 * np.sum(abs(blocks[:, heads:]) * sizes[:, heads:], axis=1)
    negative = share(-blocks[:, pair], sizes[:, pair]).max(axis=1)
    return np.maximum(negative, share(squares - heads * first * second, slope))
