"""Each corner of the MPS format."""

import numpy as np
import pytest
from file_cases import MPS, assert_same, inside, read_text
from numpy import inf
from scipy.sparse import block_diag, diags_array

import iipm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_text(tmp_path, "model.mps", text, **options)


def with_section(text, base=MPS):
    return base.replace("ENDATA", f"{text}\nENDATA")


def with_bounds(text):
    return MPS.replace(" UP BND       X         3.0", text)


def test_small_file(read):
    problem = read(MPS)
    expected = iipm.Problem.linear(
        [-1, -2],
        [[1, 1], [1, -1]],
        [-inf, -2.5],
        [4, inf],
        0,
        [3, inf],
        offset=3,
        row_names=["CAP", "MIX"],
        column_names=["X", "Y"],
    )
    assert_same(problem, expected, names=True)


@pytest.mark.parametrize(
    "sense", ["OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE", "objsense\nmax", "OBJSENSE    Max"]
)
def test_objective_sense(read, sense):
    problem = read(MPS.replace("ROWS", f"{sense}\nROWS"))
    assert (problem.maximize, problem.c.tolist(), problem.offset) == (True, [-1, -2], 3)


# Maximise 3x + 2y subject to x + y ≤ 4 and x ≤ 3, in PuLP's layout.
PULP = """\
*SENSE:Maximize
NAME          plan
ROWS
 N  OBJ
 L  _C1
COLUMNS
    x         _C1        1.000000000000e+00
    x         OBJ        3.000000000000e+00
    y         _C1        1.000000000000e+00
    y         OBJ        2.000000000000e+00
RHS
    RHS       _C1        4.000000000000e+00
BOUNDS
 UP BND       x          3.000000000000e+00
ENDATA
"""


@pytest.mark.parametrize(
    "content",
    [
        PULP,
        PULP.replace("\n", "\r\n").encode("utf-16"),
        PULP.lower().encode("utf-8-sig"),
        "* Plan\n\n" + PULP,
    ],
    ids=["plain", "windows", "lower case", "under a title"],
)
def test_pulps_comment_maximises(read, content):
    with pytest.warns(UserWarning, match=r"line \d: the objective is maximised"):
        assert iipm.solve(read(content)).objective == pytest.approx(11)


@pytest.mark.filterwarnings("error")
def test_a_section_overrules_pulps_comment(read):
    assert read(PULP.replace("*SENSE:Maximize", "OBJSENSE\n MAX")).maximize
    assert read(PULP.replace("ROWS", "OBJSENSE MAX\nROWS")).maximize
    with pytest.warns(UserWarning, match="minimised, as OBJSENSE says"):
        assert not read(PULP.replace("ROWS", "OBJSENSE MIN\nROWS")).maximize


@pytest.mark.parametrize(
    ("kind", "width", "bounds"),
    [
        ("L", 3, (1, 4)),
        ("L", -3, (1, 4)),
        ("G", 3, (4, 7)),
        ("G", -3, (4, 7)),
        ("E", 3, (4, 7)),
        ("E", -3, (1, 4)),
        ("E", 0, (4, 4)),
        ("E", "1e30", (4, inf)),
        ("E", "-inf", (-inf, 4)),
    ],
)
def test_ranges(read, kind, width, bounds):
    problem = read(
        MPS.replace(" L  CAP", f" {kind}  CAP").replace("BOUNDS", f"RANGES\n R CAP {width}\nBOUNDS")
    )
    assert (problem.row_lower[0], problem.row_upper[0]) == bounds


@pytest.mark.parametrize("set_name", ["B", ""])
@pytest.mark.parametrize(
    ("lines", "bounds"),
    [
        (["LO X -2"], (-2, inf)),
        (["UP X 0"], (0, 0)),
        (["FX X 2"], (2, 2)),
        (["FR X"], (-inf, inf)),
        (["FR X 0"], (-inf, inf)),
        (["MI X"], (-inf, inf)),
        (["MI X", "UP X -1"], (-inf, -1)),
        (["UP X -1", "LO X 0"], (0, -1)),
        (["PL X"], (0, inf)),
        (["BV X"], (0, 1)),
        (["BV X 1"], (0, 1)),
        (["LI X 2"], (2, inf)),
        (["UI X 5"], (0, 5)),
        (["LO X -1e30", "UP X +Infinity"], (-inf, inf)),
    ],
)
def test_bounds(read, set_name, lines, bounds):
    text = "\n".join(f" {line[:2]} {set_name} {line[3:]}" for line in lines)
    problem = read(with_bounds(text), relax_integers=True)
    assert (problem.lower[0], problem.upper[0]) == bounds


