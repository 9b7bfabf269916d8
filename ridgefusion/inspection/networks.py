"""Whether the classes differ in shape, which pairs of features differ, and which are linked."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.surface import NEGLIGIBLE
from ..estimators import FusedQDA
from ..names import shortened
from ..notes import Note
from ..options.settings import Settings
from ..stats.covariance_tests import PAIRINGS, SHUFFLES, PairTests, pair_shuffles
from ..stats.linear_tests import false_discovery_rates
from ..wording import counted, listed, named, penalty_text, percent
from .describe import describe_fit
from .observations import Observations

if TYPE_CHECKING:
    import networkx as nx

LEVEL = 0.05  # at which the shapes are said to differ
_DOUBTS = ("replicates", "possible_subjects", "uneven_blanks")  # their caveats bear on shapes


class ShapeTests(NamedTuple):
    observations: Observations
    p_values: dict[str, float]  # on each of their scales
    pairs: PairTests
    scale: str  # the one on which the classes are most alike


class FusionPath(NamedTuple):
    """The partial correlations, (fusions, C, pairs), from no fusion to full at one shrinkage."""

    model: FusedQDA
    fusions: list[float]  # the model's own is among them
    correlations: Array
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class Network:
    """A pair is a place in ``ends``. ``fdr`` is for differences, and ``link_fdr`` for links."""

    classes: list[str]
    settings: Settings
    tests: ShapeTests
    path: FusionPath
    fdr: float
    link_fdr: float
    notes: list[Note]
    verdict = None  # nothing is predicted

    @property
    def names(self) -> list[str]:
        return self.tests.observations.names

    @cached_property
    def ends(self) -> Array:
        """The two features of each pair, (pairs, 2)."""
        return np.column_stack(np.triu_indices(len(self.names), 1))

    @property
    def p_value(self) -> float:
        return self.tests.p_values[self.tests.scale]

    @property
    def shapes_differ(self) -> bool:
        return self.p_value <= LEVEL

    @property
    def fitted(self) -> Array:
        return self.path.correlations[self.path.fusions.index(self.path.model.fusion_)]

    @cached_property
    def edges(self) -> pd.DataFrame:
        """Every pair, by its place; the clearest differences first."""
        pairs, names = self.tests.pairs, np.array(self.names, dtype=object)
        q, link_q, plain_q = map(false_discovery_rates, (pairs.p, pairs.link_p, pairs.plain_p))

        def by_class(kind: str, values: Array) -> dict[str, Array]:
            return {
                f"{kind} in {name}": row for name, row in zip(self.classes, values, strict=True)
            }

        frame = pd.DataFrame(
            {
                "feature_1": names[self.ends[:, 0]],
                "feature_2": names[self.ends[:, 1]],
                **by_class("partial", pairs.correlations),
                "p_value": pairs.p,
                "q_value": q,
                "differs": q <= self.fdr,
                "link": (q <= self.fdr) | (link_q <= self.link_fdr) & self.fitted.any(axis=0),
                "link_q_value": link_q,
                **by_class("fitted", self.fitted),
                **by_class("plain", pairs.plain),
                "plain_q_value": plain_q,
            }
        )
        return frame.iloc[np.lexsort((-np.ptp(pairs.correlations, axis=0), pairs.p))]

    @cached_property
    def features(self) -> pd.DataFrame:
        """Those whose links change most come first. None is named unless the shapes differ."""
        pairs = self.tests.pairs
        q = false_discovery_rates(pairs.feature_p)
        columns = {
            "feature": self.names,
            "links": np.bincount(self.ends[self.links].ravel(), minlength=len(self.names)),
            "change": pairs.feature_change,
            "p_value": pairs.feature_p,
            "q_value": q,
            "differs": (q <= self.fdr) & self.shapes_differ,
        }
        return pd.DataFrame(columns).iloc[np.lexsort((-pairs.feature_change, pairs.feature_p))]

    @cached_property
    def differing(self) -> Array:
        return self.edges.index[self.edges["differs"]].to_numpy()

    @cached_property
    def plainly_differing(self) -> Array:
        """The pairs whose correlation differs with nothing held fixed, the widest gap first."""
        found = (self.edges["plain_q_value"] <= self.fdr) & self.shapes_differ
        return self._widest_first(self.edges.index[found], np.ptp(self.tests.pairs.plain, axis=0))

    @property
    def differs_only_plainly(self) -> bool:
        return len(self.plainly_differing) > 0 and not len(self.differing)

    @cached_property
    def links(self) -> Array:
        """The pairs that differ, and then the strongest."""
        rest = self.edges.index[self.edges["link"] & ~self.edges["differs"]]
        return np.r_[self.differing, self._widest_first(rest, np.abs(self.tests.pairs.shared))]

    @staticmethod
    def _widest_first(pairs: pd.Index, sizes: Array) -> Array:
        return pairs.to_numpy()[np.argsort(-sizes[pairs], kind="stable")]

    def leading(self, most: int, first: int | None = None) -> Array:
        """The pairs most worth a look."""
        ranked = np.r_[self.differing, self.plainly_differing, self.links, self.edges.index]
        return pd.unique(ranked if first is None else np.r_[first, ranked])[:most]

    def graph(self) -> "nx.Graph":
        import networkx as nx  # slow to import

        graph = nx.Graph(p_value=self.p_value, fdr=self.fdr, link_fdr=self.link_fdr)
        graph.add_nodes_from(
            self.features.sort_index().set_index("feature").to_dict("index").items()
        )
        links = self.edges.loc[self.links].drop(columns="link").to_dict("records")
        graph.add_edges_from((each.pop("feature_1"), each.pop("feature_2"), each) for each in links)
        return graph

    def title(self, pair: int) -> str:
        return named([shortened(self.names[end], 40) for end in self.ends[pair]])

    def table(self) -> pd.DataFrame:
        """For reading: each class's partial correlations, the clearest differences first."""
        return self._table(self.edges.index, self.tests.pairs.correlations, "q_value")

    def plain_table(self) -> pd.DataFrame:
        ranked = np.r_[self.plainly_differing, np.argsort(self.tests.pairs.plain_p, kind="stable")]
        return self._table(pd.Index(pd.unique(ranked)), self.tests.pairs.plain, "plain_q_value")

    def _table(self, pairs: pd.Index, correlations: Array, q: str) -> pd.DataFrame:
        titles = {"feature_1": "Feature 1", "feature_2": "Feature 2", q: "q-value"}
        own = pd.DataFrame(correlations.T, columns=[f"In {name}" for name in self.classes])
        return self.edges.loc[pairs, list(titles)].rename(columns=titles).join(own)

    def on_shapes(self) -> str:
        floor = "≤" if self.p_value <= 1 / (SHUFFLES + 1) else "="
        p = f"p {floor} {self.p_value:.2g}"
        if self.shapes_differ:
            doubts = [note.caveat for note in self.notes if note.code in _DOUBTS and note.caveat]
            caveats = f", but {listed(doubts)}" if doubts else ""
            return f"The classes differ in shape: they do not share one covariance ({p}){caveats}."
        scale = f" {self.tests.scale}" * (min(self.tests.p_values.values()) <= LEVEL)
        lead = "Taken as a whole," if len(self.differing) else "The classes may share one shape:"
        return f"{lead} the covariances do not clearly differ{scale} ({p})."

    def on_fusion(self) -> str:
        model, method = self.path.model, self.settings.chosen_method
        at = f"fusion {method.fusion.symbol} = {penalty_text(model.fusion_)}"
        if self.settings.fusion is not None:
            return f"The networks are drawn at {at}, which was set by hand."
        surface = model.surface_
        fused = surface.scores[:, surface.fusion == method.fusion.highest]
        gap = NEGLIGIBLE["likelihood"]
        if np.nanmin(fused, initial=np.inf) <= np.nanmin(surface.scores) + gap:
            found = "full fusion fits held-out rows as well as any"
            if self.shapes_differ:
                return f"Yet on the tuning surface, {found}: the difference is hard to estimate."
            return f"The tuning surface agrees: {found}."
        found = f"{at} fits held-out rows better than full fusion"
        if self.shapes_differ:
            return f"The tuning surface agrees: {found}."
        return f"On the tuning surface, {found}, but chance alone can do that."

    def on_pairs(self) -> str:
        rate, total = f"at a false discovery rate of {percent(self.fdr)}", len(self.ends)
        if count := len(self.differing):
            found = f"{count:,} of {counted(total, 'pair')} differ{'s' * (count == 1)} {rate}"
            first = self.title(self.differing[0])
            doubt = " The test of the whole does not confirm this." * (not self.shapes_differ)
            return f"With the other features held fixed, {found}{_led_by(count)} {first}.{doubt}"
        text = f"No single pair can be named {rate}, with the other features held fixed."
        if count := len(plain := self.plainly_differing):
            values = listed([signed(each) for each in self.tests.pairs.plain[:, plain[0]]], 4)
            return (
                f"{text} With nothing held fixed, the correlation differs for {count:,} of "
                f"{counted(total, 'pair')}{_led_by(count)} {self.title(plain[0])} ({values})."
            )
        if self.shapes_differ and not self.features["differs"].any():
            text += " The difference may lie in the features' spreads, or in many small changes."
        return text

    def on_features(self) -> str:
        names = [shortened(each, 40) for each in self.features["feature"][self.features["differs"]]]
        if not names:
            return "No feature's links change clearly."
        lead = f"The links of {counted(len(names), 'feature')} change"
        return f"{lead}{_led_by(len(names), 3)} {named(names[:3])}."

    def on_links(self) -> str:
        method, count = self.settings.chosen_method, len(self.links)
        found = f"{count:,} are links" if count > 1 else f"{'one' if count else 'none'} is a link"
        kept = f" and {method.title} keeps it" * method.sparse
        return (
            f"Of {counted(len(self.ends), 'pair')}, {found}. A pair is a link if its partial "
            "correlation, in all classes together, differs from zero at a false discovery rate of "
            f"{percent(self.link_fdr)}{kept}, or if it differs between the classes."
        )

    def on_pair(self, pair: int) -> str:
        partial, plain = (
            f"{'differs' if q <= self.fdr else 'may be equal'} (q = {q:.2g})"
            for q in self.edges.loc[pair, ["q_value", "plain_q_value"]]
        )
        return f"{self.title(pair)}: the partial correlation {partial}, and the plain one {plain}."

    def on_model(self) -> str:
        rows = counted(len(self.tests.observations.layout.codes), "independent row")
        if len(np.unique(subjects := self.tests.observations.layout.subjects)) < len(subjects):
            rows = counted(len(subjects), "paired row")
        return (
            f"{describe_fit(self.settings, self.path.model)} It is fitted to {rows} and "
            f"{counted(len(self.names), 'feature')}, {self.tests.scale} and standardized."
        )

    def method(self) -> str:
        """For a paper's methods."""
        scales = listed(list(self.tests.p_values))
        scales += " (the larger p-value is given)" * (len(self.tests.p_values) > 1)
        return (
            f"Equality of the classes' covariance matrices was tested on the values {scales}, by a "
            "score test at the fully fused ridge estimate. Subjects were paired at random within "
            f"each class and batch, and the labels of their differences were shuffled {SHUFFLES} "
            f"times; the p-value is the median over {PAIRINGS} pairings. For single pairs, each "
            "feature was replaced by its normal scores within each class, and the other features "
            "were regressed out with that estimate. The classes' Fisher-transformed correlations "
            f"were compared with {pair_shuffles(len(self.names))} shuffles of the labels of "
            "Helmert contrasts, pooled over all pairs. Links were tested by Fisher's z in all "
            "classes together, against a normal null fitted to the median pair. "
            "False discovery rates follow Benjamini and Hochberg (1995)."
        )


def _led_by(count: int, named: int = 1) -> str:
    return ", led by" if count > named else ":"


def signed(value: float) -> str:
    return f"{value:+.2f}".replace("-", "−")
