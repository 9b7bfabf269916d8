import sys

import numpy as np
import pandas as pd
import pytest

from ridgefusion.cli import main
from tests.helpers import blobs

MAIN = sys.modules["__main__"]


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    """Streamlit makes the app the main module, which a later test's Dask workers would run."""
    sys.modules["__main__"] = MAIN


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
