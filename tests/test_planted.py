"""A seeded slice of the generated problems, and a check that their judge can tell right from wrong."""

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
