"""``ridgefusion classify`` and ``ridgefusion analyze``: one job, with either goal."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from ..analysis.classify import Classification, classify, seconds_to_classify
from ..analysis.describe import describe_features, describe_fit
from ..analysis.estimates import seconds_to_refit
from ..analysis.permutation import Permutations, permute, seconds_to_permute
from ..analysis.predict import train_predictor
from ..errors import InputError
from ..notes import from_another_file
from ..report.scripts import classification_script
from ..report.sheets import precisions_frame, precisions_note, surface_frame, to_csv
from ..storage import MODEL_FILE, model_bytes
from ..tables import read_table
from .console import notes_json, print_frame, print_json, progress_bar, write_files
from .flags import load_settings
from .inputs import input_files, load_dataset, origin
from .outcome import judged_json, shortcut
from .remedies import print_with_remedies
from .workers import running


def run(given: Namespace) -> None:
    settings = load_settings(given)
    if given.test and settings.evaluation != "auto":
        raise InputError("--test and --evaluate each choose the test rows; give only one.")
    dataset = load_dataset(given, settings)
    new = read_table(given.predict, like=dataset.table) if given.predict else None
    seconds, shorter = seconds_to_classify(dataset, settings), shortcut(dataset, settings)
    needs_model = new is not None or (given.out and settings.goal == "best")
    if needs_model:
        seconds += seconds_to_refit(dataset, settings)
    if given.permutations:
        seconds += seconds_to_permute(dataset, settings, given.permutations)
        shorter = "fewer --permutations"
    permutations, predictions = None, None
    with running(given, "The analysis", seconds, shorter) as (n_jobs, progress):
        result = classify(dataset, settings, n_jobs, progress)
        notes = list(result.notes)
        if given.permutations:
            with progress_bar("Shuffling") as shuffling:
                permutations = permute(result, given.permutations, n_jobs, shuffling)
            notes += permutations.doubts(result)
    predictor = None
    if needs_model:
        with progress_bar("Refitting") as progress:
            predictor = train_predictor(result, progress)
    if predictor and new is not None:
        predictions, remarks = predictor.predict(new.X, new.ids)
        notes += from_another_file("New rows", [*new.notes, *remarks])
    if given.out:
        notes += precisions_note(result)
    try:
        print_with_remedies(notes, given.command)
        if given.json:
            print_json(_summary(result, permutations, predictions) | notes_json(notes))
        else:
            _print(result, permutations, predictions)
    finally:  # a closed pipe must not cost the files
        if given.out:
            files = _files(given, result, permutations, predictions)
            if predictor:
                files[MODEL_FILE] = partial(model_bytes, predictor)
            write_files(given.out, files, input_files(given))


def _print(
    result: Classification, permutations: Permutations | None, new: pd.DataFrame | None
) -> None:
    classes = result.dataset.classes
    lines = [
        result.evaluation.sentence(),
        result.verdict.sentence(),
        permutations.sentence() if permutations else "",
        result.how_tested(),
        describe_fit(result.settings, result.model),
        describe_features(result.settings, result.model),
        result.importance.sentence(),
    ]
    print(*filter(None, lines), sep="\n")
    if result.settings.goal == "paper":
        confusion = pd.DataFrame(result.evaluation.confusion, classes, classes)
        print_frame(confusion.rename_axis(index="true", columns="predicted"), index=True)
    if new is not None:
        print_frame(new)


def _summary(
    result: Classification, permutations: Permutations | None, new: pd.DataFrame | None
) -> dict[str, Any]:
    evaluation = result.evaluation
    summary = {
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
        **judged_json(result.dataset, result.verdict),
        "classes": evaluation.classes,
        "confusion": evaluation.confusion,
        "scaling": result.model.scaling_,
        "n_features": len(result.fitted.used),
        "top_features": result.importance.top(20),
        "features_stand_out": result.importance.stands_out.any(),
    }
    if permutations:
        summary |= {"p_value": permutations.p_value, "permutations": len(permutations.shuffled)}
    return summary if new is None else summary | {"predictions": new.to_dict("records")}


def _files(
    given: Namespace,
    result: Classification,
    permutations: Permutations | None,
    new: pd.DataFrame | None,
) -> dict[str, Callable[[], bytes]]:
    from ..report.document import Extras, report  # brings in Plotly

    script, extras = classification_script(result, origin(given)), Extras(permutations=permutations)
    return {
        **({} if new is None else {"predictions.csv": lambda: to_csv(new)}),
        "held_out.csv": lambda: to_csv(result.predictions()),
        "features.csv": lambda: to_csv(result.importance.frame()),
        "surface.csv": lambda: to_csv(surface_frame(result.model.surface_)),
        "reproduce.py": script.encode,
        "report.html": lambda: report(given.file.name, result, script, extras),
        "precisions.csv": lambda: to_csv(precisions_frame(result)),
    }
