"""The classes' networks, their differences, and the rows behind one pair."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array
from ..inspection.networks import Network, signed
from ..wording import counted
from .graph import GOLD, HIGHLIGHT, Graph
from .plot import Chart, Look, bars, chart, dots, ellipse, line, named_ticks, panels, rule
from .style import BLUE, DOTTED, FAINT, GREY, ORANGE, Palette, plain
from .surface import fusion_names

MOST_LINKS = 200
MOST_PLAIN = 40  # plain correlations come in crowds
MOST_PANELS = 6

_CHOSEN = "rgba(138,143,152,0.45)"
_MOST_POINTS = 400  # of a class
_MOST_BARS = 20


class _Drawing(Graph):
    """Of the network's links, or of the plain correlations that differ."""

    def __init__(self, network: Network, count: int, width: int, is_plain: bool = False) -> None:
        self._network, self._is_plain = network, is_plain
        self._all = network.plainly_differing if is_plain else network.links
        self.pairs = self._all[: MOST_PLAIN if is_plain else MOST_LINKS]
        self.ends, self.differs = network.ends[self.pairs], np.isin(self.pairs, network.differing)
        self._changed = network.features.index[network.features["differs"]]
        first = [*self.ends[self.differs].ravel(), *self._changed]
        super().__init__(network.names, self.ends, first, count, width)

    def finished(
        self, lines: list[tuple[str, list[Look]]], reading: str, pair: int | None
    ) -> Chart:
        """Each panel's lines, with the features over them and the clicked ``pair`` behind."""
        network, pairs = self._network, self.pairs
        behind = [*self.lines("Clicked", self.ends[pairs == pair], 1, _CHOSEN, boldness=14)]
        ranked, changed = np.r_[pairs, network.edges.index], np.isin(self.nodes, self._changed)
        own = [int(ranked[(network.ends[ranked] == j).any(axis=1).argmax()]) for j in self.nodes]
        over = [
            self.along(self.ends, [_hover(network, each, self._is_plain) for each in pairs], pairs),
            self.points(own, size=7 + 4 * changed, line={"color": GOLD, "width": 3 * changed}),
        ]
        if changed.any():
            ring = {"color": GREY, "size": 9, "line": {"color": GOLD, "width": 3}}
            over.append(dots([None], [None], ring, "Its links change"))
        if len(pairs) < len(self._all):
            reading += f" These are the strongest {len(pairs)} of {len(self._all):,}."
        if unlinked := len(network.names) - len(self.nodes):
            reading += f" Not drawn: {counted(unlinked, 'feature')} with no line."
        return self.chart([(title, behind + each + over) for title, each in lines], reading)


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
    drawing, titled = _Drawing(network, len(shown), width), []
    pairs, ends, differs = drawing.pairs, drawing.ends, drawing.differs
    values = np.where(differs, network.tests.pairs.correlations[:, pairs], network.fitted[:, pairs])
    strengths = np.abs(values) / np.abs(values).max(initial=1e-9)
    for code in shown:
        lines = [*drawing.lines("Differs", ends[differs], strengths[code, differs], HIGHLIGHT, 9)]
        for name, sign, colour in (("Rise together", 1, BLUE), ("Opposed", -1, ORANGE)):
            own = np.sign(values[code]) == sign
            lines += drawing.lines(name, ends[own], strengths[code, own], colour)
        titled.append((plain(network.classes[code], 26), lines))
    reading = "Linked features stay related with all others held fixed; wider is stronger."
    if codes is None and len(shown) < len(network.classes):
        reading += f" These are the first {len(shown)} of {len(network.classes)} classes."
    return drawing.finished(titled, reading, chosen)


def differences(
    network: Network, palette: Palette, chosen: int | None = None, width: int = 680
) -> Chart:
    """If no partial correlation differs, the plain ones that do."""
    tests, is_plain = network.tests.pairs, network.differs_only_plainly
    drawing = _Drawing(network, 1, width, is_plain)
    ends, differs = drawing.ends, drawing.differs | is_plain
    lines = [*drawing.lines("No clear difference", ends[~differs], 0.2, FAINT)]
    values = (tests.plain if is_plain else tests.correlations)[:, drawing.pairs]
    gaps = np.ptp(values, axis=0)
    for code, name in enumerate(network.classes):
        own = differs & (values.argmax(axis=0) == code)
        strengths = gaps[own] / gaps[differs].max(initial=1e-9) * (0.6 if is_plain else 1)
        title = f"Highest in {plain(name, 26)}"
        lines += drawing.lines(title, ends[own], strengths, palette.colour(name))
    reading = "No link differs clearly, so all are grey."
    if is_plain:
        reading = "No link differs clearly. A line here is a plain correlation that does."
    elif differs.any():
        reading = "A coloured link differs between the classes; wider is a wider gap."
    return drawing.finished([("", lines)], reading, chosen)


