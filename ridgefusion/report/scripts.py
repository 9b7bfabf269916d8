"""Scripts that get the same numbers from the public interface.

Every value goes in through ``repr``, so no name in the user's file can become code.
"""

from dataclasses import dataclass
from inspect import getsource, signature
from typing import Any

from .. import estimators
from ..analysis import rivals
from ..analysis.classify import Classification
from ..analysis.cluster import Clustering, share_to_hide
from ..analysis.compare import Comparison, split_seeds
from ..analysis.contenders import own_settings
from ..analysis.dataset import Dataset
from ..analysis.settings import Settings
from ..tables import ReadOptions

_PENALTIES = 'print("shrinkage", model.shrinkage_, "fusion", model.fusion_)'
_ERRORS = 'print("errors", np.sum(np.array(predicted) != truth), "of", len(truth))'


@dataclass(frozen=True)
class Origin:
    """The files behind a dataset, as a script should name them."""

    path: str
    options: ReadOptions
    labels_path: str | None = None
    test_path: str | None = None
    labels_by_order: bool = False  # so they cannot serve the test file too


def classification_script(result: Classification, origin: Origin) -> str:
    dataset, settings = result.dataset, result.settings
    splits = {
        "cv": f"splitter.folds({settings.folds})",
        "holdout": f"[splitter.holdout({settings.test_share})]",
        "split": "[(~is_test, is_test)]",
    }
    grouped = _is_grouped(dataset, settings)
    return _script(
        [settings.kind()],
        _reading(dataset, origin, marks=result.scheme == "split"),
        [
            *_splitter(dataset, settings, needed=result.scheme != "split"),
            f"model = {_estimator(settings)}",
            "truth, predicted = [], []",
            f"for train, test in {splits[result.scheme]}:",
            f"    model.fit(X[train], y[train]{', groups[train]' if grouped else ''})",
            "    truth.extend(y[test])",
            "    predicted.extend(model.predict(X[test]))",
            *([f"model.fit(X, y{', groups' if grouped else ''})"] if result.scheme == "cv" else []),
        ],
        [_PENALTIES, _ERRORS, "print(confusion_matrix(truth, predicted, labels=model.classes_))"],
        imports=["from sklearn.metrics import confusion_matrix"],
    )


def clustering_script(result: Clustering, origin: Origin) -> str:
    dataset, settings, scored = result.dataset, result.settings, bool(result.hidden.any())
    groups = ", groups" if _is_grouped(dataset, settings) else ""
    lines = [*_splitter(dataset, settings, scored), f"model = {_estimator(settings, 'cluster')}"]
    if scored:
        lines += [
            f"hidden = splitter.hidden({share_to_hide(dataset, settings)})",
            f"model.fit(X, np.where(hidden, None, y){groups})",
            "truth, predicted = y[hidden], model.transduction_[hidden]",
        ]
    else:
        lines.append(f"model.fit(X, y{groups})")
    printed = [_PENALTIES, *([_ERRORS] if scored else []), "print(model.transduction_)"]
    return _script(["FusedMixture"], _reading(dataset, origin, unlabelled=True), lines, printed)


def comparison_script(result: Comparison, origin: Origin) -> str:
    dataset, settings = result.dataset, result.settings
    names = [entry.name for entry in result.finished]
    ours = {name: own_settings(name, settings) for name in names if name not in rivals.RIVALS}
    makers = {name: rivals.RIVALS[name].make for name in names if name not in ours}
    quoted: list[Any] = [*makers.values(), rivals.rival_proba] if makers else []
    if "pls" in makers:
        quoted.insert(0, rivals.PartialLeastSquares)
    groups = "groups[train]" if _is_grouped(dataset, settings) else "None"
    training = f"X[train], y[train], {groups}"
    lines = [
        *_splitter(dataset, settings, needed=False),
        "y = np.unique(y, return_inverse=True)[1]",
        f"errors = {{name: [] for name in {names!r}}}",
        f"for seed in {split_seeds(settings)}:",
        f"    train, test = Splitter(X, y, {groups.removesuffix('[train]')}, seed)"
        f".holdout({settings.test_share})",
        "    chances = {",
        *(
            f"        {name!r}: {_estimator(own, quick=True)}.fit({training})"
            ".predict_proba(X[test]),"
            for name, own in ours.items()
        ),
        *(
            f"        {name!r}: rival_proba({make.__name__}, {training}, X[test], {settings.seed}, "
            f"{settings.equal_priors}),"
            for name, make in makers.items()
        ),
        "    }",
        "    for name, proba in chances.items():",
        "        errors[name].append(np.mean(proba.argmax(axis=1) != y[test]))",
    ]
    sources = [getsource(each).replace("from ..splits", "from ridgefusion") for each in quoted]
    return _script(
        sorted({own.kind() for own in ours.values()}),
        *([source] for source in sources),
        _reading(dataset, origin),
        lines,
        ["for name, each in errors.items():", '    print(name, "mean error", np.mean(each))'],
        preamble=["from __future__ import annotations", "", "import warnings"] if makers else None,
    )


