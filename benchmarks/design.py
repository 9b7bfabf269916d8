"""Whether ``analyze`` warns when it should and only then, and whether its interval holds."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ridgefusion import analyze
from ridgefusion.parallel import run_tasks
from scripts.markdown import table

from .measure import WORKERS
from .studies import ARTEFACTS, Study

ARTEFACT_SEEDS, REAL_SEEDS, NOISE_SEEDS = 24, 300, 120
WARNINGS = {"confounded", "replicates"}


def outcome(frame: pd.DataFrame, new: pd.DataFrame | None = None, **options: Any) -> dict[str, Any]:
    roles = {name: "covariate" for name in frame if name.startswith("number")}
    roles |= {"plate": "batch"} if "plate" in frame else {}
    report = analyze(frame, "class", roles=roles, n_jobs=1, progress=False, **options)
    warned = sorted(WARNINGS & {note.code for note in report.warnings})
    found: dict[str, Any] = {
        "yes": report.beats_baseline,
        "warned": bool(warned),
        "verdict": report.verdict,
    }
    if new is not None:
        with warnings.catch_warnings(action="ignore"):  # a few of so many rows are far
            predicted = report.predict(new.drop(columns="class"))["predicted"]
        true = np.mean(predicted != new["class"])
        low, high = report.error_interval
        found |= {"error": report.error, "true": true, "low": low, "high": high}
    return found


def trial(kind: str, seed: int, **options: Any) -> dict[str, Any]:
    study = Study(seed)
    if kind == "real":
        found = outcome(*study.real(), **options)
    elif kind in ("noise", "batches"):
        found = outcome(study.noise(kind == "batches"), **options)
    else:
        found = outcome(study.artefact(kind), **options)
    return {"kind": kind, "seed": seed, **found}


def trials(counts: dict[str, int], **options: Any) -> pd.DataFrame:
    tasks = [partial(trial, kind, s, **options) for kind, n in counts.items() for s in range(n)]
    return pd.DataFrame(run_tasks(tasks, WORKERS, "processes"))


def summary(found: pd.DataFrame) -> str:
    faulty, real = found[found["kind"].isin(ARTEFACTS)], found[found["kind"] == "real"]
    passed = faulty["yes"] & ~faulty["warned"]
    holds = (real["low"] <= real["true"]) & (real["true"] <= real["high"])
    lines = {
        "A result from the design passes with no warning": passed,
        "The same, of those that beat guessing": passed[faulty["yes"]],
        "A real effect gets such a warning": real["warned"],
        "The 95% interval holds the true error": holds,
        "“Better than guessing” on noise": found["yes"][found["kind"] == "noise"],
        "“Better than guessing” on noise in batches": found["yes"][found["kind"] == "batches"],
    }
    rows = [[what, f"{len(each)}", f"{each.mean():.1%}"] for what, each in lines.items()]
    width, bias = (real["high"] - real["low"]).mean(), (real["error"] - real["true"]).mean()
    return (
        f"{table(['How often', 'Tables', 'Measured'], rows)}\nThe interval was "
        f"{100 * width:.0f} points wide on average, and the reported error differed from the true "
        f"one by {100 * bias:+.1f} points on average.\n"
    )


def run() -> str:
    counts = dict.fromkeys(ARTEFACTS, ARTEFACT_SEEDS) | {"real": REAL_SEEDS}
    return summary(trials(counts | dict.fromkeys(("noise", "batches"), NOISE_SEEDS)))
