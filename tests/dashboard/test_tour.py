"""Walk the tour, and hold each step's claim to the numbers behind its screen."""

import base64
import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

from ridgefusion.core.methods import make_method
from ridgefusion.data.dataset import select
from ridgefusion.data.samples import SAMPLES
from ridgefusion.inspection.spectra import spectra
from ridgefusion.jobs.classify import classify
from ridgefusion.options.settings import OPTIONS, Settings
from ridgefusion.ui import jobs
from ridgefusion.ui.lesson import NUMBERS, QUESTIONS, STEPS
from tests.dashboard.test_pages import charts, component, labelled, problems, start, text
from tests.jobs.test_playground import fit, scene

CLAIMS = {}


def claim(title):
    """The function checks what it can, and returns phrases that the step's text must hold."""
    return lambda check: CLAIMS.setdefault(title, check)


def borders(app):
    """Each method's fit in the playground."""
    data = component(app, "playground")
    return data and list(data["fits"][",".join(map(str, data["positions"]))].values())


def errors(app):
    """Those in the titles of the playground's panels."""
    return [float(re.search(r"([\d.]+)%", each["title"])[1]) for each in borders(app)]


def span(percentages):
    return " to ".join(dict.fromkeys(f"{end(percentages):.0f}%" for end in (min, max)))


def values(trace, axis):
    given = trace[axis]
    if isinstance(given, dict):
        return np.frombuffer(base64.b64decode(given["bdata"]), given["dtype"])
    return np.array(given, dtype=float)


@cache
def _classified(data, classes, settings):
    return classify(select(SAMPLES[data].table(), classes), settings)


def result(app, **changes):
    chosen = app.session_state.choices
    settings = Settings(**{name: chosen[name] for name in OPTIONS} | changes)
    return _classified(chosen["data"], chosen["classes"], settings)


@claim("One ellipse a class")
def _(app):
    least = re.search(r"least possible, is \*\*([\d.]+)%", text(app))[1]
    return span(errors(app)), f"possible, {float(least):.0f}%"


@claim("Too many features")
def _(app):
    plain = next(trace for trace in charts(app)[0]["data"] if trace.get("name") == "Plain QDA")
    widths, wrong = values(plain, "x"), values(plain, "y")
    assert np.array_equal(np.isnan(wrong), widths >= 25)
    rows = app.slider(key="choice_scene_rows").value
    return f"{rows} rows", f"{wrong[widths == 22][0]:.0%} wrong at 22", "from 25 features"


def crosses(app):
    """The share of the drawn test rows that each panel marks as wrong, in percent."""
    assert "among 200 new rows" in text(app)
    return [len(each["wrong"]) / 2 for each in borders(app)]


@claim("Hardly any penalty")
def _(app):
    assert_allclose(crosses(app), errors(app), atol=7)
    return f"{app.slider(key='choice_scene_noise').value + 2} features", span(errors(app))


@claim("One shape, three estimates")
def _(app):
    return f"{app.slider(key='choice_scene_rows').value} rows", span(errors(app))


@claim("First remedy: shrink")
def _(app):
    assert_allclose(crosses(app), errors(app), atol=4)
    return [f"are now {span(errors(app))}."]


@claim("Second remedy: fuse")
def _(app):
    return [f"are now {span(errors(app))}."]


@claim("Fusion can go too far")
def _(app):
    return [f"{span(errors(app))} of rows"]


@claim("Real data")
def _(app):
    found = result(app)
    (size,) = set(np.bincount(found.dataset.codes[found.train]))
    assert len(found.dataset.classes) == 3
    return f"{len(found.dataset.features)} features", f"{size} rows"


@claim("Let held-out rows choose")
def _(app):
    model = result(app).model
    assert model.surface_.shrinkage[0] < model.shrinkage_ < model.surface_.shrinkage[-1]
    assert 0 < model.fusion_ < np.inf
    return ["between no fusion and full fusion"]


@claim("One row is noise")
def _(app):
    here, tuned = result(app), result(app, shrinkage=None, fusion=None)
    surface = tuned.model.surface_
    row, column = np.unravel_index(np.nanargmax(surface.scores), surface.scores.shape)
    worst = surface.shrinkage[row], surface.fusion[column]
    assert (here.model.shrinkage_, here.model.fusion_) == worst
    counts = here.evaluation.errors, len(here.test), tuned.evaluation.errors
    return ["{} error in {} and the tuned point {}".format(*counts)]


@claim("What shrinkage mends")
def _(app):
    fitted = result(app)
    found = spectra(fitted.dataset, fitted.train, [fitted.model])
    (above,) = set((found.sample > 0).sum(axis=1))
    assert (found.estimates["ridge"] > 0).all()
    return [f"{above} of a class's {found.sample.shape[1]} eigenvalues"]


@claim("Two ways to shrink")
def _(app):
    lines = {each["name"]: each for each in charts(app)[0]["data"] if each["mode"] == "lines"}
    ridge, rda = (lines[make_method(name).title] for name in ("ridge", "rda"))
    lift, shift = (values(line, "y") - values(line, "x") for line in (ridge, rda))
    assert (lift > 0).all()
    assert lift[0] == pytest.approx(shift[0])
    assert (lift[1:] > shift[1:]).all()
    assert (np.diff(lift) < 0).all()
    assert_allclose(np.diff(shift, 2), 0, atol=1e-9)
    assert shift[-1] < 0
    return ["lowers none"]


