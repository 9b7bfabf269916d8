"""Which rows to label, and whether the labels leave a group of rows out."""

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.sparse import csr_array
from scipy.special import ndtri
from scipy.stats import chi2_contingency, rankdata
from sklearn.metrics import pairwise_distances_argmin
from sklearn.utils.extmath import randomized_svd

from ..core.arrays import Array

LEVEL = 0.04  # a little under the 5% of false alarms that the manual promises
_SHUFFLES = 499
_COMPONENTS, _LEADING = 30, 10
_NEIGHBOURS, _STEPS = 5, 8
_MOST_WALKED = 1000  # rows
_MOST_ORDERED = 500  # rows; the time to order a tree's leaves grows with the cube of this
_DOUBTFUL = 3  # so many times as many rows are in doubt as are picked


class BareGroup(NamedTuple):
    """The rows around the largest neighbourhood that holds no label."""

    rows: Array  # the most typical first
    p_value: float  # for "the labels leave no more uncovered than random ones would"

    @property
    def is_beyond_chance(self) -> bool:
        return self.p_value <= LEVEL


def embedded(X: Array) -> Array:
    """The principal components of the ranks' normal scores. No label plays a part."""
    present = np.isfinite(X)
    ranks = rankdata(np.where(present, X, np.inf), axis=0)
    scores = ndtri(np.where(present, ranks / (present.sum(axis=0) + 1), 0.5))
    scores -= scores.mean(axis=0)
    left, sizes, _ = randomized_svd(scores, min(_COMPONENTS, *X.shape), random_state=0)
    return left * sizes / np.sqrt(len(X))


def spread(points: Array, rows: Array, count: int) -> Array:
    """The most typical of ``rows`` in each of ``count`` equal stretches of Ward's tree."""
    if not 0 < count < len(rows):
        return rows[:count]
    points = points[:, :_LEADING]
    rows = np.sort(np.random.default_rng(0).permutation(rows)[: max(_MOST_ORDERED, count)])
    if count == len(rows):
        return rows
    tree = linkage(points[rows], "ward", optimal_ordering=True)
    parts = np.array_split(rows[leaves_list(tree)], count)
    return np.array([_by_typicality(points, part)[0] for part in parts])


def doubtful(points: Array, rows: Array, proba: Array, count: int) -> Array:
    """Spread over those of ``rows`` whose two likeliest classes are closest."""
    second, first = np.sort(proba[rows], axis=1)[:, -2:].T
    closest = rows[np.argsort(first - second, kind="stable")]
    return spread(points, closest[: _DOUBTFUL * count], count)


def lent_to_neighbours(points: Array, codes: Array, subjects: Array, count: int) -> Array:
    """``codes``, with each class also on its ``count`` nearest rows of other subjects."""
    points, classes, lent = points[:, :_LEADING], np.unique(codes[codes >= 0]), codes.copy()
    gaps = np.array(
        [((points - points[codes == c].mean(axis=0)) ** 2).sum(axis=1) for c in classes]
    )
    for place, code in [*enumerate(classes)] * count:
        free = (gaps.argmin(axis=0) == place) & ~np.isin(subjects, subjects[lent >= 0])
        if free.any():
            lent[np.where(free, gaps[place], np.inf).argmin()] = code
    return lent


