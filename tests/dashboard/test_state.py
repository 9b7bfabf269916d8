"""A visitor's choices are one state: each can be undone, linked to, and exported."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from ridgefusion.jobs.classify import Classify
from ridgefusion.options.settings import OPTIONS
from ridgefusion.ui import jobs, results
from ridgefusion.ui.edits import Edit, with_changes, with_edit, with_holder
from ridgefusion.ui.file import File, sample_file
from ridgefusion.ui.session_jobs import SessionJobs
from ridgefusion.ui.state import CHOICES, OWN, State
from tests.dashboard.test_pages import (
    accepted,
    answer,
    choose,
    go,
    labelled,
    problems,
    start,
    text,
    upload,
)
from tests.dashboard.test_reading import MATRIX, SHEET
from tests.dashboard.test_tour import press
from tests.helpers import report_of
from tests.jobs.test_options import OTHER_VALUES, TABLE

PAIR = ("cultivar 1", "cultivar 2")
ROLES = {"roles": {"alcohol": "ignored", "magnesium": "covariate"}, "exact_labels": True}
OTHER = OTHER_VALUES | {
    "data": "wine",
    "goal": "best",
    "file": replace(sample_file("wine"), edits=with_changes((), ROLES, None)),
    "classes": PAIR,
    "n_features": "all",
    "fusion": float("inf"),
    "positive": "cultivar 2",
    "repeats": 4,
    "picked_scaling": "log",
    "picked_features": "weighted",
    "nodes": 5,
    "node_names": ("ash", "hue"),
    "fdr": 0.1,
    "link_fdr": 0.01,
    "network_view": -2,
    "experiment": "network",
    "network_rows": 20,
    "scene": "thin",
    "scene_shrinkage": 0.35,
    "scene_fusion": 0.65,
    "scene_rows": 33,
    "scene_noise": 7,
    "scene_seed": 2,
    "scene_step": 3,
    "scene_method": "fgl",
    "study": "identity",
    "case": 1,
    "replications": 3,
    "study_seed": 8,
    "step": "15b",
}
IN_ADDRESS = [name for name, each in CHOICES.items() if each.values is not None or name == "file"]


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 1e9)
    monkeypatch.setattr(results, "contenders", lambda: {"rda": "RDA", "lda": "LDA"})


def everything(state):
    return {name: getattr(state[name], "key", state[name]) for name in CHOICES}


def played_with():
    state = State()
    state.update(OTHER)
    return state


def test_the_address_holds_every_choice():
    assert {*IN_ADDRESS} - OTHER.keys() == {"test_file"}
    state = played_with()
    again = State(state.address())
    assert (everything(again), again.problems) == (everything(state), [])
    assert state.address()["n_features"] == ["all"]
    assert State().address() == {}


@pytest.mark.parametrize("name", OTHER)
def test_undoing_a_choice_brings_back_all_that_went_with_it(name):
    state = played_with()
    before = everything(state)
    state[name] = state.default(name)
    assert everything(state) != before
    state[name] = OTHER[name]
    assert everything(state) == before


def test_a_new_upload_has_nothing_of_the_last():
    state = State()
    state.update({"data": OWN, "file": File("a.csv", TABLE.to_csv(index=False).encode())})
    file, fresh = state["file"], everything(state)
    state.update(
        {k: each for k, each in OTHER_VALUES.items() if k not in ("goal", "method", "seed")}
    )
    state.update({"find": "m1", "test_file": file, "new_rows": file})
    assert state.address() == {"data": [OWN]}
    state.forget_upload()
    state["file"] = file
    assert everything(state) == fresh


def test_any_run_of_edits_to_the_reading_can_be_undone_in_any_order():
    rng = np.random.default_rng(0)
    frame = TABLE.assign(tank=np.arange(len(TABLE)) // 3, site=rng.choice([*"ns"], len(TABLE)))
    frame["tank"] = "T" + frame["tank"].astype(str)
    file = File("t.csv", frame.rename(columns={"tank": "mouse"}).to_csv(index=False).encode())
    first = file.read("best").table.roles
    assert first["mouse"] == "subject"

    def holder(role, column):
        return lambda edits, table: with_holder(edits, role, column, table)

    def role(column, its):
        return lambda edits, table: with_changes(edits, {"roles": {column: its}}, table)

    def switch(value):
        new = Edit("categories", not value, value, {"categories": value})
        return lambda edits, _: with_edit(edits, new)

    controls = [  # two changes, and the way back
        (holder("subject", "m0"), holder("subject", None), holder("subject", "mouse")),
        (holder("batch", "plate"), holder("batch", "site"), holder("batch", None)),
        (role("m3", "ignored"), role("m3", "covariate"), role("m3", "feature")),
        (switch(False), switch(True)),
    ]
    for _ in range(6):
        left, edited = [list(each) for each in controls], file
        while left := [each for each in left if each]:
            step = left[rng.integers(len(left))].pop(0)
            edited = replace(edited, edits=step(edited.edits, edited.read("best").table))
        assert edited.edits == ()


def test_the_pickers_undo_and_a_label_that_was_left_is_shown():
    app = upload(start(data="wine", method="rda"), TABLE.assign(relapse=[0, 1, 1, 0, 1] * 7))
    app.session_state.choices.update({"folds": 2, "n_models": 1})
    first = text(go(app, "design"))
    for value in ("m0", True, ""):
        assert (text(accepted(answer(app, "subject", value))) == first) == (value == "")
    for value in ("plate", ""):
        assert (text(labelled(app.selectbox, "Batch").set_value(value).run()) == first) == (
            not value
        )
    answer(app, "label", "relapse")
    assert "The model uses “label”, which could also be a label" in text(app)


def test_the_sidebar_marks_what_a_page_does_not_apply():
    app = start(data="wine", method="rda", goal="best", folds="2", evaluation="holdout")
    assert "Not applied" not in text(app)
    assert "Not applied on this page:**] Test on." in text(go(app, "clustering"))
    upload(app, sample_file("wine").data, "t.csv", "Separate test")
    assert "Separate test file" in text(app)
    assert "178 rows, 13" in text(app)
    assert "“Test on” was not applied: the test file" in text(go(app, "data"))


def test_the_tour_gives_everything_back():
    address = {"method": "rda", "roles": "x1=ignored", "scene": "thin", "folds": "2"}
    app = start("tour", **address)
    before = everything(app.session_state.choices)
    labelled(app.button, "1 · ").click().run()
    assert app.session_state.choices["method"] == "ridge"
    press(app.switch_page("pages/playground.py"), "tour_leave")
    assert everything(app.session_state.choices) == before


def test_a_simulation_is_kept_and_named_in_its_table(monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 0)
    app = choose(choose(start("simulation", data="wine"), "case", 1), "study_seed", 7)
    labelled(app.button, "Analyse one such").click().run()
    assert app.session_state.choices["file"].name.endswith("-seed7.csv")
    assert go(app, "simulation").selectbox(key="choice_case").value == 1


def test_labels_are_not_given_to_the_table_in_use_unasked():
    app = start("tour", data="wine", method="rda")
    app.session_state.choices["data"] = OWN
    upload(upload(go(app, "export"), SHEET, "sheet.csv", "Labels file"), MATRIX)
    upload(app, SHEET.assign(condition=[*"ppq"] * 4), "second.csv", "Labels file")
    assert "Is “second.csv” for the table in use?" in text(app)
    assert app.session_state.choices["classes"] == ("u", "v")
    labelled(app.button, "Use it for").click().run()
    assert app.session_state.choices["classes"] == ("p", "q")


def test_a_lost_upload_is_said_on_every_run_and_no_sample_stands_in():
    app = start(data=OWN, method="rda")
    for page in ("data", "compare"):
        assert "no longer here" in text(go(app, page))
        assert "Libras" not in text(app)
        assert not problems(app)


def test_the_absent_lose_results_and_then_files_beyond_the_bound(monkeypatch):
    server, connections = jobs._Server(), SimpleNamespace(is_active_session=lambda _: False)
    monkeypatch.setattr(
        jobs, "runtime", SimpleNamespace(exists=lambda: True, get_instance=lambda: connections)
    )
    monkeypatch.setattr(jobs, "MOST_BYTES_FOR_THE_ABSENT", 2500)
    visitors = [SessionJobs(server.queue) for _ in range(3)]
    for name, own in enumerate(visitors):
        own.state = State()
        own.state.update({"data": OWN, "file": File("a.csv", bytes(1000))})
        own.start("fit", "Tune", 1, lambda _: "result", False).ended.wait()
        server.sessions[str(name)] = own
        server.forget_the_longest_absent()
    assert [own.state.is_lost for own in visitors] == [True, True, False]
    assert sum(own.size for own in visitors) <= 2500


def test_after_a_stop_nothing_else_starts_and_no_other_error_is_shown(monkeypatch):
    monkeypatch.setattr(results, "is_shared", lambda: False)
    app = start("tuning", data="wine", method="rda", shrinkage="0.5", fusion="0.5")
    tickets = app.session_state.jobs.tickets
    for key in [key for key in tickets if key[0] == Classify() and key[2].is_fixed]:
        tickets[key] = tickets[key]._replace(job=None)
    assert "Stopped." in text(app.run())
    assert not app.metric
    assert "held-out rows wrong" not in text(app)

    tickets = go(app, "compare").session_state.jobs.tickets
    first, second = (key for key in tickets if type(key[0]).__name__ == "Enter")
    tickets[first] = tickets[first]._replace(job=None)
    del tickets[second]
    assert len([each for each in app.run().button if each.label.startswith("Add ")]) == 2


@pytest.mark.parametrize("seed", range(6))
def test_a_state_exports_a_script_that_gives_the_screens_numbers(seed, tmp_path, monkeypatch):
    rng = np.random.default_rng(seed)
    app = start("tour", data="wine", method="rda", folds="2")
    state, files = app.session_state.choices, {"wine.csv": sample_file("wine").data}
    if seed % 2:
        rows, test = (each.to_csv(index=False).encode() for each in (TABLE, TABLE[::2]))
        files = {"t.csv": rows, "test-t.csv": test}
        edits = with_changes((), {"roles": {"m5": "ignored"}}, None)
        state.update({"data": OWN, "file": File("t.csv", rows, edits), "folds": 2})
        state["test_file"] = File("t.csv", test) if seed == 3 else None
    state.update(
        {"goal": ["paper", "best"][seed // 2 % 2], "classes": list(state.table.classes)[:2]}
    )
    values = OTHER_VALUES | {"method": "rda", "positive": state["classes"][1], "fusion": 0.33}
    names = [name for name in OPTIONS if name in values.keys() - {"goal", "shrinkage", "fusion"}]
    state.update({name: values[name] for name in names if rng.random() < 0.35})
    state.update({"shrinkage": 0.33, "fusion": 0.33} if rng.random() < 0.4 else {})
    monkeypatch.chdir(tmp_path)
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)

    pages = {
        "Classification": "classification",
        "Clustering": "clustering",
        "Comparison": "compare",
    }
    shown = {which: text(go(app, page)) for which, page in pages.items()}
    go(app, "export")
    for which in pages:
        app.session_state["export_tab"] = "Python script"
        labelled(app.run().button_group, "The same numbers").set_value(which)
        app.session_state["export_tab"] = "Python script"
        lines = report_of(app.run().code[0].value).text().splitlines()
        assert lines[2 if which == "Comparison" else 1] in shown[which]
