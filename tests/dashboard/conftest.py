"""Many of these tests look at the same few analyses, so each is computed once."""

import pickle

import pytest

from ridgefusion.analysis import schemes
from ridgefusion.ui import results

RESULTS = {}


def remembered(job):
    def run(dataset, settings, *arguments, **options):
        rows = dataset.X, dataset.y, dataset.ids, dataset.is_test, dataset.groups
        key = job, settings, pickle.dumps(rows), str(dataset.table.roles), *dataset.table.notes
        if key not in RESULTS:
            RESULTS[key] = job(dataset, settings, *arguments, **options)
        return RESULTS[key]

    return run


@pytest.fixture(autouse=True)
def shared_fits(monkeypatch, request):
    monkeypatch.setattr(schemes, "SMALL_STUDY_REPEATS", 1)
    if "fits" not in request.fixturenames:  # a test that counts them needs its own
        for name in ("classify", "cluster"):
            monkeypatch.setattr(results, name, remembered(getattr(results, name)))
