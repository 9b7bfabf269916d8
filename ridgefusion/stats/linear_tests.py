"""One linear model a feature, with variances moderated as in Smyth (2004)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, sparse, special, stats

from ..core.arrays import Array

_CHUNK = 2_000_000  # numbers in one stack of design matrices
_FEWEST_TO_MODERATE = 10  # features
_FEWEST_FOR_A_TREND = 200
_MOST_PRIOR_DF = 50.0  # so that a feature's own variance always counts
_WILD_VARIANCE = 0.001  # a variance this unlikely under the prior is left as it is
_EVEN = 1.1  # the largest class over the smallest, up to which unequal variances do no harm
_FEW_VALUES = 6
_LENT_PAIRS = 12  # pull a feature's correlation within subjects to the median feature's


class Design(NamedTuple):
    """One row for each subject in each of its classes."""

    classes: Array  # (n, C) zeros and ones
    nuisance: Array  # (n, k): the intercept, batches and covariates
    subjects: Array  # (n,) codes from 0

    @property
    def pairing(self) -> str:
        """ "none", "some", or "all" if every subject is in every class."""
        counts = np.bincount(self.subjects)
        if counts.max() == 1:
            return "none"
        return "all" if counts.min() == self.classes.any(axis=0).sum() else "some"


class Tests(NamedTuple):
    """Each has one entry a feature. ``p`` is NaN where no test is possible."""

    means: Array  # (p, C), adjusted for the nuisance terms
    deviations: Array  # of the residuals
    p: Array
    contrasts: Array  # how many differences between classes could be estimated
    moderated: bool
    tails_corrected: bool
    ties_corrected: bool
    unevenness_corrected: bool


class _Fits(NamedTuple):
    effects: Array  # (p, C), with a sum of zero
    explained: Array  # sums of squares
    residual: Array
    contrasts: Array
    df: Array


def linear_tests(values: Array, design: Design) -> Tests:
    """Whether the classes' means differ, for each column of ``values`` (n, p). NaN is a blank."""
    present = np.isfinite(values)
    counts = np.maximum(present.sum(axis=0), 1)
    levels = np.nansum(values, axis=0) / counts
    centred = values - levels
    # Rounding must not make a constant column vary.
    centred[np.abs(centred) <= 1e-13 * np.abs(levels)] = 0
    fits = _fit_all(centred, design, _correlations(centred, design))
    testable = (fits.contrasts > 0) & (fits.df > 0) & (fits.explained + fits.residual > 0)
    contrasts, df = np.where(testable, [fits.contrasts, fits.df], np.nan)
    # A perfect fit, as of zeros against ones, is often luck: judge it by its total variance.
    variances = np.where(fits.residual > 0, fits.residual / df, fits.explained / (df + contrasts))
    if design.pairing == "some":  # the residuals of one subject count once
        df *= (_sums(design.subjects) @ present.astype(float) > 0).sum(axis=0) / counts
    pooled, prior_df = moderated(variances, df, levels)
    kept, ties = 1 / (1 + _tail_excess(centred, design)), _tie_excess(centred, design)
    ratios = fits.explained / contrasts / pooled / ties
    p = special.fdtrc(contrasts * kept, (df + prior_df) * kept, ratios)
    sizes, is_uneven = present.T @ design.classes, _is_uneven(design)
    if is_uneven:
        welch = _welch(centred, design, fits.explained / contrasts, levels)
        p = np.where(testable, np.fmax(p, np.fmax(welch, _chance_of_ties(centred, design))), p)
    offsets = levels - (fits.effects * sizes).sum(axis=1) / counts
    return Tests(
        np.where(testable[:, None] & (sizes > 0), fits.effects + offsets[:, None], np.nan),
        np.sqrt(variances),
        p,
        fits.contrasts,
        bool(prior_df.any()),
        bool((kept[testable] < 1 - 1e-9).any()),
        bool((ties[testable] > 1 + 1e-9).any()),
        is_uneven,
    )