@pytest.mark.parametrize(
    "text",
    [
        MPS.replace("    RHS   ", "          ").replace("BND", "   "),
        MPS.replace("4.0 ", "4D0 ").replace("-2.5", "-.25d+01"),
        MPS.replace("MIX       1.0", "MIX       1.0  $ CAP 7").replace(" L  CAP", " L  CAP * capacity"),
        MPS.replace("-2.5", "-2.5 $one").replace("COST      -3.0", "COST      -3.0 $one two three"),
        MPS.replace("    RHS   ", "          ")
        .replace("-2.5", "-2.5 $ one")
        .replace("-3.0", "-3.0 $one two three"),
        "\n".join(" ".join(line.split()) for line in MPS.splitlines()),
        MPS.replace("NAME          SMALL\n", ""),
        MPS.replace(" N  COST\n", "").replace("COLUMNS", " N  COST\nCOLUMNS"),
        MPS.replace("    X         MIX       1.0\n", "").replace("RHS\n", " X MIX 1\nRHS\n"),
        MPS.replace("ROWS", "OBJNAME COST\nROWS\n N  OTHER").replace("RHS\n", " Y OTHER 9\nRHS\n"),
        MPS.replace("ROWS", "ROWS\n N  OTHER").replace("COLUMNS", "OBJNAME\n COST\nCOLUMNS"),
        MPS.replace(" G  MIX", "LAZYCONS\n G  MIX"),
        MPS.replace(" G  MIX", "LAZYCONS 2\n G  MIX"),
        MPS.replace(" L  CAP\n", "LAZYCONS 1\n L  CAP\nLAZYCONS      3\n"),
        "*SENSE:Minimize\n" + MPS,
        "* sense: maximal flow, as a minimum cut\n" + MPS,
        MPS + "notes at the end\n\x1a",
    ],
)
def test_other_spellings_of_the_same_model(read, text):
    assert_same(read(text), read(MPS), names=True)


@pytest.mark.parametrize(
    ("row", "column"),
    [("C A P", "X 1"), ("  1", "  1"), ("RHS", "RHS"), ("$ap", "*x"), ("é ü", "ß ø"), ("1e5", "inf")],
)
def test_awkward_names(read, row, column):
    problem = read(
        MPS.replace("CAP     ", f"{row:8}").replace("CAP", row).replace(" X       ", f" {column:8}")
    )
    assert_same(problem, read(MPS))
    assert (problem.row_names[0], problem.column_names[0]) == (row.strip(), column.strip())


def test_a_numeric_set_name_that_is_also_a_row(read):
    assert_same(read(MPS.replace("CAP", "1").replace("MIX", "2").replace("    RHS ", "    1 ")), read(MPS))


INTEGER = MPS.replace("    Y         COST", "    M  'MARKER'  'INTORG'\n    Y         COST")


@pytest.mark.parametrize(
    ("text", "doubt", "holds"),
    [
        (with_bounds(" UP B X -1"), "negative upper bound", lambda p: p.lower[0] == -inf),
        (INTEGER, '"Y" has no bounds', lambda p: p.upper[1] == 1),
        (MPS.replace(" G  MIX", " N  MIX"), 'line 6: .*"MIX"', lambda p: p.row_names == ("CAP",)),
        (MPS.replace(" G  MIX", "USERCUTS\n G  MIX"), "USERCUTS", lambda p: p.row_names == ("CAP",)),
        (MPS.replace("BOUNDS", " B2 CAP 9\nBOUNDS"), '"B2" is left out', lambda p: p.row_upper[0] == 4),
        (MPS.replace("BOUNDS", " RHS CAP 9\nBOUNDS"), "given twice", lambda p: p.row_upper[0] == 9),
        (with_section(" UP B2 X 9"), '"B2" is left out', lambda p: p.upper[0] == 3),
        (with_section(" UP B2 Y 9"), "all are used", lambda p: p.upper.tolist() == [3, 9]),
        (with_section(" UP BND X 9"), "given twice", lambda p: p.upper[0] == 9),
        (MPS.replace("RHS\n", " Y CAP 2\nRHS\n"), '"Y" .* row "CAP"', lambda p: p.A[0, 1] == 3),
        (MPS.replace("RHS\n", " Y COST 5\nRHS\n"), "more than one cost", lambda p: p.c[1] == 3),
        (with_section("QUADOBJ\n X X 4\n X Y 1\n Y X 1\n Y Y 4"), "repeats", lambda p: p.P[0, 1] == 2),
        (with_section("QMATRIX\n X X 4\n X Y 1\n Y Y 4"), "not symmetric", lambda p: p.P[1, 0] == 0.5),
        (MPS + MPS.replace("4.0", "9.0"), "follows ENDATA", lambda p: p.row_upper[0] == 4),
    ],
)
def test_where_readers_disagree_we_choose_and_warn(read, text, doubt, holds):
    with pytest.warns(UserWarning, match=doubt):
        assert holds(read(text, relax_integers=True))


