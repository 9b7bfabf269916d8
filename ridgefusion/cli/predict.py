"""``ridgefusion predict``."""

import sys
from argparse import Namespace
from dataclasses import asdict

from ..jobs.predict import FAR, Predictor
from ..notes import from_another_file, remark
from ..report.base import notes_json
from ..report.sheets import to_csv
from ..storage import read_model
from ..tables import read_new_rows
from .console import print_json, print_with_remedies
from .reading import read_options


def run(given: Namespace) -> None:
    predictor = Predictor.of(read_model(given.model))
    new = read_new_rows(given.file, predictor.columns, given.labels, read_options(given))
    frame, row_notes = predictor.predict_table(new)
    record = remark("track_record", predictor.track_record())
    notes = [record, *from_another_file("Model", predictor.doubts), *row_notes]
    print_with_remedies(notes, "predict")
    if not given.json:
        if hasattr(sys.stdout, "reconfigure"):  # so that a Windows code page cannot change a name
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        sys.stdout.write(to_csv(frame).decode("utf-8-sig"))
        return
    measured = predictor.measured
    summary = {
        "ids": frame["id"].tolist(),
        "predicted": frame["predicted"].tolist(),
        "probabilities": predictor.probabilities(frame),
        "far": frame[FAR].tolist(),
        "classes": predictor.classes,
        "measured": measured and asdict(measured) | {"error": measured.error},
    }
    print_json(summary | notes_json(notes))
