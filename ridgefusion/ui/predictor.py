"""The model that predicts, live or saved, and the new rows for it."""

from typing import NamedTuple

import streamlit as st

from ..jobs.predict import Predictor
from ..storage import MODEL_FILE, read_model
from ..tables import Table, read_new_rows
from ..wording import quoted
from . import choices, display, jobs, sources
from .sources import File
from .uploads import remover, upload_box


class Opened(NamedTuple):
    name: str
    predictor: Predictor


def opened() -> Opened | None:
    """The saved model that the visitor has uploaded."""
    return st.session_state.get("opened_model")


def new_file() -> File | None:
    return choices.get("new_rows")


def new_rows(file: File, predictor: Predictor) -> Table:
    labels = None if opened() else sources.current().sheet_for_new_rows
    return jobs.view(
        ("new rows", file.digest, predictor.fitted),
        lambda: read_new_rows(file.data, predictor.columns, labels),
    )


def rows_uploader() -> None:
    upload_box(
        "Upload the rows to classify",
        "new_rows",
        lambda file: choices.put(new_rows=file),
        "Any form of table that the app reads. Columns are matched by name, in any order, and no "
        "label is needed.",
    )
    remover("new_rows")


def model_uploader() -> None:
    def take(file: File) -> None:
        predictor = Predictor.of(read_model(file.data, file.name))
        st.session_state.opened_model = Opened(file.name, predictor)

    upload_box(
        "Use a saved model",
        "model",
        take,
        f"A {MODEL_FILE} from the Export page or from ridgefusion analyze. It needs no training "
        "table, and opening it runs no code.",
    )
    if model := opened():
        label = display.escaped(f"Close {quoted(model.name)}")
        st.button(label, on_click=st.session_state.pop, args=("opened_model", None))
