"""Imports flow one way, in the order that the contributing page lists; and a piece is asked, not tested."""

import ast
import graphlib
import json
import re
from pathlib import Path

import pytest

import fdes_nb as fd
from tools.api import abridged

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "fdes_nb"
MODULES = sorted(
    path for path in PACKAGE.rglob("*.py") if "/_" not in "/" + path.relative_to(PACKAGE).as_posix()
)
NOTEBOOKS = {
    path: json.loads(path.read_text("utf-8"))["cells"]
    for path in sorted((ROOT / "nbs").rglob("*.ipynb"))
    if ".ipynb_checkpoints" not in path.parts
}
PAGE = "".join("".join(cell["source"]) for cell in NOTEBOOKS[ROOT / "nbs/guide/12_contributing.ipynb"])
ORDER = re.findall(r"^\| `(\w+)/?` \|", re.search(r"\| Folder \|.*?\n\n", PAGE, flags=re.S)[0], re.M)
ASIDE = {"readers": {"base", "timeline"}, "datasets": {"base", "timeline", "readers"}, "kernels": {"base"}}
TREES = {path: ast.parse(path.read_text("utf-8")) for path in MODULES}


def dotted(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


def folder(module):
    return module.partition(".")[0]


def imports(path, nodes):
    "The package's modules and folders that these nodes of `path` import."
    for node in nodes:
        if isinstance(node, ast.Import):
            assert "fdes_nb" not in ast.unparse(node), "write `from fdes_nb... import`"
        if isinstance(node, ast.ImportFrom) and (node.level or node.module.startswith("fdes_nb")):
            base = [*path.relative_to(PACKAGE).parts[: -node.level], *filter(None, [node.module])]
            base = base if node.level else node.module.split(".")[1:]  # inside a function, nbdev leaves it
            yield from [".".join(base)] if base else (alias.name for alias in node.names)


def test_the_map_lists_every_folder_once():
    assert sorted(ORDER) == sorted({folder(dotted(path)) for path in MODULES})


@pytest.mark.parametrize("path", MODULES, ids=dotted)
def test_a_module_imports_only_from_earlier_folders(path):
    "Anywhere: even inside a function, or only for a type."
    own = folder(dotted(path))
    allowed = ASIDE.get(own, ORDER[: ORDER.index(own)])
    assert set(map(folder, imports(path, ast.walk(TREES[path])))) <= {*allowed, own}


def test_no_modules_import_each_other():
    needs = {dotted(path): set(imports(path, tree.body)) for path, tree in TREES.items()}
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) >= len(MODULES)


INTERFACES = {"Model", "Term", "Solver", "Estimator", "Equation", "Method", "CoefficientMethod", "Question"}
LABELS = {"likelihood", "method", "statistic_name"}


def kinds():
    "The classes behind the interfaces, each with the folder of its piece."
    homes = ((node, folder(dotted(path))) for path, tree in TREES.items() for node in tree.body)
    classes = {node: home for node, home in homes if isinstance(node, ast.ClassDef)}
    found = set(INTERFACES)
    for _ in range(5):  # no deeper than this
        found |= {node.name for node in classes if found & set(map(ast.unparse, node.bases))}
    return {node.name: home for node, home in classes.items() if node.name in found - INTERFACES}


def switches(tree, classes):
    "The places that test which class a piece is, or compare its name with a word."
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass"):
            if classes & set(re.findall(r"\w+", ast.unparse(node.args[1]))):
                yield ast.unparse(node)
        elif isinstance(node, ast.Compare) and isinstance(node.left, ast.Attribute):
            owner = ast.unparse(node.left.value)
            is_name = node.left.attr == "name" and re.search(r"(method|statistic|statistics\[0\])$", owner)
            is_label = node.left.attr in LABELS and owner != "options"  # which are the command line's words
            if (is_name or is_label) and re.search("['\"]", ast.unparse(node.comparators[0])):
                yield ast.unparse(node)


def test_nothing_outside_a_piece_tests_its_class_or_its_name():
    classes = kinds()
    bad = "isinstance(m, ARFIMA | FGN); p.method.name in ('a',); fit.likelihood != 'b'; isinstance(m, Model)"
    assert len(list(switches(ast.parse(bad), set(classes)))) == 3
    for path, tree in TREES.items():
        if (own := folder(dotted(path))) != "studies":
            assert not list(switches(tree, {name for name, home in classes.items() if home != own})), path


@pytest.mark.parametrize("path", MODULES, ids=dotted)
def test_a_notebook_bears_the_name_of_its_module(path):
    notebook = (path.parent / re.search(r"File to edit: (.*\.ipynb)", path.read_text("utf-8"))[1]).resolve()
    assert re.sub(r"^\d+_", "", notebook.stem) == path.stem
    place = notebook.parent.relative_to((ROOT / "nbs").resolve())
    assert place in (Path("method"), Path("studies"), "library" / path.parent.relative_to(PACKAGE))


def test_no_module_shares_its_name_with_a_public_function():
    assert set(ORDER) & set(fd.__all__) == {"datasets"}


def length(source):
    "A cell's lines, less those of its manual. A cell that holds one class may be as long as the class."
    if [type(node) for node in ast.parse(source).body] == [ast.ClassDef]:
        return 0
    return len(abridged(source).splitlines())


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: str(path.relative_to(ROOT / "nbs")))
def test_cells_are_short_and_outputs_hold_no_path_of_the_machine(path):
    code = [cell for cell in NOTEBOOKS[path] if cell["cell_type"] == "code"]
    assert max((length("".join(cell["source"])) for cell in code), default=0) <= 60
    outputs = [output for cell in code for output in cell["outputs"]]
    text = json.dumps([output.get("text") or output.get("data", {}).get("text/plain") for output in outputs])
    assert not re.search(r"/(work|tmp|root|home|Users)/|<ipython-input|compiling for this machine", text)
