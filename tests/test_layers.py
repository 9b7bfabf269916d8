"""Imports run one way, and each library stays in its layer."""

import ast
import re
import tomllib
from collections import defaultdict
from importlib.util import resolve_name

import pytest

from tests.helpers import ROOT

LAYERS = [
    {"files", "notes", "wording", "names", "web", "locations", "__version__"},
    {"errors"},
    {"core", "remote", "privacy"},
    {"parallel", "splits", "decision"},
    {"stats"},
    {"fitting"},
    {"covariances", "estimators", "tables"},
    {"storage"},
    {"options"},
    {"data"},
    {"validation"},
    {"checks"},
    {"inspection"},
    {"jobs"},
    {"analysis"},
    {"simulation", "exploring"},
    {"figures"},
    {"report"},
    {"api"},
    {"cli", "ui"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
HOMES = {"streamlit": {"ui", "cli", "privacy"}, "plotly": {"figures", "report"}}
FILES = [
    path
    for path in sorted(ROOT.glob("ridgefusion/**/*.py"))
    if path.relative_to(ROOT).parts[1][:2] != "__"
]


def imports(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    tree = ast.parse(path.read_text("utf-8"))
    for node in ast.walk(tree):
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


def test_every_package_has_a_layer_and_a_place_in_the_wheel():
    assert {path.relative_to(ROOT).parts[1].removesuffix(".py") for path in FILES} <= RANK.keys()
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {".".join(path.relative_to(ROOT).parts[:-1]) for path in FILES} <= {*listed}


def private_names(path):
    """The underscored names that a file defines, and those that it reads from other objects."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    defined = {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    defined |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    defined |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    read = {node.attr for node in attributes} | {name[-1] for name in imports(path)}
    return [{name for name in each if re.match("_[^_]", name)} for each in (defined, read)]


def test_no_package_reads_anothers_underscored_names():
    defined, read = defaultdict(set), defaultdict(set)
    for path in [*FILES, *ROOT.glob("pages/*.py")]:
        package = path.relative_to(ROOT).parts[:2]
        own, wanted = private_names(path)
        defined[package] |= own
        read[package] |= wanted
    ours = set().union(*defined.values())  # the rest are libraries', such as a tuple's _replace
    assert "_fitted" in ours
    foreign = {package: (read[package] & ours) - defined[package] for package in read}
    assert {package: names for package, names in foreign.items() if names} == {}
