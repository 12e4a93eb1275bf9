"""Model predictive control: bring a chain of masses on springs to rest, with limited forces.

At each tick a QP plans the forces over a horizon, and the first of them is applied. Only the present
state changes from one QP to the next, so one `Solver` serves them all.
"""

import numpy as np
import scipy.linalg
import scipy.sparse as sp

import iipm

TICK, MAX_FORCE, MAX_STATE = 0.5, 0.5, 4.0


def dynamics(masses: int) -> tuple[np.ndarray, np.ndarray]:
    """F and G of  next = F state + G force.  The state is (positions, speeds); every other mass is driven."""
    springs = np.eye(masses, k=1) + np.eye(masses, k=-1) - 2 * np.eye(masses)
    drives, states = np.eye(masses)[:, ::2], 2 * masses
    rates = np.zeros((states + drives.shape[1],) * 2)
    rates[:masses, masses:states] = np.eye(masses)
    rates[masses:states, :masses], rates[masses:states, states:] = springs, drives
    step = scipy.linalg.expm(TICK * rates)[:states]
    return step[:, :states], step[:, states:]


def right_side(F: np.ndarray, state: np.ndarray, horizon: int) -> np.ndarray:
    return np.r_[F @ state, np.zeros((horizon - 1) * len(state))]


def control_problem(F: np.ndarray, G: np.ndarray, state: np.ndarray, horizon: int) -> iipm.Problem:
    """Least squares of states and forces. The variables are all the forces, then all the later states."""
    ticks = sp.eye_array(horizon)
    forces = -sp.kron(ticks, G, format="csr")
    states = sp.eye_array(horizon * len(F)) - sp.kron(sp.eye_array(horizon, k=-1), F, format="csr")
    limits = np.r_[np.full(forces.shape[1], MAX_FORCE), np.full(states.shape[1], MAX_STATE)]
    A, b, P = sp.hstack([forces, states]), right_side(F, state, horizon), sp.eye_array(len(limits))
    return iipm.Problem.linear(np.zeros(len(limits)), A, b, b, -limits, limits, P)


def main() -> np.ndarray:
    masses, horizon = 6, 20
    F, G = dynamics(masses)
    state = np.r_[np.linspace(-3.0, 2.0, masses), np.zeros(masses)]
    solver = iipm.Solver(control_problem(F, G, state, horizon))
    print("tick  distance from rest  largest force  steps")
    for tick in range(101):
        b = right_side(F, state, horizon)
        solver.update(row_lower=b, row_upper=b)
        result = solver.solve(warm_start=True)
        assert result.status == "optimal", result.message
        force = result.x[: G.shape[1]]
        if tick % 10 == 0:
            print(f"{tick:4}{np.linalg.norm(state):20.4f}{np.abs(force).max():15.4f}{result.iterations:7}")
        state = F @ state + G @ force
    return state


if __name__ == "__main__":
    main()
