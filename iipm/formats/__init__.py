"""Problem files: MPS and QPS, LP, SDPA, CBF and SeDuMi. docs/guide/files.md describes each."""

import re
import warnings

import numpy as np

from .._core.formats import TableScanner
from ..errors import InputError
from ..problem import Problem
from ..result import Result
from . import (
    _basis,
    _cbf_writer,
    _lp,
    _lp_writer,
    _matfile,
    _mps_writer,
    _sdpa_writer,
    _sedumi_writer,
    cbf,
    mps,
    sdpa,
    sedumi,
)
from ._output import encoded, save
from ._source import FilePath, Source, load, path_name

__all__ = ["read", "write", "write_basis"]

_READERS = {"mps": mps.read, "lp": _lp.read, "sdpa": sdpa.read, "cbf": cbf.read, "sedumi": sedumi.read}
_WRITERS = {
    "mps": _mps_writer.write,
    "lp": _lp_writer.write,
    "sdpa": _sdpa_writer.write,
    "cbf": _cbf_writer.write,
    "sedumi": _sedumi_writer.write,
}
_EXTENSIONS = {
    ".mps": "mps",
    ".qps": "mps",
    ".lp": "lp",
    ".dat-s": "sdpa",
    ".dat": "sdpa",
    ".sdpa": "sdpa",
    ".cbf": "cbf",
    ".mat": "sedumi",
}
_OPENING = re.compile(
    r"(?P<mps>NAME|ROWS|OBJSENSE?|OBJNAME)$|(?P<cbf>VER)$|(?P<sdpa>[({+]?\d)"
    r"|(?P<lp>\\|(MIN|MAX)(IMI[SZ]E|IMUM)?:?$)",
    re.IGNORECASE | re.ASCII,
)
_EXTENSION = re.compile(r"(\.[^.]+?)(\.gz|\.bz2|\.xz)?$")


def read(path: FilePath, relax_integers: bool = False) -> Problem:
    """Read a problem from an MPS, QPS, LP, SDPA, CBF or SeDuMi file.

    :doc:`/guide/files` describes each format.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed by gzip, bzip2 or xz. Its content tells the format.
    relax_integers : bool, default False
        Whether to read integer variables as continuous. Otherwise a file that has them is refused.

    Returns
    -------
    :class:`Problem`
        The problem, with the file's own sense, constant and names.

    Raises
    ------
    InputError
        If the file is missing, faulty or too large, or uses a feature that iipm lacks.

    Warns
    -----
    UserWarning
        Where other programs would read the file differently. It says what was chosen.

    Examples
    --------
    >>> problem = iipm.read("examples/dispatch.mps")
    >>> problem.shape, problem.column_names[0]
    ((19, 36), 'diesel_00')
    """
    try:
        source = load(path)
        source.relax_integers = relax_integers
        problem = _read_source(source)
    except MemoryError:
        raise InputError(f"{path_name(path)}: the problem is too large for the memory available") from None
    for doubt in source.warnings:
        warnings.warn(doubt, stacklevel=2)
    return problem


def write(problem: Problem, path: FilePath) -> None:
    """Write a problem to a file, which appears whole or not at all.

    :doc:`/guide/files` says what each format can hold.

    Parameters
    ----------
    problem : :class:`Problem`
        The problem. It is converted if the format has another form.
    path : str or path-like
        The file. Its extension chooses the format: .mps, .qps, .lp, .cbf, .dat-s or .mat. A further
        .gz, .bz2 or .xz compresses it.

    Raises
    ------
    InputError
        If the extension is unknown, or the format cannot hold the problem.
    OSError
        If the file cannot be written.

    Warns
    -----
    UserWarning
        If names had to be changed, or other programs will report a different objective.

    Examples
    --------
    >>> iipm.write(iipm.Problem.linear([1, 2], [[1, 1]], 1, None), "small.mps.gz")
    >>> iipm.read("small.mps.gz").c
    array([1., 2.])
    """
    if not isinstance(problem, Problem):
        raise InputError(f"write takes a Problem and then a path, not {type(problem).__name__} first")
    name = path_name(path)
    writer = _WRITERS[_format_to_write(name)]
    doubts: list[str] = []
    try:
        chunks = writer(problem, doubts.append)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    save(name, chunks)
    for doubt in doubts:
        warnings.warn(f"{name}: {doubt}", stacklevel=2)


def write_basis(problem: Problem, result: Result, path: FilePath) -> None:
    """Write a :doc:`vertex's basis </guide/vertices>` in the MPS basis format, for a simplex solver.

    Parameters
    ----------
    problem : :class:`Problem`
        The problem that was solved. The names are those that :func:`write` gives it in an MPS file.
    result : :class:`Result`
        From a solve with `vertex=True`.
    path : str or path-like
        The file. An extension of .gz, .bz2 or .xz compresses it.

    Raises
    ------
    InputError
        If the result has no basis, or belongs to another problem.
    OSError
        If the file cannot be written.

    Examples
    --------
    >>> problem = iipm.Problem.linear([1, 2], [[1, 1]], 3, None, upper=2)
    >>> iipm.write_basis(problem, iipm.solve(problem, vertex=True), "small.bas")
    """
    if not isinstance(problem, Problem):
        raise InputError(f"write_basis takes a Problem first, not {type(problem).__name__}")
    name, doubts = path_name(path), list[str]()
    save(name, encoded(list(_basis.lines(problem, result, doubts.append))))
    for doubt in doubts:
        warnings.warn(f"{name}: {doubt}", stacklevel=2)


def _format_to_write(name: str) -> str:
    # Other programs take .dat for the dense form of SDPA, which we do not write.
    if (format_ := _format_by_name(name)) is None or sdpa.is_named_dense(name):
        endings = ".mps, .qps, .lp, .cbf, .dat-s or .mat, and perhaps .gz, .bz2 or .xz"
        raise InputError(f"{name}: the name must end in {endings}")
    return format_


def _read_source(source: Source) -> Problem:
    source.decompress()
    reader = _READERS[_detect(source)]
    try:
        # What overflows becomes infinite, and Problem refuses it.
        with np.errstate(over="ignore", invalid="ignore"):
            return reader(source)
    except InputError as error:
        if str(error).startswith((f"{source.name}: ", f"{source.name}, line ")):
            raise
        raise source.error(str(error)) from None


def _format_by_name(name: str) -> str | None:
    found = _EXTENSION.search(name.lower())
    return _EXTENSIONS.get(found[1]) if found else None


def _detect(source: Source) -> str:
    """The format, by the content or failing that by the name. Text is decoded on the way."""
    named = _format_by_name(source.name)
    if _matfile.is_matfile(source.data) or source.data.startswith(b"MATLAB"):
        return "sedumi"
    if named == "sedumi" and b"\0" in source.data:
        return named
    source.decode()
    if not (words := TableScanner(source.data, source.name, b'*#"').words()):
        raise source.error("the file is empty, or holds only comments")
    format_ = opening.lastgroup if (opening := _OPENING.match(words[0])) else named
    if format_ is None:
        raise source.error("this is not an MPS, QPS, LP, SDPA, CBF or SeDuMi file")
    # Any text may begin with a digit, so that alone does not overrule the name.
    return named if format_ == "sdpa" and named in ("mps", "lp", "cbf") else format_
