"""A few live replications of the paper's studies."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from ridgefusion.figures import simulation as figures
from ridgefusion.parallel import local_workers
from ridgefusion.simulation.models import MODELS
from ridgefusion.simulation.recovery import CHANGED, FEATURES, recovery
from ridgefusion.simulation.runner import Results, plan, run_trials
from ridgefusion.simulation.studies import STUDIES, Study
from ridgefusion.simulation.summary import error_cells, finding, timing_maps
from ridgefusion.simulation.trials import Arm, Case, as_csv, seconds_for_trial
from ridgefusion.ui import browser, choices, display, jobs, shell, sources
from ridgefusion.ui.lesson import METHOD_NAMES

LIVE_DECADES = 2  # the page times every second penalty


def page() -> None:
    with st.sidebar:
        experiment = choices.control("experiment", st.radio, label="Simulate")
    (changed_network if experiment == "network" else studies)()


def changed_network() -> None:
    with st.sidebar:
        seed = choices.control("study_seed", label="Seed")
    st.markdown(
        f"**A changed network.** Two classes share a network of {FEATURES} features, but for "
        f"{CHANGED} links. Add rows, and see what the Networks page's tests find."
    )
    size = choices.control("network_rows", st.select_slider, label="Rows a class")
    found = jobs.result(("recovery", seed), "Test each size", 2, partial(recovery, seed), True)
    if found is None:
        return
    display.finding(found.sentence(size))
    width = 340 if browser.is_narrow() else 900
    display.chart(figures.truth_and_found(found, size, width), "recovery")
    display.chart(figures.growth(found, size), "growth")


def studies() -> None:
    with st.sidebar:
        titles = {name: study.title for name, study in STUDIES.items()}
        study = STUDIES[choices.control("study", st.radio, label="Study", titles=titles)]
        cases = [
            STUDIES[each.model].title if study.is_timing else each.label for each in study.cases
        ]
        case = study.cases[choices.control("case", label="Case", titles=dict(enumerate(cases)))]
        replications = choices.control("replications", st.slider, label="Replications")
        seed = choices.control("study_seed", label="Seed")
    st.markdown(f"**{study.title}.** {study.about}")
    results = run(study, case, replications, seed)
    if study.is_timing:
        for times in timing_maps(results):
            display.chart(figures.timing(times), "timing")
    elif results:
        errors(study, results)
    if case.model in MODELS and st.button(
        "Analyse one such data set on the other pages", icon=":material/arrow_forward:"
    ):
        data, covariances = as_csv(case, seed)
        rho = "" if case.rho is None else f"-rho{case.rho:g}"
        file = f"{case.model}-p{case.p}{rho}-seed{seed}.csv"
        sources.use_file(sources.File(file, data, true_covariances=covariances))
        choices.put(goal="paper")  # the other may take logarithms, where the truth is not known
        shell.go("shrinkage")
    st.caption(
        f"{METHOD_NAMES} For the paper's full size, run `ridgefusion simulate {study.name} "
        f"--replications {study.replications}`."
    )


def run(study: Study, case: Case, replications: int, seed: int) -> Results:
    """Quick methods run at once; a slow one waits for its button."""
    groups: list[tuple[Arm, ...]] = [(arm,) for arm in study.arms]
    if study.is_timing:
        groups = [tuple(replace(arm, decades=LIVE_DECADES) for arm in study.arms)]
    results: Results = {}
    for arms in sorted(groups, key=lambda arms: seconds_for_trial(case, arms[0])):
        trials = plan([case], arms, replications, seed)
        seconds = replications * sum(seconds_for_trial(case, arm) for arm in arms)
        work = partial(run_trials, trials, local_workers() if seconds > 3 else 1, None)
        title = "Run " + " and ".join(arm.label for arm in arms)
        results |= jobs.result(tuple(trials), title, seconds, work, shared=True) or {}
    return results


def errors(study: Study, results: Results) -> None:
    cells = error_cells(study, results)
    display.finding(finding(cells))
    display.chart(figures.errors(cells), "errors")
    frame = pd.DataFrame([cell.as_row() for cell in cells]).drop(columns="case")
    display.table(frame.rename(columns=lambda name: name.replace("_", " ")))
    st.caption(
        "A result differs from the paper's if the gap is larger than rounding plus two standard "
        "errors. It agrees only if there are enough replications to rule out a gap as large as "
        "the paper's spread."
    )


shell.show("Simulation", page)
