"""Whether the samples run down the rows or across the columns."""

import re
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ..cells import Cells, Kind
from ..labels import are_class_codes
from ..vocabulary import label_hint, tokens
from .annotations import Parts, is_annotation, names_features, parts_of
from .name_groups import name_groups

_EDGE = 12  # a label is looked for this near either edge
_SAMPLE_WORDS = frozenset(
    ["sample", "samples", "subject", "patient", "participant", "specimen", "mouse", "animal"]
)
_SAMPLE_NAME = re.compile(
    rf"(?i)(GSM|[SED]R[RSX]|SAMN)\d{{3}}|(TCGA|GTEX)[-._]|({'|'.join(_SAMPLE_WORDS)}|s)[ ._-]?\d+$"
    r"|.*\.(bam|sam|cel|raw|mzx?ml|fastq|fq)\b"
)
_CONDITION = re.compile(
    r"(?i)\b(controls?|ctr?l|untreated|wt|mock|vehicle|sham|healthy|normal|placebo|dmso)\b"
)


class Samples(NamedTuple):
    in_columns: bool
    is_sure: bool = True


def where_samples_stand(cells: Cells) -> Samples:
    if min(cells.shape) >= 2 and cells.shape[1] >= 5 and (found := _by_label_row(cells)):
        return found
    if cells.shape[0] < 5 or cells.shape[1] > max(cells.shape[0], 1000):
        return Samples(False)
    parts, top = parts_of(cells), cells[:2000]
    if parts.names is None or len(parts.samples) < 3 or not has_sample_names(top, parts):
        return Samples(False)
    heading, names = top[0].text()[parts.names], cells[1:, parts.names].text()
    lists_features = names_features(heading, names)
    # R and pandas number any rows.
    is_numbered = not lists_features and (top.kinds[1:, parts.names] == Kind.TEXT).mean() < 0.5
    if is_numbered or names_rows(heading, names):
        return Samples(False)
    return _by_names(top, parts, lists_features, cells.shape[0] - 1)


def _by_names(top: Cells, parts: Parts, lists_features: bool, n_rows: int) -> Samples:
    """With no row of labels, only the names and the scales can tell."""
    headings = top[0].text()
    samples = headings[parts.samples]
    is_tall = n_rows > len(samples)
    is_alike = _on_one_scale(top.values[1:, parts.samples])
    beside = parts.annotations[:50].tolist() if lists_features else []
    lineages = [at for at in beside if names_features("", top[1:201, at].text())]
    are_samples = _like_samples(samples) or len(parts.calls) == len(samples) or bool(lineages)
    are_samples |= sum(is_annotation(headings[column]) for column in parts.annotations) > 1
    groups = (
        {group for each in name_groups(samples.tolist()) for group in each} if is_alike else set()
    )
    if is_tall and any(map(_CONDITION.search, groups)):
        return Samples(True)
    are_grouped = bool({group.lower() for group in groups} - {*"xyz"})  # which are coordinates
    # A column of classes may label the rows, unless it is one that annotates genes.
    sides = [at for at in parts.annotations if not (is_annotation(headings[at]) or at in lineages)]
    is_counts = (top.values[1:, parts.samples] % 1 > 0).any(axis=0).mean() < 0.5
    edges = [at for at in parts.samples[[0, -1]] if not is_counts or label_hint(headings[at]) > 1]
    named_so = [at for at in parts.samples if label_hint(headings[at]) > 1]
    if _label_evidence(top[:, sorted({*sides, *edges, *named_so})], every_column=True):
        if lists_features and (are_grouped or (are_samples and is_alike)):
            return Samples(True)
        return Samples(False, is_sure=not (lists_features and is_alike and is_tall))
    if lists_features:
        return Samples(are_samples or is_alike)
    is_likely = n_rows >= (20 if are_grouped else max(100, 10 * len(samples)))
    is_likely = is_likely and _rise_together(top.values[1:, parts.samples])
    return Samples(is_alike and is_tall and (are_samples or is_likely))


