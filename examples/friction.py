"""Contact with friction: does a block stay on a slope? One time step, as a cone complementarity problem.

The block rests on four corners. At each, the impulse lies in the friction cone, the velocity lies in its
dual cone, and the two are orthogonal. This is the convex relaxation of Coulomb's law: exact while the
block sticks, and with a slight lift while it slides. Dividing the tangential impulses by the coefficient
of friction makes both cones standard second-order cones. Four corners are more than the block needs, so M
is singular and the impulses are not unique, but the velocity is.
"""

import numpy as np

import iipm

MASS, HALF_SIDES, FRICTION, GRAVITY, TIME_STEP = 2.0, np.array([0.2, 0.15, 0.05]), 0.5, 9.81, 0.01


def contact_jacobian() -> np.ndarray:
    """From the block's (velocity, spin) to each corner's (normal, scaled tangential) velocity."""
    frame = np.array([[0, 0, 1], [FRICTION, 0, 0], [0, FRICTION, 0]])
    corners = HALF_SIDES * [[1, 1, -1], [1, -1, -1], [-1, 1, -1], [-1, -1, -1]]
    return np.vstack([np.hstack([frame, np.cross(corner, frame)]) for corner in corners])


def velocity_after_step(degrees: float) -> np.ndarray:
    """In the slope's axes, x downhill and z out of it, starting from rest."""
    inertia = np.r_[np.full(3, MASS), MASS * (np.sum(HALF_SIDES**2) - HALF_SIDES**2) / 3]
    angle = np.radians(degrees)
    falling = GRAVITY * TIME_STEP * np.array([np.sin(angle), 0, -np.cos(angle), 0, 0, 0])
    J = contact_jacobian()
    result = iipm.solve_lcp(J / inertia @ J.T, J @ falling, cones=[iipm.SecondOrder(3)] * 4)
    assert result.status == "optimal", result.message
    return falling + J.T @ result.x / inertia


def main() -> dict[int, float]:
    print(f"By Coulomb's law the block slides beyond {np.degrees(np.arctan(FRICTION)):.1f} degrees.")
    speeds = {degrees: velocity_after_step(degrees)[0] for degrees in (10, 20, 26, 27, 35, 45)}
    for degrees, speed in speeds.items():
        print(f"{degrees} degrees: " + (f"slides at {1000 * speed:.2f} mm/s" if speed > 1e-6 else "sticks"))
    return speeds


if __name__ == "__main__":
    main()
