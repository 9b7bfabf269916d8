"""What ``networks`` returns."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ..inspection.networks import Network
from .base import Report

if TYPE_CHECKING:
    import networkx as nx


class NetworkReport(Report):
    """Whether the classes differ in shape, where they do, and which features are linked."""

    _result: Network

    @property
    def p_value(self) -> float:
        """For "the classes share one covariance"."""
        return self._result.p_value

    @property
    def verdict(self) -> str:
        """That as a sentence."""
        return self._result.on_shapes()

    @property
    def edges(self) -> pd.DataFrame:
        """Every pair of features, with its partial correlations; the clearest differences first."""
        return self._result.edges.reset_index(drop=True)

    @property
    def features(self) -> pd.DataFrame:
        """Every feature of the network; those whose links change most come first."""
        return self._result.features.reset_index(drop=True)

    @property
    def graph(self) -> "nx.Graph":
        """The ``features`` as nodes, and those ``edges`` that are links."""
        return self._result.graph()

    def _sentences(self) -> list[str]:
        result = self._result
        tests = result.on_shapes(), result.on_fusion(), result.on_pairs(), result.on_features()
        return [self._dataset.description(), *tests, result.on_links(), result.on_model()]

    def _tables(self) -> list[tuple[pd.DataFrame, bool]]:
        count = len(self._result.differing)
        return [(self._result.table()[:count], False)] if count else []

    def _summary(self) -> dict[str, Any]:
        result = self._result
        return {
            "p_value": self.p_value,
            "shapes_differ": result.shapes_differ,
            "scale": result.tests.scale,
            "method": self._settings.method,
            "shrinkage": result.path.model.shrinkage_,
            "fusion": result.path.model.fusion_,
            "fdr": result.fdr,
            "link_fdr": result.link_fdr,
            "n_pairs": len(result.ends),
            "n_differing": len(result.differing),
            "links": result.edges.loc[result.links].to_dict("records"),
            "features": self.features.to_dict("records"),
        }
