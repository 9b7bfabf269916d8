"""Results that come from a side variable and not from the classes, whatever its name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..notes import Note, Remedy, warning
from ..stats.association import Association, associate, indicators, ranks
from ..validation.held_out import HeldOut
from ..wording import listed, quoted
from .replicates import are_alike, does_clearly_worse
from .side_variables import BLANKS, LEVEL, PLACE, SideVariable, side_variables

if TYPE_CHECKING:
    from .review import Review

_SIGNIFICANT = 0.01
_FALSE_ALARMS = 0.02  # for all the variables that go with the class, together
_MEASUREMENTS_ADD = 0.05  # the level at which they show the class without the side variables
_LARGE_SHARE = 0.2  # in a large table, smaller ones are significant and harmless
_MOST_ROWS = 5000
_MOST_RETESTS = 2
_REMEDIED = 2  # variables in one warning

OUTCOMES = {
    "alone": "Can explain the result alone",
    "inseparable": "Cannot be told apart from the class",
    "part": "Explains part of the result",
    "harmless": "Differs between the classes, but the predictions do not follow it",
    "untested": "Differs between the classes, but there is no result for it to explain",
    "definition": "Is part of what defines the classes",
    "held out": "Each batch was tested by a model that never saw it",
    "balanced": "Does not clearly differ between the classes",
}
"""The gravest first."""
_CAVEATS = {
    "alone": "{} alone can explain the result",
    "inseparable": "the classes cannot be told apart from {}",
    "part": "part of the result comes from {}",
}
_FINDINGS = {
    "alone": (
        "The result is confounded. The classes differ in {0}, and the predictions follow that "
        "even within a class. It alone can explain the result: after adjusting for it, no clear "
        "effect of the class is left."
    ),
    "inseparable": (
        "The result may be confounded. The classes do not overlap in {0}, so the model may have "
        "learnt that and not the class. These data cannot separate the two effects."
    ),
    "part": (
        "The result is partly confounded. The classes differ in {0}, and the predictions follow "
        "that even within a class. Expect a higher error where the classes are matched for it."
    ),
}
_HINTS = {
    PLACE: " The instrument may have drifted during the run.",
    LEVEL: " Dilution, the amount of sample or sequencing depth can cause this.",
    BLANKS: " Check whether the samples of one class were of poorer quality.",
}


class Finding(NamedTuple):
    variable: SideVariable
    outcome: str  # a key of OUTCOMES
    association: Association

    @property
    def is_grave(self) -> bool:
        return self.outcome in _CAVEATS


def confounders(held: Review) -> Iterator[Note]:
    """One warning, of the gravest kind. A column that says it is better than the rows' order."""
    for outcome, caveat in _CAVEATS.items():
        found = [each.variable for each in held.design if each.outcome == outcome]
        if any(each.is_column for each in found):
            found = [each for each in found if each.name != PLACE]
        if not found:
            continue
        titles = listed([each.title for each in found], 4)
        hints = "".join(_HINTS[each.name] for each in found if not each.is_column)
        remedies = [remedy for each in found[:_REMEDIED] for remedy in _remedies(held, each)]
        advice = (
            ""
            if remedies
            else " To rule this out, collect samples in which the classes are matched for it."
        )
        if names := [each.name for each in found if _is_one_a_class(held, each)]:
            changes = {"roles": dict.fromkeys(names, "ignored")}
            remedies.append(Remedy("It only restates the class", changes))
        yield warning(
            "confounded",
            _FINDINGS[outcome].format(titles) + hints + advice,
            *remedies,
            columns=[each.name for each in found if each.is_column],
            caveat=caveat.format(listed([each.title for each in found], 2)),
        )
        return


def _is_one_a_class(held: HeldOut, variable: SideVariable) -> bool:
    levels = variable.levels
    return levels is not None and _Cells(held).one_class_each(levels, conversely=True)


def _remedies(held: HeldOut, variable: SideVariable) -> Iterator[Remedy]:
    dataset, name, levels = held.dataset, variable.name, variable.levels
    if not variable.is_column:
        if name == LEVEL and not held.settings.normalize and not (dataset.X < 0).any():
            how = "quotient" if np.mean(dataset.X > 0) > 0.5 else "total"
            yield Remedy("Normalize the rows", {"normalize": how})
    elif _in_turn(dataset, variable):
        return
    elif levels is not None and dataset.batches is None and _can_hold_out(held, levels):
        goal = {"evaluation": "cv"} if held.plan.is_given else {}
        if not dataset.has_test_table:
            yield Remedy(f"Hold out each {quoted(name)}", {"roles": {name: "batch"}} | goal)
    elif dataset.table.roles.get(name) in ("feature", "category"):
        yield Remedy(f"Keep {quoted(name)} out of the model", {"roles": {name: "covariate"}})


def _can_hold_out(held: HeldOut, levels: Array) -> bool:
    """Whether each class keeps two rows or subjects without any one level."""
    dataset = held.dataset
    rows = pd.DataFrame({"level": levels, "class": dataset.codes, "unit": dataset.independent})
    rows = rows[dataset.labelled].drop_duplicates()
    counts = pd.crosstab(rows["level"], rows["class"])
    return bool((counts.sum() - counts.max() >= 2).all() and (counts.sum() >= 3).all())


def examine(held: Review) -> list[Finding]:
    """A line for each side variable, the gravest first."""
    cells = _Cells(held)
    variables = side_variables(held.dataset)
    tests = [cells.tests(each) for each in variables]
    suspects = sum(test.with_class <= _SIGNIFICANT for each in tests for test in each)
    level, retests = min(_FALSE_ALARMS / max(suspects, 1), _SIGNIFICANT), [_MOST_RETESTS]
    found = []
    for variable, each in zip(variables, tests, strict=True):
        best = _clearest(each)
        found.append(Finding(variable, _outcome(held, cells, variable, best, level, retests), best))
    return sorted(found, key=lambda each: (list(OUTCOMES).index(each.outcome), each[2].with_score))