def has_sample_names(cells: Cells, parts: Parts) -> bool:
    """Whether the header tells the samples apart, rather than holding classes or measurements."""
    header = cells[parts.header, parts.samples]
    if parts.names is None or len({*header.text()} - {""}) < 0.9 * len(parts.samples):
        return False
    if (header.kinds >= Kind.DATE).mean() > 0.5 if len(parts.samples) else False:
        return True
    corner = cells[parts.header, [parts.names]].text()[0]
    is_corner = not corner or names_features(corner, np.array([])) or is_annotation(corner)
    return not (header.values % 1 > 0).any() and (is_corner or len(parts.calls) > 0)


def has_label_row(cells: Cells) -> bool:
    """In a matrix of counts, one more row of small whole numbers is no label."""
    across = _label_evidence(cells.transposed()[:2000], every_column=False)
    if across != 1:
        return across > 1
    values = cells.values[1:2000, 1:]
    is_whole = ~(values % 1 > 0).any(axis=1) & np.nan_to_num(values).any(axis=1)
    return cells.shape[0] < 20 or int(is_whole.sum()) <= 3


def _by_label_row(cells: Cells) -> Samples | None:
    """None unless some row makes a more convincing label than any column."""
    across = _label_evidence(cells.transposed()[:2000], every_column=False)
    # Words that recur down the first column are classes; names of features would differ.
    first = cells[:2000, 0]
    words = first.text()[first.kinds == Kind.TEXT]
    if not across or len({*words}) < 0.6 * len(words):
        return None
    has_names = len(words) > 0.8 * len(first.kinds)
    down = _label_evidence(cells[:2000], every_column=True)
    if across <= down or not (has_names or across > (2 if down else 1)):
        return None
    if across == 1 and not has_label_row(cells):
        return None
    return Samples(True, is_sure=across > down + 1 or across > 2)


def names_rows(heading: str, names: Array) -> bool:
    """Whether a column holds samples' names or classes, and so not the names of features."""
    is_named = bool(_SAMPLE_WORDS & {*tokens(heading)})
    return is_named or _like_samples(names) or len({*names}) < 0.6 * len(names)


def _like_samples(names: Array) -> bool:
    return sum(bool(_SAMPLE_NAME.match(name)) for name in names[:200]) > 0.8 * len(names[:200])


def _on_one_scale(values: Array) -> bool:
    """Samples share a scale, while measurements of different things seldom do."""
    sizes = np.quantile(np.nan_to_num(np.abs(values)), 0.9, axis=0)
    low, high = np.quantile(sizes, [0.1, 0.9])
    return bool(high / 8 <= low)


def _rise_together(values: Array) -> bool:
    """A gene that is abundant in one sample is so in all, while measurements go their own ways."""
    is_high = values > np.median(np.nan_to_num(values), axis=0)
    return bool((is_high[:, 1:] == is_high[:, :-1]).mean() > 0.8)


def _label_evidence(cells: Cells, every_column: bool) -> int:
    """3 for a column of classes named like a label, 2 for one of words, 1 for whole numbers."""
    width = cells.shape[1]
    columns = {*range(min(_EDGE, width)), *range(max(width - _EDGE, 0), width)}
    if every_column:
        columns |= {*np.flatnonzero((cells.kinds == Kind.TEXT).mean(axis=0) > 0.5)[:200].tolist()}
    best = 0
    for column in columns:
        text, kinds = cells[:, column].text(), cells.kinds[1:, column]
        filled = kinds >= Kind.NUMBER
        words = np.mean(kinds[filled] == Kind.TEXT) > 0.8 if filled.any() else False
        distinct = len({each.casefold() for each in text[1:][filled]})
        values = cells.values[1:, column][kinds == Kind.NUMBER]
        whole = len(values) == filled.sum() and np.all(values % 1 == 0) and distinct <= 20
        # Many a gene is a "type 2" something, so such a name needs values that recur.
        hint = label_hint(text[0])
        most = filled.sum() - 1 if hint > 1 or words else filled.sum() / 2
        if hint > 0 and (words or whole) and 0 < distinct <= most:
            return 3
        if 2 <= distinct <= filled.sum() / 2 and filled.mean() > (0 if every_column else 0.5):
            best = max(best, 2 if words else int(whole and are_class_codes(values)))
    return best
