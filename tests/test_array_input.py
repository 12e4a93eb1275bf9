"""Arrays as people really pass them: every container gives the same answer, and none is changed."""

import pickle

import numpy as np
import pytest
from scipy import sparse

import iipm
from iipm import Nonnegative, Problem

# Whole numbers, so that every element type holds them exactly.
A = np.array([[1.0, 2, 0], [0, 1, 3]])
P = np.array([[2.0, 1, 0], [1, 2, 0], [0, 0, 1]])
M = np.array([[2.0, 3, 0], [0, 2, 1], [0, 0, 1]])
b, c, upper = np.array([4.0, 6]), np.array([-3.0, 1, -9]), np.array([5.0, 5, 1])

SOLVES = {
    "standard": lambda v, m: ((v(c), m(A), v(b), [Nonnegative(3)], m(P)), Problem.standard),
    "inequality": lambda v, m: ((v(c), m(A), v(b), [Nonnegative(2)], m(P)), Problem.inequality),
    "linear": lambda v, m: ((v(c), m(A), v(b / 2), v(b), v(0 * c), v(upper), m(P)), Problem.linear),
    "complementarity": lambda v, m: ((m(M), v(c)), None),
}


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), float, offset=1).reshape(array.shape)


def as_pandas(array):
    pandas = pytest.importorskip("pandas")
    labels = [f"row {i}" for i in range(len(array), 0, -1)]
    return (pandas.Series if array.ndim == 1 else pandas.DataFrame)(array, index=labels)


DENSE = {
    "list": np.ndarray.tolist,
    "tuple": lambda a: tuple(a.astype(int).tolist()),
    "int8": lambda a: a.astype(np.int8),
    "int64": lambda a: a.astype(np.int64),
    "float16": lambda a: a.astype(np.float16),
    "float32": lambda a: a.astype(np.float32),
    "long double": lambda a: a.astype(np.longdouble),
    "big endian": lambda a: a.astype(">f8"),
    "object": lambda a: a.astype(object),
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "read only": read_only,
    "unaligned": unaligned,
    "unmasked": np.ma.array,
    "pandas": as_pandas,
    "nullable pandas": lambda a: as_pandas(a).astype("Int64"),
}
VECTORS = {
    "column": lambda v: v[:, None],
    "row": lambda v: v[None],
    "list of lists": lambda v: v[:, None].tolist(),
    "sparse column": lambda v: sparse.csc_array(v[:, None]),
    "one-column frame": lambda v: as_pandas(v[:, None]),
}


def scrambled(kind, dense):
    """Indices that descend, each entry split in two, and every zero stored."""
    lines = dense if kind is sparse.csr_array else dense.T
    count, length = lines.shape
    halves = np.tile(lines[:, ::-1] / 2, 2).ravel()
    indices = np.tile(np.arange(length)[::-1], 2 * count)
    return kind((halves, indices, 2 * length * np.arange(count + 1)), shape=dense.shape)


def wide_indices(dense):
    matrix = sparse.csc_array(dense)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    return matrix


SPARSE = {
    f"{layout}_{family}": getattr(sparse, f"{layout}_{family}")
    for layout in ("csc", "csr", "coo", "bsr", "dia", "dok", "lil")
    for family in ("array", "matrix")
} | {
    "scrambled columns": lambda a: scrambled(sparse.csc_array, a),
    "scrambled rows": lambda a: scrambled(sparse.csr_array, a),
    "scrambled coordinates": lambda a: scrambled(sparse.csr_array, a).tocoo(),
    "64-bit indices": wide_indices,
    "integer values": lambda a: sparse.csr_array(a.astype(np.int16)),
    "todense": lambda a: sparse.csr_matrix(a).todense(),
}
CONTAINERS = (
    {name: (convert, convert) for name, convert in DENSE.items()}
    | {name: (convert, np.array) for name, convert in VECTORS.items()}
    | {name: (np.array, convert) for name, convert in SPARSE.items()}
)


def snapshot(arguments):
    # A pandas object's pickle includes its caches.
    return [value.to_json() if hasattr(value, "to_json") else pickle.dumps(value) for value in arguments]


def solve(arguments, form):
    return iipm.solve(form(*arguments)) if form else iipm.solve_lcp(*arguments)


@pytest.mark.parametrize("container", CONTAINERS)
def test_every_container_gives_the_same_bits_and_is_left_alone(container):
    for prepare in SOLVES.values():
        expected = solve(*prepare(np.array, np.array))
        arguments, form = prepare(*CONTAINERS[container])
        before = snapshot(arguments)
        result = solve(arguments, form)
        assert result.status == "optimal"
        assert np.array_equal(result.x, expected.x)
        assert snapshot(arguments) == before


def test_a_problem_does_not_follow_later_changes_to_its_arrays():
    costs, matrix, side = c.copy(), sparse.csc_array(A), b.copy()
    problem = Problem.standard(costs, matrix, side, [Nonnegative(3)])
    expected = iipm.solve(problem).x
    costs[:], matrix.data[:], matrix.indices[:], side[:] = np.nan, np.nan, 99, np.nan
    assert np.array_equal(iipm.solve(problem).x, expected)


