"""Imports point one way, as docs/architecture.md draws them."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parents[2] / "simeq_cli"

# A package may import those before it, and the modules at the top level.
ORDER = [
    "syntax",
    "expressions",
    "readers",
    "data",
    "model",
    "estimators",
    "inference",
    "dynamics",
    "classroom",
    "textbook",
    "report",
    "script",
    "api",
    "commands",
]
ENTRY_POINTS = {"simeq_cli", "simeq_cli.__main__"}


def module_name(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


def import_statements(node):
    """Those that can run, inside functions too. Those under `if TYPE_CHECKING` never do."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from import_statements(child)


def imported_names(statement, modules):
    for alias in statement.names:
        if isinstance(statement, ast.Import):
            yield alias.name
        elif f"{statement.module}.{alias.name}" in modules:
            yield f"{statement.module}.{alias.name}"
        else:
            yield statement.module


@cache
def import_graph():
    """Each module of simeq, and the modules of simeq that it imports."""
    paths = {module_name(path): path for path in PACKAGE.rglob("*.py")}
    graph = {}
    for module, path in paths.items():
        statements = import_statements(ast.parse(path.read_text(encoding="utf-8")))
        names = {name for statement in statements for name in imported_names(statement, paths)}
        graph[module] = (names & paths.keys()) - ENTRY_POINTS - {module}
    return graph


def rank(module):
    package = module.split(".")[1]
    return ORDER.index(package) if package in ORDER else -1


def test_every_package_has_its_place_in_the_order():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(ORDER)


def test_no_module_imports_a_later_package():
    upward = [
        f"{module} imports {other}"
        for module, imported in import_graph().items()
        if module not in ENTRY_POINTS
        for other in imported
        if rank(other) > rank(module)
    ]
    assert upward == []


def test_imports_make_no_circle():
    # The sorter raises CycleError, which names the modules of a circle.
    ordered = list(TopologicalSorter(import_graph()).static_order())
    assert set(ordered) == set(import_graph())
