"""The jobs that a teacher waits for."""

import warnings
from functools import partial
from itertools import product

import numpy as np

from ridgefusion import FusedClassifier, FusedMixture, FusedQDA, Splitter, estimate_precisions
from ridgefusion.simulation.trials import Case
from scripts.markdown import table

from .measure import WORKERS, Timing, libras, measure, paper_moments, shifted_classes


def timing_problem(solver: str) -> None:
    moments = paper_moments(Case("dense1", 100))
    with warnings.catch_warnings():
        warnings.filterwarnings("error" if solver == "newton" else "ignore", ".*did not converge")
        for penalties in product(10.0 ** np.arange(-8, 9, 2), repeat=2):
            estimate_precisions(
                moments.covariances, moments.counts, "ridge", *penalties, solver=solver
            )


def row(job: str, timing: Timing) -> list[str]:
    return [job, f"{timing.seconds:.2f}", f"{timing.units:,.0f}"]


def run() -> str:
    newton = measure(partial(timing_problem, "newton"))
    coordinate = measure(partial(timing_problem, "coordinate"), repeats=1)
    rows = [
        row("The paper's timing problem, 81 ridge fits", newton),
        row("The same by Algorithm 1, capped at 1,000 sweeps", coordinate),
    ]
    swings, everything = libras(swings=True), libras(swings=False)
    partly = swings.X, np.where(Splitter(swings.X, swings.y).hidden(0.5), np.nan, swings.codes)
    few, many = (
        (each.X[~each.is_test], each.codes[~each.is_test]) for each in (swings, everything)
    )
    jobs = [
        ("Libras swings, ridge", FusedQDA("ridge", cv=3), few),
        ("Libras swings, RDA", FusedQDA("rda", cv=3), few),
        ("Libras swings, FGL", FusedQDA("fgl", cv=3), few),
        ("Libras swings, semi-supervised ridge, half hidden", FusedMixture(cv=3), partly),
        ("Libras, all 15 classes, ridge", FusedQDA("ridge", cv=3), many),
        ("`FusedClassifier`, Libras swings", FusedClassifier(), few),
        ("The same, 340 × 600, 9 classes", FusedClassifier(), shifted_classes(340, 600, 9)),
        ("The same, 100 × 20,000", FusedClassifier(), shifted_classes(100, 20_000, 2)),
    ]
    for name, model, data in jobs:
        rows.append(row(name, measure(partial(model.set_params(n_jobs=WORKERS).fit, *data))))
    return table(["Job", "Seconds", "Units"], rows)
