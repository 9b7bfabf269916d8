"""What a model file holds."""

from dataclasses import dataclass, replace

from ..decision import Decision
from ..estimators import FusedModel, fitted_of
from ..notes import Note, as_notes
from ..tables import Schema
from ..tables.features import sources_of
from ..wording import percent


@dataclass(frozen=True)
class Measured:
    """The error on rows that the fit did not see."""

    errors: int
    rows: int
    interval: tuple[float, float]
    how: str
    verdict: str = ""  # a sentence on whether that is better than guessing
    threshold: float | None = None  # that the errors were counted at, if the user gave one

    @property
    def error(self) -> float:
        return self.errors / self.rows

    @property
    def sentence(self) -> str:
        low, high = self.interval
        at = f" at a threshold of {percent(self.threshold)}" if self.threshold else ""
        return (
            f"When it was tested, {self.errors:,} of {self.rows:,} held-out rows came out "
            f"wrong{at}: an error of {self.error:.1%} (95% interval {low:.1%} to {high:.1%}). "
            f"{self.verdict}"
        ).rstrip()


@dataclass(frozen=True, eq=False)
class SavedModel:
    """A model, and what is known of it. None stands for what is not."""

    model: FusedModel
    schema: Schema | None = None
    n_rows: int | None = None  # that it was fitted to
    far: float | None = None  # the distance from the nearest class beyond which a row is flagged
    measured: Measured | None = None
    warnings: tuple[Note, ...] = ()  # on the training table, and on the measured error
    decision: Decision | None = None  # a threshold or a prevalence, if the user gave one
    remarks: tuple[Note, ...] = ()  # what the user asserted, and which rows the model has seen

    def asking_for_less(self, schema: Schema) -> Schema:
        """New rows may lack the columns that no prediction depends on."""
        sources = sources_of(schema)
        needed = {sources[column] for column in fitted_of(self.model).needed}
        return replace(schema, optional=[name for name in schema.inputs if name not in needed])

    @property
    def notes(self) -> list[Note]:
        return as_notes([*self.model.notes_, *self.warnings, *self.remarks])
