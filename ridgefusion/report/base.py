"""What every report can do: print itself, show itself in a notebook, and be saved."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..analysis import Outcome
from ..notes import Note, as_notes, at_level
from ..options.keywords import as_keywords, note_lines
from ..tables import context_of
from ..wording import printable
from .files import files_of
from .folder import Folder
from .scripts import script

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from .charts import ChartSpec


class Report(ABC):
    """``notes`` holds a sentence on all that was guessed, changed or doubted. Each has a ``code``,
    a ``level``, the ``columns`` that it is about, and ``remedies`` whose ``changes`` are keywords.
    """

    def __init__(self, outcome: Outcome[Any]) -> None:
        self._outcome, self._result, self._verdict = outcome, outcome.result, outcome.verdict
        self._dataset, self._settings = outcome.dataset, outcome.settings
        self.notes: list[Note] = []
        self._add_notes(outcome.notes)

    @property
    def warnings(self) -> list[Note]:
        """The notes that cast doubt on the result."""
        return at_level("warning", self.notes)

    @property
    def beats_baseline(self) -> bool | None:
        """Whether it is clearly better than guessing. A warning may say that the design did it."""
        return self._verdict.beats_baseline if self._verdict else None

    @property
    def verdict(self) -> str:
        """That as a sentence, with what the warnings have to say against it."""
        return self._outcome.headline

    @property
    def figures(self) -> Mapping[str, "go.Figure"]:
        """Plotly figures by name, each drawn afresh when it is asked for."""
        return _Figures(self._outcome, self._charts())

    @property
    def script(self) -> str:
        """Python that gives this report again."""
        return script(self._outcome)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with ``--json``."""
        verdict, dataset = self._verdict, self._dataset
        judged = {
            "analysed": dataset.description(),
            "subjects": dataset.n_subjects,
            "baseline_error": verdict.baseline_error if verdict else None,
            "beats_baseline": self.beats_baseline,
            "headline": self.verdict or None,
            "verdict_p_value": verdict.p_value if verdict else None,
            "classes": dataset.classes,
            "choices": context_of(dataset.table).choices.as_dict(),
        }
        return json_ready(self._summary() | judged | notes_json(self.notes))

    def save(self, folder: str | os.PathLike[str]) -> list[Note]:
        """Write what the command writes with ``--out``, and return notes on what was written.

        The folder then holds this run alone. If anything fails, it stays as it was.
        """
        outcome = self._outcome
        files = {name: partial(each.make, outcome) for name, each in files_of(outcome).items()}
        return Folder(folder, outcome.analysis.origin.paths).write(files)

    def text(self) -> str:
        """The result without its notes, as the command prints it to standard output."""
        tables = [frame_text(frame, index) for frame, index in self._tables()]
        return "\n\n".join([printable("\n".join(self._sentences())), *tables])

    def __str__(self) -> str:
        return "\n".join([*map(printable, note_lines(self.notes)), self.text()])

    __repr__ = __str__

    def _repr_html_(self, with_charts: bool = True) -> str:
        from . import html  # brings in Plotly

        analysed, answer, verdict, *rest = self._sentences()
        exhibits, shown = html.Exhibits(), self._shown() if with_charts else []
        parts = [
            html.text(analysed),
            html.answer(answer),
            html.warnings(self.notes, hints=True),
            *map(html.text, [verdict, *rest]),
            html.remarks(self.notes, hints=True),
            self._interactive(),
            *(exhibits.chart(each.draw(self._outcome), each.name) for each in shown),
        ]
        return html.fragment(parts, with_charts)

    def _ipython_display_(self) -> None:
        """Jupyter draws Plotly's charts itself, which keeps 5 MB of script out of the notebook."""
        from IPython.display import display

        display({"text/html": self._repr_html_(False), "text/plain": str(self)}, raw=True)
        for each in self._shown():
            drawn = each.draw(self._outcome)
            figure = drawn.figure.update_layout(template="plotly_white")
            display(figure._repr_mimebundle_(), raw=True)  # Plotly's own way needs nbformat
            display({"text/plain": drawn.reading}, raw=True)

    def _interactive(self) -> str:
        """HTML that a notebook shows before the charts."""
        return ""

    def _charts(self) -> "dict[str, ChartSpec]":
        from .charts import charts_of  # brings in Plotly

        return charts_of(self._outcome)

    def _shown(self) -> "list[ChartSpec]":
        return [each for each in self._charts().values() if each.in_notebook]

    def _add_notes(self, notes: Iterable[str]) -> None:
        spelt = partial(as_keywords, job=self._outcome.job.name, goal=self._settings.goal)
        self.notes += [
            note.with_remedies(spelt(note.remedies))
            for note in as_notes(notes)
            if note not in self.notes
        ]

    @abstractmethod
    def _sentences(self) -> list[str]:
        """What was analysed, the answer, the verdict, and the rest."""

    @abstractmethod
    def _tables(self) -> list[tuple[pd.DataFrame, bool]]:
        """Those that are printed, and whether with their index."""

    @abstractmethod
    def _summary(self) -> dict[str, Any]: ...


class _Figures(Mapping[str, "go.Figure"]):
    def __init__(self, outcome: Outcome[Any], charts: "dict[str, ChartSpec]") -> None:
        self._outcome, self._charts = outcome, charts

    def __getitem__(self, name: str) -> "go.Figure":
        return self._charts[name].draw(self._outcome).figure.update_layout(template="plotly_white")

    def __contains__(self, name: object) -> bool:
        return name in self._charts

    def __iter__(self) -> Iterator[str]:
        return iter(self._charts)

    def __len__(self) -> int:
        return len(self._charts)

    def __repr__(self) -> str:
        return f"<Figures: {', '.join(self)}>"


def notes_json(notes: Sequence[str]) -> dict[str, Any]:
    """The warnings stand among the notes too."""
    return {
        "notes": as_notes(notes),
        "warnings": at_level("warning", notes),
        "findings": [note.as_dict() for note in as_notes(notes)],
    }


def json_ready(value: Any) -> Any:
    """JSON has no infinity: full fusion is the string "inf", and a missing number null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: json_ready(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return str(value) if isinstance(value, Note) else value


def frame_text(frame: pd.DataFrame, index: bool = False) -> str:
    return printable(frame.to_string(index=index, na_rep="", float_format="{:.3f}".format))
