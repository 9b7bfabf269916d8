"""A walk over a .mat file's elements before scipy reads them.

scipy trusts the sizes and type codes that a file states: it allocates what they ask for, and a
wrong code can end the whole process.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from ...errors import InputError
from .. import limits

DAMAGED = "The MATLAB file is damaged; save it again, or export the table as CSV."

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX = 0x800

Element = tuple[int, memoryview]


def check_elements(data: bytes) -> None:
    order = "<" if data[126:128] == b"IM" else ">"
    total = 0
    try:
        for kind, content in _elements(memoryview(data)[128:], order):
            if kind == _COMPRESSED:
                room = limits.MAX_UNPACKED_MB * 2**20 + 1 - total
                inflated = zlib.decompressobj().decompress(content, room)
                total += len(inflated)
                limits.check_unpacked_size(total)
                ((kind, content),) = _elements(memoryview(inflated), order)
            _require(kind == _MATRIX)
            _check_matrix(content, order, depth=0)
    except InputError:
        raise
    except (struct.error, zlib.error, ValueError, IndexError) as error:
        raise InputError(DAMAGED) from error


def _require(condition: bool) -> None:
    if not condition:
        raise InputError(DAMAGED)


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    at = count = 0
    while at < len(data):
        count += 1
        limits.check_shape(count, 1)
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # a small element shares its eight bytes with its tag
            _require(kind >> 16 <= 4 and kind & 0xFFFF in _PLAIN_TYPES)
            yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
            at += 8
        else:
            _require(at + 8 + size <= len(data))
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_matrix(content: memoryview, order: str, depth: int) -> None:
    """Each class of array must have just the parts that scipy will go on to read."""
    if not len(content):
        return
    parts = list(_elements(content, order))
    inner = [part for kind, part in parts if kind == _MATRIX]
    n_plain = len(parts) - len(inner)
    _require(depth < 20 and len(parts[0][1]) == 8)
    _require(all(kind in _PLAIN_TYPES for kind, _ in parts[:n_plain]))
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    kind, n_values = flags & 0xFF, 2 if flags & _COMPLEX else 1
    if kind == _OPAQUE:
        expected = 4, 1
    else:
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        _require(2 <= len(shape) <= 32 and min(shape) >= 0)
        size = math.prod(max(side, 1) for side in shape)
        limits.check_count(size, limits.MAX_CELLS, "cells")
        size = math.prod(shape)
        if kind in (_STRUCT, _OBJECT):
            name_length = struct.unpack(f"{order}i", parts[n_plain - 2][1])[0]
            _require(name_length > 0)
            n_fields = len(parts[n_plain - 1][1]) // name_length
            expected = (5 if kind == _STRUCT else 6), size * n_fields
        else:
            special = {
                _CELL: (3, size),
                _CHAR: (4, 0),
                _SPARSE: (5 + n_values, 0),
                _FUNCTION: (3, 1),
            }
            expected = special.get(kind, (3 + n_values, 0))
    _require((n_plain, len(inner)) == expected)
    for part in inner:
        _check_matrix(part, order, depth + 1)
