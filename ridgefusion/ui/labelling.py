"""Labelling rows in the browser: the suggestions, the map, spot checks and undoing."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from ..core.arrays import Array
from ..data.dataset import Dataset, every_row
from ..data.labelling import labels_frame
from ..figures import clustering as figures
from ..figures.downloads import PLOTLY_CONFIG
from ..inspection.projection import principal_view
from ..jobs.cluster import Clustering
from ..jobs.suggest import spot_check_rows, spot_check_sentence, suggestions, uncovered
from ..report.sheets import to_csv
from ..tables.layout.added_labels import read_added_labels
from ..wording import counted, quoted
from . import choices, display, results, sources
from .file import LABELS_FILE, File, Round

_SUGGESTED, _CHECKED = 10, 20
_SUGGESTIONS, _ON_MAP = "Suggested rows", "On the map"
_LIST_HEIGHT = 330  # pixels


def start_practice() -> None:
    """The sample's chosen rows with no labels. Cross-fitting does best with very few."""
    dataset, sample = results.dataset(), sources.current().sample
    assert sample is not None
    frame = pd.DataFrame(dataset.X, columns=dataset.features)
    order = np.random.default_rng(0).permutation(len(frame))  # the file is sorted by class
    name = f"{choices.get('data')}-unlabelled.csv"
    file = File(name, frame.iloc[order].to_csv(index=False).encode(), truth=dataset.y[order])
    choices.put(goal="best", file=sources.ready_to_label(file, file.read("best").table))


def _stop_practice() -> None:
    choices.put(file=choices.state().default("file"))


def _add(dataset: Dataset, result: Clustering | None, new: Mapping[int, str], check: bool) -> None:
    """``new`` has the labels by the dataset's rows."""
    file, table = sources.current().file, dataset.table
    earlier = read_added_labels(file.added) if file.added else None
    labels = earlier.by_row() if earlier and earlier.column == table.label else {}
    labels |= {int(dataset.places[row]): name for row, name in new.items()}
    before = pd.Series(result.model.transduction_, dataset.places).astype(str) if result else None
    step = Round(to_csv(labels_frame(table, labels)), len(new), before)
    sources.use_file(replace(file, rounds=(*file.rounds, step)))
    st.session_state.label_mode = _SUGGESTIONS
    if check and before is not None and not choices.get("pending"):
        # As the reader took them, so that another spelling of the right class is no mistake.
        now = every_row(sources.current().table)
        read = pd.Series(now.y, now.places).reindex(dataset.places[[*new]]).astype(str)
        wrong = int((read != before[read.index]).sum())
        step = step._replace(spot_check=spot_check_sentence(wrong, len(new)))
        choices.put(file=replace(file, rounds=(*file.rounds, step)))


def _undo() -> None:
    file = sources.current().file
    sources.use_file(replace(file, rounds=file.rounds[:-1]))


def _moved(result: Clustering | None) -> Array:
    """The unlabelled rows whose class the last labels changed."""
    rounds = sources.current().file.rounds
    if not (result and rounds) or (before := rounds[-1].before) is None:
        return np.arange(0)
    then = before.reindex(result.dataset.places)
    differs = then.notna() & (then != result.model.transduction_.astype(str))
    return np.flatnonzero(differs.to_numpy() & ~result.dataset.labelled)


