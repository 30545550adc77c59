import ast
import re
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions
from pathlib import Path

import grimp
import pytest

CHECKOUT = Path(__file__).parents[1]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]


def name_of(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-").replace(".", "-")


def imported():
    for path in (CHECKOUT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


@pytest.mark.slow
def test_every_import_is_declared_with_a_lowest_version():
    extras = [each for extra in PROJECT["optional-dependencies"].values() for each in extra]
    declared = {name_of(each) for each in PROJECT["dependencies"] + extras if ">=" in each}
    providers = packages_distributions()
    outside = set(imported()) - sys.stdlib_module_names - {"poxfit"}
    assert "numpy" in outside
    assert not {m for m in outside if not declared & set(map(name_of, providers.get(m, [m])))}


@pytest.mark.slow
def test_no_modules_import_each_other_in_a_circle():
    """Even inside a function. The root names all that is public, and loads it only when asked."""
    graph = grimp.build_graph("poxfit", cache_dir=None)
    imports = {it: graph.find_modules_directly_imported_by(it) for it in graph.modules - {"poxfit"}}
    order = list(TopologicalSorter(imports).static_order())  # or CycleError, with the circle
    assert order.index("poxfit.model.model") < order.index("poxfit.config")


def test_every_dependency_is_pinned():
    for name in ("requirements.txt", "requirements-dev.txt"):
        pinned = set(map(name_of, (CHECKOUT / name).read_text().splitlines()))
        assert not set(map(name_of, PROJECT["dependencies"])) - pinned
