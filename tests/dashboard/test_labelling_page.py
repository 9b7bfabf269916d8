"""From a table with no labels to an exported script, on the Clustering page."""

import numpy as np
import pytest

from ridgefusion.ui import jobs
from tests.dashboard.test_pages import go, labelled, problems, start, text, upload
from tests.helpers import report_of
from tests.jobs.test_labelling import blobs

FRAME, KIND = blobs((15, 15, 15), gap=7)
NAMES = np.array(["*a*", "b", "c"])[KIND]


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 1e9)


def answer(app, name_of=NAMES.__getitem__):
    """Fill in every listed row. A class that is typed is none of a box's options."""
    boxes = [each for each in app.selectbox if each.label.startswith("Class of row")]
    rows = [int(box.label.split()[-1]) - 1 for box in boxes]
    for box, row in zip(boxes, rows, strict=True):
        box.options.append(name := str(name_of(row)))
        box.set_value(name)
    app.run()
    return rows


def test_labels_are_given_checked_exported_and_undone(tmp_path, monkeypatch):
    app = upload(start("design", data="wine", method="rda"), FRAME)
    labelled(app.button, "No labels yet").click().run()
    assert "needs labels of at least two classes" in text(go(app, "predict"))
    assert "No row has a label yet" in text(go(app, "clustering"))
    first = answer(app)
    labelled(app.button, "Add 10 labels").click().run()
    state = app.session_state.choices
    assert {row: state.table.y[row] for row in first} == {row: NAMES[row] for row in first}
    assert "Assigned 35 unlabelled rows" in text(app)
    assert "only a spot check can measure the error" in text(app)

    app.button_group(key="label_mode").set_value("Spot check").run()
    checked = answer(app, lambda row: "new" if KIND[row] == 2 else NAMES[row])
    labelled(app.button, "Score 20").click().run()
    assert not {*checked} & {*first}
    assert f"Spot check: {np.sum(KIND[checked] == 2)} of 20 random rows" in text(app)
    labelled(app.button, "Undo 20 labels").click().run()
    assert state.table.is_labelled.sum() == 10

    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_bytes(state["file"].data)
    (tmp_path / "labels.csv").write_bytes(state["file"].added)
    go(app, "export").session_state["export_tab"] = "Python script"
    labelled(app.run().button_group, "The same numbers").set_value("Clustering")
    app.session_state["export_tab"] = "Python script"
    found = report_of(app.run().code[0].value).assignments
    assert list(found["class"]) == list(NAMES)
    assert [*found.index[found["source"] == "given"]] == sorted(first)
    assert not problems(app)
