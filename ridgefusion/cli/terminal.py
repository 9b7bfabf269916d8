"""The terminal's limits and signals."""

import codecs
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

_PLAIN = {"“": '"', "”": '"', "–": "-", "−": "-", "…": "...", "∞": "inf", "×": "x"}


def keep_names_apart() -> None:
    """A Windows code page has no α or β. A question mark for both would make two classes one."""
    codecs.register_error("spelt_out", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="spelt_out")


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    name = unicodedata.name(char, "")
    if letter := name.removeprefix("GREEK SMALL LETTER ").lower() * name.startswith("GREEK SMALL"):
        text = f"<{letter.replace('lamda', 'lambda')}>"
    elif name.startswith("SUBSCRIPT") and char.isdigit():
        text = f"_{unicodedata.digit(char)}"
    else:
        text = _PLAIN.get(char) or char.encode("ascii", "backslashreplace").decode()
    return text, error.start + 1


@contextmanager
def watching_for_interrupts() -> Iterator[list[int]]:
    """The list gains an entry for each Ctrl-C."""
    seen: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield seen
        return

    def interrupted(number: int, _: object) -> None:
        seen.append(number)
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupted)
    try:
        yield seen
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
