"""The errors and the warning that users are meant to see."""

import warnings


class InputError(ValueError):
    """A problem with the user's data or settings. The message names the cause and the remedy."""


class WorkerError(InputError):
    """The workers failed, not the data, so the same job may succeed another time."""


def warn_not_converged(message: str) -> None:
    from sklearn.exceptions import ConvergenceWarning  # slow to import, and rarely needed

    warnings.warn(message, ConvergenceWarning, stacklevel=3)


def ignore_not_converged() -> None:
    """For callers that report it themselves. It matches the text, to spare the same import."""
    warnings.filterwarnings("ignore", ".*did not converge")
