"""A whole model to bytes, and back."""

import io
import os
import platform
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy
import sklearn

from .. import __version__
from ..decision import Decision
from ..errors import InputError
from ..estimators import fitted_of
from ..notes import as_notes
from ..wording import quoted
from .archive import MOST_MB, Archive, ForeignError, OversizedError, packed
from .ensemble_members import model_members, read_model_members
from .far_members import FAR_FOLDER, far_members, read_far
from .fields import DamagedError, Fields, note_codes, printable, require
from .fit_members import least_format
from .saved import Measured, SavedModel
from .schema_members import least_schema_format, read_schema, schema_member

MODEL_FILE = "model.ridgefusion"
TESTED_MODEL_FILE = "tested_model.ridgefusion"
FORMAT = 2
_KIND = "ridgefusion model"

Source = str | os.PathLike[str] | bytes


def model_bytes(saved: SavedModel) -> bytes:
    members = {
        **model_members(saved.model),
        "evidence.json": _evidence_member(saved),
        **({"schema.json": schema_member(saved.schema)} if saved.schema else {}),
        **far_members(saved.far),
    }
    versions = {
        "ridgefusion": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "scikit-learn": sklearn.__version__,
    }
    number = max(least_format(fitted_of(saved.model)), least_schema_format(saved.schema))
    number = 2 if saved.decision else number
    manifest = {"kind": _KIND, "format": number, "versions": versions, "members": list(members)}
    try:
        return packed({"manifest.json": manifest, **members})
    except OversizedError:
        raise InputError(
            f"The model is too large to save, at over {MOST_MB:,} MB; fit it to fewer features."
        ) from None


def read_model(source: Source, name: str | None = None) -> SavedModel:
    """From a path or from bytes. ``name`` is what a refusal calls the file."""
    if isinstance(source, bytes):
        return _read(io.BytesIO(source), quoted(name) if name else "The file")
    path = Path(source)
    try:
        with path.open("rb") as file:
            return _read(file, quoted(name or path.name))
    except OSError as error:
        reason = error.strerror or "it is not a plain file"
        raise InputError(f"Cannot open {printable(str(path))}: {reason}; check the path.") from None


def _read(file: IO[bytes], name: str) -> SavedModel:
    try:
        archive = Archive(file)
        _check_manifest(archive, name)
        return _saved_model(archive)
    except ForeignError:
        fault = (
            f"is not a saved model; give the {MODEL_FILE} that ridgefusion analyze --out, the "
            "Export page or save_model wrote"
        )
    except OversizedError:
        fault = "is too large, or unpacks to too much, for a saved model; ask for another copy"
    except DamagedError as error:
        fault = f"is damaged: {error}; copy it or save the model again"
    raise InputError(f"{name} {fault}.")


def _check_manifest(archive: Archive, name: str) -> None:
    if "manifest.json" not in archive.names:
        raise ForeignError
    manifest = archive.fields("manifest.json")
    try:
        manifest.check(manifest.get("kind", str) == _KIND, "kind")
    except DamagedError:
        raise ForeignError from None
    number = manifest.get("format", int)
    if number > FORMAT:
        raise InputError(
            f"{name} was saved by a newer ridgefusion, in format {number:.6g}, and this one reads "
            f"up to format {FORMAT}; upgrade ridgefusion."
        )
    manifest.check(number > 0, "format")
    # Losing an optional member would otherwise change the predictions without a word.
    listed = set(manifest.get("members", list[str]))
    if lost := listed - archive.names:
        raise DamagedError(f"it lacks {quoted(min(lost))}")
    stray = [
        each
        for each in archive.names - listed
        if each.endswith(".npy") and ("/" not in each or each.startswith(("models/", FAR_FOLDER)))
    ]
    require(not stray, "it holds an array that its manifest does not list")


def _saved_model(archive: Archive) -> SavedModel:
    model = read_model_members(archive)
    schema = None
    if "schema.json" in archive.names:
        schema = read_schema(archive.fields("schema.json"), model.n_features_in_)
    evidence = archive.fields("evidence.json")
    n_rows, far = evidence.get("rows", int | None), evidence.get("far", float | None)
    evidence.check(n_rows is None or n_rows > 0, "rows")
    evidence.check(far is None or far >= 0, "far")
    far = None if far is None else read_far(archive, far, model.n_features_in_)
    measured = _measured(evidence.inner("test"))
    warnings = tuple(evidence.notes("warnings", "warning"))
    remarks = evidence.notes("remarks", "remark") if evidence.optional("remarks", list) else []
    decision = _decision(evidence, len(model.classes_))
    return SavedModel(model, schema, n_rows, far, measured, warnings, decision, tuple(remarks))


def _evidence_member(saved: SavedModel) -> dict[str, Any]:
    test = None
    if measured := saved.measured:
        test = {
            "errors": measured.errors,
            "rows": measured.rows,
            "interval": measured.interval,
            "how": measured.how,
            "verdict": measured.verdict,
            "threshold": measured.threshold,
        }
    return {
        "rows": saved.n_rows,
        "far": None if saved.far is None else float(saved.far),
        "test": test,
        **({"decision": asdict(saved.decision)} if saved.decision else {}),
        "warnings": saved.warnings,
        "remarks": saved.remarks,
        "codes": note_codes(as_notes([*saved.warnings, *saved.remarks])),
    }


def _decision(evidence: Fields, n_classes: int) -> Decision | None:
    if (stored := evidence.optional("decision", dict)) is None:
        return None
    fields = Fields(evidence.member, stored)
    positive = fields.get("positive", int)
    prevalence, threshold = (fields.get(key, float | None) for key in ("prevalence", "threshold"))
    fields.check(0 <= positive < n_classes, "positive")
    fields.check(prevalence is None or 0 < prevalence < 1, "prevalence")
    fields.check(threshold is None or (0 < threshold < 1 and n_classes == 2), "threshold")
    return Decision(positive, prevalence, threshold)


def _measured(test: Fields | None) -> Measured | None:
    if test is None:
        return None
    errors, rows = test.get("errors", int), test.get("rows", int)
    test.check(0 <= errors <= rows and rows > 0, "errors")
    ends = test.get("interval", list[float])
    test.check(len(ends) == 2 and 0 <= ends[0] <= ends[1] <= 1, "interval")
    how, verdict = test.get("how", str), test.optional("verdict", str, "")
    threshold = test.optional("threshold", float | None)
    test.check(threshold is None or 0 < threshold < 1, "threshold")
    return Measured(errors, rows, (ends[0], ends[1]), printable(how), printable(verdict), threshold)
