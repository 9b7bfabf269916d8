"""Held-out error and log loss beside tuned rivals, and what unlabelled rows add."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from sklearn import datasets

from ridgefusion import FusedClassifier, FusedMixture, FusedQDA, Splitter
from ridgefusion.core.arrays import Array
from ridgefusion.data.dataset import select
from ridgefusion.data.samples import SAMPLES
from ridgefusion.estimators import FusedEnsemble
from ridgefusion.jobs.rivals import RIVALS, rival_proba
from ridgefusion.parallel import run_tasks
from scripts.markdown import table

from .cases import CASES, TRAINING_ROWS, made_up
from .measure import WORKERS, libras

MOST_ROWS = 240
FOLDS, DRAWS = 4, 3
SMALL_ROWS, SMALL_STUDIES = 30, 100
Table = tuple[Array, Array]
Trial = tuple[Array, Array, Array, Array]  # training rows and labels, test rows and labels


def real_tables() -> dict[str, Table]:
    """Without repeated rows, and cut to a size at which the choice of a model matters."""
    shipped = {
        "Libras swings": libras(swings=True),
        "Libras, 15 classes": libras(swings=False),
        "Khan": select(SAMPLES["khan"].table()),
        "Wine": select(SAMPLES["wine"].table()),
    }
    tables = {name: (each.X, each.codes) for name, each in shipped.items()} | {
        "Iris": datasets.load_iris(return_X_y=True),
        "Breast cancer": datasets.load_breast_cancer(return_X_y=True),
        "Digits": datasets.load_digits(return_X_y=True),
    }
    for name, (X, y) in tables.items():
        distinct = np.sort(np.unique(X, axis=0, return_index=True)[1])
        kept = np.random.default_rng(0).permutation(distinct)[:MOST_ROWS]
        tables[name] = X[kept], y[kept]
    return tables


def ours(model: Any, X: Array, y: Array, new: Array) -> Array:
    return model.fit(X, y).predict_proba(new)


def rival(name: str, X: Array, y: Array, new: Array) -> Array:
    return rival_proba(RIVALS[name].make, X, y, None, new, seed=0, equal_priors=False)


def models() -> dict[str, Callable[[Array, Array, Array], Array]]:
    return {
        "`FusedEnsemble`": partial(ours, FusedEnsemble()),
        "`FusedClassifier`": partial(ours, FusedClassifier()),
        "`FusedQDA`": partial(ours, FusedQDA(search="valley")),
        **{RIVALS[name].title: partial(rival, name) for name in ("svm", "logistic", "forest")},
    }


def tried(trial: Trial) -> list[list[float]]:
    """Each model's error, log loss, share of calls over 99% sure, and of those that are wrong."""
    X, y, new, truth = trial
    results = []
    for model in models().values():
        chances = model(X, y, new)
        wrong, sure = chances.argmax(axis=1) != truth, chances.max(axis=1) > 0.99
        loss = -np.log(chances[np.arange(len(truth)), truth].clip(1e-15))
        results.append([each.mean() for each in (wrong, loss, sure, sure & wrong)])
    return results


def small_study(seed: int) -> list[list[float]]:
    """Each model's error and share of calls over 90% sure; and, as shares of all rows, the
    confidence that those calls state and how many of them are right.
    """
    rng, y = np.random.default_rng(seed), np.arange(SMALL_ROWS + 400) % 2
    X = rng.normal(size=(len(y), 100))
    X[:, :5] += rng.uniform(0.7, 1.4) * y[:, None]
    results = []
    for model in (FusedEnsemble(), FusedClassifier()):
        chances = ours(model, X[:SMALL_ROWS], y[:SMALL_ROWS], X[SMALL_ROWS:])
        right, stated = chances.argmax(axis=1) == y[SMALL_ROWS:], chances.max(axis=1)
        sure = stated > 0.9
        results.append([each.mean() for each in (~right, sure, sure * stated, sure & right)])
    return results


