"""From bytes to text."""

import codecs
import gzip
import io
import re
import zlib

from ..errors import InputError
from .limits import MAX_UNPACKED_MB, check_unpacked_size
from .raw import EMPTY

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TABLES = {
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF87a": "an image",
    b"GIF89a": "an image",
    b"II*\x00": "an image",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
    b"PAR1\x15": "a Parquet file",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_REMEDY = "save the data as CSV or as an Excel workbook"


def unzipped(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_UNPACKED_MB * 2**20 + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError("The compressed file is damaged; make or download it again.") from error
    check_unpacked_size(len(unpacked))
    return unpacked


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, with "\\n" ending every line."""
    for magic, kind in _NOT_TABLES.items():
        if data.startswith(magic):
            raise InputError(f"The file is {kind}, not a table; {_REMEDY}.")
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
    if not text.strip(" \t\r\n,;|"):
        raise InputError(EMPTY)
    if "\x00" in text or len(re.findall("[\x01-\x08\x0e-\x1f]", text[:20_000])) > 3:
        raise InputError(f"The file holds binary data, not a table; {_REMEDY}.")
    if re.search("[\ud800-\udfff]", text):
        raise InputError(f"The file is not valid {chosen}; save it again as UTF-8.")
    if re.match(
        r'\s*(<(\?xml|!doctype|html|table)|\[?\s*\{\s*"|\[\s*\[)', text[:200], re.IGNORECASE
    ):
        raise InputError(f"The file holds HTML, XML or JSON, not a plain table; {_REMEDY}.")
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


def _legacy_text(data: bytes, notes: list[str]) -> str:
    text = data.decode("utf-8", errors="surrogateescape")
    start, stray = text[:1_000_000], re.compile("[\udc80-\udcff]")
    if len(re.findall("[^\x00-\x7f]", start)) > 2 * len(stray.findall(start)):
        notes.append("The file is UTF-8 but for a few bytes, which were read as cp1252.")
        return stray.sub(lambda bad: bytes([ord(bad[0]) & 0xFF]).decode("cp1252", "replace"), text)
    encoding = _code_page(data)
    notes.append(
        f"The file is not UTF-8, so it was read as {encoding}. If names look wrong, set "
        "the encoding."
    )
    return data.decode(encoding, errors="replace")


def _code_page(data: bytes) -> str:
    """Judged on the words that hold non-ASCII bytes; the digits around them only mislead."""
    words = re.findall(rb"[A-Za-z\x80-\xff]{0,40}[\x80-\xff][@-~\x80-\xff]{0,80}", data[:1_000_000])
    sample = b" ".join(dict.fromkeys(words))[:20_000]
    if len(re.findall(rb"[\x80-\xff]", sample)) > 0.5 * len(sample) and len(sample) > 3:
        from charset_normalizer import from_bytes

        match = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
        if match:
            return match.encoding

    def oddness(encoding: str) -> int:
        # Inside a word, a symbol or a capital after a small letter betrays the wrong code page.
        text = sample.decode(encoding, errors="replace")
        symbols = re.findall(r"(?<=[^\W\d])[^\w\s’°\x00-\x7f](?=\w)|[¹³¼¾¿](?=[a-z])|\ufffd", text)
        capitals = [char for char in re.findall(r"(?<=[a-z])[^\x00-\x7f]", text) if char.isupper()]
        return len(symbols) + len(capitals)

    return min(("cp1252", "cp1250", "mac_roman", "cp850"), key=oddness)
