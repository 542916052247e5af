"""What is imported is declared, and the tests stand without the benchmarks."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def imported(folders):
    """Each top-level package, with a file that imports it."""
    found = set()
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                found |= {(name.partition(".")[0], path.relative_to(ROOT).as_posix()) for name in names}
    return found


def canonical(requirements):
    return {re.match(r"[\w.-]+", text)[0].lower().replace("_", "-") for text in requirements}


@pytest.mark.parametrize(
    ("folders", "extras", "own"),
    [
        (["client", "core", "formats", "schemas", "service"], ["control", "dask"], {"loewner"}),
        (["tests"], ["dev"], {"loewner", "tests"}),
        (["benchmarks"], ["dev", "benchmarks"], {"loewner", "tests", "benchmarks"}),
    ],
    ids=["source", "tests", "benchmarks"],
)
def test_every_package_that_is_imported_is_declared(folders, extras, own):
    optional = [text for extra in extras for text in PROJECT["optional-dependencies"][extra]]
    declared = canonical(PROJECT["dependencies"] + optional)
    provided = {name for name, sources in packages_distributions().items() if canonical(sources) & declared}
    allowed = provided | declared | own | sys.stdlib_module_names
    assert {(name, path) for name, path in imported(folders) if name not in allowed} == set()
