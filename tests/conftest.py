import gc
import hashlib
import io
import os
import pickle
import sys

import numpy as np
import pandas as pd
import pytest

from ridgefusion.cli import main
from ridgefusion.estimators import base
from ridgefusion.files import write_atomically
from ridgefusion.fitting import search, testing
from ridgefusion.report import explorer
from tests.helpers import blobs

os.environ["RIDGEFUSION_WARM_UP"] = "0"  # for the servers that the tests start, too
MAIN = sys.modules["__main__"]


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    """Streamlit makes the app the main module, which a later test's Dask workers would run."""
    sys.modules["__main__"] = MAIN


def pytest_collection_finish():
    """Spares searching all the loaded libraries for garbage, again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def coarse_explorer(monkeypatch, request):
    """Every results folder holds one, and only its own tests look inside."""
    if "explorer" not in request.node.nodeid:
        monkeypatch.setattr(explorer, "MOST_SECONDS", 0)


@pytest.fixture(scope="session")
def fit_folder(tmp_path_factory):
    """One for all the processes of this run."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "fits"
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture
def shared_fits(monkeypatch, fit_folder):
    """The same rows, folds and settings are fitted once. Not for tests of fitting itself."""

    def remembered(work, progress):
        pickler = pickle.Pickler(described := io.BytesIO())
        pickler.fast = True  # or the bytes would depend on which objects are shared
        pickler.dump(work)
        path = fit_folder / hashlib.sha1(described.getvalue()).hexdigest()
        if not path.exists():
            write_atomically(path, pickle.dumps(search.run_work(work, progress)))
        return pickle.loads(path.read_bytes())

    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # worker processes would fit anew
    for module in (base, testing):
        monkeypatch.setattr(module, "run_work", remembered)


@pytest.fixture
def frame():
    """Sixty rows of three overlapping classes, with ids."""
    X, y = blobs(sizes=(20, 24, 16), p=4, gap=0.9)
    table = pd.DataFrame(X.round(4), columns=list("abcd"))
    table.insert(0, "id", [f"r{i}" for i in range(len(y))])
    return table.assign(label=np.array(["ash", "beech", "cedar"])[y])


@pytest.fixture
def save(tmp_path):
    def write(table, name="table.csv"):
        table.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


@pytest.fixture
def command(capsys):
    """Run the command line; returns its status, standard output and standard error."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