def moderated(variances: Array, df: Array, levels: Array) -> tuple[Array, Array]:
    """Each variance pulled to those of features at a like level, and the df that this adds."""
    known = np.isfinite(variances)
    pooled, added = variances.copy(), np.zeros(len(variances))
    if known.sum() < _FEWEST_TO_MODERATE:
        return pooled, added
    own, df = variances[known], df[known]
    logs = np.log(own) - special.digamma(df / 2) + np.log(df / 2)
    ranks = stats.rankdata((levels[known] / (np.abs(levels[known]).max() or 1)).round(10))
    places = 2 * ranks / len(own) - 1
    terms = np.polynomial.legendre.legvander(places, 4 * (len(own) >= _FEWEST_FOR_A_TREND))
    trend = terms @ np.linalg.lstsq(terms, logs, rcond=None)[0]
    scatter = np.sum((logs - trend) ** 2) / (len(own) - terms.shape[1])
    excess = scatter - special.polygamma(1, df / 2).mean()
    prior_df = _MOST_PRIOR_DF
    if excess > special.polygamma(1, prior_df / 2):
        prior_df = optimize.brentq(lambda d: special.polygamma(1, d / 2) - excess, 1e-6, prior_df)
    prior = np.exp(trend + special.digamma(prior_df / 2) - np.log(prior_df / 2))
    added[known] = prior_df * (special.fdtrc(df, prior_df, own / prior) > _WILD_VARIANCE)
    pooled[known] = (df * own + added[known] * prior) / (df + added[known])
    return pooled, added


def false_discovery_rates(p: Array) -> Array:
    """Benjamini and Hochberg's, over the features that have a p-value."""
    rates, tested = np.full(len(p), np.nan), np.isfinite(p)
    if tested.any():
        rates[tested] = stats.false_discovery_control(p[tested])
    return rates


def _is_uneven(design: Design) -> bool:
    sizes = design.classes.sum(axis=0)
    return bool(sizes.max() > _EVEN * sizes[sizes > 0].min())


def _welch(centred: Array, design: Design, explained: Array, levels: Array) -> Array:
    """P-values that give each class its own variance, moderated across the features.

    Pooling would take the mean of a small class that varies much for a precise one. With more
    than two classes this is Brown and Forsythe's test.
    """
    classes = design.classes[:, design.classes.any(axis=0)]
    codes, present = classes.argmax(axis=1), np.isfinite(centred)
    basis = linalg.orth(np.c_[design.nuisance, classes])
    filled = np.where(present, centred, np.nan_to_num(means_by(codes, centred))[codes])
    squares = classes.T @ (present * (filled - basis @ (basis.T @ filled)) ** 2)
    sizes, df = classes.T @ present, (classes.T * (1 - (basis**2).sum(axis=1))) @ present
    with np.errstate(all="ignore"):
        shared = squares.sum(axis=0) / df.sum(axis=0)
        is_known = (df > 0.5) & (squares > 1e-9 * shared)
        own = np.where(is_known, squares / df, np.nan)
        each = [moderated(*pair, levels) for pair in zip(own, df, strict=True)]
        variances, added = np.swapaxes(each, 0, 1)
        variances = np.where(is_known, variances, shared)
        df = np.where(is_known, df + added, df.sum(axis=0))
        shares = sizes / sizes.sum(axis=0)
        parts, weighted = (1 - shares) * variances * (sizes > 0), shares * variances
        total, contrasts = parts.sum(axis=0), (sizes > 0).sum(axis=0) - 1
        # The far tail comes from the one class whose difference from the rest varies most.
        rest = shares / (1 - shares)
        apart = parts + rest * (weighted.sum(axis=0) - weighted)
        errors = parts**2 / df + rest**2 * ((weighted**2 / df).sum(axis=0) - weighted**2 / df)
        widest, error = (
            np.take_along_axis(x, apart.argmax(axis=0)[None], 0)[0] for x in (apart, errors)
        )
        return special.fdtrc(total / widest, widest**2 / error, explained * contrasts / total)


