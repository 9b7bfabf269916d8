"""The Features page, on tables where the two questions have different answers."""

import numpy as np
import pandas as pd

from tests.dashboard.test_pages import charts, labelled, problems, start, text, upload


def test_three_rows_a_class_are_enough_and_any_feature_can_be_found():
    rng, y = np.random.default_rng(0), np.arange(6) % 2
    X = rng.lognormal(rng.normal(8, 2, 60), 0.2, (6, 60))
    X[y == 1, :5] *= 10
    names = [
        f"k__Bacteria;p__Firmicutes;c__Clostridia;o__Clostridiales;g__G{j}x" for j in range(60)
    ]
    table = pd.DataFrame(X, columns=names).assign(label=np.array(["ill", "well"])[y])
    app = upload(start("features", data="wine", method="rda"), table)
    assert not problems(app)
    assert "5 of the 60 features differ" in text(app)
    assert sorted(charts(app)[0]["data"][1]["customdata"]) == [0, 1, 2, 3, 4]

    app.session_state["features_tab"] = "Table"
    labelled(app.run().text_input, "Find a feature").set_value("g3X")
    app.session_state["features_tab"] = "Table"
    (row,) = app.run().dataframe[0].value.to_dict("records")
    assert row["Feature"].endswith("g__G3x")
    assert row["Direction"] == "higher in well"
    assert 7 < 1 / row["Fold change"] < 14
