"""The parts of a matrix whose samples stand in columns: names, samples, and all the rest."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ..cells import Cells, Kind
from ..vocabulary import SUMMARY, tokens, word_set
from .header import tidy

_FEATURE_WORDS = word_set(
    "gene genes geneid genename symbol probe probes probeid probeset transcript protein proteins "
    "peptide peptides metabolite metabolites compound compounds lipid analyte feature features "
    "featureid otu asv taxon taxa mirna cpg ensembl entrez entrezid uniprot refseq sequence idref "
    "mz accession precursor molecule"
)
_FEATURE_IDS = re.compile(
    r"(?i)ENS[A-Z]*[GTP]\d{6}|.*_at$|ILMN_\d|A_\d+_P\d|cg\d{7}|[a-z]{3}-(mir|let)-|[NX][MRP]_\d{4}"
    r"|.*\b[dkpcofgs]__|FBgn\d|WBGene\d|AT[1-5]G\d{5}|HMDB\d"
    r"|(gene|probe|otu|asv|protein|metabolite)[ _.-]?\d+$"
)
# Columns that counting, testing and peak-picking programs put beside the samples.
_ANNOTATIONS = word_set(
    "chr chrom chromosome seqnames start end stop strand length width position pos locus gc "
    "genelength effectivelength biotype genebiotype genetype description genedescription taxonomy "
    "mz rowmz mzmed mzmin mzmax averagemz rt rtmed rtmin rtmax retentiontime rowretentiontime "
    "averagertmin retentionindex mass mw charge adduct npeaks score peptides uniquepeptides "
    "basemean lfcse stat logcpm aveexpr mean average total sum id index no entrez entrezid "
    "entrezgene geneid rowid pubchem kegg gweight combined"
)
_STATISTIC = re.compile(r"(adj|\b)p ?(val|value|adj)\b|\b(fdr|q ?value|log ?2? ?fc|fold ?change)\b")
_TALLY = re.compile(r"__[a-z_]+|N_(unmapped|multimapping|noFeature|ambiguous)")  # HTSeq, STAR
_PEAKS = re.compile(r"[\d.]+:[\d.: ]+")  # a spectrum, written as mass:height
_CALL = re.compile(r"\b(calls?|detection|flags?)\b")


class Parts(NamedTuple):
    header: int  # the row of sample names
    names: int | None  # the column of feature names
    samples: Array
    calls: Array
    annotations: Array
    is_bare: bool = False  # every row of numbers below the header is a feature


def names_features(heading: str, names: Array) -> bool:
    """Whether a column lists genes, proteins or the like, by its heading or by its values."""
    words = tokens(heading)
    if _FEATURE_WORDS & {"".join(words), *words[:1], *words[-1:]} or words[-2:] == ["m", "z"]:
        return True
    return sum(bool(_FEATURE_IDS.match(name)) for name in names[:200]) > len(names[:200]) / 2


def is_annotation(heading: str) -> bool:
    words = tokens(heading)
    phrase = " ".join(words)
    return "".join(words) in _ANNOTATIONS or bool(_STATISTIC.search(phrase) or _CALL.search(phrase))


def tallies(names: list[str], values: Array) -> list[str]:
    """Those of a matrix's features that count the unassigned reads, or add up the others."""
    found = [name for name in names if _TALLY.fullmatch(name)]
    if len(names) > 2 and names[-1].casefold().strip(":. ") in SUMMARY:
        total = np.nansum(values[:, :-1], axis=1)
        is_like = (np.allclose(values[:, -1], total / n, rtol=0.01) for n in (1, len(names) - 1))
        found += names[-1:] if any(is_like) else []
    return found


def parts_of(
    cells: Cells,
    known: frozenset[str] = frozenset(),
    header: int = 0,
    listed: Array | None = None,
    marked: Array | None = None,
) -> Parts:
    """``known`` are features wanted. ``listed`` are the columns that a labels file names, and
    ``marked`` those that the table itself sets apart as its samples.
    """
    headings = cells[header].text().tolist()
    body = cells[header + 1 : header + 2001]
    counts = (body.kinds == Kind.NUMBER).sum(axis=1)
    measured = body.kinds[
        counts >= max(1, np.median(counts[counts > 0]) / 2 if counts.any() else 1)
    ]
    n_numbers = (measured == Kind.NUMBER).sum(axis=0)
    wordy = (measured >= Kind.DATE).sum(axis=0) > n_numbers
    is_call = np.array([bool(_CALL.search(" ".join(tokens(each)))) for each in headings])
    is_call |= _hold_calls(body, wordy)
    wordy &= ~_failed_samples(body, headings, wordy, listed)
    uses = Counter(headings)  # a heading that recurs is a class, whatever it says
    other = wordy | is_call | [uses[each] == 1 and is_annotation(each) for each in headings]
    unnamed = np.array([not each for each in headings])
    if unnamed.mean() < 0.5 or unnamed[1:].mean() < 0.2:
        other |= unnamed & ((n_numbers == 0) | (np.arange(len(other)) == 0))
    other[0] |= _heads_names(headings[0], body[:, 0], known)
    if marked is not None:
        other, is_call = wordy | ~marked, is_call & marked
    elif listed is not None:
        other = wordy | (~listed & (other | ~_like_listed(headings, listed)))
    else:
        other |= _unlike_the_samples(body, headings, ~other)
    samples = np.flatnonzero(~other)
    rest = np.flatnonzero(other & ~is_call)
    leading = rest[rest < samples[0]] if len(samples) else rest
    naming = leading if len(leading) else rest[wordy[rest]]
    names = _name_column(body, headings, naming[np.argsort(~wordy[naming], kind="stable")], known)
    calls, is_bare = np.flatnonzero(other & is_call), marked is not None or listed is not None
    return Parts(header, names, samples, calls, rest[rest != names], is_bare)


