"""Every page and tab, without a browser."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.studies import Study
from ridgefusion.estimators import base
from ridgefusion.jobs import panels
from ridgefusion.jobs.classify import Classify
from ridgefusion.simulation.playground import PRESETS
from ridgefusion.simulation.studies import STUDIES
from ridgefusion.ui import jobs, results
from ridgefusion.ui.display import escaped
from ridgefusion.ui.edits import with_changes
from ridgefusion.ui.shell import DATA_PAGES
from ridgefusion.ui.state import CHOICES, OWN
from ridgefusion.validation import runtime
from tests.helpers import ROOT


def start(page="data", **address):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update(address)
    return app.run() if page == "data" else go(app, page)


def go(app, page):
    return app.switch_page(f"pages/{page}.py").run()


def text(app):
    kinds = (app.title, app.markdown, app.caption, app.info, app.warning, app.error, app.success)
    return (
        " ".join(each.value for kind in kinds for each in kind)
        .replace("\\", "")
        .replace("\u2060", "")
    )


def problems(app):
    return [each.value for each in (*app.exception, *app.error)]


def labelled(elements, start):
    return next(each for each in elements if each.label.replace("\\", "").startswith(start))


def choose(app, name, value):
    return app.get_by_key(f"choice_{name}").set_value(value).run()


def upload(app, table, name="mine.csv", box="Or upload", accept=True):
    data = table if isinstance(table, bytes) else table.to_csv(index=False).encode()
    labelled(app.file_uploader, box).set_value((name, data, "text/csv")).run()
    return accepted(app) if accept and app.session_state.choices["asking"] else app


def accepted(app):
    return labelled(app.button, "Show the result").click().run()


def answer(app, role, value):
    """On the card, which is opened if need be."""
    if not (app.session_state.choices["asking"] or app.session_state.choices["pending"]):
        app.button(key="open_reading").click().run()
    other = labelled(app.selectbox, f"Another {role}")
    own = (each for each in app.radio if each.key.startswith(f"{role}_"))
    return (other if value in other.options else next(own)).set_value(value).run()


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def component(app, name):
    """The values that one of our own scripts was given."""
    found = [each.proto for each in app.get("bidi_component") if each.proto.component_name == name]
    return json.loads(found[0].json) if found else None


def every_tab(app, page):
    key = f"data_tab_{app.session_state.choices['data']}" if page == "data" else f"{page}_tab"
    for label in [tab.label for tab in app.tabs] or [None]:
        if label:
            app.session_state[key] = label
            app.run()
        assert not problems(app), (page, label)
        yield app


def tour(app, pages=DATA_PAGES):
    """Open everything, and return the charts."""
    return [
        chart for page in pages for each in every_tab(go(app, page), page) for chart in charts(each)
    ]


@pytest.fixture
def fits(monkeypatch):
    calls, plan = [], base.paper_task

    def counted(given, *arguments):
        calls.append(given)
        return plan(given, *arguments)

    monkeypatch.setattr(base, "paper_task", counted)
    return calls


@pytest.fixture(autouse=True)
def steady_estimates(monkeypatch, request):
    """Whether a job counts as quick must not depend on the machine."""
    monkeypatch.setattr(runtime, "_unit_seconds", lambda: 0.0006)
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 10.0)
    monkeypatch.setattr(results, "SHUFFLES", 2)
    monkeypatch.setattr(panels, "_SIZES", (1, 3))
    if "fits" in request.fixturenames or "patient" not in request.fixturenames:
        monkeypatch.setattr(jobs, "_server", jobs._Server())  # the rest share the samples' results


@pytest.fixture(autouse=True)
def small_searches(monkeypatch):
    """An upload starts from the defaults, whatever the address said."""
    for name in ("folds", "n_models"):

        def default(state, usual=CHOICES[name].default):
            return 2 if state["data"] == OWN else usual(state) if callable(usual) else usual

        monkeypatch.setitem(CHOICES, name, replace(CHOICES[name], default=default))


@pytest.fixture(autouse=True)
def few_contenders(monkeypatch, request):
    """Every tour passes the Compare page, and one visit with them all is enough."""
    if "whole_comparison" not in request.node.name:
        kept = {name: results.contenders()[name] for name in ("rda", "pls", "baseline")}
        monkeypatch.setattr(results, "contenders", lambda: kept)


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 1e9)


def test_it_opens_on_the_tuned_swings(patient):
    app = start()
    assert "72 rows (18 marked as test), 90 features, 3 classes" in text(app)
    assert re.search(r"\d of 18 held-out rows .* Better than guessing", text(app))
    assert "λ" not in text(app)
    assert not app.query_params


@pytest.mark.parametrize(("goal", "method"), [("best", "ridge"), ("paper", "fgl")])
def test_every_view_of_an_upload_has_labelled_axes(patient, frame, goal, method):
    """The next tests take RDA through every view."""
    app = upload(start(data="wine", method="rda"), frame)
    app.session_state.choices.update({"goal": goal, "method": method})
    assert_labelled(tour(app))


def assert_labelled(drawn):
    assert len(drawn) > 12
    for layout in (chart["layout"] for chart in drawn):
        axes = layout.get("scene", layout)
        for letter in "xy":
            own = [axis for name, axis in axes.items() if name.startswith(f"{letter}axis")]
            assert any(
                axis.get("title", {}).get("text") or axis.get("visible") is False for axis in own
            )


def test_wide_data_works_on_every_page_and_fgl_offers_fewer_features(monkeypatch):
    monkeypatch.setattr(jobs, "is_quick", lambda seconds: seconds < 8)
    app = start(data="khan", classes=["BL", "NB"], method="rda", folds="2", nodes="20")
    assert_labelled(tour(app))
    choose(go(app, "classification"), "method", "fgl")
    assert "at most 500 features" in text(app)
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 0)
    labelled(app.button, "Use the 100 most variable").click().run()
    assert app.query_params["max_features"] in ("100", ["100"])


def test_one_feature_and_blank_labels(patient, frame):
    frame.loc[::2, "label"] = None
    app = upload(start(data="wine", method="rda", repeats="3", folds="2"), frame[["a", "label"]])
    assert_labelled(tour(app))
    assert "Assigned 30 unlabelled rows" in text(go(app, "clustering"))


def test_changing_a_view_never_refits(patient, frame, fits):
    app = upload(start(data="wine", method="rda"), frame)
    app.session_state.choices["goal"] = "paper"
    tour(app)
    before = len(fits)
    tour(app)
    labelled(go(app, "classification").toggle, "Equal priors").set_value(True).run()
    assert [each["priors"] for each in fits[before:] if each["fusion"] == "auto"] == ["equal"]


def test_typed_penalties_carry_to_every_page_and_one_button_returns(patient, fits):
    app = start("tuning", data="wine")
    app.text_input(key="typed_shrinkage").set_value("1e6").run()
    app.text_input(key="typed_fusion").set_value("inf").run()
    assert (fits[-1]["shrinkage"], fits[-1]["fusion"]) == (1e6, np.inf)
    app.text_input(key="typed_shrinkage").set_value("-2").run()
    assert "above 0" in text(app)
    for page in ("classification", "clustering", "predict", "export"):
        assert "set by hand to shrinkage λ₁ = 1e6 and fusion λ₂ = ∞" in text(go(app, page))
    assert "tuned to" in text(labelled(app.button, "Back to the tuned").click().run())


def test_a_link_reopens_the_analysis_and_matches_the_command_line(patient, command):
    app = start("classification", data="wine")
    choose(app, "method", "rda")
    app.number_input(key="choice_seed").set_value(7).run()
    again = start("classification", **app.query_params)
    words = "classify", ROOT / "sample_data/wine.csv", "--method", "rda", "--seed", 7
    assert text(again) == text(app)
    assert command(*words)[1].splitlines()[1] in text(app)
    assert app.metric[0].value in command(*words)[1]


def test_a_bad_link_says_what_it_ignored():
    app = start(data="wine", method="svm", folds="1e9", classes="oak", shrinkage="nan")
    assert not problems(app)
    assert all(word in app.warning[0].value for word in ("method", "folds", "classes", "shrinkage"))


def test_a_long_job_waits_for_its_button_with_an_estimate(monkeypatch, fits):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 0)
    app = start("classification", data="wine")
    assert (fits, "This takes about" in text(app)) == ([], True)
    assert labelled(app.button, "Tune Ridge").click().run().metric


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"\n", "empty"), (b"\x89PNG\r\n", "image"), (b"a,label\n1,u\n2,u\n3,u", "only one class")],
)
def test_a_bad_upload_leaves_the_results_in_place(patient, frame, fits, data, cause):
    app = upload(start("classification", data="wine"), frame)
    before, errors = len(fits), app.metric[0].value
    upload(app, data, "bad.csv")
    assert cause in app.error[0].value
    assert "Classification: mine.csv" in text(app)
    assert (len(fits), app.metric[0].value) == (before, errors)


def test_a_toss_up_asks_for_the_label(patient, frame):
    frame = frame.rename(columns={"label": "tree"}).assign(soil=["clay", "sand"] * 30)
    app = upload(start(data="wine"), frame, accept=False)
    assert "misclassified" not in text(app)
    accepted(answer(app, "label", "tree"))
    assert "Overview: mine.csv" in text(app)
    assert app.multiselect(key="choice_classes").value == ["ash", "beech", "cedar"]
    assert "ash" not in str(app.query_params)


def test_the_user_can_go_on_without_a_small_class(patient, frame):
    frame.loc[0, "label"] = "yew"
    app = upload(start("classification", data="wine"), frame)
    assert labelled(app.button, "Go on without “yew”").click().run().metric


def test_new_rows_and_a_test_file(patient, frame):
    app = upload(start("predict", data="wine"), frame)
    upload(app, frame[["a", "b"]], "new.csv", "Upload the rows")
    assert "“c” and “d”" in app.error[0].value
    upload(app, frame.iloc[:4, ::-1], "new.csv", "Upload the rows")
    assert app.dataframe[0].value["id"].tolist() == ["r0", "r1", "r2", "r3"]
    upload(app, frame[::6], "test.csv", "Separate test")
    assert "60 rows, and tested on 10 rows of the test file" in text(go(app, "classification"))


def test_another_reading_keeps_the_test_file_the_classes_and_the_upload(patient, frame):
    app = upload(
        upload(start(data="wine", method="rda"), frame), frame[::6], "t.csv", "Separate test"
    )
    app.multiselect(key="choice_classes").set_value(["ash", "beech"]).run()

    def keep_labels_as_typed():
        app.button(key="open_reading").click().run()
        accepted(labelled(app.toggle, "Keep labels").set_value(True).run())

    keep_labels_as_typed()
    assert app.session_state.choices["file"].options.exact_labels
    assert "(8 from the test file), 4 features, 2 classes" in text(app)
    labelled(app.selectbox, "Data").set_value("wine").run()
    keep_labels_as_typed()
    assert "Overview: Wine" in text(app)
    assert "mine.csv" in labelled(app.selectbox, "Data").options
    assert "Upload your table again" in text(start(data="own", method="rda"))


def test_a_whole_comparison_grows_from_a_partial_one(monkeypatch):
    monkeypatch.setattr(jobs, "is_quick", lambda seconds: seconds < 0.01)
    app = start("compare", data="wine", repeats="3", folds="2")
    assert "So far, without Best predictions, Best single model, Ridge fusion" in text(app)
    monkeypatch.setattr(jobs, "is_quick", lambda seconds: True)
    assert "Recommended: " in text(app.run())
    assert len(app.table[0].value) == len(results.contenders()) == 12


def test_every_study_opens_with_its_own_cases(monkeypatch):
    monkeypatch.setattr(jobs, "is_quick", lambda seconds: seconds < 0.1)
    monkeypatch.setitem(CHOICES, "replications", replace(CHOICES["replications"], default=1))
    app = start("simulation", data="wine")
    for name, study in STUDIES.items():
        assert not problems(app.radio(key="choice_study").set_value(name).run())
        assert len(labelled(app.selectbox, "Case").options) == len(study.cases)


def test_the_playground():
    app = start("playground", data="wine")
    for scene in PRESETS:
        app.radio(key="choice_scene").set_value(scene).run()
        assert all(
            charts(each) or component(each, "playground") for each in every_tab(app, "playground")
        )
    colours = [
        {*each["ridge"]["colours"]} for each in component(app, "playground")["fits"].values()
    ]
    assert len(colours[0]) == 1 < len(colours[1])


def test_a_simulated_table_shows_its_true_eigenvalues(monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 0)
    app = start("simulation", data="wine", method="rda")
    labelled(app.button, "Run RDA").click().run()
    assert "RDA" in app.table[0].value["method"].tolist()
    labelled(app.button, "Analyse one such").click().run()
    labelled(go(app, "shrinkage").button, "Tune RDA").click().run()
    assert "Truth" in {trace.get("name") for trace in charts(app)[0]["data"]}

    file = app.session_state.choices["file"]
    edits = with_changes((), {"roles": {"x1": "ignored"}}, None)
    app.session_state.choices["file"] = replace(file, edits=edits)
    labelled(app.run().button, "Tune RDA").click().run()
    assert "Truth" not in {trace.get("name") for trace in charts(app)[0]["data"]}


def test_samples_start_as_in_the_paper_and_uploads_with_the_best_predictions(patient, frame):
    app = start(data="wine", method="rda")
    assert app.radio(key="choice_goal").value == "paper"
    assert "Each of the 60 rows is predicted" in text(upload(app, frame))
    assert "goal" not in app.query_params
    assert (
        labelled(app.selectbox, "Data").set_value("wine").run().radio(key="choice_goal").value
        == "paper"
    )
    again = start(**choose(app, "goal", "best").query_params)
    assert "Each of the 178 rows is predicted" in text(again)


def test_a_warning_follows_its_result_with_the_button_that_mends_it(patient, frame):
    leaky = frame.assign(code=frame["label"].map({"ash": 1.5, "beech": 2.5, "cedar": 7.5}))
    app = upload(start(data="wine", method="rda", repeats="3", folds="2"), leaky)
    assert re.search("Left out .*“code”", text(go(app, "networks")))  # it reports no error
    for page in (each for each in reversed(DATA_PAGES) if each != "networks"):
        assert any("“code”" in each.value for each in go(app, page).warning), page
    labelled(app.button, "Ignore").click().run()
    assert not any("“code”" in each.value for each in app.warning)
    assert "4 features" in text(app)


def test_too_few_labels_point_to_clustering_which_then_predicts_and_exports(patient, frame):
    frame.loc[frame.groupby("label").cumcount() > 1, "label"] = None
    app = upload(start(data="wine"), frame)
    assert not [each for each in app.button if each.label.startswith("Go on without")]
    assert "Assigned 54 unlabelled rows" in text(
        labelled(app.button, "Open Clustering").click().run()
    )
    assert not problems(go(app, "predict"))
    assert "Saved model" in [each.label for each in go(app, "export").download_button]
    upload(app, frame.dropna(), "six.csv")
    assert "too few rows" in text(go(app, "clustering"))


def test_choices_that_belong_to_one_table_or_label_do_not_outlive_it(patient, frame):
    app = start("tuning", data="wine", method="rda", equal_priors="true", evaluation="cv")
    upload(app, frame.assign(soil=["ash", "beech", "cedar"] * 20))
    assert not {"equal_priors", "evaluation"} & app.query_params.keys()
    assert not app.session_state.choices["equal_priors"]
    app.text_input(key="typed_shrinkage").set_value("0.5").run()
    assert app.session_state.choices["shrinkage"] == 0.5
    answer(go(app, "data"), "label", "soil")
    assert app.session_state.choices["shrinkage"] is None


def test_a_confounded_study_from_the_warning_to_its_remedy(patient):
    app = upload(start(data="wine", method="rda", n_models="1"), Study(0).artefact("cohort"))
    assert "but “origin” alone can explain" in text(app)
    folded = next(each.label for each in app.expander if "warning" in each.label)
    assert folded.endswith(r"The result is confounded\.**]")
    assert labelled(go(app, "design").selectbox, "Colour").value == "origin"
    labelled(app.button, "Hold out each “origin”").click().run()
    assert "No better than guessing" in text(app)
    assert labelled(app.selectbox, "Batch column").value == "origin"
    assert len(app.table[1].value) == 2
    assert "alone can explain" in text(labelled(app.selectbox, "Batch").set_value("").run())


def test_a_threshold_a_panel_and_the_shuffles_reach_the_other_pages(patient, monkeypatch):
    monkeypatch.setattr(results, "SHUFFLES", 19)
    app = start(data="wine", method="rda", classes=["cultivar 1", "cultivar 2"], folds="2")
    app.session_state["classification_tab"] = "ROC and uneven classes"
    go(app, "classification").slider(key="choice_threshold").set_value(0.2).run()
    app.session_state["classification_tab"] = "Against chance"
    assert "shuffled labels confirm it" in text(app.run())
    shown = text(go(app, "predict"))
    assert "shuffled labels confirm it" in shown
    assert "It predicts “cultivar 1” when the probability of that class is at least 20%" in shown
    app.session_state["features_tab"] = "Panel size"
    labelled(go(app, "features").selectbox, "Panel size").set_value(3)
    app.session_state["features_tab"] = "Panel size"
    labelled(app.run().button, "Use 3 features").click()
    app.session_state["features_tab"] = "Panel size"
    assert "The model uses 3 of the 13 features" in text(app.run())
    go(app, "tuning").session_state["features_tab"] = "Panel size"
    assert labelled(go(app, "features").selectbox, "Panel size").value == 3
    labelled(app.button, "Lift the limit of 3 features").click().run()
    assert app.session_state.choices["n_features"] is None


def test_the_picture_comes_before_the_test_and_no_error_before_that(monkeypatch, frame):
    app = start(data="wine", method="rda")
    monkeypatch.setattr(Classify, "seconds", lambda *_: 1e3)
    upload(app, frame)
    assert "rda" in component(app, "explorer")["views"]
    assert "misclassified" not in text(app)
    assert "The pictures show the leading one of" in text(app)
    assert "misclassified" in text(labelled(app.button, "Test the model").click().run())


def test_markdown_is_escaped():
    assert escaped("![x](y) **b**") == r"\!\[x\]\(y\) \*\*b\*\*"


def test_a_list_whose_choice_is_none_shows_that_choice(patient, frame):
    app = upload(start(data="wine", method="rda", folds="2"), frame)
    assert labelled(app.selectbox, "Normalize the rows").proto.placeholder == "No"
