"""``ridgefusion cluster``."""

from argparse import Namespace

from ..analysis.classify import describe_fit
from ..analysis.cluster import cluster, seconds_to_cluster
from ..export.sheets import surface_frame, to_csv
from .console import notes_json, print_frame, print_json, print_notes, write_files
from .flags import load_settings
from .inputs import load_dataset
from .workers import running


def run(given: Namespace) -> None:
    settings = load_settings(given)
    dataset = load_dataset(given, settings)
    seconds = seconds_to_cluster(dataset, settings)
    with running(given, "Tuning", seconds, "--max-features 100") as (n_jobs, progress):
        result = cluster(dataset, settings, n_jobs, progress)
    model, assignments = result.model, result.assignments()
    notes = [*dataset.table.notes, *dataset.notes, *result.notes]
    if result.hidden.any():
        notes.append(f"Hid {result.hidden.sum():,} labels so that the result can be scored.")
    if given.out:
        files = {
            "assignments.csv": to_csv(assignments),
            "surface.csv": to_csv(surface_frame(model.surface_)),
        }
        write_files(given.out, files, [given.file])
    print_notes(notes)
    assigned = assignments[~result.given]
    if not given.json:
        print(describe_fit(settings, model), result.sentence(), sep="\n")
        print_frame(assigned[["id", "class", "confidence"]])
        return
    scored = result.hidden.any()
    print_json(
        {
            "method": settings.method,
            "shrinkage": model.shrinkage_,
            "fusion": model.fusion_,
            "converged": model.converged_,
            "n_iter": model.n_iter_,
            "n_labeled": result.given.sum(),
            "n_unlabeled": len(assigned),
            "n_hidden": result.hidden.sum(),
            "errors": result.evaluation(result.proba).errors if scored else None,
            "errors_labeled_only": result.evaluation(result.alone).errors if scored else None,
            "classes": dataset.classes,
            **notes_json(notes),
            "assignments": assigned.drop(columns="source").to_dict("records"),
        }
    )