def _failed_samples(body: Cells, headings: list[str], wordy: Array, listed: Array | None) -> Array:
    """Columns of a word such as "QNS", which are named or listed as the samples are."""
    shapes = [re.sub(r"\d+", "9", each) for each in headings]
    usual = {shape for shape, is_wordy in zip(shapes, wordy, strict=True) if not is_wordy}
    found = np.zeros(len(wordy), dtype=bool)
    for column in np.flatnonzero(wordy[1:]) + 1:
        is_named = "9" in shapes[column] and shapes[column] in usual
        if is_named or (listed is not None and listed[column]):
            words = Counter(body[:, column].text())
            found[column] = 2 * max(words.values()) > words.total() > 2
    return found


def _hold_calls(body: Cells, wordy: Array) -> Array:
    """Columns of Affymetrix's absent, marginal and present, if each follows one of numbers."""
    found = np.zeros(len(wordy), dtype=bool)
    for column in np.flatnonzero(wordy[1:] & ~wordy[:-1]) + 1:
        texts = body[5:200, column].text()
        found[column] = any(texts) and {text[:1].upper() for text in texts} <= {"A", "M", "P", ""}
    return found & (found.sum() >= max(2, 0.8 * (~wordy).sum()))


def _heads_names(heading: str, column: Cells, known: frozenset[str]) -> bool:
    """Feature names can be numbers too: masses, wavelengths or Entrez ids."""
    texts = column.text()
    words = tokens(heading)
    is_axis = bool(words) and words[0] in ("wavelength", "wavenumber", "ppm", "nm")
    is_known = sum(text in known for text in texts) > 0.9 * len(texts)
    is_named = words[-1:] == ["id"] or (
        not re.search(r"\d", heading) and names_features(heading, texts)
    )
    return is_axis or is_known or is_named


def _like_listed(headings: list[str], listed: Array) -> Array:
    """A column that the labels file omits is a sample if it is named or placed like the others."""
    shapes = [re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", each)) for each in headings]
    first, last = np.flatnonzero(listed)[[0, -1]]
    alike = listed.copy()
    alike[first:last] |= listed[first : last + 1].mean() > 2 / 3
    usual = {shape for shape, is_alike in zip(shapes, alike, strict=True) if is_alike}
    is_named = [shape in usual or "a" not in shape for shape in shapes]
    return alike | (np.array(is_named) & ["9" in shape for shape in shapes])


def _unlike_the_samples(body: Cells, headings: list[str], samples: Array) -> Array:
    """The first columns, if the rest are numbered and hold fractions, and these do neither."""
    is_numbered = np.array([any(map(str.isdigit, each)) for each in headings])
    is_usual = samples & (is_numbered | (body.values % 1 > 0).any(axis=0))
    first = samples & (np.cumsum(is_usual) == 0)
    are_alike = is_numbered[is_usual].all() and (body.values[:, is_usual] % 1 > 0).any(axis=0).all()
    return first & (are_alike and is_usual.sum() > 2 * first.sum())


def _name_column(
    body: Cells, headings: list[str], columns: Array, known: frozenset[str]
) -> int | None:
    """The column that best tells the features apart: an accession rather than a description."""

    def merit(column: int) -> tuple[float, ...]:
        cells = body[:, column]
        texts = {tidy(text) for text in cells[cells.kinds >= Kind.NUMBER].text()}
        is_distinct = len(texts) >= 0.98 * len(cells.kinds)
        is_text = (cells.kinds == Kind.TEXT).mean() > 0.5 if texts else False
        is_text &= not all(_PEAKS.fullmatch(text) for text in texts)
        is_prose = "description" in tokens(headings[column])
        return len(texts & known), is_distinct and is_text, not is_prose, len(texts), -column

    return max(columns[:50].tolist(), key=merit, default=None)
