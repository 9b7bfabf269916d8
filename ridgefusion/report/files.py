"""The one list of files, for a results folder and for the dashboard's downloads."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..analysis import Outcome
from ..storage import MODEL_FILE, TESTED_MODEL_FILE, model_bytes
from .scripts import script
from .sheets import graphml, precisions_frame, surface_frame, to_csv

SCRIPT_FILE, REPORT_FILE, EXPLORER_FILE = "reproduce.py", "report.html", "explorer.html"
_SHEET = b'\xef\xbb\xbf"'


class FileSpec(NamedTuple):
    name: str
    title: str
    jobs: tuple[str, ...] | None  # None is all
    make: Callable[[Any], bytes]  # from an Outcome
    signature: bytes  # how any release begins it; a namesake that begins otherwise is the user's
    when: Callable[[Any], Any] = lambda _: True


def files_of(outcome: Outcome[Any]) -> dict[str, FileSpec]:
    own = (each for each in FILES if each.jobs is None or outcome.job.name in each.jobs)
    return {each.name: each for each in own if each.when(outcome)}


def _explorer(outcome: Outcome[Any]) -> bytes:
    from .explorer import explorer_page  # brings in Plotly

    return explorer_page(outcome).encode()


def _report(outcome: Outcome[Any]) -> bytes:
    from .document import report  # brings in Plotly

    return report(outcome)


FILES = [
    FileSpec(
        "predictions.csv",
        "Predictions",
        ("classify",),
        lambda o: to_csv(o.predicted[0]),
        _SHEET + b'id","predicted","far_from_every_class"',
        lambda o: o.predicted,
    ),
    FileSpec(
        "held_out.csv",
        "Held-out predictions",
        ("classify",),
        lambda o: to_csv(o.result.predictions()),
        _SHEET + b'id","actual","predicted"',
    ),
    FileSpec(
        "assignments.csv",
        "Assignments",
        ("cluster",),
        lambda o: to_csv(o.result.assignments()),
        _SHEET + b'id","class","source"',
    ),
    FileSpec(
        "comparison.csv",
        "Every split's scores",
        ("compare",),
        lambda o: to_csv(o.result.comparison.by_split()),
        _SHEET + b'method","split","error"',
    ),
    FileSpec(
        "features.csv",
        "Every feature's figures",
        ("classify",),
        lambda o: to_csv(o.result.importance.frame()),
        _SHEET + b'rank","feature","share"',
    ),
    FileSpec(
        "surface.csv",
        "Tuning surface",
        ("classify", "cluster"),
        lambda o: to_csv(surface_frame(o.tuned.model.surface_)),
        _SHEET + b'shrinkage","fusion","score"',
    ),
    FileSpec(
        "edges.csv",
        "Every pair",
        ("networks",),
        lambda o: to_csv(o.result.edges),
        _SHEET + b'feature_1","feature_2"',
    ),
    FileSpec(
        "network.graphml",
        "GraphML for Cytoscape",
        ("networks",),
        lambda o: graphml(o.result),
        rb'<\?xml.*<graphml.*attr.name="(plain_q_value|differs)"',
    ),
    FileSpec(
        SCRIPT_FILE,
        "Script",
        None,
        lambda o: script(o).encode(),
        rb".*(from ridgefusion import .*Splitter, read_table|# Made by ridgefusion)",
    ),
    FileSpec(
        REPORT_FILE,
        "Report (HTML)",
        ("classify", "cluster", "networks"),
        _report,
        rb"<!doctype html>.*<title>ridgefusion report",
    ),
    FileSpec(
        EXPLORER_FILE,
        "Explorer (HTML)",
        ("classify",),
        _explorer,
        rb"<!doctype html>.*<title>ridgefusion explorer",
    ),
    FileSpec(
        "precisions.csv",
        "Precision matrices",
        ("classify", "cluster"),
        lambda o: to_csv(precisions_frame(o.result)),
        _SHEET + b'class","feature"',
    ),
    FileSpec(
        MODEL_FILE,
        "Saved model",
        ("classify", "cluster"),
        lambda o: model_bytes(o.predictor()),
        rb"PK.*manifest\.json",
        lambda o: o.can_refit,
    ),
    FileSpec(
        TESTED_MODEL_FILE,
        "Tested model",
        ("classify",),
        lambda o: model_bytes(o.predictor(as_tested=True)),
        rb"PK.*manifest\.json",
        lambda o: o.has_cohorts,
    ),
]
