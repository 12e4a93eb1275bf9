"""Units in which a solution has entries near 1: estimated from the data, or read from an iterate.

Any positive factor will do for a linear row or column. Inside a cone the factors must map it onto itself: a
diagonal congruence of a matrix, or a boost of a rotated cone. Either way a coordinate's factor is the
geometric mean of those of two *anchors*, which are diagonal entries or heads. Parts of a problem that nothing
connects have no bearing on each other, so each one's objective is brought near 1 as well.

Rows and columns are numbered together as *lines*, rows first. All sizes are logarithms to base 2.
"""

import functools
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from .._core.model import Answer, ProblemData
from ..cones import Cone, Free
from ..problem import Vector, _wrap
from .light_cones import Indices, light_cones
from .noise import without_noise
from .stages import Pipeline
from .variable_change import TwoWayChange, rescaled

# Units are uneven if the primal and the dual sizes both span this range, or the parts' objectives the second.
_WIDE, _WIDE_OBJECTIVES = 20, 10
# An equation with no constant can have terms that vanish with mu. It is taken to be no further than this
# below the size that the data suggest.
_VANISHING = 5
# Keeps the factors, and their products, far from overflow.
_LARGEST = 100
# The least squares need only give each size to within a few binary digits.
_FIT_TOLERANCE, _MOST_FIT_STEPS = 1e-7, 1000


@dataclass(frozen=True)
class Sizes:
    """For each line. Only those of anchors count, and -inf means that nothing is known."""

    primal: Vector  # of x, or of a row's terms
    dual: Vector  # of the multiplier
    objective: Vector  # of the line's part

    @property
    def uneven(self) -> bool:
        known = np.isfinite(self.primal + self.dual)
        if not known.any():
            return False
        primal, dual, objective = (np.ptp(size[known]) for size in (self.primal, self.dual, self.objective))
        return bool(min(primal, dual) > _WIDE or objective > _WIDE_OBJECTIVES)


