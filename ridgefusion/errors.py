"""The errors and the warning that users are meant to see."""

import warnings
from collections.abc import Iterable

from .notes import Remedy


class InputError(ValueError):
    """A problem with the data or the settings. The message names the cause and the remedy.

    Attributes
    ----------
    remedies : changes that would let the work go on, each with a ``label`` and its ``changes``.
    option : the keyword to set, where only you can know its value; else None.

    Examples
    --------
    >>> import ridgefusion
    >>> try:
    ...     ridgefusion.read_table(b"")
    ... except ridgefusion.InputError as error:
    ...     print(isinstance(error, ValueError))
    True
    """

    def __init__(
        self, *message: object, remedies: Iterable[Remedy] = (), option: str | None = None
    ) -> None:
        super().__init__(*message)
        self.remedies, self.option = tuple(remedies), option


class WorkerError(InputError):
    """The workers failed, not the data, so the same job may succeed another time."""


def warn_not_converged(message: str, stacklevel: int = 3) -> None:
    from sklearn.exceptions import ConvergenceWarning  # slow to import, and rarely needed

    warnings.warn(message, ConvergenceWarning, stacklevel=stacklevel)


def ignore_not_converged() -> None:
    """For callers that report it themselves. It matches the text, to spare the same import."""
    warnings.filterwarnings("ignore", ".*did not converge")