def _chance_of_ties(centred: Array, design: Design) -> Array:
    """For a feature of a few values, how often a shuffle gives just its counts in each class.

    No p-value can be lower. For zeros and ones it is the leading term of Fisher's exact test.
    """
    ordered = np.sort(centred, axis=0)
    steps = np.diff(ordered, axis=0) > 1e-9 * (np.fmax.reduce(ordered) - ordered[0])
    n_values, counts = steps.sum(axis=0) + 1, np.isfinite(centred).sum(axis=0)
    chance = np.zeros(centred.shape[1])
    for column in np.flatnonzero((n_values <= _FEW_VALUES) & (2 * n_values <= counts)):
        edges = ordered[1:, column][steps[:, column]]
        values, known = centred[:, column], np.isfinite(centred[:, column])
        places = np.searchsorted(edges, values[known], side="right")
        table = np.eye(len(edges) + 1)[places].T @ design.classes[known]
        margins = special.gammaln(np.r_[table.sum(axis=0), table.sum(axis=1)] + 1).sum()
        chance[column] = np.exp(margins - special.gammaln(np.append(table, known.sum()) + 1).sum())
    return chance


def _tail_excess(centred: Array, design: Design) -> Array:
    """How much more F varies than normal theory says (Box and Watson, 1962).

    It is zero for classes of equal size. Without it, one stray value in a small class would be a
    discovery.
    """
    sizes = design.classes.sum(axis=0)
    sizes = sizes[sizes > 0]
    total, contrasts = sizes.sum(), max(len(sizes) - 1, 1)
    unevenness = max(sizes @ (1 / sizes - 1 / total) ** 2 - contrasts**2 / total, 0)
    with np.errstate(all="ignore"):
        squares = centred**2
        squares /= np.nansum(squares, axis=0)
        kurtosis = np.isfinite(centred).sum(axis=0) * np.nansum(squares**2, axis=0) - 3
    return kurtosis.clip(0) * unevenness / (2 * contrasts)


def _tie_excess(centred: Array, design: Design) -> Array:
    """Where half the values tie at one end, as zeros do, a higher class also varies more.

    This is Welch's variance of the differences over the pooled one, if that is above 1.
    """
    excess, codes = np.ones(centred.shape[1]), design.classes.argmax(axis=1)
    low, high = np.fmin.reduce(centred), np.fmax.reduce(centred)
    rounding = 1e-9 * (high - low)  # means of equal values differ in their last digits
    ties = (centred <= low + rounding).sum(axis=0), (centred >= high - rounding).sum(axis=0)
    tied = 2 * np.maximum(*ties) >= np.isfinite(centred).sum(axis=0)
    values = centred[:, tied]
    sizes = design.classes.T @ np.isfinite(values)
    squares = design.classes.T @ np.nan_to_num(values - means_by(codes, values)[codes]) ** 2
    with np.errstate(all="ignore"):
        weights = (1 - sizes / sizes.sum(axis=0)) * (sizes > 1)
        welch = np.nansum(weights * squares / (sizes - 1), axis=0) / weights.sum(axis=0)
        excess[tied] = np.fmax(welch * (sizes - 1).clip(0).sum(axis=0) / squares.sum(axis=0), 1)
    return excess


def _correlations(centred: Array, design: Design) -> Array | None:
    """Of one subject's values in different classes, where only some subjects have several."""
    if design.pairing != "some":
        return None
    apart = _fit_all(centred, design._replace(subjects=np.arange(len(centred))), None)
    within = _fit_all(centred, design, None)
    with np.errstate(all="ignore"):
        shares = (within.residual / within.df) / (apart.residual / apart.df)
    known = np.isfinite(shares) & (within.df > 0)
    if not known.any():
        return np.zeros(len(shares))
    pairs = np.where(known, within.df, 0)
    # The median of a variance lies below its mean, by much if there are few pairs.
    usual = np.median(shares[known] * pairs[known] / special.chdtri(pairs[known], 0.5))
    shares = (pairs * np.where(known, shares, 0) + _LENT_PAIRS * usual) / (pairs + _LENT_PAIRS)
    return (1 - shares).clip(0, 0.999)


