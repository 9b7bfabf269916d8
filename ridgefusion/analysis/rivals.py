"""The classifiers that people would pick instead, from scikit-learn, tuned on the same terms.

The exported script quotes these functions, so each stands alone and imports what it needs.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..core.arrays import Array

Split = tuple[Array, Array]
Maker = Callable[[Array, Array, list[Split], int], Any]


class PartialLeastSquares:
    """PLS-DA: regression on the classes' indicators, whose clipped outputs serve as chances."""

    def __init__(self, folds: list[Split]) -> None:
        self._folds = folds

    def fit(self, X: Array, codes: Array) -> Self:
        targets = np.eye(codes.max() + 1)[codes]
        most = max(1, min(10, X.shape[1], min(len(train) for train, _ in self._folds) - 2))
        misses = np.zeros(most)
        for train, held in self._folds:
            model = self._regression(most).fit(X[train], targets[train])
            # The components are nested, so one fit gives the outputs for every number of them.
            steps = model.transform(X[held])[:, :, None] * model.y_loadings_.T
            outputs = steps.cumsum(axis=1) + targets[train].mean(axis=0)
            misses += (outputs.argmax(axis=2) != codes[held, None]).sum(axis=0)
        self._model = self._regression(int(misses.argmin()) + 1).fit(X, targets)
        return self

    def predict_proba(self, X: Array) -> Array:
        outputs = np.maximum(self._model.predict(X), 1e-3)
        return outputs / outputs.sum(axis=1, keepdims=True)

    @staticmethod
    def _regression(components: int) -> Any:
        from sklearn.cross_decomposition import PLSRegression

        return PLSRegression(components, scale=False)


def lda(X: Array, codes: Array, folds: list[Split], seed: int) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    return LinearDiscriminantAnalysis("lsqr", shrinkage="auto")


def naive_bayes(X: Array, codes: Array, folds: list[Split], seed: int) -> Any:
    from sklearn.naive_bayes import GaussianNB

    return GaussianNB()


def logistic(X: Array, codes: Array, folds: list[Split], seed: int) -> Any:
    from sklearn.linear_model import LogisticRegression
    from sklearn.model_selection import GridSearchCV

    def likelihood(model: Any, rows: Array, truth: Array) -> float:
        return np.log(model.predict_proba(rows)[np.arange(len(rows)), truth] + 1e-15).mean()

    grid = {"C": np.logspace(-3, 2, 6)}
    return GridSearchCV(LogisticRegression(max_iter=500), grid, scoring=likelihood, cv=folds)


def svm(X: Array, codes: Array, folds: list[Split], seed: int) -> Any:
    from sklearn.calibration import CalibratedClassifierCV
    from sklearn.model_selection import GridSearchCV
    from sklearn.svm import SVC

    grid = {"C": [1, 10, 100], "gamma": np.array([1, 0.1, 3]) / X.shape[1]}
    best = GridSearchCV(SVC(), grid, cv=folds, refit=False).fit(X, codes).best_params_
    return CalibratedClassifierCV(SVC(**best), cv=folds, ensemble=False)


def forest(X: Array, codes: Array, folds: list[Split], seed: int) -> Any:
    from sklearn.ensemble import RandomForestClassifier

    return RandomForestClassifier(200, random_state=seed)


def pls(X: Array, codes: Array, folds: list[Split], seed: int) -> Any:
    return PartialLeastSquares(folds)


def largest_class(X: Array, codes: Array, folds: list[Split], seed: int) -> Any:
    from sklearn.dummy import DummyClassifier

    return DummyClassifier()


@dataclass(frozen=True)
class Rival:
    title: str
    make: Maker
    seconds: Callable[[int, int], float]  # roughly, for this many rows and features
    most_rows: float = np.inf
    most_features: float = np.inf

    def refusal(self, n_rows: int, n_features: int) -> str | None:
        for size, most, what in (
            (n_rows, self.most_rows, "rows"),
            (n_features, self.most_features, "features"),
        ):
            if size > most:
                return f"It takes at most {most:,} {what}; there are {size:,}."
        return None


def rival_proba(
    make: Maker,
    X: Array,
    codes: Array,
    groups: Array | None,
    new: Array,
    seed: int,
    equal_priors: bool,
) -> Array:
    """Fill gaps, standardize, tune and fit on X alone; then the new rows' probabilities."""
    from sklearn.preprocessing import StandardScaler

    from ..splits import Splitter

    folds = Splitter(X, codes, groups, seed).folds(3)
    # Their complaints, of flat features or of a grid's slow corner, show in the score anyway.
    with warnings.catch_warnings(action="ignore"):
        medians = np.nan_to_num(np.nanmedian(X, axis=0))
        X, new = (np.where(np.isnan(rows), medians, rows) for rows in (X, new))
        scaler = StandardScaler().fit(X)
        X, new = scaler.transform(X), scaler.transform(new)
        odds = make(X, codes, folds, seed).fit(X, codes).predict_proba(new)
    if equal_priors:
        odds = odds / np.bincount(codes)
    return odds / odds.sum(axis=1, keepdims=True)


RIVALS = {
    # scikit-learn's LDA builds p x p matrices, and its SVM takes time quadratic in the rows.
    "lda": Rival(
        "Shrinkage LDA", lda, lambda n, p: (p / 1000) ** 3 / 3 + n * p * 1e-7, most_features=3000
    ),
    "naive-bayes": Rival("Naive Bayes", naive_bayes, lambda n, p: n * p * 1e-7),
    "logistic": Rival("Logistic regression", logistic, lambda n, p: 0.1 + n * p * 2e-6),
    "svm": Rival(
        "RBF support vector machine",
        svm,
        lambda n, p: 0.1 + n * n * (p + 30) * 5e-9,
        most_rows=20_000,
    ),
    "forest": Rival("Random forest", forest, lambda n, p: 0.25 + n * p**0.5 * 6e-5),
    "pls": Rival("PLS-DA", pls, lambda n, p: 0.02 + n * p * 1e-6),
    "baseline": Rival("Always the largest class", largest_class, lambda n, p: 0.0),
}
