"""A methods paragraph, from the settings that were really used."""

import numpy as np

from .. import __version__
from ..analysis.classify import Classification
from ..analysis.cluster import Clustering
from ..analysis.describe import describe_features
from ..analysis.permutation import Permutations
from ..core.validation import SCORES
from ..wording import counted, penalty_text

CITATION = (
    "Price, B. S., Geyer, C. J. and Rothman, A. J. (2015). Ridge Fusion in Statistical Learning. "
    "Journal of Computational and Graphical Statistics 24(2), 439–454."
)


def methods_paragraph(
    result: Classification | Clustering, permutations: Permutations | None = None
) -> str:
    dataset, settings = result.dataset, result.settings
    if isinstance(result, Classification):
        what, testing = "classified by quadratic discriminant analysis", _testing(result)
    else:
        how = "cross-fitted EM" if settings.goal == "best" else "penalized EM"
        what, testing = f"modelled as a Gaussian mixture, fitted by {how}", _hiding(result)
    sentences = [
        f"The data ({dataset.description()[:-1]}) were {what}, with the class covariances "
        f"estimated by {settings.chosen_method.title} in ridgefusion {__version__}.",
        *_preparation(result),
        _tuning(result),
        f"Class priors were {'equal' if settings.equal_priors else 'the observed shares'}.",
        *testing,
    ]
    if permutations:
        sentences.append(
            "The whole analysis was repeated on "
            f"{counted(len(permutations.shuffled), 'permutation')} of the labels, with Besag and "
            f"Clifford's early stopping (p = {permutations.p_value:.2g})."
        )
    return " ".join([*filter(None, sentences), f"The random seed was {settings.seed}."])


def _preparation(result: Classification | Clustering) -> list[str]:
    dataset, settings, sentences = result.dataset, result.settings, []
    if dataset.drop_missing:
        sentences.append("Rows with missing values were dropped.")
    elif np.isnan(dataset.X).any():
        sentences.append("Missing values took the medians of the training rows.")
    if chosen := describe_features(result.settings, result.model):
        automatic = {"scaling": settings.scaling == "auto", "features": not settings.n_features}
        which = " and the ".join(name for name, is_tuned in automatic.items() if is_tuned)
        sentences.append(chosen.replace("It uses", "The final model used"))
        if which and result.model.surface_.n_folds:
            sentences.append(f"The choice of the {which} was part of tuning.")
    elif settings.standardize:
        sentences.append("Features were standardized.")
    if settings.max_features and settings.max_features < len(dataset.features):
        sentences.append(f"Only the {settings.max_features:,} most variable features were used.")
    return sentences


def _tuning(result: Classification | Clustering) -> str:
    model, method = result.model, result.settings.chosen_method
    penalties = (
        f"The penalties ({method.shrinkage.symbol} = {penalty_text(model.shrinkage_)}, "
        f"{method.fusion.symbol} = {penalty_text(model.fusion_)})"
    )
    if result.settings.is_fixed or not model.surface_.n_folds:
        return f"{penalties} were fixed, not tuned."
    return (
        f"{penalties} were chosen by {SCORES[model.surface_.criterion]} in "
        f"{model.surface_.n_folds}-fold cross-validation of the training rows."
    )


def _testing(result: Classification) -> list[str]:
    evaluation, (low, high) = result.evaluation, result.evaluation.interval
    if result.scheme == "cv":
        how = f"by {len(result.splits)}-fold cross-validation, making every choice afresh in each"
    else:
        source = "given" if result.scheme == "split" else "randomly drawn"
        how = f"on {len(result.test):,} {source} test rows that took no part in fitting or tuning"
    together = ""
    if evaluation.unit != "row" and result.scheme != "split":
        kept = "The rows of a subject" if evaluation.unit == "subject" else "Exact copies of a row"
        together = f"{kept} stayed together in every split."
    counting = (
        f" over {counted(evaluation.n_subjects, evaluation.unit)}" if evaluation.n_subjects else ""
    )
    return [
        f"The error was estimated {how}.",
        together,
        f"It was {evaluation.error_rate:.1%} (95% Wilson interval{counting} {low:.1%} to "
        f"{high:.1%}), against {evaluation.baseline_error:.1%} for always naming the largest "
        f"class; the balanced accuracy was {evaluation.balanced_accuracy:.1%}.",
    ]


def _hiding(result: Clustering) -> list[str]:
    if not result.hidden.any():
        return [f"{counted(result.given.sum(), 'row')} had a label."]
    whole = "" if result.dataset.subjects is None else ", a whole subject at a time"
    error = result.evaluation(result.proba).error_rate
    return [
        f"{counted(result.hidden.sum(), 'label')} were hidden at random{whole}, and {error:.1%} of "
        "them were assigned wrongly."
    ]
