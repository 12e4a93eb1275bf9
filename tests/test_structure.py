"""The rules of the layout: imports go one way, and the solver's loops know no cone family."""

import ast
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import pytest
import sources

import iipm

ROOT = Path(__file__).parents[1]
# Lowest first. A module or package imports only those of its own line and of earlier ones.
PYTHON_LAYERS = [
    "_core _version",
    "errors _records _distances cones methods settings problem",
    "_runtime",
    "_reformulation",
    "_strategy",
    "_published _reports",
    "result",
    "_entry _members _derivative",
    "_many batch derivative ranges",
    "solver _lcp _recompute verification",
    "formats interfaces reference",
    "cli __init__ __main__",
]
# The libraries of the plug-ins. Each has an extra and a module of its own name.
PLUGINS = ["cvxpy", "linopy", "picos", "pulp", "pyomo", "qpsolvers"]
CORE_LAYERS = [
    "kernels",
    *ast.literal_eval(re.search(r"layers = (\[.*?\])", (ROOT / "meson.build").read_text(), re.S)[1]),
]


def python_imports():
    """For each module, those of iipm that it imports anywhere, inside functions too."""
    package = ROOT / "iipm"
    paths = {
        ".".join(path.relative_to(package).with_suffix("").parts): path for path in package.rglob("*.py*")
    }
    paths = {name: path for name, path in paths.items() if path.suffix in (".py", ".pyi")}
    graph = {}
    for name, path in paths.items():
        targets = []
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = ["iipm", *name.split(".")][: -node.level] if node.level else []
                targets += [
                    [*base, *filter(None, (node.module or "").split(".")), one.name] for one in node.names
                ]
            elif isinstance(node, ast.Import):
                targets += [[*one.name.split("."), ""] for one in node.names]
        graph[name] = {module_of(parts[1:], paths) for parts in targets if parts[0] == "iipm"}
    return graph


def module_of(parts, modules):
    choices = parts, [*parts, "__init__"], parts[:-1], [*parts[:-1], "__init__"]
    return next(name for name in map(".".join, choices) if name in modules)


def core_files():
    return {path: sources.read(path) for path in sorted((ROOT / "src").rglob("*.p*"))}


def layer_of(path):
    return path.relative_to(ROOT / "src").parts[0]


def test_python_imports_make_no_circle():
    graph = python_imports()
    assert "_reports.explain" in graph["result"]
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_python_imports_go_down():
    height = {name: k for k, line in enumerate(PYTHON_LAYERS) for name in line.split()}
    upward = [
        (module, used)
        for module, uses in python_imports().items()
        for used in uses
        if height[used.partition(".")[0]] > height[module.partition(".")[0]]
    ]
    assert not upward


def test_the_core_imports_only_its_lower_layers():
    assert sorted(CORE_LAYERS) == sorted(path.name for path in (ROOT / "src").iterdir())
    for path, text in core_files().items():
        allowed = ["errors", "machine", "kernels_avx2", "kernels_portable"]
        allowed += CORE_LAYERS[: CORE_LAYERS.index(layer_of(path)) + 1]
        for module in re.findall(r"^\s*(?:from|c?import) (iipm\S*|\.\S*)", text, re.MULTILINE):
            assert module.startswith("iipm._core.") and module.split(".")[2] in allowed, (path, module)


def test_the_core_has_no_includes():
    assert not [path for path, text in core_files().items() if re.search(r"^include ", text, re.MULTILINE)]


def test_the_newton_layer_and_the_default_method_name_no_cone_family():
    names = re.compile(
        r"(?i)orthant|second_?order|second-order (cone|block)|semidefinite|hermitian|rotated|psd"
    )
    families = re.compile(r"cones\.(?!(cone|product|share|cone_list|family) )\S+ cimport")
    texts = {path: text for path, text in core_files().items() if layer_of(path) in ("newton", "methods")}
    texts |= {path: sources.read(path) for path in (ROOT / "iipm" / "_strategy").glob("*.py")}
    assert not [path.name for path, text in texts.items() if names.search(text) or families.search(text)]