@pytest.mark.parametrize("text", [INTEGER, with_bounds(" BV B X"), with_bounds(" LI B X 1")])
def test_integers_are_refused_unless_relaxed(read, text):
    with pytest.raises(iipm.InputError, match=r"integer variables.*--relax-integers"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        with_section("QUADOBJ\n X X 2\n Y X -1\n Y Y 4"),
        with_section("QUADOBJ\n X X 2 Y -1\n Y Y 4"),
        with_section("QSECTION COST\n X X 2\n X Y -1\n Y Y 4"),
        with_section("QMATRIX\n X X 2\n X Y -1\n Y X -1\n Y Y 4"),
        MPS + "NAME SMALL\nQMATRIX\n X X 2\n X Y -1\n Y X -1\n Y Y 4\nENDATA\n",
    ],
)
def test_quadratic_objective(read, text):
    assert read(text).P.toarray().tolist() == [[2, -1], [-1, 4]]


THREE = (
    "ROWS\n N COST\n {} Q\nCOLUMNS\n X Q {}\n Y Q 0\n Z Q 0\nRHS\n R Q {}\nBOUNDS\n FR B X\n{}\n{}\nENDATA\n"
)


@pytest.mark.parametrize(
    ("parts", "holds"),
    [
        (("L", 0, 0, "", "CSECTION K 0.0 QUAD\n Z\n X\n Y"), lambda x, y, z: y >= 0 and z >= np.hypot(x, y)),
        (
            ("L", 0, 0, "", "CSECTION K RQUAD\n Y\n Z\n X"),
            lambda x, y, z: min(y, z) >= 0 and 2 * y * z >= x * x,
        ),
        (
            ("L", 1, 2, " FR B Y\n FR B Z", "QCMATRIX Q\n X X 2\n X Y 1\n Y X 1\n Y Y 3\n Z Z 1"),
            lambda x, y, z: x + 2 * x * x + 2 * x * y + 3 * y * y + z * z <= 2,
        ),
        (
            ("G", 1, -1, " FR B Y\n FR B Z", "QCMATRIX Q\n Y Y -1\n Y Z 1\n Z Y 1\n Z Z -1"),
            lambda x, y, z: x - (y - z) ** 2 >= -1,
        ),
        (
            ("L", 0, 1, " FR B Z", "QSECTION Q\n X X 2\n Z X 1\n Z Z 2"),
            lambda x, y, z: y >= 0 and x * x + x * z + z * z <= 1,
        ),
        (
            ("L", 0, -0.1, " FR B Y", "QCMATRIX Q\n X X 1\n Y Y 2\n Z Z -3"),
            lambda x, y, z: z >= 0 and x * x + 2 * y * y + 0.1 <= 3 * z * z,
        ),
        (
            ("L", 0, 0, " FR B Y\n MI B Z\n UP B Z 0", "QCMATRIX Q\n X X 1\n Z Z -1"),
            lambda x, y, z: abs(x) <= -z,
        ),
        (
            ("L", 0, 0, "", "QCMATRIX Q\n X X 1\n Y Z -1.5\n Z Y -1.5"),
            lambda x, y, z: min(y, z) >= 0 and x * x <= 3 * y * z,
        ),
    ],
)
def test_cones_and_quadratic_rows_describe_the_files_set(read, parts, holds):
    problem = read(THREE.format(*parts))
    assert (problem.form, problem.column_names) == ("inequality", ("X", "Y", "Z"))
    points, A = np.random.default_rng(0).normal(size=(300, 3)), problem.A
    expected = [bool(holds(*point)) for point in points]
    assert 10 < sum(expected) < 290
    assert [inside(problem.cones, problem.b - A @ point) for point in points] == expected


