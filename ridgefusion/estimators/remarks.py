"""What a fit did to its rows."""

from ..core.fitted import Fitted
from ..fitting.task import Task
from ..notes import Note, remark
from ..wording import counted


def remarks(task: Task, fitted: Fitted) -> list[Note]:
    return _unused_features(task, fitted) + _clipping(task, fitted)


def _unused_features(task: Task, fitted: Fitted) -> list[Note]:
    used, unused = len(fitted.used), fitted.n_features - len(fitted.used)
    if not unused:
        return []
    if any(used == preprocessing.n_best for preprocessing in task.preprocessings):
        return [
            remark(
                "unused_features",
                f"Of {fitted.n_features:,} features, the model uses the {used:,} most informative.",
            )
        ]
    if used == task.rules.preprocessing.max_features:
        return [remark("unused_features", f"Only the {used:,} most variable features are used.")]
    return [
        remark(
            "unused_features", f"Features left out as constant on the training rows: {unused:,}."
        )
    ]


def _clipping(task: Task, fitted: Fitted) -> list[Note]:
    if not task.rules.preprocessing.guarded or not (cells := int(fitted.clipped(task.rows).sum())):
        return []
    return [
        remark(
            "clipped",
            f"Values far outside their feature's usual range count as lying at its edge: "
            f"{counted(cells, 'training cell')}.",
        )
    ]
