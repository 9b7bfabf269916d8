"""MATLAB's .mat files, up to version 7: a matrix, and perhaps a vector of labels."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from ...core.arrays import Array
from ...errors import InputError
from ...wording import named, quoted
from ..limits import check_shape
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells, from_blocks, number_texts, numbered_features, value_text
from ..vocabulary import label_hint, tokens
from .matlab_check import DAMAGED, check_elements

_LABELS = {"y", "gnd", "gt", "truth", "lab", "grp"}  # besides the usual words for a label


def recognises(data: bytes) -> bool:
    return data[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


def read(data: bytes, options: ReadOptions, notes: Notes) -> RawCells:
    variables = _variables(data)
    matrices = [name for name, value in variables.items() if _is_matrix(value)]
    name = _choose(matrices, variables, options.sheet)
    X, parts = variables[name], {_part(each) for each in matrices if not _is_label(each)}
    vectors = {
        other: texts
        for other, value in variables.items()
        if other != name and (texts := _vector(value, X.shape)) is not None
        if not _is_label(other) or _part(other) == _part(name) or _part(other) not in parts
    }
    is_turned = options.transpose
    if is_turned is None:
        labels = [texts for other, texts in vectors.items() if _is_label(other)]
        lengths = {len(texts) for texts in labels or vectors.values() if _repeats(texts)}
        is_turned = X.shape[1] in lengths and X.shape[0] not in lengths
    X = X.T if is_turned else X
    about = {other: texts for other, texts in vectors.items() if len(texts) == len(X)}
    naming = (each for other, each in vectors.items() if other not in about and not _repeats(each))
    features = next(naming, None) or numbered_features(X.shape[1])
    blocks = [pa.array(texts, pa.large_string()) for texts in about.values()]
    raw = from_blocks([*about, *features], [*blocks, number_texts(X.astype(float))], len(X))
    raw.sheet, raw.sheets = (name, matrices) if len(matrices) > 1 else (None, [])
    raw.turned, raw.described = is_turned, list(range(len(about)))
    if about:
        raw.declared = dict.fromkeys(range(len(about), len(about) + X.shape[1]), "feature")
    labelling = [place for place, other in enumerate(about) if _is_label(other)]
    if len(labelling) == 1:
        raw.declared[labelling[0]] = "label"
    notes.remark(
        "format",
        f"Read the MATLAB matrix {quoted(name)} with a sample in each "
        f"{'column' if is_turned else 'row'}"
        + (f", and {named([*about])} beside it." if about else "."),
    )
    unused = [other for other in variables if other != name and other not in about]
    if unused := [other for other in unused if vectors.get(other) is not features]:
        notes.remark("format", f"The file's other variables were left out: {named(unused)}.")
    return raw


def _variables(data: bytes) -> dict[str, Array]:
    from scipy.io import loadmat

    check_elements(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # such as a name that is used twice
            loaded = loadmat(io.BytesIO(data), spmatrix=False)
        return dict(_flattened({k: v for k, v in loaded.items() if not k.startswith("__")}))
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the library
        raise InputError(DAMAGED) from error


def _flattened(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Array]]:
    """Dense arrays, with a struct's fields as variables of their own."""
    for name, value in variables.items():
        if hasattr(value, "toarray"):
            check_shape(*sorted(value.shape, reverse=True))
            value.check_format(full_check=True)  # which passes anything that seems empty
            if (np.diff(value.indptr.astype(np.int64)) < 0).any():
                raise InputError(DAMAGED)
            yield prefix + name, value.toarray()
        elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            fields = {field: value[field].item() for field in value.dtype.names}
            yield from _flattened(fields, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray):
            yield prefix + name, np.asarray(value)


def _is_matrix(value: Array) -> bool:
    return value.ndim == 2 and value.dtype.kind in "biuf" and value.size > 1


def _choose(matrices: list[str], variables: dict[str, Array], wanted: str | None) -> str:
    """Unless told, the largest."""
    stacks = [name for name, value in variables.items() if value.ndim > 2 and value.size > 1]
    if stacks and wanted is None and all(min(variables[name].shape) < 2 for name in matrices):
        raise InputError(
            f"The MATLAB array {quoted(stacks[0])} has {variables[stacks[0]].ndim} dimensions; "
            "reshape it to a matrix with one row for each sample."
        )
    if not matrices:
        raise InputError(
            "The MATLAB file holds no numeric matrix; save one with a vector of labels, or export "
            "a table with writetable."
        )
    if wanted is not None and wanted not in matrices:
        raise InputError(f"There is no matrix {quoted(wanted)}; choose from {named(matrices)}.")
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
    if value.dtype == object:  # a cell array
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
    field = name.rpartition(".")[2]
    return label_hint(field) > 0 or bool(_LABELS & {*tokens(field)}) or field[:2].lower() == "yt"
