"""The zip itself. Nothing in it is run, unpickled or written to disk."""

import copy
import io
import json
import math
import warnings
import zipfile
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..core.arrays import Array
from .fields import DamagedError, Fields, require

MOST_MB = 1000
MOST_JSON_MB = 30
_MOST_EXPANSION = 20  # arrays are stored as they are, so only the JSON grows when it is unpacked
_TYPES = {float: np.dtype("<f8"), int: np.dtype("<i8")}
_START = b"PK\x03\x04"

Shape = tuple[int | None, ...]  # None for a side of any length


class ForeignError(Exception):
    pass


class OversizedError(Exception):
    pass


def packed(members: Mapping[str, Any]) -> bytes:
    """The same members always give the same bytes, since no time is recorded."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, value in members.items():
            info = zipfile.ZipInfo(name)
            info.external_attr = 0o644 << 16
            if name.endswith(".json"):
                text = json.dumps(value, indent=1, allow_nan=False)
                archive.writestr(info, text, zipfile.ZIP_DEFLATED)
            else:
                with archive.open(info, "w") as member:
                    kind = _TYPES[int if value.dtype.kind == "i" else float]
                    npy.write_array(member, value.astype(kind, copy=False), allow_pickle=False)
        _check_sizes(archive, buffer.tell())
    return buffer.getvalue()


def in_folder(folder: str, members: Mapping[str, Any]) -> dict[str, Any]:
    return {folder + name: value for name, value in members.items()}


def _check_sizes(archive: zipfile.ZipFile, size: int) -> None:
    members = archive.infolist()
    json_size = sum(info.file_size for info in members if info.filename.endswith(".json"))
    allowed = min(MOST_MB * 2**20, MOST_JSON_MB * 2**20 + _MOST_EXPANSION * size)
    if json_size > MOST_JSON_MB * 2**20 or sum(info.file_size for info in members) > allowed:
        raise OversizedError


class Archive:
    """Sizes are checked before anything is unpacked, and each header before its array is made."""

    def __init__(self, file: IO[bytes]) -> None:
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        if file.read(len(_START)) != _START:
            raise ForeignError
        if size > MOST_MB * 2**20:
            raise OversizedError
        try:
            self._zip = zipfile.ZipFile(file)
        except Exception as error:  # zipfile has no one error for bad bytes
            raise DamagedError("it is cut short, or its list of members is broken") from error
        _check_sizes(self._zip, size)
        self.names = set(self._zip.namelist())
        require(len(self.names) == len(self._zip.infolist()), "a member stands in it twice")
        self._folder = ""

    def folder(self, name: str) -> "Archive":
        """The members whose names start so, by the rest of their names."""
        inner = copy.copy(self)
        inner.names = {each.removeprefix(name) for each in self.names if each.startswith(name)}
        inner._folder = self._folder + name
        return inner

    def fields(self, name: str) -> Fields:
        name = self._path(name)
        content = self._content(name)
        try:
            return Fields(name, json.loads(content))
        except (ValueError, RecursionError) as error:
            raise DamagedError(f"{name} is not valid JSON") from error

    def array(self, name: str, shape: Shape, kind: type = float) -> Array:
        name = self._path(name)
        content = self._content(name)
        found, by_columns, dtype, start = _header(name, content)
        require(dtype == _TYPES[kind], f"{name} holds the wrong kind of values")
        fits = len(found) == len(shape) and all(
            side > 0 and wanted in (side, None) for side, wanted in zip(found, shape, strict=True)
        )
        require(fits, f"{name} has the wrong shape")
        length = math.prod(found) * dtype.itemsize
        require(length == len(content) - start, f"{name} is not as long as it says")
        values: Array = np.frombuffer(content, dtype, offset=start).astype(kind)
        require(np.isfinite(values).all(), f"{name} holds NaN or infinity")
        return values.reshape(found, order="F" if by_columns else "C")

    def optional(self, name: str, shape: Shape) -> Array | None:
        return self.array(name, shape) if name in self.names else None

    def _path(self, name: str) -> str:
        require(name in self.names, f"it lacks {self._folder}{name}")
        return self._folder + name

    def _content(self, name: str) -> bytes:
        info = self._zip.getinfo(name)
        # zipfile unpacks the other methods without heeding the size that it is asked for.
        usual = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        require(usual, f"{name} is packed in an unknown way")
        try:
            with self._zip.open(info) as member:
                return member.read(info.file_size)
        except Exception as error:
            raise DamagedError(f"{name} cannot be unpacked") from error


def _header(name: str, content: bytes) -> tuple[tuple[int, ...], bool, np.dtype, int]:
    """The shape, order and type that an .npy member claims, and where its values start."""
    file = io.BytesIO(content)
    readers = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
    try:
        with warnings.catch_warnings(action="ignore"):
            shape, by_columns, dtype = readers[npy.read_magic(file)](file)
    except Exception as error:  # it is parsed as a Python literal, which can fail in many ways
        raise DamagedError(f"{name} is not an array") from error
    return tuple(map(int, shape)), by_columns, dtype, file.tell()
