"""CSV files that are safe to open in a spreadsheet, and a network for Cytoscape."""

import csv
import io
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from ..core.preprocessing.scalings import SCALINGS, UNCHANGED
from ..core.surface import Surface
from ..estimators import members_of
from ..inspection.describe import describe_fit
from ..inspection.networks import Network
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


def graphml(network: Network) -> bytes:
    import networkx as nx  # slow to import

    graph = nx.relabel_nodes(network.graph(), _for_xml)
    for *_, values in graph.edges(data=True):
        for key in list(values):
            values[_for_xml(key)] = values.pop(key)
    nx.write_graphml_xml(graph, file := io.BytesIO())
    return file.getvalue()


def _for_xml(text: str) -> str:
    """It cannot hold a control character, which is spelt out so that names stay distinct."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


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
    dataset, fitted = result.dataset, result.fitted
    columns = fitted.telling_columns(_most_features(result))
    names = [dataset.features[column] for column in columns]
    matrices, scales = fitted.scaled_precisions(columns)
    classes = np.repeat(dataset.labels, len(columns))
    front = pd.DataFrame({"class": classes, "feature": names * len(dataset.classes)})
    values = pd.DataFrame(np.vstack(matrices / np.outer(scales, scales)), columns=names)
    source = pd.DataFrame(_source(result, len(columns)), front.index)
    return pd.concat([front, values, source], axis=1)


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