def joined(tmp_path, **files):
    (folder := tmp_path / "src" / "layer").mkdir(parents=True)
    for name, text in files.items():
        (folder / f"{name}.pyx").write_text(text)
    return sources.join("layer", "layer", sources.files_of(folder))


def test_a_file_is_joined_after_those_that_it_imports_and_keeps_its_lines(tmp_path):
    user = "from iipm._core.layer.b cimport (\n    f,\n)\nfrom iipm._core.other.deep.file cimport g\n"
    texts = joined(tmp_path, a=user, b="cdef int f():\n    return 1\n")
    assert texts["iipm/_core/layer.pyx"] == 'include "src/layer/b.pyx"\ninclude "src/layer/a.pyx"\n'
    assert texts["src/layer/a.pyx"] == "\n\n\nfrom iipm._core.other cimport g\n"


@pytest.mark.parametrize(
    "definition",
    [
        "cdef double OTHER = max(1, 2), TWICE = 2",
        "cdef const double* TWICE",
        "cdef int[4] TWICE = [0, 0, 0, 0]",
        "cdef enum:\n    FIRST = 1  # why\n\n    # and why\n    TWICE",
        "cdef inline (int, int) TWICE(int x) noexcept:\n    pass",
        "cdef class TWICE(Base):\n    pass",
        "ctypedef void (*TWICE)(int x)",
        "from libc.math cimport (\n    TWICE,\n)",
        'cdef extern from *:\n    int TWICE "name"(int x)',
        "TWICE = {}",
    ],
)
def test_a_name_with_two_meanings_is_refused(tmp_path, definition):
    with pytest.raises(sources.LayerError, match="TWICE means something else"):
        joined(tmp_path, a="cdef double TWICE = 1\n", b=definition + "\n")


def test_a_circle_within_a_layer_is_refused(tmp_path):
    with pytest.raises(sources.LayerError, match="circle"):
        joined(tmp_path, a="from iipm._core.layer.b cimport f\n", b="from iipm._core.layer.a cimport g\n")


def test_a_solve_loads_nothing_that_it_does_not_need(tmp_path):
    code = "import sys, iipm; iipm.solve(iipm.Problem.linear([1], [[1]], 1, 2)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    parts = "_?published|_?lcp|simplex|formats|interfaces|_batch|_reports|verification|cli"
    unneeded = rf"iipm.*\.({parts})|scipy.optimize"
    assert "iipm._core.methods" in loaded
    assert not [name for name in loaded if re.match(unneeded, name)]


@pytest.mark.parametrize("library", PLUGINS)
def test_only_its_plugin_imports_a_library(library):
    imports = re.compile(rf"^\s*(from|import) {library}\b", re.MULTILINE)
    users = {path.name for path in (ROOT / "iipm").rglob("*.py") if imports.search(path.read_text("utf-8"))}
    assert users - {f"_{library}_problem.py"} == {f"{library}.py"}


@pytest.mark.parametrize("library", PLUGINS)
def test_a_plugin_without_its_library_names_the_extra(library, tmp_path):
    code = f"import sys; sys.modules['{library}'] = None; import iipm.interfaces.{library}"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert f"install iipm's `{library}` extra" in done.stderr.splitlines()[-1]


def test_every_name_of_the_first_release_is_there_after_a_plain_import(tmp_path):
    names = [
        *iipm.__all__,
        "formats.read",
        "interfaces.scipy.linprog",
        "verification.Report",
        "methods.Darvay",
    ]
    code = "import iipm, operator; assert set(iipm.__all__) <= set(dir(iipm))"
    code += f"; operator.attrgetter(*{names[::-1]})(iipm)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert not hasattr(iipm, "absent")
