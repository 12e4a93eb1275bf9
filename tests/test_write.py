"""Writing: exact round trips, conversions between forms, other programs' readers, and atomicity."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from file_cases import MPS, SAMPLES, SDPA, assert_same, read_text
from numpy import inf
from numpy.testing import assert_array_equal
from scipy.sparse import csc_array

import iipm
from iipm import PSD, Free, HermitianPSD, Nonnegative, Problem, RotatedSecondOrder, SecondOrder, Zero
from iipm.formats import _output

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot state this objective")


@pytest.fixture
def through(tmp_path):
    def write_and_read(problem, extension):
        iipm.write(problem, tmp_path / f"written{extension}")
        return iipm.read(tmp_path / f"written{extension}")

    return write_and_read


def numbers(rng, *shape):
    return rng.normal(size=shape) * 10.0 ** rng.integers(-6, 7, shape) * (rng.random(shape) < 0.7)


def random_linear(seed, quadratic=True):
    rng = np.random.default_rng(seed)

    def interval(count):
        lower, upper = np.sort(numbers(rng, 2, count) if seed % 2 else rng.normal(size=(2, count)), axis=0)
        upper = np.where(rng.random(count) < 0.2, lower, upper)
        return np.where(rng.random(count) < 0.3, -inf, lower), np.where(rng.random(count) < 0.3, inf, upper)

    factor, A = rng.normal(size=(3, 20)), numbers(rng, 60, 20)
    A[:, 0] = A[0] = 0
    P = (-1) ** seed * factor.T @ factor if quadratic else None
    return Problem.linear(numbers(rng, 20), A, *interval(60), *interval(20), P, offset=0.1, maximize=seed % 2)


def random_conic(form, cones, seed):
    rng, size = np.random.default_rng(seed), sum(cone.size for cone in cones)
    rows, columns = (7, size) if form == "standard" else (size, 7)
    data = numbers(rng, columns), numbers(rng, rows, columns), numbers(rng, rows)
    return getattr(Problem, form)(*data, cones, offset=-1e-7 * seed, maximize=seed % 2)


def solvable(form, cones):
    """The identity of the cones is feasible on both sides."""
    units = {
        PSD: lambda cone: iipm.svec(np.eye(cone.order)),
        SecondOrder: lambda cone: np.eye(cone.size)[0],
        RotatedSecondOrder: lambda cone: np.eye(cone.size)[:2].sum(0),
    }

    def unit(vanishing):
        parts = (
            units.get(type(k), lambda k: np.full(k.size, float(type(k) is not vanishing)))(k) for k in cones
        )
        return np.concatenate(list(parts))

    A = np.random.default_rng(3).normal(size=(4, len(unit(Zero))))
    if form == "standard":
        return Problem.standard(-unit(Free) - A.sum(0), A, A @ unit(Zero), cones, offset=2, maximize=True)
    return Problem.inequality(-A @ unit(Free), A.T, unit(Zero) + A.sum(0), cones, offset=2)


VECTOR_CONES = [Free(2), Nonnegative(3), SecondOrder(3), SecondOrder(1), RotatedSecondOrder(4)]


@pytest.mark.parametrize("extension", [".qps", ".lp"])
@pytest.mark.parametrize("seed", range(6))
def test_linear_problems_return_exactly(through, seed, extension):
    assert_same(through(random_linear(seed), extension), random_linear(seed))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("extension", "form", "cones"),
    [
        (".cbf", "standard", [Zero(1), *VECTOR_CONES, PSD(5), PSD(1)]),
        (".cbf", "inequality", [Zero(1), *VECTOR_CONES, PSD(5), PSD(1)]),
        (".cbf", "inequality", [Zero(3)]),
        (".dat-s", "inequality", [PSD(6), Nonnegative(3), PSD(1)]),
        (".dat-s", "standard", [PSD(6), Nonnegative(3), PSD(1)]),
        (".mat", "standard", [*VECTOR_CONES, PSD(8), HermitianPSD(4), PSD(2)]),
    ],
)
def test_conic_problems_return_exactly(through, extension, form, cones, seed):
    problem = random_conic(form, cones, seed)
    assert_same(through(problem, extension), problem)


@pytest.mark.parametrize(
    ("compression", "magic"), [(".gz", b"\x1f\x8b"), (".BZ2", b"BZh"), (".xz", b"\xfd7zXZ")]
)
@pytest.mark.parametrize("name", SAMPLES)
def test_compression_follows_the_extension(tmp_path, name, compression, magic):
    problem, path = read_text(tmp_path, name, SAMPLES[name]), tmp_path / (name + compression)
    iipm.write(problem, path)
    assert path.read_bytes().startswith(magic)
    assert_same(iipm.read(path), problem, names=True)


def test_a_files_short_numbers_stay_short(tmp_path):
    values = [f"{k / 100}" for k in range(1, 200)]
    text = f"{len(values)}\n1\n2\n{'1 ' * len(values)}\n" + "".join(
        f"{k + 1} 1 1 2 {v}\n" for k, v in enumerate(values)
    )
    iipm.write(read_text(tmp_path, "in.dat-s", text), tmp_path / "out.dat-s")
    assert (tmp_path / "out.dat-s").read_text().splitlines()[4:] == text.splitlines()[4:]


def test_a_cone_section_returns_exactly(tmp_path, through):
    problem = read_text(tmp_path, "in.mps", MPS.replace("ENDATA", "CSECTION K1 0 QUAD\n Y\n X\nENDATA"))
    assert_same(through(problem, ".mps"), problem, names=True)


@pytest.mark.parametrize("extension", [".mps", ".lp", ".cbf", ".mat"])
@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0)])
def test_empty_problems(through, extension, shape):
    problem = Problem.standard(np.ones(shape[1]), np.zeros(shape), np.ones(shape[0]), [Nonnegative(shape[1])])
    assert through(problem, extension).shape == shape


@pytest.mark.parametrize("form", ["standard", "inequality"])
@pytest.mark.parametrize(
    ("extension", "cones"),
    [
        (".mps", [Zero(1), *VECTOR_CONES]),
        (".lp", [Zero(1), *VECTOR_CONES]),
        (".cbf", [PSD(3), Zero(1), *VECTOR_CONES]),
        (".dat-s", [Zero(1), PSD(3), Free(2), Nonnegative(2)]),
        (".mat", [PSD(3), Zero(1), *VECTOR_CONES[::-1]]),
    ],
)
def test_conversions_keep_the_optimum(through, form, extension, cones):
    problem = solvable(form, cones)
    assert iipm.solve(through(problem, extension)).objective == pytest.approx(
        iipm.solve(problem).objective, 1e-6
    )


@pytest.mark.parametrize("extension", [".mps", ".lp", ".cbf", ".dat-s", ".mat"])
def test_a_linear_problem_keeps_its_solution_in_every_format(tmp_path, through, extension):
    unbounded_row = Problem.inequality(
        [-1, -2], [[1, 1], [5, 5], [-1, 1]], [4, inf, 2.5], [Nonnegative(3)], offset=3
    )
    for problem in read_text(tmp_path, "in.mps", MPS), unbounded_row:
        result = iipm.solve(through(problem, extension))
        assert [result.objective, *result.x[:2]] == pytest.approx([-4.25, 0.75, 3.25], 1e-6)


def named(rows, columns, scale=1.0):
    A = scale * np.ones((len(rows), len(columns)))
    return Problem.linear(np.ones(len(columns)), A, 0.5, 2, None, row_names=rows, column_names=columns)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "names", [["A B", "C  D"], ["OBJ", "SET", "RHS", "ENDATA", "1", "$a", "*b", "größe" * 9]]
)
def test_names_return(through, names):
    assert_same(through(named(names, names), ".mps"), named(names, names), names=True)


def test_names_that_mps_cannot_hold_are_changed_with_a_warning(through):
    problem = named(["a b", "a_b", "a_b", "", "x\ny", "*"], ["x"], scale=np.pi)
    with pytest.warns(UserWarning, match="5 names are not legal"):
        returned = through(problem, ".mps")
    assert_same(returned, problem)
    assert returned.row_names[1] == "a_b"


@pytest.mark.parametrize(
    ("problem", "extension", "message"),
    [
        (random_linear(0), ".cbf", "quadratic objective"),
        (random_linear(0), ".dat-s", "quadratic objective"),
        (random_linear(0), ".mat", "quadratic objective"),
        (random_linear(0), ".nl", "must end in"),
        (random_conic("standard", [PSD(2)], 0), ".lp", "LP cannot hold the cone PSD"),
        (Problem.linear([1], [[1]], 1, 0), ".mps", "lower bound exceeds"),
        (random_conic("standard", [PSD(2)], 0), ".mps", r"cannot hold the cone PSD\(2\); CBF can"),
        (random_conic("standard", [SecondOrder(2)], 0), ".dat-s", "SecondOrder"),
        (random_conic("standard", [HermitianPSD(2)], 0), ".cbf", "HermitianPSD"),
    ],
)
def test_refusals_leave_no_file(tmp_path, problem, extension, message):
    with pytest.raises(iipm.InputError, match=message):
        iipm.write(problem, tmp_path / f"out{extension}")
    assert not list(tmp_path.iterdir())


def test_a_changed_objective_is_announced(tmp_path):
    with pytest.warns(UserWarning, match="negated and without its constant, 0.1"):
        iipm.write(random_linear(1, quadratic=False), tmp_path / "out.dat-s")


def test_a_failed_write_keeps_the_old_file(tmp_path):
    def chunks():
        yield b"half"
        raise KeyboardInterrupt

    path = tmp_path / "kept.mps"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        _output.save(str(path), chunks())
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.skipif(os.name != "posix", reason="links and modes")
def test_writing_follows_a_link_and_keeps_the_mode(tmp_path):
    real, link = tmp_path / "real.mps", tmp_path / "link.mps"
    real.touch(0o600)
    link.symlink_to(real)
    iipm.write(random_linear(0), link)
    assert link.is_symlink() and real.stat().st_size and real.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    "problem", [random_linear(0), random_linear(2, False), named(["A B", "RHS"], ["C D", "E"])]
)
def test_highs_reads_what_we_write(tmp_path, problem):
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    iipm.write(problem, tmp_path / "out.mps")
    highs.readModel(str(tmp_path / "out.mps"))
    model = highs.getModel()
    lp = model.lp_
    assert_array_equal(
        [lp.col_cost_, lp.col_lower_, lp.col_upper_], [problem.c, problem.lower, problem.upper]
    )
    np.testing.assert_allclose([lp.row_lower_, lp.row_upper_], [problem.row_lower, problem.row_upper], 1e-15)
    # HiGHS drops entries below 1e-9.
    assert_array_equal(lp.a_matrix_.value_, problem.A.data[abs(problem.A.data) > 1e-9])
    assert lp.offset_ == problem.offset
    if problem.P is not None:
        assert_array_equal(model.hessian_.value_, problem.P.toarray()[np.triu_indices(len(problem.c))])


AWKWARD = [
    *(pattern.format(chr(code)) for pattern in ("{}", "{}a", "a{}", "a{}b") for code in range(1, 128)),
    *[
        "",
        "x[1,2]",
        "x(1,2)",
        "1",
        "e1",
        "1e5",
        "End",
        "st",
        "s.t.",
        "subject",
        "to",
        "Bounds",
        "gen",
        "free",
    ],
    *["inf", "Infinity", "info", "nan", "OBJ", "Rg~1", "größe", "\u2212x", "a\xa0b", "x" * 300],
]


def test_names_that_lp_cannot_hold_are_changed_with_a_warning(through):
    problem = named(AWKWARD, AWKWARD)
    with pytest.warns(UserWarning, match="not legal or not unique in LP"):
        returned = through(problem, ".lp")
    assert_same(returned, problem)
    assert {"x(1,2)", "e1", "info", "OBJ", "größe", "a.b", "x" * 300} < set(returned.column_names)
    assert_same(through(returned, ".lp"), returned, names=True)


@pytest.mark.filterwarnings("ignore:.*not legal")
@pytest.mark.parametrize("problem", [random_linear(0), random_linear(1), named(AWKWARD, AWKWARD)])
def test_highs_reads_our_lp_files_exactly(tmp_path, through, problem):
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    returned = through(problem, ".lp")
    highs.readModel(str(tmp_path / "written.lp"))
    model, count = highs.getModel(), len(problem.c)
    lp, matrix = model.lp_, model.lp_.a_matrix_
    assert (tuple(lp.row_names_), tuple(lp.col_names_[:count])) == (returned.row_names, returned.column_names)
    columns = np.array([lp.col_cost_, lp.col_lower_, lp.col_upper_])
    assert_array_equal(columns[:, :count], [problem.c, problem.lower, problem.upper])
    A = csc_array((matrix.value_, matrix.index_, matrix.start_), (lp.num_row_, lp.num_col_))
    assert_array_equal(A[:, :count].data, problem.A.data[abs(problem.A.data) > 1e-9])
    # HiGHS keeps the column that holds a range.
    assert_array_equal(
        [lp.row_lower_, lp.row_upper_] - columns[1:, count:] @ A[:, count:].T,
        [problem.row_lower, problem.row_upper],
    )
    assert (lp.offset_, lp.sense_.name == "kMaximize") == (problem.offset, problem.maximize)
    if problem.P is not None:
        upper = problem.P.toarray()[np.triu_indices(count)]
        assert_array_equal(np.trim_zeros(model.hessian_.value_), upper)


@pytest.mark.skipif(not shutil.which("csdp"), reason="needs CSDP")
def test_csdp_reads_what_we_write(tmp_path):
    standard = solvable("standard", [PSD(4), Nonnegative(2)])
    for problem, offset in (read_text(tmp_path, "in.dat-s", SDPA), 0), (standard, 2):
        iipm.write(problem, tmp_path / "out.dat-s")
        log = subprocess.run(["csdp", "out.dat-s"], cwd=tmp_path, capture_output=True, text=True).stdout
        value = float(re.search(r"Primal objective value: (\S+)", log)[1])
        assert value + offset == pytest.approx(iipm.solve(problem).objective, 1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("pattern", "extension"),
    [
        ("mps-edge/*", ".mps"),
        ("netlib/forplan*", ".mps"),
        ("lp-format/pulp*", ".lp"),
        ("cbf-edge/*", ".cbf"),
        ("sdpa-edge/*", ".dat-s"),
        ("dimacs-extra/f*", ".mat"),
    ],
)
def test_public_files_return_exactly(data, through, pattern, extension):
    paths = sorted(data.glob(pattern))
    assert paths
    for path in paths:
        problem = iipm.read(path, relax_integers=True)
        assert_same(through(problem, extension), problem, names=True)
