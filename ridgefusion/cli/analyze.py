"""``ridgefusion analyze`` is ``classify`` with the other goal, which its parser sets."""

from .classify import run

__all__ = ["run"]
