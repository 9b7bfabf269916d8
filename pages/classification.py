"""How well rows that the model never saw are classified."""

import streamlit as st

from ridgefusion.analysis.classify import Classification
from ridgefusion.analysis.describe import describe_fit
from ridgefusion.figures import classification as figures
from ridgefusion.ui import display, results, shell, sources
from ridgefusion.wording import counted, quoted


def page() -> None:
    result = results.classification()
    if result is None:
        return
    evaluation, (low, high) = result.evaluation, result.evaluation.interval
    display.say(
        describe_fit(result.settings, result.model),
        result.how_tested(),
    )
    columns = st.columns(4)
    columns[0].metric("Errors", f"{evaluation.errors:,} of {len(result.test):,}")
    columns[1].metric("Error rate", f"{evaluation.error_rate:.1%}")
    columns[2].metric(
        "95% interval",
        f"{low:.0%} to {high:.0%}",
        help="The true error rate is likely in here. Few test rows make it wide.",
    )
    columns[3].metric(
        "Balanced accuracy",
        f"{evaluation.balanced_accuracy:.1%}",
        help="The share classified correctly, averaged over the classes.",
    )
    display.warnings(result.notes)
    views = {
        "Confusion matrix": lambda: confusion(result),
        "ROC curves": lambda: display.chart(
            figures.roc(evaluation, sources.current().palette), "roc"
        ),
        "Calibration": lambda: display.chart(figures.calibration(evaluation), "calibration"),
        "Every row": lambda: display.table(result.predictions()),
    }
    display.tabs("classification_tab", views)
    display.remarks(result.dataset.notes + result.notes)


def confusion(result: Classification) -> None:
    evaluation, classes = result.evaluation, result.dataset.classes
    left, right = st.columns([3, 2] if len(classes) > 6 else 2, gap="medium")

    def clicked(row: int, column: int) -> None:
        st.session_state.confusion_cell = results.dataset_key(), row, column

    with right:
        shares = st.toggle("Show shares instead of counts")
        owner, true, called = st.session_state.get("confusion_cell", (None, 0, 0))
        if owner == results.dataset_key():
            rows = result.predictions()[
                (evaluation.truth == true) & (evaluation.predicted == called)
            ]
            display.say(
                f"{counted(len(rows), 'row')} of {quoted(classes[true])} predicted as "
                f"{quoted(classes[called])}:"
            )
            display.table(rows[["id", "actual", "predicted", "confidence"]], height=180)
        else:
            st.markdown("Click a cell to list its rows.")
        st.caption(
            "Precision is how often a prediction of the class is right; recall is how much of "
            "the class is found."
        )
        display.table(evaluation.per_class(), "%.2f")
    with left:
        display.chart(figures.confusion(evaluation, shares), "confusion", clicked)


shell.show("Classification", page)
