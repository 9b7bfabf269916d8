"""The playground's scenes that are about a test: too many features, subjects and batches."""

import numpy as np

from ..core.methods import METHODS
from ..simulation.grouped import Errors, Grouped
from ..simulation.scene import Outcome, Scene
from .borders import NAMES, PALETTE
from .plot import PERCENT, Chart, chart, dots, ellipse, line, rule, trace
from .style import DOTTED, FAINT, method_line


def noise_curves(scene: Scene, noises: list[int], errors: dict[str, list[Outcome]]) -> Chart:
    """``errors`` has one outcome for each amount of noise, under a method's name or "plain"."""
    widths, traces = np.array(noises) + 2, []
    for name, outcomes in errors.items():
        title = "Plain QDA" if name == "plain" else outcomes[0].method.title
        values, look = [outcome.error for outcome in outcomes], method_line(name)
        traces.append(line(widths, values, look, title, mode="lines+markers", hover="%{y} at %{x}"))
    traces.append(line(widths[[0, -1]], [scene.bayes_error] * 2, DOTTED, "Bayes error"))
    shade = {"type": "rect", "x1": widths[-1], "fillcolor": FAINT, "opacity": 0.3, "layer": "below"}
    shapes = [rule("x", scene.rows, {"width": 0}) | shade] if scene.rows <= widths[-1] else []
    reading = (
        "In the shaded part there are at least as many features as rows in a class, and plain QDA "
        "has no answer at all; the others carry on, and hold up best with strong penalties."
    )
    y = PERCENT | {"title": "Test error"}
    return chart(traces, reading, "Features, two of them useful", y, 380, shapes=shapes)


def groups(study: Grouped, unit: str) -> Chart:
    """``unit`` is "subject" or "batch"."""
    traces = []
    for code, name in enumerate(NAMES[: study.scene.n_classes]):
        x, y = study.rows[study.codes == code, :2].T
        traces.append(dots(x, y, PALETTE.marker(name, size=6), name))
        for group in np.unique(study.groups[study.codes == code]) if unit == "batch" else ():
            centre = study.rows[study.groups == group, :2].mean(axis=0)
            x, y = ellipse(centre, study.scene.preset.population.covariances[code])
            traces.append(line(x, y, {"color": PALETTE.colour(name), "width": 1}, name))
    reading = f"Each {'ring' if unit == 'batch' else 'clump'} is one made-up {unit}."
    return chart(traces, reading, "Feature 1", "Feature 2", 380)


def flattery(found: dict[str, Errors], units: str) -> Chart:
    """``found`` is by method name, and ``units`` is "subjects" or "batches"."""
    accounts = [
        "Rows split<br>at random",
        f"{units.capitalize()} kept<br>together",
        f"The truth:<br>new {units}",
    ]
    look = {"texttemplate": "%{y:.0%}", "textposition": "outside", "cliponaxis": False}
    traces = []
    for name, each in found.items():
        title, colour = METHODS[name].title, method_line(name)["color"]
        errors = [each.rows_at_random, each.groups_together, each.new_groups]
        traces.append(trace("bar", title, x=accounts, y=errors, marker_color=colour, **look))
    reading = "Two cross-validations and the truth. The dotted line is guessing."
    y, guessing = PERCENT | {"title": "Error"}, rule("y", 0.5) | {"layer": "below"}
    return chart(traces, reading, {"tickangle": 0}, y, 380, shapes=[guessing])
