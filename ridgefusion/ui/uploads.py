"""The boxes that take a table, its labels, and further rows for it."""

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from ..errors import InputError
from ..tables.layout.added_labels import are_added_labels, read_added_labels
from ..tables.limits import MAX_FILE_MB
from ..wording import quoted
from . import choices, display, sources
from .file import File
from .state import OWN


def upload_box(label: str, place: str, take: Callable[[File], None], help: str) -> None:
    """``take`` may refuse the file with an ``InputError``."""
    key = f"{place}_upload_{st.session_state.setdefault('uploads', 0)}"

    def changed() -> None:
        # A click during the upload's first run sends the box again, with its file deleted.
        if not isinstance(upload := st.session_state.get(key), UploadedFile):
            return
        try:
            take(File(upload.name, upload.getvalue()))
        except InputError as error:
            st.session_state[f"{place}_problem"] = str(error)
        st.session_state.uploads += 1  # the file is kept, so the box can be empty again
        # Streamlit would keep its own copy for as long as the session lasts.
        context = get_script_run_ctx()
        if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
            remove(context.session_id, upload.file_id)

    st.file_uploader(label, key=key, on_change=changed, max_upload_size=MAX_FILE_MB, help=help)
    if problem := st.session_state.pop(f"{place}_problem", None):
        st.error(display.escaped(problem))


def remover(name: str, place: str = "") -> None:
    """The button that removes the file of this choice, if there is one."""
    if file := choices.get(name):
        label = display.escaped(f"Remove {quoted(file.name)}")
        st.button(label, key=f"{place}_remove_{name}", on_click=choices.put, kwargs={name: None})


def uploaders() -> None:
    def take(file: File) -> None:
        labels = choices.get("waiting_labels")
        choices.put(waiting_labels=None)
        sources.use_file(file.with_labels(labels))

    upload_box(
        "Or upload your own table",
        "sidebar_table",
        take,
        "A row for each sample and a column of classes, or a matrix with its labels in a second "
        "file: CSV, text, Excel, SPSS, Stata, R, GEO and more. It goes only to the computer "
        "that runs this app.",
    )
    file = _file_to_label()
    has_labels = bool(choices.get("waiting_labels") or (file and file.labels))
    with st.expander("Labels in a second file", expanded=has_labels):
        labels_uploader("sidebar")


def _file_to_label() -> File | None:
    if pending := choices.get("pending"):
        return pending.file
    return choices.state().upload if choices.get("data") == OWN else None


def _take_labels(labels: File) -> None:
    """Unless a table is waiting for them, they may be for one that is still to come."""
    if are_added_labels(labels.data):
        read_added_labels(labels.data)  # refused here, where the box can say why
    if pending := choices.get("pending"):
        sources.set_labels(pending.file, labels)
    else:
        choices.put(waiting_labels=labels)


def question() -> None:
    """Which table are these labels for?"""
    labels, file = choices.get("waiting_labels"), _file_to_label()
    if not labels or not file:
        return

    def use() -> None:
        choices.put(waiting_labels=None)
        sources.set_labels(file, labels)

    with st.container(horizontal=True, vertical_alignment="center"):
        text = (
            f"Is {quoted(labels.name)} for the table in use? If it is for another, upload that "
            "table now. Until then, nothing has changed."
        )
        st.info(display.escaped(text))
        st.button(display.escaped(f"Use it for {quoted(file.name)}"), on_click=use, type="primary")


def labels_uploader(place: str) -> None:
    upload_box(
        "Labels file",
        f"{place}_labels",
        _take_labels,
        "A sample sheet with each sample's name and its class, and perhaps its subject; or a CLS "
        "file. Samples are matched by name.",
    )
    file = _file_to_label()
    if choices.get("waiting_labels") and not file:
        st.caption("Now upload the table that these labels belong to.")
    remover("waiting_labels", place)
    if file and file.labels:
        st.button(
            display.escaped(f"Remove {quoted(file.labels.name)}"),
            key=f"{place}_remove_labels",
            on_click=sources.set_labels,
            args=(file, None),
        )


def test_uploader() -> None:
    about = "Labelled rows with the same columns. The model is tested on these."
    upload_box("Separate test file", "test", sources.set_test_file, about)
    remover("test_file")
