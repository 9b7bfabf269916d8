"""From bytes to text."""

import codecs
import re

from ..errors import InputError
from ..notes import Remedy, remark, warning
from ..wording import listed, quoted
from .code_pages import likely_code_pages
from .notes import Notes
from .raw import EMPTY

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, encoding: str | None, notes: Notes) -> str:
    """The text, with "\\n" ending every line."""
    chosen = encoding or _unicode_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError as error:
        raise InputError(f"There is no encoding {encoding!r}; try utf-8 or cp1252.") from error
    except ValueError as error:
        if chosen:
            raise InputError(f"The file is not valid {chosen}; save it again as UTF-8.") from error
        text = _legacy_text(data, notes)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if not re.search("[^ \t\r\n,;|]", text):
        raise InputError(EMPTY)
    if "\x00" in text or len(re.findall("[\x01-\x08\x0e-\x1f]", text[:20_000])) > 3:
        raise InputError(
            "The file holds binary data, not a table; save the data as CSV or as an Excel workbook."
        )
    if not text.isascii() and re.search("[\ud800-\udfff]", text):
        raise InputError(f"The file is not valid {chosen}; save it again as UTF-8.")
    return re.sub("\r\r?\n|\r", "\n", text) if "\r" in text else text


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2], data[1:4000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.3 * len(zeros) and others.count(0) <= 0.05 * len(others):
            return encoding
    return None


def _legacy_text(data: bytes, notes: Notes) -> str:
    text = data.decode("utf-8", errors="surrogateescape")
    start, stray = text[:1_000_000], re.compile("[\udc80-\udcff]")
    if len(re.findall("[^\x00-\x7f]", start)) > 2 * len(stray.findall(start)):
        notes.remark(
            "encoding", "The file is UTF-8 but for a few bytes, which were read as cp1252."
        )
        return stray.sub(lambda bad: bytes([ord(bad[0]) & 0xFF]).decode("cp1252", "replace"), text)
    best, *others = likely_code_pages(data)
    said = f"The file is not UTF-8, so it was read as {best.encoding}"
    if others:
        choices = listed([f"{quoted(each.example)} in {each.encoding}" for each in others])
        remedies = [
            Remedy(f"Read as {each.encoding}", {"encoding": each.encoding}) for each in others
        ]
        doubt = f"{said}, which is a guess: {quoted(best.example)} would be {choices}."
        # Western files are the commonest by far, and need no alarm for every ñ.
        is_likely = best.encoding == "cp1252" and others[0].bits > best.bits + 3.5
        notes.append((remark if is_likely else warning)("encoding", doubt, *remedies))
    else:
        notes.remark("encoding", f"{said}. If names look wrong, set the encoding.")
    return data.decode(best.encoding, errors="replace")