def bare_group(points: Array, codes: Array, subjects: Array | None = None) -> BareGroup:
    """A permutation test of how well the labels cover the rows. ``codes`` is -1 for no label.

    Each row's neighbourhood grows, in the order in which a random walk from it reaches the others,
    until it meets a label. The statistic is the mean squared size of these neighbourhoods.
    """
    rng = np.random.default_rng(0)
    kept = _thinned(codes >= 0, rng)
    own, nearness = codes[kept], _walked(_directions(points)[kept])
    places = np.argsort(np.argsort(-nearness, axis=1), axis=1).T.astype(np.int16, order="C")
    sizes = places[own >= 0].min(axis=0)
    inside = places[:, sizes.argmax()] < sizes.max()
    classes = np.unique(own[own >= 0])
    pulls = np.array([nearness[:, own == each].mean(axis=1) for each in classes])
    nearest = np.where(own >= 0, np.searchsorted(classes, own), pulls.argmax(axis=0))

    units = np.unique(kept if subjects is None else subjects[kept], return_inverse=True)[1]
    shares = np.bincount(units, own >= 0) / np.bincount(units)
    strata = np.zeros(len(shares), dtype=int)
    strata[units] = _strata(nearest, own >= 0, inside)
    drawn = np.tile(shares, (_SHUFFLES, 1))
    for stratum in np.unique(strata):
        drawn[:, strata == stratum] = rng.permuted(drawn[:, strata == stratum], axis=1)
    labelled = rng.random((_SHUFFLES, len(kept))) < drawn[:, units]
    null = np.array([places[each].min(axis=0, initial=len(kept)) for each in labelled], dtype=float)
    as_bare = np.count_nonzero((null**2).sum(axis=1) >= (sizes.astype(float) ** 2).sum())

    # The neighbourhood runs on until it meets a label, so its edge is drawn again.
    closer = (
        (own < 0) & (nearness[:, inside].mean(axis=1) > pulls.max(axis=0))
        if inside.any()
        else inside
    )
    inside = closer if closer.any() else inside
    stands_for = pairwise_distances_argmin(points[:, :_LEADING], points[kept, :_LEADING])
    stands_for[kept] = np.arange(len(kept))
    rows = np.flatnonzero(inside[stands_for] & (codes < 0))
    typical = _by_typicality(points[:, :_LEADING], rows) if len(rows) else rows
    return BareGroup(typical, (1 + as_bare) / (1 + _SHUFFLES) if len(rows) else 1.0)


def _by_typicality(points: Array, rows: Array) -> Array:
    gaps = ((points[rows] - points[rows].mean(axis=0)) ** 2).sum(axis=1)
    return rows[np.argsort(gaps, kind="stable")]


def _directions(points: Array) -> Array:
    """Half whitened, so that minor components count, and of length 1, so that no row is a hub."""
    scaled = points / np.sqrt(points.std(axis=0) + 1e-9)
    # With a feature or two, a direction alone would not tell the middle from the edge.
    scaled = np.column_stack([scaled, np.full(len(scaled), 0.3)])
    return scaled / np.linalg.norm(scaled, axis=1, keepdims=True)


def _thinned(labelled: Array, rng: np.random.Generator) -> Array:
    """Shuffled, since the file's order must not break ties. The rarer kind of row is kept whole."""
    rare, common = sorted((np.flatnonzero(labelled), np.flatnonzero(~labelled)), key=len)
    rare = rng.permutation(rare)[: _MOST_WALKED // 2]
    return rng.permutation(np.r_[rare, rng.permutation(common)[: _MOST_WALKED - len(rare)]])


def _walked(directions: Array) -> Array:
    """The chance that a walk between near neighbours leads from each row to each other."""
    cosines = directions @ directions.T
    links = np.zeros_like(cosines)
    np.put_along_axis(links, np.argsort(-cosines, axis=1)[:, : _NEIGHBOURS + 1], 1, axis=1)
    links += links.T
    step, chances = csr_array(links / links.sum(axis=1, keepdims=True)), np.eye(len(links))
    for _ in range(_STEPS):
        chances = step @ chances
    return chances + 1e-12 * cosines  # which orders the rows that no walk reaches


def _strata(nearest: Array, labelled: Array, in_group: Array) -> Array:
    """Labels are shuffled within each row's nearest class, if one class was labelled far more
    thoroughly than another. Otherwise every thinly labelled class would look like a missing one.
    """
    counts = [
        np.bincount(nearest[rows], minlength=nearest.max() + 1)
        for rows in (labelled, ~labelled & ~in_group)
    ]
    return nearest * (counts[1].any() and chi2_contingency(counts).pvalue < 0.01)
