"""What each method does to the eigenvalues, and to the precision matrices."""

import numpy as np

from ..core.arrays import Array
from ..core.methods import METHODS, make_method
from ..inspection.spectra import Spectra
from .plot import Chart, Look, chart, dots, line, named_ticks, panels, trace
from .style import DIVERGING, DOTTED, FAINT, Palette, method_line, plain

_LOG = {"type": "log", "exponentformat": "power"}
_FEW_DECADES = {"dtick": "D2", "tickformat": ".3~g"}


def _ranks(count: int) -> Array:
    """Every rank up to 300, and a thinning sample of the rest."""
    return np.unique(
        np.r_[np.arange(min(count, 300)), np.geomspace(1, count, 150).round() - 1]
    ).astype(int)


def eigenvalues(
    spectra: Spectra, palette: Palette, codes: list[int], narrow: bool = False
) -> Chart:
    count, titled = spectra.sample.shape[1], []
    ranks, mode = _ranks(count), "lines" if count > 1 else "markers"
    curves = [(METHODS[k].title, each, method_line(k)) for k, each in spectra.estimates.items()]
    if spectra.truth is not None:
        curves.append(("Truth", spectra.truth, DOTTED))
    for code in codes:
        name, sample = spectra.classes[code], spectra.sample[code, ranks]
        marker, hover = palette.marker(name, size=6), "%{fullData.name}: %{y:.3g}"
        above_zero = np.where(sample > 0, sample, np.nan)
        traces = [dots(ranks + 1, above_zero, marker, "Sample", hover=hover)]
        for title, values, look in curves:
            traces.append(line(ranks + 1, values[code, ranks], look, title, mode=mode, hover=hover))
        titled.append((plain(name), traces))
    reading = (
        "An eigenvalue is a class's variance along one of its own axes. Markers are the sample's "
        "and lines are the estimates"
    )
    if (spectra.sample[codes] == 0).any():
        reading += "; where the markers stop, the rest are zero, and shrinkage must lift them."
    else:
        reading += "; the gap between them is the shrinkage."
    drawn = np.array([spectra.sample, *spectra.estimates.values()])[:, codes]
    decades = np.ptp(np.log10(drawn[drawn > 0]))
    x: Look = {"title": "Rank, largest first", **(_LOG if count > 500 else {})}
    x["dtick"] = None if 6 < count <= 500 else 1  # or a few ranks would get halves
    y = {"title": "Eigenvalue", **_LOG, **({"dtick": 1} if decades > 2 else _FEW_DECADES)}
    columns = 1 if narrow else 2 if len(codes) == 4 else 3
    return panels(titled, reading, x, y, columns, 330 if len(codes) <= 3 and not narrow else 210)


def eigenvalue_map(spectra: Spectra, code: int, shrinkages: dict[str, float], log: bool) -> Chart:
    """From sample eigenvalue to estimate, without fusion, for methods that have a formula."""
    sample, count = spectra.sample[code], spectra.moments.counts[code]
    positive = sample[sample > 0] if sample.any() else np.array([spectra.moments.typical_variance])
    # On a straight scale the largest few would squeeze the bend into the corner.
    top = positive.max() * 1.1 if log else 4 * (sample.mean() or positive[0])
    grid = np.geomspace(positive.min() / 30, top, 120) if log else np.linspace(0, top, 120)
    traces = [line(grid, grid, {"color": FAINT, "width": 3}, "No shrinkage")]
    shown = positive[positive <= top][:300]
    for name, shrinkage in shrinkages.items():
        method, look = make_method(name), method_line(name)
        curve, own = (
            method.shrunk_eigenvalues(values, sample.mean(), count, shrinkage)
            for values in (grid, shown)
        )
        traces.append(line(grid, curve, look, method.title, hover="%{x:.3g} becomes %{y:.3g}"))
        traces.append(dots(shown, own, {"color": look["color"], "size": 7}, method.title))
    reading = (
        "Without fusion, RDA is linear and pulls large eigenvalues down as it lifts small ones, "
        "while ridge lifts the small ones most and leaves the large ones nearly alone."
    )
    if len(shown):
        reading += " Dots are this class's eigenvalues in that range."
    x, y = ({"title": f"{k} eigenvalue", **(_LOG if log else {})} for k in ("Sample", "Estimated"))
    return chart(traces, reading, x, y)


def precision_heatmaps(
    matrices: Array, classes: list[str], names: list[str], narrow: bool
) -> Chart:
    """Of two classes. A narrow screen has no room for colour bars; a tap gives a cell's value."""
    gap, texts = matrices[0] - matrices[1], [plain(name, most=10_000) for name in names]
    off_diagonal = ~np.eye(len(names), dtype=bool) | (len(names) == 1)
    scales: Look = {}
    for axis, values, at, width in (
        ("coloraxis", matrices, 0.33, 0.5),
        ("coloraxis2", gap, 0.85, 0.3),
    ):
        # The diagonal is far larger than the rest, and would wash it out.
        sizes = np.abs(values[..., off_diagonal])
        reach = float(np.quantile(sizes, 0.99) or np.abs(values).max() or 1)
        bar = {"orientation": "h", "thickness": 8, "nticks": 5, "exponentformat": "e"}
        scales[axis] = {"colorscale": DIVERGING, "cmin": -reach, "cmax": reach}
        scales[axis] |= {"showscale": not narrow, "colorbar": dict(bar, x=at, y=1.08, len=width)}
    cells = trace("heatmap", x=texts, y=texts, hover="%{x} and %{y}: %{z:.3g}")
    titled = [
        (title, [cells | {"z": matrix.astype(np.float32), "coloraxis": axis}])
        for title, matrix, axis in (
            (plain(classes[0]), matrices[0], "coloraxis"),
            (plain(classes[1]), matrices[1], "coloraxis"),
            ("First minus second", gap, "coloraxis2"),
        )
    ]
    reading = (
        "Blue off the diagonal means two features rise together once the others are held fixed; "
        "the last panel is the difference, on its own colour scale, and fusion makes it smaller."
    )
    zoomable = {"type": "category", "fixedrange": False}
    x, y = (named_ticks("Feature", names, 15, downwards) | zoomable for downwards in (False, True))
    size = (1, 280) if narrow else (3, 330)
    return panels(titled, reading, x | {"tickangle": -90}, y, *size, **scales)