@pytest.mark.parametrize(("ends", "n", "blocks"), [(2.0, 400, 1), (1.0, 200, 2), (1.0, 3, 50)])
def test_a_large_sparse_quadratic_row_stays_sparse(read, ends, n, blocks):
    block = diags_array(
        [[-1.0] * (n - 1), [ends, *[2.0] * (n - 2), ends], [-1.0] * (n - 1)], offsets=[-1, 0, 1]
    )
    Q, n = block_diag([block] * blocks, "coo"), n * blocks
    columns = "".join(f" x{j} c 1\n" for j in range(n))
    entries = "".join(f" x{i} x{j} {value}\n" for i, j, value in zip(Q.row, Q.col, Q.data, strict=True))
    problem = read(f"ROWS\n N c\n L q\nCOLUMNS\n{columns}QCMATRIX q\n{entries}ENDATA\n")
    factor = problem.A[2 - problem.cones[-1].size :]
    assert factor.nnz < 3 * n
    assert abs(factor.T @ factor - 2 * Q).max() < 1e-11


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MPS.replace("X         MIX", "X         CAP7"), 'line 9: row "CAP7" is not declared in ROWS'),
        (with_bounds(" UP B W 1"), 'line 16: column "W" is not declared'),
        (with_bounds(" UP B X"), "line 16: .* a value"),
        (with_bounds(" XX B X 1"), 'line 16: "XX" is not a type of bound'),
        (with_bounds(" LO B X 1e30"), 'line 16: .*"X" .* no number meets'),
        (MPS.replace("-2.5", "1e30"), 'line 13: .*"MIX" .* no number meets'),
        (MPS.replace("COST      -3.0", "COST"), "line 14: .* a value"),
        (MPS.replace("-2.5", "-2,5"), 'line 13: "-2,5" .* decimal point'),
        (MPS.replace("-2.0", "nan "), 'line 10: "nan" is not a number'),
        (MPS.replace("-2.0", "1e999"), 'line 10: "1e999" is not a finite number'),
        (MPS.replace(" G  MIX", " G  CAP"), 'line 6: row "CAP" is declared twice'),
        (MPS.replace(" G  MIX", " X  MIX"), "line 6: the type of a row"),
        (MPS.replace("BOUNDS", "BONDS"), 'line 15: "BONDS" is not a section'),
        (MPS.replace("ROWS", "OBJSENSE\n UP\nROWS"), "line 4: OBJSENSE is MIN or MAX"),
        (MPS.replace("ROWS", "OBJNAME\n CAP\nROWS"), 'OBJNAME names "CAP"'),
        (MPS.replace("ENDATA\n", ""), "line 16: .*cut off"),
        (MPS[: MPS.index("-2.0")], "line 10: .*cut off"),
        (MPS.replace("MIX       1.0", "\x1b[2J 1"), r'row "\\x1b\[2J"'),
        (with_bounds(" SC B X 4"), "line 16: semicontinuous"),
        (with_section("SOS\n S1 SOS s 1"), "line 17: special ordered sets"),
        (MPS.replace("RHS\n", " S1 set 'MARKER' 'SOSORG'\nRHS\n"), "line 12: special ordered sets"),
        (with_section("INDICATORS\n IF CAP X 1"), "indicator constraints"),
        (with_section("CSECTION K 0 PEXP\n X"), "line 17: exponential cones"),
        (with_section("CSECTION K 0.3 PPOW\n X"), "line 17: power cones"),
        (with_section("QUADOBJ\n X Y 1"), "model.mps: .*convex"),
        (with_section("QCMATRIX MIX\n X X 1"), 'line 17: quadratic row "MIX" is not convex'),
        (THREE.format("E", 0, 1, "", "QCMATRIX Q\n X X 1"), "both sides"),
        (THREE.format("L", 0, 0, "", "QCMATRIX Q\n X X -1\n Y Y 1"), "not convex"),
        (THREE.format("L", 0, 1, "", "QCMATRIX Q\n X X 1\n Y Y -1"), "not convex"),
    ],
)
def test_refusals_name_the_place_and_the_cause(read, text, message):
    with pytest.raises(iipm.InputError, match=message):
        read(text)


def test_every_number_is_rounded_as_python_rounds_it(read):
    rng = np.random.default_rng(1)
    texts = [
        "9007199254740993",
        "1e23",
        "4.9e-324",
        "2.4703282292062328e-324",
        "1e-999999999999999999999",
        "+.5",
        "5.",
    ]
    texts += [
        "0" * 900 + "1",
        "9007199254740993." + "0" * 900 + "1",
        "18446744073709551616",
        "1" + "0" * 900 + "e-900",
    ]
    for digits in rng.integers(1, 30, 3000):
        spelled, point = "".join(map(str, rng.integers(0, 10, digits))), rng.integers(digits + 1)
        texts.append(f"{spelled[:point]}.{spelled[point:]}e{rng.integers(-30, 30)}")
    columns = "".join(f" x{k} c {text}\n" for k, text in enumerate(texts))
    assert read(f"ROWS\n N c\nCOLUMNS\n{columns}ENDATA\n").c.tolist() == list(map(float, texts))


@pytest.mark.parametrize("length", [20, 200])
def test_entries_of_a_column_in_any_order(read, length):
    rows = "".join(f" L a_long_name_{i}\n" for i in range(length))
    entries = "".join(f" x a_long_name_{i} {i + 1}\n" for i in np.random.default_rng(0).permutation(length))
    A = read(f"ROWS\n{rows}COLUMNS\n{entries}ENDATA\n").A
    assert (A.indices.tolist(), A.data.tolist()) == (list(range(length)), list(range(1, length + 1)))
