"""The clickable validation surface, for classification and clustering alike."""

import streamlit as st

from ..core.surface import Surface
from ..errors import InputError
from ..estimators import FusedMixture, FusedModel
from ..figures import surface as figures
from ..wording import penalty_text
from . import browser, choices, display


def _best(tuned: FusedModel) -> tuple[float, float]:
    return tuned.shrinkage_, tuned.fusion_


def _in_use(tuned: FusedModel) -> tuple[float, float]:
    by_hand = choices.get("shrinkage"), choices.get("fusion")
    return _best(tuned) if by_hand[0] is None else by_hand


def _move_to(tuned: FusedModel, shrinkage: float, fusion: float) -> None:
    if (shrinkage, fusion) == _best(tuned):
        choices.return_to_tuned()
    else:
        choices.pick((shrinkage, fusion), None if isinstance(tuned, FusedMixture) else tuned)


def heatmap(tuned: FusedModel, surface: Surface, key: str) -> None:
    def clicked(point: display.Point) -> None:
        row, column = display.cell_of(point)
        _move_to(tuned, float(surface.shrinkage[row]), float(surface.fusion[column]))

    drawn = figures.heatmap(surface, choices.settings().chosen_method, _best(tuned), _in_use(tuned))
    if browser.is_narrow():  # the cells need the colour bar's room, to be wide enough to tap
        drawn.figure.update_traces(showscale=False, selector={"type": "heatmap"})
    display.chart(drawn, key, clicked, main=True)


def landscape(tuned: FusedModel, key: str) -> None:
    drawn = figures.landscape(tuned.surface_, choices.settings().chosen_method, _best(tuned))
    display.chart(drawn, key, main=True)


def penalty_boxes(tuned: FusedModel) -> None:
    method = choices.settings().chosen_method
    penalties = method.shrinkage, method.fusion

    def typed(index: int) -> None:
        text = st.session_state[f"typed_{penalties[index].name}"].strip().lower()
        words = {"∞": "inf", "none": "0", "full": str(penalties[index].highest)}
        point = list(_in_use(tuned))
        try:
            point[index] = penalties[index].checked(words.get(text, text))
        except InputError as error:
            st.session_state.typing_problem = f"The {error}"
        else:
            _move_to(tuned, *point)

    st.caption("Click a cell or type values to refit the model. The Compare page still tunes.")
    for index, (penalty, value) in enumerate(zip(penalties, _in_use(tuned), strict=True)):
        st.session_state[f"typed_{penalty.name}"] = penalty_text(value)
        st.text_input(
            f"{penalty.name.capitalize()} {penalty.symbol}",
            key=f"typed_{penalty.name}",
            on_change=typed,
            args=(index,),
            help=f"Sets {penalty.meaning}.",
        )
    if problem := st.session_state.pop("typing_problem", None):
        st.error(display.escaped(problem))
