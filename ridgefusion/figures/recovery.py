"""A known changed network, beside what the tests find of it."""

import numpy as np
import plotly.graph_objects as go

from ..simulation.recovery import FEATURES, SIZES, Recovery
from .graph import Graphs, Lines, layout_of
from .networks import GOLD, HIGHLIGHT
from .style import GREY, RED, Chart, finish, named_ticks


def truth_and_found(recovery: Recovery, size: int, width: int) -> Chart:
    truth, ends = recovery.truth, np.column_stack(np.triu_indices(FEATURES, 1))
    layout = layout_of(ends[truth.linked], FEATURES, range(FEATURES))
    names = [f"x{number + 1}" for number in range(FEATURES)]
    graphs = Graphs(["The truth", f"Found in {size} rows a class"], names, layout, width)
    found = recovery.found[size]
    for index, (linked, changed) in enumerate(
        [(truth.linked, truth.changed), (found.linked, found.changed)]
    ):
        wrong = linked & ~truth.linked | changed & ~truth.changed
        for name, pairs, colour, boldness in (
            ("Differs", changed, HIGHLIGHT, 7),
            ("Link", linked & ~wrong, GREY, 0),
            ("Mistake", wrong, RED, 0),
        ):
            strengths = np.full(pairs.sum(), 0.3)
            graphs.lines(index, Lines(name, ends[pairs], strengths, colour, boldness))
        graphs.points(index)
    reading = (
        "The links on a yellow band have opposite signs in the two classes; the rest are shared."
    )
    return finish(graphs.finished(), reading, height=graphs.height)


def growth(recovery: Recovery, size: int) -> Chart:
    figure = go.Figure()
    for name, kind, colour in (("Links", "linked", GREY), ("Changed pairs", "changed", GOLD)):
        real = getattr(recovery.truth, kind)
        shares = [getattr(each, kind)[real].mean() for each in recovery.found.values()]
        figure.add_scatter(y=shares, name=name, line={"color": colour, "width": 3})
    figure.add_vline(SIZES.index(size), line={"color": GREY, "dash": "dot"})
    figure.update_xaxes(named_ticks(SIZES)).update_yaxes(tickformat=".0%", range=[-0.05, 1.05])
    reading = "With few rows a real change goes unnamed, so finding nothing proves nothing."
    return finish(figure, reading, "Rows a class", "Share found", height=260)
