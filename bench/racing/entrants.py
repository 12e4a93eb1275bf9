"""Who runs on which class of problem, and in which formulations."""

from __future__ import annotations

import importlib
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

import iipm

from . import libraries, programs
from .sets import Kind
from .task import Answer, Entry, Task, through_dual


@dataclass(frozen=True)
class Peer:
    classes: tuple[str, ...]
    enter: Callable[[Task], Entry]
    module: str | None  # None for a program, which has the peer's name
    lacks: tuple[Kind, ...] = ()  # cones that a problem of its classes may have
    dense: bool = False


# A peer that holds its matrices dense runs on no more variables than this.
MOST_DENSE_VARIABLES = 1500
PEERS = {
    "piqp": Peer(("LP", "QP"), libraries.enter_piqp, "piqp"),
    "piqp-dense": Peer(("QP",), partial(libraries.enter_piqp, dense=True), "piqp", dense=True),
    "daqp": Peer(("QP",), libraries.enter_daqp, "daqp", dense=True),
    "simplex": Peer(("LP",), partial(libraries.enter_highs, "simplex"), "highspy"),
    "ipx": Peer(("LP",), partial(libraries.enter_highs, "ipx"), "highspy"),
    "hipo": Peer(("LP", "QP"), partial(libraries.enter_highs, "hipo"), "highspy"),
    "csdp": Peer(("SDP",), programs.enter_csdp, None),
    "sdpa": Peer(("SDP",), programs.enter_sdpa, None),
    "clarabel": Peer(("LP", "QP", "SOCP", "SDP", "exp-pow"), libraries.enter_clarabel, "clarabel"),
    "qoco": Peer(("LP", "QP", "SOCP"), libraries.enter_qoco, "qoco"),
    "ecos": Peer(("SOCP", "exp-pow"), libraries.enter_ecos, "ecos", (Kind.PSD, Kind.Power, Kind.DualPower)),
}


def load_iipm() -> None:
    """Load what iipm leaves until it is first needed, as importing a peer loads all of that."""
    iipm.solve(iipm.Problem.linear(np.ones(100), np.ones((1, 100)), 1, 1), threads=1)


def load(name: str) -> bool:
    """Import a peer, once for all the processes that are forked later. False if it is not installed."""
    module = PEERS[name].module
    if module is None:
        return shutil.which(name) is not None
    try:
        importlib.import_module(module)
    except ImportError:
        return False
    return name != "hipo" or libraries.has_hipo()


def formulations(name: str, task: Task) -> dict[str, Callable[[], Entry]]:
    """The ways in which a peer is given the task; its best one counts. Empty if it cannot take it."""
    peer = PEERS[name]
    if task.problem_class not in peer.classes or (task.P.nnz and "QP" not in peer.classes):
        return {}
    if task.kinds.intersection(peer.lacks) or (peer.dense and len(task.c) > MOST_DENSE_VARIABLES):
        return {}
    given = {"given": partial(peer.enter, task)}
    if task.problem_class in ("LP", "QP") or task.P.nnz:
        return given
    dual = {"dual": partial(through_dual, peer.enter, task)}
    if peer.module is None:
        return given if programs.takes(task) else dual if programs.takes(task.dual()) else {}
    if not task.is_standard:
        return given
    # A standard form costs these peers a row for each variable, and its dual does not. Only the dual,
    # a matrix inequality, shows Clarabel the sparsity of an SDP.
    return dual if task.problem_class == "SDP" else dual | given


def enter_iipm(problem: iipm.Problem, **settings: object) -> Entry:
    """iipm starts from the arrays too, so building and validating the `Problem` is timed."""
    if problem.form == "linear":
        constraints = problem.row_lower, problem.row_upper, problem.lower, problem.upper
    else:
        constraints = problem.b, problem.cones
    build = partial(
        getattr(iipm.Problem, problem.form),
        *(problem.c, problem.A, *constraints),
        P=problem.P,
        offset=problem.offset,
        maximize=problem.maximize,
    )

    def answer(result: iipm.Result) -> Answer:
        y = -result.y if problem.form == "inequality" else result.y
        return Answer(str(result.status), result.x, y, result.iterations, result.s)

    return Entry(lambda: iipm.solve(build(), **settings), answer)
