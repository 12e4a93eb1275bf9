"""Fuzz the file readers: each input must give a problem or an InputError, quickly.

    python tools/sanitize.py --readers-only python tools/fuzz.py --seconds 600

Inputs are small files of every kind with random damage. One that reaches a new outcome (a new message, or
new warnings) is kept and damaged further. Each input is saved before it is read, so a crash leaves it behind.
"""

import argparse
import faulthandler
import io
import random
import re
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat

import iipm
from iipm.formats import _limits, solution

# Reading a few kilobytes takes milliseconds, even with the sanitizers on a busy machine.
HANG_SECONDS = 60
LARGEST_INPUT = 20_000
# A few bytes may declare a large problem, which is legal but slow. The refusal is the same at any limit.
DIMENSION_LIMIT = 20_000

MPS = b"""NAME A
OBJSENSE
    MIN
OBJNAME C
ROWS
 N  C
 L  R1
 G  R2 $ comment
 E  R3
 N  R4
 L  R5
COLUMNS
    M         'MARKER'                 'INTORG'
    X         C         1.5            R1        2D0
    M         'MARKER'                 'INTEND'
    Y         R2        -1             R3        1e-3
    Z         R3        .5             R4        1
RHS
    B         R1        4              C         1
              R2        -1
RANGES
    B         R3        -2.50000000000000000000000000001
BOUNDS
 UP B         X         4
 MI B         X
 BV B         Y
 LO B         Z         0
QUADOBJ
    X         X         2
    X         Y         1
    Y         Y         2
QCMATRIX   R1
    X         X         2
    X         Z         1
    Z         X         1
    Z         Z         3
QCMATRIX   R5
    X         X         1
    Z         Z         -1
CSECTION      K         0.0            RQUAD
    Z
    Y
ENDATA
"""
LP = rb"""\ LP format - for model browsing
Maximize
 obj: 1.5 x - y[a,-1] + 3e-2z + 4 - [ 2 x ^ 2 + x * z + z^2 ] / 2
Subject To
 r1: x + y[a,-1] - Rg~1 = 0 \ comment
 r2:: -1 <= x - z + 2 <= +inf
 q1: - 2 x + [ x ^ 2 - z ^ 2 ] <= -3
 q2: z + [ x * x ] < 9
Lazy Constraints
 3 >= x
User Cuts
 1: x + z => .5
Bounds
 -inf <= x <= 4
 y[a,-1] free
 1 <= Rg~1 <= 2
Binaries
 z
Semis
End
"""
CBF = b"""VER|3|OBJSENSE|MAX|PSDVAR|1|2|VAR|5 2|L- 2|SVECPSD 3|INT|1|0|PSDCON|1|2|CON|3 2|L= 1|QR 2
OBJFCOORD|1|0 1 0 3|OBJACOORD|1|0 1|OBJBCOORD|7|FCOORD|1|0 0 0 1 4|ACOORD|2|0 1 5|2 4 1|BCOORD|1|0 -6
HCOORD|2|0 1 1 0 8|0 1 0 1 8|DCOORD|1|0 1 1 9|""".replace(b"|", b"\n")
POWER_CBF = b"""VER|3|POWCONES|2 5|2|1|3|3|0.2|0.3|0.5|POW*CONES|1 2|2|8|1|OBJSENSE|MIN
VAR|7 2|EXP* 3|@1:POW 4|CON|9 3|@0:POW 3|EXP 3|@0:POW* 3
OBJACOORD|1|0 1|ACOORD|2|0 1 5|5 4 1|BCOORD|1|3 6""".replace(b"|", b"\n")
DENSE_SDPA = b'"comment\n1 = m\n2\n(2, -1)\n{1.5}\n{{1, 2}, {2, 3}} {4}\n{{1, 0}, {0, 1}} {1}\n'

WORDS = b"""0 1 -1 2 3 7 0.5 1e20 -1e30 1e308 1e-320 1e999 inf -inf nan 2147483646 2147483648 46341 9999 1,5
. - e 1e 1e-99999999999999999999 0.1000000000000000000000000000001e+3 $ * # " { } = , \xff \xc3\xa9 \x1b
ROWS COLUMNS RHS RANGES BOUNDS QMATRIX QSECTION CSECTION QUAD ZERO USERCUTS LAZYCONS ENDATA FR FX PL LI UI SC
N E 'MARKER' X Z R1 CHANGE L+ F Q *INTEGER null true [] {} []]
EXP EXP* POW @0:POW @1:POW* @9:POW POWCONES POW*CONES
+ : :: <= >= -> [ ] ( ^ / \\ x z Rg~1 free min st bounds gen bin sos end""".split()
BYTES = [
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\1\0\0\0",
    b"\5\0\0\0",
    b"\0\0\xf0\x7f",
    b"\0\0\xe0\x7f",
]

SOLVED = iipm.Problem.linear([1, 2], [[1, 1]], 1, 2, row_names=["r"], column_names=["x", "y"])
SOLUTION = b"""{ "format": "iipm-solution", "version": 1 , "form": "linear", "status": "optimal" ,
"objective": 1.0 , "column_names": [ "y" , "x" ] , "row_names": [ "r" ] ,
"x": [ 0.0 , 1.0 ] , "y": [ 1.0 ] , "s": [ 1.0 , null ] }"""


