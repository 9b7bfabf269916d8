"""Controls for how a file is read."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from ..errors import InputError
from ..tables import ROLES, Reading, ReadOptions, Table
from ..tables.limits import MAX_FILE_MB
from ..tables.options import SEPARATORS
from ..tables.workbook import sheet_names
from ..wording import quoted
from . import display, sources
from .sources import File, Pending

_ENCODINGS = [
    "utf-8",
    "utf-16",
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gbk",
    "mac_roman",
]


def _key(file: File, part: str) -> str:
    """A new reading gets new widgets, which start from what was found."""
    return f"{part}_{hash(file.key)}"


def uploaded(key: str) -> File | None:
    upload = st.session_state.get(key)
    return None if upload is None else File(upload.name, upload.getvalue())


def label_picker(file: File, table: Table, place: str) -> None:
    key, names = _key(file, f"{place}_label"), list(table.roles)

    def chosen() -> None:
        label = st.session_state[key]
        roles = tuple(
            each for each in file.options.roles if each[0] != label and each[1] != "label"
        )
        sources.reread(file, replace(file.options, label=label, roles=roles))

    st.session_state[key] = table.label
    st.selectbox(
        "Label column",
        names,
        index=0 if table.label else None,
        key=key,
        on_change=chosen,
        placeholder="Choose the column of classes",
    )


def layout_form(file: File, reading: Reading | None, place: str) -> None:
    options, form = file.options, reading.form if reading else None

    def pick(label: str, name: str, texts: dict, found: object) -> Any:
        automatic = f"Automatic ({texts[found]})" if found in texts else "Automatic"
        values = [None, *texts]
        index = st.selectbox(
            label,
            range(len(values)),
            index=values.index(getattr(options, name)),
            format_func=lambda index: texts[values[index]] if index else automatic,
            key=_key(file, f"{place}_{name}"),
            width=230,
        )
        return values[index]

    marks = {mark: name for name, mark in SEPARATORS.items()}
    controls: dict[str, tuple[str, dict, object]] = {
        "header": ("Header", {True: "names in a row", False: "no names"}, form and form.has_header),
        "transpose": ("Samples are", {False: "rows", True: "columns"}, form and form.transposed),
        "separator": (
            "Separator",
            {name: name for name in SEPARATORS},
            form and marks.get(form.separator or ""),
        ),
        "decimal": ("Decimal mark", {".": "point", ",": "comma"}, form and form.decimal),
        "encoding": ("Encoding", {name: name for name in _ENCODINGS}, None),
    }
    sheets = form.sheets if form else sheet_names(file.data)
    if sheets:
        controls = {
            "sheet": ("Sheet", {name: name for name in sheets}, form and form.sheet),
            **controls,
        }
        del controls["separator"], controls["encoding"]
    with st.form(_key(file, f"{place}_layout"), border=False):
        with st.container(horizontal=True):
            picked = {
                name: pick(label, name, texts, found)
                for name, (label, texts, found) in controls.items()
            }
            skip = st.number_input(
                "Lines to skip at the top",
                0,
                10_000,
                options.skip,
                width=230,
                key=_key(file, f"{place}_skip"),
            )
        if st.form_submit_button("Read it this way"):
            # Roles are dropped, because the columns may no longer be the same.
            sources.reread(
                file, ReadOptions(**picked, skip=skip, exact_labels=options.exact_labels)
            )
            st.rerun()


def roles_editor(file: File, table: Table, place: str) -> None:
    key, names = _key(file, f"{place}_roles"), list(table.roles)

    def edited() -> None:
        changes = {
            names[int(row)]: edit["role"]
            for row, edit in st.session_state[key]["edited_rows"].items()
        }
        roles = dict(file.options.roles) | (
            {file.options.label: "label"} if file.options.label else {}
        )
        taken = {*changes.values()} - {"feature", "ignored"}
        roles = {name: role for name, role in roles.items() if role not in taken} | changes
        sources.reread(file, replace(file.options, label=None, roles=tuple(roles.items())))

    st.caption(
        "Double-click a role to change it. Only features reach the model; the id names each row "
        "in the results."
    )
    role = st.column_config.SelectboxColumn(options=ROLES, required=True)
    frame = pd.DataFrame({"column": names, "role": table.roles.values()})
    st.data_editor(
        frame,
        hide_index=True,
        disabled=["column"],
        column_config={"role": role},
        key=key,
        on_change=edited,
        height=250,
    )


def exact_labels_switch(file: File, place: str) -> None:
    key = _key(file, f"{place}_exact")
    st.session_state[key] = file.options.exact_labels
    st.toggle(
        "Keep labels exactly as typed",
        key=key,
        on_change=lambda: sources.reread(
            file, replace(file.options, exact_labels=st.session_state[key])
        ),
        help="Otherwise spellings that differ only in case or spaces are merged, and NA or ? "
        "means no label.",
    )


def pending_panel(pending: Pending) -> None:
    """Say why an upload is not in use, and offer what might mend it."""
    file, reading = pending.file, pending.reading
    table = reading.table if reading else None
    in_use = file.data is sources.current().file.data
    with st.container(border=True):
        alert = st.warning if table and not table.label else st.error
        alert(display.escaped(f"{quoted(file.name)}: {pending.problem}"))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if table:
                label_picker(file, table, "pending")
            st.button(
                "Keep the present reading" if in_use else "Discard this file",
                on_click=sources.discard_pending,
            )
        with st.expander("Look at it, or change how it is read"):
            if reading:
                st.dataframe(reading.preview, hide_index=True, height=200)
            layout_form(file, reading, "pending")
        still = "the present reading" if in_use else quoted(sources.current().title)
        st.caption(display.escaped(f"Until then, the results below are still for {still}."))


def companion_uploader(purpose: str, label: str, help: str) -> None:
    key = f"{purpose}_upload_{sources.current().file.digest}"

    def changed() -> None:
        try:
            sources.set_companion(purpose, uploaded(key))
        except InputError as error:
            st.session_state[f"{purpose}_problem"] = str(error)

    st.file_uploader(label, key=key, on_change=changed, help=help, max_upload_size=MAX_FILE_MB)
    if problem := st.session_state.pop(f"{purpose}_problem", None):
        st.error(display.escaped(problem))
    file = sources.companion_file(purpose)
    if file and st.session_state.get(key) is None:
        st.button(
            display.escaped(f"Remove {quoted(file.name)}"),
            on_click=sources.set_companion,
            args=(purpose, None),
        )
