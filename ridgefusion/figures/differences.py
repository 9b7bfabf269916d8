"""Which features differ between the classes: a volcano plot, a heatmap, and two cohorts."""

import numpy as np

from ..core.arrays import Array
from ..inspection.differences import RATE, Differences
from ..stats.linear_tests import means_by
from ..wording import counted
from .plot import Chart, Look, chart, dots, line, named_ticks, rule, trace
from .style import BLUE, DIVERGING, DOTTED, FAINT, GREY, ORANGE, Palette, plain

LEADING = 25  # features in the heatmap
_MOST_COLUMNS = 300
_REACH = 2.5  # standard deviations at most, at the ends of the colour scale
_ALWAYS_DRAWN = 1500  # the clearest features; of the rest, one for each spot of the plot
_SPOTS = 120  # along each axis
_MOSTLY = 0.9  # of the features must have a fold change, for it to be the axis
_SMALLEST_P = 1e-300


def p_text(p: float) -> str:
    return f"< {_SMALLEST_P:g}" if p < _SMALLEST_P else f"{p:.2g}"


def figures_of(found: Differences, column: int) -> list[str]:
    """One feature's statistics, in words."""
    if np.isnan(found.p_value[column]):
        return ["not tested"]
    fold = found.fold_change[column]
    return [
        *([] if np.isnan(fold) else [f"fold change {fold:.3g}".replace("inf", "∞")]),
        f"effect size {found.effect[column]:.2f}",
        f"p-value {p_text(found.p_value[column])}",
        f"false discovery rate {p_text(found.q_value[column])}",
        *_in_test(found, column),
    ]


def _in_test(found: Differences, column: int) -> list[str]:
    if not found.in_test or np.isnan(effect := found.in_test.effect[column]):
        return []
    outcome = " (replicated)" if found.replicated[column] else " (not replicated)"
    return [f"effect size in the test rows {effect:.2f}{outcome * bool(found.differs[column])}"]


def _across(found: Differences) -> tuple[Array, str]:
    """Each feature's place from left to right, and the name of that axis."""
    if np.mean(~np.isnan(found.fold_change[found.order])) < _MOSTLY:
        return found.effect, "Effect size"
    with np.errstate(divide="ignore"):
        return np.log2(found.fold_change), "log₂ fold change"


def _distinct(x: Array, y: Array) -> Array:
    """The places of the points to draw, which come clearest first."""
    spots = np.rint([_SPOTS * each / (np.ptp(each) or 1) for each in (x, y)])
    first = np.unique(spots, axis=1, return_index=True)[1]
    return np.union1d(first, np.arange(min(len(x), _ALWAYS_DRAWN)))


def volcano(found: Differences, palette: Palette, chosen: int | None = None) -> Chart:
    """It needs a tested feature. Each point's ``customdata`` is its column, as ``chosen`` is."""
    dataset, (across, measure) = found.dataset, _across(found)
    columns = found.order[~np.isnan(across[found.order])]
    endless = np.isinf(across)
    edge = 1.1 * np.abs(across[columns][~endless[columns]]).max(initial=1)
    x, y = across.clip(-edge, edge), -np.log10(found.p_value.clip(_SMALLEST_P))
    drawn = columns[_distinct(x[columns], y[columns])]
    size, two = 9 if len(drawn) < 200 else 6, len(dataset.classes) == 2

    def points(members: Array, name: str, marker: Look) -> Look:
        hover = [
            "<br>".join([plain(dataset.features[each], 60), *map(plain, figures_of(found, each))])
            for each in members
        ]
        return dots(x[members], y[members], marker, name, hover=hover, customdata=members.tolist())

    rest = drawn[~found.differs[drawn]]
    traces = [points(rest, "No clear difference", {"color": FAINT, "size": size})]
    for code, name in enumerate(dataset.classes):
        members = drawn[found.differs[drawn] & (found.highest[drawn] == code)]
        title = f"{'Higher' if two else 'Highest'} in {plain(name, 22)}"
        traces.append(points(members, title, palette.marker(name, size=size)))
    ring = {"symbol": "circle-open", "size": 18, "color": GREY, "line": {"width": 3}}
    ringed = columns[columns == chosen]
    traces.append(dots(x[ringed], y[ringed], ring, meta="selection"))
    # Benjamini and Hochberg's bar, which the p-values of the discoveries alone get under.
    bar = -np.log10(RATE * max(found.differs.sum(), 1) / found.n_tested)
    top = max(y[drawn].max(), bar)
    lacking = found.n_tested - len(columns)
    remarks = [
        (
            True,
            f"Each point is a feature, for {found.comparison}; those above the dotted line differ "
            f"at a false discovery rate of {RATE:.0%}.",
        ),
        (found.scale.sentence, f"{found.scale.sentence} {found.scale.advice}".rstrip()),
        (endless[columns].any(), "Those at the very edge are zero throughout one class."),
        (len(drawn) < len(columns), "Points that would lie under others are not drawn."),
        (lacking, f"Not drawn, for lack of a fold change: {counted(lacking, 'feature')}."),
    ]
    reading = " ".join(text for applies, text in remarks if applies)
    ends = [-1.06 * edge if two else 0, 1.06 * edge]
    sideways = {"title": measure, "range": ends, "zerolinecolor": FAINT}
    up = {"title": "−log₁₀ p-value", "range": [-0.02 * top, 1.07 * top]}
    return chart(traces, reading, sideways, up, 430, shapes=[rule("y", bar, DOTTED | {"width": 1})])