def _fit_all(centred: Array, design: Design, correlations: Array | None) -> _Fits:
    """Without ``correlations``, subjects in several classes are compared only with themselves."""
    present = np.isfinite(centred)
    chunks = list(_chunks(np.logical_and(present.all(axis=0), correlations is None), design))
    parts = [
        _fit(
            np.nan_to_num(centred[:, columns]),
            present[:, columns[:1] if alike else columns],
            design,
            None if correlations is None else correlations[columns],
        )
        for columns, alike in chunks
    ]
    order = np.argsort(np.concatenate([columns for columns, _ in chunks]))
    return _Fits(*(np.concatenate(each)[order] for each in zip(*parts, strict=True)))


def _chunks(alike: Array, design: Design) -> Iterator[tuple[Array, bool]]:
    """Columns to fit together, and whether one design matrix serves them all."""
    sizes = {True: len(design.subjects), False: design.classes.size + design.nuisance.size}
    for shared, size in sizes.items():
        columns, step = np.flatnonzero(alike == shared), max(_CHUNK // size, 1)
        for start in range(0, len(columns), step):
            yield columns[start : start + step], shared


def _fit(values: Array, present: Array, design: Design, correlations: Array | None) -> _Fits:
    terms = present[:, :, None] * np.c_[design.nuisance, design.classes][:, None]  # (n, m, k + C)
    values, df = values[:, :, None], present.sum(axis=0)
    noise = 1e-11 * np.sum(values**2, axis=(0, 2))
    if design.pairing != "none":
        sums = _sums(design.subjects)
        counts = sums @ present.astype(float)
        removed, scale = 1.0, np.ones(1)
        if correlations is None:
            df = df - (counts > 0).sum(axis=0)
        else:  # generalized least squares: only part of each subject's mean is taken away
            scale = np.sqrt(1 - correlations)
            removed = 1 - scale / np.sqrt(scale**2 + counts * correlations)
        shares = ((removed / np.maximum(counts, 1))[design.subjects] * present)[:, :, None]

        def whitened(each: Array) -> Array:
            totals = (sums @ each.reshape(len(each), -1))[design.subjects].reshape(each.shape)
            return (each - shares * totals) / scale[:, None]

        terms, values = whitened(terms), whitened(values)
    terms, values, k = terms.transpose(1, 0, 2), values.transpose(1, 0, 2), design.nuisance.shape[1]
    nuisance_inverse, nuisance_rank = _inverse(terms[:, :, :k])

    def adjusted(each: Array) -> Array:
        return each - terms[:, :, :k] @ (nuisance_inverse @ (terms[:, :, :k].swapaxes(1, 2) @ each))

    classes, values = adjusted(terms[:, :, k:]), adjusted(values)
    inverse, contrasts = _inverse(classes)
    effects = inverse @ (classes.swapaxes(1, 2) @ values)
    fitted = classes @ effects
    squares = np.array([np.sum(each**2, axis=(1, 2)) for each in (fitted, values - fitted)])
    explained, residual = np.where(squares > noise, squares, 0)
    ranks = (
        np.broadcast_to(each, len(values)) for each in (contrasts, df - nuisance_rank - contrasts)
    )
    return _Fits(effects[:, :, 0], explained, residual, *ranks)


def _inverse(terms: Array) -> tuple[Array, Array]:
    """The pseudo-inverse and the rank of each Gram matrix. The terms are about 1 in size."""
    sizes, vectors = np.linalg.eigh(terms.swapaxes(1, 2) @ terms)
    kept = sizes > 1e-9 * terms.shape[1]
    weights = np.divide(1, sizes, out=np.zeros_like(sizes), where=kept)
    return (vectors * weights[:, None]) @ vectors.swapaxes(1, 2), kept.sum(axis=1)


def _sums(codes: Array) -> sparse.csr_array:
    """Multiplying by it adds up the rows of each code."""
    return sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))


def means_by(codes: Array, values: Array) -> Array:
    """The mean of each code's rows, passing over blanks."""
    sums, present = _sums(codes), np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return (sums @ np.where(present, values, 0)) / (sums @ present.astype(float))
