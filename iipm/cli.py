"""The command line: `iipm solve`, `iipm convert` and `iipm verify`."""

import argparse
import dataclasses
import importlib.util
import io
import json
import os
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from typing import Any

from ._version import __version__
from .errors import InputError
from .formats import _format_to_write, read, solution, write, write_basis
from .methods import _BY_NAME
from .problem import Problem
from .ranges import ranging
from .result import Result, Status
from .solver import solve
from .verification import verify

__all__ = ["main"]

_SUCCESS, _NO_ANSWER, _BAD_INPUT = 0, 1, 2
# What a shell reports for a command that Ctrl-C or a closed pipe ended.
_INTERRUPTED, _BROKEN_PIPE = 130, 141
_CERTIFICATES = (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)
_SETTINGS = ("method", "tol", "max_iterations", "time_limit", "threads")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Progress must reach a pipe as it happens, and a name must not fail on a narrow code page.
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _tell(f"warning: {message}")
            return arguments.run(arguments)
    except BrokenPipeError:
        # Python flushes stdout once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        _tell("interrupted")
        return _INTERRUPTED
    except OSError as error:
        _tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except (InputError, MemoryError) as error:
        _tell(f"error: {str(error) or 'out of memory'}")
    return _BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("iipm", description="An interior-point solver for LP, QP, SOCP and SDP.")
    parser.add_argument("--version", action="version", version=f"iipm {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    add = _command(commands, _solve, "solve a problem", "0 for an optimum or a certificate, 1 otherwise")
    add("--method", metavar="M", help=f"auto (the default), {', '.join(_BY_NAME)}")
    add("--tol", type=float, metavar="T", help="relative tolerance (default 1e-8)")
    add("--max-iterations", type=int, metavar="N", help="stop after so many Newton steps")
    add("--time-limit", type=float, metavar="S", help="stop after so many seconds, not counting the reading")
    add("--threads", type=int, metavar="N", help="use at most so many threads")
    add("--vertex", action="store_true", help="end at a vertex of a linear program")
    add("--ranging", action="store_true", help="print how far each cost and bound can move; implies --vertex")
    add("--basis", metavar="BASIS", help="write the basis to this file, in MPS format; implies --vertex")
    add("--json", action="store_true", help="print one JSON object; the progress goes to stderr")
    add("--quiet", action="store_true", help="show no progress")
    add("--output", metavar="SOLUTION", help="write the solution, with names, to this file")
    add("--plot", metavar="IMAGE", help="plot the convergence to this file (needs matplotlib)")

    add = _command(commands, _convert, "write a problem in another format", "0 if it is written")
    add("target", metavar="OUT", help="a .mps, .qps, .lp, .cbf, .dat-s or .mat; perhaps .gz, .bz2 or .xz")

    add = _command(commands, _verify, "check a solution against its problem", "0 if it holds, 1 if not")
    add("solution", metavar="SOLUTION", help="a file from `iipm solve --output`")
    add("--tol", type=float, metavar="T", help="relative tolerance (default 1e-8)")
    add("--json", action="store_true", help="print one JSON object")
    return parser


def _command(commands: Any, run: Callable[..., int], purpose: str, exits: str) -> Callable[..., object]:
    """Declare the command that `run` is named after, and return the function that adds its arguments."""
    command = commands.add_parser(
        run.__name__.removeprefix("_"),
        help=purpose,
        description=f"{purpose.capitalize()}.",
        epilog=f"Exit code: {exits}, 2 for bad input.",
        allow_abbrev=False,
    )
    command.set_defaults(run=run)
    add = command.add_argument
    add("file", metavar="FILE", help="an MPS, QPS, LP, SDPA, CBF or SeDuMi file, perhaps compressed")
    add("--relax-integers", action="store_true", help="take integer variables as continuous")
    return add


def _solve(arguments: argparse.Namespace) -> int:
    # A mistake here should not wait for the end of a long solve.
    for target in filter(None, (arguments.output, arguments.basis, arguments.plot)):
        _check_target(target, arguments.file)
    if arguments.plot:
        _check_plot(arguments.plot)
    with redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        problem = _read(arguments, show=not arguments.quiet)
        result = _solve_until_interrupted(problem, arguments)
    try:
        if arguments.output:
            solution.write(problem, result, arguments.output)
        if arguments.basis and result.basis:
            write_basis(problem, result, arguments.basis)
        if arguments.plot:
            result.plot(arguments.plot)
    finally:
        _report(problem, result, arguments)
    if (arguments.basis or arguments.ranging) and not result.basis:
        _tell("there is no basis to write or to range")
        if result.status == Status.OPTIMAL:
            return _NO_ANSWER
    return _SUCCESS if result.status in (Status.OPTIMAL, *_CERTIFICATES) else _NO_ANSWER


def _read(arguments: argparse.Namespace, show: bool) -> Problem:
    if show:
        print(f"Reading {_printable(arguments.file)}")
    start = time.perf_counter()
    problem = read(arguments.file, arguments.relax_integers)
    if show:
        print(f"Read in {time.perf_counter() - start:.2g} s")
    return problem


def _solve_until_interrupted(problem: Problem, arguments: argparse.Namespace) -> Result:
    vertex = bool(arguments.vertex or arguments.ranging or arguments.basis)
    try:
        return solve(problem, verbose=not arguments.quiet, vertex=vertex, **_given(arguments, *_SETTINGS))
    except KeyboardInterrupt as interrupt:
        if (best := getattr(interrupt, "result", None)) is None:
            raise
        return best


def _report(problem: Problem, result: Result, arguments: argparse.Namespace) -> None:
    explanation = result.explain(problem) if result.status in _CERTIFICATES else None
    ranges = ranging(problem, result) if arguments.ranging and result.basis else None
    if arguments.json:
        report = solution.summary(result) | {"vertex": bool(result.basis), "explanation": explanation}
        if ranges:
            report["ranges"] = solution.strict([entry._asdict() for entry in ranges._entries()])
        print(json.dumps(report, allow_nan=False))
        return
    if arguments.quiet:  # otherwise the log has ended with it
        print(result)
    if explanation or ranges:
        print(f"\n{explanation or ranges}")


def _convert(arguments: argparse.Namespace) -> int:
    _format_to_write(arguments.target)
    write(_read(arguments, show=False), arguments.target)
    return _SUCCESS


def _verify(arguments: argparse.Namespace) -> int:
    problem = _read(arguments, show=False)
    claimed = solution.read(problem, arguments.solution)
    report = verify(problem, claimed, **_given(arguments, "tol"))
    # The report rests on the vectors alone, but people read the objective that the file states.
    if abs(claimed.objective - report.objective) > report.tol * (1 + abs(report.objective)):
        _tell(f"the file states the objective {claimed.objective!r}, but its x gives {report.objective!r}")
        report = dataclasses.replace(report, passed=False)
    print(json.dumps(solution.strict(dataclasses.asdict(report))) if arguments.json else report)
    return _SUCCESS if report.passed else _NO_ANSWER


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _check_target(target: str, problem_file: str) -> None:
    folder = os.path.dirname(target) or os.curdir
    if not os.path.isdir(folder):
        raise InputError(f"{target}: there is no folder {folder}")
    if os.path.isdir(target):
        raise InputError(f"{target}: this is a folder; give the name of a file")
    if os.path.isfile(target) and os.path.samefile(target, problem_file):
        raise InputError(f"{target}: writing there would destroy the problem")


def _check_plot(target: str) -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: pip install matplotlib")
    from matplotlib.backend_bases import FigureCanvasBase

    known = sorted(FigureCanvasBase.get_supported_filetypes())
    if os.path.splitext(target)[1].lower().lstrip(".") not in known:
        raise InputError(f"{target}: the name of a plot must end in one of .{', .'.join(known)}")


def _printable(text: str) -> str:
    """A file's name, like its content, may hold what a terminal would obey."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _tell(message: str) -> None:
    print(f"iipm: {_printable(message)}", file=sys.stderr)
