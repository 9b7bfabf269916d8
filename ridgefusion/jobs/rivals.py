"""The classifiers that people would pick instead, from scikit-learn, tuned on the same terms.

Each chooses logarithms or not, and all features or the best few, inside its own folds. scikit-learn
is imported late, because the command line lists these names before it has any work to do.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ..core.arrays import Array
from ..core.gaussian import normalized
from ..core.preprocessing.prepared_split import prepared_splits
from ..core.preprocessing.space import Preprocessing

_FOLDS = 3
_COUNTS = (100, 10)  # of the best features, where there are twice as many
_SCREENING_COST = 1.0  # the total Brier score by which leaving features out must win


class ScaledFold(NamedTuple):
    """Prepared from its training rows alone."""

    rows: Array
    codes: Array
    held_rows: Array
    held_codes: Array


class Recipe(NamedTuple):
    """``tuned`` gives an unfitted model. A quick ``stand_in`` judges the preprocessings for it."""

    tuned: Callable[[list[ScaledFold], int], Any]
    stand_in: Callable[[ScaledFold, int], Array] | None = None
    scalings: tuple[str, ...] = ("standard", "log")


class PartialLeastSquares:
    """PLS-DA: regression on the classes' indicators, whose clipped outputs serve as chances."""

    def __init__(self, components: int) -> None:
        from sklearn.cross_decomposition import PLSRegression

        self._model = PLSRegression(components, scale=False)

    def fit(self, X: Array, codes: Array) -> Self:
        targets = np.eye(codes.max() + 1)[codes]
        self._model.n_components = min(self._model.n_components, _rank(X))
        self._model.fit(X, targets)
        self._shares = targets.mean(axis=0)
        return self

    def predict_proba(self, X: Array) -> Array:
        outputs = np.maximum(self._model.predict(X), 1e-3)
        return outputs / outputs.sum(axis=1, keepdims=True)

    def staged_predict(self, X: Array) -> Array:
        """(n, components). They are nested, so one fit gives the classes for every number."""
        steps = self._model.transform(X)[:, :, None] * self._model.y_loadings_.T
        return (steps.cumsum(axis=1) + self._shares).argmax(axis=2)


class SupportVectors:
    """An RBF machine. A logistic regression on held-out margins gives its probabilities."""

    def __init__(self, cost: float, sharpness: float) -> None:
        self._cost, self._sharpness = cost, sharpness

    def fit(self, X: Array, codes: Array) -> Self:
        from sklearn.svm import SVC

        self._model = SVC(C=self._cost, gamma=self._sharpness / X.shape[1]).fit(X, codes)
        return self

    def margins(self, X: Array) -> Array:
        margins = self._model.decision_function(X)
        return np.column_stack([-margins, margins]) if margins.ndim == 1 else margins

    def calibrated(self, margins: Array, codes: Array) -> Self:
        """By Platt's method, for each class against the rest."""
        from sklearn.linear_model import LogisticRegression

        self._curves = []
        for code, own in enumerate(margins.T):
            is_own = codes == code
            targets = np.where(is_own, 1 - 1 / (is_own.sum() + 2), 1 / ((~is_own).sum() + 2))
            twice = np.tile(own, 2)[:, None], np.repeat([1, 0], len(own))
            curve = LogisticRegression(C=1e4).fit(*twice, np.append(targets, 1 - targets))
            self._curves.append(curve)
        return self

    def predict_proba(self, X: Array) -> Array:
        pairs = zip(self._curves, self.margins(X).T, strict=True)
        return np.column_stack([curve.predict_proba(own[:, None])[:, 1] for curve, own in pairs])


def lda(folds: list[ScaledFold], seed: int) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    return LinearDiscriminantAnalysis("lsqr", shrinkage="auto")


def naive_bayes(folds: list[ScaledFold], seed: int) -> Any:
    from sklearn.naive_bayes import GaussianNB

    return GaussianNB()


def logistic(folds: list[ScaledFold], seed: int) -> Any:
    from sklearn.linear_model import LogisticRegression

    def loss(model: Any) -> float:
        own = [
            _chances(model, fold)[np.arange(len(fold.held_codes)), fold.held_codes]
            for fold in folds
        ]
        return -np.log(np.concatenate(own) + 1e-15).sum()

    return min((LogisticRegression(C=c, max_iter=500) for c in np.logspace(-3, 2, 6)), key=loss)


def svm(folds: list[ScaledFold], seed: int) -> Any:
    models = [SupportVectors(cost, sharpness) for cost in (1, 10, 100) for sharpness in (1, 0.1, 3)]
    truth = np.concatenate([fold.held_codes for fold in folds])
    margins = [
        np.vstack([model.fit(fold.rows, fold.codes).margins(fold.held_rows) for fold in folds])
        for model in models
    ]
    best = int(np.argmin([np.count_nonzero(each.argmax(axis=1) != truth) for each in margins]))
    return models[best].calibrated(margins[best], truth)


def forest(folds: list[ScaledFold], seed: int) -> Any:
    from sklearn.ensemble import RandomForestClassifier

    return RandomForestClassifier(200, random_state=seed)


def pls(folds: list[ScaledFold], seed: int) -> Any:
    most = max(1, min(10, *(min(len(fold.rows) - 2, _rank(fold.rows)) for fold in folds)))
    misses = np.zeros(most)
    for fold in folds:
        calls = PartialLeastSquares(most).fit(fold.rows, fold.codes).staged_predict(fold.held_rows)
        misses += (calls != fold.held_codes[:, None]).sum(axis=0)
    return PartialLeastSquares(int(misses.argmin()) + 1)


