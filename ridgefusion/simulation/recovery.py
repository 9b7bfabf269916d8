"""One table with a known changed network, tested again and again as its rows grow."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.tuning import Progress
from ..inspection.networks import LEVEL
from ..jobs.networks import USUAL_FDR
from ..parallel import one_blas_thread
from ..stats.contrasts import Layout
from ..stats.covariance_tests import pair_tests, shared_covariance_p
from ..stats.linear_tests import false_discovery_rates
from ..wording import counted, p_value_text
from .planted import Planted

FEATURES, CHANGED = 20, 5
SIZES = (10, 20, 40, 80, 160, 320)  # rows a class


class Found(NamedTuple):
    p_value: float
    linked: Array
    changed: Array


class Recovery(NamedTuple):
    truth: Planted
    found: dict[int, Found]  # by size

    def sentence(self, size: int) -> str:
        found, changed = self.found[size], self.truth.changed
        shapes = "differ" if found.p_value <= LEVEL else "do not clearly differ"
        right, wrong = (np.count_nonzero(found.changed & each) for each in (changed, ~changed))
        return (
            f"With {size} rows a class, the shapes {shapes} ({p_value_text(found.p_value)}). The "
            f"test names {right or 'none'} of the {CHANGED} changed pairs"
            + f", and {counted(wrong, 'pair')} by mistake" * bool(wrong)
            + "."
        )


@one_blas_thread()
def recovery(seed: int, progress: Progress) -> Recovery:
    rng = np.random.default_rng(seed)
    truth, found = Planted.random(rng, FEATURES, CHANGED), dict[int, Found]()
    X, y = truth.draw(rng, max(SIZES))
    for size in SIZES:
        rows, layout = X[: 2 * size], Layout.independent(y[: 2 * size])
        tests = pair_tests(rows, layout, rng)
        linked, changed = (false_discovery_rates(p) <= USUAL_FDR for p in (tests.link_p, tests.p))
        p_value = shared_covariance_p(rows, layout, rng)
        found[size] = Found(p_value, linked | changed, changed)
        progress(len(found), len(SIZES))
    return Recovery(truth, found)
