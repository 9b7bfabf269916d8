"""The Predict page, with a live model, a saved one and a clustering."""

import numpy as np
import pandas as pd
import pytest

from ridgefusion.ui import jobs
from tests.dashboard.test_pages import labelled, problems, start, text, upload
from tests.helpers import blobs
from tests.storage.test_bad_files import edited, zipped
from tests.storage.test_format_1 import EXPECTED, MODEL, NEW

ROWS, SAVED = "Upload the rows", "Use a saved model"


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 1e9)


def predicted(app):
    return [*app.dataframe, *app.table][0].value["predicted"].tolist()


def test_a_saved_model_needs_no_table_and_may_come_after_its_rows():
    app = upload(start("predict", data="wine"), NEW.read_bytes(), "new.csv", ROWS)
    assert "lack 13 columns" in text(app)
    upload(app, MODEL.read_bytes(), "trees.ridgefusion", SAVED)
    assert (problems(app), predicted(app)) == ([], EXPECTED["predicted"])
    for words in ("6 rows of “new.csv”", "0 of 24 held-out rows", "Far from every class: 1 row"):
        assert words in text(app)

    upload(app, MODEL.read_bytes()[:500], "cut.ridgefusion", SAVED)
    assert "“cut.ridgefusion” is damaged" in text(app)
    assert predicted(app) == EXPECTED["predicted"]
    labelled(app.button, "Close").click().run()
    labelled(app.button, "Remove").click().run()
    assert not problems(app)
    assert "training rows are shown as an example" in text(app)


def test_a_saved_models_warnings_show_as_text():
    data = zipped(edited("evidence.json", warnings=["![x](y) may leak"]))
    app = upload(start("predict", data="wine"), data, "m.ridgefusion", SAVED)
    assert [each.value for each in app.warning] == [r"\!\[x\]\(y\) may leak"]


def test_two_labels_a_class_predict_through_a_clustering():
    X, y = blobs(sizes=(15, 15), p=3, gap=6)
    truth, given = np.array(["u", "v"])[y], np.arange(30) % 15 < 2
    table = pd.DataFrame(X, columns=list("abc")).assign(label=np.where(given, truth, None))
    app = upload(start("predict", data="wine"), table)
    assert (problems(app), predicted(app)) == ([], truth[~given].tolist())
    assert "26 unlabelled rows" in text(app)
