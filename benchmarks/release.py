"""Whole commands, as ratios to the same commands in the last release. It needs the git history."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

from ridgefusion.locations import SAMPLE_DATA
from scripts.markdown import table

from .measure import WORKERS, shifted_classes

RELEASE = "93edbb7"
ROOT = Path(__file__).resolve().parent.parent
ONE_MODEL = ["--models", "1", "--repeats", "1"]
RUNS = 3  # but one for the counts, which take minutes


class Run(NamedTuple):
    seconds: float
    gigabytes: float


def run_command(checkout: Path, arguments: list[str]) -> Run:
    """The memory is the peak of the command and its workers together, with shared pages once."""
    command = [sys.executable, "-m", "ridgefusion", "analyze", *arguments, "--jobs", str(WORKERS)]
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
    quiet = subprocess.DEVNULL
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=checkout, env=environment, stdout=quiet, stderr=quiet)
    while True:
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.25):
                raise RuntimeError(f"{' '.join(command)} failed in {checkout}")
            return Run(time.perf_counter() - started, peak / 1e9)
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            held = [each.memory_full_info() for each in family]
            peak = max(peak, sum(getattr(each, "pss", each.rss) for each in held))


def write_made_up(folder: Path) -> str:
    X, y = shifted_classes(200, 3000, 4)
    path = folder / "made_up.csv"
    pd.DataFrame(X).add_prefix("x").assign(label=y).to_csv(path, index=False, float_format="%.5f")
    return str(path)


def write_counts(folder: Path) -> list[str]:
    """Negative binomial counts of 60,000 genes in 200 samples, of which 300 genes differ."""
    rng, y = np.random.default_rng(0), np.arange(200) % 2
    logs = rng.normal(3, 2, size=(60_000, 1)) + rng.normal(0, 0.3, size=200)
    logs[:300] += rng.normal(0, 0.4, size=(300, 1)) * y
    counts = rng.poisson(np.exp(logs) * rng.gamma(5, 0.2, size=logs.shape))
    samples = [f"S{number:03}" for number in range(200)]
    genes = pd.Index([f"G{number:05}" for number in range(60_000)], name="gene")
    matrix, sheet = folder / "counts.tsv", folder / "samples.csv"
    pd.DataFrame(counts, genes, samples).to_csv(matrix, sep="\t")
    conditions = np.array(["healthy", "ill"])[y]
    pd.DataFrame({"sample": samples, "condition": conditions}).to_csv(sheet, index=False)
    return [str(matrix), "--labels", str(sheet)]


def cell(runs: list[Run], released: list[Run], target: float) -> str:
    ratio = np.median([a.seconds / b.seconds for a, b in zip(runs, released, strict=True)])
    verdict = ", **missed**" if ratio > target else ""
    return f"{summary(runs)}: {ratio:.2f} (target {target}{verdict})"


def summary(runs: list[Run]) -> str:
    seconds, gigabytes = zip(*runs, strict=True)
    return f"{np.median(seconds):.1f} s, {max(gigabytes):.1f} GB"


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", str(folder)], input=archive, check=True)


def run() -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unpack(RELEASE, folder)
        by_cv = ["--evaluate", "cv"]
        jobs = [
            ("Wine", [str(SAMPLE_DATA / "wine.csv")], None),
            ("Khan", [str(SAMPLE_DATA / "khan.csv.gz"), *by_cv], 0.7),
            ("Libras, 15 classes", [str(SAMPLE_DATA / "libras.csv"), *by_cv], 0.7),
            ("200 × 3,000, 4 classes", [write_made_up(folder)], 0.7),
            ("200 × 60,000 counts, with a sample sheet", write_counts(folder), None),
        ]
        for checkout in (folder, ROOT):  # compiles the modules
            run_command(checkout, jobs[0][1])
        rows = []
        for title, arguments, target in jobs:
            commands = [(folder, arguments), (ROOT, arguments)]
            commands += [(ROOT, arguments + ONE_MODEL)] if target else []
            # In turn, since a machine's speed drifts.
            runs = 1 if "--labels" in arguments else RUNS
            turns = [[run_command(*each) for each in commands] for _ in range(runs)]
            released, now, *single = map(list, zip(*turns, strict=True))
            one = cell(single[0], released, target) if target else ""
            rows.append([title, summary(released), cell(now, released, 1.1), one])
    return table(["Table", f"At {RELEASE}", "Now", "Now, with one model and one repeat"], rows)
