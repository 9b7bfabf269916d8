"""R's .rds and .RData files. The parser of rdata only lists what they hold, and runs none of it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..layout.header import column_names
from ..limits import check_shape
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from .frame import note_nested
from .guards import parsed_apart
from .value_labels import Coding, decoded
from .variables import Variable, read_variables

_DAMAGED = (
    "The R file is damaged, or holds a kind of object that cannot be read; in R, save just the "
    'table with saveRDS(x, "table.rds").'
)
_VECTORS = ("LGL", "INT", "REAL", "STR")


def recognises(data: bytes) -> bool:
    return bool(re.match(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\x02\x03]|A\n[23]\n\d{6}\n", data))


def read(data: bytes, options: ReadOptions, notes: Notes) -> RawCells:
    return read_variables(parsed_apart(_parse, data, _DAMAGED), "R", options, notes)


def _parse(data: bytes) -> dict[str, Variable]:
    from .r_parser import parsed

    file = parsed(data)
    objects = _Objects(file.extra.encoding)
    top = objects.pairs(file.object) if data.startswith(b"RD") else {"": file.object}
    return dict(each for name in top for each in objects.variables(name, top[name]))


class _Objects:
    """From the parser's tree to tables. rdata's own conversion drops value labels."""

    def __init__(self, encoding: str | None) -> None:
        self._legacy = encoding if re.fullmatch(r"CP\d+|ISO.*", encoding or "") else "cp1252"

    def variables(self, name: str, node: Any) -> Iterator[tuple[str, Variable]]:
        """A plain list's parts count as variables of their own."""
        kind, about = node.info.type.name, self.pairs(node.attributes)
        classes, shape = self._get(about, "class"), self._get(about, "dim")
        if "data.frame" in classes or (kind in _VECTORS and len(shape) == 2):
            yield name or "x", self._table(node)
        elif kind == "VEC" and not classes and (parts := self._get(about, "names")):
            for part, inner in zip(parts, node.value, strict=True):
                yield from self.variables(f"{name}${part}".lstrip("$"), inner)
        elif kind in _VECTORS and len(shape) > 2:
            yield name or "x", np.reshape(self._values(node), shape)
        elif kind in _VECTORS and not name.startswith("."):
            yield name, self._table(node).iloc[:, 0].astype(object).fillna("").to_numpy()
        elif not name.startswith("."):
            yield name, np.empty(0)

    def pairs(self, node: Any) -> dict[str, Any]:
        found = {}
        while node is not None and node.info.type.name == "LIST":
            symbol = node.tag.referenced_object or node.tag
            found[self._text(symbol.value) or ""], node = node.value
        return found

    def _table(self, node: Any) -> pd.DataFrame:
        """With what is to be said of it, should it be chosen, in ``attrs``."""
        notes, about = Notes(), self.pairs(node.attributes)
        found = list(self._columns("", node))
        note_nested([name for name, values, _ in found if values is None], notes)
        found = [each for each in found if each[1] is not None]
        names = column_names([each[0] for each in found], np.arange(len(found)) + 1)
        table = pd.DataFrame({name: each[1] for name, each in zip(names, found, strict=True)})
        codings = {name: each[2] for name, each in zip(names, found, strict=True) if each[2]}
        table = decoded(table, codings, notes)
        rows = self._get(about, "row.names") or self._axis(about, 0)
        if len(rows) == len(table) and rows != [*range(1, len(rows) + 1)] and pd.notna(rows).all():
            table.index = rows  # mere numbering is stored as NA and the count
        table.attrs["notes"] = notes
        return table

    def _columns(self, name: str, node: Any) -> Iterator[tuple[str, Any, Coding | None]]:
        """A column may be a matrix, as spectra often are, or a data frame."""
        about = self.pairs(node.attributes)
        classes, shape = self._get(about, "class"), self._get(about, "dim")
        if "data.frame" in classes:
            for part, inner in zip(self._get(about, "names"), node.value, strict=True):
                yield from self._columns(f"{name} {part or ''}", inner)
        elif node.info.type.name not in _VECTORS or len(shape) > 2:
            yield name.strip(), None, None
        elif len(shape) == 2:
            check_shape(*sorted(shape, reverse=True))
            parts = self._axis(about, 1) or [f"V{at + 1}" for at in range(shape[1])]
            for part, values in zip(parts, self._values(node).reshape(shape[::-1]), strict=True):
                yield name if name and shape[1] == 1 else f"{name} {part}", values, None
        else:
            yield name, self._typed(self._values(node), classes, about), self._coding(about)

    def _typed(self, values: Any, classes: list[str], about: dict[str, Any]) -> Any:
        if "factor" in classes:
            levels = np.array([None, *self._get(about, "levels")], dtype=object)
            return pd.Categorical(levels[np.nan_to_num(values).astype(int)])
        if "integer64" in classes:
            return pd.arrays.IntegerArray(whole := values.view(np.int64), whole == -(2**63))
        if "Date" in classes:
            return np.floor(values).astype("datetime64[D]").astype(str)
        if "POSIXct" in classes:
            times = pd.to_datetime(np.floor(values).astype("datetime64[s]"), utc=True)
            with suppress(LookupError, ValueError):  # no time zone, or none that is known
                times = times.tz_convert(self._get(about, "tzone")[0] or "UTC")
            return times.tz_localize(None)
        return values

    def _coding(self, about: dict[str, Any]) -> Coding | None:
        missing = [(code, code) for code in self._get(about, "na_values")]
        missing += [(ends[0], ends[1])] if (ends := self._get(about, "na_range")) else []
        words = (
            self._get(self.pairs(about["labels"].attributes), "names") if "labels" in about else []
        )
        labels = dict(zip(self._get(about, "labels"), map(str, words), strict=False))
        return Coding(labels, missing) if labels or missing else None

    def _axis(self, about: dict[str, Any], axis: int) -> list[Any]:
        return self._values(about["dimnames"].value[axis]).tolist() if "dimnames" in about else []

    def _get(self, about: dict[str, Any], name: str) -> list[Any]:
        return self._values(about[name]).tolist() if name in about else []

    def _values(self, node: Any) -> Any:
        kind = node.info.type.name
        if kind == "STR":
            return np.array([self._text(each) for each in node.value], dtype=object)
        if kind not in _VECTORS:
            return np.empty(0)
        if kind == "LGL":  # as R writes them in a CSV file
            return np.array(["FALSE", "TRUE", None])[np.ma.filled(node.value.astype(int), 2)]
        is_whole = not np.ma.is_masked(node.value) and kind == "INT"
        return np.ma.filled(node.value.astype(np.int64 if is_whole else float), np.nan)

    def _text(self, node: Any) -> str | None:
        try:
            return None if node.value is None else node.value.decode()
        except UnicodeError:
            is_latin = node.info.gp & 4
            return node.value.decode("cp1252" if is_latin else self._legacy, errors="replace")
