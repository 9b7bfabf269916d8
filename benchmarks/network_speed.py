"""The time of a whole network analysis."""

import numpy as np

from ridgefusion import networks
from ridgefusion.simulation.planted import Planted
from scripts.markdown import table

from .measure import measure

TARGET = 3000


def run() -> str:
    rng = np.random.default_rng(0)
    X, y = Planted.random(rng, 100, 10).draw(rng, 100)
    networks(X[:, :5], y, n_jobs=1)  # loads the libraries
    timing = measure(lambda: networks(X, y, n_jobs=1, progress=False))
    cells = f"{timing.seconds:.1f}", f"{timing.units:,.0f}", f"{TARGET:,}"
    header = ["On one core", "Seconds", "Units", "Target"]
    return table(header, [["100 features and 200 rows, ridge fusion", *cells]])