def written(folder: Path, name: str, cones: list[iipm.cones.Cone]) -> bytes:
    size = sum(cone.size for cone in cones)
    A = np.random.default_rng(0).normal(size=(2, size))
    iipm.write(iipm.Problem.standard(A[0] > 0, A, [1, 2], cones, offset=1), folder / name)
    return (folder / name).read_bytes()


def seeds(folder: Path) -> dict[str, list[bytes]]:
    matrices = [iipm.Nonnegative(2), iipm.PSD(3)]
    matlab = written(folder, "seed.mat", [iipm.Free(1), iipm.SecondOrder(2), *matrices, iipm.HermitianPSD(2)])
    compressed = io.BytesIO()
    variables = {name: value for name, value in loadmat(io.BytesIO(matlab)).items() if name[0] != "_"}
    savemat(compressed, variables, do_compression=True)
    return {
        "mps": [
            MPS,
            MPS.replace(b"R2 ", b"R 2"),
            MPS.decode().encode("utf-16"),
            written(folder, "a.mps.gz", matrices[:1]),
        ],
        "lp": [
            LP,
            re.sub(rb" q.*\n", b"", LP),
            LP.decode().encode("utf-16"),
            written(folder, "seed.lp", [iipm.SecondOrder(3), iipm.RotatedSecondOrder(3)]),
        ],
        "cbf": [
            CBF,
            POWER_CBF,
            written(folder, "seed.cbf", matrices),
            written(folder, "seed.cbf.xz", matrices),
            written(folder, "seed.cbf", [iipm.Exponential(), iipm.DualPower(0.3), iipm.DualExponential()]),
        ],
        "dat-s": [
            DENSE_SDPA,
            written(folder, "seed.dat-s", matrices),
            written(folder, "a.dat-s.bz2", matrices),
        ],
        "mat": [matlab, compressed.getvalue()],
        "json": [SOLUTION],
    }


def damage(rng: random.Random, data: bytes, other: bytes) -> bytes:
    if b"\0" in data or rng.random() < 0.2:
        return damage_bytes(rng, data)
    pieces, others = (re.split(rb"(\s+)", text) for text in (data, other))
    if by_lines := rng.random() < 0.4:
        pieces, others = data.splitlines(True) or [b""], other.splitlines(True) or [b""]
    place = rng.randrange(len(pieces))
    word = rng.choice(WORDS) + b"\n" * by_lines
    pieces[place] = rng.choice([b"", word, word, rng.choice(others), rng.choice(others) + pieces[place]])
    return b"".join(pieces)


def damage_bytes(rng: random.Random, data: bytes) -> bytes:
    place = rng.randrange(len(data) + 1)
    aligned = place - place % 4
    options = [
        data[:place] + bytes([rng.randrange(rng.choice([20, 256]))]) + data[place + 1 :],
        data[:aligned] + rng.choice(BYTES) + data[aligned + 4 :],
        data[:place] + data[place + rng.randrange(1, 17) :],
        data[:place] + data[place : place + rng.randrange(1, 9)] * rng.choice([2, 1000]) + data[place:],
        data[:place],
    ]
    return rng.choices(options, [6, 6, 1, 1, 1])[0]


def outcome(read: Callable[[Path], object], path: Path) -> str:
    """What happened, without the names and numbers that make every case differ."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", UserWarning)
        try:
            read(path)
            text = "read " + " ".join(str(warning.message) for warning in caught)
        except iipm.InputError as error:
            text = str(error)
    return re.sub(r'".*"|\d+', "", text)


def fuzz(path: Path, corpus: list[bytes], rng: random.Random) -> Iterator[int]:
    """Reads one input a step, and yields the number of outcomes seen."""
    seen: set[str] = set()
    originals = list(corpus)

    def read(path: Path) -> object:
        return solution.read(SOLVED, path) if path.suffix == ".json" else iipm.read(path, relax_integers=True)

    while True:
        data = rng.choice(rng.choice([originals, corpus]))
        for _ in range(rng.choice([1, 1, 1, 2, 4])):
            data = damage(rng, data, rng.choice(corpus))[:LARGEST_INPUT]
        path.write_bytes(data)
        if (found := outcome(read, path)) not in seen:
            seen.add(found)
            corpus.append(data)
        yield len(seen)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=600, help="for each reader")
    parser.add_argument("--readers", nargs="+", help="some of mps, lp, cbf, dat-s, mat and json (solutions)")
    parser.add_argument("--seed", type=int, default=time.time_ns() % 10**6)
    arguments = parser.parse_args()
    _limits.MAX_DIMENSION = DIMENSION_LIMIT
    folder = Path(tempfile.mkdtemp(prefix="iipm-fuzz-"))
    print(f"Seed {arguments.seed}. The input being read is in {folder}.", flush=True)
    with warnings.catch_warnings(action="ignore"):
        corpora = seeds(folder)
    for reader in arguments.readers or corpora:
        steps = fuzz(folder / f"input.{reader}", corpora[reader], random.Random(arguments.seed))
        end, inputs, outcomes = time.monotonic() + arguments.seconds, 0, 0
        while time.monotonic() < end:
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.stderr)
            inputs, outcomes = inputs + 1, next(steps)
        faulthandler.cancel_dump_traceback_later()
        print(f"{reader}: {inputs:,} inputs, {outcomes} kinds of outcome, no crash or hang", flush=True)


if __name__ == "__main__":
    main()