def scatter(network: Network, pair: int, palette: Palette, columns: int = 2) -> Chart:
    tests, layout, titled = network.tests.pairs, network.tests.observations.layout, []
    ends = network.ends[pair]
    for title, points, values in (
        ("Others fixed", tests.held_fixed(*ends), tests.correlations),
        ("Plain", tests.scores.T[ends], tests.plain),
    ):
        traces = []
        for code, name in enumerate(network.classes):
            own = points[:, layout.used & (layout.codes == code)]
            own = own / own.std(axis=1, keepdims=True)
            x, y = own[:, :: -(-own.shape[1] // _MOST_POINTS)]
            traces.append(dots(x, y, palette.marker(name, size=5, opacity=0.55), plain(name, 26)))
            x, y = ellipse(np.zeros(2), np.corrcoef(own))
            look = {"color": palette.colour(name), "width": 2.5}
            hover = f"{plain(name)}: {np.corrcoef(own)[0, 1]:+.2f}"
            traces.append(line(x, y, look, plain(name, 26), hover=hover))
        title += f": {', '.join(map(signed, values[:, pair]))}" * (len(values) < 4)
        titled.append((title, traces))
    reading = f"{network.on_pair(pair)} The axes are normal scores."
    if np.bincount(layout.codes).max() > _MOST_POINTS:
        reading += f" At most {_MOST_POINTS} rows of a class are drawn."
    across, up = (
        {"title": {"text": plain(network.names[end], 18), "standoff": 4}, "zeroline": False}
        for end in ends
    )
    return panels(titled, reading, across, up, columns, 300 if columns == 2 else 170)


def fusion_path(network: Network, pairs: Array, palette: Palette, columns: int = 3) -> Chart:
    path, method, titled = network.path, network.settings.chosen_method, []
    steps, now = fusion_names(method, path.fusions), path.fusions.index(path.model.fusion_)
    values = path.correlations[:, :, pairs]
    in_use = line([now, now], [min(values.min(), 0), max(values.max(), 0)], DOTTED, "Fusion in use")
    look = {"mode": "lines+markers", "customdata": steps, "hover": "%{y:.2f} at %{customdata}"}
    for pair, by_class in zip(pairs, values.T, strict=True):
        title = " – ".join(plain(network.names[end], 14) for end in network.ends[pair])
        traces = [
            dots(None, own, palette.marker(name, size=5), plain(name, 26), **look)
            for name, own in zip(network.classes, by_class, strict=True)
        ]
        titled.append((title + " *" * (pair in network.differing), [in_use, *traces]))
    reading = (
        "Fusion pulls each class's fitted partial correlation to one shared value. Without fusion "
        "the lines part by chance too, so trust only a gap with a star, which the test confirms."
    )
    ticks = sorted({0, len(steps) // 2, len(steps) - 1})
    x: Look = {"title": f"Fusion {method.fusion.symbol}", "zeroline": False, "tickvals": ticks}
    x["ticktext"] = [steps[i] for i in ticks]
    height = 300 if len(pairs) <= columns else 150
    return panels(titled, reading, x, {"title": "Partial"}, columns, height)


def changing_features(network: Network) -> Chart:
    shown, traces = network.features[:_MOST_BARS].reset_index(), []
    for name, found, colour in (("Links change", True, ORANGE), ("May be chance", False, FAINT)):
        own, hover = shown[shown["differs"] == found], "%{x:.2f}, q = %{customdata:.2g}"
        drawn = bars(own["change"], own.index, colour, name, hover=hover, customdata=own["q_value"])
        traces.append(drawn)
    reading = (
        "How much each feature's partial correlations differ between the classes, on average; "
        "shuffled labels give 1. The clearest come first."
    )
    y = named_ticks("Feature", shown["feature"].tolist(), downwards=True)
    x, height = "Change, relative to chance", 130 + 18 * len(shown)
    return chart(traces, reading, x, y, height, shapes=[rule("x", 1)], barmode="overlay")
