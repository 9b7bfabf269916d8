"""``ridgefusion compare``."""

from argparse import Namespace
from typing import Any

from ..analysis.compare import MEASURES, Entry, compare, seconds_to_enter
from ..export.sheets import to_csv
from .console import notes_json, print_frame, print_json, print_notes, write_files
from .flags import load_settings
from .inputs import load_dataset
from .workers import running


def run(given: Namespace) -> None:
    settings = load_settings(given)
    dataset = load_dataset(given, settings)
    names = list(dict.fromkeys(given.methods))
    seconds = sum(seconds_to_enter(dataset, settings, name, settings.repeats) for name in names)
    with running(given, "Comparing", seconds, "fewer --repeats or --methods") as (n_jobs, progress):
        result = compare(dataset, settings, names, n_jobs, progress)
    notes = [*dataset.table.notes, *dataset.notes, *result.notes]
    if given.out:
        write_files(given.out, {"comparison.csv": to_csv(result.by_split())}, [given.file])
    print_notes(notes)
    if given.json:
        print_json(
            {
                "repeats": settings.repeats,
                "classes": dataset.classes,
                "methods": {entry.name: _summary(entry) for entry in result.entries},
                "verdict": result.verdict(),
                **notes_json(notes),
            }
        )
        return
    train, test = result.splits[0]
    print(
        f"Means over {settings.repeats} splits into {len(train):,} training and "
        f"{len(test):,} test rows."
    )
    if result.finished:
        print_frame(result.summary().rename(columns=MEASURES), index=True)
    print("\n" + result.verdict())


def _summary(entry: Entry) -> dict[str, Any]:
    if entry.problem:
        return {"problem": entry.problem}
    scores = entry.scores
    return {**scores.mean(), "confusion": entry.confusion, "splits": scores.to_dict("list")}
