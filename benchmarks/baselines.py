"""Time and held-out error beside what a scikit-learn user would pick instead."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ridgefusion import FusedQDA
from ridgefusion.analysis.compare import comparison_splits
from ridgefusion.analysis.dataset import Dataset, select
from ridgefusion.analysis.samples import SAMPLES
from ridgefusion.analysis.settings import Settings
from scripts.markdown import table

from .measure import WORKERS, libras, seconds

SHRINKAGES = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.6, 0.9]


def searched(classifier: Any) -> Any:
    search = GridSearchCV(classifier, {"shrinkage": SHRINKAGES}, cv=3, n_jobs=WORKERS)
    return make_pipeline(StandardScaler(), search)


def models() -> dict[str, Any]:
    return {
        "Ridge fusion": FusedQDA("ridge", cv=3, n_jobs=WORKERS),
        "RDA": FusedQDA("rda", cv=3, n_jobs=WORKERS),
        "scikit-learn LDA": searched(LinearDiscriminantAnalysis("lsqr")),
        "scikit-learn QDA": searched(QuadraticDiscriminantAnalysis(solver="eigen")),
    }


def cell(model: Any, dataset: Dataset, repeats: int) -> str:
    errors, times = [], []
    for train, test in comparison_splits(dataset, Settings(repeats=repeats))[:repeats]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # scikit-learn warns of collinear features
            times.append(seconds(partial(model.fit, dataset.X[train], dataset.codes[train])))
        errors.append(1 - model.score(dataset.X[test], dataset.codes[test]))
    return f"{np.mean(errors):.1%} in {np.median(times):.2f} s"


def run() -> str:
    datasets = [
        ("Wine", select(SAMPLES["wine"].table()), 10),
        ("Libras swings", libras(swings=True), 10),
        ("Libras, 15 classes", libras(swings=False), 5),
        ("Khan", select(SAMPLES["khan"].table()), 1),
    ]
    rows = [
        [name, str(repeats), *(cell(model, dataset, repeats) for model in models().values())]
        for name, dataset, repeats in datasets
    ]
    return table(["Data", "Splits", *models()], rows)
