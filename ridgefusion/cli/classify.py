"""``ridgefusion classify``."""

from argparse import Namespace
from typing import Any

import pandas as pd

from ..analysis.classify import Classification, classify, describe_fit, seconds_to_classify
from ..analysis.estimates import seconds_to_refit
from ..analysis.predict import train_predictor
from ..errors import InputError
from ..export.sheets import precisions_frame, precisions_note, surface_frame, to_csv
from ..export.snippet import snippet
from ..notes import from_another_file
from ..tables import read_table
from .console import notes_json, print_frame, print_json, print_notes, progress_bar, write_files
from .flags import load_settings
from .inputs import load_dataset
from .reading import read_options
from .workers import running


def run(given: Namespace) -> None:
    if given.test and getattr(given, "evaluation", "auto") != "auto":
        raise InputError("--test and --evaluate each choose the test rows; give only one.")
    settings = load_settings(given)
    dataset = load_dataset(given, settings)
    new = read_table(given.predict, like=dataset.table) if given.predict else None
    seconds = seconds_to_classify(dataset, settings)
    if new is not None:
        seconds += seconds_to_refit(dataset, settings)
    with running(given, "Tuning", seconds, "--max-features 100") as (n_jobs, progress):
        result = classify(dataset, settings, n_jobs, progress)
    notes, predictions = [*dataset.table.notes, *dataset.notes, *result.notes], None
    if new is not None:
        with progress_bar("Refitting") as progress:
            predictions, remarks = train_predictor(result, progress).predict(new.X, new.ids)
        notes += from_another_file("New rows", [*new.notes, *remarks])
    if given.out:
        notes += precisions_note(result)
        write_files(
            given.out, _files(given, result, predictions), [given.file, given.test, given.predict]
        )
    print_notes(notes)
    if given.json:
        new_rows = {} if predictions is None else {"predictions": predictions.to_dict("records")}
        print_json(_summary(result) | notes_json(notes) | new_rows)
        return
    print(describe_fit(settings, result.model))
    print(result.how_tested(), result.evaluation.sentence(), sep="\n")
    confusion = pd.DataFrame(result.evaluation.confusion, dataset.classes, dataset.classes)
    print_frame(confusion.rename_axis(index="true", columns="predicted"), index=True)
    if predictions is not None:
        print_frame(predictions)


def _summary(result: Classification) -> dict[str, Any]:
    evaluation = result.evaluation
    return {
        "method": result.settings.method,
        "shrinkage": result.model.shrinkage_,
        "fusion": result.model.fusion_,
        "converged": result.model.converged_,
        "n_train": len(result.train),
        "n_test": len(result.test),
        "errors": evaluation.errors,
        "error_interval": evaluation.interval,
        "balanced_accuracy": evaluation.balanced_accuracy,
        "log_loss": evaluation.log_loss,
        "classes": evaluation.classes,
        "confusion": evaluation.confusion,
    }


def _files(given: Namespace, result: Classification, new: pd.DataFrame | None) -> dict[str, bytes]:
    from ..export.report import report  # brings in Plotly

    script = snippet(result, str(given.file), read_options(given), given.test and str(given.test))
    files = {
        "held_out.csv": to_csv(result.predictions()),
        "surface.csv": to_csv(surface_frame(result.model.surface_)),
        "precisions.csv": to_csv(precisions_frame(result)),
        "report.html": report(given.file.name, result, result, script),
        "reproduce.py": script.encode(),
    }
    return files if new is None else {"predictions.csv": to_csv(new), **files}
