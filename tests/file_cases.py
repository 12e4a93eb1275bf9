"""Small files, and comparisons, that the tests of reading and writing share."""

import numpy as np
from numpy.testing import assert_array_equal

import iipm

# Minimise -x - 2y + 3 subject to x + y ≤ 4 and x - y ≥ -2.5, with x ≤ 3: x = 0.75, y = 3.25.
MPS = """\
* A comment
NAME          SMALL
ROWS
 N  COST
 L  CAP
 G  MIX
COLUMNS
    X         COST      -1.0           CAP       1.0
    X         MIX       1.0
    Y         COST      -2.0           CAP       1.0
    Y         MIX       -1.0
RHS
    RHS       CAP       4.0            MIX       -2.5
    RHS       COST      -3.0
BOUNDS
 UP BND       X         3.0
ENDATA
"""

# The same problem.
LP = """\
\\ A comment
Minimize
 COST: - X - 2 Y + 3
Subject To
 CAP: X + Y <= 4
 MIX: X - Y >= -2.5
Bounds
 X <= 3
End
"""

# Minimise x₁ + 2.5x₂ subject to [[x₁, 1.5], [1.5, x₂]] ⪰ 0 and x₁ ≥ 0.5.
SDPA = """\
"A comment
2 = mDIM
2 = nBLOCK
2 -1 = bLOCKsTRUCT
1.0 2.5
0 1 1 2 -1.5
0 2 1 1 0.5
1 1 1 1 1.0
1 2 1 1 1.0
2 1 2 2 1.0
"""

# Maximise 1.5x₁ + x₂ subject to ‖(x₁, x₂)‖ ≤ 2.5.
CBF = """\
# A comment
VER
3

OBJSENSE
MAX

VAR
2 1
F 2

CON
3 1
Q 3

OBJACOORD
2
0 1.5
1 1.0

ACOORD
2
1 0 1.0
2 1 1.0

BCOORD
1
0 2.5
"""

SAMPLES = {"small.mps": MPS, "small.lp": LP, "small.dat-s": SDPA, "small.cbf": CBF}


def read_text(folder, name, content, **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return iipm.read(path, **options)


def assert_same(first, second, names=False):
    """The two problems are equal to the last bit."""
    assert (first.form, first.shape) == (second.form, second.shape)
    assert (first.offset, first.maximize) == (second.offset, second.maximize)
    assert (first.A != second.A).nnz == 0
    assert (first.P is None and second.P is None) or (first.P != second.P).nnz == 0
    for part in ["c", *(("row_lower", "row_upper", "lower", "upper") if first.form == "linear" else ["b"])]:
        assert_array_equal(getattr(first, part), getattr(second, part), err_msg=part)
    if first.form != "linear":
        assert first.cones == second.cones
    if names:
        assert (first.row_names, first.column_names) == (second.row_names, second.column_names)


def inside(cones, vector, margin=1e-12):
    """Whether the vector lies in the product of the cones, none of which is a matrix cone."""
    tests = {
        iipm.Free: lambda v: True,
        iipm.Zero: lambda v: (abs(v) <= margin).all(),
        iipm.Nonnegative: lambda v: (v >= -margin).all(),
        iipm.SecondOrder: lambda v: v[0] + margin >= np.linalg.norm(v[1:]),
        iipm.RotatedSecondOrder: lambda v: (
            min(v[:2]) >= -margin and 2 * v[0] * v[1] + margin >= v[2:] @ v[2:]
        ),
    }
    parts = np.split(vector, np.cumsum([cone.size for cone in cones]))
    return all(tests[type(cone)](part) for cone, part in zip(cones, parts, strict=False))
