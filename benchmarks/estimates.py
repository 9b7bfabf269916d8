"""The time that a job is said to need, beside the time that it takes on one core."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from ridgefusion import read_table
from ridgefusion.data.dataset import Dataset, select
from ridgefusion.errors import ignore_not_converged
from ridgefusion.jobs.classify import classify, seconds_to_classify
from ridgefusion.jobs.cluster import cluster, seconds_to_cluster
from ridgefusion.options.settings import Settings

from .measure import libras, shifted_classes

COMMANDS: dict[str, tuple[str, Callable, Callable]] = {
    "classify": ("paper", classify, seconds_to_classify),
    "analyze": ("best", classify, seconds_to_classify),
    "cluster": ("paper", cluster, seconds_to_cluster),
    "cluster --algorithm crossfit": ("best", cluster, seconds_to_cluster),
}
JOBS = [
    ("classify", "ridge", (200, 800, 3)),
    ("classify", "ridge", (500, 45, 12)),
    ("classify", "ridge", (60_000, 60, 4)),
    ("classify", "rda", (450, 1500, 5)),
    ("classify", "fgl", None),
    ("analyze", "ridge", (90, 6000, 3)),
    ("analyze", "ridge", (280, 400, 6)),
    ("analyze", "ridge", (6000, 40, 3)),
    ("cluster", "ridge", None),
    ("cluster --algorithm crossfit", "ridge", (260, 500, 4)),
]


def made_up(shape: tuple[int, int, int]) -> Dataset:
    X, y = shifted_classes(*shape)
    frame = pd.DataFrame(X).add_prefix("x").assign(label=np.char.add("class ", y.astype(str)))
    return select(read_table(frame, label="label"))


def run() -> str:
    ignore_not_converged()
    classify(made_up((40, 5, 2)), Settings(goal="best"))  # imports are no part of a job
    ratios = []
    for command, method, shape in JOBS:
        goal, job, estimate = COMMANDS[command]
        dataset = made_up(shape) if shape else libras(swings=True)
        settings = Settings(goal=goal, method=method)
        foreseen, started = estimate(dataset, settings), time.process_time()
        job(dataset, settings, 1)
        ratios.append(foreseen / (time.process_time() - started))
    return (
        f"On {len(ratios)} jobs, the estimate was {min(ratios):.2f} to {max(ratios):.2f} times the "
        "CPU time taken.\n"
    )
