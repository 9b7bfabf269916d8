"""Imports run one way, and each library stays in its layer."""

import ast
from importlib.util import resolve_name

import pytest

from tests.helpers import ROOT

LAYERS = [
    {"errors", "notes", "wording", "locations", "__version__"},
    {"core"},
    {"parallel", "splits"},
    {"covariances", "estimators", "tables"},
    {"analysis"},
    {"simulation"},
    {"figures"},
    {"export"},
    {"cli", "ui"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
HOMES = {"streamlit": {"ui", "cli"}, "plotly": {"figures", "export"}}
FILES = [
    path
    for path in sorted(ROOT.glob("ridgefusion/**/*.py"))
    if path.relative_to(ROOT).parts[1][:2] != "__"
]


def imports(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("own", sorted(RANK.keys() - {"__version__"}))
def test_imports(own):
    files = [path for path in FILES if path.relative_to(ROOT).parts[1].removesuffix(".py") == own]
    assert files
    for library, *rest in (name for path in files for name in imports(path)):
        if library == "ridgefusion":
            assert rest[0] == own or RANK[rest[0]] < RANK[own], rest
        assert own in HOMES.get(library, {own})
        assert own != "core" or library not in {"sklearn", "pandas", "joblib", "pyarrow"}
