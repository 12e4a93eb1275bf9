"""The same problem in other coordinates, and the way back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from ._core.model.check import Answer, check
from ._core.model.statement import Statement
from .cones import Cone, RotatedSecondOrder, SecondOrder
from .problem import Problem, Vector, _wrap

# Two entries this near in size cancel in a light-cone coordinate.
_CANCELLING = 1e-3
# An entry below this share of the largest that it crosses is what rounding left of a zero.
_NOISE = 1e-14


@dataclass(frozen=True)
class Restatement:
    """The source's x, y and s are the products of these matrices with those of `statement`."""

    source: Statement
    statement: Statement
    maps: tuple[Any, Any, Any]
    weight: float  # of the objective, or of its largest part

    def undo(self, answer: Answer) -> Answer:
        return check(self.source, answer.claim, *_apply(self.maps, answer))


@dataclass(frozen=True)
class LightCones(Restatement):
    inverses: tuple[Any, Any, Any]

    def restate(self, answer: Answer) -> Answer:
        return check(self.statement, answer.claim, *_apply(self.inverses, answer))

    def confirm(self, certificate: Answer) -> Answer:
        """The certificate once it is cleaned in these coordinates too, which may leave nothing of it."""
        return self.undo(self.restate(certificate))


def _apply(maps: tuple[Any, Any, Any], answer: Answer) -> list[Vector]:
    return [matrix @ vector for matrix, vector in zip(maps, (answer.x, answer.y, answer.s), strict=True)]


def rescaled(source: Statement, units: Vector, weights: Vector) -> Restatement:
    """With each row, and then each column, in its unit; and its share of the objective times its weight.

    Weights may differ only between parts that nothing connects.
    """
    problem, m = _wrap(source, None, None), source.rows
    rows, columns, row_weights, column_weights = 1 / units[:m], units[m:], weights[:m], weights[m:]
    R, C, weighted = (sp.diags_array(v) for v in (rows, columns, columns * column_weights))
    parts = problem._constraints()
    for name in parts.keys() - {"cones"}:
        parts[name] = parts[name] / columns if name in ("lower", "upper") else parts[name] * rows
    P = problem.P
    weight = min(column_weights[problem.c != 0], default=1.0)
    new = problem._replace(
        c=weighted @ problem.c,
        A=R @ problem.A @ C,
        P=None if P is None else weighted @ P @ C,
        offset=weight * problem.offset,
        **parts,
    )
    slack = 1 / rows if problem.form == "inequality" else 1 / (columns * column_weights)
    return Restatement(
        source, new._statement, (C, sp.diags_array(rows / row_weights), sp.diags_array(slack)), weight
    )


def light_cones(source: Statement) -> LightCones | None:
    """With each second-order cone that is a rotated one in disguise written as that; None if there is none.

    Modelling tools write x² ≤ t as the cone (t + 1, t − 1, 2x). For a large t, all that it says lies in the
    last digits of the first two coordinates.
    """
    problem = _wrap(source, None, None)
    if problem.form == "linear" or not any(type(cone) is SecondOrder for cone in problem.cones):
        return None
    standard = problem.form == "standard"
    A = problem.A
    heads, partners, cones = _pair_heads(problem.cones, sp.csr_array(A.T if standard else A))
    if not len(heads):
        return None
    size = problem.shape[standard]
    forward, backward = _turn(size, heads, partners, 1.0, 0.5), _turn(size, heads, partners, 0.5, 1.0).T
    same = sp.eye_array(problem.shape[not standard])
    if standard:
        P = None if problem.P is None else backward.T @ problem.P @ backward
        new = problem._replace(c=backward.T @ problem.c, A=A @ backward, P=P, cones=cones)
        maps, inverses = (backward, same, forward.T), (forward, same, backward.T)
    else:
        new = problem._replace(A=forward @ A, b=forward @ problem.b, cones=cones)
        maps, inverses = (same, forward.T, backward), (same, backward.T, forward)
    return LightCones(source, new._statement, maps, 1.0, inverses)


def _pair_heads(cones: tuple[Cone, ...], lines: sp.csr_array) -> tuple[Any, Any, list[Cone]]:
    """The heads whose line cancels entries of another in the cone, those others, and the cones once turned."""
    sizes = np.array([cone.size for cone in cones])
    starts = np.cumsum(sizes) - sizes
    owner = np.repeat(np.arange(len(cones)), sizes)
    plain = np.array([type(cone) is SecondOrder for cone in cones])
    entries = lines.tocoo()
    in_tail = plain[owner[entries.row]] & (entries.row != starts[owner[entries.row]])
    line, other, own = entries.row[in_tail], entries.col[in_tail], abs(entries.data[in_tail])
    of_head = abs(lines[starts[owner[line]], other]) if len(line) else own
    cancelled = np.bincount(line[abs(own - of_head) <= _CANCELLING * own], minlength=len(owner))
    candidates = np.flatnonzero(cancelled)
    candidates = candidates[np.argsort(-cancelled[candidates], kind="stable")]
    paired, best = np.unique(owner[candidates], return_index=True)
    turned = list(cones)
    for k in paired:
        turned[k] = RotatedSecondOrder(cones[k].size)
    return starts[paired], candidates[best], turned


def _turn(size: int, heads: Any, partners: Any, of_sum: float, of_difference: float) -> sp.csr_array:
    """Puts each head's sum with its partner first in the cone, and their difference second."""
    origin = np.arange(size)
    origin[partners] = heads + 1
    kept = np.ones(size, bool)
    kept[heads] = kept[heads + 1] = False
    rows = np.concatenate([np.flatnonzero(kept), heads, heads, heads + 1, heads + 1])
    columns = np.concatenate([origin[kept], heads, partners, heads, partners])
    values = np.repeat([1, of_sum, of_sum, of_difference, -of_difference], [kept.sum(), *[len(heads)] * 4])
    return sp.csr_array((values, (rows, columns)), shape=(size, size))


def without_noise(source: Statement) -> Statement:
    """With zeros in each row that holds nothing but rounding errors, which scaling would turn into data."""
    if not source.A.smallest < _NOISE:
        return source
    problem = _wrap(source, None, None)
    noise = noise_rows(problem)
    if not noise.any():
        return source
    parts = {
        name: part for name, part in problem._constraints().items() if name not in ("cones", "lower", "upper")
    }
    parts = {name: np.where(noise & np.isfinite(part), 0, part) for name, part in parts.items()}
    return problem._replace(A=sp.diags_array(1.0 * ~noise) @ problem.A, **parts)._statement


def noise_rows(problem: Problem) -> Any:
    entries = abs(problem.A).tocoo()
    largest = np.zeros(problem.shape[1])
    np.maximum.at(largest, entries.col, entries.data)
    noise = np.zeros(problem.shape[0], bool)
    noise[entries.row] = True
    noise[entries.row[entries.data >= _NOISE * np.minimum(largest[entries.col], 1)]] = False
    for side in (problem.row_lower, problem.row_upper) if problem.form == "linear" else (problem.b,):
        noise &= (abs(side) < _NOISE) | np.isinf(side)
    return noise
