"""A real Dask cluster on this machine."""

import json

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ridgefusion import FusedEnsemble, FusedMixture, FusedQDA
from tests.helpers import blobs

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs=http, **options
    ) as started:
        yield started


@pytest.mark.parametrize("estimator", [FusedQDA, FusedMixture, FusedEnsemble])
def test_the_same_result_as_a_serial_run_with_progress(cluster, estimator):
    X, y = blobs()
    if estimator is FusedMixture:
        y = np.where(np.arange(len(y)) % 3, y, np.nan)
    before, calls = cluster.scheduler.n_tasks, []
    with distributed.Client(cluster), joblib.parallel_config(backend="dask"):
        remote = estimator(cv=2).fit(X, y, progress=lambda *call: calls.append(call))
    assert cluster.scheduler.n_tasks > before + 10
    assert len(calls) > 10
    assert_allclose(remote.surface_.scores, estimator(cv=2).fit(X, y).surface_.scores, rtol=1e-10)


def test_the_scheduler_flag(cluster, command, tmp_path):
    words = [
        "simulate",
        "identity",
        "-p",
        50,
        "--methods",
        "rda",
        "--replications",
        3,
        "--json",
        "--out",
    ]
    before = cluster.scheduler.n_tasks
    remote = command(*words, tmp_path / "a", "--scheduler", cluster.scheduler_address)[1]
    assert cluster.scheduler.n_tasks >= before + 3
    assert json.loads(remote) == json.loads(command(*words, tmp_path / "b", "--jobs", 1)[1])


def test_outer_folds_and_permutations(cluster, command, frame, save):
    words = "analyze", save(frame), "--folds", 2, "--permutations", 4, "--json"
    before = cluster.scheduler.n_tasks
    remote = command(*words, "--scheduler", cluster.scheduler_address)[1]
    assert cluster.scheduler.n_tasks >= before + 3 + 4
    assert json.loads(remote) == json.loads(command(*words, "--jobs", 1)[1])
