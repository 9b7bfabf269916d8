"""The controls that overrule how a file's shape and layout were guessed."""

import re
from typing import Any

import streamlit as st

from ..tables import Reading
from ..tables.formats import sheet_names
from ..tables.options import SEPARATORS
from ..tables.schema import Form
from . import sources
from .edits import Edit, with_edit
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
_SHAPES = {
    "rows": ("In rows", {"transpose": False, "long": False}),
    "columns": ("In columns", {"transpose": True}),
    "long": ("In a long table", {"long": True}),
}
_LONG = {"long_sample": "Sample names", "long_feature": "Feature names", "long_value": "Values"}
_COUNTS = {  # the label, the least, and what a blank means
    "skip": ("Lines to skip at the top", 0, "None"),
    "header_row": ("Line of the header", 1, "Automatic"),
    "footer": ("Summary rows at the end", 0, "Automatic"),
}
_MOST_LINES = 10_000
PICKER_WIDTH = 190


def shape_pickers(file: File, form: Form | None, place: str) -> None:
    """Where the samples stand, and which of their columns are read. Each applies at once."""
    key = file.widget_key(f"{place}_shape")
    found = None
    if form:
        found = "long" if form.long else "columns" if form.transposed else "rows"
    st.session_state[key] = found
    st.selectbox(
        "Samples",
        _SHAPES,
        index=0 if found else None,
        format_func=lambda shape: _SHAPES[shape][0],
        key=key,
        on_change=lambda: _reshape(file, found, st.session_state[key]),
        placeholder="In rows or columns?",
        width=PICKER_WIDTH,
        help="Each sample is a row of the file, or a column. A long table has one line for each "
        "sample and feature.",
    )
    if form and form.long:
        for (option, label), name in zip(_LONG.items(), form.long, strict=True):
            _option_picker(file, form, place, option, label, name)
    elif form and form.block and len(form.blocks) > 1:
        _option_picker(file, form, place, "block", "Values", form.block)


def _reshape(file: File, before: str | None, shape: str | None) -> None:
    unset: dict[str, Any] = dict.fromkeys(("transpose", "long", "block", *_LONG))
    changes: dict[str, Any] = unset | (_SHAPES[shape][1] if shape else {})
    sources.edit(file, Edit("shape", before, shape, changes, renames=True))


def _option_picker(file: File, form: Form, place: str, option: str, label: str, now: str) -> None:
    key = file.widget_key(f"{place}_{option}")

    def chosen() -> None:
        new = st.session_state[key]
        # The other two columns stay as shown, but that a choice of one of them is a swap.
        shown = {x: now if name == new else name for x, name in zip(_LONG, form.long, strict=False)}
        sources.edit(file, Edit(option, now, new, shown | {option: new}))

    st.session_state[key] = now
    st.selectbox(label, form.headings or form.blocks, key=key, on_change=chosen, width=PICKER_WIDTH)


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
            for name, (label, least, automatic) in _COUNTS.items():
                key = file.widget_key(f"{place}_{name}")
                st.session_state.setdefault(key, getattr(options, name))
                picked[name] = st.number_input(
                    label, least, _MOST_LINES, None, placeholder=automatic, width=230, key=key
                )
            codes = st.text_input(
                "Codes for a missing value",
                "; ".join(options.missing_code),
                placeholder="Such as 99; -999",
                width=230,
                key=file.widget_key(f"{place}_missing_code"),
            )
        if st.form_submit_button("Read it this way"):
            picked["skip"] = picked["skip"] or 0
            picked["missing_code"] = tuple(filter(None, re.split(r"\s*;\s*", codes.strip())))
            edits = file.edits
            for name, value in picked.items():
                if value != (before := getattr(options, name)):
                    shape = dict.fromkeys(
                        ("transpose", "long", "block", *_LONG) * (name == "sheet")
                    )
                    renames = name not in ("decimal", "footer", "missing_code")
                    new = Edit(name, before, value, {name: value, **shape}, renames=renames)
                    edits = with_edit(edits, new)
            sources.reread(file, edits)
            st.rerun()
