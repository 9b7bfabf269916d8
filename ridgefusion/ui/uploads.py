"""The boxes that take a table, its labels, and further rows for it."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from ..errors import InputError
from ..tables.limits import MAX_FILE_MB
from ..wording import quoted
from . import display, sources
from .sources import File


def uploaded(key: str) -> File | None:
    upload = st.session_state.get(key)
    return None if upload is None else File(upload.name, upload.getvalue())


def uploaders() -> None:
    _table_uploader()
    file = _file_to_label()
    labels = file.labels if file else st.session_state.get("waiting_labels")
    with st.expander("Labels in a second file", expanded=labels is not None):
        labels_uploader("sidebar")


def upload_box(label: str, place: str, take: Callable[[File], None], help: str) -> None:
    key = f"{place}_upload_{st.session_state.setdefault('uploads', 0)}"

    def changed() -> None:
        if file := uploaded(key):
            take(file)
            st.session_state.uploads += 1  # the file is kept, so the box can be empty again

    st.file_uploader(label, key=key, on_change=changed, max_upload_size=MAX_FILE_MB, help=help)


def _table_uploader() -> None:
    def take(file: File) -> None:
        sources.use_file(replace(file, labels=st.session_state.pop("waiting_labels", None)))

    upload_box(
        "Or upload your own table",
        "sidebar_table",
        take,
        "A row for each sample and a column of classes, or a matrix with its labels in a second "
        "file: CSV, text, Excel, ARFF, GCT, GEO, Parquet and more. It goes only to the computer "
        "that runs this app.",
    )


def _file_to_label() -> File | None:
    if pending := sources.pending():
        return pending.file
    source = sources.current()
    return None if source.sample else source.file


def _set_labels(labels: File | None) -> None:
    """Labels that come before their table wait for it."""
    if file := _file_to_label():
        sources.set_labels(file, labels)
    else:
        st.session_state.waiting_labels = labels


def labels_uploader(place: str) -> None:
    upload_box(
        "Labels file",
        f"{place}_labels",
        _set_labels,
        "A sample sheet with each sample's name and its class, and perhaps its subject; or a CLS "
        "file. Samples are matched by name.",
    )
    file = _file_to_label()
    if labels := file.labels if file else st.session_state.get("waiting_labels"):
        if not file:
            st.caption("Now upload the table that these labels belong to.")
        st.button(
            display.escaped(f"Remove {quoted(labels.name)}"),
            key=f"{place}_remove_labels",
            on_click=_set_labels,
            args=(None,),
        )


def test_uploader() -> None:
    key = f"test_upload_{sources.current().file.digest}"

    def changed() -> None:
        try:
            sources.set_test_file(uploaded(key))
        except InputError as error:
            st.session_state.test_problem = str(error)

    about = "Labelled rows with the same columns. The model is tested on these."
    st.file_uploader(
        "Separate test file", key=key, on_change=changed, help=about, max_upload_size=MAX_FILE_MB
    )
    if problem := st.session_state.pop("test_problem", None):
        st.error(display.escaped(problem))
    if (file := sources.test_file()) and st.session_state.get(key) is None:
        label = display.escaped(f"Remove {quoted(file.name)}")
        st.button(label, on_click=sources.set_test_file, args=(None,))
