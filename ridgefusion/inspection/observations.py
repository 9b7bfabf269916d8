"""The rows and features whose covariances are compared: each subject once, and adjusted."""

import warnings
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.preprocessing.columns import Ordered, informative_columns
from ..core.preprocessing.normalizer import Normalizer, check_amounts
from ..data.dataset import Dataset, SmallClassError
from ..errors import InputError
from ..notes import Note, Remedy, remark, warning
from ..options.settings import Settings
from ..stats.contrasts import Layout
from ..stats.linear_tests import Design, false_discovery_rates, linear_tests, means_by
from ..wording import counted, named, quoted
from .differences import RATE, _amounts, _offsets
from .units import Units, units_of

USUAL_FEATURES = 100
MOST_FEATURES = 300
FEWEST_SUBJECTS = 6  # in a class: three pairs

_FEWEST_SHUFFLES = 40  # different ones; with fewer, p can never reach 0.05
_UNEVEN = 0.05  # between the classes' mean shares of a row in its subject's average

Features = int | tuple[str, ...]  # so many of the most variable, or these


@dataclass(frozen=True, eq=False)
class Observations:
    """``scales`` holds the values "as logarithms", if they are amounts, and "as measured"."""

    names: list[str]
    scales: dict[str, Array]
    layout: Layout
    notes: list[Note]


def observations(dataset: Dataset, settings: Settings, features: Features) -> Observations:
    dataset.require(
        dataset.labelled, FEWEST_SUBJECTS, "to compare shapes", replace(settings, goal="best")
    )
    notes: list[Note] = []
    dataset, units = _evenly_replicated(dataset, notes)
    layout = _layout(dataset, units, notes)
    columns = _candidates(dataset, features)
    values = dataset.X[dataset.labelled]
    values[np.isinf(values)] = np.nan
    if settings.normalize:
        check_amounts(values, training=True)
        if normalizer := Normalizer.learn(settings.normalize, values):
            values = normalizer.apply(values)
    values = values[:, columns]
    blank = np.isnan(values)
    if settings.fill_low:
        values = np.where(blank, Ordered.of(values).below_lowest(), values)
    informative_columns(np.nan_to_num(values), None)  # refuses values too large to square
    with warnings.catch_warnings(action="ignore"):  # of columns that are blank or constant
        offsets = _offsets(values, _amounts(values))
        logs = np.where(np.isnan(offsets), values, np.log(values + offsets))
        spreads = np.nanvar(logs, axis=0)

    scales, varies = {}, np.ones(len(columns), dtype=bool)
    for scale, each in (("as logarithms", logs), ("as measured", values)):
        means = means_by(units.of_rows, _filled(each, dataset.codes[dataset.labelled]))
        scales[scale] = _adjusted(means, units.design)
        varies &= _varies(means, layout) & _varies(scales[scale], layout)
    names = np.array(dataset.features, dtype=object)[columns]
    kept = _most_variable(names, spreads, varies, features, notes)
    if np.isnan(offsets[kept]).all():
        del scales["as logarithms"]
    notes += _on_blanks(blank[:, kept], units, settings)
    scales = {scale: each[:, kept] for scale, each in scales.items()}
    return Observations(names[kept].tolist(), scales, layout, notes)


def _evenly_replicated(dataset: Dataset, notes: list[Note]) -> tuple[Dataset, Units]:
    """An average of more rows varies less, which must not pass for a difference in shape."""
    units = units_of(dataset)
    if not units.averaged:
        return dataset, units
    sizes, classes = np.bincount(units.of_rows), units.design.classes
    most = next(
        most
        for most in np.unique(sizes)[::-1]
        if np.ptp(1 / sizes.clip(max=most) @ classes / classes.sum(axis=0)) <= _UNEVEN / most
    )
    what = "batch" if units.are_batches else "subject" if dataset.n_subjects else "repeated row"
    text = f"Each {what} counts once in a class, as the average of its rows."
    surplus = pd.Series(units.of_rows).groupby(units.of_rows).cumcount().to_numpy() >= most
    if surplus.any():
        text += (
            f" Some classes have more rows a {what}, whose averages would vary less, so each uses "
            f"at most its first {most:,}. That leaves out {counted(surplus.sum(), 'row')}."
        )
        y = dataset.y.copy()
        y[np.flatnonzero(dataset.labelled)[surplus]] = None
        dataset = replace(dataset, y=y)
    notes.append(remark("averaged", text))
    return dataset, units_of(dataset)


