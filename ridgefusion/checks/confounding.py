"""Results that come from a side variable and not from the classes, whatever its name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..notes import Note, Remedy, remark, warning
from ..stats.association import Association, associate, indicators, ranks
from ..tables import context_of
from ..tables.vocabulary import NO, YES, names_a_batch, names_a_covariate, tokens
from ..validation.held_out import HeldOut
from ..wording import listed, named, quoted
from .replicates import are_alike, does_clearly_worse
from .side_variables import BLANKS, LEVEL, PLACE, SideVariable, side_variables, sorted_by

if TYPE_CHECKING:
    from .review import Review

_SIGNIFICANT = 0.01
_FALSE_ALARMS = 0.02  # for all the variables that go with the class, together
_MEASUREMENTS_ADD = 0.05  # the level at which they show the class without the side variables
_LARGE_SHARE = 0.2  # in a large table, smaller ones are significant and harmless
_MOST_ROWS = 5000
_MOST_RETESTS = 2
_REMEDIED = 2  # variables in one warning
_STRAYS = 0.05  # of a class, or one row, may lie among the others and leave no overlap to speak of
_MOST_CODES = 8  # a column of more different numbers is a quantity
_NO_TEST = Association(np.nan)

UNCHECKED = {
    "one class": "the tested rows give it for fewer than two classes",
    "no repeats": "it holds text with too many different values",
    "too few": "too few independent rows were tested",
    "surplus": "the table has too many side columns",
}
"""Why no check could use a column."""
OUTCOMES = {
    "alone": "Can explain the result alone",
    "inseparable": "Cannot be told apart from the class",
    "part": "Explains part of the result",
    **{key: f"Not checked: {reason}" for key, reason in UNCHECKED.items()},
    "derived": "Not checked: you have said that it comes from the class",
    "harmless": "Differs between the classes, but the predictions do not follow it",
    "untested": "Differs between the classes, but there is no result for it to explain",
    "definition": "Names the classes in their own words",
    "sorted": "Follows a feature, by which the file is sorted",
    "held out": "Each batch was tested by a model that never saw it",
    "balanced": "Does not clearly differ between the classes",
    "constant": "Is the same in all rows",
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

    @property
    def was_checked(self) -> bool:
        return self.outcome not in (*UNCHECKED, "derived")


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
        if names := [each.name for each in found if _may_be_derived(held, each)]:
            label = f"{named(names, 2)} was derived from the class"
            remedies.append(Remedy(label, {"roles": dict.fromkeys(names, "derived")}))
        yield warning(
            "confounded",
            _FINDINGS[outcome].format(titles) + hints + advice,
            *remedies,
            columns=[each.name for each in found if each.is_column],
            caveat=caveat.format(listed([each.title for each in found], 2)),
        )
        return


def unchecked(held: Review) -> Iterator[Note]:
    """A warning if there is a result, and the column is of a kind that often confounds one."""
    dataset = held.dataset
    for outcome, reason in UNCHECKED.items():
        if found := [each.variable for each in held.design if each.outcome == outcome]:
            matters = held.unchecked.has_signal and any(_is_of_design(dataset, x) for x in found)
            yield (warning if matters else remark)(
                "not_checked",
                f"Not checked as a confounder, because {reason}: "
                f"{listed([each.title for each in found])}.",
                columns=[each.name for each in found if each.is_column],
            )


def _is_of_design(dataset: Dataset, variable: SideVariable) -> bool:
    """By its role, its name or its dates. That can raise a doubt, but never settle one."""
    name = variable.name
    return variable.is_column and (
        dataset.table.roles.get(name) in ("batch", "covariate")
        or names_a_batch(name)
        or names_a_covariate(name)
        or variable.dates is not None
    )


def _may_be_derived(held: HeldOut, variable: SideVariable) -> bool:
    if variable.levels is None or _is_of_design(held.dataset, variable):
        return False
    return bool(_Overlap(held.dataset, variable.levels).isolated())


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
    """A line for each side column and each implied variable, the gravest first."""
    cells, dataset = _Cells(held), held.dataset
    variables = side_variables(dataset, usable=False)
    tests = [cells.tests(each) for each in variables]
    suspects = sum(test.with_class <= _SIGNIFICANT for each in tests for test in each)
    level, retests = min(_FALSE_ALARMS / max(suspects, 1), _SIGNIFICANT), [_MOST_RETESTS]
    found = []
    for variable, each in zip(variables, tests, strict=True):
        best = _clearest(each)
        found.append(Finding(variable, _outcome(held, cells, variable, best, level, retests), best))
    blank = pd.Series(np.full(len(dataset.y), np.nan))
    for name in context_of(dataset.table).surplus:
        found.append(Finding(SideVariable(name, blank), "surplus", _NO_TEST))
    return sorted(found, key=lambda each: (list(OUTCOMES).index(each.outcome), each[2].with_score))


def _clearest(tests: list[Association]) -> Association:
    made = [test for test in tests if not np.isnan(test.with_class)] or [_NO_TEST]
    return min(made, key=lambda test: (test.with_class > _SIGNIFICANT, test.with_score))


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
    has_result = held.unchecked.has_signal or held.unchecked.outcome == "too few"
    if variable.is_column and variable.name in context_of(dataset.table).derived:
        return "derived"
    if variable.is_column and variable.name == dataset.batch_column:
        # A day's neighbours are like it, so holding it out does not undo a drift.
        return "inseparable" if has_result and _in_turn(dataset, variable) else "held out"
    differs = test.with_class <= _SIGNIFICANT
    overlap = None if levels is None else _Overlap(dataset, levels, allows_strays=differs)
    is_nested = overlap is not None and overlap.is_nested()
    isolated = overlap.isolated() if overlap and (differs or overlap.is_apart()) else {}
    if not (differs or is_nested or isolated):
        return cells.obstacle(variable) if np.isnan(test.with_class) else "balanced"
    if not has_result:
        return "untested"
    if isolated:
        return "definition" if _in_the_same_words(dataset, variable, isolated) else "inseparable"
    if not variable.is_column and variable.name == PLACE and sorted_by(dataset) is not None:
        return "sorted"
    if _follows(test, level):
        class_adds = test.class_adds <= _SIGNIFICANT
        # A variable in the model moves the score, and may well do so. The measurements must tell.
        if len(dataset.side_features):
            blind = held.retest("cv", blind=True)  # None if the table holds nothing else
            test = _clearest(_Cells(blind).tests(variable)) if blind else _NO_TEST
            class_adds |= test.class_adds <= _MEASUREMENTS_ADD
        if not class_adds:
            return "alone"
        if _follows(test, level):
            return "part"
    if _in_turn(dataset, variable):
        return "inseparable"
    if dataset.batches is not None:
        return "harmless"
    if levels is not None and is_nested and are_alike(dataset, levels):
        retests[0] -= 1
        apart = held.retest("cv", variable.name) if retests[0] >= 0 else None
        if apart is None or does_clearly_worse(apart, held):
            return "inseparable"
    return "harmless"


def _in_turn(dataset: Dataset, variable: SideVariable) -> bool:
    """Whether each class ends where the next begins: in a date, an age or a covariate."""
    values = variable.dates
    if values is None:
        if variable.numbers is None or not _is_of_design(dataset, variable):
            return False
        if names_a_batch(variable.name) or variable.values.nunique() <= _MOST_CODES:
            return False  # these are judged as categories
        values = variable.values
    known = dataset.labelled & values.notna().to_numpy()
    ranks, codes = values.rank(method="dense").to_numpy()[known], dataset.codes[known]
    ends = []
    for code in np.unique(codes):
        own = np.sort(ranks[codes == code])
        strays = int(len(own) >= 10)
        ends.append((own[strays], own[-1 - strays]))
    low, high = np.array(sorted(ends)).reshape(-1, 2).T
    return len(ends) > 1 and bool((low[1:] >= high[:-1]).all() and low[0] < high[-1])


def _in_the_same_words(
    dataset: Dataset, variable: SideVariable, isolated: dict[int, list[int]]
) -> bool:
    """A design's factors, such as the genotype in "mutant, treated", follow the class by rights.

    A letter, a number, a yes or a no is no word of the classes' own.
    """
    values, names = pd.factorize(variable.values)[1], [{*tokens(x)} for x in dataset.classes]

    def spells(text: object, codes: list[int]) -> bool:
        words = {*tokens(str(text))}
        has_word = any(len(word) > 1 and word.isalpha() for word in words - YES - NO)
        return has_word and all(words <= names[code] for code in codes)

    is_named = [
        spells(variable.name, [c]) and x <= {*tokens(variable.name)} for c, x in enumerate(names)
    ]
    if len(values) == 2 and sum(is_named) == 1 and [is_named.index(True)] in isolated.values():
        return True  # a column "QC" that marks the class "QC"
    return all(spells(values[level], codes) for level, codes in isolated.items())


class _Overlap:
    """How many independent rows of each class each level holds."""

    def __init__(self, dataset: Dataset, levels: Array, allows_strays: bool = True) -> None:
        rows = pd.DataFrame({"level": levels, "class": dataset.codes, "unit": dataset.units})
        rows = rows[dataset.labelled & (levels >= 0)].drop_duplicates()
        counts = np.zeros((levels.max() + 1, len(dataset.classes)), dtype=int)
        np.add.at(counts, (rows["level"], rows["class"]), 1)
        self._counts, self._sizes = counts, counts.sum(axis=0)
        self._spare = allows_strays * np.maximum(1, _STRAYS * self._sizes) * (self._sizes > 3)
        # A level of one row may be a slip, and says nothing.
        is_kept = counts.sum(axis=1) > 1
        self._is_telling = bool(
            is_kept.sum() > 1
            and np.count_nonzero(self._sizes) > 1
            and rows["unit"].nunique() + 1 >= 2 * np.count_nonzero(counts) - 2 * (~is_kept).any()
        )
        self._is_kept = is_kept

    def is_nested(self) -> bool:
        """Whether each level holds one class, beyond single subjects."""
        own = self._counts.argmax(axis=1)[:, None] == np.arange(len(self._sizes))
        return self._is_telling and bool(((self._counts * ~own).sum(axis=0) <= self._spare).all())

    def is_apart(self) -> bool:
        """Whether each class lies in one level."""
        return sum(map(len, self.isolated().values())) == np.count_nonzero(self._sizes)

    def isolated(self) -> dict[int, list[int]]:
        """Each level that holds some classes whole and nothing of the rest, with those classes."""
        counts, sizes = self._counts, self._sizes
        elsewhere = sizes - counts[self._is_kept].sum(axis=0) == 1  # the slip
        whole = (sizes - counts <= np.maximum(self._spare, elsewhere)) & (2 * counts > sizes)
        is_alone = (whole | (counts <= self._spare)).all(axis=1)
        is_alone &= whole.any(axis=1) & (whole.sum(axis=1) < np.count_nonzero(sizes))
        found = np.flatnonzero(is_alone & self._is_telling).tolist()
        return {level: np.flatnonzero(whole[level]).tolist() for level in found}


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
        if len(np.unique(dataset.codes[rows])) < 2 or self.obstacle(variable) == "constant":
            return []

        def means(values: Array) -> Array:
            return pd.DataFrame(values).groupby(cell).mean().to_numpy()

        codes = np.unique(cell) % len(dataset.classes)
        scores = means(np.log(self._proba[known] + 1e-300))
        strata = np.zeros(len(rows)) if dataset.strata is None else dataset.strata[rows]
        forms = [] if variable.numbers is None else [ranks(variable.numbers[rows])]
        if variable.levels is not None and (not forms or variable.values.nunique() > 2):
            forms.append(indicators(variable.levels[rows]))
        return [associate(means(form), codes, scores, means(indicators(strata))) for form in forms]

    def obstacle(self, variable: SideVariable) -> str:
        """Why it has no test, if it has none."""
        dataset, known = self._dataset, variable.values.notna().to_numpy()
        if len(np.unique(dataset.codes[self._rows[known[self._rows]]])) < 2:
            return "one class"
        if variable.values[dataset.labelled].nunique() < 2:
            return "constant"
        return "too few" if variable.is_usable else "no repeats"
