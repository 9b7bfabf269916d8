"""The form that overrules how a file's layout was guessed."""

from typing import Any

import streamlit as st

from ..tables import Reading, ReadOptions
from ..tables.formats import sheet_names
from ..tables.options import SEPARATORS
from . import sources
from .sources import File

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
            key=file.widget_key(f"{place}_{name}"),
            width=230,
        )
        return values[index]

    encodings = [*_ENCODINGS, *filter(None, [options.encoding])]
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
        "encoding": ("Encoding", {name: name for name in encodings}, None),
    }
    sheets = form.sheets if form else sheet_names(file.data)
    if sheets:
        controls = {
            "sheet": ("Sheet", {name: name for name in sheets}, form and form.sheet),
            **controls,
        }
        del controls["separator"], controls["encoding"]
    with st.form(file.widget_key(f"{place}_layout"), border=False):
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
                key=file.widget_key(f"{place}_skip"),
            )
        if st.form_submit_button("Read it this way"):
            # Roles are dropped, because the columns may no longer be the same.
            kept: dict[str, Any] = {
                "exact_labels": options.exact_labels,
                "categories": options.categories,
            }
            sources.reread(file, ReadOptions(**picked, **kept, skip=skip))
            st.rerun()
