"""A short script that gets the same numbers from the public interface."""

from inspect import signature
from typing import Any

from ..analysis.classify import Classification
from ..estimators import FusedQDA
from ..tables import ReadOptions


def snippet(
    result: Classification, path: str, options: ReadOptions, test_path: str | None = None
) -> str:
    """Every value goes in through ``repr``, so no name in the user's file can become code."""
    dataset, settings = result.dataset, result.settings
    lines = [
        f"table = read_table({_arguments(options.as_arguments(), path)})",
        "X, y, is_test = table.X, table.y, table.is_test",
    ]
    if dataset.has_test_table:
        lines[1:] = [
            f"extra = read_table({test_path!r}, like=table)",
            "X, y = np.vstack([table.X, extra.X]), np.r_[table.y, extra.y]",
            "is_test = np.arange(len(y)) >= len(table.y)",
        ]
    complete = " & ~np.isnan(X).any(axis=1)" if dataset.drop_missing else ""
    defaults = {name: each.default for name, each in signature(FusedQDA).parameters.items()}
    chosen = {
        k: v for k, v in settings.estimator_options().items() if v != defaults[k] or k == "method"
    }
    lines += [
        f"classes = {dataset.labels.tolist()!r}",
        f"keep = np.array([label in classes for label in y]){complete}",
        "X, y, is_test = X[keep], np.array(y[keep].tolist()), is_test[keep]",
        "",
        f"model = FusedQDA({_arguments(chosen)})",
    ]
    splitter = f"Splitter(X, y, random_state={settings.seed})"
    splits = {
        "cv": f"{splitter}.folds({settings.folds})",
        "holdout": f"[{splitter}.holdout({settings.test_share})]",
        "split": "[(~is_test, is_test)]",
    }
    lines += [
        "truth, predicted = [], []",
        f"for train, test in {splits[result.scheme]}:",
        "    model.fit(X[train], y[train])",
        "    truth.extend(y[test])",
        "    predicted.extend(model.predict(X[test]))",
        *(["model.fit(X, y)"] if result.scheme == "cv" else []),
    ]
    imports = [
        "import numpy as np",
        "from sklearn.metrics import confusion_matrix",
        "from ridgefusion import FusedQDA, Splitter, read_table",
    ]
    report = [
        'print("shrinkage", model.shrinkage_, "fusion", model.fusion_)',
        'print("errors", np.sum(np.array(predicted) != truth), "of", len(truth))',
        "print(confusion_matrix(truth, predicted, labels=classes))",
    ]
    return "\n".join([*imports, "", *lines, "", *report, ""])


def _arguments(keywords: dict[str, Any], *first: Any) -> str:
    def literal(value: Any) -> str:
        return "np.inf" if value == float("inf") else repr(value)

    return ", ".join([*map(repr, first), *(f"{k}={literal(v)}" for k, v in keywords.items())])
