"""The variables of a MATLAB or R file: a table, or a matrix and perhaps a vector of labels."""

import re
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Remedy
from ...wording import named, quoted
from ..notes import Notes
from ..options import ReadOptions
from ..raw import SAMPLE, RawCells, from_blocks, number_texts, numbered_features, value_text
from ..vocabulary import label_hint, tokens
from . import frame
from .guards import check_choice

Variable: TypeAlias = Array | pd.DataFrame

_LABELS = {"y", "gnd", "gt", "truth", "lab", "grp"}  # besides the usual words for a label
_NO_TABLE = {
    "MATLAB": "no numeric matrix; save one with a vector of labels, or export a table with "
    "writetable",
    "R": 'no data frame or matrix; in R, run saveRDS(as.data.frame(x), "table.rds")',
}


def read_variables(
    variables: dict[str, Variable], program: str, options: ReadOptions, notes: Notes
) -> RawCells:
    matrices = [name for name, value in variables.items() if _is_matrix(value)]
    name = _choose(matrices, variables, options.sheet, program)
    X, parts = variables[name], {_part(each) for each in matrices if not _is_label(each)}
    vectors = {
        other: texts
        for other, value in variables.items()
        if other != name and (texts := _vector(np.asarray(value), X.shape)) is not None
        if not _is_label(other) or _part(other) == _part(name) or _part(other) not in parts
    }
    notes += getattr(X, "attrs", {}).get("notes", [])
    if isinstance(X, pd.DataFrame) and not (_is_bare(X) and any(map(_repeats, vectors.values()))):
        raw, used = frame.read(X, options, notes), [name]
        if len(variables) > 1:
            notes.remark("format", f"Read {quoted(name)} from the {program} file.")
    else:
        raw, used = _with_vectors(X, vectors, options.transpose)
        about = [other for other in used if len(vectors[other]) == len(raw.lines) - 1]
        text = f"Read the {program} matrix {quoted(name)} with a sample in each "
        text += "column" if raw.turned else "row"
        notes.remark("format", text + (f", and {named(about)} beside it." if about else "."))
    raw.sheet, raw.sheets = (name, matrices) if len(matrices) > 1 else (None, [])
    if unused := [other for other in variables if other not in (name, *used)]:
        others = [Remedy(f"Read {quoted(x)}", {"sheet": x}) for x in matrices if x in unused][:5]
        text = f"The file's other variables were left out: {named(unused)}."
        notes.remark("format", text, *others)
    return raw


def _with_vectors(
    X: Variable, vectors: dict[str, list[str]], is_turned: bool | None
) -> tuple[RawCells, list[str]]:
    """The table, and the vectors that describe its samples or name its features."""
    if is_turned is None:
        labels = [texts for other, texts in vectors.items() if _is_label(other)]
        lengths = {len(texts) for texts in labels or vectors.values() if _repeats(texts)}
        is_turned = X.shape[1] in lengths and X.shape[0] not in lengths
    table = pd.DataFrame(X.T if is_turned else X)
    ids, own = ([] if isinstance(x, pd.RangeIndex) else [*map(str, x)] for x in table.axes)
    about = {other: texts for other, texts in vectors.items() if len(texts) == len(table)}
    naming = [x for x in vectors if not (own or x in about or _repeats(vectors[x]))][:1]
    features = vectors[naming[0]] if naming else own or numbered_features(table.shape[1])
    columns = about | ({SAMPLE: ids} if ids and SAMPLE not in about else {})
    blocks = [pa.array(texts, pa.large_string()) for texts in columns.values()]
    blocks.append(number_texts(table.to_numpy(float, na_value=np.nan)))
    raw = from_blocks([*columns, *features], blocks, len(table))
    raw.turned, raw.described = is_turned, list(range(len(about)))
    if about:
        raw.declared = dict.fromkeys(range(len(about), len(columns)), "id")
        raw.declared |= dict.fromkeys(range(len(columns), raw.lengths[0]), "feature")
    labelling = [place for place, other in enumerate(about) if _is_label(other)]
    if len(labelling) == 1:
        raw.declared[labelling[0]] = "label"
    return raw, [*about, *naming]


def _is_bare(table: pd.DataFrame) -> bool:
    return all(map(pd.api.types.is_numeric_dtype, {*table.dtypes}))


def _is_matrix(value: Variable) -> bool:
    is_table = isinstance(value, pd.DataFrame) or value.dtype.kind in "biuf"
    return is_table and value.ndim == 2 and value.size > 1


def _choose(
    matrices: list[str], variables: dict[str, Variable], wanted: str | None, program: str
) -> str:
    """Unless told, the largest."""
    stacks = [name for name, value in variables.items() if value.ndim > 2 and value.size > 1]
    if stacks and wanted is None and all(min(variables[name].shape) < 2 for name in matrices):
        raise InputError(
            f"The {program} array {quoted(stacks[0])} has {variables[stacks[0]].ndim} dimensions; "
            "reshape it to a matrix with one row for each sample."
        )
    if not matrices:
        raise InputError(f"The {program} file holds {_NO_TABLE[program]}.")
    check_choice("matrix", wanted, matrices)
    matrices[:] = [name for name in matrices if min(variables[name].shape) > 1] or matrices
    return wanted or max(matrices, key=lambda name: variables[name].size)


def _vector(value: Array, sizes: tuple[int, ...]) -> list[str] | None:
    """A value for each row or each column of the matrix, as text. One-hot labels are undone."""
    if value.ndim == 2 and min(value.shape) > 1 and value.dtype.kind in "biuf":
        hot = value if len(value) >= value.shape[1] else value.T
        is_one_hot = np.isin(hot, (-1, 0, 1)).all() and ((hot == 1).sum(axis=1) == 1).all()
        value = hot.argmax(axis=1) + 1 if is_one_hot else value
    if value.size not in sizes or value.size != max(value.shape, default=0) or value.dtype.names:
        return None
    items = value.ravel().tolist()
    if value.dtype == object and not all(map(np.isscalar, items)):  # a cell array
        if not all(isinstance(item, np.ndarray) and item.size <= 1 for item in items):
            return None
        items = [item.item() if item.size else None for item in items]
    return [value_text(item).encode(errors="replace").decode().strip() for item in items]


def _part(name: str) -> str:
    """What Xtest and ytest, or test_data and test_labels, have in common."""
    return re.sub(
        r"data|features?|fea|labels?|class(es)?|targets?|gnd|[\W_]|[xy]", "", name.lower()
    )


def _repeats(texts: list[str]) -> bool:
    return len({*texts}) < len(texts)


def _is_label(name: str) -> bool:
    field = re.split(r"[.$]", name)[-1]
    return label_hint(field) > 0 or bool(_LABELS & {*tokens(field)}) or field[:2].lower() == "yt"
