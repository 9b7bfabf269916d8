"""A methods section, from the settings that were really used.

It follows the items of TRIPOD+AI (Collins and others, 2024) that software can know.
"""

from typing import Any

import numpy as np

from .. import __version__
from ..analysis import Outcome
from ..core.preprocessing.scalings import SCALINGS
from ..core.validation import SCORES
from ..data.dataset import Dataset
from ..estimators import members_of
from ..inspection.describe import penalties_text
from ..jobs.classify import Classification
from ..jobs.cluster import Clustering, were_picked
from ..notes import at_level
from ..options.settings import Settings
from ..tables import schema_of
from ..wording import counted, listed, named, quoted

Result = Classification | Clustering

CITATION = (
    "Price, B. S., Geyer, C. J. and Rothman, A. J. (2015). Ridge Fusion in Statistical Learning. "
    "Journal of Computational and Graphical Statistics 24(2), 439–454."
)
FOR_THE_AUTHORS = (
    "The aim of the model, and who will use it, on whom.",
    "Where and when the samples were collected, and who was eligible.",
    "How the classes were assigned and the features measured, and whether each was done blind "
    "to the other.",
    "How the size of the study was chosen.",
    "The participants' characteristics, and whether the model does equally well in each group.",
    "Any other settings, labels or tables that were tried before this analysis.",
    "Ethical approval, funding, the protocol, and where the data can be had.",
)
_OF_THE_CHECKS = ("not_checked", "dismissed")
# The reader's remarks on what it took, left out or changed.
_OF_THE_READING = (
    *("block", "long_table", "left_out", "rows_left_out", "unmatched_samples", "missing_values"),
    *("detection_limit", "label_spelling"),
)
_NORMALIZED = {
    "total": "Each row was divided by its total.",
    "quotient": "Each row was divided by its median quotient to the training rows' median profile "
    "(probabilistic quotient normalization).",
}


def methods_paragraph(outcome: Outcome[Any]) -> str:
    """The data, the model, its test and the warnings, with a blank line between them."""
    result, settings, notes = outcome.result, outcome.settings, outcome.notes
    testing = _testing(outcome) if isinstance(result, Classification) else _hiding(result)
    doubts = [f"The software warned: {note}" for note in at_level("warning", notes)]
    parts = _data(result.dataset, settings), _model(result), testing, doubts
    return "\n\n".join(" ".join(filter(None, part)) for part in parts if part)


def _data(dataset: Dataset, settings: Settings) -> list[str]:
    table, sizes = dataset.table, np.bincount(dataset.codes[dataset.labelled])
    classes = [
        f"{quoted(name)} (n = {n:,})" for name, n in zip(dataset.classes, sizes, strict=True)
    ]
    of = f" from {counted(dataset.n_subjects, 'subject')}" if dataset.n_subjects else ""
    sentences = [
        f"The data were {counted(len(dataset.y), 'row')}{of}, with "
        f"{counted(len(dataset.features), 'feature')}. The outcome was {quoted(table.label)}, with "
        f"the classes {listed(classes, 20)}."
    ]
    if done := [
        n for n in at_level("remark", dataset.all_notes(settings)) if n.code in _OF_THE_READING
    ]:
        sentences += ["On reading the data, the software noted the following.", *done]
    if codes := schema_of(table).form.missing_codes:
        sentences.append(f"The values {named(codes)} were read as missing.")
    if blank := np.count_nonzero(~dataset.labelled):
        sentences.append(f"The label was missing in {counted(blank, 'row')}.")
    if left_out := [name for name in table.classes if name not in dataset.classes]:
        sentences.append(f"The rows of {named(left_out, 20)} were left out.")
    for role, text in (
        ("subject", "Subjects were identified by {}."),
        ("batch", "Batches were identified by {}."),
        ("category", "Coded as indicator variables: {}."),
        ("covariate", "Checked as covariates, but kept out of the model: {}."),
        ("ignored", "Excluded columns: {}."),
    ):
        if names := [name for name, its in table.roles.items() if its == role]:
            sentences.append(text.format(named(names, 20)))
    gaps = np.isnan(dataset.X)
    if dataset.drop_missing:
        sentences.append("Rows with missing values were dropped.")
    elif gaps.any():
        share = f"{100 * gaps.mean():.2g}% of all"
        sentences.append(
            f"Missing values ({gaps.sum():,}, {share}) were filled with {settings.fill}."
        )
    return sentences


def _model(result: Result) -> list[str]:
    settings = result.settings
    what = "classified by quadratic discriminant analysis"
    if isinstance(result, Clustering):
        how = "cross-fitted EM" if settings.goal == "best" else "penalized EM"
        what = f"modelled as a Gaussian mixture, fitted by {how}"
    return [
        f"The rows were {what}, with the class covariances estimated by "
        f"{settings.chosen_method.title} in ridgefusion {__version__}.",
        _NORMALIZED.get(settings.normalize or "", ""),
        *(_best_preparation(result) if settings.goal == "best" else _paper_preparation(result)),
        _tuning(result),
        "Probabilities were calibrated on the tuning folds."
        if result.fitted.calibration
        else "Probabilities were not calibrated.",
        f"Class priors were {'equal' if settings.equal_priors else 'the observed shares'}, and no "
        f"class was resampled. The random seed was {settings.seed}.",
    ]


def _paper_preparation(result: Result) -> list[str]:
    most = result.settings.max_features
    return [
        "Features were standardized." if result.settings.standardize else "",
        f"Only the {most:,} most variable features were used."
        if most and most < len(result.dataset.features)
        else "",
    ]


