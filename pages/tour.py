"""Where the guided tour starts and ends."""

import streamlit as st

from ridgefusion.ui import shell, tour
from ridgefusion.ui.lesson import NUMBERS, QUESTIONS, STEPS

COLUMNS = 3


def page() -> None:
    if tour.on("tour") is STEPS[-1]:
        questions()
        return
    st.markdown(
        "**Why do few rows and many columns defeat a classifier, and what mends it?** A lesson of "
        "about 15 minutes, for anyone who has met the normal distribution. Next sets up each "
        "screen, so play with any control on the way. Leaving brings back your data and settings."
    )
    st.button(
        "Start the tour",
        type="primary",
        icon=":material/play_arrow:",
        on_click=tour.go_to,
        args=(0,),
    )
    st.caption("Or start at any step:")
    columns = st.columns(COLUMNS)
    for place, step in enumerate(STEPS):
        columns[place * COLUMNS // len(STEPS)].button(
            f"{NUMBERS[place]} · {step.title}", type="tertiary", on_click=tour.go_to, args=(place,)
        )


def questions() -> None:
    for question in QUESTIONS:
        st.markdown(question.text)
        with st.expander("An answer"):
            st.markdown(question.answer)


shell.show("Tour", page)
