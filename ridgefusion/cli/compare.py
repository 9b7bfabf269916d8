"""``ridgefusion compare``."""

from argparse import Namespace
from typing import Any

from ..analysis.compare import MEASURES, Entry, compare, seconds_to_enter
from ..analysis.contenders import contenders
from ..analysis.ranking import Ranking
from ..report.scripts import comparison_script
from ..report.sheets import to_csv
from .console import notes_json, print_frame, print_json, write_files
from .flags import load_settings
from .inputs import input_files, load_dataset, origin
from .outcome import judged_json
from .remedies import print_with_remedies
from .workers import running


def run(given: Namespace) -> None:
    settings = load_settings(given)
    dataset = load_dataset(given, settings)
    names = list(contenders() if "all" in given.methods else dict.fromkeys(given.methods))
    seconds = sum(seconds_to_enter(dataset, settings, name) for name in names)
    with running(given, "Comparing", seconds, "fewer --repeats or --methods") as (n_jobs, progress):
        result = compare(dataset, settings, names, n_jobs, progress)
    try:
        print_with_remedies(result.notes, given.command)
        if given.json:
            print_json(_summary(Ranking(result)))
        else:
            _print(Ranking(result))
    finally:  # a closed pipe must not cost the files
        if given.out:
            files = {
                "comparison.csv": to_csv(result.by_split()),
                "reproduce.py": comparison_script(result, origin(given)).encode(),
            }
            write_files(given.out, files, input_files(given))


def _print(ranking: Ranking) -> None:
    result = ranking.comparison
    train, test = result.splits[0]
    print(
        f"Means over {len(result.splits)} splits into {len(train):,} training and "
        f"{len(test):,} test rows."
    )
    if result.finished:
        print_frame(ranking.summary().rename(columns=MEASURES), index=True)
    lines = ranking.verdict(), ranking.against_guessing(), ranking.recommendation()
    print("", *filter(None, lines), sep="\n")


def _summary(ranking: Ranking) -> dict[str, Any]:
    result, best = ranking.comparison, ranking.recommended
    return {
        "repeats": len(result.splits),
        "classes": result.dataset.classes,
        "methods": {entry.name: _scores(entry) for entry in result.entries},
        "ranked_by": ranking.measure,
        "verdict": ranking.verdict(),
        **judged_json(result.dataset, ranking.chance),
        "recommended": best.name if best else None,
        "recommendation": ranking.recommendation(),
        **notes_json(result.notes),
    }


def _scores(entry: Entry) -> dict[str, Any]:
    if entry.problem:
        return {"problem": entry.problem}
    scores = entry.scores
    return {**scores.mean(), "confusion": entry.confusion, "splits": scores.to_dict("list")}
