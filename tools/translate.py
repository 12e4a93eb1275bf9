"""Translate one module of src/ to C, under the name that it has once installed.

Cython derives module names from folder names, and src/ is installed as iipm/_core. So the module is
translated in a temporary copy of the tree that has the installed layout.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PACKAGE = Path("iipm", "_core")


def translate(source: Path, output: Path, depfile: Path, directives: str) -> int:
    root = source.resolve().parent.parent
    module = PACKAGE / source.resolve().relative_to(root)
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder)
        shutil.copytree(root, stage / PACKAGE)
        for package in [stage / "iipm", stage / PACKAGE, *(stage / PACKAGE).glob("*/")]:
            (package / "__init__.py").touch()
        command = [sys.executable, "-P", "-m", "cython", "-M", "-X", directives, str(module), "-o", "out.c"]
        if status := subprocess.call(command, cwd=stage):
            return status
        # The staging folder's random name would make the build irreproducible.
        output.write_bytes((stage / "out.c").read_bytes().replace(folder.encode(), b"."))
        listed = [Path(word) for word in (stage / "out.c.dep").read_text().split()]
    used = [root / path.relative_to(PACKAGE) for path in listed if path.is_relative_to(PACKAGE)]
    escaped = [path.as_posix().replace(" ", "\\ ") for path in used if path.exists()]
    depfile.write_text(f"{output.as_posix()}: {' '.join(escaped)}\n")
    return 0


if __name__ == "__main__":
    sys.exit(translate(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4]))
