"""Which features differ between the classes, each tested by itself."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.preprocessing.space import Space
from ..data.dataset import Dataset
from ..names import shortened
from ..stats.linear_tests import Tests, false_discovery_rates, linear_tests, means_by
from ..wording import counted, listed, named, quoted
from .scales import Scale, may_be_logs, scale_of, signs_of
from .units import Units, units_of

RATE = 0.05  # the false discovery rate at which a feature is said to differ
_WIDE_RANGE = 10  # between the levels of the highest and the lowest tenth of the features
_LEVELS = {"total": "total", "quotient": "median quotient"}


@dataclass(frozen=True, eq=False)
class Differences:
    """With two classes, a difference is the ``positive`` one's from the other. With more, it is
    the highest class's from the lowest.
    """

    dataset: Dataset
    rows: Array  # a mask of those that were tested
    positive: int
    scale: Scale
    units: Units
    tests: Tests
    amounts: Array  # a mask of the features whose ratios have a meaning
    offsets: Array  # a feature was tested as log(x + offset); NaN if it was tested as it stood
    values: Array  # those rows, as tested
    normalization: str | None  # what each row was divided by
    filled_low: bool
    validation: "Differences | None" = None  # of the test rows, where the user gave some
    pairs: Array | None = None  # the classes to compare, if they were chosen on other rows

    @property
    def p_value(self) -> Array:
        return self.tests.p

    @cached_property
    def q_value(self) -> Array:
        return false_discovery_rates(self.p_value)

    @cached_property
    def differs(self) -> Array:
        return self.q_value <= RATE

    @property
    def n_tested(self) -> int:
        return int(np.isfinite(self.p_value).sum())

    @cached_property
    def order(self) -> Array:
        """The features that were tested, clearest first."""
        return np.lexsort((-np.abs(self.effect), self.p_value))[: self.n_tested]

    @cached_property
    def highest(self) -> Array:
        """The code of the class in which each feature is highest."""
        return np.nan_to_num(self.tests.means, nan=-np.inf).argmax(axis=1)

    @cached_property
    def _pairs(self) -> Array:
        """The two classes that each difference is taken between, (2, p)."""
        if self.pairs is not None:
            return self.pairs
        if len(self.dataset.classes) == 2:
            return np.tile([[1 - self.positive], [self.positive]], len(self.p_value))
        return np.array([np.nan_to_num(self.tests.means, nan=np.inf).argmin(axis=1), self.highest])

    @cached_property
    def _compared(self) -> Array:
        return np.take_along_axis(self.tests.means.T, self._pairs, axis=0)

    @cached_property
    def in_test(self) -> "Differences | None":
        """The same comparisons in the test rows."""
        return self.validation and replace(self.validation, pairs=self._pairs)

    @cached_property
    def replicated(self) -> Array:
        """Which discoveries differ the same way in the test rows, at the same rate among them."""
        assert self.in_test
        p = np.where(self.differs, self.in_test.p_value, np.nan)
        return (false_discovery_rates(p) <= RATE) & (self.effect * self.in_test.effect > 0)

    @cached_property
    def effect(self) -> Array:
        """In residual standard deviations: Cohen's d, for two plain classes."""
        return (self._compared[1] - self._compared[0]) / self.tests.deviations

    @cached_property
    def fold_change(self) -> Array:
        """Zero or infinite only where a class holds only zeros."""
        with np.errstate(all="ignore"):
            if self.scale.base:
                ratios = self.scale.base ** (self._compared[1] - self._compared[0])
                return np.where(self.amounts, ratios, np.nan)
            is_logged = np.isfinite(self.offsets)
            means = np.where(is_logged, np.exp(self._compared) - self.offsets, self._compared)
            # An adjusted mean can fall to zero or below, though its class holds the feature.
            # Then the ratio keeps the offset.
            is_sunk = (means <= np.nan_to_num(self.offsets) / (2 * len(self.values))).any(axis=0)
            lifted = np.where(is_logged, np.exp(self._compared[1] - self._compared[0]), np.nan)
            is_held = ~np.take_along_axis(self._only_zeros, self._pairs, axis=0)
            ratios = np.where(is_sunk, lifted, means[1] / means[0])
            ratios = np.where(is_held.all(axis=0), ratios, 1.0 * is_held[1] / is_held[0])
            return np.where(self.amounts & np.isfinite(self.effect), ratios, np.nan)

    @cached_property
    def _only_zeros(self) -> Array:
        """Whether each class holds nothing of each feature, (C, p)."""
        zero = np.where(self.offsets > 0, np.log(self.offsets), 0)
        is_held = (self.values > zero + 1e-12 * np.abs(zero)) | (self.offsets == 0)
        return np.eye(len(self.dataset.classes))[self.dataset.codes[self.rows]].T @ is_held == 0

    @property
    def comparison(self) -> str:
        """What an effect or a fold change compares."""
        if len(self.dataset.classes) > 2:
            return "the highest class against the lowest"
        first, second = (quoted(self.dataset.classes[code]) for code in self._pairs[:, 0])
        return f"{second} against {first}"

    def frame(self, columns: Array) -> pd.DataFrame:
        names = "effect", "fold_change", "p_value", "q_value"
        found = {name: getattr(self, name)[columns] for name in names}
        if self.in_test:
            found |= {f"test_{name}": getattr(self.in_test, name)[columns] for name in names[:3]}
            is_tried = self.differs & np.isfinite(self.in_test.effect)
            found["replicated"] = np.where(is_tried, self.replicated, np.array(None))[columns]
        return pd.DataFrame(found).assign(comparison=self.comparison)

    @cached_property
    def uneven_blanks(self) -> Array:
        """The columns that are blank clearly more often in some classes, clearest first."""
        blank = np.isnan(self.values)
        columns = np.flatnonzero(blank.any(axis=0))
        if not len(columns):
            return columns
        p = linear_tests(means_by(self.units.of_rows, 1.0 * blank[:, columns]), self.units.design).p
        return columns[np.argsort(p)[: np.count_nonzero(false_discovery_rates(p) <= RATE)]]

    def sentence(self) -> str:
        if not len(self.uneven_blanks):
            return self._found() + self._replication()
        count, names = len(self.uneven_blanks), feature_names(self.dataset, self.uneven_blanks[:3])
        return (
            f"{self._found()}{self._replication()} The tests leave out missing values, and these "
            f"are more common in one class for {counted(count, 'feature')}"
            f"{', led by' if count > 3 else ':'} {names}."
        )

    def _replication(self) -> str:
        if not self.in_test or not self.differs.any():
            return ""
        if not self.in_test.n_tested:
            return " The test rows cannot show whether that replicates."
        return f" Of those, {self.replicated.sum():,} replicated in the test rows."

    def _found(self) -> str:
        if not self.n_tested:
            return f"No feature can be tested by itself, because {self._obstacle()}."
        found, total = int(self.differs.sum()), len(self.p_value)
        among = counted(total, "feature")
        if self.n_tested < total:
            among = f"{counted(self.n_tested, 'feature')} that could be tested"
        where = " of the training rows" * bool(self.validation)
        how = f"between the classes{where} at a false discovery rate of {RATE:.0%}"
        if self.units.are_batches:
            how += ", counting each batch once"
        if self.units.adjusted_for:
            how += f", after adjusting for {named(self.units.adjusted_for)}"
        if not found:
            return f"None of the {among} differs clearly {how}."
        names = feature_names(self.dataset, self.order[: min(found, 3)])
        verb, lead = (
            ("differs", ":") if found == 1 else ("differ", ":" if found < 4 else ", led by")
        )
        return f"{found:,} of the {among} {verb} {how}{lead} {names}."

    def _obstacle(self) -> str:
        if self.units.are_batches:
            return (
                f"each batch in {quoted(self.dataset.batch_column)} holds one class, and there are "
                "too few batches to tell a class's effect from a batch's"
            )
        if self.units.adjusted_for:
            return f"the classes cannot be told apart from {named(self.units.adjusted_for)}"
        return "the classes have too few independent values"

    def method(self) -> str:
        """The tests that were really used, for a paper's methods."""
        if not self.n_tested:
            return self._found()
        tests, units, pairing = self.tests, self.units, self.units.design.pairing
        test = "t-test" if len(self.dataset.classes) == 2 else "F-test"
        if pairing == "all":
            test = "paired t-test" if test == "t-test" else "repeated-measures F-test"
        test = f"moderated {test} (Smyth, 2004)" if tests.moderated else f"linear model's {test}"
        logged = np.isfinite(self.offsets[self.order])
        logs = "taking logarithms"
        if not logged.all():
            logs += f" of the {counted(logged.sum(), 'feature')} that held amounts"
        if (self.offsets > 0).any():
            logs += " (after adding half the lowest positive value to a feature with zeros)"
        repeats = "identical rows" if self.dataset.subjects is None else "a subject's rows"
        details = [
            (self.normalization, f"normalizing each row by its {self.normalization}"),
            (self.filled_low, "setting missing values below each feature's lowest"),
            (np.isnan(self.values).any(), "leaving out missing values"),
            (logged.any(), logs),
            (units.are_batches, "averaging each batch, since each held one class"),
            (units.averaged and not units.are_batches, f"averaging {repeats} within a class"),
            (pairing == "some", "allowing for repeated subjects by generalized least squares"),
            (units.adjusted_for, f"adjusting for {named(units.adjusted_for or [''], 20)}"),
            (tests.tails_corrected, "allowing for heavy tails (Box and Watson, 1962)"),
            (tests.ties_corrected, "using Welch's variance if larger where most values tied"),
            (
                tests.unevenness_corrected,
                "taking the p-value of Welch's test, or the exact chance of a feature's few "
                "values, where that was larger",
            ),
        ]
        used = [text for applies, text in details if applies]
        how = f", {listed(used, len(used))}" if used else ""
        again = (
            " A discovery replicated if it differed the same way in the test rows, at the same "
            "false discovery rate among the discoveries."
        ) * bool(self.validation)
        where = "the training rows" if self.validation else "all labelled rows"
        return (
            f"Each feature was compared between the classes, on {where}, by a {test}"
            f"{how}; false discovery rates over the {counted(self.n_tested, 'test')} follow "
            f"Benjamini and Hochberg (1995). Effects are for {self.comparison}. "
            f"{self.scale.sentence}".rstrip()
            + again
        )

    def limits(self) -> list[str]:
        """Sentences on what the tests had to leave out."""
        said = []
        if 0 < self.n_tested < len(self.p_value):
            untested = counted(len(self.p_value) - self.n_tested, "feature")
            said.append(
                "Not tested, because they are constant or have too many missing values: "
                f"{untested}."
            )
        if (
            self.units.adjusted_for
            and 0 < self.tests.contrasts.max() < len(self.dataset.classes) - 1
        ):
            said.append(
                f"Some classes cannot be told apart from {named(self.units.adjusted_for)}, so only "
                "the other differences were tested."
            )
        return said