@pytest.mark.parametrize("empty", [None, [], np.zeros((0, 2)), sparse.csr_array((0, 2))])
def test_no_rows(empty):
    assert iipm.solve(Problem.linear([1, -1], empty, [], [], 0, 2)).x == pytest.approx([0, 2], abs=1e-7)
    assert iipm.solve(Problem.standard([2, 1], empty, [], [iipm.SecondOrder(2)])).objective == pytest.approx(
        0, abs=1e-7
    )
    assert iipm.solve(Problem.standard([1, 2], empty, [], [iipm.SecondOrder(2)])).status == "dual_infeasible"
    assert iipm.solve(Problem.inequality([1, -1], empty, [], [], P=np.eye(2))).x == pytest.approx([-1, 1])
    assert iipm.solve(Problem.inequality([1, 0], empty, [], [])).status == "dual_infeasible"


@pytest.mark.parametrize("empty", [np.zeros((2, 0)), sparse.csc_array((2, 0))])
def test_no_columns(empty):
    for problem, status in [
        (Problem.linear([], empty, -1, 1, offset=3), "optimal"),
        (Problem.linear([], empty, [0, 1], 2), "primal_infeasible"),
        (Problem.standard([], empty, [0, 0], [], offset=3), "optimal"),
        (Problem.standard([], empty, [0, 1], []), "primal_infeasible"),
        (Problem.inequality([], empty, [2, 1], [iipm.SecondOrder(2)], offset=3), "optimal"),
        (Problem.inequality([], empty, [1, 2], [iipm.SecondOrder(2)]), "primal_infeasible"),
    ]:
        result = iipm.solve(problem)
        assert (result.status, result.x.shape) == (status, (0,))
        assert iipm.verify(problem, result).passed
        assert status != "optimal" or result.objective == 3


def test_nothing_at_all():
    for problem in [
        Problem.linear([], None, None, None),
        Problem.standard([], [], [], []),
        Problem.inequality([], [], [], []),
    ]:
        result = iipm.solve(problem)
        assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize(("form", "size"), [(Problem.standard, 3), (Problem.inequality, 2)])
def test_empty_cones_change_nothing(form, size):
    kinds = (
        iipm.Free,
        iipm.Zero,
        Nonnegative,
        iipm.SecondOrder,
        iipm.RotatedSecondOrder,
        iipm.PSD,
        iipm.HermitianPSD,
    )
    empty = [kind(0) for kind in kinds]
    padded = iipm.solve(form(c, A, b, [*empty, Nonnegative(1), *empty, Nonnegative(size - 1), *empty], P))
    assert padded.status == "optimal"
    assert np.array_equal(padded.x, iipm.solve(form(c, A, b, [Nonnegative(size)], P)).x)


def spoil(matrix, field, change):
    setattr(matrix, field, change(getattr(matrix, field)))
    return matrix


def with_entry(place, value, dtype=None):
    def change(array):
        array = array.astype(dtype or array.dtype)
        array[place] = value
        return array

    return change


CORRUPTIONS = {
    "index too large": ("indices", with_entry(0, 3)),
    "negative index": ("indices", with_entry(1, -1)),
    "index that wraps at 32 bits": ("indices", with_entry(0, 2**32, np.int64)),
    "too few indices": ("indices", lambda a: a[:-1]),
    "too few values": ("data", lambda a: a[:-1]),
    "pointers that start late": ("indptr", with_entry(0, 1)),
    "pointers that fall": ("indptr", with_entry(2, 0)),
    "pointer past the end": ("indptr", with_entry(-1, 10**6)),
    "negative pointer": ("indptr", with_entry(1, -5)),
    "too few pointers": ("indptr", lambda a: a[:-1]),
    "no pointers": ("indptr", lambda a: a[:0]),
}


@pytest.mark.parametrize("kind", [sparse.csc_array, sparse.csr_matrix, sparse.bsr_array])
@pytest.mark.parametrize("corruption", CORRUPTIONS)
def test_corrupt_compressed_indices_are_refused(kind, corruption):
    matrix = spoil(kind(P), *CORRUPTIONS[corruption])
    with pytest.raises(iipm.InputError, match="A is a corrupt"):
        Problem.linear(c, matrix, 0, 1)
    with pytest.raises(iipm.InputError, match="P is a corrupt"):
        Problem.linear(c, A, 0, 1, P=matrix)
    with pytest.raises(iipm.InputError, match="M is a corrupt"):
        iipm.solve_lcp(matrix, c)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("value", [-1, 3, 2**31 - 1])
def test_corrupt_coordinates_are_refused(axis, value):
    matrix = sparse.coo_array(P)
    matrix.coords[axis][0] = value
    with pytest.raises(iipm.InputError, match="A is a corrupt"):
        Problem.linear(c, matrix, 0, 1)


@pytest.mark.parametrize("kind", [sparse.csc_array, sparse.csr_array])
def test_a_corrupt_sparse_vector_is_refused(kind):
    column = spoil(kind(c[:, None]), "indices", with_entry(0, 10**9))
    with pytest.raises(iipm.InputError, match="c is a corrupt"):
        Problem.linear(column, A, 0, 1)


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([1, 2j, 3], "real numbers"),
        (["1", "2", "3"], "real numbers"),
        ([1, [2, 3], 4], "regular array"),
        ([1, None, 3], r"c\[1\] is NaN"),
        ([1, 10**400, 3], "real numbers"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "masked"),
        (np.ones((3, 3)), "must be a vector"),
        ({1: 2}, "real numbers"),
        (None, "None"),
    ],
)
def test_what_is_no_vector_of_numbers_is_refused(costs, message):
    with pytest.raises(iipm.InputError, match=message):
        Problem.linear(costs, A, 0, 1)
