"""The part of an id that names its subject: ``300`` in ``300_1``, ``s12`` in ``s12-rep2.wav``."""

import re
from collections.abc import Iterator

from ...core.arrays import Array

# Which pieces are kept: how the id is cut, the first piece, and the one after the last.
Stem = tuple[str, int, int | None]

_CUTS = {
    "separators": re.compile(r"[^\W_]+"),
    "digits": re.compile(r"[^\W\d_]+|\d+"),  # also between letters and digits, as in 12a or S1R2
}
_LEADING = [(0, stop) for stop in (-1, -2, -3, -4, 1, 2, 3, 4, 5, 6)]
_LATER = [(1, None), (2, None), (3, None), (1, 2), (2, 3), (1, 3), (2, 4), (-2, -1), (-1, None)]


def stems(ids: Array, stem: Stem) -> list[str]:
    cut, start, stop = stem
    return _kept(ids, _spans(ids, cut), start, stop)


def every_stem(ids: Array) -> Iterator[tuple[Stem, list[str]]]:
    """The usual ways come first."""
    spans = {cut: _spans(ids, cut) for cut in _CUTS}
    for slices in (_LEADING, _LATER):
        for cut, pieces in spans.items():
            most = max(map(len, pieces), default=0)
            for start, stop in slices:
                if max(abs(start), abs(stop or 0)) < most + (start > 0):
                    yield (cut, start, stop), _kept(ids, pieces, start, stop)


def _spans(ids: Array, cut: str) -> list[list[tuple[int, int]]]:
    return [[piece.span() for piece in _CUTS[cut].finditer(text)] for text in ids]


def _kept(
    ids: Array, spans: list[list[tuple[int, int]]], start: int, stop: int | None
) -> list[str]:
    """An id with too few pieces is its own stem."""
    kept = (pieces[start:stop] for pieces in spans)
    return [
        text[pieces[0][0] : pieces[-1][1]] if pieces else text
        for text, pieces in zip(ids, kept, strict=True)
    ]
