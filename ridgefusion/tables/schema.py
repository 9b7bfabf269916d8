"""What new rows are read against, without the table that it came from."""

from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Form:
    """How the file was laid out."""

    has_header: bool = True
    transposed: bool = False
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    exact_labels: bool = False


@dataclass(frozen=True, eq=False)
class Schema:
    """Plain values only, because a saved model stores it."""

    roles: dict[str, str]  # of every column, in the file's order
    features: list[str]
    labels: list[int | str]  # the classes, sorted
    form: Form

    @property
    def label(self) -> str | None:
        return self.column("label")

    @property
    def classes(self) -> list[str]:
        return [str(label) for label in self.labels]

    def column(self, role: str) -> str | None:
        return next((name for name, its in self.roles.items() if its == role), None)
