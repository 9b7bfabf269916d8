"""Time and memory at ten times the rows and ten times the features."""

import tracemalloc
from functools import partial

from ridgefusion import FusedQDA
from scripts.markdown import table

from .measure import WORKERS, factor_data, measure

PAIRS = [
    ("ridge", (100, 2000), (100, 20_000)),
    ("rda", (100, 2000), (100, 20_000)),
    ("ridge", (100_000, 20), (1_000_000, 20)),
    ("ridge", (30, 2000), (300, 2000)),
    ("fgl", (100, 10), (100, 100)),
]


def cost(method: str, n_rows: int, n_features: int) -> tuple[float, float]:
    """Seconds on two cores, and peak megabytes on one, the table included."""
    X, y = factor_data(n_rows, n_features)
    elapsed = measure(partial(FusedQDA(method, n_jobs=WORKERS).fit, X, y)).seconds
    tracemalloc.start()
    FusedQDA(method).fit(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return elapsed, (peak + X.nbytes) / 1e6


def run() -> str:
    rows = []
    for method, small, large in PAIRS:
        (before, used), (after, needed) = cost(method, *small), cost(method, *large)
        sizes = [
            f"{a:,}" if a == b else f"{a:,} → {b:,}" for a, b in zip(small, large, strict=True)
        ]
        times = f"{before:.2f} → {after:.2f}"
        rows.append([method, *sizes, times, f"{used:.1f} → {needed:.0f}"])
    return table(["Method", "Rows", "Features", "Seconds", "Peak MB"], rows)
