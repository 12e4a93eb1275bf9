"""skfolio takes only a solver's name, from a list that it makes when it is imported."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

pytestmark = pytest.mark.skipif(not find_spec("skfolio"), reason="skfolio is not installed")

FIT = """
import numpy as np
returns = np.random.default_rng(0).normal(1e-3, 1e-2, (200, 8))
# A daily variance is near 1e-5, so the weights need a small gap.
solvers = {"IIPM": {"tol": 1e-10}, "CLARABEL": {"tol_gap_abs": 1e-12, "tol_gap_rel": 1e-10}}
for measure in "VARIANCE", "CVAR", "EVAR":
    ours, theirs = (
        MeanRisk(risk_measure=RiskMeasure[measure], solver=name, solver_params=settings).fit(returns)
        for name, settings in solvers.items()
    )
    np.testing.assert_allclose(ours.weights_, theirs.weights_, atol=1e-4)
"""
IMPORTS = [
    "import iipm.interfaces.cvxpy",
    "from skfolio import RiskMeasure; from skfolio.optimization import MeanRisk",
]


def run(imports, folder):
    code = "\n".join([*imports, FIT])
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


def test_with_iipm_imported_first_the_weights_are_those_of_clarabel(tmp_path):
    done = run(IMPORTS, tmp_path)
    assert done.returncode == 0, done.stderr


def test_with_skfolio_imported_first_the_name_is_unknown(tmp_path):
    assert "The solver IIPM is not installed" in run(IMPORTS[::-1], tmp_path).stderr
