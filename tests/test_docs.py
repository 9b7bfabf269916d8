"""The manual's examples run, and its links and limits are current."""

import re
import shlex
import shutil

import numpy as np
import pytest

import ridgefusion as rf
from ridgefusion.cli.parser import _FIRST, build_parser
from ridgefusion.core.methods import METHODS
from ridgefusion.tables import limits
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = ROOT / "docs" / "example.md"
EXERCISES = ROOT / "docs" / "exercises.md"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def not_said(page, quoted):
    text = " ".join(page.read_text("utf-8").split())
    return [words for words in quoted if words not in text]


@pytest.fixture(autouse=True)
def beside_the_samples(tmp_path, monkeypatch, shared_fits):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") and page not in (EXAMPLE, EXERCISES)],
    ids=lambda page: page.name,
)
def test_python_examples(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


def test_the_worked_example_gives_what_its_page_says(tmp_path):
    names = {}
    exec("\n".join(blocks(EXAMPLE, "python")), names)
    report = names["report"]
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
    assert not_said(EXAMPLE, quoted) == []
    assert report.design.set_index("side_variable").p_value["date"] < 0.01
    assert (tmp_path / "results" / "report.html").exists()


def test_the_answers_for_the_explorer():
    table = rf.read_table("sample_data/libras.csv")
    swings = np.isin(table.y, ["curved swing", "horizontal swing", "vertical swing"])
    (X, y), (X_test, y_test) = (
        (table.X[swings & part], table.y[swings & part].astype(str))
        for part in (~table.is_test, table.is_test)
    )
    centred = np.array([X[y == name] - X[y == name].mean(axis=0) for name in np.unique(y)])
    scale = np.sqrt(np.mean(centred**2, axis=(0, 1)))
    sample = np.linalg.eigvalsh(np.cov((centred[0] / scale).T, bias=True))

    def fit(*point):
        return rf.FusedQDA(*point, cv=3).fit(X, y)

    def wrong(model):
        return np.sum(model.predict(X_test) != y_test)

    def variances(model):
        return np.sort(1 / np.linalg.eigvalsh(model.precisions_[0] * np.outer(scale, scale)))

    tuned, sphere = fit("ridge"), fit("rda", 1, 0)
    unfused = tuned.surface_.shrinkage[np.nanargmin(tuned.surface_.scores[:, 0])]
    weak, middling, strong = (variances(fit("ridge", each, 0)) for each in (0.001, 0.1, 10))
    quoted = [
        f"Only {np.sum(sample > 1e-9)} are above zero",
        f"with {np.sum(sample < 1e-9)} zeros",
        f"from {weak[0]:.2g} to {middling[0]:.2g} and {strong[0]:.2g},",
        f"has λ₁ = {tuned.shrinkage_:g} and λ₂ = {tuned.fusion_:g}.",
        f"the best is λ₁ = {unfused:g},",
        f"make {wrong(tuned)} and {wrong(fit('ridge', unfused, 0))} mistakes",
        f"a sphere, and makes {wrong(sphere)} mistakes",
        f"axes, and makes {wrong(fit('ridge', tuned.surface_.shrinkage[-1], 0))}.",
    ]
    assert not_said(EXERCISES, quoted) == []
    assert np.all(strong > sample)
    assert strong[-1] == pytest.approx(sample[-1], rel=0.01)
    assert np.ptp(variances(sphere)) < 1e-9
    assert np.ptp(fit("ridge", tuned.shrinkage_, np.inf).precisions_, axis=0).max() < 1e-6


def test_the_answers_for_a_notebook():
    names = {}
    exec("\n".join(blocks(EXERCISES, "python")), names)
    quoted = [
        "an error of {tuning_error:.0%}, but new rows give {new_error:.0%},".format(**names),
        "from {} to {} of {}.".format(*names["mistakes"], np.sum(~names["known"])),
        "sets {fgl} of the first class's 78 pairs to zero, and ridge fusion {ridge}.".format(
            **names["zeros"]
        ),
    ]
    assert not_said(EXERCISES, quoted) == []


def test_help_shows_each_flag_once_and_the_usual_ones_first():
    commands = build_parser()._subparsers._group_actions[0].choices
    for parser in commands.values():
        text = parser.format_help()
        shown = re.findall(r"^  (-[\w-]+)", text, re.MULTILINE)
        flags = [each.option_strings[0] for each in parser._actions if each.option_strings]
        assert sorted(shown) == sorted(flags)
        titles = re.findall(r"^(\w.*):$", text, re.MULTILINE)
        assert "the usual options" in titles[:2]
        assert "options" not in titles
    known = {flag for parser in commands.values() for flag in parser._option_string_actions}
    assert set(" ".join(_FIRST.values()).split()) <= known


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


def test_every_picture_is_shown_and_small():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    pictures = list((ROOT / "docs" / "images").iterdir())
    assert [each.name for each in pictures if f"images/{each.name}" not in text] == []
    assert max(each.stat().st_size for each in pictures) < 2_000_000


def test_the_stated_limits_are_the_real_ones():
    page = (ROOT / "docs" / "input-files.md").read_text("utf-8")
    values = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    values += [
        value for method in METHODS.values() for value in (method.max_width, method.max_entries)
    ]
    assert [value for value in values if not re.search(rf" {value:,}(?!,?\d)", page)] == []