def progress(result: Clustering | None) -> None:
    """What the last labels changed, with the buttons that undo and keep them."""
    file, said = sources.current().file, []
    last = file.rounds[-1] if file.rounds else None
    if last and last.spot_check:
        said.append(last.spot_check)
    if last and result and last.before is not None:
        said.append(
            f"Your last {counted(last.size, 'label')} moved "
            f"{counted(len(_moved(result)), 'other row')} to another class."
        )
    if file.truth is not None and result and not result.hidden.any():
        truth, free = file.truth[result.dataset.places].astype(str), ~result.given
        wrong = np.count_nonzero((result.model.transduction_.astype(str) != truth)[free])
        said.append(f"By the sample's true labels, {wrong:,} of the {free.sum():,} are wrong.")
    if not (file.truth is not None or (last and last.size)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if said:
            display.paragraph(*said, width="stretch")
        if last and last.size:
            st.button(f"Undo {counted(last.size, 'label')}", on_click=_undo, icon=":material/undo:")
            about = (
                "Your labels are lost when you close or reload this page. To go on later, upload "
                "this file as the labels file of the same table."
            )
            display.download("Your labels", LABELS_FILE, partial(bytes, file.added), help=about)
        if file.truth is not None:
            st.button("Stop playing", on_click=_stop_practice)


def panel(dataset: Dataset, result: Clustering | None) -> None:
    """With no ``result`` there are fewer than two classes so far, or the fit is still to come."""
    name = results.dataset_key()
    key = f"label_{hash(name)}"  # new labels get new widgets

    def suggest() -> pd.DataFrame:
        group = result.group if result else uncovered(dataset)
        return suggestions(dataset, _SUGGESTED, result.proba if result else None, group)

    def take_selection() -> None:
        """It is kept here, since Streamlit forgets it whenever the figure changes."""
        points = st.session_state[f"{key}_map"].selection.points
        if rows := sorted({each["customdata"] for each in points if "customdata" in each}):
            # One row may be corrected, but a loop must not overwrite the labels that it holds.
            rows = [row for row in rows if len(rows) == 1 or not dataset.labelled[row]]
            st.session_state.update(label_mode=_ON_MAP, label_selection=(key, rows))

    selected: list[int] = []
    numbered: list[int] = []  # not a spot check's rows: the map would hint at the answers
    left, right = st.columns(2, gap="medium")
    with right:
        modes = [_SUGGESTIONS, _ON_MAP, *["Spot check"] * bool(result)]
        if st.session_state.get("label_mode") not in modes:
            st.session_state.label_mode = modes[0]
        mode = st.segmented_control(
            "Rows to label", modes, key="label_mode", required=True, label_visibility="collapsed"
        )
        if mode == _SUGGESTIONS:
            frame = results.view(("suggested", name, result), suggest)
            numbered = [*frame.index]
            _rows(dataset, result, frame["reason"].to_dict(), f"{key}_row")
        elif mode == "Spot check":
            st.caption(
                "Suggested rows are no random sample, so they cannot measure the error. These are "
                "drawn at random: label them all to learn how many assignments are wrong."
            )
            rows = spot_check_rows(dataset, _CHECKED).tolist()
            _rows(dataset, result, dict.fromkeys(rows, ""), f"{key}_check", check=True)
        else:
            owner, rows = st.session_state.get("label_selection", (None, []))
            selected = rows if owner == key else []
            _selection(dataset, result, selected, key)
    with left:
        view = results.view(("label map", name), lambda: principal_view(dataset))
        palette = sources.current().palette
        shaded = {"Selected": selected} if selected else {"Changed class": _moved(result)}
        drawn = figures.label_map(dataset, result, view, palette, numbered, shaded)
        picture = st.container()
        # Streamlit takes either clicks or loops, never both.
        loops = st.toggle("Draw around several rows, instead of clicking one")
        picture.plotly_chart(
            drawn.figure.update_layout(dragmode="lasso" if loops else "pan"),
            selection_mode="lasso" if loops else "points",
            key=f"{key}_map",
            config=PLOTLY_CONFIG,
            alt=drawn.reading,
            on_select=take_selection,
        )
        st.caption(display.escaped(drawn.reading))


def _class_picker(label: str, names: list[str], key: str, **look: Any) -> str | None:
    typed = st.selectbox(
        label,
        names,
        index=None,
        key=key,
        accept_new_options=True,
        placeholder="Pick or type a class" if names else "Type a class",
        **look,
    )
    return (typed or "").strip() or None


def _rows(
    dataset: Dataset,
    result: Clustering | None,
    reasons: Mapping[int, str],
    key: str,
    check: bool = False,
) -> None:
    keys, truth = {row: f"{key}_{row}" for row in reasons}, sources.current().file.truth
    typed = filter(None, map(st.session_state.get, keys.values()))
    names = list(dict.fromkeys([*dataset.classes, *typed]))  # a new class is typed only once
    answers = {}
    with st.container(height=_LIST_HEIGHT - 50 * check, gap="xsmall"):
        for number, (row, reason) in enumerate(reasons.items(), 1):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                title = f"**{number}**\u2002Row {display.escaped(quoted(dataset.ids[row]))}"
                why = f"  \n:gray[:small[{display.escaped(reason)}]]" if reason else ""
                st.markdown(title + why, width="stretch")
                label = f"Class of row {display.escaped(dataset.ids[row])}"
                answers[row] = _class_picker(
                    label, names, keys[row], label_visibility="collapsed", width=175
                )
    given = {row: name for row, name in answers.items() if name}
    with st.container(horizontal=True):
        if truth is not None:
            true = {row: str(truth[dataset.places[row]]) for row in reasons}
            reveal = partial(st.session_state.update, {keys[row]: true[row] for row in reasons})
            st.button("Reveal their true labels", on_click=reveal, icon=":material/visibility:")
        st.button(
            f"Score {len(given)} of {len(answers)} answers"
            if check
            else f"Add {counted(len(given), 'label')}",
            type="primary",
            # Leaving out the hard rows would flatter the check.
            disabled=len(given) < (len(answers) if check else 1),
            on_click=_add,
            args=(dataset, result, given, check),
        )


def _selection(dataset: Dataset, result: Clustering | None, rows: list[int], key: str) -> None:
    if not rows:
        st.info("Click a marker on the map. To take several, use the switch below the map.")
        return
    if len(rows) == 1:
        now = dataset.y[rows[0]]
        has = "has no label" if now is None else f"is labelled {quoted(now)}"
        display.paragraph(f"Row {quoted(dataset.ids[rows[0]])} {has}.")
    else:
        st.markdown(f"{counted(len(rows), 'unlabelled row')} are selected.")
        st.caption("They will count as certain, though a flat map can hide differences.")
    name = _class_picker("Class", dataset.classes, f"{key}_class")
    with st.container(horizontal=True):
        if (truth := sources.current().file.truth) is not None:
            true = {row: str(truth[dataset.places[row]]) for row in rows}
            look: dict[str, Any] = {"on_click": _add, "args": (dataset, result, true, False)}
            st.button("Reveal and add the true labels", icon=":material/visibility:", **look)
        st.button(
            f"Label {counted(len(rows), 'row')}",
            type="primary",
            disabled=not name,
            on_click=_add,
            args=(dataset, result, dict.fromkeys(rows, name), False),
        )