def _layout(dataset: Dataset, units: Units, notes: list[Note]) -> Layout:
    """Refuses a design whose labels cannot be shuffled in enough ways."""
    design, first = units.design, np.unique(units.of_rows, return_index=True)[1]
    batches = np.zeros(len(first), dtype=int)
    if dataset.batches is not None and not units.are_batches:
        batches = dataset.batches[dataset.labelled][first]
    layout = Layout(design.classes.argmax(axis=1), design.subjects, batches)
    if not layout.blocks:
        raise _too_few(dataset, units)
    rng = np.random.default_rng(0)
    pairs = layout.differences(np.zeros((len(first), 1)), rng)
    sizes = np.bincount(pairs.codes, minlength=len(dataset.classes))
    if 2 * sizes.min() < FEWEST_SUBJECTS or pairs.shuffler.every_permutation(_FEWEST_SHUFFLES):
        raise _too_few(dataset, units)
    moves = np.bincount(pairs.codes, np.ptp(pairs.shuffled(rng, 200), axis=0))
    if apart := [dataset.classes[code] for code in np.flatnonzero(moves == 0)]:
        text = (
            f"The tests say nothing of {named(apart)}. Classes are compared within a batch, and "
            "paired subjects only with themselves, which leaves no other class to compare with."
        )
        notes.append(
            warning(
                "not_compared", text, Remedy(f"Go on without {named(apart, 3)}", {"without": apart})
            )
        )
    if 2 * design.nuisance.shape[1] > len(first) + 2 * len(set(batches)):
        raise InputError(
            f"The shapes cannot be compared: adjusting for {named(units.adjusted_for)} would use "
            "up over half of the rows. Give fewer columns the role of a covariate."
        )
    if units.adjusted_for:
        text = f"Removed the effects of {named(units.adjusted_for, 20)} from every feature."
        notes.append(remark("adjusted", text, columns=units.adjusted_for))
    if alone := np.count_nonzero(~layout.used[units.of_rows]):
        text = (
            f"The tests leave out {counted(alone, 'row')}, for want of another subject in the "
            "same classes and batch to be compared with."
        )
        notes.append(remark("alone", text))
    return layout


def _too_few(dataset: Dataset, units: Units) -> InputError:
    lead, batch = "The shapes cannot be compared", dataset.batch_column
    if batch is None:
        return SmallClassError(
            f"{lead}: with {counted(units.design.subjects.max() + 1, 'subject')}, even the "
            "clearest difference could be luck. Two classes take 8 subjects each, or 12 that are "
            "all measured in both; add subjects."
        )
    reason = (
        f"each batch in {quoted(batch)} holds one class, and there are too few batches to tell a "
        "class's shape from a batch's"
        if units.are_batches
        else f"classes are compared within each batch in {quoted(batch)}, and too few batches "
        "hold several subjects of each"
    )
    return InputError(
        f"{lead}: {reason}. Ignore the batches only if they cannot have changed the measurements.",
        remedies=[Remedy("Ignore the batches", {"roles": {batch: "ignored"}})],
    )


def _candidates(dataset: Dataset, features: Features) -> Array:
    count = features if isinstance(features, int) else len(features)
    if not 2 <= count <= MOST_FEATURES:
        raise InputError(f"A network takes from 2 to {MOST_FEATURES} features, not {count:,}.")
    if isinstance(features, int):
        return np.setdiff1d(np.arange(len(dataset.features)), dataset.side_features)
    columns = pd.Index(dataset.features).get_indexer(features)
    if columns.min() < 0:
        close = get_close_matches(unknown := features[columns.argmin()], dataset.features, 1)
        advice = f"did you mean {quoted(close[0])}?" if close else "check its name and its role."
        raise InputError(f"There is no feature {quoted(unknown)}; {advice}")
    return np.sort(columns)


def _filled(values: Array, codes: Array) -> Array:
    """With the class's median, since any other value would add to the class's spread."""
    if not np.isnan(values).any():
        return values
    medians = np.array([Ordered.of(values[codes == code]).medians() for code in np.unique(codes)])
    return np.where(np.isnan(values), medians[codes], values)


def _adjusted(values: Array, design: Design) -> Array:
    terms = design.nuisance[:, 1:]
    within = terms - design.classes @ means_by(design.classes.argmax(axis=1), terms)
    return values - within @ np.linalg.lstsq(within, values - values.mean(axis=0), 1e-9)[0]


def _varies(values: Array, layout: Layout) -> Array:
    """In every class, beyond rounding."""
    sizes = np.abs(layout.centred(values))
    least = np.min([sizes[layout.codes == c].max(axis=0) for c in np.unique(layout.codes)], axis=0)
    return least > 1e-12 * np.abs(values).max(axis=0)


def _most_variable(
    names: Array, spreads: Array, varies: Array, features: Features, notes: list[Note]
) -> Array:
    usable, flat = np.flatnonzero(varies), names[~varies].tolist()
    left_out = (
        f"Left out {named(flat or [''])}: a feature that is constant in a class has no links."
    )
    if len(usable) < 2:
        raise InputError(
            "A network needs two features that vary in every class. "
            + (f"{left_out} Leave out such a class." if flat else "Add one.")
        )
    if flat:
        notes.append(remark("flat_feature", left_out, columns=flat))
    if not isinstance(features, int) or len(usable) <= features:
        return usable
    text = (
        f"The network has the {features:,} features that vary most, of {len(usable):,}. They were "
        "chosen without the labels, and the tests say nothing of the others."
    )
    notes.append(remark("most_variable", text))
    return np.sort(usable[np.argsort(-spreads[usable], kind="stable")[:features]])


def _on_blanks(blank: Array, units: Units, settings: Settings) -> list[Note]:
    if not blank.any():
        return []
    fill = "half of the feature's lowest value" if settings.fill_low else "the class's median"
    notes = [remark("filled", f"Filled {counted(blank.sum(), 'missing value')} with {fill}.")]
    shares = means_by(units.of_rows, np.column_stack([blank.mean(axis=1), blank]))
    p = linear_tests(shares, units.design).p
    if p[0] <= RATE / 2 or (false_discovery_rates(p[1:]) <= RATE / 2).any():
        text = (
            "Missing values are more common in one class, and filling them changes its shape. "
            "That alone may make the classes differ; choose features with few missing values."
        )
        notes.append(warning("uneven_blanks", text, caveat="missing values may be the cause"))
    return notes
