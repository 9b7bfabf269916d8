"""Agreement with the R packages RidgeFusion, JGL and klaR."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import PredefinedSplit

from ridgefusion import FusedMixture, FusedQDA, estimate_precisions
from tests.helpers import dense_proba, moments, reference


def fits(name):
    return [(data, fit) for data in reference(name)["datasets"] for fit in data["fits"]]


@pytest.mark.parametrize(("data", "fit"), fits("ridge"))
@pytest.mark.parametrize("options", [{}, {"solver": "coordinate", "tol": 1e-11}])
def test_ridge(data, fit, options):
    result = estimate_precisions(
        *moments(data["X"], data["y"]), "ridge", fit["shrinkage"], fit["fusion"], **options
    )
    assert result.converged
    assert_allclose(result.precisions, fit["precisions"], rtol=0, atol=1e-6)


@pytest.mark.parametrize(("data", "fit"), fits("fgl"))
def test_fgl_with_exact_zeros_and_ties(data, fit):
    result = estimate_precisions(
        *moments(data["X"], data["y"]),
        "fgl",
        fit["shrinkage"],
        fit["fusion"],
        penalize_diagonal=fit["penalize_diagonal"],
    )
    ours, theirs = result.precisions, np.array(fit["precisions"])
    assert result.converged
    assert_allclose(ours, theirs, rtol=0, atol=1e-5)
    assert np.array_equal(ours == 0, np.abs(theirs) < 1e-7)
    assert np.array_equal(ours[:, None] == ours, np.abs(theirs[:, None] - theirs) < 1e-7)


@pytest.mark.parametrize("fit", reference("rda")["fits"])
def test_rda(fit):
    data = reference("rda")
    result = estimate_precisions(
        data["covariances"], data["counts"], "rda", fit["shrinkage"], fit["fusion"]
    )
    proba = dense_proba(data["X_new"], data["means"], result.precisions, np.full(3, 1 / 3))
    assert_allclose(proba, fit["proba"], rtol=0, atol=1e-7)


def test_validation_likelihood():
    data = reference("tuning")
    model = FusedQDA(
        shrinkage=data["shrinkage"],
        fusion=data["fusion"],
        standardize=False,
        cv=PredefinedSplit(data["fold"]),
    ).fit(data["X"], data["y"])
    assert_allclose(model.surface_.scores, data["scores"], rtol=1e-3)
    assert (model.shrinkage_, model.fusion_) == (0.3, 1)


def test_qda_probabilities():
    data = reference("tuning")
    qda = data["qda"]
    model = FusedQDA(shrinkage=qda["shrinkage"], fusion=qda["fusion"], standardize=False)
    proba = model.fit(data["X"], data["y"]).predict_proba(qda["X_new"])
    assert_allclose(proba, qda["proba"], rtol=0, atol=1e-6)


def test_mixture():
    data = reference("mixture")
    model = FusedMixture(shrinkage=data["shrinkage"], fusion=data["fusion"], standardize=False)
    model.fit(data["X"] + data["X_unlabeled"], data["y"] + [None] * len(data["X_unlabeled"]))
    assigned = model.label_distributions_[len(data["y"]) :]
    assert_allclose(assigned, data["responsibilities"], rtol=0, atol=1e-5)
    for name in ("means", "priors", "precisions"):
        assert_allclose(getattr(model, f"{name}_"), data[name], rtol=0, atol=1e-5)
