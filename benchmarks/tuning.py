"""The jobs that a teacher waits for."""

import warnings
from functools import partial
from itertools import product

import numpy as np

from ridgefusion import FusedClassifier, FusedMixture, FusedQDA, Splitter, estimate_precisions
from ridgefusion.simulation.trials import Case
from scripts.markdown import table

from .measure import WORKERS, Timing, factor_data, libras, measure, paper_moments, shifted_classes


def timing_problem(solver: str) -> None:
    moments = paper_moments(Case("dense1", 100))
    with warnings.catch_warnings():
        warnings.filterwarnings("error" if solver == "newton" else "ignore", ".*did not converge")
        for penalties in product(10.0 ** np.arange(-8, 9, 2), repeat=2):
            estimate_precisions(
                moments.covariances, moments.counts, "ridge", *penalties, solver=solver
            )


def row(job: str, timing: Timing, target: int | None) -> list[str]:
    verdict = "" if target is None else f"{target:,}" + " (**missed**)" * (timing.units > target)
    return [
        job,
        f"{timing.seconds:.2f}",
        f"{timing.units:,.0f}",
        f"{timing.slowest_units:,.0f}",
        verdict,
    ]


def run() -> str:
    newton = measure(partial(timing_problem, "newton"), repeats=5)
    coordinate = measure(partial(timing_problem, "coordinate"), repeats=1)
    rows = [
        row("The paper's timing problem, 81 ridge fits", newton, 1000),
        row("The same by Algorithm 1, capped at 1,000 sweeps", coordinate, None),
    ]
    swings, everything, wide = libras(swings=True), libras(swings=False), factor_data(100, 20_000)
    hidden = Splitter(swings.X, swings.y).hidden(0.5)
    few, many = (
        (each.X[~each.is_test], each.codes[~each.is_test]) for each in (swings, everything)
    )
    jobs = [
        ("Libras swings, ridge", FusedQDA("ridge", cv=3), few, 2000),
        ("Libras swings, RDA", FusedQDA("rda", cv=3), few, 1000),
        ("Libras swings, FGL", FusedQDA("fgl", cv=3), few, 5000),
        (
            "Libras swings, semi-supervised ridge, half hidden",
            FusedMixture(cv=3),
            (swings.X, np.where(hidden, np.nan, swings.codes)),
            8000,
        ),
        ("Libras, all 15 classes, ridge", FusedQDA("ridge", cv=3), many, 9000),
        ("p = 20,000, n = 100, 5 folds, ridge", FusedQDA("ridge"), wide, 10_000),
        ("p = 20,000, n = 100, 5 folds, RDA", FusedQDA("rda"), wide, 10_000),
        ("`FusedClassifier`, Libras swings", FusedClassifier(), few, 800),
        ("The same, all 15 classes", FusedClassifier(), many, 5000),
        (
            "The same, 300 × 2,000, 2 classes",
            FusedClassifier(),
            shifted_classes(300, 2000, 2),
            6000,
        ),
        ("The same, 340 × 600, 9 classes", FusedClassifier(), shifted_classes(340, 600, 9), 20_000),
        ("The same, 100 × 20,000", FusedClassifier(), shifted_classes(100, 20_000, 2), 4000),
    ]
    for name, model, data, target in jobs:
        rows.append(
            row(name, measure(partial(model.set_params(n_jobs=WORKERS).fit, *data)), target)
        )
    return (
        table(["Job", "Seconds", "Units", "Slowest run", "Target"], rows)
        + f"\nThe Newton solver is {coordinate.seconds / newton.seconds:.0f} times as fast as "
        "Algorithm 1 (target: 100).\n"
    )
