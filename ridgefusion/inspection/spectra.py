"""Eigenvalues before and after shrinkage, in the units that the model works in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ..core.arrays import Array
from ..core.method import Method
from ..core.methods import METHODS, make_method
from ..core.moments import Moments, class_moments
from ..core.preprocessing.scalings import SCALINGS, UNCHANGED
from ..data.dataset import Dataset
from ..estimators import FusedModel, fitted_of


@dataclass(frozen=True, eq=False)
class Spectra:
    """Covariance eigenvalues of shape (C, p), largest first. ``estimates`` are by method name."""

    classes: list[str]
    moments: Moments
    sample: Array
    estimates: dict[str, Array]
    truth: Array | None
    units: str

    def sentence(self) -> str:
        rank, total = int((self.sample > 0).sum(axis=1).min()), self.sample.shape[1]
        if rank < total:
            return (
                f"The rows of a class vary in as few as {rank:,} of the {total:,} directions, so "
                "its covariance matrix has no inverse. Shrinkage gives the other directions some "
                "variance."
            )
        before, after = (
            (values[:, 0] / values[:, -1]).max()
            for values in (self.sample, next(iter(self.estimates.values())))
        )
        return (
            f"A class's largest eigenvalue is up to {before:,.0f} times its smallest in the rows, "
            f"and {after:,.0f} times after shrinkage."
        )

    def condition_numbers(self) -> pd.DataFrame:
        """Largest over smallest eigenvalue, as text; ∞ where a matrix cannot be inverted."""
        columns = {"Sample": self.sample}
        columns |= {METHODS[name].title: values for name, values in self.estimates.items()}
        if self.truth is not None:
            columns["Truth"] = self.truth
        texts = {
            title: [f"{own[0] / own[-1]:,.1f}" if own[-1] > 0 else "∞" for own in values]
            for title, values in columns.items()
        }
        return pd.DataFrame({"class": self.classes, **texts})


def sample_eigenvalues(moments: Moments) -> Array:
    sample = np.pad(moments.class_spectra[0][:, ::-1], ((0, 0), (0, moments.repeats)))
    return np.where(sample > 1e-13 * sample.max(), sample, 0)  # the rest is rounding noise


def spectra(
    dataset: Dataset,
    train: Array,
    models: Sequence[FusedModel],
    true_covariances: Array | None = None,
) -> Spectra:
    """The models must share their preprocessing, and these training rows."""
    space = fitted_of(models[0]).space
    rows = space.transform(dataset.X[train])
    moments = class_moments(rows, dataset.codes[train], len(dataset.classes), space.repeats)
    truth = None
    if true_covariances is not None and SCALINGS[space.scaling].transform == UNCHANGED:
        block = true_covariances[:, space.used[:, None], space.used]
        truth = np.linalg.eigvalsh(block / np.outer(space.scale, space.scale))[:, ::-1]
    return Spectra(
        dataset.classes,
        moments,
        sample_eigenvalues(moments),
        {each.method: fitted_of(each).covariance_eigenvalues() for each in models},
        truth,
        SCALINGS[space.scaling].values,
    )


def equal_lifts(found: Spectra, code: int) -> dict[str, float]:
    """For each method with a formula, the shrinkage that lifts this class's zeros to half of
    its mean eigenvalue. The curves then start together, and only their shapes differ.
    """
    mean = float(found.sample[code].mean()) or found.moments.typical_variance
    count, lifts = found.moments.counts[code], {}
    for method in (make_method(name) for name in METHODS):

        def excess(log: float, method: Method = method) -> float:
            lifted = method.shrunk_eigenvalues(np.zeros(1), mean, count, np.exp(log))
            return np.nan if lifted is None else lifted[0] - mean / 2

        if not np.isnan(excess(0.0)):
            lifts[method.name] = float(np.exp(brentq(excess, -200, 200)))
    return lifts
