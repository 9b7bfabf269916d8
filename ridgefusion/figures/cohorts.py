"""The training rows and the test rows, side by side."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..checks.side_variables import SideVariable
from ..data.dataset import Dataset
from ..inspection.differences import Differences
from ..inspection.projection import principal_view
from .design import by_side_variable
from .style import BLUE, FAINT, GREY, ORANGE, Chart, Palette, finish, plain

_MOST_POINTS = 1500


def cohort_map(dataset: Dataset, palette: Palette) -> Chart:
    cohorts = SideVariable("cohort", pd.Series(np.where(dataset.is_test, "Test", "Training")))
    view = principal_view(dataset)
    reading = (
        "Each point is a row. Its colour shows the cohort, and its symbol the class. Like cohorts "
        "mingle; if the colours lie apart, the model was tested on other kinds of rows than it "
        f"learnt from.{view.thinning_note(dataset)}"
    )
    return by_side_variable(dataset, view, cohorts, palette)._replace(reading=reading)


def replication(found: Differences) -> Chart:
    """Each feature's effect in the test rows, against that in the training rows."""
    assert found.in_test
    x, y = found.effect, found.in_test.effect
    known = found.order[np.isfinite(y[found.order])]
    drawn, figure = known[:_MOST_POINTS], go.Figure()
    reach = 1.1 * np.abs([x[drawn], y[drawn]]).max(initial=1)
    line = {"color": GREY, "dash": "dash", "width": 1}
    figure.add_shape(type="line", x0=-reach, y0=-reach, x1=reach, y1=reach, line=line)
    for name, colour, symbol, members in (
        ("No discovery", FAINT, "circle", ~found.differs),
        ("Replicated", BLUE, "circle", found.replicated),
        ("Not replicated", ORANGE, "x", found.differs & ~found.replicated),
    ):
        if len(columns := drawn[members[drawn]]):
            figure.add_scatter(
                x=x[columns],
                y=y[columns],
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 9 if len(drawn) < 200 else 6},
                name=name,
                showlegend=True,
                hovertext=[plain(found.dataset.features[each], 60) for each in columns],
                hovertemplate="%{hovertext}: %{x:.2f}, then %{y:.2f}<extra></extra>",
            )
    figure.update_xaxes(zeroline=True, zerolinecolor=FAINT).update_yaxes(zerolinecolor=FAINT)
    reading = (
        f"Each point is a feature's effect size, for {found.comparison}. On the dashed line, it is "
        "the same in both cohorts. The largest effects usually shrink, since luck helped them."
    )
    if len(drawn) < len(known):
        reading += f" These are the {len(drawn):,} clearest of {len(known):,}."
    return finish(figure, reading, "Effect size in the training rows", "In the test rows", 430)
