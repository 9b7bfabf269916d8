"""Two-dimensional scenes: the truth, the estimates, and the borders between classes."""

import numpy as np
import plotly.graph_objects as go

from ..core.arrays import UNLABELED, Array
from ..core.em import MixtureData, Step
from ..core.gaussian import GaussianClasses
from ..core.methods import METHODS
from ..core.precisions import safe_inverse
from ..simulation.grouped import Errors, Grouped
from ..simulation.scene import Outcome, Scene
from .panels import Panels
from .style import FAINT, GREY, Chart, Palette, ellipse, finish, method_line

NAMES = ("Class A", "Class B", "Class C")
PALETTE = Palette(NAMES)
REACH = 5.0
# Equal scales must shrink the frame; widening the range would add up over each resize.
_AXIS = {"range": [-REACH, REACH], "constrain": "domain", "showgrid": False, "zeroline": False}
_QUIET = {"showlegend": False, "hoverinfo": "skip"}


def _panels(titles: list[str], height: int) -> Panels:
    x, y = ({**_AXIS, "title": f"Feature {number}"} for number in (1, 2))
    return Panels(titles, columns=4, x=x, y=y | {"constraintoward": "top"}, row_height=height)


def _draw_model(panels: Panels, index: int, scene: Scene, model: GaussianClasses) -> None:
    """Any noise features are held at zero for the borders, and ignored for the ellipses."""
    ticks = np.linspace(-REACH, REACH, 41)
    plane = np.zeros((len(ticks) ** 2, model.means.shape[1]))
    plane[:, :2] = np.dstack(np.meshgrid(ticks, ticks)).reshape(-1, 2)
    scores = model.log_joint(plane)
    covariances, truth = safe_inverse(model.precisions.matrices), scene.preset.population
    for code, name in enumerate(NAMES[: scene.n_classes]):
        colour = PALETTE.colour(name)
        lead = scores[:, code] - np.delete(scores, code, axis=1).max(axis=1)
        panels.add(
            index,
            "contour",
            x=ticks,
            y=ticks,
            z=lead.reshape(len(ticks), -1).astype(np.float32),
            # Plotly shades the side that breaks a constraint.
            contours={"type": "constraint", "operation": "<", "value": 0},
            fillcolor=_tint(colour),
            line={"color": GREY, "width": 1},
            **_QUIET,
        )
        true = ellipse(truth.means[code], truth.covariances[code])
        fitted = ellipse(model.means[code, :2], covariances[code, :2, :2])
        panels.add(
            index,
            **true,
            mode="lines",
            line={"color": colour, "dash": "dot", "width": 1.5},
            **_QUIET,
        )
        panels.add(index, **fitted, mode="lines", line={"color": colour, "width": 3}, **_QUIET)


def _tint(colour: str) -> str:
    return f"rgba({', '.join(map(str, bytes.fromhex(colour[1:])))}, 0.14)"


def _draw_rows(panels: Panels, index: int, rows: Array, codes: Array, size: int) -> None:
    for code, name in enumerate(NAMES[: codes.max() + 1]):
        x, y = rows[codes == code, :2].T
        marker = PALETTE.marker(name, size=size)
        panels.add(
            index,
            x=x,
            y=y,
            mode="markers",
            marker=marker,
            name=name,
            showlegend=not index,
            hoverinfo="skip",
        )


def noise_curves(scene: Scene, noises: list[int], errors: dict[str, list[Outcome]]) -> Chart:
    """``errors`` has one outcome for each amount of noise, under a method's name or "plain"."""
    widths = np.array(noises) + 2
    figure = go.Figure()
    for name, outcomes in errors.items():
        title = "Plain QDA" if name == "plain" else outcomes[0].method.title
        values = [outcome.error for outcome in outcomes]
        figure.add_scatter(
            x=widths, y=values, mode="lines+markers", name=title, line=method_line(name)
        )
    line = {"color": GREY, "dash": "dot"}
    figure.add_scatter(
        x=widths[[0, -1]], y=[scene.bayes_error] * 2, mode="lines", name="Bayes error", line=line
    )
    if scene.rows <= widths[-1]:
        figure.add_vrect(
            scene.rows, widths[-1], fillcolor=FAINT, opacity=0.3, line_width=0, layer="below"
        )
    figure.update_yaxes(tickformat=".0%", rangemode="tozero")
    reading = (
        "In the shaded part there are at least as many features as rows in a class, and plain QDA "
        "has no answer at all; the others carry on, and hold up best with strong penalties."
    )
    return finish(figure, reading, "Features, two of them useful", "Test error", height=380)


def groups(study: Grouped, unit: str) -> Chart:
    """``unit`` is "subject" or "batch"."""
    panels = Panels([""], columns=1, x={"title": "Feature 1"}, y={"title": "Feature 2"})
    _draw_rows(panels, 0, study.rows, study.codes, size=6)
    if unit == "subject":
        return finish(panels.figure(), "Each clump is one made-up subject.", height=panels.height)
    for group in np.unique(study.groups):
        members = study.groups == group
        code = study.codes[members][0]
        centre = study.rows[members, :2].mean(axis=0)
        ring = ellipse(centre, study.scene.preset.population.covariances[code])
        line = {"color": PALETTE.colour(NAMES[code]), "width": 1}
        panels.add(0, **ring, mode="lines", line=line, **_QUIET)
    return finish(panels.figure(), "Each ring is one made-up batch.", height=panels.height)


def flattery(found: dict[str, Errors], units: str) -> Chart:
    """``found`` is by method name, and ``units`` is "subjects" or "batches"."""
    accounts = [
        "Rows split<br>at random",
        f"{units.capitalize()} kept<br>together",
        f"The truth:<br>new {units}",
    ]
    figure = go.Figure()
    for name, each in found.items():
        figure.add_bar(
            x=accounts,
            y=[each.rows_at_random, each.groups_together, each.new_groups],
            name=METHODS[name].title,
            marker_color=method_line(name)["color"],
            texttemplate="%{y:.0%}",
            textposition="outside",
            cliponaxis=False,
        )
    figure.add_hline(0.5, line={"color": GREY, "dash": "dot"}, layer="below")
    figure.update_xaxes(tickangle=0).update_yaxes(tickformat=".0%", rangemode="tozero")
    reading = "Two cross-validations and the truth. The dotted line is guessing."
    return finish(figure, reading, y="Error", height=380)


def em_step(scene: Scene, data: MixtureData, steps: list[Step], shown: int) -> Chart:
    """Step 0 is the labelled fit with the other points still grey."""
    step = steps[max(shown - 1, 0)]
    panels = _panels([f"<b>Test error {scene.error_of(step.model):.1%}</b>"], height=330)
    _draw_model(panels, 0, scene, step.model)
    blank = data.codes == UNLABELED
    shades = np.array([list(bytes.fromhex(PALETTE.colour(name)[1:])) for name in NAMES])
    mixed = step.weights[blank] @ shades[: scene.n_classes]
    colours = [f"rgb({r:.0f},{g:.0f},{b:.0f})" for r, g, b in mixed] if shown else GREY
    x, y = data.rows[blank].T
    panels.add(
        0,
        x=x,
        y=y,
        mode="markers",
        marker={"color": colours, "size": 6},
        name="Unlabelled",
        hoverinfo="skip",
    )
    _draw_rows(panels, 0, data.rows, data.codes, size=13)
    reading = (
        "Large markers are labelled; small ones take each class's colour in proportion to its "
        "probability, and the ellipses are then refitted to everything."
    )
    return finish(panels.figure(equal_scales=True), reading, height=panels.height)
