"""The derivative D of the projection on a dual cone, at multiplier - point, for a complementary pair.

D is 1 along what is held, 0 along what is free, and between them where the boundary curves.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import cones
from .._core.machine import require_memory

Array = NDArray[np.float64]
# A slack and its multiplier are told apart if they differ by this many times their geometric mean.
_TOLD_APART = 10
# Entries below this share of a nonsymmetric pair's size put it on an edge of the cone.
_EDGE = 1e-6
_ALIGNED = 0.9999
_DUALS = cones.DualExponential | cones.DualPower | cones.DualGeneralizedPower


class Slope(NamedTuple):
    """D = diag(diagonal) + vectors @ diag(weights) @ vectors.T + dense"""

    diagonal: Array
    sure: bool
    dense: Array | None = None
    vectors: Array | None = None
    weights: Array | None = None


def told_apart(slack: Any, multiplier: Any, noise: float) -> bool:
    slack, multiplier = abs(slack), abs(multiplier)
    return bool(np.all(abs(slack - multiplier) > _TOLD_APART * (np.sqrt(slack * multiplier) + noise)))


def slope(cone: cones.Cone, point: Array, multiplier: Array, noise: float) -> Slope:
    if isinstance(cone, cones.SecondOrder | cones.RotatedSecondOrder):
        return _second_order(cone, point, multiplier, noise)
    if isinstance(cone, cones.PSD | cones.HermitianPSD):
        return _semidefinite(isinstance(cone, cones.HermitianPSD), point, multiplier, noise)
    if isinstance(cone, _DUALS):
        dense, sure = _nonsymmetric(cone._dual(), multiplier, point, noise)
        return Slope(np.ones(len(point)), sure, -dense)
    dense, sure = _nonsymmetric(cone, point, multiplier, noise)
    return Slope(np.zeros(len(point)), sure, dense)


def _second_order(cone: cones.Cone, point: Array, multiplier: Array, noise: float) -> Slope:
    axis = np.zeros(len(point))
    leading = 2 if isinstance(cone, cones.RotatedSecondOrder) else 1
    axis[:leading] = leading**-0.5
    v = multiplier - point
    head = axis @ v
    tail = v - head * axis
    radius = np.linalg.norm(tail)
    frame = np.array([axis + tail / (radius or 1), axis - tail / (radius or 1)])
    sure = told_apart(frame @ point, frame @ multiplier, noise)
    if radius <= abs(head):
        return Slope(np.full(len(v), float(head > 0)), sure)
    ratio = (head + radius) / (2 * radius)
    return Slope(np.full(len(v), ratio), sure, None, frame.T, np.array([1 - ratio, -ratio]) / 2)


def _semidefinite(hermitian: bool, point: Array, multiplier: Array, noise: float) -> Slope:
    size = len(point)
    require_memory(100.0 * size * size)
    X, S = cones.smat(point, hermitian), cones.smat(multiplier, hermitian)
    values, Q = np.linalg.eigh(S - X)
    slacks, multipliers = (np.einsum("ij,ij->j", Q.conj(), M @ Q).real for M in (X, S))
    positive, sizes = np.maximum(values, 0), abs(values)
    shares = np.add.outer(positive, positive) / np.maximum(np.add.outer(sizes, sizes), 1e-300)
    turned = np.array([(Q.conj().T @ cones.smat(unit, hermitian) @ Q).ravel() for unit in np.eye(size)])
    dense = ((turned.conj() * shares.ravel()) @ turned.T).real
    return Slope(np.zeros(size), told_apart(slacks, multipliers, noise), dense)


def _nonsymmetric(cone: cones.Cone, point: Array, multiplier: Array, noise: float) -> tuple[Array, bool]:
    identity = np.eye(len(point))
    lesser, greater = sorted(np.linalg.norm([point, multiplier], axis=1))
    # Where one of the two is interior, the other is about their product over its size. Where both are on
    # the boundary, the product is far less than the square of either.
    product = abs(point @ multiplier)
    sure = greater > noise and (lesser <= noise or told_apart(product, lesser**2, 0))
    if lesser <= noise or lesser**2 <= product:
        return identity * (multiplier @ multiplier > point @ point), sure
    edge = _EDGE * greater
    if isinstance(cone, cones.Exponential):
        if max(point[1], -multiplier[0]) <= edge:
            return np.diag([0.0, 1.0, multiplier[2] > point[2]]), sure
        y, z = np.maximum(point[1:], edge**2)
        normal, along = np.array([-1, np.log(z / y) - 1, y / z]), np.array([0, 1, -y / z])
        curvature = abs(multiplier[0]) / y * np.outer(along, along)
    else:
        powers = np.array(cone._parameters)
        count = len(powers)
        length, weight = np.linalg.norm(point[count:]), np.linalg.norm(multiplier[count:])
        if max(length, weight) <= edge:
            held = multiplier[:count] > point[:count]
            return np.diag([*held, *[float(powers @ held > 0.5)] * (len(point) - count)]), False
        x, length = np.maximum(point[:count], edge**2), max(length, edge**2)
        radial = point[count:] / length
        normal, curvature = np.r_[np.prod(x**powers) * powers / x, -radial], np.zeros_like(identity)
        curvature[:count, :count] = np.diag(powers / x**2) - np.outer(powers / x, powers / x)
        curvature[:count, :count] *= weight * np.prod(x**powers)
        curvature[count:, count:] = weight / length * (identity[count:, count:] - np.outer(radial, radial))
    normal, given = normal / np.linalg.norm(normal), multiplier / np.linalg.norm(multiplier)
    if normal @ given < _ALIGNED:  # so near an edge that the point says little about it
        normal = given
    tangent = identity - np.outer(normal, normal)
    values, Q = np.linalg.eigh(tangent @ curvature @ tangent)
    return identity - tangent @ (Q / (1 + abs(values))) @ Q.T @ tangent, sure
