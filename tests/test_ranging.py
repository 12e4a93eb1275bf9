"""Ranges, against re-solves and against HiGHS; and the files and commands that hold a basis."""

import json
from pathlib import Path

import numpy as np
import pytest
from vertex_cases import highs_from, random_lp

import iipm
from iipm.cli import main
from iipm.formats import solution

PAIRS = (("lower", "upper"), ("row_lower", "row_upper"))
ITEMS = ("c", *PAIRS[0], *PAIRS[1])
NAMES = {"row_names": ["wood", "hours"], "column_names": ["chairs", "tables", "desks"]}
WORKSHOP = iipm.Problem.linear(
    [3, 5, 1], [[1, 2, 2], [1, 1, 3]], None, [14, 20], upper=[6, 9, 9], maximize=True, **NAMES
)


def solved_with(problem, item, k, value):
    """Equal bounds move together."""
    solver, together = iipm.Solver(problem, vertex=True), [item]
    for pair in PAIRS:
        if item in pair and getattr(problem, pair[0])[k] == getattr(problem, pair[1])[k]:
            together = pair
    for name in together:
        solver.update(**{name: np.where(np.arange(len(old := getattr(problem, name))) == k, value, old)})
    return solver.solve()


def same_basic(result, other):
    """A fixed variable may change sides."""
    return other.basis is not None and all(
        ((getattr(result.basis, part) == 0) == (getattr(other.basis, part) == 0)).all()
        for part in ("columns", "rows")
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_basis_changes_just_beyond_each_range_and_not_before(seed):
    problem, _ = random_lp(seed, degenerate=False, size=7)
    result = iipm.solve(problem, vertex=True)
    ranges = iipm.ranging(problem, result)
    for item in ITEMS:
        kept = "x" if item == "c" else "y"
        for k, (least, greatest) in enumerate(getattr(ranges, item)):
            assert least <= getattr(problem, item)[k] <= greatest
            for end, outward in (least, -1), (greatest, 1):
                margin = outward * min(1e-4 * (1 + abs(end)), (greatest - least) / 2)
                inside = solved_with(problem, item, k, end - margin if np.isfinite(end) else outward * 1e5)
                assert same_basic(result, inside)
                assert getattr(inside, kept) == pytest.approx(getattr(result, kept), abs=1e-7)
                if np.isfinite(end):
                    beyond = solved_with(problem, item, k, end + margin)
                    flipped = item == "c" and abs(beyond.x - result.x).max() > 0.1
                    assert flipped or not same_basic(result, beyond)


@pytest.mark.parametrize("seed", range(20))
def test_within_the_ranges_of_a_degenerate_vertex_the_objective_is_linear(seed):
    problem, _ = random_lp(seed, size=8)
    result = iipm.solve(problem, vertex=True)
    ranges = iipm.ranging(problem, result)
    for k, ends in enumerate(ranges.c.clip(-100, 100)):
        for end in ends:
            expected = result.objective + (end - problem.c[k]) * result.x[k]
            assert solved_with(problem, "c", k, end).objective == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_highs_agrees_where_the_basis_is_unique(seed):
    problem, _ = random_lp(seed, degenerate=False, size=20)
    result, n = iipm.solve(problem, vertex=True), problem.shape[1]
    ranges, theirs = iipm.ranging(problem, result), highs_from(problem, result.basis).getRanging()[1]
    movable = problem.lower < problem.upper
    costs = np.transpose([theirs.col_cost_dn.value_[:n], theirs.col_cost_up.value_[:n]])
    assert ranges.c[movable] == pytest.approx(costs[movable], rel=1e-7, abs=1e-9)
    sides = np.transpose([theirs.row_bound_dn.value_, theirs.row_bound_up.value_])
    # HiGHS lets a row's limit pass its other one.
    one_sided = np.isinf(problem.row_upper - problem.row_lower) | (problem.row_lower == problem.row_upper)
    for position, own in (-1, ranges.row_lower), (1, ranges.row_upper):
        held = one_sided & (result.basis.rows == position)
        assert own[held] == pytest.approx(sides[held], rel=1e-7, abs=1e-9)


def test_the_conic_forms_have_ranges_of_b():
    cones = [iipm.Zero(1), iipm.Nonnegative(3)]
    problem = iipm.Problem.inequality([1, 2], [[1, 1], [1, 0], [-1, 0], [0, -1]], [3, 1, 0, 0], cones)
    ranges = iipm.ranging(problem, iipm.solve(problem, vertex=True))
    assert ranges.b.tolist() == [[1, np.inf], [0, 3], [-1, np.inf], [-2, np.inf]]
    assert not hasattr(ranges, "lower")


def test_a_result_that_does_not_fit_is_refused(tmp_path):
    result, other = iipm.solve(WORKSHOP, vertex=True), iipm.Solver(WORKSHOP)
    other.update(c=[1, 1, 9])
    for problem, given, cause in [
        (WORKSHOP, iipm.solve(WORKSHOP), "has no basis"),
        (WORKSHOP, None, "must be an iipm.Result"),
        (random_lp(0)[0], result, "not one of this problem"),
    ]:
        with pytest.raises(iipm.InputError, match=cause):
            iipm.ranging(problem, given)
        with pytest.raises(iipm.InputError, match=cause):
            iipm.write_basis(problem, given, tmp_path / "basis")
    with pytest.raises(iipm.InputError, match="not an optimum of this problem"):
        iipm.ranging(other.problem, result)
    assert not list(tmp_path.iterdir())


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    iipm.write(WORKSHOP, "workshop.lp")
    return lambda *flags: (main(["solve", "workshop.lp", "--quiet", *flags]), capsys.readouterr().out)


def test_the_command_prints_ranges_by_name(solve):
    code, text = solve("--ranging")
    assert code == 0 and ["tables", "c", "5", "1", "6"] in [line.split() for line in text.splitlines()]
    report = json.loads(solve("--ranging", "--json")[1])
    hours = {"name": "hours", "item": "row_upper", "value": 20, "least": 10, "greatest": None}
    assert report["vertex"] and hours in report["ranges"]


def test_the_command_writes_an_mps_basis(solve):
    assert solve("--basis", "workshop.bas")[0] == 0
    lines = ["NAME          PROBLEM", " XU tables    wood", " UL chairs    _dummy_", "ENDATA"]
    assert Path("workshop.bas").read_text().splitlines() == lines


def test_a_solution_file_has_version_2_only_with_a_basis(solve):
    solve("--output", "interior.json")
    solve("--vertex", "--output", "vertex.json")
    versions = [json.loads(Path(f"{name}.json").read_text())["version"] for name in ("interior", "vertex")]
    assert versions == [1, 2] and main(["verify", "workshop.lp", "vertex.json"]) == 0
    assert solution.read(WORKSHOP, "interior.json").basis is None


def test_version_2_opens_whole():
    """The file must always open: never write it again."""
    result = solution.read(WORKSHOP, Path(__file__).with_name("solution_version_2.json"))
    assert result.basis.columns.tolist() == [1, 0, -1] and result.basis.rows.tolist() == [1, 0]
    assert iipm.ranging(WORKSHOP, result).row_upper.tolist() == [[6, 24], [10, np.inf]]


@pytest.mark.parametrize(
    "basis", [5, {"columns": [1, 0], "rows": [1, 0]}, {"columns": [1, 0, 7], "rows": [1, 0]}]
)
def test_a_damaged_basis_is_refused(solve, basis):
    solve("--vertex", "--output", "vertex.json")
    Path("vertex.json").write_text(json.dumps(json.loads(Path("vertex.json").read_text()) | {"basis": basis}))
    with pytest.raises(iipm.InputError, match="basis"):
        solution.read(WORKSHOP, "vertex.json")