def replication(found: Differences) -> Chart:
    """Each feature's effect in the test rows, against that in the training rows."""
    assert found.in_test
    x, y, names = found.effect, found.in_test.effect, found.dataset.features
    known = found.order[np.isfinite(y[found.order])]
    drawn, traces = known[:_ALWAYS_DRAWN], []
    for name, colour, symbol, members in (
        ("No discovery", FAINT, "circle", ~found.differs),
        ("Replicated", BLUE, "circle", found.replicated),
        ("Not replicated", ORANGE, "x", found.differs & ~found.replicated),
    ):
        own = drawn[members[drawn]]
        hover = [f"{plain(names[j], 60)}: {x[j]:.2f}, then {y[j]:.2f}" for j in own]
        marker = {"color": colour, "symbol": symbol, "size": 9 if len(drawn) < 200 else 6}
        traces.append(dots(x[own], y[own], marker, name, hover=hover))
    reading = (
        f"Each point is a feature's effect size, for {found.comparison}. On the dashed line, it is "
        "the same in both cohorts. The largest effects usually shrink, since luck helped them."
    )
    if len(drawn) < len(known):
        reading += f" These are the {len(drawn):,} clearest of {len(known):,}."
    ends = 1.1 * np.abs([x[drawn], y[drawn]]).max(initial=1) * np.array([-1, 1])
    traces.append(line(ends, ends, {"color": GREY, "dash": "dash", "width": 1}))
    across, up = (
        {"title": title, "zeroline": True, "zerolinecolor": FAINT}
        for title in ("Effect size in the training rows", "In the test rows")
    )
    return chart(traces, reading, across, up, 430)


def _scores(found: Differences, columns: Array) -> Array:
    """What the tests compared, in standard deviations from each feature's mean."""
    design = found.units.design
    values = means_by(found.units.of_rows, found.values[:, columns])
    paired = design.pairing == "all"
    values -= means_by(design.subjects * paired, values)[design.subjects * paired]
    return values / np.nanstd(values, axis=0).clip(1e-300)


def heatmap(found: Differences) -> Chart:
    """It needs a tested feature."""
    dataset, units, leading = found.dataset, found.units, found.order[:LEADING]
    columns = leading[np.lexsort((found.highest[leading], ~found.differs[leading]))]
    codes = units.design.classes.argmax(axis=1)
    most = max(_MOST_COLUMNS // len(dataset.classes), 1)
    members = [np.flatnonzero(codes == code) for code in range(len(dataset.classes))]
    members = [each[:: max(-(-len(each) // most), 1)] for each in members]
    shown, ends = np.concatenate(members), np.cumsum([len(each) for each in members])
    ids = dataset.ids[found.rows][np.unique(units.of_rows, return_index=True)[1]]
    # Plotly's hover takes its names from the cells, since the axes hold only places.
    names = [plain(dataset.features[column], 60) for column in columns]
    rows = [f"Row {plain(each)}{' and its repeats' * units.averaged}" for each in ids[shown]]
    scores = _scores(found, columns)[shown].T
    reach = np.clip(np.nanquantile(np.abs(scores), 0.98), 1, _REACH)  # a stray value sets no scale
    cells = trace(
        "heatmap",
        z=scores.round(2),
        text=[[f"{name}<br>{row}" for row in rows] for name in names],
        hover="%{text}: %{z}",
        hoverongaps=False,
        colorscale=DIVERGING,
        zmin=-reach,
        zmax=reach,
        colorbar={"title": {"text": "z-score"}, "thickness": 10},
    )
    borders = [rule("x", end - 0.5, {"color": GREY, "width": 2}) for end in ends[:-1]]
    middles = [end - (len(each) + 1) / 2 for each, end in zip(members, ends, strict=True)]
    ticks = {"tickvals": middles, "range": [-0.5, len(shown) - 0.5]}
    x = named_ticks("Class", dataset.classes, len(dataset.classes)) | ticks
    y = named_ticks("Feature", [dataset.features[column] for column in columns], downwards=True)
    unit = "batch" if units.are_batches else "subject" if units.averaged else "row"
    mean = "the subject's own mean" if units.design.pairing == "all" else "the feature's mean"
    some = f" ({len(shown):,} of {len(codes):,} are drawn)" * (len(shown) < len(codes))
    reading = (
        f"The {counted(len(columns), 'feature')} with the lowest p-values, with a column for each "
        f"{unit}{some}; orange is above {mean} and blue below."
    )
    if unclear := int((~found.differs[columns]).sum()):
        which = "all of them" if unclear == len(columns) else f"the last {unclear}"
        reading += (
            f" For {which} the difference is not clear, and features picked in this way show a "
            "pattern even in noise."
        )
    return chart([cells], reading, x, y, max(260, 110 + 19 * len(columns)), shapes=borders)
