"""Uploads, and the controls that change how they are read."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from tests.dashboard.test_pages import accepted, answer, go, labelled, problems, start, text, upload
from tests.tables import test_shapes as shapes


def _page():
    import streamlit as st

    from ridgefusion.ui import choices, reading, sources, uploads

    uploads.uploaders()
    source = st.session_state.source = sources.current()
    if pending := choices.get("pending"):
        reading.pending_card(pending)
    else:
        reading.card(source)


@pytest.fixture
def app():
    app = AppTest.from_function(_page, default_timeout=60)
    app.query_params["data"] = "wine"
    return app.run()


def source(app):
    assert not problems(app)
    return app.session_state.source


def aim(app, goal):
    app.session_state.choices["goal"] = goal
    return app.run()


NAMES = [f"{group}_{i}" for group in ("ctl", "trt") for i in range(1, 7)]
MATRIX = pd.DataFrame(np.random.default_rng(0).poisson(50, size=(60, 12)), columns=NAMES)
MATRIX.insert(0, "gene", [f"g{i}" for i in range(60)])
SHEET = pd.DataFrame({"sample": NAMES, "condition": [*"uv"] * 6})


@pytest.mark.parametrize("labels_first", [False, True])
def test_a_matrix_and_its_labels_come_in_either_order(app, labels_first):
    steps = [(MATRIX, "counts.csv", "Or upload"), (SHEET, "sheet.csv", "Labels file")]
    for step in steps[:: -1 if labels_first else 1]:
        upload(app, *step)
    assert source(app).table.classes == {"u": 6, "v": 6}
    assert source(app).file.labels.name == "sheet.csv"


def test_a_matrix_without_labels_offers_the_groups_in_its_names(app):
    upload(app, MATRIX)
    assert "holds no labels" in text(app)
    answer(app, "label", "name group")
    assert source(app).table.classes == {"ctl": 6, "trt": 6}


def test_categories_follow_the_goal_until_the_visitor_decides(app, frame):
    upload(app, frame.assign(smoker=["yes", "no"] * 30))
    assert "smoker" in source(aim(app, "best")).table.features
    labelled(app.toggle, "Keep labels").set_value(True).run()
    assert "smoker" in source(app).table.features
    assert source(aim(app, "paper")).file.options.as_arguments() == {"exact_labels": True}
    assert "smoker" not in source(app).table.features
    labelled(aim(app, "best").toggle, "Use yes/no").set_value(False).run()
    assert "smoker" not in source(app).table.features


def test_a_table_of_categories_alone_serves_either_goal(app, frame):
    upload(app, frame[["label"]].assign(smoker=["yes", "no"] * 30, hue=[*"rgb"] * 20))
    assert len(source(aim(app, "paper")).table.features) == 4


def test_subjects_are_undone_and_set_again(app, frame):
    upload(app, frame.assign(id=[f"m{i // 4}_{i % 4}" for i in range(60)]))
    assert len({*source(app).table.groups}) == 15
    labelled(app.radio, "**Do several").set_value("").run()
    assert (source(app).table.groups, source(app).table.roles["id"]) == (None, "id")
    labelled(app.radio, "**Do several").set_value("id").run()
    assert len({*source(app).table.groups}) == 15


def test_a_long_tables_columns_and_its_shape_are_changed_in_place(app):
    upload(app, shapes.LONG.assign(raw=shapes.LONG["value"] * 2))
    assert labelled(app.selectbox, "Samples").value == "long"
    labelled(app.selectbox, "Values").set_value("raw").run()
    assert (source(app).table.X == 2 * shapes.S.X).all()
    labelled(app.selectbox, "Samples").set_value("rows").run()
    assert len(source(app).table.X) == len(shapes.LONG)


def test_a_rival_label_is_one_click_away_and_a_code_can_be_typed(app, frame):
    frame = frame[[*"abcd"]].iloc[:20].copy()
    frame.iloc[3, -1] = -999
    upload(app, frame.assign(**{"cell type": [*"ppqq"] * 5}, status=[*"uv"] * 10))
    labelled(app.radio, "**Which column").set_value("cell type").run()
    labelled(app.text_input, "Codes for a missing value").set_value("-999; x")
    labelled(app.button, "Read it this way").click().run()
    assert source(app).table.label == "cell type"
    assert np.isnan(source(app).table.X[3, 3])


def test_a_sample_is_split_on_request_and_joined_again(app):
    upload(app, shapes.LIGHT_AND_HEAVY)
    for columns, rows in ((["isotope"], 2), ([], 1)):
        labelled(app.multiselect, "Split a sample by").set_value(columns).run()
        assert len(source(app).table.X) == rows * len(shapes.S.X)
    assert source(app).file.edits == ()


def test_a_refusal_has_its_way_forward_as_a_button(app, frame):
    upload(upload(app, frame[[*"abcd"]]), frame[["label"]], "y.csv", "Labels file")
    assert "names no samples" in text(app)
    labelled(app.button, "Join the labels by their order").click().run()
    assert source(app).table.y.tolist() == frame["label"].tolist()


def test_the_card_stands_before_the_result_only_if_there_is_a_question(frame):
    app = upload(start(data="wine", method="rda"), frame, accept=False)
    assert "misclassified" in text(app)
    rows = np.arange(60)
    upload(app, frame.assign(day=rows % 5, ward=np.array([*"ab"])[rows // 30]), accept=False)
    assert "“a” (30) and “b” (30)" in labelled(app.radio, "**Which column").captions[1].replace(
        "\\", ""
    )
    assert "misclassified" not in text(app) + text(go(app, "classification"))
    for value in (False, True):
        labelled(app.toggle, "day").set_value(value).run()
        assert ("day" in app.session_state.choices.table.features) == value
    fitted = set(app.session_state.jobs.tickets)
    assert "misclassified" in text(accepted(app))
    assert set(app.session_state.jobs.tickets) == fitted  # it was done behind the card
    assert (
        "Which column holds"
        in labelled(app.button(key="open_reading").click().run().radio, "**Which").label
    )


def test_a_split_lapses_with_the_long_shape_and_returns_with_it(app):
    upload(app, shapes.LIGHT_AND_HEAVY)
    labelled(app.multiselect, "Split a sample by").set_value(["isotope"]).run()
    labelled(app.selectbox, "Samples").set_value("columns").run()
    state = app.session_state.choices
    assert (state["pending"].file if state["pending"] else state["file"]).options.long_split == ()
    labelled(app.selectbox, "Samples").set_value("long").run()
    assert source(app).reading.form.split_by == ["isotope"]
