"""What the penalties do to each class's covariance and precision matrix."""

import numpy as np
import streamlit as st

from ridgefusion.analysis import Outcome
from ridgefusion.core.limits import TooWideError
from ridgefusion.core.methods import METHODS, make_method
from ridgefusion.figures import shrinkage as figures
from ridgefusion.inspection.spectra import Spectra, equal_lifts, spectra
from ridgefusion.jobs.classify import Classification, Classify
from ridgefusion.ui import answers, browser, display, results, shell, sources, tour
from ridgefusion.ui.lesson import METHOD_NAMES
from ridgefusion.wording import penalty_text

MOST_PANELS = 6
WHOLE_HEATMAP = 100  # features; wider data shows a chosen few
CHOSEN_AT_FIRST = 30


def page() -> None:
    outcome = results.classification()
    if outcome is None:
        return
    result = outcome.result
    if not tour.on("shrinkage"):
        display.finding(spectra_of([result]).sentence())
        answers.leading_member(result)
        answers.in_brief(outcome)
    views = {
        "Eigenvalues": lambda: eigenvalues(outcome),
        "Ridge against RDA": lambda: eigenvalue_map(result),
        "Precision matrices": lambda: heatmaps(result),
    }
    results.tabs("shrinkage", outcome, views)
    shell.link(":blue[Do the classes differ in shape, and where?]", "networks", type="tertiary")
    answers.small_print(result)


def spectra_of(fits: list[Classification]) -> Spectra:
    truth, dataset = sources.current().file.true_covariances, fits[0].dataset
    # Once a class or a feature is left out, the true matrices no longer line up with the rest.
    if truth is not None and truth.shape[:2] != (len(dataset.classes), len(dataset.features)):
        truth = None
    models = [each.model for each in fits]
    return results.view(("spectra", *fits), lambda: spectra(dataset, fits[0].train, models, truth))


def pick_class(label: str, classes: list[str], first: int = 0) -> int:
    return classes.index(st.selectbox(label, classes, index=first, width=320))


def eigenvalues(outcome: Outcome[Classification]) -> None:
    result = outcome.result
    top, fits = st.container(), [result]
    for name, method in METHODS.items():
        if name != result.settings.method:
            try:
                fits += filter(None, [outcome.beside(name).get(Classify())])
            except TooWideError:
                st.caption(
                    f"{method.title} is not drawn, because there are too many features for it."
                )
    found, classes = spectra_of(fits), result.dataset.classes
    with top:
        shown = classes
        if len(classes) > MOST_PANELS:
            shown = st.multiselect("Classes to draw", classes, classes[:MOST_PANELS]) or classes[:1]
        codes = [classes.index(name) for name in shown]
        drawn = figures.eigenvalues(found, sources.current().palette, codes, browser.is_narrow())
        display.chart(drawn, "eigenvalues", main=True)
        st.caption(METHOD_NAMES)
    st.subheader("Condition numbers", anchor=False)
    st.caption(
        "The largest eigenvalue over the smallest; at ∞ a matrix has no inverse. All "
        f"eigenvalues here are of {found.units}."
    )
    display.table(found.condition_numbers())


def eigenvalue_map(result: Classification) -> None:
    found = spectra_of([result])
    picture, controls = display.chart_and_controls()
    shrinkages = {}
    with controls:
        code = pick_class("Class", found.classes)
        for name, start in equal_lifts(found, code).items():
            method = make_method(name)
            grid = method.shrinkage_grid(found.moments)
            values = grid.values[(grid.values >= grid.low) & (grid.values <= grid.high * 10)]
            shrinkages[name] = st.select_slider(
                f"{method.title} {method.shrinkage.symbol}",
                sorted({*values.tolist(), start}),
                start,
                format_func=penalty_text,
            )
        log = st.toggle("Log scales")
        st.caption("These sliders change only this chart, not the model.")
    with picture:
        display.chart(figures.eigenvalue_map(found, code, shrinkages, log), "map", main=True)


def heatmaps(result: Classification) -> None:
    features, classes = result.dataset.features, result.dataset.classes
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first, second = pick_class("First class", classes), pick_class("Second class", classes, 1)
        original = st.toggle(
            "Original units", help="Otherwise standardized, which makes the entries comparable."
        )
    columns = result.fitted.space.used
    if len(columns) > WHOLE_HEATMAP:
        telling = results.view(
            ("telling", result), lambda: result.fitted.telling_columns(CHOSEN_AT_FIRST)
        )
        usable = [features[column] for column in columns]
        with st.expander(
            f"Choose among the {len(usable):,} features; at first, those that differ most "
            "between classes"
        ):
            chosen = st.multiselect(
                "Features", usable, [features[c] for c in telling], max_selections=WHOLE_HEATMAP
            )
        columns = columns[np.isin(usable, chosen)] if chosen else telling
    matrices, scales = result.fitted.scaled_precisions(columns)
    pair = matrices[[first, second]] / (np.outer(scales, scales) if original else 1)
    names = [classes[first], classes[second]], [features[column] for column in columns]
    drawn = figures.precision_heatmaps(pair, *names, browser.is_narrow())
    display.chart(drawn, "precisions", main=True)


shell.show("Shrinkage", page)
