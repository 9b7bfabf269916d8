"""Uploads, and the controls that change how they are read."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from tests.dashboard.test_pages import labelled, problems, text, upload


def _page():
    import streamlit as st

    from ridgefusion.ui import reading, sources

    reading.uploaders()
    if pending := sources.pending():
        reading.pending_panel(pending)
    source = st.session_state.source = sources.current()
    reading.subject_picker(source, "test")
    reading.exact_labels_switch(source.file, "test")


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
    labelled(app.button, "Classify by “name group”").click().run()
    assert source(app).table.classes == {"ctl": 6, "trt": 6}


def test_categories_follow_the_goal_until_the_visitor_decides(app, frame):
    upload(app, frame.assign(smoker=["yes", "no"] * 30))
    assert source(aim(app, "best")).file.options.categories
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
    labelled(app.selectbox, "Subject column").set_value("").run()
    assert (source(app).table.groups, source(app).table.roles["id"]) == (None, "id")
    labelled(app.selectbox, "Subject column").set_value("id").run()
    assert len({*source(app).table.groups}) == 15