def small_studies() -> str:
    results = means(small_study, {"all": list(range(SMALL_STUDIES))})["all"]
    names = "`FusedEnsemble`", "`FusedClassifier`"
    return table(
        [
            f"{SMALL_ROWS} rows, 5 of 100 features shifted by about 1",
            "Error",
            "Calls over 90% sure",
            "They state",
            "They are right",
        ],
        [
            [name, *(f"{each:.1%}" for each in (error, sure, stated / sure, right / sure))]
            for name, (error, sure, stated, right) in zip(names, results, strict=True)
        ],
    )


def partly_labelled(trial: tuple[Array, Array, int]) -> list[float]:
    """Each model's error on the four fifths of the rows whose labels are hidden."""
    X, y, seed = trial
    hidden = Splitter(X, y, random_state=seed).hidden(0.8)
    errors = [
        1 - alone.fit(X[~hidden], y[~hidden]).score(X[hidden], y[hidden])
        for alone in (FusedQDA(search="valley"), FusedClassifier())
    ]
    for mixture in (FusedMixture(search="valley", cv=3), FusedMixture(algorithm="crossfit")):
        with warnings.catch_warnings(action="ignore"):  # EM that stops short shows in its error
            mixture.fit(X, np.where(hidden, np.nan, y))
        errors.append(np.mean(mixture.transduction_[hidden] != y[hidden]))
    return errors


def means(job: Callable[[Any], Any], trials: dict[str, list[Any]]) -> dict[str, Array]:
    tasks = [partial(job, trial) for each in trials.values() for trial in each]
    results = iter(list(run_tasks(tasks, WORKERS, prefer="processes")))
    return {name: np.mean([next(results) for _ in each], axis=0) for name, each in trials.items()}


def marked(values: Array, form: str) -> list[str]:
    """With the lowest in bold."""
    lowest = format(values.min(), form)
    return [f"**{text}**" if text == lowest else text for text in (format(v, form) for v in values)]


def scored_row(name: str, results: Array) -> list[str]:
    errors, losses = marked(results[:, 0], ".1%"), marked(results[:, 1], ".2f")
    return [name, *(f"{error} ({loss})" for error, loss in zip(errors, losses, strict=True))]


def run() -> str:
    tables = real_tables()
    folds = {
        name: [(X[a], y[a], X[b], y[b]) for a, b in Splitter(X, y).folds(FOLDS)]
        for name, (X, y) in tables.items()
    }
    cut = TRAINING_ROWS
    draws = {
        title: [
            (X[:cut], y[:cut], X[cut:], y[cut:])
            for X, y in (made_up(case, seed) for seed in range(DRAWS))
        ]
        for case, title in CASES.items()
    }
    real, invented = means(tried, folds), means(tried, draws)
    mean = np.mean(list(real.values()), axis=0)
    sure = [f"{wrong / calls:.1%} of {calls:.0%}" if calls else "none" for *_, calls, wrong in mean]
    few = means(
        partly_labelled,
        {
            name: [(X, y, seed) for seed in range(2)]
            for name, (X, y) in tables.items()
            if y.max() < 10
        },
    )
    few["Mean"] = np.mean(list(few.values()), axis=0)
    return "\n".join(
        [
            table(
                ["Real table: error (log loss)", *models()],
                [
                    *(scored_row(*each) for each in (real | {"Mean": mean}).items()),
                    ["Wrong, of the calls over 99% sure", *sure],
                ],
            ),
            table(["Made-up case", *models()], [scored_row(*each) for each in invented.items()]),
            small_studies(),
            table(
                [
                    "A fifth of the labels: error",
                    "`FusedQDA`, labelled rows alone",
                    "`FusedClassifier`, the same",
                    "The paper's EM",
                    "Cross-fitted EM",
                ],
                [[name, *marked(errors, ".1%")] for name, errors in few.items()],
            ),
        ]
    )