def _script(
    kinds: list[str],
    *blocks: list[str],
    imports: list[str] | None = None,
    preamble: list[str] | None = None,
) -> str:
    public = f"from ridgefusion import {', '.join([*kinds, 'Splitter', 'read_table'])}"
    top = [*(preamble or []), "import numpy as np", *(imports or []), public]
    return "\n\n".join("\n".join(block) for block in (top, *blocks)) + "\n"


def _reading(
    dataset: Dataset, origin: Origin, marks: bool = False, unlabelled: bool = False
) -> list[str]:
    """Leaves X and y, with ``groups`` if there are subjects and ``is_test`` if ``marks``."""
    sheet = {"labels": origin.labels_path} if origin.labels_path else {}
    lines = [
        f"table = read_table({_arguments(sheet | origin.options.as_arguments(), origin.path)})"
    ]
    names = ["X", "y", *(["groups"] if dataset.subjects is not None else [])]
    names += ["is_test"] if marks else []
    whole = len(dataset.y) == len(dataset.table.y) and not dataset.has_test_table
    if whole and names == ["X", "y"] and not unlabelled:
        return [*lines, "X, y = table.labelled()"]
    values = {name: f"table.{name}" for name in names}
    if dataset.has_test_table:
        arguments = _arguments({} if origin.labels_by_order else sheet, origin.test_path)
        lines.append(f"extra = read_table({arguments}, like=table)")
        values = {name: f"np.concatenate([table.{name}, extra.{name}])" for name in names}
        if marks:
            values["is_test"] = "np.arange(len(y)) >= len(table.y)"
        if "groups" in names:
            values["groups"] = (
                "np.concatenate([[None] * len(each.y) if each.groups is None else each.groups "
                "for each in (table, extra)])"
            )
    lines += [f"{name} = {value}" for name, value in values.items()]
    if not whole or not (unlabelled or dataset.labelled.all()):
        wanted = dataset.labels.tolist()
        keep = f"np.array([label in {wanted!r} for label in y])"
        if unlabelled:
            keep += " | np.equal(y, None)"
            if dataset.has_test_table:
                keep += " & (np.arange(len(y)) < len(table.y))"
        complete = ["keep &= ~np.isnan(X).any(axis=1)"] if dataset.drop_missing else []
        kept = ", ".join(f"{name}[keep]" for name in names)
        lines += [f"keep = {keep}", *complete, f"{', '.join(names)} = {kept}"]
    return lines if unlabelled else [*lines, "y = np.array(y.tolist())"]


def _is_grouped(dataset: Dataset, settings: Settings) -> bool:
    return dataset.groups_of(dataset.labelled, settings) is not None


def _splitter(dataset: Dataset, settings: Settings, needed: bool) -> list[str]:
    grouped = _is_grouped(dataset, settings)
    given = "X, y" if dataset.subjects is None else "X, y, groups"
    copies = ", join_copies=True" if grouped and settings.goal == "best" else ""
    made = f"splitter = Splitter({given}, random_state={settings.seed}{copies})"
    if copies:
        return [made, "groups = np.arange(len(y)) if splitter.groups is None else splitter.groups"]
    return [made] if needed else []


def _estimator(settings: Settings, job: str = "classify", quick: bool = False) -> str:
    kind = settings.kind(job)
    defaults = signature(getattr(estimators, kind)).parameters
    chosen = {
        name: value
        for name, value in settings.estimator(job=job, quick=quick).get_params().items()
        if name == "method" or value != defaults[name].default
    }
    return f"{kind}({_arguments({name: chosen[name] for name in defaults if name in chosen})})"


def _arguments(keywords: dict[str, Any], *first: Any) -> str:
    def literal(value: Any) -> str:
        return "np.inf" if value == float("inf") else repr(value)

    return ", ".join([*map(repr, first), *(f"{k}={literal(v)}" for k, v in keywords.items())])
