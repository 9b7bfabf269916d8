"""The playground's borders, as plain values for web/playground.js."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.arrays import UNLABELED
from ..core.gaussian import GaussianClasses
from ..core.methods import METHODS
from ..core.precisions import safe_inverse
from ..simulation.scene import DRAWN_TEST_ROWS, Outcome, Scene, is_wrong
from ..wording import penalty_text
from .drawing import axis, looks, rounded, shapes
from .style import GREY, Palette

NAMES = ("Class A", "Class B", "Class C")
PALETTE = Palette(NAMES)
REACH = 5.0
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
    return _scene(scene, method) | {
        "positions": list(notches),
        "sliders": ["Shrinkage", "Fusion"],
        "marks": [f"{notch / STEPS:.2f}" for notch in range(STEPS + 1)],
        "fits": {f"{i},{j}": each for (i, j), each in fits.items()},
        "tested": rounded(scene.drawn_test[0][:, :2]),
    }


def em(scene: Scene, method: str, positions: tuple[float, float]) -> dict:
    """Step 0 is the fit to the labelled rows, with the others still grey."""
    data, steps = scene.em(method, *positions)
    blank, fits = data.codes == UNLABELED, {}
    shades = np.array([list(bytes.fromhex(PALETTE.colour(name)[1:])) for name in NAMES])
    for number, step in enumerate([steps[0], *steps]):
        mixed = (step.weights[blank] @ shades[: scene.n_classes]).round().astype(np.uint8)
        colours = [f"#{each.tobytes().hex()}" if number else GREY for each in mixed]
        said = {"title": f"Test error {scene.error_of(step.model):.1%}", "colours": colours}
        fits[str(number)] = {method: said | _outlines(step.model)}
    return _scene(scene, method) | {
        "sliders": ["Step"],
        "marks": list(fits),
        "fits": fits,
        "unlabelled": rounded(data.rows[blank]),
    }


def _scene(scene: Scene, method: str) -> dict:
    (rows, codes), truth = scene.training, scene.preset.population
    x, y = (
        axis(f"Feature {k}", -REACH, REACH, [(at, str(at)) for at in (-4, 0, 4)]) for k in (1, 2)
    )
    return {
        "methods": {name: each.title for name, each in METHODS.items()},
        "method": method,
        "classes": looks(PALETTE, NAMES[: scene.n_classes]),
        "x": x,
        "y": y,
        "rows": rounded(np.column_stack([rows[:, :2], codes])),
        "truth": shapes(truth.means, truth.covariances),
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
        return said | {"quadratics": [], "shapes": []}
    wrong = np.flatnonzero(is_wrong(model, *scene.drawn_test)).tolist()
    return said | _outlines(model) | {"wrong": wrong}


def _outlines(model: GaussianClasses) -> dict[str, Any]:
    """Each class's ellipse, and its score with any noise features at zero: the terms in 1, x, y,
    x², xy and y².
    """
    precisions = model.precisions.matrices
    slopes = np.einsum("cij,cj->ci", precisions, model.means)
    constants = model.constants() - np.einsum("ci,ci->c", slopes, model.means) / 2
    curvatures = -precisions[:, [0, 0, 1], [0, 1, 1]] * [0.5, 1, 0.5]
    return {
        "quadratics": rounded(np.column_stack([constants, slopes[:, :2], curvatures]), 5),
        "shapes": shapes(model.means[:, :2], safe_inverse(precisions)[:, :2, :2]),
    }