def _best_preparation(result: Result) -> list[str]:
    model, total = result.model, len(result.dataset.features)
    tried = [
        SCALINGS[name or "none"].method
        for name in dict.fromkeys(each.scaling for each in model.candidates_)
    ]
    counts = sorted({each.n_features for each in model.candidates_} - {total})
    sentences = []
    if len(tried) > 1:
        sentences.append(f"Tuning compared these scalings: {'; '.join(tried)}.")
    if counts:
        sentences.append(
            "Features were ranked by how far the classes differ in mean or variance, and the best "
            f"{listed([f'{count:,}' for count in counts], 8)} were tried."
        )
    used, members = len(result.fitted.used), members_of(model)
    if any(each.weighted for each in model.candidates_):
        sentences.append(
            "All features were tried both as they were, and weighted by that difference."
            if counts
            else "Features were also tried with weights, by how far the classes differ in each."
        )
    if len(members) > 1:
        sentences.append(
            f"The final model averaged the log probabilities of the {len(members)} best models, "
            f"weighted by their log loss in the tuning folds."
        )
    else:
        how = SCALINGS[model.scaling_].method
        sentences.append(f"The final model used {used:,} of the {total:,} features, with {how}.")
    if isinstance(result, Classification) and len(panel := result.importance.panel):
        sentences.append(f"They were {named([result.dataset.features[j] for j in panel], 30)}.")
    return [
        *sentences,
        "Values more than two interdecile ranges beyond the outer deciles of the training rows "
        "were clipped.",
    ]


def _tuning(result: Result) -> str:
    model, method = result.model, result.settings.chosen_method
    whose = "The leading model's" if len(members_of(model)) > 1 else "The"
    penalties = f"{whose} penalties ({penalties_text(method, (model.shrinkage_, model.fusion_))})"
    if result.settings.is_fixed:
        return (
            f"{penalties} were set by hand. If they were chosen by looking at the test error, "
            "that error is too low."
        )
    if not model.surface_.n_folds:
        return f"{penalties} were defaults, since there were too few rows to tune on."
    return (
        f"{penalties} were chosen by {SCORES[model.surface_.criterion]} in "
        f"{model.surface_.n_folds}-fold cross-validation of the training rows."
    )


def _testing(outcome: Outcome[Classification]) -> list[str]:
    result, settings, shuffled = outcome.result, outcome.settings, outcome.shuffled
    evaluation, verdict, dataset = result.evaluation, result.verdict, result.dataset
    performance, sentences = outcome.performance, [result.plan.method()]
    if len(errors := result.repeat_errors) > 1:
        sentences.append(
            f"It was repeated {len(errors)} times, with errors from {min(errors):.1%} to "
            f"{max(errors):.1%}{evaluation.at}, and each row's probabilities were averaged."
        )
    if evaluation.unit != "row" and not result.plan.is_given:
        kept = "The rows of a subject" if dataset.n_subjects else "Exact copies of a row"
        sentences.append(f"{kept} stayed together in every split.")
    own = evaluation.decided
    low, high = own.interval
    unit = counted(evaluation.n_subjects or len(evaluation.truth), evaluation.unit)
    widened = f", divided by {evaluation.variance_inflation:g} to allow for cross-validation"
    sentences += [
        f"The error{own.at} was {own.error_rate:.1%} (95% interval {low:.1%} to {high:.1%}), "
        f"against {evaluation.baseline_error:.1%} for always predicting the largest class.",
        performance.sentence(),
        (
            "If the threshold was chosen by looking at these rows, the figures at that "
            "threshold are optimistic."
        )
        * bool(settings.threshold),
        "Confidence intervals used Wilson's method (Newcombe's for the AUC), with a sample size "
        f"of {unit}{widened * (evaluation.variance_inflation > 1)}.",
        f"For the lower end of the error it was also divided by {evaluation.pessimism:.2f}, since "
        "each fold trained on fewer rows than the final model." * (evaluation.pessimism > 1),
        "The AUC's variance was raised where the classes' scores varied unequally, by DeLong's "
        "estimate, or where one class was small.",
    ]
    if verdict.p_value is not None:
        within = " within batches" * (dataset.batches is not None)
        sentences.append(
            f"The held-out predictions{evaluation.at} were tested against labels permuted{within} "
            f"(p = {verdict.p_value:.2g}, at a significance level of {verdict.level:g})."
        )
    if shuffled:
        sentences.append(
            "The whole analysis was repeated on "
            f"{counted(len(shuffled.shuffled), 'permutation')} of the labels, with Besag and "
            f"Clifford's early stopping (p = {shuffled.p_value:.2g})."
        )
    design = result.held_out.design
    checked = [each.variable.title for each in design if each.was_checked]
    return [
        *sentences,
        f"Tested for confounding with the class and the held-out scores: {listed(checked, 12)}."
        if checked
        else "",
        *(note for note in at_level("remark", result.notes) if note.code in _OF_THE_CHECKS),
        "The test rows were compared with the training rows by a permutation test of each "
        "feature's ranks within the classes. All results are those of the model of the training "
        "rows, and not of the one that was then fitted to all rows."
        if result.plan.is_given
        else "There was no external validation.",
        result.importance.differences.method(),
    ]


def _hiding(result: Clustering) -> list[str]:
    if not result.scored:
        picked = " They were not a random sample." * were_picked(result.dataset)
        return [f"{counted(result.given.sum(), 'row')} had a label.{picked}"]
    whole = "" if result.dataset.subjects is None else ", a whole subject at a time"
    whole = whole if result.dataset.batches is None else ", a whole batch at a time"
    error = result.scored.error_rate
    return [
        f"{counted(result.hidden.sum(), 'label')} were hidden at random{whole}, and {error:.1%} of "
        "them were assigned wrongly."
    ]
