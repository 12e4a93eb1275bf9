"""The examples in the README, the manual and the docstrings run, and print what they show.

The fenced blocks of a page run in order, in one namespace, in a scratch folder with a copy of `examples/`:

- `python` is executed. It must print the `text` block that directly follows it, or else nothing. One that
  tests `__name__` is a script, and gets a process of its own.
- `pycon` is a doctest.
- `console` holds `$ iipm ...` commands, each followed by its output.

In an output, `...` matches anything. Blocks in other languages are not run.
"""

import contextlib
import doctest
import importlib
import inspect
import io
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import iipm
from iipm.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The objects that the reference documents, by their dotted names.
DOCUMENTED = [
    name
    for page in sorted((ROOT / "docs" / "reference").glob("*.md"))
    for name in re.findall(r"^\.\. auto\w+:: ([\w.]+)", page.read_text("utf-8"), re.MULTILINE)
]
# The optional libraries, and how an example shows that it needs one.
OPTIONAL = {"cvxpy": "import cvxpy", "dask.distributed": "dask.distributed", "matplotlib": ".plot("}
OPTIONAL |= {"torch": "import torch", "jax": "import jax"}
OPTIONAL |= {name: f"import {name}" for name in ("linopy", "picos", "pulp", "pyomo", "pypsa", "qpsolvers")}
OPTIONAL |= {"skfolio": "from skfolio"}
BLOCK = re.compile(
    r"^```(?P<language>\S*)\n(?P<code>.*?)^```\n(?:\n```text\n(?P<output>.*?)^```\n)?",
    re.MULTILINE | re.DOTALL,
)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def skip_without_libraries(code):
    for library, sign in OPTIONAL.items():
        if sign in code:
            pytest.importorskip(library)


def assert_shown(printed, shown, place):
    matches = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
    assert matches, f"{place} shows\n{shown}but prints\n{printed}"


def run_python(code, namespace, place):
    if "__name__" in code:
        Path("script.py").write_text(code, "utf-8")
        done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, f"{place}\n{done.stderr}"
        return done.stdout
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, place, "exec"), namespace)
    return printed.getvalue()


def run_doctest(text, namespace, place):
    test = doctest.DocTestParser().get_doctest(text, namespace, place, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
        test, out=report.append, clear_globs=False
    )
    assert not outcome.failed, "".join(report)
    namespace.update(test.globs)


def run_commands(text, place):
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
        program, *arguments = shlex.split(command)
        assert program == "iipm", f"{place}: only iipm's commands are run; put others in an `sh` block"
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main(arguments) == 0, place
        assert_shown(printed.getvalue(), shown, place)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_page(page):
    text, namespace = page.read_text("utf-8"), {}
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start()) + 1
        code, place = block["code"], f"{page_name(page)}, line {line}"
        if block["language"] == "python":
            skip_without_libraries(code)
            assert_shown(run_python(code, namespace, place), block["output"] or "", place)
        elif block["language"] == "pycon":
            skip_without_libraries(code)
            run_doctest(code, namespace, place)
        elif block["language"] == "console":
            run_commands(code, place)


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_to_files(page):
    """Sphinx checks the manual's links too, but not the README's."""
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("name", DOCUMENTED)
def test_docstring(name):
    module, _, attribute = name.rpartition(".")
    if module.endswith("cvxpy"):
        pytest.importorskip("cvxpy")
    subject = getattr(importlib.import_module(module), attribute)
    assert ">>> " in subject.__doc__, f"{name} has no example"
    members = vars(subject) if inspect.isclass(subject) else {}
    for documented in [subject, *(getattr(subject, member, None) for member in members if member[0] != "_")]:
        if documented is subject or inspect.isfunction(documented) or isinstance(documented, property):
            text = inspect.getdoc(documented) or ""
            skip_without_libraries(text)
            run_doctest(text, {"iipm": iipm}, name)


def test_reference_is_complete():
    public = [f"{module.__name__}.{name}" for module in (iipm, iipm.methods) for name in module.__all__]
    assert set(public) <= set(DOCUMENTED)
