"""The solution file: a versioned JSON object, which docs/guide/command-line.md describes."""

import dataclasses
import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.formats import quote
from ..problem import Problem
from ..result import Basis, Iteration, Result, Status, Timings
from ._output import encoded, save
from ._source import FilePath, Source, load, path_name
from ._triangles import Floats

__all__: list[str] = []

FORMAT = "iipm-solution"
# Version 2 adds the basis. A file without one is still written as version 1, which every release reads.
VERSION = 2
_POSITIONS = (-1, 0, 1, 2)
_FIGURES = ("objective", "dual_objective", "primal_error", "dual_error", "gap")


def strict(value: Any) -> Any:
    """JSON has no NaN and no infinity, so they become null."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return list(map(strict, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def summary(result: Result) -> dict[str, Any]:
    fields = ("status", "message", *_FIGURES, "iterations", "main_iterations", "iteration_bound", "method")
    described = {name: getattr(result, name) for name in (*fields, "linear_algebra")}
    return strict(described | {"timings": result.timings._asdict()})


def write(problem: Problem, result: Result, path: FilePath) -> None:
    names = {"column_names": problem.column_names, "row_names": problem.row_names}
    content = {"format": FORMAT, "version": VERSION if result.basis else 1, "form": problem.form}
    content |= summary(result)
    content |= {key: None if given is None else list(given) for key, given in names.items()}
    content |= strict({"x": result.x, "y": result.y, "s": result.s})
    if result.basis:
        content["basis"] = strict(dataclasses.asdict(result.basis))
    lines = (f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in content.items())
    save(path_name(path), encoded(["{\n", ",\n".join(lines), "\n}\n"]))


def read(problem: Problem, path: FilePath) -> Result:
    """What the file claims of the problem. Where both have names, entries are matched by them."""
    source = load(path)
    content = _parse(source)
    if content.get("form", problem.form) != problem.form:
        forms = f"{quote(str(content['form']))} form, but the problem is in {problem.form} form"
        raise source.error(f"the solution belongs to a problem in {forms}")
    try:
        status = Status(content.get("status"))  # type: ignore[arg-type]
    except ValueError:
        raise source.error(f"{quote(str(content.get('status')))} is not a status") from None
    rows = _order(source, content.get("row_names"), problem.row_names, problem.shape[0], "row")
    columns = _order(source, content.get("column_names"), problem.column_names, problem.shape[1], "column")
    orders = {"x": columns, "y": rows, "s": rows if problem.form == "inequality" else columns}
    fields: dict[str, Any] = {
        key: _vector(source, content.get(key), key, order) for key, order in orders.items()
    }
    fields |= {key: float(_numbers(source, [content.get(key)], key)[0]) for key in _FIGURES}
    if (basis := content.get("basis")) is not None:
        fields["basis"] = _basis(source, basis, columns, rows)
    return Result(
        status=status,
        message="",
        iterations=0,
        history=np.zeros(0, [(name, float) for name in Iteration._fields]),
        timings=Timings(*[0.0] * len(Timings._fields)),
        method="",
        linear_algebra="",
        **fields,
    )


def _parse(source: Source) -> dict[str, Any]:
    source.decompress()
    source.decode()
    try:
        content = json.loads(source.data)
    except json.JSONDecodeError as error:
        raise source.error(
            f"not a solution file, or one that is cut off: {error.msg}", error.lineno
        ) from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise source.error("not a solution file; `iipm solve --output` writes one")
    if content.get("version") not in range(1, VERSION + 1):
        version = quote(str(content.get("version")))
        raise source.error(
            f"the solution's format version is {version}; this iipm reads up to {VERSION}: upgrade it"
        )
    return content


def _order(source: Source, given: Any, expected: Sequence[str] | None, count: int, what: str) -> Any:
    """For each of the problem's rows or columns, its place in the file."""
    if given is None or expected is None or given == list(expected):
        return np.arange(count)
    if not isinstance(given, list) or not all(isinstance(name, str) for name in given):
        raise source.error(f"{what}_names is not a list of names")
    place = {name: k for k, name in enumerate(given)}
    if (missing := next((name for name in expected if name not in place), None)) is not None:
        raise source.error(f"the solution has no {what} {quote(missing)}: does it belong to another problem?")
    if len(place) != count or len(given) != count:
        raise source.error(
            f"the solution's {len(given)} {what} names do not pair off with the problem's {count}"
        )
    return np.array([place[name] for name in expected], int)


def _basis(source: Source, given: Any, columns: Any, rows: Any) -> Basis:
    given = given if isinstance(given, dict) else {}
    orders = {"columns": columns, "rows": rows}
    parts = [_vector(source, given.get(key), f"basis.{key}", order) for key, order in orders.items()]
    if not all(np.isin(part, _POSITIONS).all() for part in parts):
        raise source.error("the basis holds something other than -1, 0, 1 and 2")
    pivots = given.get("pivots")
    return Basis(parts[0].astype(np.intc), parts[1].astype(np.intc), pivots if type(pivots) is int else 0)


def _numbers(source: Source, values: Any, key: str) -> Floats:
    if isinstance(values, list) and set(map(type, values)) <= {int, float, type(None)}:
        try:
            return np.array(values, float)
        except OverflowError:
            pass
    raise source.error(f"{key} is missing, or holds something other than numbers")


def _vector(source: Source, values: Any, key: str, order: Any) -> Floats:
    vector = _numbers(source, values, key)
    if len(vector) != len(order):
        raise source.error(f"{key} has length {len(vector)}, but the problem calls for {len(order)}")
    return vector[order]
