"""CSV files that are safe to open in a spreadsheet."""

import csv
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from ..core.preprocessing.scalings import SCALINGS, UNCHANGED
from ..core.surface import Surface
from ..estimators import members_of
from ..inspection.describe import describe_fit
from ..inspection.links import links
from ..jobs.classify import Classification
from ..jobs.cluster import Clustering
from ..notes import Note, remark

MOST_EXPORTED_FEATURES = 1000
MOST_EXPORTED_ENTRIES = 5_000_000  # of all the precision matrices together: about 110 MB

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def to_csv(frame: pd.DataFrame) -> bytes:
    """With the byte-order mark that Excel needs to read it as UTF-8."""
    safe = frame.set_axis(range(frame.shape[1]), axis=1)  # a feature may be called "class"
    for place in safe.select_dtypes(exclude=["number", "bool"]):
        safe[place] = safe[place].astype(object).map(_inert)
    safe.columns = [_inert(name) for name in frame.columns]
    return safe.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC).encode("utf-8-sig")


def _inert(value: Any) -> Any:
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return "'" + value
    return value


def surface_frame(surface: Surface) -> pd.DataFrame:
    """One row for each cell that was computed."""
    rows, columns = np.nonzero(~np.isnan(surface.scores))
    return pd.DataFrame(
        {
            "shrinkage": surface.shrinkage[rows],
            "fusion": surface.fusion[columns],
            "score": surface.scores[rows, columns],
            "converged": surface.converged[rows, columns],
        }
    )


def precisions_frame(result: Classification | Clustering) -> pd.DataFrame:
    """The matrices in the original units, stacked class by class, and then their source."""
    dataset = result.dataset
    columns = result.fitted.telling_columns(_most_features(result))
    block = links(result.fitted, dataset.features, columns)
    matrices = block.in_original_units
    front = pd.DataFrame(
        {
            "class": np.repeat(dataset.labels, len(columns)),
            "feature": block.names * len(dataset.classes),
        }
    )
    values = pd.DataFrame(matrices.reshape(-1, len(columns)), columns=block.names)
    return pd.concat(
        [front, values, pd.DataFrame(_source(result, len(columns)), front.index)], axis=1
    )


def _source(result: Classification | Clustering, n_written: int) -> dict[str, str]:
    dataset, space, model = result.dataset, result.fitted.space, result.model
    n_rows = len(result.train if isinstance(result, Classification) else dataset.y)
    fit = describe_fit(result.settings, model)
    if (count := len(members_of(model))) > 1:
        fit = f"The leading one of {count} averaged models. {fit}"
    if SCALINGS[space.scaling].transform != UNCHANGED:
        fit += (
            f" Fitted to {SCALINGS[space.scaling].values}, so the units hold near the centre only."
        )
    if space.normalizer:
        fit += " The rows were normalized first."
    return {
        "rows_used": f"fitted to {n_rows:,} of the {len(dataset.y):,} rows",
        "features_used": (
            f"{n_written:,} written, of the model's {len(space.used):,} and the table's "
            f"{len(dataset.features):,}"
        ),
        "model_used": fit,
    }


def precisions_note(result: Classification | Clustering) -> list[Note]:
    most = _most_features(result)
    if len(result.fitted.space.used) <= most:
        return []
    megabytes = round(len(result.dataset.classes) * most**2 * 22e-6, -1)
    text = (
        f"The precision matrices are written for the {most:,} features that differ most between "
        f"classes, which takes about {megabytes:,.0f} MB; precision_block in Python gives any "
        "other part."
    )
    return [remark("precisions", text)]


def _most_features(result: Classification | Clustering) -> int:
    n_classes = len(result.dataset.classes)
    return min(MOST_EXPORTED_FEATURES, math.isqrt(MOST_EXPORTED_ENTRIES // n_classes))
