"""MATLAB's .mat files, up to version 7."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .. import limits
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from .guards import parsed_apart
from .variables import Variable, read_variables

_DAMAGED = "The MATLAB file is damaged; save it again, or export the table as CSV."
_COMPRESSED = 15


def recognises(data: bytes) -> bool:
    return data[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


def read(data: bytes, options: ReadOptions, notes: Notes) -> RawCells:
    at, room = 128, limits.MAX_UNPACKED_MB * 2**20 + 1
    tag, total = "<II" if data[126:128] == b"IM" else ">II", 0
    with suppress(struct.error, zlib.error):  # the end of the file, or damage that scipy will meet
        for _ in range(limits.MAX_ROWS):
            kind, size = struct.unpack_from(tag, data, at)
            at += 8 + size
            if kind == _COMPRESSED:
                total += len(zlib.decompressobj().decompress(data[at - size : at], room - total))
                limits.check_unpacked_size(total)
    return read_variables(parsed_apart(_parse, data, _DAMAGED), "MATLAB", options, notes)


def _parse(data: bytes) -> dict[str, Variable]:
    from scipy.io import loadmat, whosmat

    for _, shape, _ in whosmat(io.BytesIO(data)):
        limits.check_count(math.prod(shape), limits.MAX_CELLS, "cells")
    loaded = loadmat(io.BytesIO(data), spmatrix=False)
    return dict(_flattened({k: v for k, v in loaded.items() if not k.startswith("__")}))


def _flattened(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Variable]]:
    """Dense arrays, with a struct's fields as variables of their own."""
    for name, value in variables.items():
        if hasattr(value, "toarray"):
            limits.check_shape(*sorted(value.shape, reverse=True))
            value.check_format(full_check=True)  # which passes anything that seems empty
            if (np.diff(value.indptr.astype(np.int64)) < 0).any():
                raise ValueError(name)
            yield prefix + name, value.toarray()
        elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            fields = {field: value[field].item() for field in value.dtype.names}
            yield from _flattened(fields, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray):
            yield prefix + name, np.asarray(value)
