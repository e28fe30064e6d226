import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def sorted_by_imports(sources):
    """Raises CycleError. Imports inside functions count too."""

    def imported(source):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (name if name in sources else node.module for name in names)

    graph = {module: sources.keys() & set(imported(source)) for module, source in sources.items()}
    return list(graphlib.TopologicalSorter(graph).static_order())


def test_no_modules_import_each_other_in_a_circle():
    paths = [path for package in ("counterweb", "ingest", "reports") for path in (ROOT / package).rglob("*.py")]
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in paths)
    order = sorted_by_imports({name: path.read_text() for name, path in zip(names, paths, strict=True)})
    assert order.index("reports.models") < order.index("counterweb.urls")


def test_a_circle_inside_a_function_would_be_found():
    with pytest.raises(graphlib.CycleError):
        sorted_by_imports({"app.a": "from app import b", "app.b": "def f():\n    from app.a import x"})
