"""The manual's examples run, and its links and limits are current."""

import re
import shlex
import shutil

import pytest

from ridgefusion.core.methods import METHODS
from ridgefusion.tables import limits
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def beside_the_samples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


@pytest.mark.parametrize(
    "line",
    [line for page in PAGES for block in blocks(page, "console") for line in block.splitlines()],
)
def test_command_examples(line, command):
    status, out, err = command(*shlex.split(line)[1:])
    assert (status, bool(out)) == (0, True), err


def test_links_lead_somewhere():
    links = [
        page.parent / link
        for page in PAGES
        for link in re.findall(r"\]\(([^)#:]+)\)", page.read_text("utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


def test_the_stated_limits_are_the_real_ones():
    page = (ROOT / "docs" / "input-files.md").read_text("utf-8")
    values = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    values += [
        value for method in METHODS.values() for value in (method.max_width, method.max_entries)
    ]
    assert [value for value in values if not re.search(rf" {value:,}(?!,?\d)", page)] == []
