"""Compressed files, and a zip of one table."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from pathlib import PurePosixPath
from typing import IO, Any

from ...errors import InputError
from ...notes import Remedy
from ...wording import named, quoted
from .. import limits
from ..notes import Notes
from .guards import failing_as

ZIP = b"PK\x03\x04"
_STREAMS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_NO_TABLE = "The zip file holds no table, and is not an Excel workbook; choose a CSV file."
_DAMAGED = "The compressed file is damaged or needs a password; unpack it, or download it again."
_DOCUMENTS = {"[Content_Types].xml", "mimetype"}
_PAPERS = re.compile(
    r"(readme|licen[cs]e|citation|index$).*|.*\.(md|names|pdf|html?|docx?|png|jpe?g)", re.IGNORECASE
)


def unpacked(data: bytes, wanted: str | None, notes: Notes) -> tuple[bytes, str | None]:
    """``wanted`` names a file in a zip of several. It is given back if one has that name."""
    used = None
    for _ in range(3):  # a gzipped file in a zip is common; one that unpacks to itself exists
        opener = next((how for magic, how in _STREAMS.items() if re.match(magic, data)), None)
        if opener:
            with failing_as(_DAMAGED), opener(io.BytesIO(data)) as file:
                data = _within_limit(file)
        elif data.startswith(ZIP) and (inner := _table_in_zip(data, wanted, notes)) is not None:
            data, used = inner[0], used or inner[1]
        else:
            break
    return data, used


def _within_limit(file: IO[bytes]) -> bytes:
    data = file.read(limits.MAX_UNPACKED_MB * 2**20 + 1)
    limits.check_unpacked_size(len(data))
    return data


def _table_in_zip(data: bytes, wanted: str | None, notes: Notes) -> tuple[bytes, str | None] | None:
    """None for a workbook or another document, which are zips too."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:
        if re.search(rb"xl/|docProps/|\[Content_Types\]|_rels/", data[:200]):
            return None
        with failing_as(_DAMAGED):
            raise
    if any(name in _DOCUMENTS or name.startswith("xl/") for name in archive.namelist()):
        return None
    files = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not re.search(r"(^|/)(\.[^./]|__MACOSX)", name)
    ]
    tables = [name for name in files if not _PAPERS.fullmatch(PurePosixPath(name).name)]
    chosen = [name for name in files if wanted in (name, PurePosixPath(name).name)]
    tables = chosen or tables
    if not tables:
        raise InputError(_NO_TABLE)
    if len(tables) > 1 and not all(name.endswith(".npy") for name in tables):
        raise InputError(
            f"The zip file holds several files, {named(tables)}; unpack it and choose one.",
            remedies=[Remedy(f"Read {quoted(name)}", {"sheet": name}) for name in tables[:5]],
        )
    # Only these two are unpacked a piece at a time, so that the limit can stop them.
    member = archive.getinfo(tables[0])
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("The zip file is packed in an unusual way; unpack it first.")
    limits.check_unpacked_size(member.file_size)
    notes.remark("format", f"Read {quoted(tables[0])} from the zip file.")
    with failing_as(_DAMAGED), archive.open(member) as file:
        table = _within_limit(file)
    if len(table) < 3:
        raise InputError(_NO_TABLE)
    return table, wanted if chosen else None
