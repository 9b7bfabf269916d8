"""A result beside what shuffled labels give."""

import numpy as np
import plotly.graph_objects as go

from ..jobs.permutation import Permutations
from .style import BLUE, GREY, Chart, finish


def shuffles(permutations: Permutations) -> Chart:
    counts, edges = np.histogram(permutations.shuffled, np.linspace(0, 1, 41))
    figure = go.Figure()
    figure.add_bar(
        x=(edges[:-1] + edges[1:]) / 2, y=counts, marker_color=GREY, name="Shuffled labels"
    )
    figure.add_scatter(
        x=[permutations.observed] * 2,
        y=[0, counts.max() * 1.1],
        mode="lines",
        line={"color": BLUE, "width": 4},
        name="The true labels",
    )
    figure.update_xaxes(range=[-0.01, 1.02], tickformat=".0%").update_layout(bargap=0.05)
    figure.update_yaxes(dtick=max(1, int(counts.max()) // 4))
    reading = (
        "The bars count reruns of the whole analysis on shuffled labels. A real result lies well "
        "to the right of them."
    )
    return finish(figure, reading, "Balanced accuracy", "Reruns", height=340)
