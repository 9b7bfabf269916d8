"""Rows above a matrix's header, which describe its samples or name its blocks of columns."""

import numpy as np

from ...core.arrays import Array
from ..cells import Cells, Kind
from ..vocabulary import amount_rank, label_hint, names_bookkeeping, word_set
from .annotations import is_annotation, names_features
from .grid import Grid

_MOST = 30  # rows above the header
_STATISTICS = word_set("average mean median stdev rsd sum")  # but SD is a strain of rats


def described_header(grid: Grid, line: int | None) -> tuple[int, int] | None:
    """The first row of descriptions and the header's row, as an empty corner shows them."""
    kinds = grid.cells.kinds[: _MOST + 200]
    is_open = (kinds[:, 0] <= Kind.MISSING) & (kinds > Kind.MISSING).any(axis=1)
    if line is not None:
        header = grid.row_at(line)
        starts = np.flatnonzero(is_open[:header])[:1].tolist()
        return min(header, grid.titles, *starts), header
    cells, later = grid.cells, kinds[len(kinds) // 2 :]
    numeric = (later == Kind.NUMBER).sum(axis=0) > (later >= Kind.DATE).sum(axis=0)

    def count_names(row: int) -> float:
        return len({*cells[row, numeric & (kinds[row] >= Kind.DATE)].text()}) / max(
            numeric.sum(), 1
        )

    first, last = int(is_open.argmax()), min(_MOST, len(kinds) - 2)
    header = first + int(is_open[first:].argmin())
    if header == first or first > grid.titles or header > last:
        # The descriptions may also be named in the first column, as the features are.
        first = grid.titles
        header = next((row for row in range(first, last + 1) if count_names(row) > 0.9), first)
        corner = cells[first : header + 1, 0].text()
        is_header = names_descriptions(corner[:-1]) and names_features(corner[-1], corner[:0])
    else:
        in_corner = (kinds[first:header] <= Kind.MISSING).all(axis=0)
        is_titled = any(amount_rank(text) is not None for text in cells[first].text() if text)
        is_header = count_names(header) > (0 if is_titled else 0.9)
        is_header |= (numeric & in_corner & (kinds[header] >= Kind.DATE)).any()
    return (first, header) if is_header else None


def spread(texts: Array) -> Array:
    """Each text also in the blank places to its right."""
    return texts[np.maximum.accumulate(np.where(texts != "", np.arange(len(texts)), 0))]


def title_row(cells: Cells, header: int, in_sheet: set[str]) -> int | None:
    """A row whose few cells name quantities, or each head the labels file's samples afresh."""
    names = [text for text in cells[header].text() if text in in_sheet]
    for row, texts in enumerate(cells[:header].text()):
        titles = {*texts} - {""}
        is_named = 2 * sum(amount_rank(text) is not None for text in titles) >= len(titles)
        if 0 < len(titles) <= _MOST and (is_named or len(names) > 1.5 * len({*names}) > 0):
            return row
    return None


def described_columns(cells: Cells, header: int) -> Array:
    """Those that the rows above the header describe, less summaries and the rows' own names."""
    above, headings = cells[:header], cells[header].text()
    filled = (above.kinds.max(axis=0) > Kind.MISSING) & cells[header + 1 :].measured.any(axis=0)
    first = int(filled.argmax())
    marked = filled if filled[first:].mean() > 2 / 3 else np.arange(len(filled)) >= first
    marked &= [not _STATISTICS & {text.lower() for text in texts} for texts in above.text().T]
    marked &= [not is_annotation(text) for text in headings]
    names_rows = names_descriptions(above[:, first].text()) or (
        (above.kinds[:, first] == Kind.TEXT) & ((above.kinds == Kind.NUMBER).mean(axis=1) > 0.5)
    )
    marked[first] &= not np.any(names_rows)
    return marked


def names_descriptions(texts: Array) -> bool:
    return any(label_hint(text) > 1 or names_bookkeeping(text) for text in texts)


def with_groups_filled(turned: Cells, n_described: int) -> Cells:
    """A group that is written once, beside its first sample, holds for those that follow.

    If the header holds the groups, the first description that tells the samples apart names them.
    """
    sizes = [len({*texts}) for texts in turned[1:, : 1 + n_described].text().T]
    if sizes[0] <= max(sizes) / 2 and max(sizes) == turned.shape[0] - 1:
        order = [0, int(np.argmax(sizes))]
        texts = turned[:, order[::-1]].text()
        texts[0, 1] = ""
        turned = turned.replaced(np.s_[:, order], texts)
    for column in range(1, 1 + n_described):
        texts = turned[:, column].text()
        given = texts[1:][texts[1:] != ""]
        if texts[1] and len({*given}) == len(given) <= 2 / 3 * len(texts[1:]):
            texts = spread(texts)
        texts[0] = texts[0] or "group"
        turned = turned.replaced(np.s_[:, column], texts)
    return turned
