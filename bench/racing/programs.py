"""CSDP and SDPA, which are programs: each is timed as a whole process on a sparse SDPA file.

Both work in the current folder, which the race makes a temporary one.
"""

from __future__ import annotations

import re
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import numpy as np
import scipy.sparse as sp

from .sets import Kind, psd_order, triangle
from .task import Answer, Entry, Task

PROBLEM, SOLUTION, PARAMETERS = Path("problem.dat-s"), Path("solution.txt"), Path("parameters.txt")


@dataclass(frozen=True)
class Layout:
    """Where each coordinate of a standard-form task lies in the file's block matrix, counting from 0."""

    orders: list[int]  # negative for a diagonal block
    block: np.ndarray
    row: np.ndarray
    column: np.ndarray
    scale: np.ndarray

    @classmethod
    def of(cls, task: Task) -> Layout:
        cones, orders, places = task.variables.cones, [], []
        for kind, size in zip(cones.kinds, cones.sizes, strict=True):
            orders.append(psd_order(size) if kind == Kind.PSD else -size)
            diagonal = np.arange(size), np.arange(size), np.ones(size)
            places.append(triangle(orders[-1]) if kind == Kind.PSD else diagonal)
        block = np.repeat(np.arange(len(orders)), cones.sizes)
        return cls(orders, block, *(np.concatenate(part) for part in zip(*places, strict=True)))

    def from_entries(self, entries: np.ndarray) -> np.ndarray:
        """The vector of a matrix given as lines of block, row, column (upper triangle, from 1) and value."""
        shape = len(self.orders), self.row.max() + 1, self.row.max() + 1
        ascending_keys = np.ravel_multi_index((self.block, self.column, self.row), shape)
        keys = np.ravel_multi_index(tuple(entries[:, :3].T.astype(int) - 1), shape)
        vector = np.zeros(len(self.scale))
        vector[np.searchsorted(ascending_keys, keys)] = entries[:, 3]
        return vector * self.scale

    def from_dense(self, numbers: np.ndarray) -> np.ndarray:
        """The vector of a matrix given as whole blocks, of which diagonal ones list only the diagonal."""
        orders = np.array(self.orders)
        lengths = np.where(orders > 0, orders**2, -orders)
        starts = np.cumsum(lengths) - lengths
        return numbers[starts[self.block] + self.column * orders.clip(0)[self.block] + self.row] * self.scale


def takes(task: Task) -> bool:
    """Whether the task is a standard-form one that a sparse SDPA file can hold."""
    return task.is_standard and set(task.variables.cones.kinds) <= {Kind.Nonnegative, Kind.PSD}


def _write_problem(task: Task) -> Layout:
    """Write  max <-C, X>  with  <A_i, X> = b_i.  The file's dual variable is then -y."""
    layout = Layout.of(task)
    entries = sp.vstack([sp.csr_array(-task.c[None, :]), task.A], format="csr").tocoo()
    at = entries.col
    places = layout.block[at] + 1, layout.column[at] + 1, layout.row[at] + 1
    columns = (part.tolist() for part in (entries.row, *places, entries.data / layout.scale[at]))
    with PROBLEM.open("w") as file:
        for line in ([task.A.shape[0]], [len(layout.orders)], layout.orders, task.rows.shift.tolist()):
            print(*line, file=file)
        # Fifteen digits undo the rounding of the scale, so the program parses the short numbers it was given.
        file.writelines(map("{} {} {} {} {:.15g}\n".format, *columns))
    return layout


def _launch(*command: str | Path) -> subprocess.CompletedProcess[str]:
    def give_up(*_: object) -> NoReturn:
        raise TimeoutError

    # The race's alarm would end only this process; as an exception it makes `run` end the program too.
    signal.signal(signal.SIGALRM, give_up)
    return subprocess.run(command, capture_output=True, text=True, check=False)


def _numbers(text: str) -> np.ndarray:
    return np.array(text.translate(str.maketrans("{},", "   ")).split(), dtype=float)


CSDP_STATUS = {0: "optimal", 1: "primal_infeasible", 2: "dual_infeasible", 3: "inaccurate"}


def enter_csdp(task: Task) -> Entry:
    layout = _write_problem(task)

    def answer(process: subprocess.CompletedProcess[str]) -> Answer:
        first_line, _, rest = SOLUTION.read_text().partition("\n")
        entries = _numbers(rest).reshape(-1, 5)
        slack, x = (layout.from_entries(entries[entries[:, 0] == matrix, 1:]) for matrix in (1, 2))
        status = CSDP_STATUS.get(process.returncode, f"exit code {process.returncode}")
        return Answer(status, x, -_numbers(first_line), process.stdout.count("Iter:") - 1, slack)

    return Entry(lambda: _launch("csdp", PROBLEM, SOLUTION), answer)


# SDPA's defaults, then its print formats. Its usual four digits cannot be checked, so it prints more,
# and in return is spared one of its two matrices.
SDPA_PARAMETERS = "100 1e-7 1e2 2.0 -1e5 1e5 0.1 0.2 0.9 1e-7 %+.15e NOPRINT %+.12e %+.16e"
# SDPA's "primal" is the dual of the standard form.
SDPA_STATUS = {
    "pdOPT": "optimal",
    **dict.fromkeys(["pdFEAS", "pFEAS", "dFEAS", "noINFO"], "inaccurate"),
    **dict.fromkeys(["pUNBD", "pFEAS_dINF", "pdINF"], "primal_infeasible"),
    **dict.fromkeys(["dUNBD", "pINF_dFEAS"], "dual_infeasible"),
}


def enter_sdpa(task: Task) -> Entry:
    layout = _write_problem(task)
    PARAMETERS.write_text("".join(f"{value} .\n" for value in SDPA_PARAMETERS.split()))

    def answer(_: object) -> Answer:
        report = SOLUTION.read_text()

        def field(name: str, pattern: str) -> str:
            return re.search(rf"{name}\s*=\s*({pattern})", report).group(1)

        braced = r"[-+{}.,\de\s]*\}"
        x, y = layout.from_dense(_numbers(field("yMat", braced))), -_numbers(field("xVec", braced))
        phase = field("phase.value", r"\w+")
        return Answer(SDPA_STATUS.get(phase, phase), x, y, int(field("Iteration", r"\d+")))

    command = "sdpa", "-ds", PROBLEM, "-o", SOLUTION, "-p", PARAMETERS, "-numThreads", "1"
    return Entry(lambda: _launch(*command), answer)