def differences(
    dataset: Dataset,
    space: Space | None = None,
    positive: int | None = None,
    scale: str = "auto",
    is_test: Array | None = None,
) -> Differences:
    """The rows are normalized, and their blanks read as low, if a model's ``space`` does so.

    Rows that are ``is_test`` have no say in it, and get tests of their own.
    """
    values = np.where(np.isinf(dataset.X), np.nan, dataset.X)
    normalization, filled_low = None, False
    rows = dataset.labelled if is_test is None else dataset.labelled & ~is_test
    if space is not None and space.normalizer is not None:
        values, normalization = space.normalizer.apply(values), _LEVELS[space.normalizer.kind]
    if space is not None and space.low is not None and np.isnan(values[dataset.labelled]).any():
        values, filled_low = np.where(np.isnan(values), space.low, values), True
    with warnings.catch_warnings(action="ignore"):  # of columns that are blank or constant
        found, amounts = scale_of(dataset, values[rows], scale, normalization is not None)
        offsets = _offsets(values[rows], amounts & (not found.base))
    positive = dataset.likely_positive if positive is None else positive

    def tested(rows: Array, offsets: Array) -> Differences:
        own, logged, units = values[rows], np.isfinite(offsets), units_of(dataset, rows)
        with np.errstate(all="ignore"):
            own[:, logged] = np.log(own[:, logged] + offsets[logged])
        own[np.isinf(own)] = np.nan
        own[:, amounts] *= found.sign
        tests = linear_tests(means_by(units.of_rows, own), units.design)
        details = units, tests, amounts, offsets, own, normalization, filled_low
        return Differences(dataset, rows, positive, found, *details)

    if is_test is None:
        return tested(rows, offsets)
    # A zero that only the test rows have needs an offset too.
    is_new = (offsets == 0) & (values[dataset.labelled & is_test] == 0).any(axis=0)
    later = np.where(is_new, np.fmin.reduce(values[rows]) / 2, offsets)
    return replace(tested(rows, offsets), validation=tested(dataset.labelled & is_test, later))


def feature_names(dataset: Dataset, columns: Array) -> str:
    return named([shortened(dataset.features[column], 40) for column in columns], len(columns))


def _amounts(values: Array) -> Array:
    """The columns that may be logged, where no name or option says what the values are."""
    signed, amounts = signs_of(values)
    return amounts & (not may_be_logs(values, signed, amounts))


def _offsets(values: Array, amounts: Array) -> Array:
    """Logarithms are for all the amounts or for none. The labels have no say in it."""
    offsets = np.full(len(amounts), np.nan)
    if not amounts.any():
        return offsets
    values = values[:, amounts]
    lowest = np.nanmin(np.where(values > 0, values, np.nan), axis=0)
    added = np.where((values == 0).any(axis=0), lowest / 2, 0)
    low, high = np.quantile(np.nanmean(values, axis=0), [0.1, 0.9])
    if high > _WIDE_RANGE * low or _skewness(values) > -_skewness(np.log(values + added)):
        offsets[amounts] = added
    return offsets


def _skewness(values: Array) -> float:
    scores = (values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0)
    return float(np.nanmean(scores * scores * scores))
