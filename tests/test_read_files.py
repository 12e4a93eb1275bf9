"""What all formats share: encodings, compression, names of files, limits, and the public sets."""

import bz2
import csv
import gzip
import io
import itertools
import lzma
import subprocess
import sys
import tracemalloc
import zlib

import pytest
from file_cases import CBF, MPS, SAMPLES, SDPA, assert_same, read_text
from scipy.io import savemat
from scipy.sparse import coo_array

import iipm

CHANGES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.replace("comment", "café €").encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "blank lines": lambda text: "\n" + text.replace("\n", "  \n \n"),
    "no last newline": str.rstrip,
    "lower case": str.lower,
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode("utf-16"))),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("name", SAMPLES)
def test_same_problem_however_the_file_was_saved(tmp_path, name, change):
    expected = read_text(tmp_path, name, SAMPLES[name])
    for other_name in name, name.upper(), "no_extension", "wrong.mat.txt":
        assert_same(read_text(tmp_path, other_name, CHANGES[change](SAMPLES[name])), expected)


def test_names_in_a_legacy_code_page(tmp_path):
    with pytest.warns(UserWarning, match="Windows-1252"):
        problem = read_text(tmp_path, "a.mps", MPS.replace("CAP", "É €").encode("cp1252"))
    assert problem.row_names == ("É €", "MIX")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"* only this\n", "empty"),
        (b"hello\n", "not an MPS, QPS, LP, SDPA, CBF or SeDuMi file"),
        (b"PK\x03\x04", "zip"),
        (MPS.replace("-2.5", "\0\0\0\0").encode(), "line 13: a zero byte"),
        (MPS.encode("utf-16")[:-1], "UTF-16.*cut off"),
        (gzip.compress(MPS.encode())[:-20], "gzip.*cut off"),
        (bz2.compress(MPS.encode())[:-20], "bzip2.*cut off"),
        (lzma.compress(MPS.encode())[:30] + bytes(50), "xz data are corrupt"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_problem(tmp_path, content, message):
    with pytest.raises(iipm.InputError, match=f"model.*{message}"):
        read_text(tmp_path, "model", content)


def test_a_missing_file_is_bad_input_and_a_missing_file(tmp_path):
    for kind in iipm.InputError, FileNotFoundError:
        with pytest.raises(kind, match=r"absent\.mps"):
            iipm.read(tmp_path / "absent.mps")
    with pytest.raises(iipm.InputError, match="cannot be read"):
        iipm.read(tmp_path)
    with pytest.raises(iipm.InputError, match="path of a file"):
        iipm.read(3)


UNDER_A_CAP = """
import resource, sys, iipm
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30,) * 2)
for path in sys.argv[1:]:
    try:
        print(iipm.read(path))
    except iipm.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_limits_refuse_before_memory_is_spent(tmp_path):
    stream = zlib.compressobj()
    blanks = stream.compress(b" " * 2**24) + stream.flush(zlib.Z_FULL_FLUSH)
    deflated = blanks + blanks[2:] * 63
    cases = [
        (
            SDPA.replace("2 -1", "100000 -1"),
            "line 4: 5,000,050,001 entries in the blocks' triangles are beyond",
        ),
        (SDPA.replace("2 = mDIM", "2000000000"), "line 2: 2,000,000,000 variables are beyond"),
        (SDPA.replace("2 = mDIM", "1e12"), "beyond the limit"),
        (SDPA.replace("2 = mDIM", "200000000"), "cut off"),
        (CBF.replace("2 1\nF 2", "2000000000 1\nF 2000000000"), "line 9: 2,000,000,000 coordinates"),
        (CBF + "PSDCON\n1\n46341\n", "beyond the limit"),
        (CBF + "HCOORD\n2000000000\n", "cut off"),
        (CBF.replace("2 1\nF 2", "200000000 1\nF 200000000"), "is a size wrong"),
        ("1 \n1\n9000\n1\n" + "".join(f"1 1 {i} {i} 1\n" for i in range(1, 9001)), "needs about 3.2 GB"),
        (gzip.compress(b" " * 2**24) * 64, "decompresses to more than the limit"),
        (
            b"MATLAB".ljust(124) + b"\0\1IM\17\0\0\0" + len(deflated).to_bytes(4, "little") + deflated,
            "decompresses",
        ),
        (None, "larger than the limit"),
    ]
    paths = [tmp_path / str(number) for number in range(len(cases))]
    for path, (content, _) in zip(paths, cases, strict=True):
        with path.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content or b"")
            if content is None:
                file.truncate(5 * 2**30)
    run = subprocess.run([sys.executable, "-P", "-c", UNDER_A_CAP, *paths], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    for line, (_, message) in zip(run.stdout.splitlines(), cases, strict=True):
        assert message in line


def sedumi(rows, columns, **K):
    file = io.BytesIO()
    A = coo_array(([1.0], ([0], [0])), shape=(max(rows, columns), min(rows, columns)))
    savemat(file, {"A": A, "b": 0, "c": 0, "K": K})
    return file.getvalue()


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "content",
    [
        "1\n1\n9000\n1\n1 1 1 1 1\n",
        "1\n1\n-30000000\n1\n1 1 1 1 1\n",
        "1\n40\n" + "1000 " * 40 + "\n1\n1 1 1 1 1\n",
        CBF.replace("2 1\nF 2", "30000000 1\nQ 30000000"),
        CBF.replace("3 1\nQ 3", "30000000 1\nQ 30000000"),
        CBF + "PSDVAR\n1\n9000\n",
        CBF + "PSDCON\n1\n9000\n",
        sedumi(1, 9000**2, s=9000),
        sedumi(1, 9000**2, z=9000),
        sedumi(1, 30_000_000, q=30_000_000),
        sedumi(30_000_000, 1, l=1),
    ],
    ids=itertools.count(),
)
def test_a_size_that_is_only_declared_takes_no_memory(tmp_path, content):
    def refused():
        with pytest.raises(iipm.InputError, match="coordinates, and the number of coefficients is only"):
            read_text(tmp_path, "model", content)

    assert peak_bytes(refused) < 1e6


def test_a_large_block_with_a_diagonal_is_read(tmp_path):
    text = "1\n1\n2000\n1\n" + "".join(f"1 1 {i} {i} 1\n" for i in range(1, 2001))
    assert read_text(tmp_path, "model", text).cones == (iipm.PSD(2000),)


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [("", "", "empty"), ("1\n1\n1\n1\n", "x", "line 4000005: "), ("VER", "x", "line 4000001: ")],
)
def test_blank_lines_take_no_more_memory_than_their_text(tmp_path, before, after, message):
    content = gzip.compress((before + "\n" * 4_000_000 + after).encode())

    def refused():
        with pytest.raises(iipm.InputError, match=message):
            read_text(tmp_path, "model", content)

    assert peak_bytes(refused) < 12e6


@pytest.mark.parametrize("name", SAMPLES)
def test_the_format_is_found_after_many_blank_lines(tmp_path, name):
    padded = gzip.compress(("\n" * 4_000_000 + SAMPLES[name]).encode())
    assert_same(read_text(tmp_path, "model", padded), read_text(tmp_path, name, SAMPLES[name]))


def test_running_out_of_memory_is_bad_input(tmp_path, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(iipm.Problem, "linear", exhausted)
    with pytest.raises(iipm.InputError, match="model: the problem is too large for the memory"):
        read_text(tmp_path, "model", MPS)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("folder", ["mps-edge", "cbf-edge", "sdpa-edge"])
def test_public_corner_cases_give_their_reference_results(data, folder):
    with (data / "reference.tsv").open() as file:
        references = [row for row in csv.DictReader(file, delimiter="\t") if row["file"].startswith(folder)]
    assert references
    for row in references:
        result = iipm.solve(iipm.read(data / row["file"], relax_integers=True))
        assert result.status.endswith(row["status"]), row["file"]
        if row["objective"]:
            expected = float(row["objective"])
            assert abs(result.objective - expected) <= float(row["tolerance"]) * (1 + abs(expected)), row[
                "file"
            ]
