"""The recipes in docs/architecture.md are true: each of these is added by registration alone."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pytest

import ridgefusion as rf
from ridgefusion import api
from ridgefusion.core.preprocessing.ranks import Ranks
from ridgefusion.core.preprocessing.scalings import SCALINGS, Scaling, Transform
from ridgefusion.figures.data import class_sizes
from ridgefusion.figures.style import Palette
from ridgefusion.jobs.job import Job
from ridgefusion.options.jobs import JOBS, Command, JobSpec
from ridgefusion.report import charts, files
from ridgefusion.report.base import Report
from ridgefusion.report.methods_text import methods_paragraph
from tests.helpers import report_of

QUICK = {"method": "rda", "folds": 2, "repeats": 1, "n_jobs": 1}


def cube_roots(ordered):
    return Ranks(ordered.values.T, np.cbrt(ordered.values.T))


def test_a_scaling(monkeypatch, frame, save, command, tmp_path):
    roots = Scaling("Cube roots", "cube roots", "cube roots of each", Transform(curve=cube_roots))
    monkeypatch.setitem(SCALINGS, "roots", replace(roots, tried_in_ensemble=True))
    report = rf.analyze(frame, scaling="roots", out=tmp_path, **QUICK)
    X = frame[[*"abcd"]].to_numpy()
    space = report._result.fitted.space
    np.testing.assert_allclose(space.scaled(X) * space.scale + space.centre, np.cbrt(X), atol=1e-9)
    assert "as cube roots" in report.text()
    assert "cube roots of each" in methods_paragraph(report._outcome)
    loaded = rf.load_model(tmp_path / "model.ridgefusion")
    assert loaded.scaling_ == "roots"
    assert np.array_equal(loaded.predict_proba(X), report.model.predict_proba(X))
    assert "Cube roots" in [
        each.name for each in rf.analyze(frame, **QUICK).figures["preparations"].data
    ]
    words = "--scaling", "roots", "--algorithm", "crossfit", "--folds", 2, "--jobs", 1
    assert "as cube roots" in command("cluster", save(frame), *words)[1]


def test_a_chart(monkeypatch, frame, tmp_path):
    def draw(outcome):
        return class_sizes(outcome.dataset, Palette(outcome.dataset.y))

    sizes = charts.ChartSpec("sizes", "Rows in each class", ("classify",), draw, "data")
    monkeypatch.setattr(charts, "CHARTS", [*charts.CHARTS, sizes])
    report = rf.analyze(frame, goal="paper", method="rda", out=tmp_path)
    assert report.figures["sizes"].data
    assert "Rows in each class" in (tmp_path / "report.html").read_text("utf-8")


@dataclass(frozen=True)
class Counted:
    rows: int
    notes: list
    verdict = None


@dataclass(frozen=True)
class Count(Job):
    name = "count"

    def title(self, request):
        return "Count the rows"

    def seconds(self, request):
        return 0.0

    def run(self, request, n_jobs, progress):
        return Counted(len(request.dataset.y), request.dataset.all_notes(request.settings))


class CountReport(Report):
    def _sentences(self):
        return [self._dataset.description(), f"{self._result.rows} rows.", ""]

    def _tables(self):
        return []

    def _summary(self):
        return {"rows": self._result.rows}


def test_a_job(monkeypatch, frame, save, command, tmp_path):
    commands = {"count": Command("best", "count the rows", ("data.csv",))}
    monkeypatch.setitem(
        JOBS, "count", JobSpec("count", "Counting", ("goal", "drop_missing"), commands)
    )
    rows = files.FileSpec("n.txt", "Rows", ("count",), lambda o: b"%d" % o.result.rows, rb"\d")
    monkeypatch.setattr(files, "FILES", [*files.FILES, rows])

    @api.with_options("count", "best")
    def count(data, *, goal="best", **keywords):
        return api.run(Count(), CountReport, {"data": data}, keywords, goal)

    for home in (api, rf):
        monkeypatch.setattr(home, "count", count, raising=False)
    frame.loc[0, "a"] = None
    words = "count", save(frame), "--missing", "drop", "--json", "--out", tmp_path / "out"
    assert json.loads(command(*words)[1])["rows"] == 59
    assert (tmp_path / "out" / "n.txt").read_text() == "59"
    assert report_of((tmp_path / "out" / "reproduce.py").read_text()).to_dict()["rows"] == 59
    with pytest.raises(rf.InputError, match="no keyword 'folds'"):
        rf.count(frame, folds=3)
