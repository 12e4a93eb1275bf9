"""Each corner of the LP format, and each program's spelling of it."""

import csv

import numpy as np
import pytest
from file_cases import LP, MPS, assert_same, read_text
from numpy import inf

import iipm

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(lp-format|moved across)")


@pytest.fixture
def read(tmp_path):
    """In the text, | ends a line."""
    return lambda text, **options: read_text(tmp_path, "a.lp", text.replace("|", "\n"), **options)


def model(rows, objective="x + y"):
    return f"Minimize| cost: {objective}|Subject To|{rows}|End|"


def test_the_same_problem_as_in_mps(tmp_path, read):
    assert_same(read(LP), read_text(tmp_path, "a.mps", MPS), names=True)


# Each is: minimise x - 2y + x² + xy + y² + 3 subject to x + y ≤ 4 and x - y/2 ≥ -1, with x ≤ 3 and y free.
DIALECTS = {
    "CPLEX": r"\ENCODING=ISO-8859-1|\Problem name: a||Minimize| obj: x - 2 y + [ 2 x ^2 + 2 x * y|"
    "      + 2 y ^2 ] / 2 + 3|Subject To| c1: x + y <= 4| c2: x - 0.5 y >= -1|Bounds| 0 <= x <= 3|"
    "      y Free|End|",
    "Gurobi": r"\ LP format - for model browsing.|Minimize|  x[a,-1] - 2 y[b:c] + 3 + [ 2 x[a,-1] ^2|"
    "   + 2 x[a,-1] * y[b:c] + 2 y[b:c] ^2 ] / 2|Subject To| cap[1-2]: x[a,-1] + y[b:c] <= 4|"
    "Lazy Constraints 2| R1: x[a,-1] - 0.5 y[b:c] >= -1|Bounds| x[a,-1] <= 3| y[b:c] free|End|",
    "HiGHS": "min| obj: +1 x -2 y +3 + [ +2 x * x +2 x * y +2 y * y  ]/2 |st| 1: +1 x +1 y <= +4|"
    " 2: +1 x -0.5 y >= -1|bounds| x <= 3| y free|bin|gen|semi|end|",
    "GLPK": r"\* Problem: a *\||Minimize| obj: + x(1) - 2 ~y + 3 + [2 x(1)^2 + 2 x(1)*~y + 2 ~y^2]/2||"
    "Subject To| r_1: + x(1) + ~y <= 4| r_2: + x(1) - .5 ~y >= -1||Bounds| 0 <= x(1) <= 3| ~y free||End|",
    "SCIP": "Minimize| Obj: +1 x#1 -2 x#2 +3 + [ +2 x#1^2 +2 x#1 * x#2 +2 x#2^2 ] / 2|Subject to|"
    " e(1): +1 x#1 +1 x#2 <= +4| e(2): +1 x#1 -0.5 x#2 >= -1|Bounds| 0 <= x#1 <= 3| x#2 free|End|",
    "Pyomo": "min |obj:|+1 x|-2 y|+3|+ [|+2 x ^ 2|+2 x * y|+2 y ^ 2|] / 2||s.t.||c_u_a_:|+1 x|+1 y|<= 4||"
    "c_l_b_:|+1 x|-0.5 y|>= -1||bounds|   0 <= x <= 3|   -inf <= y <= +inf|end|",
    "linopy": "min||obj:||+1.0 x(01-02_00:00)#0|-2.0 x1|+3.0|+ [|+2.0 x(01-02_00:00)#0 * x(01-02_00:00)#0|"
    "+1.0 x(01-02_00:00)#0 * x1|+1.0 x1 * x(01-02_00:00)#0|+2.0 x1 * x1|] / 2|||s.t.||c0:|"
    "+1.0 x(01-02_00:00)#0|+1.0 x1|<= 4.0|c1:|+1.0 x(01-02_00:00)#0|-0.5 x1|>= -1.0||bounds||"
    "+0.0 <= x(01-02_00:00)#0 <= +3.0|-inf <= x1 <= +inf|end|",
    "Xpress": "Minimize| 3 + C1 - 2 C2 + [ 2 C1^2 + 2 C1 * C2 + 2 C2^2 ] / 2||subject to:|01: C1 + C2 <= 4 |"
    "Delayed rows|R2: C1 - 0.5 C2 >= -1 ||Bounds|C1 <= 3 |C2 free||Semi Continuous||End|",
    "MOSEK": "minimize| obj: x - 2e+00 y + 3 + [ 2 x ^ 2 + 2 x * y + 2 y ^ 2 ]/2|subject to|"
    " c1:: -infinity <= x + y <= 4e+00| c2: x - 5e-01 y > -1|bounds| 0 <= x <= 3|"
    " -infinity <= y <= +infinity|end|",
    "typed": r"MINIMISE: x-2y+1+2+2*[x^2+x*y+y*y]/2 \ why|such that x+y=<4 b : 1+x-.5*y=>0|BOUNDS:|3>=x|"
    "y>=-INF|END",
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialects(read, dialect):
    A, P = [[1, 1], [1, -0.5]], [[2, 1], [1, 2]]
    expected = iipm.Problem.linear([1, -2], A, [-inf, -1], [4, inf], [0, -inf], [3, inf], P, offset=3)
    assert_same(read(DIALECTS[dialect]), expected)


@pytest.mark.parametrize(
    ("text", "coefficients", "lower", "upper"),
    [
        ("x + 3 >= 4", [1, 0], 1, inf),
        ("-1 <= x - y + 1 <= 4", [1, -1], -2, 3),
        ("4 >= 2 x >= -1", [2, 0], -1, 4),
        ("4 >= y", [0, 1], -inf, 4),
        ("-1|<= x|<=|-|2", [1, 0], -1, -2),
        ("x + x - - y + -3 y == 2", [2, -2], 2, 2),
        ("2e1x + 1E-1y < 1", [20, 0.1], -inf, 1),
        ("x <-3", [1, 0], -inf, -3),
        ("x + 1e6 >= -1e20", [1, 0], -inf, inf),
        ("r: >= 3", [0, 0], 3, inf),
        ("0 <= - 3", [0, 0], -inf, -3),
    ],
)
def test_rows(read, text, coefficients, lower, upper):
    problem = read(model(text))
    assert problem.A.toarray().tolist() == [coefficients]
    assert (*problem.row_lower, *problem.row_upper) == (lower, upper)


@pytest.mark.parametrize(
    ("text", "lower", "upper"),
    [
        ("x = -2", -2, -2),
        ("5 >= x >= 1", 1, 5),
        ("-2 <= x|x <= -1", -2, -1),
        ("x free|x <= 5", -inf, 5),
        ("-1e30 <= x <= 1e30", -inf, inf),
        ("x free|Binary|x", 0, 1),
        ("x = 1|Binaries x y", 1, 1),
        ("x <= 7|Integers|x", 0, 7),
        ("Generals|x y", 0, inf),
    ],
)
def test_bounds(read, text, lower, upper):
    problem = read(model(f"Bounds|{text}"), relax_integers=True)
    assert (problem.lower[0], problem.upper[0]) == (lower, upper)


def test_a_number_ends_where_a_name_can_begin(read):
    problem = read(model("", "3d2 + 2e + 4e1e1 + 5.x.1 + info + 2 nano"))
    costs = {"d2": 3, "e": 2, "e1": 40, "x.1": 5, "info": 1, "nano": 2}
    assert dict(zip(problem.column_names, problem.c, strict=True)) == costs


def test_the_words_of_headings_may_be_names(read):
    text = "max|gen + st|+ bin + end|st|end: gen >= 1|bounds: bin <= 1|max + st <= 2|bounds|gen <= 4|bin free"
    problem = read(text + "|general| gen| end|end|", relax_integers=True)
    assert problem.column_names == ("gen", "st", "bin", "end", "max")
    assert problem.row_names == ("end", "bounds", "R3")
    assert (problem.maximize, problem.upper[0], problem.lower[2]) == (True, 4, -inf)
    text = model("gen[1] + bin >= 1|Bounds|gen[1] <= 4|Binaries|bin")
    assert read(text, relax_integers=True).upper.tolist() == [inf, inf, 4, 1]


@pytest.mark.parametrize(
    ("row", "shape", "sides"),
    [("x - Rg~1 = 0", (1, 2), (1, 2)), ("x - Rg~1 = 5", (1, 3), (5, 5)), ("x + Rg~1 = 0", (1, 3), (0, 0))],
)
def test_a_range_column_goes_only_if_it_is_as_we_write_it(read, row, shape, sides):
    problem = read(model(f"{row}|Bounds|1 <= Rg~1 <= 2"))
    assert (problem.shape, (*problem.row_lower, *problem.row_upper)) == (shape, sides)


def test_parts_that_may_be_missing(read):
    assert read("Subject To|x >= 1|End").c.tolist() == [0]
    assert read("Maximize|obj:|Bounds|x <= 1|End").shape == (0, 1)
    assert read("Minimize|5|Subject To|End").offset == 5


def test_an_unnamed_row_takes_no_other_rows_name(read):
    assert read(model("x >= 1|R1: y >= 1|x <= 2")).row_names == ("R1_1", "R1", "R3")


@pytest.mark.parametrize(
    ("rows", "optimum"),
    [
        ("[ x^2 + y^2 ] <= 2", -2),
        ("2 x - [ 2 x^2 + 2 y^2 ] / 2 >= 0", -1 - 2**0.5),
        ("[ x^2 + y^2 - t^2 ] <= 0|t <= 2", -(8**0.5)),
        ("[ x^2 + y^2 - s * t ] <= 0|s + t <= 2", -(2**0.5)),
        # (x - 1)² + (y - 2)² ≤ t², and then (x + y - 1)² + 16 ≤ t²
        ("-2 x - 4 y + [ x^2 + y^2 - t^2 ] <= -5|t <= 1", -3 - 2**0.5),
        ("-2 x - 2 y + [ x^2 + 2 x * y + y^2 - t^2 ] <= -17|t <= 5", -4),
    ],
)
def test_quadratic_rows(read, rows, optimum):
    assert iipm.solve(read(model(rows, "- x - y"))).objective == pytest.approx(optimum, 1e-6)


@pytest.mark.parametrize(
    ("text", "warning", "holds"),
    [
        (model("Bounds|x <= -1"), "negative upper bound", lambda p: p.lower[0] == 0),
        (model("Bounds|x <= 1|x <= 2"), 'line 6: .*"x" is given twice', lambda p: p.upper[0] == 2),
        (model("x + 3 >= 4"), "line 4: a constant is moved", lambda p: p.row_lower[0] == 1),
        (model("", "[ x^2 ]"), "line 2: no / 2", lambda p: p.P[0, 0] == 2),
        (model("a: x >= 1|a: y >= 1"), '"a" is declared twice', lambda p: p.row_names == ("a", "a_2")),
        (model("User Cuts|x >= 1|Lazy Constraints|y >= 1"), "line 5: user cuts", lambda p: p.A.nnz == 1),
        (model("General|z"), 'line 5: integer column "z"', lambda p: p.shape == (0, 3)),
        (model("") + "x >= 1", "line 6: what follows End", lambda p: p.shape == (0, 2)),
        ("\\ SCIP STATISTICS|" + model("x-1 >= 0"), 'line 5: "x-1" is one name', lambda p: p.shape == (1, 3)),
    ],
)
def test_doubts(read, text, warning, holds):
    with pytest.warns(UserWarning, match=warning):
        assert holds(read(text, relax_integers=True))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Generals|x", r'line 5: .*integer variables \(the first is "x"\)'),
        ("SOS|s: S1:: x:1 y:2", "line 5: special ordered sets"),
        ("s: 1 x + 2 y = S2", "line 4: special ordered sets"),
        ("Semi-Continuous|x", "line 5: semicontinuous"),
        ("semi integers|x >= 2", "line 5: semi-integer"),
        ("c: x = 1 -> y <= 3", "line 4: indicator"),
        ("General Constraints|g: x = MAX ( y , 2 )", "line 5: general constraints"),
        ("PWLObj|x: (0, 1) (1, 2)", "line 5: piecewise-linear"),
        ("Scenario one", "line 4: scenarios"),
        ("Maximize|x", "line 4: several objectives"),
        ("q: [ x * y ] <= 1", 'line 4: quadratic row "q" is not convex'),
        ("q: [ x^2 ] = 1", "line 4: .*both sides"),
        ("q: -2 x + [ x^2 - y^2 ] <= -0.999", "line 4: .*not convex"),
        ("q: -2 x + [ x^2 + 2 x * z + z^2 - y^2 ] <= -9", "line 4: .*not convex"),
        ("q: y + [ x^2 - y^2 ] <= -9", "line 4: .*not convex"),
        ("[ x^3 ] <= 1", "line 4: .*only power"),
        ("[ x * y * x ] <= 1", "line 4: .*degree above 2"),
        ("[ x^2 + y ] <= 1", r"line 4: expected \* or \^"),
        ("[ x^2 ] / 0 <= 1", "line 4: expected 2"),
        ("x * y <= 1", "line 4: .*brackets"),
        ("2 (x + y) <= 1", "line 4: parentheses"),
        ("x >= y", 'line 4: expected a number, but found "y"'),
        ("x >= 2 - y|+ x <= 3", "line 4: .*right-hand side is one number"),
        ("+2 7 >= 1", "line 4: .*must not begin with a digit"),
        ("x y >= 1", 'line 4: expected .*found "y"'),
        ("x + y|c: x >= 1", 'line 5: expected .*found "c"'),
        ("x + >= 1", "line 4: expected the name of a column"),
        ("1 <= x >= 0", "line 4: a range has"),
        ("1,5 x >= 1", "line 4: .*decimal point"),
        ("1.2.3 x >= 1", "line 4: .*not a number"),
        ("x + nan >= 1", "line 4: .*not a number"),
        ("1e999 x >= 1", "line 4: .*infinite"),
        ("[ 1e308 x^2 ] <= 1", "line 4: .*infinite"),
        ("x + inf >= 1", "line 4: .*infinite"),
        ("x >= inf", "line 4: .*infinite"),
        ("\u2212x >= 1", "line 4: .*ASCII"),
        ("x \u2264 1", "line 4: .*ASCII"),
        ("Bounds|x <= -inf", "line 5: .*infinite"),
        ("Bounds|2 x <= 4", "line 5: expected <="),
        ("Bounds|x <= 4|st|x >= 1", "line 6: .*must come before"),
        ("x + bin >= 1|binary|bin", 'line 6: "bin" is both a column and a heading'),
    ],
)
def test_refusals(read, rows, message):
    with pytest.raises(iipm.InputError, match=f"a.lp, {message}"):
        read(model(rows), relax_integers=not rows.startswith("Generals"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model("", "[ x * y ] / 2"), "line 2: the problem is nonconvex"),
        ("Minimize multi-objectives|a: Priority=1|x|End|", "line 1: several objectives"),
        ("/* Objective */|max: 3x + 2y;|", "line 1: .*lp_solve"),
        ("max: 3x + 2y;|c1: x + y <= 4;|", "line 2: .*lp_solve"),
        ("Minimize|x|x >= 1|End|", "line 3: .*Subject To"),
        ("A title|" + model(""), "line 1: expected Minimize or Maximize"),
    ],
)
def test_refused_objectives(read, text, message):
    with pytest.raises(iipm.InputError, match=message):
        read(text)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_file_that_is_cut_off_anywhere_is_refused(read, dialect):
    text = DIALECTS[dialect].rstrip("|")
    for size in range(len(text)):
        with pytest.raises(iipm.InputError):
            read(text[:size])


