"""``ridgefusion cluster``."""

from argparse import Namespace
from typing import Any

from ..analysis.cluster import Clustering, cluster, seconds_to_cluster
from ..analysis.describe import describe_fit
from ..analysis.predict import train_predictor
from ..report.scripts import clustering_script
from ..report.sheets import surface_frame, to_csv
from ..storage import MODEL_FILE, model_bytes
from .console import notes_json, print_frame, print_json, write_files
from .flags import load_settings
from .inputs import input_files, load_dataset, origin
from .outcome import judged_json, shortcut
from .remedies import print_with_remedies
from .workers import running


def run(given: Namespace) -> None:
    settings = load_settings(given)
    dataset = load_dataset(given, settings)
    seconds, shorter = seconds_to_cluster(dataset, settings), shortcut(dataset, settings)
    with running(given, "Clustering", seconds, shorter) as (n_jobs, progress):
        result = cluster(dataset, settings, n_jobs, progress)
    try:
        print_with_remedies(result.notes, given.command)
        if given.json:
            print_json(_summary(result))
        else:
            fit = describe_fit(settings, result.model)
            print(result.sentence(), result.against_guessing(), fit, sep="\n")
            print_frame(result.assignments().loc[~result.given, ["id", "class", "confidence"]])
    finally:  # a closed pipe must not cost the files
        if given.out:
            files: dict[str, Any] = {
                "assignments.csv": to_csv(result.assignments()),
                "surface.csv": to_csv(surface_frame(result.model.surface_)),
                "reproduce.py": clustering_script(result, origin(given)).encode(),
                MODEL_FILE: lambda: model_bytes(train_predictor(result)),
            }
            write_files(given.out, files, input_files(given))


def _summary(result: Clustering) -> dict[str, Any]:
    model, scored = result.model, result.hidden.any()
    assigned = result.assignments()[~result.given]
    return {
        "method": result.settings.method,
        "shrinkage": model.shrinkage_,
        "fusion": model.fusion_,
        "converged": model.converged_,
        "n_iter": model.n_iter_,
        "n_labeled": result.given.sum(),
        "n_unlabeled": len(assigned),
        "n_hidden": result.hidden.sum(),
        "errors": result.evaluation(result.proba).errors if scored else None,
        "errors_labeled_only": result.evaluation(result.alone).errors if scored else None,
        **judged_json(result.dataset, result.verdict),
        "classes": result.dataset.classes,
        **notes_json(result.notes),
        "assignments": assigned.drop(columns="source").to_dict("records"),
    }
