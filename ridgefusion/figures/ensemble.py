"""What tuning chose besides the penalties: the scaling, the features and the members."""

from ..core.candidates import Candidate
from ..core.preprocessing.scalings import SCALINGS
from ..estimators import FusedModel, members_of
from ..inspection.describe import member_title
from .plot import PERCENT, Chart, Look, bars, chart, named_ticks, trace
from .style import BLUE, GREY, Palette

_BEYOND_THE_BAR: Look = {"textposition": "outside", "constraintext": "none", "cliponaxis": False}


def scalings_and_features(candidates: list[Candidate]) -> Chart:
    counts = sorted({(each.n_features, each.weighted) for each in candidates})
    traces, palette = [], Palette(list(SCALINGS))
    for name, scaling in SCALINGS.items():
        own = [each for each in candidates if each.scaling == name]
        drawn = trace(
            "bar",
            scaling.title,
            "%{fullData.name}: %{y:.3g}",
            x=[counts.index((each.n_features, each.weighted)) for each in own],
            y=[each.log_loss for each in own],
            marker_color=palette.colour(name),
            text=["<b>★</b>" if each.chosen else "" for each in own],
        )
        traces.append(drawn | _BEYOND_THE_BAR)
    names = [f"{count:,}{', weighted' * weighted}" for count, weighted in counts]
    reading = (
        "Lower is better, and a star marks what the model uses. The choice was made on these "
        "scores, so they are more optimistic than the test."
    )
    y = {"title": "Log loss in the tuning folds", "rangemode": "tozero"}
    return chart(traces, reading, named_ticks("Features used", names), y)


def member_weights(model: FusedModel) -> Chart:
    members, weights = zip(*members_of(model), strict=True)
    text = [f"{weight:.0%}" if weight > 0.005 else "under 1%" for weight in weights]
    colours = [BLUE] + [GREY] * (len(members) - 1)
    drawn = bars(weights, [*map(member_title, members)], colours, text=text, **_BEYOND_THE_BAR)
    reading = (
        "Each bar is one model. The better it did in the tuning folds, the more it counts in the "
        "average. The top one is the leading model."
    )
    x = PERCENT | {"title": "Weight in the average", "range": [0, 1.15 * max(weights)]}
    y = {"title": "Model", "type": "category", "autorange": "reversed"}
    return chart([drawn], reading, x, y, 110 + 34 * len(members))
