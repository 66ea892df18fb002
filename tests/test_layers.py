"""Imports and includes run one way, in the order of the tables in docs/architecture.md."""

import ast
import graphlib
import importlib.util
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = ROOT / "src"


def module_name(file):
    return ".".join(file.relative_to(SOURCES).with_suffix("").parts).removesuffix(".__init__")


FILES = {module_name(file): file for file in sorted(SOURCES.glob("fastsaddle/**/*.py"))}
MODULES = {*FILES, "fastsaddle._core"}


def imported_by(file):
    """The modules of the package that it names, inside functions too."""
    package = module_name(file.with_name("__init__.py"))
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{origin}.{alias.name}" for alias in node.names]
        for name in names:
            while name and name not in MODULES:
                name = name.rpartition(".")[0]
            if name:
                yield name


IMPORTS = {name: set(imported_by(file)) for name, file in FILES.items()}


def rows_under(heading):
    """The row of each name in the first column of that section's table."""
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    section = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`.*?) \|", section, re.M)
    return {name: row for row, cell in enumerate(cells) for name in re.findall(r"`(\w+)`", cell)}


def top(module):
    return [*module.split("."), "__init__"][1]


def test_no_modules_import_each_other():
    order = list(graphlib.TopologicalSorter(IMPORTS).static_order())
    assert order.index("fastsaddle._system") < order.index("fastsaddle._solver")


def test_packages_import_only_those_above_them():
    """A single private module has no row, but may not lead from a package to a later one."""
    rows = rows_under("Python")
    uses = {top(module): set() for module in MODULES}
    for module, imported in IMPORTS.items():
        uses[top(module)] |= set(map(top, imported)) - {top(module)}
    packages = {top(name) for name in FILES if name.count(".") > 1}
    assert packages <= rows.keys() <= uses.keys()

    reached = {}
    for name in graphlib.TopologicalSorter(uses).static_order():
        reached[name] = uses[name].union(*(reached[used] for used in uses[name]))
    wrong = [(a, b) for a in rows for b in reached[a] & rows.keys() if rows[b] >= rows[a]]
    assert not wrong


def test_the_reference_never_imports_the_extension():
    def reached_from(module):
        return {module}.union(*map(reached_from, IMPORTS.get(module, ())))

    assert "fastsaddle._core" in reached_from("fastsaddle._system")
    assert "fastsaddle.reference._kernels" in reached_from("fastsaddle.reference")
    assert "fastsaddle._core" not in reached_from("fastsaddle.reference")


@pytest.mark.parametrize("folder", sorted(path.name for path in ROOT.glob("cpp/[a-z]*/")))
def test_native_folders_include_only_those_above_them(folder):
    rows = rows_under("Native code")
    files = list((ROOT / "cpp" / folder).rglob("*.[ch]pp"))
    assert files
    for file in files:
        text = file.read_text(encoding="utf-8")
        for included in re.findall(r'#\s*include "([^"/]*)', text):
            assert rows[included] <= rows[folder], f"{file.name} includes from {included}"
        assert folder == "bindings" or "<pybind11/" not in text
