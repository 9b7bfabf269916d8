"""rdata's parser, with a limit on sequences, and a way past the objects that it does not know."""

from functools import partial
from typing import Any

from rdata.parser import DEFAULT_ALTREP_MAP, RData, RObject, parse_data
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

from ..limits import MAX_CELLS, check_count

_RAW, _NULL, _MARKERS = 24, 254, (250, 252)  # the base namespace, and an unbound value


def parsed(data: bytes) -> RData:
    kinds = (b"compact_intseq", b"compact_realseq")
    makers: dict[bytes, Any] = dict(DEFAULT_ALTREP_MAP)
    makers |= {kind: partial(_sequence, kind=kind) for kind in kinds}
    if not data.startswith((b"RDX", b"X")):  # saved as text
        return parse_data(data, altrep_constructor_dict=makers)
    body = memoryview(data)[data.index(b"X\n") + 2 :]
    return _Parser(body, expand_altrep=True, altrep_constructor_dict=makers).parse_all()


def _sequence(state: Any, kind: bytes) -> Any:
    check_count(state.value[0], MAX_CELLS, "cells")  # 1:1e9 is stored in a few bytes
    return DEFAULT_ALTREP_MAP[kind](state)


class _Parser(ParserXDR):
    """A workspace often holds raw bytes and fitted models beside its tables."""

    def parse_R_object(self, *lists: Any, **more: Any) -> RObject:
        start, flags = self.file.tell(), self.parse_int()
        is_code = more.get("info_int") in (2, 6, 21, 239, 240, 243, 244)  # which has no flags
        if is_code or flags & 255 not in (_RAW, *_MARKERS):
            self.file.seek(start)
            return super().parse_R_object(*lists, **more)
        if flags & 255 == _RAW:
            self.parse_string(self.parse_int())
            if parse_r_object_info(flags).attributes:
                self.parse_R_object(*lists)
        return RObject(parse_r_object_info(_NULL), None, None)
