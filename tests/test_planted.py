"""A seeded slice of the generated problems, and a check that their judge can tell right from wrong."""

import zlib
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from disguises import DISGUISES
from planted import planted_case
from verdicts import SOLVED, WRONG, judge

import iipm

SLICE = 400
LEAST_SOLVED = 0.995


def verdict_on(case, result):
    return judge(case.problem, result, case.traits.status, case.objective)


def test_no_status_is_wrong_and_nearly_all_are_solved():
    cases = [planted_case(seed) for seed in range(SLICE)]
    verdicts = [verdict_on(case, iipm.solve(case.problem)) for case in cases]
    failures = {seed: verdict for seed, verdict in enumerate(verdicts) if verdict[0] != SOLVED}
    tally = Counter(verdict for verdict, _ in verdicts)
    assert tally[WRONG] == 0, failures
    assert tally[SOLVED] >= LEAST_SOLVED * SLICE, failures
    assert len({(case.traits.form, case.traits.status, case.traits.quadratic) for case in cases}) == 18


@pytest.mark.parametrize("seed", range(12))
def test_the_judge_rejects_a_spoilt_answer(seed):
    case = planted_case(seed)
    result = iipm.solve(case.problem)
    assert verdict_on(case, result)[0] == SOLVED
    assert verdict_on(case, replace(result, x=-result.x, y=-result.y))[0] == WRONG
    other = "primal_infeasible" if result.status == "optimal" else "optimal"
    assert verdict_on(case, replace(result, status=other))[0] == WRONG


@pytest.mark.parametrize("disguise", DISGUISES)
@pytest.mark.parametrize(
    "name", ["netlib/adlittle", "netlib/share2b", "maros-meszaros/qafiro", "maros-meszaros/dualc1"]
)
def test_public_problems_in_disguise(data, name, disguise):
    folder, stem = name.split("/")
    problem = iipm.read(next((data / folder).glob(f"{stem}.*")))
    changed = DISGUISES[disguise](problem, np.random.default_rng(0)).problem
    assert judge(changed, iipm.solve(changed), "optimal", iipm.solve(problem).objective)[0] == SOLVED


def test_an_optimum_that_the_undo_of_presolve_spoils(data):
    # In these units the recovered multipliers reach 1e15, and their rounding fails the check.
    problem = iipm.read(data / "maros-meszaros/qfffff80.qps.gz")
    changed = DISGUISES["rescaled"](
        problem, np.random.default_rng([0, zlib.crc32(b"qfffff80.qps.gz")])
    ).problem
    result = iipm.solve(changed)
    assert result.status in ("optimal", "inaccurate")
    assert result.objective == pytest.approx(873147.4605, rel=1e-7)


def test_a_search_for_a_certificate_leaves_the_reported_factor_alone():
    problem = planted_case(9).problem
    seen = iipm.solve(problem, max_iterations=1).linear_algebra
    result = iipm.solve(problem)
    assert (result.status, result.linear_algebra) == ("dual_infeasible", seen)


def test_polishing_hides_no_violation_in_a_light_row(data):
    problem = iipm.read(data / "maros-meszaros/primal4.qps.gz")
    changed = DISGUISES["rescaled"](problem, np.random.default_rng([4, zlib.crc32(b"primal4.qps.gz")]))
    x = changed.columns * iipm.solve(changed.problem).x
    assert np.max(problem.A @ x - problem.row_upper) < 1e-8
