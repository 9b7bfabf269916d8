"""The playground's borders, as plain values for web/playground.js."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.gaussian import GaussianClasses
from ..core.methods import METHODS
from ..core.precisions import safe_inverse
from ..simulation.scene import DRAWN_TEST_ROWS, Outcome, Scene, is_wrong
from ..wording import penalty_text
from .drawing import axis, looks, rounded, shapes
from .playground import NAMES, PALETTE, REACH

STEPS = 20  # of each slider

Notches = tuple[int, int]  # of the shrinkage and the fusion slider


def reading(scene: Scene) -> str:
    return (
        f"Red crosses are the mistakes among {DRAWN_TEST_ROWS * scene.n_classes} new rows, and a "
        "title gives the test error. Each method has its own scale for the sliders."
    )


def fits_at(scene: Scene, notches: Notches) -> dict[str, Any]:
    return {
        name: _fit(scene, scene.fit(name, *(each / STEPS for each in notches))) for name in METHODS
    }


def borders(scene: Scene, fits: Mapping[Notches, Any], notches: Notches, method: str) -> dict:
    """``method`` is the one that a narrow screen shows."""
    (rows, codes), truth = scene.training, scene.preset.population
    x, y = (
        axis(f"Feature {k}", -REACH, REACH, [(at, str(at)) for at in (-4, 0, 4)]) for k in (1, 2)
    )
    return {
        "methods": {name: each.title for name, each in METHODS.items()},
        "method": method,
        "positions": list(notches),
        "steps": STEPS,
        "fits": {f"{i},{j}": each for (i, j), each in fits.items()},
        "classes": looks(PALETTE, NAMES[: scene.n_classes]),
        "x": x,
        "y": y,
        "rows": rounded(np.column_stack([rows[:, :2], codes])),
        "tested": rounded(scene.drawn_test[0][:, :2]),
        "truth": shapes(truth.means, truth.covariances),
        "sliders": ["Shrinkage", "Fusion"],
        "words": {"method": "Method", "truth": "truth", "fit": "estimate", "mistake": "mistake"},
    }


def _fit(scene: Scene, outcome: Outcome) -> dict[str, Any]:
    method, model = outcome.method, outcome.model
    pairs = zip((method.shrinkage, method.fusion), outcome.penalties, strict=True)
    values = [f"{each.symbol} {penalty_text(float(f'{value:.2g}'))}" for each, value in pairs]
    values += ["did not converge"] * bool(outcome.shortfall)
    error = "no estimate" if model is None else f"{outcome.error:.1%}"
    said = {"title": f"{method.title}: {error}", "penalties": ", ".join(values)}
    if model is None:
        return said | {"quadratics": [], "shapes": [], "wrong": []}
    return said | {
        "quadratics": rounded(_quadratics(model), 5),
        "shapes": shapes(model.means[:, :2], safe_inverse(model.precisions.matrices)[:, :2, :2]),
        "wrong": np.flatnonzero(is_wrong(model, *scene.drawn_test)).tolist(),
    }


def _quadratics(model: GaussianClasses) -> Array:
    """Each class's score, with any noise features at zero: its terms in 1, x, y, x², xy and y²."""
    precisions = model.precisions.matrices
    slopes = np.einsum("cij,cj->ci", precisions, model.means)
    constants = model.constants() - np.einsum("ci,ci->c", slopes, model.means) / 2
    curvatures = -precisions[:, [0, 0, 1], [0, 1, 1]] * [0.5, 1, 0.5]
    return np.column_stack([constants, slopes[:, :2], curvatures])
