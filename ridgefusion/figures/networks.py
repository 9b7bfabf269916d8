"""The classes' networks, their differences, and the rows behind one pair."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ..core.arrays import Array
from ..inspection.networks import Network, signed
from ..wording import counted, penalty_text
from .graph import Graphs, Lines, layout_of
from .panels import Panels
from .style import BLUE, FAINT, GREY, ORANGE, Chart, Palette, ellipse, finish, named_ticks, plain

MOST_LINKS = 200
MOST_PLAIN = 40  # plain correlations come in crowds
MOST_PANELS = 6
GOLD, HIGHLIGHT = "#E6B800", "rgba(240,200,0,0.7)"

_CHOSEN = "rgba(138,143,152,0.45)"
_MOST_POINTS = 400  # of a class
_MOST_BARS = 20


class _Drawing(Graphs):
    """Every view of the same ``pairs`` has the same layout."""

    def __init__(
        self, network: Network, pairs: Array, titles: Sequence[str], chosen: int | None, width: int
    ) -> None:
        self.network, self.pairs, self.ends = network, pairs, network.ends[pairs]
        self.differs = np.isin(pairs, network.differing)
        self.changed = network.features.index[network.features["differs"]].to_numpy()
        first = [*self.ends[self.differs].ravel(), *self.changed]
        self.layout = layout_of(self.ends, len(network.names), first)
        super().__init__(titles, network.names, self.layout, width)
        for index in range(len(titles)):
            ends = self.ends[pairs == chosen]
            self.lines(index, Lines("Clicked", ends, np.ones(len(ends)), _CHOSEN, boldness=14))

    def chart(self, panels: int, reading: str, total: int, is_plain: bool = False) -> Chart:
        network, nodes = self.network, self.layout.nodes
        hover = [_hover(network, pair, is_plain) for pair in self.pairs]
        ranked = np.r_[self.pairs, network.edges.index]
        own = np.array([ranked[(network.ends[ranked] == j).any(axis=1).argmax()] for j in nodes])
        changed = np.isin(nodes, self.changed)
        for index in range(panels):
            self.targets(index, self.ends, hover, self.pairs)
            self.points(
                index, own, size=7 + 4 * changed, line={"color": GOLD, "width": 3 * changed}
            )
        if changed.any():
            ring = {"color": GREY, "size": 9, "line": {"color": GOLD, "width": 3}}
            self.add(0, x=[None], y=[None], mode="markers", marker=ring, name="Its links change")
        if len(self.pairs) < total:
            reading += f" These are the strongest {len(self.pairs)} of {total:,}."
        if unlinked := len(network.names) - len(nodes):
            reading += f" Not drawn: {counted(unlinked, 'feature')} with no line."
        return finish(self.finished(), reading, height=self.height)


def _hover(network: Network, pair: int, is_plain: bool) -> str:
    title = " and ".join(plain(network.names[end]) for end in network.ends[pair])
    tests = network.tests.pairs
    own = tests.plain if is_plain else tests.correlations
    values = zip(network.classes, own[:, pair], strict=True)
    lines = [f"{plain(name)}: {value:+.2f}" for name, value in values]
    q = network.edges["plain_q_value" if is_plain else "q_value"][pair]
    return "<br>".join([f"<b>{title}</b>", *lines[:MOST_PANELS], f"Difference: q = {q:.2g}"])


def networks(
    network: Network,
    codes: Sequence[int] | None = None,
    chosen: int | None = None,
    width: int = 680,
) -> Chart:
    """Of these classes. Fusion would hide a tested difference, so such a pair is drawn unfused."""
    shown = range(min(len(network.classes), MOST_PANELS)) if codes is None else codes
    titles = [plain(network.classes[code], 26) for code in shown]
    drawing = _Drawing(network, network.links[:MOST_LINKS], titles, chosen, width)
    pairs, ends, differs = drawing.pairs, drawing.ends, drawing.differs
    values = np.where(differs, network.tests.pairs.correlations[:, pairs], network.fitted[:, pairs])
    strengths = np.abs(values) / np.abs(values).max(initial=1e-9)
    for index, code in enumerate(shown):
        band = Lines("Differs", ends[differs], strengths[code, differs], HIGHLIGHT, boldness=9)
        drawing.lines(index, band)
        for name, sign, colour in (("Rise together", 1, BLUE), ("Opposed", -1, ORANGE)):
            own = np.sign(values[code]) == sign
            drawing.lines(index, Lines(name, ends[own], strengths[code, own], colour))
    reading = "Linked features stay related with all others held fixed; wider is stronger."
    if codes is None and len(shown) < len(network.classes):
        reading += f" These are the first {len(shown)} of {len(network.classes)} classes."
    return drawing.chart(len(shown), reading, len(network.links))


def differences(
    network: Network, palette: Palette, chosen: int | None = None, width: int = 680
) -> Chart:
    """If no partial correlation differs, the plain ones that do."""
    tests, is_plain = network.tests.pairs, network.differs_only_plainly
    pairs, most = (
        (network.plainly_differing, MOST_PLAIN) if is_plain else (network.links, MOST_LINKS)
    )
    drawing = _Drawing(network, pairs[:most], [""], chosen, width)
    ends, differs = drawing.ends, drawing.differs | is_plain
    same = Lines("No clear difference", ends[~differs], np.full((~differs).sum(), 0.2), FAINT)
    drawing.lines(0, same)
    values = (tests.plain if is_plain else tests.correlations)[:, drawing.pairs]
    gaps = np.ptp(values, axis=0)
    for code, name in enumerate(network.classes):
        own = differs & (values.argmax(axis=0) == code)
        strengths = gaps[own] / gaps[differs].max(initial=1e-9) * (0.6 if is_plain else 1)
        title = f"Highest in {plain(name, 26)}"
        drawing.lines(0, Lines(title, ends[own], strengths, palette.colour(name)))
    reading = "No link differs clearly, so all are grey."
    if is_plain:
        reading = "No link differs clearly. A line here is a plain correlation that does."
    elif differs.any():
        reading = "A coloured link differs between the classes; wider is a wider gap."
    return drawing.chart(1, reading, len(pairs), is_plain)


def scatter(network: Network, pair: int, palette: Palette, columns: int = 2) -> Chart:
    tests, layout = network.tests.pairs, network.tests.observations.layout
    first, second = network.ends[pair]
    x, y = (
        {
            "title": {"text": plain(network.names[end], 18), "standoff": 4},
            "zeroline": False,
        }
        for end in (first, second)
    )
    views = {
        "Others fixed": tests.held_fixed(first, second),
        "Plain": tests.scores.T[[first, second]],
    }
    titles = [
        title + f": {', '.join(map(signed, values[:, pair]))}" * (len(values) < 4)
        for title, values in zip(views, (tests.correlations, tests.plain), strict=True)
    ]
    panels = Panels(titles, columns, x, y, 300 if columns == 2 else 170)
    for index, points in enumerate(views.values()):
        for code, name in enumerate(network.classes):
            own = points[:, layout.used & (layout.codes == code)]
            own = own / own.std(axis=1, keepdims=True)
            shown, group = own[:, :: -(-own.shape[1] // _MOST_POINTS)], {"legendgroup": name}
            marker = palette.marker(name, size=5, opacity=0.55)
            label = {"name": plain(name, 26), "showlegend": not index, "hoverinfo": "name"}
            panels.add(
                index, x=shown[0], y=shown[1], mode="markers", marker=marker, **label, **group
            )
            panels.add(
                index,
                **ellipse(np.zeros(2), np.corrcoef(own)),
                mode="lines",
                line={"color": palette.colour(name), "width": 2.5},
                hovertext=f"{plain(name)}: {np.corrcoef(own)[0, 1]:+.2f}",
                hoverinfo="text",
                showlegend=False,
                **group,
            )
    reading = f"{network.on_pair(pair)} The axes are normal scores."
    if np.bincount(layout.codes).max() > _MOST_POINTS:
        reading += f" At most {_MOST_POINTS} rows of a class are drawn."
    return finish(panels.figure(), reading, height=panels.height)


def fusion_path(network: Network, pairs: Array, palette: Palette, columns: int = 3) -> Chart:
    path, method = network.path, network.settings.chosen_method
    words = {0: "none", method.fusion.highest: "full"}
    steps = [words.get(each, penalty_text(each)) for each in path.fusions]
    ticks = sorted({0, len(steps) // 2, len(steps) - 1})
    x = {
        "tickvals": ticks,
        "ticktext": [steps[i] for i in ticks],
        "title": f"Fusion {method.fusion.symbol}",
    }
    titles = [
        " – ".join(plain(network.names[end], 14) for end in network.ends[pair])
        + " *" * (pair in network.differing)
        for pair in pairs
    ]
    height = 300 if len(pairs) <= columns else 150
    panels = Panels(titles, columns, x | {"zeroline": False}, {"title": "Partial"}, height)
    values, now = path.correlations[:, :, pairs], path.fusions.index(path.model.fusion_)
    for index in range(len(pairs)):
        panels.add(
            index,
            x=[now, now],
            y=[min(values.min(), 0), max(values.max(), 0)],
            mode="lines",
            line={"color": GREY, "dash": "dot"},
            name="Fusion in use",
            showlegend=not index,
            hoverinfo="skip",
        )
        for code, name in enumerate(network.classes):
            panels.add(
                index,
                y=values[:, code, index],
                marker=palette.marker(name, size=5),
                name=plain(name, 26),
                legendgroup=name,
                showlegend=not index,
                customdata=steps,
                hovertemplate="%{y:.2f} at fusion %{customdata}",
            )
    reading = (
        "Fusion pulls each class's fitted partial correlation to one shared value. Without fusion "
        "the lines part by chance too, so trust only a gap with a star, which the test confirms."
    )
    return finish(panels.figure(), reading, height=panels.height)


def changing_features(network: Network) -> Chart:
    shown = network.features[:_MOST_BARS]
    figure = go.Figure()
    for name, found, colour in (("Links change", True, ORANGE), ("May be chance", False, FAINT)):
        if (own := (shown["differs"] == found).to_numpy()).any():
            figure.add_bar(
                x=shown["change"][own],
                y=np.flatnonzero(own),
                orientation="h",
                name=name,
                marker_color=colour,
                customdata=shown["q_value"][own],
                hovertemplate="%{x:.2f}, q = %{customdata:.2g}<extra></extra>",
            )
    figure.add_vline(1, line={"color": GREY, "dash": "dot"})
    ticks = named_ticks(shown["feature"].tolist())
    figure.update_yaxes(ticks | {"range": ticks["range"][::-1]}).update_layout(showlegend=True)
    reading = (
        "How much each feature's partial correlations differ between the classes, on average; "
        "shuffled labels give 1. The clearest come first."
    )
    return finish(
        figure, reading, "Change, relative to chance", "Feature", height=130 + 18 * len(shown)
    )
