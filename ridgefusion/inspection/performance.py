"""The figures that a paper reports, each with its interval."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..data.dataset import Dataset
from ..decision import Decision
from ..errors import InputError
from ..options.settings import Settings
from ..stats.evaluation import Estimate, Evaluation
from ..wording import named, percent, quoted


def decision_for(dataset: Dataset, settings: Settings) -> Decision:
    classes = dataset.classes
    if settings.threshold is not None and len(classes) > 2:
        raise InputError(
            f"A threshold needs exactly two classes, but there are {len(classes)}; keep two.",
            option="classes",
        )
    if settings.positive is None:
        positive = dataset.likely_positive
    elif settings.positive in classes:
        positive = classes.index(settings.positive)
    else:
        raise InputError(
            f"There is no class {quoted(settings.positive)} to detect; choose from "
            f"{named(classes, 8)}."
        )
    return Decision(positive, settings.prevalence, settings.threshold)


@dataclass(frozen=True, eq=False)
class Performance:
    evaluation: Evaluation
    decision: Decision

    @property
    def positive(self) -> str:
        return self.evaluation.classes[self.decision.positive]

    def _rate(self, code: int, present: bool) -> Estimate | None:
        return self.evaluation.decided.rate(code, present)

    @cached_property
    def estimates(self) -> dict[str, Estimate | None]:
        """None where the test rows cannot give one."""
        evaluation, code = self.evaluation, self.decision.positive
        sensitivity, specificity = self._rate(code, True), self._rate(code, False)
        balanced = Estimate(evaluation.balanced_accuracy, evaluation.balanced_accuracy_interval)
        found = {
            "error": Estimate(evaluation.error_rate, evaluation.interval),
            "balanced_accuracy": balanced,
            "auc": evaluation.auc,
            "sensitivity": sensitivity,
            "specificity": specificity,
        }
        if (own := evaluation.decided) is not evaluation:
            found["error_at_threshold"] = Estimate(own.error_rate, own.interval)
        if (prevalence := self.decision.prevalence) is None:
            return found
        return found | {
            "ppv": _predictive_value(sensitivity, specificity, prevalence),
            "npv": _predictive_value(specificity, sensitivity, 1 - prevalence),
        }

    def sentence(self) -> str:
        found = self.estimates
        if not found["auc"]:
            return ""
        text = f"With 95% intervals: AUC {found['auc'].text('.2f')}, balanced accuracy "
        text += found["balanced_accuracy"].text() if found["balanced_accuracy"] else ""
        text, prevalence = text + self.evaluation.at, self.decision.prevalence
        sensitivity, specificity = found["sensitivity"], found["specificity"]
        if sensitivity and specificity and (len(self.evaluation.classes) == 2 or prevalence):
            at = self.evaluation.decided.at
            text += (
                f"; for {quoted(self.positive)}{at}, sensitivity {sensitivity.text()} and "
                f"specificity {specificity.text()}"
            )
        if (ppv := found.get("ppv")) and (npv := found.get("npv")) and prevalence:
            text += (
                f". At a prevalence of {100 * prevalence:g}%, the positive predictive value is "
                f"{ppv.text()} and the negative predictive value {npv.text('.1%')}. The "
                "probabilities are adjusted to that prevalence"
            )
        return f"{text}."

    def setting(self) -> str:
        """The prevalence, if one was given."""
        prevalence = self.decision.prevalence
        return (
            f"Predictive values are for a prevalence of {percent(prevalence)}."
            if prevalence
            else ""
        )

    def frame(self) -> pd.DataFrame:
        usual, own = self.evaluation.at, self.evaluation.decided.at
        of = f"for {self.positive}{own}"
        titles = {
            "error": f"Error{usual}",
            "error_at_threshold": f"Error{own}",
            "balanced_accuracy": f"Balanced accuracy{usual}",
            "auc": "Area under the ROC curve (AUC)",
            "sensitivity": f"Sensitivity {of}",
            "specificity": f"Specificity {of}",
            "ppv": f"Positive predictive value {of}",
            "npv": f"Negative predictive value {of}",
        }
        rows = [
            (titles[name], each.text(".2f" if name == "auc" else ".1%"))
            for name, each in self.estimates.items()
            if each
        ]
        return pd.DataFrame(rows, columns=["Measure", "Estimate (95% interval)"])

    def by_class(self) -> pd.DataFrame:
        """Each class against the rest."""
        evaluation = self.evaluation
        table = pd.DataFrame(
            {"Class": evaluation.classes, "Rows": evaluation.confusion.sum(axis=1)}
        )
        for title, present in (("Sensitivity", True), ("Specificity", False)):
            rates = (self._rate(code, present) for code in range(len(table)))
            table[title] = [rate.text() if rate else "" for rate in rates]
        return table


def _predictive_value(
    found: Estimate | None, spared: Estimate | None, share: float
) -> Estimate | None:
    """Its interval takes both rates at the same end of theirs, so it errs on the wide side."""
    if not found or not spared or (found.value == 0 and spared.value == 1):
        return None
    right, wrong = np.r_[found.value, found.interval], 1 - np.r_[spared.value, spared.interval]
    value, low, high = (share * right / (share * right + (1 - share) * wrong)).tolist()
    return Estimate(value, (low, high))