@claim("The error, and its interval")
def _(app):
    found = result(app).evaluation
    wrong = found.truth != found.predicted
    assert {found.classes[code] for code in found.truth[wrong]} == {"curved swing"}
    assert {found.classes[code] for code in found.predicted[wrong]} == {"horizontal swing"}
    return f"{found.errors} of {len(found.truth)}", span(100 * np.array(found.interval))


@claim("Too sure of itself")
def _(app):
    found = result(app).evaluation
    assert found.proba.max(axis=1).min() > 0.99
    return "over 99%", f"{found.errors} mistakes"


@claim("Repeated subjects flatter")
def _(app):
    random, together, truth = 100 * np.array([values(bar, "y") for bar in charts(app)[1]["data"]]).T
    return (
        f": {span(random)} error",
        f"over {together.min() // 10 * 10:.0f}%; the truth is {span(truth)}",
    )


@claim("Batches can fake a result")
def _(app):
    random, together, truth = 100 * np.array([values(bar, "y") for bar in charts(app)[1]["data"]]).T
    assert_allclose(truth, 50, atol=3)
    assert together.min() > 45
    rings = sum(trace["mode"] == "lines" for trace in charts(app)[0]["data"])
    return f"in {rings // 2} batches", f"give {span(random)} error", f"it is {span(together)},"


@claim("Unlabelled rows can help")
def _(app):
    assert "M: refit" in app.latex[0].value
    before = errors(app)
    app.session_state.choices["scene_step"] = 1000  # as far as it goes
    after = errors(app.run())
    return (
        f"{app.slider(key='choice_scene_rows').value} rows",
        f"from {span(before)} to {span(after)}",
    )


@claim("Questions")
def _(app):
    assert all(question.text in text(app) for question in QUESTIONS)
    assert len(QUESTIONS) == 3
    return ["three questions"]


def press(app, key):
    """AppTest forgets a page that the app itself switched to, so it is told."""
    app.button(key=key).click().run()
    if number := app.session_state.choices["step"]:
        app.switch_page(f"pages/{STEPS[NUMBERS.index(number)].page}.py")
    return app


def started(place=0, **address):
    app = start("tour", **address)
    labelled(app.button, f"{NUMBERS[place]} · ").click().run()
    return app.switch_page(f"pages/{STEPS[place].page}.py")


def test_every_step_matches_its_screen(monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 3)
    # Nothing that the visitor chose before may leak into the lesson.
    app = started(data="wine", method="rda", seed="5", criterion="error", evaluation="cv")
    for step in STEPS:
        assert not problems(app), step.title
        assert step.text in text(app)
        assert step.page == "tour" or charts(app) or borders(app) or step.panels, step.title
        assert tuple((component(app, "explorer") or {"panels": ()})["panels"]) == step.panels
        for key, title in step.tabs.items():
            assert app.session_state[key] == title
            assert "_tab" not in key or title in [tab.label for tab in app.tabs]
        for phrase in CLAIMS[step.title](app):
            assert phrase in step.text
        if step is not STEPS[-1]:
            press(app, "tour_next")
    chosen = press(app, "tour_leave").session_state.choices
    assert (chosen["data"], chosen["method"], chosen["seed"]) == ("wine", "rda", 5)
    assert chosen["step"] is None


def test_steps_keep_their_released_numbers():
    titles = {number: step.title for number, step in zip(NUMBERS, STEPS, strict=True)}
    assert [titles[number] for number in ("15", "16", "17")] == [
        "Repeated subjects flatter",
        "Unlabelled rows can help",
        "Questions",
    ]


def test_simulation_opens_on_a_case_that_can_tell(monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 0)
    app = start("simulation", data="wine")
    labelled(app.button, "Run RDA").click().run()
    assert app.table[0].value["verdict"].tolist() == ["lower error"]


def test_a_step_undoes_what_was_played_with():
    app = started(2)
    first = borders(app)
    app.slider(key="choice_scene_rows").set_value(60).run()
    labelled(app.button, "Draw new rows").click().run()
    assert borders(app) != first
    assert borders(press(press(app, "tour_next"), "tour_back")) == first


def test_each_preset_has_its_own_sliders():
    app = start("playground", data="wine")
    app.session_state.choices["scene_fusion"] = 1.0
    first = borders(app.run())
    app.radio(key="choice_scene").set_value("different").run()
    assert max(errors(app)) < 20
    assert borders(app.radio(key="choice_scene").set_value("same").run()) == first


@pytest.mark.parametrize("method", ["ridge", "fgl", "rda"])
def test_the_first_question(method):
    for name, helps in (("noise", True), ("thin", False)):
        weak, stronger = (fit(name, method, shrinkage=each).error for each in (0, 0.5))
        assert (stronger < weak) == helps


def test_the_figures_in_the_other_questions():
    for method in ("ridge", "rda"):
        few, many = (scene("thin", rows=rows).fit(method, 0.5, 0).error for rows in (15, 100))
        assert f"from {few:.0%} to {many:.0%}" in QUESTIONS[1].text
    for sentence, wrong, rows in zip(QUESTIONS[2], (2, 8), (18, 72), strict=True):
        low, high = binomtest(wrong, rows).proportion_ci(method="wilson")
        assert f"{wrong} errors in {rows}" in sentence
        assert f"{100 * (high - low):.0f} points wide" in sentence
