"""Problems over every cone and form, built around a unique and strictly complementary optimum."""

import numpy as np

import iipm

CONES = {
    "nonnegative": iipm.Nonnegative(3),
    "second-order": iipm.SecondOrder(4),
    "rotated": iipm.RotatedSecondOrder(4),
    "psd": iipm.PSD(3),
    "hermitian": iipm.HermitianPSD(2),
    "exponential": iipm.Exponential(),
    "dual exponential": iipm.DualExponential(),
    "power": iipm.Power(0.3),
    "dual power": iipm.DualPower(0.6),
    "generalised power": iipm.GeneralizedPower([0.2, 0.3, 0.5], 5),
    "dual generalised power": iipm.DualGeneralizedPower([0.4, 0.6], 4),
}


def strictly_convex(form, cone, seed, maximize=False):
    """The constructor's arguments. Random data are in general position, and P makes the optimum unique."""
    rng = np.random.default_rng(seed)
    cones = [cone, iipm.Zero(1) if form == "inequality" else iipm.Free(1), cone, iipm.Nonnegative(2)]
    size = sum(one.size for one in cones)
    m, n = {"inequality": (size, size + 1), "standard": (1, size), "linear": (4, 6)}[form]
    root, sign = rng.normal(size=(n, n)), -1 if maximize else 1
    data = {
        "c": rng.normal(size=n),
        "A": rng.normal(size=(m, n)),
        "P": sign * (root @ root.T / n + np.eye(n)),
    }
    if form == "linear":
        sides = {"row_lower": [-0.2, -0.3, -np.inf, -1], "row_upper": [0.1, np.inf, 0.2, 0.3]}
        bounds = {"lower": -rng.uniform(0.1, 0.5, n), "upper": rng.uniform(0.1, 0.5, n)}
        return data | {name: np.array(side) for name, side in sides.items()} | bounds | {"maximize": maximize}
    if form == "standard":
        data["A"][0, cone.size] = 3
    return data | {"b": rng.normal(size=m), "cones": cones, "maximize": maximize}


def random_change(data, seed):
    rng = np.random.default_rng(seed)
    change = {name: rng.normal(size=item.shape) for name, item in data.items() if hasattr(item, "shape")}
    if "P" in change:
        change["P"] = (change["P"] + change["P"].T) / 2
    return change


def central_difference(form, data, change, step=1e-3):
    """Of fourth order, since the optimum's own error calls for a long step."""
    total = 0
    for length, weight in (step, 8), (-step, -8), (2 * step, -1), (-2 * step, 1):
        moved = data | {name: data[name] + length * item for name, item in change.items()}
        result = iipm.solve(getattr(iipm.Problem, form)(**moved), tol=1e-14)
        total += weight * np.r_[result.x, result.y, result.s]
    return total / (12 * step)
