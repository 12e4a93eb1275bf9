"""Seeded slices of the problems in mixed units, through each way in, and a check of what was planted."""

from collections import Counter

import pytest
from mixed_units import COUPLINGS, FAMILIES, mixed_case
from verdicts import INACCURATE, OBJECTIVE_TOLERANCE, SOLVED, WRONG, Answer, judge

import iipm

SLICE = 300
LEAST_RIGHT = 0.95


@pytest.fixture(scope="module")
def cases():
    return [mixed_case(seed) for seed in range(SLICE)]


def verdict_on(case, result):
    return judge(case.problem, result, case.traits.status, case.objective, floor=0)


def assert_nearly_all_right(cases, results):
    verdicts = list(map(verdict_on, cases, results))
    failures = {seed: verdict for seed, verdict in enumerate(verdicts) if verdict[0] != SOLVED}
    tally = Counter(verdict for verdict, _ in verdicts)
    assert tally[WRONG] == 0, failures
    assert tally[SOLVED] + tally[INACCURATE] >= LEAST_RIGHT * len(cases), failures


def test_what_was_planted_passes_the_judge(cases):
    for seed, case in enumerate(cases):
        planted = Answer(case.traits.status, case.x, case.y, objective=case.objective)
        assert verdict_on(case, planted) == (SOLVED, case.traits.status), seed
        assert case.small is None or case.small.miss(case.x) == 0, seed


def test_the_slice_has_every_kind(cases):
    traits = [case.traits for case in cases]
    assert {t.model for t in traits} == {model for models in FAMILIES.values() for model in models}
    assert {t.coupling for t in traits} >= set(COUPLINGS)
    assert len({(t.form, t.status) for t in traits}) == 9
    assert len({(t.problem_class, t.status) for t in traits}) == 12


@pytest.mark.parametrize("solve", [iipm.solve, lambda p: iipm.Solver(p).solve()], ids=["solve", "Solver"])
def test_none_is_wrong_and_nearly_all_are_right(cases, solve):
    assert_nearly_all_right(cases, [solve(case.problem) for case in cases])


def test_through_cvxpy(cases):
    pytest.importorskip("cvxpy")
    from through_cvxpy import solve_in_cvxpy

    from iipm.interfaces.cvxpy import IIPM

    some = cases[:100]
    assert_nearly_all_right(some, [solve_in_cvxpy(c.problem, IIPM(), k % 2) for k, c in enumerate(some)])


def test_small_parts_are_solved(cases):
    misses = [case.small.miss(iipm.solve(case.problem).x) for case in cases if case.small]
    assert sum(miss <= OBJECTIVE_TOLERANCE for miss in misses) >= LEAST_RIGHT * len(misses) > 0


def test_no_solution_is_smaller_than_a_message_says(cases):
    bounds = []
    for case in (case for case in cases if case.traits.status == "optimal"):
        result = iipm.Solver(case.problem, max_iterations=25).solve()
        if "below " in result.message:
            bounds.append((float(result.message.split("below ")[1].split()[0]), abs(case.x).max()))
    assert bounds
    assert all(bound <= size for bound, size in bounds)


# Two decays from a huge start, two rays of tiny cost beside cones, and an objective of 5e-12.
@pytest.mark.parametrize("seed", [5128, 14768, 5371, 9556, 6685])
def test_small_parts_that_a_converged_whole_can_hide(seed):
    case = mixed_case(seed)
    assert verdict_on(case, iipm.Solver(case.problem).solve())[0] == SOLVED
