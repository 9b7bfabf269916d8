"""Whole commands: their time and memory, and the same as ratios to those of another commit.

    python -m benchmarks.release COMMIT

prints the ratios, in about five minutes. It needs the git history, Chromium and Linux.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Browser, sync_playwright

from ridgefusion.locations import SAMPLE_DATA
from scripts.browser import ROOT, launch, serve
from scripts.markdown import table

from .measure import WORKERS, seconds, shifted_classes

# Python takes the package from the current folder, so each tree runs its own.
COMMAND = (sys.executable, "-m", "ridgefusion")
ANALYZE = (*COMMAND, "analyze", "--jobs", str(WORKERS))
APP = (*COMMAND, "app", "--no-browser", "--port")
RUNS = 3

# The explorer's count of errors or, in a release without the explorer, the answer in words.
_FIRST_RESULT = """() => / wrong/.test(document.querySelector('[data-view=confusion]')?.textContent)
    || /held-out rows/.test(document.querySelector('[data-testid=stMain]')?.textContent)"""
_READ = """import sys, ridgefusion
ridgefusion.read_table(sys.argv[1])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""


def watched(arguments: list[str]) -> tuple[float, float]:
    """Seconds, and the peak gigabytes of the command and its workers, with shared pages once."""
    started, peak, quiet = time.perf_counter(), 0, subprocess.DEVNULL
    process = psutil.Popen([*ANALYZE, *arguments], cwd=ROOT, stdout=quiet, stderr=quiet)
    while True:
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.25):
                raise RuntimeError(f"analyze {' '.join(arguments)} failed")
            return time.perf_counter() - started, peak / 1e9
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            held = [each.memory_full_info() for each in family]
            peak = max(peak, sum(getattr(each, "pss", each.rss) for each in held))


def write_made_up(folder: Path, n_features: int) -> str:
    X, y = shifted_classes(200, n_features, 4)
    path, header = folder / f"{n_features}.csv", [*(f"x{j}" for j in range(n_features)), "label"]
    look = ["%.5f"] * n_features + ["%d"]
    np.savetxt(path, np.c_[X, y], look, ",", header=",".join(header), comments="")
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


def tables(folder: Path) -> dict[str, list[str]]:
    return {
        "Wine": [str(SAMPLE_DATA / "wine.csv")],
        "Khan": [str(SAMPLE_DATA / "khan.csv.gz"), "--evaluate", "cv"],
        "Libras, 15 classes": [str(SAMPLE_DATA / "libras.csv"), "--evaluate", "cv"],
        "200 × 3,000, 4 classes": [write_made_up(folder, 3000)],
    }


def run() -> str:
    with tempfile.TemporaryDirectory() as name:
        runs = {title: [each] * RUNS for title, each in tables(Path(name)).items()}
        runs["200 × 60,000 counts, with a sample sheet"] = [write_counts(Path(name))]
        rows = []
        for title, commands in runs.items():
            times, gigabytes = zip(*map(watched, commands), strict=True)
            rows.append([title, f"{np.median(times):.1f}", f"{max(gigabytes):.1f}"])
    return table(["Table", "Seconds", "Peak GB"], rows)


def analyzing(arguments: list[str], tree: Path) -> float:
    command, quiet = [*ANALYZE, *arguments], subprocess.DEVNULL
    return seconds(partial(subprocess.check_call, command, cwd=tree, stdout=quiet, stderr=quiet))


def starting(browser: Browser, tree: Path) -> float:
    """With a browser that is open already, but has nothing in its cache."""
    with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        started = time.perf_counter()
        with serve(APP, tree) as address:
            page.goto(address, wait_until="commit")
            page.wait_for_function(_FIRST_RESULT, polling=50, timeout=120_000)
            return time.perf_counter() - started


def reading(path: str, tree: Path) -> float:
    return int(subprocess.check_output([sys.executable, "-c", _READ, path], cwd=tree)) * 1024 / 1e9


def comparisons(folder: Path) -> Iterator[tuple[str, Callable[[Path], float], int]]:
    """What is measured in each tree, and how often."""
    for title, arguments in tables(folder).items():
        yield f"analyze, {title}, in seconds", partial(analyzing, arguments), RUNS
    with sync_playwright() as driver:
        yield (
            "The app's first picture or answer, in seconds",
            partial(starting, launch(driver)),
            3 * RUNS,  # the browser competes for the cores, so this one varies most
        )
    yield "Reading a 57 MB CSV, in GB", partial(reading, write_made_up(folder, 33_250)), 1


def compare(commit: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        trees = Path(name), ROOT
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", name], input=archive, check=True)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        for tree in trees:
            compiling = [sys.executable, "-m", "compileall", "-q", "ridgefusion"]
            subprocess.run(compiling, cwd=tree, check=True)
        for title, figure, runs in comparisons(Path(name)):
            # In turn, since a machine's speed drifts.
            before, now = np.transpose([[*map(figure, trees)] for _ in range(runs)])
            ratios = np.sort(now / before)
            print(
                f"{title}: {np.median(before):.2f} at {commit}, {np.median(now):.2f} now; "
                f"ratio {np.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time this tree against another commit.")
    parser.add_argument("commit")
    compare(parser.parse_args().commit)