def largest_class(folds: list[ScaledFold], seed: int) -> Any:
    from sklearn.dummy import DummyClassifier

    return DummyClassifier()


def _rank(rows: Array) -> int:
    products = rows @ rows.T if len(rows) < rows.shape[1] else rows.T @ rows
    return max(int(np.linalg.matrix_rank(products, hermitian=True)), 1)


def _chances(model: Any, fold: ScaledFold) -> Array:
    return model.fit(fold.rows, fold.codes).predict_proba(fold.held_rows)


def _quick_linear(fold: ScaledFold, seed: int) -> Array:
    from sklearn.linear_model import LogisticRegression

    return _chances(LogisticRegression(C=0.3, tol=1e-3), fold)


def _quick_bayes(fold: ScaledFold, seed: int) -> Array:
    return _chances(naive_bayes([], seed), fold)


def _quick_svm(fold: ScaledFold, seed: int) -> Array:
    margins = SupportVectors(10, 1).fit(fold.rows, fold.codes).margins(fold.held_rows)
    return np.exp(normalized(2 * margins)[0])


def _quick_forest(fold: ScaledFold, seed: int) -> Array:
    # Votes grow timid with many features, which must not count against keeping them.
    sharpened = _chances(forest([], seed).set_params(n_estimators=30), fold) ** 3
    return sharpened / sharpened.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Rival:
    title: str
    make: Recipe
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
    recipe: Recipe,
    X: Array,
    codes: Array,
    groups: Array | None,
    new: Array,
    seed: int,
    equal_priors: bool,
    normalize: str | None = None,
    fills_low: bool = False,
) -> Array:
    """Prepare, tune and fit on X alone; then the new rows' probabilities."""
    from ..splits import Splitter, dealt_splits

    plain = Preprocessing(low_rank=False, normalize=normalize, fills_low=fills_low)
    splits = dealt_splits(Splitter(X, codes, groups, seed), _FOLDS)
    if not splits:
        raise ValueError("There are too few rows to tune it on.")

    def folds(options: Sequence[Preprocessing]) -> Iterator[ScaledFold]:
        for train, held in splits:
            for inside, outside in _standardized(X[train], codes[train], X[held], options):
                yield ScaledFold(inside, codes[train], outside, codes[held])

    counts = [None, *(count for count in _COUNTS if 2 * count <= X.shape[1])]
    options = [replace(plain, scaling=each, n_best=n) for each in recipe.scalings for n in counts]
    chosen = plain
    # Their complaints, of flat features or of a grid's slow corner, show in the score anyway.
    with warnings.catch_warnings(action="ignore"):
        if recipe.stand_in and len(options) > 1:
            scores = [
                _brier(recipe.stand_in(fold, seed), fold.held_codes) for fold in folds(options)
            ]
            costs = np.reshape(scores, (len(splits), -1)).sum(axis=0)
            chosen = options[
                np.argmin(costs + [_SCREENING_COST * bool(each.n_best) for each in options])
            ]
        model = recipe.tuned(list(folds([chosen])), seed)
        ((inside, outside),) = _standardized(X, codes, new, [chosen])
        odds = model.fit(inside, codes).predict_proba(outside)
    if equal_priors:
        odds = odds / np.bincount(codes)
    return odds / odds.sum(axis=1, keepdims=True)


def _standardized(
    rows: Array, codes: Array, unseen: Array, options: Sequence[Preprocessing]
) -> Iterator[tuple[Array, Array]]:
    """By the overall deviation, as is usual for these models."""
    for preprocessing, split in prepared_splits(rows, codes, unseen, options):
        inside, outside = split.scaled(preprocessing)
        deviations = np.maximum(inside.std(axis=0), 1e-150)
        yield inside / deviations, outside / deviations


def _brier(chances: Array, truth: Array) -> float:
    misses = np.nan_to_num(chances) - np.eye(chances.shape[1])[truth]
    return float((misses**2).sum())


RIVALS = {
    # scikit-learn's LDA builds p x p matrices, and its SVM takes time quadratic in the rows.
    "lda": Rival(
        "Shrinkage LDA",
        Recipe(lda, _quick_linear),
        lambda n, p: 0.05 + (p / 1000) ** 3 / 3 + n * p * 1e-6,
        most_features=3000,
    ),
    "naive-bayes": Rival(
        "Naive Bayes", Recipe(naive_bayes, _quick_bayes), lambda n, p: 0.03 + n * p * 5e-7
    ),
    "logistic": Rival(
        "Logistic regression", Recipe(logistic, _quick_linear), lambda n, p: 0.15 + n * p * 3e-6
    ),
    "svm": Rival(
        "RBF support vector machine",
        Recipe(svm, _quick_svm),
        lambda n, p: 0.1 + n * p * 5e-7 + n * n * (p + 30) * 6e-9,
        most_rows=20_000,
    ),
    "forest": Rival(
        "Random forest",
        Recipe(forest, _quick_forest, ("standard",)),  # logarithms cannot change a tree
        lambda n, p: 0.7 + n * p**0.5 * 1e-4,
    ),
    "pls": Rival("PLS-DA", Recipe(pls, _quick_linear), lambda n, p: 0.08 + n * p * 2e-6),
    "baseline": Rival("Always the largest class", Recipe(largest_class), lambda n, p: 0.0),
}
