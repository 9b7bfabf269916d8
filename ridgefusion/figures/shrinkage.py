"""What each method does to the eigenvalues."""

import numpy as np
import plotly.graph_objects as go

from ..core.arrays import Array
from ..core.methods import make_method
from ..inspection.spectra import Spectra
from .panels import Panels
from .style import FAINT, GREY, Chart, Palette, finish, method_line, plain

_LOG = {"type": "log", "exponentformat": "power"}
_FEW_DECADES = {"dtick": "D2", "tickformat": ".3~g"}


def _ranks(count: int) -> Array:
    """Every rank up to 300, and a thinning sample of the rest."""
    return np.unique(
        np.r_[np.arange(min(count, 300)), np.geomspace(1, count, 150).round() - 1]
    ).astype(int)


def eigenvalues(spectra: Spectra, palette: Palette, codes: list[int]) -> Chart:
    count = spectra.sample.shape[1]
    ranks = _ranks(count)
    drawn = np.array([spectra.sample, *spectra.estimates.values()])[:, codes]
    decades = np.ptp(np.log10(drawn[drawn > 0]))
    curves = [
        (spectra.titles[name], values, method_line(name))
        for name, values in spectra.estimates.items()
    ]
    if spectra.truth is not None:
        curves.append(("Truth", spectra.truth, {"color": GREY, "width": 2, "dash": "dot"}))
    panels = Panels(
        [plain(spectra.classes[code]) for code in codes],
        columns=2 if len(codes) == 4 else 3,
        x={"title": "Rank, largest first", **({**_LOG, "dtick": 1} if count > 500 else {})},
        y={
            "title": "Eigenvalue",
            **_LOG,
            **({"dtick": 1} if decades > 2 else _FEW_DECADES),
        },
        row_height=330 if len(codes) <= 3 else 210,
    )
    for index, code in enumerate(codes):
        legend = {"showlegend": index == 0, "x": ranks + 1}
        sample = np.where(spectra.sample[code] > 0, spectra.sample[code], np.nan)[ranks]
        marker = palette.marker(spectra.classes[code], size=6)
        panels.add(
            index,
            y=sample,
            mode="markers",
            marker=marker,
            name="Sample",
            legendgroup="sample",
            **legend,
        )
        for title, values, line in curves:
            mode = "lines" if count > 1 else "markers"
            panels.add(
                index,
                y=values[code, ranks],
                mode=mode,
                line=line,
                name=title,
                legendgroup=title,
                **legend,
            )
    reading = (
        "An eigenvalue is a class's variance along one of its own axes. Markers are the sample's "
        "and lines are the estimates"
    )
    if (spectra.sample[codes] == 0).any():
        reading += "; where the markers stop, the rest are zero, and shrinkage must lift them."
    else:
        reading += "; the gap between them is the shrinkage."
    return finish(panels.figure(), reading, height=panels.height)


def eigenvalue_map(spectra: Spectra, code: int, shrinkages: dict[str, float], log: bool) -> Chart:
    """From sample eigenvalue to estimate, without fusion, for methods that have a formula."""
    sample, count = spectra.sample[code], spectra.moments.counts[code]
    positive = sample[sample > 0] if sample.any() else np.array([spectra.moments.typical_variance])
    # On a straight scale the largest few would squeeze the bend into the corner.
    top = positive.max() * 1.1 if log else 4 * (sample.mean() or positive[0])
    grid = np.geomspace(positive.min() / 30, top, 120) if log else np.linspace(0, top, 120)
    figure = go.Figure()
    figure.add_scatter(
        x=grid, y=grid, mode="lines", name="No shrinkage", line={"color": FAINT, "width": 3}
    )
    shown = positive[positive <= top][:300]
    for name, shrinkage in shrinkages.items():
        method, line = make_method(name), method_line(name)
        curve, dots = (
            method.shrunk_eigenvalues(values, sample.mean(), count, shrinkage)
            for values in (grid, shown)
        )
        figure.add_scatter(x=grid, y=curve, mode="lines", name=method.title, line=line)
        marker = {"color": line["color"], "size": 7}
        figure.add_scatter(
            x=shown, y=dots, mode="markers", marker=marker, showlegend=False, name=method.title
        )
    if log:
        figure.update_xaxes(_LOG).update_yaxes(_LOG)
    reading = (
        "Without fusion, RDA is linear and pulls large eigenvalues down as it lifts small ones, "
        "while ridge lifts the small ones most and leaves the large ones nearly alone."
    )
    if len(shown):
        reading += " Dots are this class's eigenvalues in that range."
    return finish(figure, reading, "Sample eigenvalue", "Estimated eigenvalue")
