"""Everything to take away."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ridgefusion.analysis.classify import Classification
from ridgefusion.analysis.cluster import Clustering
from ridgefusion.analysis.compare import Comparison
from ridgefusion.analysis.dataset import SmallClassError
from ridgefusion.core.methods import METHODS
from ridgefusion.report import scripts, sheets
from ridgefusion.report.document import Extras, report
from ridgefusion.report.methods_text import CITATION, methods_paragraph
from ridgefusion.storage import MODEL_FILE, model_bytes
from ridgefusion.tables import joins_by_order
from ridgefusion.ui import answers, display, results, shell, sources
from ridgefusion.ui.predictor import predictor_of

Result = Classification | Clustering


def page() -> None:
    result = results.model_source()
    if result is None:
        return
    answers.headline(result)
    extras = extras_of(result)
    written = scripts_of(result, extras)
    script = next(iter(written.values()))()
    with st.container(horizontal=True):
        make = partial(report, sources.current().title, result, script, extras)
        display.download("Report (HTML)", "report.html", make, type="primary")
        keep = st.container(width="content")
    st.caption(
        "The report opens offline, and includes the clustering, the comparison and the shuffles "
        "once you have run them. The saved model opens on the Predict page, with no training "
        "table; a model of wide data reveals its training rows, so share it as you would those. "
        "The camera on any chart saves it as SVG."
    )
    views = {
        "Tables": lambda: tables(result, extras),
        "Python script": lambda: python(written),
        "Methods paragraph": lambda: methods(result, extras),
    }
    display.tabs("export_tab", views)
    answers.small_print(result)
    with keep, shell.guarded():
        if predictor := predictor_of(result):
            display.download("Saved model", MODEL_FILE, partial(model_bytes, predictor))


def extras_of(result: Result) -> Extras:
    if isinstance(result, Clustering):
        return Extras()
    others = [
        results.beside(result, name, run=False)
        for name in METHODS
        if name != result.settings.method
    ]
    compared: Comparison | None
    try:
        compared = results.comparison(run=False)
    except SmallClassError:
        compared = None
    return Extras(
        results.already_tuned(),
        tuple(filter(None, others)),
        results.already_clustered(),
        compared if compared and compared.finished else None,
        results.already_permuted(result),
    )


def scripts_of(result: Result, extras: Extras) -> dict[str, Callable[[], str]]:
    source, test = sources.current(), sources.companion_file("test")
    labels = source.file.labels
    origin = scripts.Origin(
        f"sample_data/{source.file.name}" if source.sample else source.file.name,
        source.file.options,
        labels.name if labels else None,
        test.name if test else None,
        labels is not None and joins_by_order(labels.data),
    )
    if isinstance(result, Clustering):
        return {"Clustering": partial(scripts.clustering_script, result, origin)}
    written: dict[str, Callable[[], str]] = {
        "Classification": partial(scripts.classification_script, result, origin)
    }
    if extras.clusters:
        written["Clustering"] = partial(scripts.clustering_script, extras.clusters, origin)
    if extras.compared:
        written["Comparison"] = partial(scripts.comparison_script, extras.compared, origin)
    return written


def tables(result: Result, extras: Extras) -> None:
    source, surface = sources.current(), (extras.tuned or result).model.surface_
    with st.container(horizontal=True):
        if isinstance(result, Clustering):
            display.download("Assignments", "assignments.csv", result.assignments)
        else:
            display.download("Held-out predictions", "held_out.csv", result.predictions)
            display.download("Feature ranking", "features.csv", result.importance.frame)
        if surface.n_folds:
            display.download("Tuning surface", "surface.csv", lambda: sheets.surface_frame(surface))
        matrices = partial(sheets.precisions_frame, result)
        display.download("Precision matrices", "precisions.csv", matrices)
        if source.sample or source.file.true_covariances is not None:
            display.download("This data set", source.file.name, lambda: source.file.data)
    for note in sheets.precisions_note(result):
        st.caption(note)
    if results.is_shared():
        st.caption("To share this analysis, copy the browser's address: it holds the settings.")


def python(written: dict[str, Callable[[], str]]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        which = st.segmented_control(
            "The same numbers as on the page", written, default=next(iter(written)), required=True
        )
        script = written[which]()
        display.download("Script", "reproduce.py", script.encode)
    st.code(script, wrap_lines=True)


def methods(result: Result, extras: Extras) -> None:
    paragraph = f"{methods_paragraph(result, extras.permutations)}\n\n{CITATION}"
    st.code(paragraph, language=None, wrap_lines=True)


shell.show("Export", page)
