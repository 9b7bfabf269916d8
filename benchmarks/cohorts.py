"""Whether ``shift`` is raised for unlike cohorts, and only for those."""

import numpy as np
import pandas as pd

from ridgefusion import read_table
from ridgefusion.checks.shift import shifted
from ridgefusion.data.dataset import select
from ridgefusion.options.settings import Settings
from ridgefusion.validation.held_out import HeldOut
from ridgefusion.validation.plan import plan_for
from scripts.markdown import table

TABLES = 300
KINDS = (
    "Alike",
    "Alike, with another mix of the classes",
    "Alike, with three rows a subject",
    "A fifth of the features move by 1 standard deviation",
    "One feature moves by 2 standard deviations",
    "All features vary twice as much",
)


def warns(kind: int, seed: int) -> bool:
    """The features correlate, half the tables are skewed, and one class varies more."""
    rng = np.random.default_rng([23, kind, seed])
    width, sizes = rng.choice([10, 50, 200]), rng.choice([20, 40, 80], 2)
    is_test = np.repeat([False, True], sizes)
    y = np.arange(len(is_test)) % np.where(is_test & (kind == 1), 5, 2) == 0
    X = rng.normal(size=(len(y), width)) + rng.normal(size=(len(y), 2)) @ rng.normal(
        size=(2, width)
    )
    X /= X.std(axis=0)
    X[is_test, : width // 5] += kind == 3
    X[is_test, 0] += 2 * (kind == 4)
    X[is_test] *= 1 + (kind == 5)
    X[y] = 1.3 * X[y] + 1.5 * (np.arange(width) % 4 == 1)
    rows = np.repeat(np.arange(len(y)), 3 if kind == 2 else 1)
    X = X[rows] + 0.3 * rng.normal(size=(len(rows), width))
    side = {"label": y[rows], "split": np.where(is_test, "test", "train")[rows]}
    side |= {"subject": rows} if kind == 2 else {}
    frame = pd.DataFrame(np.exp(X) if seed % 2 else X).add_prefix("x").assign(**side)
    dataset = select(read_table(frame, roles={role: role for role in side}))
    return any(shifted(HeldOut(plan_for(dataset, Settings()), np.empty(0))))


def run() -> str:
    rows = [
        [name, f"{np.mean([warns(kind, seed) for seed in range(TABLES)]):.1%}"]
        for kind, name in enumerate(KINDS)
    ]
    return table(["The two cohorts", f"Warned, of {TABLES}"], rows)
