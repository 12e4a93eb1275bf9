"""Second-order cones that are rotated ones in disguise.

Modelling tools write x² ≤ t as the cone (t + 1, t − 1, 2x). For a large t, all that this says lies in the
last digits of the first two coordinates. Their sum and difference, the light-cone coordinates, can be scaled
and checked each against its own terms.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ._core.model.check import Answer
from ._core.model.statement import Statement
from ._restate import Maps, Restatement, mapped
from .cones import Cone, RotatedSecondOrder, SecondOrder
from .problem import _wrap

Indices = NDArray[np.intp]

# Two entries this near in size cancel in a light-cone coordinate.
_CANCELLING = 1e-3


@dataclass(frozen=True)
class LightCones(Restatement):
    forth: Maps

    def restate(self, answer: Answer) -> Answer:
        return mapped(answer, self.forth, self.statement)

    def confirm(self, certificate: Answer) -> Answer:
        """The certificate once it is cleaned in these coordinates too, which may leave nothing of it."""
        return self.undo(self.restate(certificate))


def light_cones(source: Statement) -> LightCones | None:
    """With each such cone written as a rotated one; None if there is none."""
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
        back, forth = (backward, same, forward.T), (forward, same, backward.T)
    else:
        new = problem._replace(A=forward @ A, b=forward @ problem.b, cones=cones)
        back, forth = (same, forward.T, backward), (same, backward.T, forward)
    return LightCones(source, new._statement, back, 1.0, forth)


def _pair_heads(cones: tuple[Cone, ...], lines: sp.csr_array) -> tuple[Indices, Indices, list[Cone]]:
    """The heads that cancel entries of another line in their cone, those lines, and the new cones."""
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


def _turn(size: int, heads: Indices, partners: Indices, of_sum: float, of_difference: float) -> sp.csr_array:
    """Puts each head's sum with its partner first in the cone, and their difference second."""
    origin = np.arange(size)
    origin[partners] = heads + 1
    kept = np.ones(size, bool)
    kept[heads] = kept[heads + 1] = False
    rows = np.concatenate([np.flatnonzero(kept), heads, heads, heads + 1, heads + 1])
    columns = np.concatenate([origin[kept], heads, partners, heads, partners])
    values = np.repeat([1, of_sum, of_sum, of_difference, -of_difference], [kept.sum(), *[len(heads)] * 4])
    return sp.csr_array((values, (rows, columns)), shape=(size, size))
