"""Every number and word of the explorer, as plain values for web/explorer.js."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from plotly.colors import sample_colorscale

from ..core.arrays import Array
from ..core.method import Method
from ..core.methods import METHODS, make_method
from ..core.surface import NEGLIGIBLE, Surface
from ..core.validation import SCORES, Cell
from ..data.dataset import Dataset
from ..estimators import fitted_of, members_of
from ..exploring import Exploration
from ..inspection.describe import member_title, penalties_text
from ..inspection.exploration import Point
from ..options.settings import Settings
from ..wording import counted, penalty_text
from .drawing import axis, looks, named_axis, rounded, shapes
from .style import Palette
from .surface import axes_of, heights_of, place_of

MOST_ROWS = 1500
MOST_CLASSES = 15  # whose eigenvalues are drawn
MOST_NAMED = 4  # more classes are told by their markers, for lack of room
_FEWEST_PATH_POINTS = 10

PANELS = {
    "surface": "Validation surface",
    "eigenvalues": "Eigenvalues",
    "confusion": "Confusion matrix",
    "map": "Assigned classes",
}
_WORDS = {
    "method": "Method",
    "missing": "This point has not been computed.",
    "back": "Back to the tuned point",
    "open": "Open its full page",
    "tuned": "tuned",
    "empty": "not computed",
    "chosen": "your choice",
    "sample": "sample",
    "fit": "this fit",
    "rda": "tuned RDA",
    "unseen": "label not seen",
    "mistake": "mistake",
    "cell": "{count} “{truth}” as “{called}”",
    "row": "Row {id} is “{truth}”, and is assigned “{called}”.",
    "unlabelled": "Row {id} has no label here, and is assigned “{called}”.",
    "surfaceKeys": "The arrow keys move over it, and Enter chooses a point.",
    "keys": "The arrow keys move over it.",
}


def explorer(dataset: Dataset, method: str, views: Mapping[str, dict], is_live: bool) -> dict:
    """``views`` are by method. A live explorer has a server behind it, which can fit more."""
    words = _WORDS | (
        {"missing": "This point has not been computed. Click to fit it."} if is_live else {}
    )
    return {
        "method": method,
        "methods": {k: each.title for k, each in METHODS.items() if is_live or k in views},
        "views": dict(views),
        "classes": looks(Palette(dataset.table.y), dataset.classes),
        "panels": PANELS,
        "links": {},
        "words": words,
    }


def has_paths(dataset: Dataset) -> bool:
    """Whether the features are x1, y1, x2, y2, ..., and so trace a path."""
    count = len(dataset.features) // 2
    names = [f"{letter}{step + 1}" for step in range(count) for letter in "xy"]
    return count >= _FEWEST_PATH_POINTS and dataset.features == names


def view(found: Exploration) -> dict[str, Any]:
    model, first = found.model, found.parts[0]
    method, dataset, plan = make_method(model.method), first.plan.dataset, first.plan
    tuned = model.shrinkage_, model.fusion_
    points = {cell: point for part in found.parts for cell, point in part.points.items()}
    if found.by_hand and found.by_hand not in points:
        points[found.by_hand] = None
    surface, size = _with_scores(model.surface_, points), len(dataset.classes)
    rows = np.sort(np.random.default_rng(0).permutation(len(dataset.y))[:MOST_ROWS])
    computed = {cell for part in found.parts for cell in part.points}

    def described(cell: Cell, point: Point | None) -> dict[str, Any]:
        said = {"at": rounded(place_of(surface, cell)), "tally": ""}
        if point is None:
            what = "No estimate exists here." if cell in computed else "It is being fitted."
            return said | {"line": f"{penalties_text(method, cell)}. {what}"}
        truth, calls = dataset.codes[plan.tested], point.calls[plan.tested]
        pairs, counts = np.unique(truth * size + calls, return_counts=True)
        return said | {
            "line": _meaning(surface, method, cell, tuned, point),
            "tally": f"{np.count_nonzero(truth != calls):,} of {len(truth):,} wrong",
            "eigenvalues": rounded(np.log10(point.eigenvalues[:MOST_CLASSES]), 2),
            "calls": point.calls[rows].tolist(),
            "counts": np.column_stack([*np.divmod(pairs, size), counts]).tolist(),
            "shapes": shapes(first.means, point.covariances),
        }

    return {
        "points": [described(*each) for each in points.items()],
        "tuned": list(points).index(tuned),
        "chosen": list(points).index(found.by_hand or tuned),
        "surface": _surface(found, surface, method),
        "eigenvalues": _eigenvalues(found, [each for each in points.values() if each]),
        "confusion": _confusion(found),
        "map": _map(found, rows),
    }


def _with_scores(surface: Surface, points: Mapping[Cell, Point | None]) -> Surface:
    """Tuning for the best predictions skips most cells, which the explorer has scored since."""
    scores = surface.scores.copy()
    for (shrinkage, fusion), point in points.items():
        if point and np.isfinite(point.score):
            scores[np.ix_(surface.shrinkage == shrinkage, surface.fusion == fusion)] = point.score
    return replace(surface, scores=scores)


def _meaning(surface: Surface, method: Method, cell: Cell, tuned: Cell, point: Point) -> str:
    shape = {
        0: "Each class keeps its own shape",
        method.fusion.highest: "All classes share one shape",
    }.get(cell[1], "The classes borrow from each other's shapes")
    here, there = (
        surface.scores[np.ix_(surface.shrinkage == each[0], surface.fusion == each[1])].ravel()
        for each in (cell, tuned)
    )
    negligible = NEGLIGIBLE[surface.criterion]
    if not point.converged:
        verdict = ", but this fit did not converge"
    elif cell == tuned:
        verdict = ". Tuning chose this point. Point at the others, or click one"
    elif not len(here) or np.isnan(here[0] - there[0]):
        verdict = ". Tuning did not score this point"
    elif here[0] <= there[0] + negligible:
        how = "better than" if here[0] < there[0] - negligible else "about as well as"
        verdict = f", which scores {how} the tuned point"
    else:
        column = surface.scores[:, surface.fusion == cell[1]][:, 0]
        if here[0] <= np.nanmin(column) + negligible:
            verdict = f": too {'much' if cell[1] > tuned[1] else 'little'} fusion for these rows"
        elif cell[0] < surface.shrinkage[np.nanargmin(column)]:
            verdict = ", with too little shrinkage: chance patterns count as real"
        else:
            verdict = ", with too much shrinkage: real patterns are blurred"
    return f"{penalties_text(method, cell)}. {shape}{verdict}."


def _surface(found: Exploration, surface: Surface, method: Method) -> dict[str, Any]:
    colours = np.full(surface.scores.shape, None)
    if (known := np.isfinite(surface.scores)).any():
        heights, top, _ = heights_of(surface)
        colours[known] = sample_colorscale("Viridis_r", (heights[known] / top).clip(0, 1).tolist())
    x, y = (named_axis(*each) for each in axes_of(surface, method))
    caption = (
        f"Brighter is better, by {SCORES[surface.criterion]} in {surface.n_folds} folds of the "
        f"{len(found.parts[0].plan.final_rows):,} training rows."
    )
    return {
        "x": x,
        "y": y,
        "colours": colours.tolist(),
        "values": [[*map(str, each.tolist())] for each in (surface.shrinkage, surface.fusion)],
        "caption": caption if surface.n_folds else "There were too few rows to tune on.",
    }


def _eigenvalues(found: Exploration, points: list[Point]) -> dict[str, Any]:
    first, reference = found.parts[0], np.empty((0, len(found.parts[0].ranks)))
    if found.reference is not None:
        reference = fitted_of(found.reference).covariance_eigenvalues()[:MOST_CLASSES]
        reference = reference[:, first.ranks.clip(max=reference.shape[1] - 1)]
    sample = first.sample[:MOST_CLASSES]
    everything = np.vstack([sample, reference, *(each.eigenvalues for each in points)])
    logs = np.log10(everything[everything > 0])
    low, high = logs.min(), logs.max()
    margin = max(high - low, 1) / 14
    zero, has_zeros = round(low - 2 * margin, 2), not sample.all()
    powers = np.arange(np.ceil(low - margin), np.floor(high + margin) + 1)
    ticks = [(power, penalty_text(10.0**power)) for power in powers]
    count = int(first.ranks[-1]) + 1
    if count > 30:  # the first few differ most
        ranks, ticked = np.log10(first.ranks + 1), np.outer(10 ** np.arange(6), [1, 3]).ravel()
        marks = [(np.log10(k), f"{k:,}") for k in ticked if k <= count]
    else:
        step = next(each for each in (1, 2, 5) if count <= 8 * each)
        ranks, marks = first.ranks + 1.0, [(k, str(k)) for k in {1, *range(step, count + 1, step)}]
    edge = (ranks[-1] - ranks[0]) / 40 or 0.5
    some = f" The first {MOST_CLASSES} classes." * (len(first.sample) > MOST_CLASSES)
    return {
        "x": axis("Rank, largest first", ranks[0] - edge, ranks[-1] + edge, sorted(marks)),
        "y": axis(
            "Variance",
            low - (1 + 2 * has_zeros) * margin,
            high + margin,
            [(zero, "0")] * has_zeros + ticks,
        ),
        "ranks": rounded(ranks),
        "sample": rounded(np.where(sample > 0, np.log10(sample + 1e-300), zero), 2),
        "rda": rounded(np.log10(reference), 2),
        "zero": zero,
        "caption": (
            f"Each class's variances along its own axes, in the {len(first.plan.final_rows):,} "
            f"training rows. Shrinkage lifts the small ones; fusion draws the classes "
            f"together.{some}"
        ),
    }


def _confusion(found: Exploration) -> dict[str, Any]:
    plan = found.parts[0].plan
    dataset, rows = plan.dataset, counted(len(plan.tested), "training " * plan.is_given + "row")
    is_few = len(dataset.classes) <= MOST_NAMED
    caption = f"The {len(plan.tested):,} test rows. Choosing a point by this count flatters it."
    if plan.tests_every_row:
        which = f"the first of {plan.n_repeats} cross-validations"
        which = which if plan.n_repeats > 1 else "cross-validation"
        caption = (
            f"All {rows}, each held out once in {which}. The same rows chose this model, so this "
            "count can flatter it."
        )
    return {
        "x": named_axis(
            "Predicted class", dataset.classes if is_few else [""] * len(dataset.classes)
        ),
        "y": named_axis("True class", dataset.classes, downwards=True),
        "sizes": np.bincount(dataset.codes[plan.tested], minlength=len(dataset.classes)).tolist(),
        "caption": caption,
    }


def _map(found: Exploration, rows: Array) -> dict[str, Any]:
    first = found.parts[0]
    plan, dataset, positions = first.plan, first.plan.dataset, first.positions[rows]
    positions = np.nan_to_num(positions).clip(-1e9, 1e9)
    tuned = first.points[found.model.shrinkage_, found.model.fusion_]
    reach = np.sqrt(4.6 * np.einsum("cii->ci", tuned.covariances)) if tuned else 0
    seen = np.vstack([positions, first.means - reach, first.means + reach])  # with its ellipses
    low, high = seen.min(axis=0), seen.max(axis=0)
    margins = np.where(high > low, high - low, 1) * 0.05
    is_counted = np.isin(rows, plan.tested)
    is_sealed = dataset.is_test[rows] & ~is_counted & plan.is_given
    which = f"All {len(rows):,} rows"
    if len(rows) < len(dataset.y):
        which = f"A random {len(rows):,} of the {len(dataset.y):,} rows"
    space = fitted_of(found.model).space
    is_chosen = plan.settings.goal == "best" and (
        space.weighted or len(space.used) < len(space.fill) / 2
    )
    how = "of features chosen to part them" if is_chosen else ""
    return {
        "x": axis("Component 1", low[0] - margins[0], high[0] + margins[0]),
        "y": axis("Component 2", low[1] - margins[1], high[1] + margins[1]),
        "xs": rounded(positions[:, 0]),
        "ys": rounded(positions[:, 1]),
        "unseen": (is_counted | ~np.isin(rows, plan.final_rows)).astype(int).tolist(),
        "counted": is_counted.astype(int).tolist(),
        "ids": [str(each) for each in dataset.ids[rows]],
        "truth": np.where(is_sealed, -1, dataset.codes[rows]).tolist(),
        "paths": _paths(dataset.X[rows]) if has_paths(dataset) else None,
        "caption": f"{which}, on two principal components {how}".strip()
        + ". Ellipses are the fitted shapes.",
    }


def _paths(X: Array) -> list[list[float]]:
    """From 0 to 100, with y downwards."""
    shares = (X - np.nanmin(X)) / (np.nanmax(X) - np.nanmin(X))
    shares[:, 1::2] = 1 - shares[:, 1::2]
    return rounded(100 * shares, 1)


def which_model(found: Exploration, settings: Settings) -> str:
    """Where the pictures and the result above them are not of the same thing."""
    count, said = len(members_of(found.model)), []
    if count > 1 and not settings.is_fixed:
        title = member_title(found.model).lower()
        said.append(f"The pictures show the leading one of {count} averaged models ({title}).")
    if settings.threshold is not None:
        said.append("The pictures give each row its likeliest class, whatever the threshold.")
    return " ".join(said)