REFUSED = {
    "cplex-model": "semicontinuous",
    "gurobi-widgets": "semicontinuous",
    "moi-model1-tricky": "special ordered sets",
    "moi-tricky-quadratic": "nonconvex",
}
# The least of s + s²/2 + s²/6 for s = a + b + c; and the radius of the least circle around ten points.
BEYOND_THE_REFERENCE = {"pyomo-quadratic": -3 / 8, "scip-circle": 4.5742478}


def test_public_files_give_their_reference_results_or_are_refused_by_name(data):
    with (data / "reference.tsv").open() as file:
        references = {row["file"]: row for row in csv.DictReader(file, delimiter="\t")}
    paths = sorted((data / "lp-format").glob("*.lp"))
    assert paths
    for path in paths:
        if path.stem in REFUSED:
            with pytest.raises(iipm.InputError, match=rf"line \d+: .*{REFUSED[path.stem]}"):
                iipm.read(path, relax_integers=True)
            continue
        row, result = references[f"lp-format/{path.name}"], iipm.solve(iipm.read(path, relax_integers=True))
        if row["status"] == "infeasible":
            assert result.status.endswith("infeasible"), path.name
        else:
            expected = float(row["objective"] or BEYOND_THE_REFERENCE[path.stem])
            assert result.status == "optimal", path.name
            assert np.isclose(result.objective, expected, 2e-6, 2e-6), path.name
