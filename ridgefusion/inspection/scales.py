"""Whether the values are amounts or their logarithms, which decides what a fold change is."""

import re
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..options.settings import VALUE_SCALES
from ..tables import schema_of
from ..tables.vocabulary import tokens
from ..wording import quoted

_BASES = {"log2": 2.0, "log10": 10.0, "ln": np.e, "ct": 2.0}
_WORDS = {"npx": "log2", "ct": "ct", "cq": "ct", "crt": "ct", "dct": "ct", "ln": "ln"}
_NAMED = re.compile("(?i)log|ln|npx|c[tq]|crt")  # quick, for 60,000 genes
_LARGEST_LOG = 45  # 2 to this power is beyond any instrument, and a PCR has no more cycles


class Scale(NamedTuple):
    base: float | None = None  # the fold change for a difference of 1, if the values are logarithms
    sentence: str = ""
    sign: int = 1  # of a rise in the values, when the amount rises
    advice: str = ""


def scale_of(
    dataset: Dataset, values: Array, stated: str, is_normalized: bool
) -> tuple[Scale, Array]:
    """With a mask of the features that have a fold change."""
    signed, amounts = signs_of(values)
    if stated == "linear":
        return Scale(), amounts
    measured = (signed | amounts) & ~np.isin(np.arange(values.shape[1]), dataset.side_features)
    heading, why = _heading(dataset), "as stated"
    if stated == "auto" and (named := _named_scale(heading)):
        stated, why = named, f"since they are called {quoted(heading)}"
    if stated in _BASES and is_normalized:
        text = (
            "There are no fold changes, because rows of logarithms were divided to normalize them."
        )
        return Scale(None, text), amounts & False
    if stated in _BASES:
        text = f"Fold changes take the values to be {quoted(VALUE_SCALES[stated])}, {why}."
        if stated == "ct":
            text += " “Higher” means more of the target, and so fewer cycles."
        return Scale(_BASES[stated], text, -1 if stated == "ct" else 1), measured
    if stated == "log" or may_be_logs(values, signed, amounts & measured):
        text = "There are no fold changes, because the values may be logarithms."
        return Scale(
            None, text, advice="State the scale of the values to get them."
        ), amounts & False
    is_named = [bool(_NAMED.search(name) and _named_scale(name)) for name in dataset.features]
    return Scale(), amounts & ~np.array(is_named)


def signs_of(values: Array) -> tuple[Array, Array]:
    """The columns with negative values; and those of the rest that are more than 0 and 1."""
    signed = np.asarray((values < 0).any(axis=0))
    return signed, ~signed & ((values > 0) & (values != 1)).any(axis=0)


def may_be_logs(values: Array, signed: Array, amounts: Array) -> bool:
    return bool(signed.sum() > amounts.sum() or _look_logged(values[:, amounts]))


def _heading(dataset: Dataset) -> str:
    """What the file calls its values: a long table's column, a block, or a word in most names."""
    form, names = schema_of(dataset.table).form, dataset.features[:200]
    if form.long or form.block:
        return form.long[2] if form.long else str(form.block)
    marked = [name for name in names if _named_scale(name)]
    return marked[0] if len(marked) > max(1, len(names) / 2) else ""


def _named_scale(name: str) -> str | None:
    """ "log" stands for an unknown base."""
    words = tokens(name)
    if "log" in words:
        base = "".join(words[words.index("log") :][:2])
        return base if base in _BASES else "log"
    return next((_WORDS[word] for word in words if word in _WORDS), None)


def _look_logged(values: Array) -> bool:
    """Small fractional numbers, of which the highest vary little: 11.2, 11.9, 10.8.

    Plain measurements can look so too, but a missing ratio does less harm than a wrong one.
    """
    is_small = np.fmax.reduce(values) <= _LARGEST_LOG
    if not is_small.any() or is_small.mean() < 0.9 or not (values[:, is_small] % 1 > 0).any():
        return False
    values = values[:, is_small]
    levels, spreads = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    is_high = levels >= np.quantile(levels, 0.75)
    level, spread = np.nanmedian(values[:, is_high]), np.median(spreads[is_high])
    return bool(level > 1.5 and spread < level / 3)
