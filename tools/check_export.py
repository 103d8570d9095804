"""Fail if the package or the README differs from what the notebooks give. Nothing here is changed."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tools import readme
from tools.api import PACKAGE
from tools.cells import NOTEBOOKS, PageError


def modules(root: Path) -> dict[Path, bytes]:
    "The package's source files under `root`."
    return {path.relative_to(root): path.read_bytes() for path in (root / PACKAGE).rglob("*.py")}


def is_hand_written(path: Path) -> bool:
    "Whether the name of the file, or of a folder above it, starts with `_`. nbdev's own index is not."
    return path.name != "_modidx.py" and any(part.startswith("_") for part in path.parts)


def fresh_modules() -> dict[Path, bytes]:
    "The package as nbdev exports it in a scratch folder that has only the files written by hand."
    written = [path for path in Path(PACKAGE).rglob("*.py") if is_hand_written(path)]
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        shutil.copytree(NOTEBOOKS, root / NOTEBOOKS)
        for path in [Path("pyproject.toml"), *written]:
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, root / path)
        subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=root, check=True)
        return modules(root)


def main() -> None:
    try:
        wanted = fresh_modules() | readme.files()
    except PageError as error:
        sys.exit(str(error))
    found = modules(Path()) | {path: path.read_bytes() for path in [readme.README, *readme.FIGURES.glob("*")]}
    faults = [
        f"{path} is out of date: run `make export`" for path in wanted if found.get(path) != wanted[path]
    ]
    faults += [f"{path} comes from no notebook: delete it" for path in found if path not in wanted]
    if faults:
        sys.exit("\n".join(sorted(faults)))
    print("The package and the README match the notebooks.")


if __name__ == "__main__":
    main()
