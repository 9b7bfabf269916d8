"""The manual's examples run, and its links and limits are current."""

import re
import shlex
import shutil

import pytest

from ridgefusion.core.methods import METHODS
from ridgefusion.tables import limits
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = ROOT / "docs" / "example.md"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def beside_the_samples(tmp_path, monkeypatch, shared_fits):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") and page != EXAMPLE],
    ids=lambda page: page.name,
)
def test_python_examples(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


def test_the_worked_example_gives_what_its_page_says(tmp_path):
    names = {}
    exec("\n".join(blocks(EXAMPLE, "python")), names)
    report, page = names["report"], " ".join(EXAMPLE.read_text("utf-8").split())
    result = report.to_dict()
    (leak,) = report.warnings
    assert leak.code == "leak"
    assert report.beats_baseline
    quoted = [
        f"{len(report.predictions)} rows from {result['subjects']} subjects",
        f"{len(report.features)} features",
        f"the error is {report.error:.0%}",
        f"interval reaches {report.error_interval[1]:.0%}",
        f"p = 1/{1 / result['verdict_p_value']:.0f}.",
        f"one OTU, `{leak.columns[0]}`",
        f"{len(names['differing'])} OTUs differ",
    ]
    assert [words for words in quoted if words not in page] == []
    assert report.design.set_index("side_variable").p_value["date"] < 0.01
    assert (tmp_path / "results" / "report.html").exists()


@pytest.mark.parametrize(
    "line",
    [line for page in PAGES for block in blocks(page, "console") for line in block.splitlines()],
)
def test_command_examples(line, command):
    status, out, err = command(*shlex.split(line)[1:])
    assert (status, bool(out)) == (0, True), err


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    links = [
        (page.parent / (file or page.name), anchor)
        for page in [*PAGES, ROOT / "sample_data" / "README.md"]
        for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8"))
    ]
    assert any(anchor for _, anchor in links)
    assert [file for file, _ in links if not file.exists()] == []
    assert [(f, anchor) for f, anchor in links if anchor and anchor not in anchors(f)] == []


def test_the_stated_limits_are_the_real_ones():
    page = (ROOT / "docs" / "input-files.md").read_text("utf-8")
    values = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    values += [
        value for method in METHODS.values() for value in (method.max_width, method.max_entries)
    ]
    assert [value for value in values if not re.search(rf" {value:,}(?!,?\d)", page)] == []
