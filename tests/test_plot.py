"""The convergence plot."""

import numpy as np
import pytest

import iipm

matplotlib = pytest.importorskip("matplotlib")
pytestmark = pytest.mark.filterwarnings("error")


def test_the_curves_are_the_history(tmp_path):
    result = iipm.solve(iipm.Problem.linear(-np.ones(9), np.random.default_rng(0).random((5, 9)), None, 1))
    errors, steps = result.plot(tmp_path / "plot.png").axes
    curves = {line.get_label(): line.get_ydata() for line in errors.lines}
    np.testing.assert_array_equal(curves["gap"], result.history["gap"][result.history["gap"] > 0])
    assert len(steps.lines[0].get_xdata()) == result.iterations
    assert "optimal" in errors.get_title()
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_solve_without_steps_is_drawn_through_pyplot():
    matplotlib.use("agg")
    from matplotlib import pyplot

    figure = iipm.solve(iipm.Problem.linear([1], [[1]], 0, 1, lower=2, upper=1)).plot()
    figure.canvas.draw()
    assert pyplot.gcf() is figure and "primal_infeasible" in figure.axes[0].get_title()
    pyplot.close(figure)
