"""Small problems by the thousand, on one thread unless it says otherwise.

Batches and their backward pass stand beside Moreau's, and a control sequence beside DAQP's update. Each time
is the best of several.
"""

from __future__ import annotations

import one_thread  # noqa: F401

# isort: split
import os
import resource
import timeit
from collections.abc import Callable
from typing import Any

os.environ["RAYON_NUM_THREADS"] = "1"

import daqp
import moreau
import numpy as np
import scipy.sparse as sp
from families import control

import iipm

# The members of a batch, by their number of variables.
MEMBERS = {10: 2048, 50: 256, 150: 32}


def best(run: Callable[[], Any]) -> float:
    return min(timeit.repeat(run, number=1, repeat=7))


def members(n: int, cone_size: int) -> tuple[dict[str, np.ndarray], list[Any]]:
    """Each has its own dense P and A, and n rows: inequalities, or second-order cones of that size."""
    rng, count = np.random.default_rng(n), MEMBERS[n]
    root, A = rng.normal(size=(2, count, n, n))
    P = root @ root.transpose(0, 2, 1) / n + 0.1 * np.eye(n)
    room = rng.uniform(0.1, 1, (count, n)) * (np.arange(n) % cone_size == 0)
    b = np.einsum("kij,kj->ki", A, rng.normal(size=(count, n))) + room
    cones = [iipm.Nonnegative(n)] if cone_size == 1 else [iipm.SecondOrder(cone_size)] * (n // cone_size)
    return {"c": rng.normal(size=(count, n)), "A": A, "b": b, "P": (P + P.transpose(0, 2, 1)) / 2}, cones


def moreau_times(data: dict[str, np.ndarray], cone_size: int, method: str) -> tuple[float, float, np.ndarray]:
    count, n = data["c"].shape
    full = sp.csr_array(np.ones((n, n)))
    sizes = {"num_nonneg_cones": n} if cone_size == 1 else {"so_cone_dims": [cone_size] * (n // cone_size)}
    settings = moreau.Settings(solver=method, device="cpu", batch_size=count, enable_grad=True)
    solver = moreau.CompiledSolver(n, n, *(full.indptr, full.indices) * 2, moreau.Cones(**sizes), settings)

    def solve() -> Any:
        solver.setup(data["P"].reshape(count, -1), data["A"].reshape(count, -1))
        return solver.solve(data["c"], data["b"])

    x = solve().x
    return best(solve), best(lambda: solver.backward(np.ones_like(x))), x


def race_batch(n: int, cone_size: int) -> None:
    data, cones = members(n, cone_size)
    problem = iipm.Problem.inequality(**{name: item[0] for name, item in data.items()}, cones=cones)
    one, two = iipm.Solver(problem, threads=1), iipm.Solver(problem, threads=2)
    batch = one.solve_batch(**data)

    def backward() -> Any:
        gradient = one.derivative().backward(x=np.ones_like(batch.x))
        return [getattr(gradient, name) for name in data]

    solving, back = best(lambda: one.solve_batch(**data)), best(backward)
    peers = [moreau_times(data, cone_size, way) for way in ("ipm", "active_set")[: 1 + (cone_size == 1)]]
    kind, apart = "QP" if cone_size == 1 else "SOCP", abs(batch.x - peers[0][2]).max()
    print(
        f"{kind:4} n={n:<3} {1e6 * solving / len(batch):7.0f} µs a member, {batch}; "
        f"of Moreau's time: solve {solving / min(peer[0] for peer in peers):.2f}, "
        f"backward {back / min(peer[1] for peer in peers):.2f}; x differs by {apart:.0e}; "
        f"two threads gain {solving / best(lambda: two.solve_batch(**data)):.2f}"
    )


def race_control(horizon: int, length: int = 300) -> None:
    """The plant of examples/control.py with its states eliminated, so that only the costs change."""
    rng, (F, G) = np.random.default_rng(0), control.dynamics(3)
    powers = [np.linalg.matrix_power(F, k) for k in range(horizon + 1)]
    response = np.block([[powers[i - j] @ G * (j <= i) for j in range(horizon)] for i in range(horizon)])
    n, by_state = response.shape[1], response.T @ np.vstack(powers[1:])
    P, bound = response.T @ response + 0.1 * np.eye(n), np.full(n, 0.5)
    solver = iipm.Solver(iipm.Problem.linear(np.zeros(n), None, None, None, -bound, bound, P=P))
    peer = daqp.Model()
    peer.setup(P, np.zeros(n), np.zeros((0, n)), bound, -bound, np.zeros(n, np.intc))
    state, costs = rng.normal(size=len(F)), []
    for _ in range(length):
        costs.append(by_state @ state)
        solver.update(c=costs[-1])
        state = F @ state + G @ solver.solve().x[: G.shape[1]] + rng.normal(0, 0.1, len(F))
    own = best(lambda: [(solver.update(c=c), solver.solve()) for c in costs]) / length
    theirs = best(lambda: [(peer.update(f=c), peer.solve()) for c in costs]) / length
    print(f"control n={n:<3} {1e6 * own:.1f} µs a step, {own / theirs:.2f} of DAQP's time")


def watch_memory() -> None:
    peaks, c = [], np.array([1.0, -1.0])
    solver = iipm.Solver(iipm.Problem.linear(c, [[1, 1]], 1, None, P=np.eye(2)))
    for count in 10_000, 1_000_000:
        for _ in range(count):
            solver.update(c=c)
            solver.solve()
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    print(f"a million solves add {peaks[1] - peaks[0]} kB")


if __name__ == "__main__":
    watch_memory()
    for horizon in 5, 30:
        race_control(horizon)
    for cone_size in 1, 5:
        for n in MEMBERS:
            race_batch(n, cone_size)