class Units:
    def __init__(self, data: ProblemData, first: TwoWayChange | None = None) -> None:
        """Those of `data` after the `first` change."""
        from scipy.sparse.csgraph import connected_components

        turned = light_cones(data if first is None else first.data)
        self.changes = [change for change in (first, turned) if change is not None]
        self.data = self.changes[-1].data if self.changes else data
        problem = _wrap(without_noise(self.data), None, None)
        m, n = problem.shape
        self.rows, self.count, self.slacks = (
            m,
            m + n,
            slice(m) if problem.form == "inequality" else slice(m, None),
        )
        A, P = problem.A.tocoo(), sp.coo_array((n, n) if problem.P is None else problem.P)
        # Entry k is a coefficient of the equation `line[k]`, and multiplies the unknown `other[k]`.
        self.line = np.concatenate([A.row, m + A.col, m + P.col])
        self.other = np.concatenate([m + A.col, A.row, m + P.row])
        self.entry = _size(np.concatenate([A.data, A.data, P.data]))
        cones: tuple[Cone, ...] = (Free(m + n),)
        if problem.form == "linear":
            sides, bounds = _least(problem.row_lower, problem.row_upper), _least(problem.lower, problem.upper)
        else:
            cones = (Free(m), *problem.cones) if problem.form == "standard" else (*problem.cones, Free(n))
            sides, bounds = _least(problem.b), np.full(n, -np.inf)
        self.sides = np.concatenate([sides, bounds])
        self.constants = np.concatenate([sides, _size(problem.c)])
        self.anchors = _anchors(cones)
        ends = np.hstack([[self.line, self.other], *([np.arange(m + n), side] for side in self.anchors)])
        graph = sp.coo_array((np.ones(ends.shape[1]), ends), shape=(m + n, m + n))
        self.parts, self.part = connected_components(graph, directed=False)

    def of_data(self) -> Sizes:
        return self._sizes(*self._fit)

    @functools.cached_property
    def _fit(self) -> tuple[Vector, Vector]:
        """Least squares that bring every term, side and cost near its line's size, after Curtis and Reid."""
        from scipy.sparse.linalg import lsqr

        m, lines = self.rows, np.arange(self.count)
        # The unknowns are the anchors' primal sizes, and then the parts' objectives.
        shape = (self.count, self.count + self.parts)
        primal = sp.csr_array(
            (np.full(2 * self.count, 0.5), (np.tile(lines, 2), self.anchors.ravel())), shape
        )
        dual = sp.csr_array((np.ones(self.count), (lines, self.count + self.part)), shape) - primal
        of_A, of_P = self.line < m, self.line == self.other
        sided, costly = self.sides > -np.inf, (self.constants > -np.inf) & (lines >= m)
        equations = [
            (primal[self.line[of_A]] - primal[self.other[of_A]], self.entry[of_A]),
            (dual[self.line[of_P]] - primal[self.line[of_P]], self.entry[of_P]),
            (primal[lines[sided]], self.sides[sided]),
            (dual[lines[costly]], self.constants[costly]),
        ]
        matrix, side = sp.vstack([pair[0] for pair in equations]), np.hstack([pair[1] for pair in equations])
        fit = lsqr(matrix, side, atol=_FIT_TOLERANCE, btol=_FIT_TOLERANCE, iter_lim=_MOST_FIT_STEPS)[0]
        return primal @ fit, dual @ fit

    def are_uneven(self, answer: Answer) -> bool:
        """The first look is the cheaper, and can only overstate it."""
        return self.of_iterate(answer, floored=False).uneven and self.of_iterate(answer).uneven

    def of_iterate(self, answer: Answer, floored: bool = True) -> Sizes:
        """An equation is as large as its terms. An unknown is at least as large as would matter in one."""
        m = self.rows
        for change in self.changes:
            answer = change.restate(answer)
        unknown = _size(np.concatenate([answer.y, answer.x]))
        terms = np.maximum(self.constants, _largest(self.count, self.line, self.entry + unknown[self.other]))
        terms[self.slacks] = np.maximum(terms[self.slacks], _size(np.nan_to_num(answer.s, posinf=0)))
        if floored:
            floor = np.append(self._fit[0][:m], self._fit[1][m:]) - _VANISHING
            terms = np.where(self.constants > -np.inf, terms, np.maximum(terms, floor))
        matters = -_largest(self.count, self.line, self.entry - terms[self.other])
        matters[m:] = np.where(self.sides[m:] > -np.inf, np.minimum(matters[m:], self.sides[m:]), matters[m:])
        unknown = np.maximum(unknown, np.where(matters < np.inf, matters, -np.inf))
        return self._sizes(np.append(terms[:m], unknown[m:]), np.append(unknown[:m], terms[m:]))

    def _sizes(self, primal: Vector, dual: Vector) -> Sizes:
        whole = self.anchors[0] == self.anchors[1]
        primal, dual = (_largest(self.count, self.anchors[0, whole], size[whole]) for size in (primal, dual))
        objective = _largest(self.parts, self.part, primal + dual)[self.part]
        return Sizes(
            primal, dual, np.round(np.nan_to_num(objective, neginf=0)).clip(-2 * _LARGEST, 2 * _LARGEST)
        )

    def balancing(self, sizes: Sizes) -> Vector:
        """The units that make each line's two sizes equal. They are powers of two, and lose no digit."""
        known = np.isfinite(sizes.primal + sizes.dual)
        root = np.zeros(self.count)
        root[known] = (sizes.primal[known] - sizes.dual[known] + sizes.objective[known]) / 4
        return np.exp2(np.round(root).clip(-_LARGEST / 2, _LARGEST / 2)[self.anchors].sum(axis=0))

    def pipeline(self, sizes: Sizes) -> Pipeline:
        change = rescaled(self.data, self.balancing(sizes), np.exp2(-sizes.objective))
        return Pipeline(change.data, (*self.changes, change))


def _anchors(cones: tuple[Cone, ...]) -> Indices:
    """Two rows, with a column for each coordinate."""
    sizes = [cone.size for cone in cones]
    within = np.hstack([*map(functools.cache(lambda cone: cone._anchors()), cones)])
    return within + np.repeat(np.cumsum(sizes) - sizes, sizes)


def _size(values: Vector) -> Vector:
    with np.errstate(divide="ignore"):
        return np.log2(abs(values))


def _least(*bounds: Vector) -> Vector:
    """The size of the smallest that is neither zero nor infinite."""
    sizes = _size(np.array(bounds))
    least = np.where(np.isfinite(sizes), sizes, np.inf).min(axis=0)
    return np.where(least < np.inf, least, -np.inf)


def _largest(count: int, places: Indices, values: Vector) -> Vector:
    most = np.full(count, -np.inf)
    np.fmax.at(most, places, values)
    return most
