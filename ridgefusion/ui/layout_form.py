"""The controls that overrule how a file's shape, layout and columns were guessed."""

import re
from typing import Any

import pandas as pd
import streamlit as st

from ..tables import ROLES, Reading, Table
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
_ANY_SHAPE: dict[str, Any] = dict.fromkeys(("transpose", "long", "block", *_LONG)) | {
    "long_split": ()
}
_COUNTS = {  # the label, the least, and what a blank means
    "skip": ("Lines to skip at the top", 0, "None"),
    "header_row": ("Line of the header", 1, "Automatic"),
    "footer": ("Summary rows at the end", 0, "Automatic"),
}
_MOST_LINES = 10_000
PICKER_WIDTH = 190


def shape_pickers(file: File, form: Form | None) -> None:
    """Where the samples stand, and which of their columns are read. Each applies at once."""
    key = file.widget_key("shape")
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
            _option_picker(file, form, option, label, name)
        if form.split_by or form.occasions:
            _split_picker(file, form)
    elif form and form.block and len(form.blocks) > 1:
        _option_picker(file, form, "block", "Values", form.block)


def _reshape(file: File, before: str | None, shape: str | None) -> None:
    changes: dict[str, Any] = _ANY_SHAPE | (_SHAPES[shape][1] if shape else {})
    sources.edit(file, Edit("shape", before, shape, changes, renames=True))


def _option_picker(file: File, form: Form, option: str, label: str, now: str) -> None:
    key = file.widget_key(option)

    def chosen() -> None:
        new = st.session_state[key]
        # The other two columns stay as shown, but that a choice of one of them is a swap.
        shown = {x: now if name == new else name for x, name in zip(_LONG, form.long, strict=False)}
        sources.edit(file, Edit(option, now, new, shown | {option: new}))

    st.session_state[key] = now
    st.selectbox(label, form.headings or form.blocks, key=key, on_change=chosen, width=PICKER_WIDTH)


def _split_picker(file: File, form: Form) -> None:
    key = file.widget_key("long_split")
    st.session_state[key] = form.split_by

    def chosen() -> None:
        # With its column named, a sample is split by nothing else.
        new = tuple(st.session_state[key])
        changes = {"long_split": new, "long_sample": form.long[0]}
        sources.edit(file, Edit("long_split", tuple(form.split_by), new, changes))

    st.multiselect(
        "Split a sample by",
        [*form.split_by, *form.occasions],
        key=key,
        on_change=chosen,
        placeholder="Nothing: take the mean",
        width=PICKER_WIDTH + 60,
        help="These columns tell apart a sample's several values of one feature.",
    )


def details(file: File, reading: Reading | None) -> None:
    """All that seldom needs a change."""
    if reading:
        st.dataframe(reading.preview, hide_index=True, height=200)
        left, right = st.columns(2, gap="large")
        with left:
            _roles_editor(file, reading.table)
            _cell_switches(file, reading.table)
    with right if reading else st.container():
        _layout_form(file, reading)


def special_first(table: Table) -> list[str]:
    """A sheet's columns would otherwise stand behind thousands of genes."""
    return sorted(table.roles, key=lambda name: table.roles[name] == "feature")


def _roles_editor(file: File, table: Table) -> None:
    key, names = file.widget_key("roles"), special_first(table)

    def edited() -> None:
        edits = st.session_state[key]["edited_rows"]
        sources.amend({"roles": {names[int(row)]: edits[row]["role"] for row in edits}}, file)

    st.caption(
        "Double-click a role to change it. The model uses the features and categories. The id "
        "names each row in the results. The rows of one subject or batch are held out together. A "
        "covariate, such as age, is checked as a confounder but not used to predict."
    )
    role = st.column_config.SelectboxColumn(options=ROLES, required=True)
    st.data_editor(
        pd.DataFrame({"column": names, "role": [table.roles[name] for name in names]}),
        hide_index=True,
        disabled=["column"],
        column_config={"role": role},
        key=key,
        on_change=edited,
        height=250,
    )


_SWITCHES = {
    "exact_labels": (
        "Keep labels exactly as typed",
        "Otherwise spellings that differ only in case or spaces are merged, and NA or ? means no "
        "label.",
    ),
    "categories": (
        "Use yes/no and other categories",
        "Codes such columns as zeros and ones. Best predictions does so unless you turn it off.",
    ),
    "zeros_as_missing": (
        "Treat odd zeros as missing",
        "In the columns whose zeros lie far below all their other values.",
    ),
}


def _cell_switches(file: File, table: Table) -> None:
    is_coded = "category" in table.roles.values()
    for option, (label, help) in _SWITCHES.items():
        key = file.widget_key(option)
        st.session_state[key] = bool(getattr(file.options, option)) or (
            option == "categories" and is_coded
        )
        st.toggle(label, key=key, on_change=_switched, args=(file, option, key), help=help)


def _switched(file: File, option: str, key: str) -> None:
    value = st.session_state[key]
    sources.edit(file, Edit(option, not value, value, {option: value}))


def _layout_form(file: File, reading: Reading | None) -> None:
    options, form = file.options, reading.form if reading else None

    def pick(label: str, name: str, texts: dict, found: object) -> Any:
        automatic = f"Automatic ({texts[found]})" if found in texts else "Automatic"
        values = [None, *texts]
        index = st.selectbox(
            label,
            range(len(values)),
            index=values.index(getattr(options, name)),
            format_func=lambda index: texts[values[index]] if index else automatic,
            key=file.widget_key(name),
            width=PICKER_WIDTH,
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
        if len(sheets) > 1 and not file.labels:
            controls["labels_sheet"] = "Sheet of labels", controls["sheet"][1], None
        del controls["separator"], controls["encoding"]
    with st.form(file.widget_key("layout"), border=False):
        with st.container(horizontal=True):
            picked = {
                name: pick(label, name, texts, found)
                for name, (label, texts, found) in controls.items()
            }
            for name, (label, least, automatic) in _COUNTS.items():
                key = file.widget_key(name)
                st.session_state.setdefault(key, getattr(options, name))
                picked[name] = st.number_input(
                    label,
                    least,
                    _MOST_LINES,
                    None,
                    placeholder=automatic,
                    width=PICKER_WIDTH,
                    key=key,
                )
            codes = st.text_input(
                "Codes for a missing value",
                "; ".join(options.missing_code),
                placeholder="Such as 99; -999",
                width=PICKER_WIDTH,
                key=file.widget_key("missing_code"),
            )
            key_text = st.text_input(
                "Column that joins the labels",
                options.key or "",
                placeholder="Automatic",
                help="Its name; or the table's and the labels file's, as in Group=sample.",
                disabled=not (file.labels or options.labels_sheet),
                width=PICKER_WIDTH,
                key=file.widget_key("key"),
            )
        if st.form_submit_button("Read it this way"):
            picked["key"] = key_text.strip() or None
            picked["skip"] = picked["skip"] or 0
            picked["missing_code"] = tuple(filter(None, re.split(r"\s*;\s*", codes.strip())))
            edits = file.edits
            for name, value in picked.items():
                if value != (before := getattr(options, name)):
                    shape = _ANY_SHAPE if name == "sheet" else {}
                    renames = name not in ("decimal", "footer", "missing_code")
                    new = Edit(name, before, value, {name: value, **shape}, renames=renames)
                    edits = with_edit(edits, new)
            sources.reread(file, edits)
            st.rerun()
