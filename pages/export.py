"""Everything to take away."""

from functools import partial

import streamlit as st

from ridgefusion.analysis.classify import Classification
from ridgefusion.analysis.cluster import Clustering
from ridgefusion.analysis.compare import Comparison
from ridgefusion.analysis.dataset import SmallClassError
from ridgefusion.analysis.final_model import changed_panel
from ridgefusion.analysis.inputs import Origin
from ridgefusion.analysis.running import Runner
from ridgefusion.core.methods import METHODS
from ridgefusion.report import sheets
from ridgefusion.report.analysis import AnalysisReport
from ridgefusion.report.clusters import ClusterReport
from ridgefusion.report.comparison import ComparisonReport
from ridgefusion.report.document import Extras, report
from ridgefusion.report.methods_text import CITATION, methods_paragraph
from ridgefusion.storage import MODEL_FILE, model_bytes
from ridgefusion.ui import answers, choices, display, notices, results, shell, sources
from ridgefusion.ui.predictor import predictor_of

Result = Classification | Clustering


def page() -> None:
    result = results.model_source()
    if result is None:
        return
    answers.headline(result)
    extras = extras_of(result)
    written = scripts_of(result, extras)
    script = next(iter(written.values()))
    with st.container(horizontal=True):
        make = partial(report, sources.current().title, result, choices.settings(), script, extras)
        display.download("Report (HTML)", "report.html", make, type="primary")
        keep = st.container(width="content")
    st.caption(
        "The report opens offline, and includes the clustering, the comparison and the "
        "permutation test once you have run them. The saved model opens on the Predict page, "
        "without the training table. If there are more features than rows, the training data can "
        "be recovered from it, so share it only as you would share the data. Point at any chart "
        "to download it as SVG or PNG."
    )
    about_the_model = st.container()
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
            with about_the_model:
                notices.warnings(changed_panel(result, predictor), "panel")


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
        results.ranking(compared) if compared and compared.finished else None,
        results.already_permuted(result),
    )


def scripts_of(result: Result, extras: Extras) -> dict[str, str]:
    """Each is the call that gives that report."""
    source, settings, runner = sources.current(), choices.settings(), Runner(progress=False)
    files = {
        "data": source.file,
        "labels": source.file.labels,
        "test": sources.test_file(),
    }
    paths = {name: file.name for name, file in files.items() if file}
    if source.sample:
        paths["data"] = f"sample_data/{source.file.name}"
    origin, written = Origin(paths, source.file.options), {}
    if isinstance(result, Classification):
        made = AnalysisReport(result, settings, origin, runner, extras.permutations)
        written["Classification"] = made.script
    if "test" in paths and written:  # only a classification takes a test file
        return written
    if clusters := result if isinstance(result, Clustering) else extras.clusters:
        written["Clustering"] = ClusterReport(clusters, clusters.settings, origin, runner).script
    if extras.compared:
        written["Comparison"] = ComparisonReport(extras.compared, origin).script
    return written


def tables(result: Result, extras: Extras) -> None:
    source, surface = sources.current(), (extras.tuned or result).model.surface_
    with st.container(horizontal=True):
        if isinstance(result, Clustering):
            display.download("Assignments", "assignments.csv", result.assignments)
        else:
            display.download(
                "Held-out predictions",
                "held_out.csv",
                partial(result.predictions, results.performance(result).decision),
            )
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


def python(written: dict[str, str]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        which = st.segmented_control(
            "The same numbers as on the page", written, default=next(iter(written)), required=True
        )
        script = written[which]
        display.download("Script", "reproduce.py", script.encode)
    st.code(script, wrap_lines=True)


def methods(result: Result, extras: Extras) -> None:
    paragraph = (
        f"{methods_paragraph(result, choices.settings(), extras.permutations)}\n\n{CITATION}"
    )
    st.code(paragraph, language=None, wrap_lines=True)


shell.show("Export", page)
