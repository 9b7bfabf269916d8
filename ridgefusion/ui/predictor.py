"""The model that predicts, live or saved, and the new rows for it."""

from typing import NamedTuple

import streamlit as st

from ..errors import InputError
from ..jobs.predict import Predictor
from ..storage import MODEL_FILE, read_model
from ..tables import Table, read_new_rows
from ..wording import quoted
from . import display, jobs, sources
from .sources import File
from .uploads import upload_box


class Opened(NamedTuple):
    name: str
    predictor: Predictor


def opened() -> Opened | None:
    """The saved model that the visitor has uploaded."""
    return st.session_state.get("opened_model")


def new_file() -> File | None:
    return st.session_state.get("new_rows")


def new_rows(file: File, predictor: Predictor) -> Table:
    labels = None if opened() else sources.current().file.sheet_for_new_rows()
    return jobs.view(
        ("new rows", file.digest, predictor.fitted),
        lambda: read_new_rows(file.data, predictor.columns, labels),
    )


def rows_uploader() -> None:
    upload_box(
        "Upload the rows to classify",
        "new_rows",
        lambda file: st.session_state.update(new_rows=file),
        "Any form of table that the app reads. Columns are matched by name, in any order, and no "
        "label is needed.",
    )
    if file := new_file():
        _remover(f"Remove {quoted(file.name)}", "new_rows")


def model_uploader() -> None:
    def take(file: File) -> None:
        try:
            predictor = Predictor.of(read_model(file.data, file.name))
        except InputError as error:
            st.session_state.model_problem = str(error)
        else:
            st.session_state.opened_model = Opened(file.name, predictor)

    upload_box(
        "Use a saved model",
        "model",
        take,
        f"A {MODEL_FILE} from the Export page or from ridgefusion analyze. It needs no training "
        "table, and opening it runs no code.",
    )
    if problem := st.session_state.pop("model_problem", None):
        st.error(display.escaped(problem))
    if model := opened():
        _remover(f"Close {quoted(model.name)}", "opened_model")


def _remover(label: str, key: str) -> None:
    st.button(display.escaped(label), on_click=st.session_state.pop, args=(key, None))
