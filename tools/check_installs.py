"""Install iipm from a wheel, an sdist and a local git URL, and solve the example with each.

Each goes into a fresh environment outside the checkout. What is checked is the last commit, not the working
tree. The package is compiled once for each source, so all three take three times as long as an install.

`--floors` instead builds a wheel with the oldest tools that pyproject.toml allows, and runs the tests with
the oldest dependencies. Use the oldest Python that it allows, for which those have wheels.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
SOURCES = "wheel", "sdist", "git"
EXAMPLE, EXAMPLE_OBJECTIVE = CHECKOUT / "examples" / "dispatch.mps", 71505.07368421


def variables(program: str | Path) -> dict[str, str]:
    """As if the program's virtual environment were activated."""
    own = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if Path(program).is_absolute():
        own["PATH"] = f"{Path(program).parent}{os.pathsep}{own['PATH']}"
    return own


def run(folder: Path, *command: str | Path) -> str:
    return subprocess.run(
        command, cwd=folder, env=variables(command[0]), check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def new_environment(folder: Path, *requirements: str | Path) -> Path:
    """The folder of scripts of a new virtual environment with these installed."""
    venv.create(folder, with_pip=True)
    scripts = folder / ("Scripts" if sys.platform == "win32" else "bin")
    run(folder, scripts / "python", "-m", "pip", "install", "--quiet", "--no-cache-dir", *requirements)
    return scripts


def requirement_for(source: str, scratch: Path) -> str | Path:
    if source == "git":
        return f"git+{CHECKOUT.as_uri()}"
    clone, built = scratch / "clone", scratch / "dist"
    run(scratch, "git", "clone", "--quiet", CHECKOUT, clone)
    builder = new_environment(scratch / "builder", "build")
    run(scratch, builder / "python", "-m", "build", f"--{source}", "--outdir", built, clone)
    return next(built.iterdir())


def check(source: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        scripts = new_environment(scratch / "venv", requirement_for(source, scratch))
        answer = json.loads(run(scratch, scripts / "iipm", "solve", EXAMPLE, "--json"))
    if answer["status"] != "optimal" or not math.isclose(
        answer["objective"], EXAMPLE_OBJECTIVE, rel_tol=1e-6
    ):
        sys.exit(f"{source}: expected the optimum {EXAMPLE_OBJECTIVE}, but got {answer}")
    print(
        f"{source}: installed, and solved {EXAMPLE.name} with objective {answer['objective']:.2f}", flush=True
    )


def at_floors(requirements: list[str]) -> list[str]:
    return [requirement.replace(">=", "==") for requirement in requirements]


def check_floors() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        clone, built = scratch / "clone", scratch / "dist"
        run(scratch, "git", "clone", "--quiet", CHECKOUT, clone)
        declared = tomllib.loads((clone / "pyproject.toml").read_text())
        tools, needs = map(
            at_floors, (declared["build-system"]["requires"], declared["project"]["dependencies"])
        )
        builder = new_environment(scratch / "builder", "ninja", *tools)
        run(scratch, builder / "pip", "wheel", "--no-build-isolation", "--no-deps", "-w", built, clone)
        scripts = new_environment(scratch / "venv", next(built.iterdir()), *needs, "pytest", "hypothesis")
        print(f"built with {', '.join(tools)}; testing with {', '.join(needs)}", flush=True)
        pytest = scripts / "pytest"
        sys.exit(subprocess.call([pytest, "-q", clone / "tests"], cwd=scratch, env=variables(pytest)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=SOURCES, action="append", help="check this source; may be repeated")
    parser.add_argument("--floors", action="store_true", help="test the oldest versions that are declared")
    arguments = parser.parse_args()
    if arguments.floors:
        check_floors()
    for source in arguments.only or SOURCES:
        check(source)


if __name__ == "__main__":
    main()
