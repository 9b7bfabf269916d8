"""Which features differ between the classes, each tested by itself on all the labelled rows."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.preprocessing.space import Space
from ..data.dataset import Dataset
from ..names import shortened
from ..stats.linear_tests import Tests, false_discovery_rates, linear_tests, means_by
from ..wording import counted, listed, named, quoted
from .units import Units, units_of

RATE = 0.05  # the false discovery rate at which a feature is said to differ
_LARGEST_LOG = 40  # 2 to this power is beyond any instrument
_FEWEST_LOGGED = 50  # features; a narrow table of small numbers is more likely plain measurements
_WIDE_RANGE = 10  # between the levels of the highest and the lowest tenth of the features
_LEVELS = {"total": "total", "quotient": "median quotient"}


@dataclass(frozen=True, eq=False)
class Differences:
    """With two classes, a difference is the second's from the first. With more, it is the highest
    class's from the lowest.
    """

    dataset: Dataset
    units: Units
    tests: Tests
    amounts: Array  # a mask of the features whose ratios have a meaning
    offsets: Array  # a feature was tested as log(x + offset); NaN if it was tested as it stood
    values: Array  # the labelled rows, as tested
    normalization: str | None  # what each row was divided by
    filled_low: bool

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
    def _compared(self) -> Array:
        """The two means that a difference is taken between, (2, p)."""
        means = self.tests.means.T
        return (
            means if len(means) == 2 else np.array([np.fmin.reduce(means), np.fmax.reduce(means)])
        )

    @cached_property
    def effect(self) -> Array:
        """In residual standard deviations: Cohen's d, for two plain classes."""
        return (self._compared[1] - self._compared[0]) / self.tests.deviations

    @cached_property
    def fold_change(self) -> Array:
        """Zero or infinite where a class holds only zeros."""
        with np.errstate(all="ignore"):
            unlogged = np.exp(self._compared) - self.offsets
            means = np.where(np.isnan(self.offsets), self._compared, unlogged)
            means[means < 1e-12 * np.where(self.offsets == 0, 0, means.max(axis=0))] = 0
            return np.where(self.amounts, means[1] / means[0], np.nan)

    @property
    def comparison(self) -> str:
        """What an effect or a fold change compares."""
        if len(self.dataset.classes) > 2:
            return "the highest class against the lowest"
        first, second = map(quoted, self.dataset.classes)
        return f"{second} against {first}"

    def frame(self, columns: Array) -> pd.DataFrame:
        names = "effect", "fold_change", "p_value", "q_value"
        return pd.DataFrame({name: getattr(self, name)[columns] for name in names})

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
            return self._found()
        count, names = len(self.uneven_blanks), feature_names(self.dataset, self.uneven_blanks[:3])
        return (
            f"{self._found()} The tests leave out missing values, and these are more common in "
            f"one class for {counted(count, 'feature')}{', led by' if count > 3 else ':'} {names}."
        )

    def _found(self) -> str:
        if not self.n_tested:
            return f"No feature can be tested by itself, because {self._obstacle()}."
        found, total = int(self.differs.sum()), len(self.p_value)
        among = counted(total, "feature")
        if self.n_tested < total:
            among = f"{counted(self.n_tested, 'feature')} that could be tested"
        how = f"between the classes at a false discovery rate of {RATE:.0%}"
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
        ]
        used = [text for applies, text in details if applies]
        how = f", {listed(used, len(used))}" if used else ""
        return (
            f"Each feature was compared between the classes, on all labelled rows, by a {test}"
            f"{how}; false discovery rates over the {counted(self.n_tested, 'test')} follow "
            "Benjamini and Hochberg (1995)."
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


def differences(dataset: Dataset, space: Space | None = None) -> Differences:
    """The rows are normalized, and their blanks read as low, if a model's ``space`` does so."""
    values, normalization, filled_low = dataset.X[dataset.labelled], None, False
    values[np.isinf(values)] = np.nan
    if space is not None and space.normalizer is not None:
        values, normalization = space.normalizer.apply(values), _LEVELS[space.normalizer.kind]
    if space is not None and space.low is not None and np.isnan(values).any():
        values, filled_low = np.where(np.isnan(values), space.low, values), True
    with warnings.catch_warnings(action="ignore"):  # of columns that are blank or constant
        amounts = _amounts(values)
        offsets = _offsets(values, amounts)
    logged = np.isfinite(offsets)
    values[:, logged] = np.log(values[:, logged] + offsets[logged])
    units = units_of(dataset)
    tests = linear_tests(means_by(units.of_rows, values), units.design)
    return Differences(dataset, units, tests, amounts, offsets, values, normalization, filled_low)


def feature_names(dataset: Dataset, columns: Array) -> str:
    return named([shortened(dataset.features[column], 40) for column in columns], len(columns))


def _amounts(values: Array) -> Array:
    """The columns that are never negative, unless the table looks centred or logged already."""
    signed = (values < 0).any(axis=0)
    amounts = ~signed & ((values > 0) & (values != 1)).any(axis=0)
    if signed.sum() > amounts.sum() or _look_logged(values[:, amounts]):
        amounts[:] = False
    return amounts


def _look_logged(values: Array) -> bool:
    """Many small fractional numbers, of which the highest vary little: 11.2, 11.9, 10.8."""
    if values.shape[1] < _FEWEST_LOGGED or np.nanmax(values) > _LARGEST_LOG:
        return False
    levels = np.nanmean(values, axis=0)
    high = values[:, levels >= np.quantile(levels, 0.75)]
    level, spread = np.nanmedian(high), np.median(np.nanstd(high, axis=0))
    return bool(level > 3 and spread < level / 4 and np.nanmax(high % 1) > 0)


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
