"""The shortcuts that save time give what the long way gives."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import tracemalloc
from argparse import Namespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ridgefusion import FusedClassifier, FusedEnsemble, FusedQDA, parallel
from ridgefusion.cli import start
from ridgefusion.core.moments import class_weights, weighted_moments
from ridgefusion.core.precisions import from_spectrum
from ridgefusion.core.prediction import Rows
from ridgefusion.core.preprocessing import columns
from ridgefusion.core.preprocessing.prepared_split import PreparedSplit, prepared_splits
from ridgefusion.core.preprocessing.space import Filled, Preprocessing, learn_space
from ridgefusion.estimators import plan_fit
from tests.helpers import ROOT, blobs

WORKER = """
import pickle, sys
from ridgefusion.fitting.testing import fit_and_test
print([fit_and_test(*each).proba.shape for each in pickle.load(sys.stdin.buffer)])
print(sorted({"sklearn", "pandas", "plotly", "scipy.stats"} & sys.modules.keys()))
from ridgefusion import *
print(sorted({"streamlit", "plotly"} & sys.modules.keys()))
"""


def test_a_worker_fits_without_the_slow_libraries_and_the_library_loads_no_front_end():
    X, y = blobs()
    models = FusedQDA("rda", cv=2), FusedClassifier("rda", cv=2), FusedEnsemble("rda", cv=2)
    fits = [
        (plan_fit(each, X, y, None)[1], X[:2], y[:2], np.ones(3), True, True) for each in models
    ]
    printed = subprocess.check_output(
        [sys.executable, "-c", WORKER], input=pickle.dumps(fits), cwd=ROOT
    )
    assert printed.decode().splitlines() == ["[(2, 3), (2, 3), (2, 3)]", "[]", "[]"]


@pytest.mark.parametrize("choice", [{}, {"n_best": 5}, {"weighted": True}])
@pytest.mark.parametrize("scaling", ["none", "standard"])
def test_folds_that_share_a_table_learn_scales_and_features_on_their_own(scaling, choice):
    rng, y = np.random.default_rng(0), np.arange(30) % 3
    X, train, held = rng.normal(size=(30, 40)), np.arange(24), np.arange(24, 30)
    X[train, 0] = 7  # it varies in the held-out rows alone
    X[held] += 3 * y[held, None]
    preprocessing = Preprocessing(scaling, **choice)
    rows = Rows(X, y, class_weights(y, 3))
    shared = rows._replace(
        centred=Filled.learn(X, preprocessing).centred(y, preprocessing.transform, preprocessing)
    )
    space, _ = learn_space(X[train], y[train], preprocessing)
    for each in (shared, rows):
        ((_, divided),) = each.prepared_splits(train, held, [preprocessing])
        assert_allclose(np.vstack(divided.scaled(preprocessing)), space.scaled(X), atol=1e-10)


@pytest.mark.parametrize("choice", [{}, {"n_best": 300}, {"weighted": True}])
def test_inner_products_taken_block_by_block_give_the_distances_of_a_basis(monkeypatch, choice):
    monkeypatch.setattr(columns, "_CELLS_IN_CACHE", 0)
    X, y = np.random.default_rng(0).normal(size=(30, 900)), np.arange(30) % 3
    train, held = np.flatnonzero(np.arange(30) % 5), np.array([5, 20])
    X[train, 400] = 7  # so that one block has a gap
    preprocessing = Preprocessing(**choice)
    centred = Filled.learn(X, preprocessing).centred(y, preprocessing.transform, preprocessing)
    *ours, repeats = PreparedSplit.within(centred, y, train, held).coordinates(preprocessing)
    space, inside = learn_space(X[train], y[train], preprocessing)
    ours, expected = np.vstack(ours), np.vstack([inside, space.transform(X[held])])
    assert repeats == space.repeats
    assert_allclose(ours @ ours.T, expected @ expected.T, atol=1e-8)


def test_memory_does_not_grow_with_the_square_of_the_held_out_rows():
    X = np.random.default_rng(0).normal(size=(3010, 20))
    ((preprocessing, divided),) = prepared_splits(
        X[:10], np.arange(10) % 2, X[10:], [Preprocessing()]
    )
    tracemalloc.start()
    divided.coordinates(preprocessing)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * X.nbytes


@pytest.mark.parametrize("gap", [1, 1e-2, 1e-7, 0])
def test_a_very_wide_basis_is_orthonormal_and_spans_the_rows_however_alike(gap):
    X = np.random.default_rng(0).normal(size=(12, 400))
    X[1] = X[0] + gap * X[1]
    space, inside = learn_space(X, np.arange(12) % 2, Preprocessing())
    assert_allclose(space.basis.T @ space.basis, np.eye(11), atol=1e-10)
    assert_allclose(space.transform(X), inside, atol=1e-9)


def test_the_spectra_of_small_classes_are_those_of_their_covariances():
    X, y = blobs(sizes=(1, 5, 7), p=30)
    moments = weighted_moments(X, 0.5 * class_weights(y, 3))
    values, vectors = moments.class_spectra
    assert moments.factors
    assert_allclose(values, np.linalg.eigvalsh(moments.covariances), atol=1e-12)
    assert_allclose(from_spectrum(values, vectors), moments.covariances, atol=1e-12)
    assert_allclose(vectors @ vectors.mT, [np.eye(30)] * 3, atol=1e-12)


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux has it")
def test_workers_get_every_core_back_once_the_command_has_loaded(monkeypatch):
    def cores():
        return [os.sched_getaffinity(each.pid) for each in multiprocessing.active_children()]

    own, meanwhile = os.sched_getaffinity(0), []
    monkeypatch.setattr(parallel, "_workers_up", threading.Event())
    monkeypatch.setattr(start, "load", lambda _: meanwhile.extend(cores()))
    with start.head_start(Namespace(job="classify", jobs=2, scheduler=None, module="")):
        assert cores() == [own] * len(meanwhile) != []
    assert {len(each) for each in meanwhile} == {max(len(own) - 1, 1)}