def _clearest(tests: list[Association]) -> Association:
    return min(tests, key=lambda test: (test.with_class > _SIGNIFICANT, test.with_score))


def _follows(test: Association, level: float) -> bool:
    return test.with_score <= level and test.share >= _LARGE_SHARE


def _outcome(
    held: Review,
    cells: _Cells,
    variable: SideVariable,
    test: Association,
    level: float,
    retests: list[int],
) -> str:
    dataset, levels = held.dataset, variable.levels
    has_result = held.unchecked.outcome in ("better", "narrowly", "too few")
    if variable.is_column and variable.name == dataset.batch_column:
        # A day's neighbours are like it, so holding it out does not undo a drift.
        return "inseparable" if has_result and _in_turn(dataset, variable) else "held out"
    is_nested = levels is not None and cells.one_class_each(levels)
    if test.with_class > _SIGNIFICANT and not is_nested:
        return "balanced"
    if not has_result:
        return "untested"
    if levels is not None and cells.one_class_each(levels, conversely=True):
        return "definition" if _defines_classes(held, variable) else "inseparable"
    if _follows(test, level):
        class_adds = test.class_adds <= _SIGNIFICANT
        # A variable in the model moves the score, and may well do so. The measurements must tell.
        if len(dataset.side_features):
            blind = held.retest("cv", blind=True)  # None if the table holds nothing else
            test = _clearest(_Cells(blind).tests(variable)) if blind else Association(1.0)
            class_adds |= test.class_adds <= _MEASUREMENTS_ADD
        if not class_adds:
            return "alone"
        if _follows(test, level):
            return "part"
    if dataset.batches is not None:
        return "harmless"
    if _in_turn(dataset, variable):
        return "inseparable"
    if levels is not None and is_nested and are_alike(dataset, levels):
        retests[0] -= 1
        apart = held.retest("cv", variable.name) if retests[0] >= 0 else None
        if apart is None or does_clearly_worse(apart, held):
            return "inseparable"
    return "harmless"


def _in_turn(dataset: Dataset, variable: SideVariable) -> bool:
    """Whether these are dates, and each class was finished by the day that the next was begun."""
    if (dates := variable.dates) is None:
        return False
    labelled = dataset.labelled
    ends = dates[labelled].groupby(dataset.codes[labelled]).agg(["min", "max"]).dropna()
    ends = ends.sort_values(["min", "max"])
    return len(ends) > 1 and bool((ends["min"] >= ends["max"].shift())[1:].all())


def _defines_classes(held: HeldOut, variable: SideVariable) -> bool:
    """A design's factors, such as the genotype in "mutant, treated", follow the class by rights."""
    dataset = held.dataset
    if variable.name in dataset.label_like:
        return True
    pairs = pd.DataFrame({"code": dataset.codes, "value": variable.values})[dataset.labelled]
    pairs = pairs.dropna().drop_duplicates()
    if {*dataset.classes} & {variable.name, *pairs["value"]}:
        return True
    spelt = [
        value in name or name in value
        for code, given in pairs.itertuples(index=False)
        for name in [dataset.classes[code].casefold()]
        for value in [f"{given:g}" if isinstance(given, float) else str(given).casefold()]
        if len(name) > 1 or len(value) == 1
    ]
    return 2 * sum(spelt) >= len(pairs)


class _Cells:
    """The tested rows, averaged over each subject's rows of one class, so that it counts once."""

    def __init__(self, held: HeldOut) -> None:
        self._dataset = dataset = held.dataset
        kept = np.sort(np.random.default_rng(0).permutation(len(held.rows))[:_MOST_ROWS])
        self._rows, self._proba = held.rows[kept], held.evaluation.proba[kept]
        codes = dataset.codes[self._rows]
        self._cell = dataset.units[self._rows] * len(dataset.classes) + codes

    def tests(self, variable: SideVariable) -> list[Association]:
        """As a quantity, as a category, or both."""
        dataset, known = self._dataset, variable.values.notna().to_numpy()[self._rows]
        rows, cell = self._rows[known], self._cell[known]
        if len(np.unique(dataset.codes[rows])) < 2:
            return [Association(1.0)]

        def means(values: Array) -> Array:
            return pd.DataFrame(values).groupby(cell).mean().to_numpy()

        codes = np.unique(cell) % len(dataset.classes)
        scores = means(np.log(self._proba[known] + 1e-300))
        strata = np.zeros(len(rows)) if dataset.strata is None else dataset.strata[rows]
        forms = [] if variable.numbers is None else [ranks(variable.numbers[rows])]
        if variable.levels is not None and (not forms or variable.values.nunique() > 2):
            forms.append(indicators(variable.levels[rows]))
        return [associate(means(form), codes, scores, means(indicators(strata))) for form in forms]

    def one_class_each(self, levels: Array, conversely: bool = False) -> bool:
        """Whether each level holds one class, or each class one level; beyond single subjects."""
        dataset = self._dataset
        known = dataset.labelled & (levels >= 0)
        rows = pd.DataFrame({"level": levels, "class": dataset.codes, "unit": dataset.units})[known]
        pairs = rows[["level", "class"]].drop_duplicates()
        if pairs.nunique().min() < 2 or rows["unit"].nunique() < 2 * len(pairs):
            return False
        return bool(pairs["class" if conversely else "level"].is_unique)
