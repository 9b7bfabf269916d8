"""Running many replications, in parallel and resumably."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from ..core.tuning import Progress
from ..parallel import run_tasks
from .trials import Arm, Case, run_trial

_FORMAT = 1


@dataclass(frozen=True)
class Trial:
    case: Case
    arm: Arm
    seed: int
    replication: int


Results = dict[Trial, dict[str, Any]]


def plan(cases: Sequence[Case], arms: Sequence[Arm], replications: int, seed: int) -> list[Trial]:
    """Replication by replication, so that a stopped run has some of every cell."""
    cells = product(range(replications), cases, arms)
    return [Trial(case, arm, seed, replication) for replication, case, arm in cells]


def run_trials(
    trials: list[Trial],
    n_jobs: int | None = None,
    journal: Path | None = None,
    progress: Progress | None = None,
) -> Results:
    """Run the trials that the ``journal`` does not hold yet, adding each to it as it ends."""
    results = read_journal(journal) if journal else {}
    tasks = [partial(_run, trial) for trial in trials if trial not in results]
    report = progress or (lambda done, total: None)
    done = len(trials) - len(tasks)
    report(done, len(trials))
    for trial, result in run_tasks(tasks, n_jobs, "processes", in_order=False):
        results[trial] = result
        if journal:
            _append(journal, trial, result)
        done += 1
        report(done, len(trials))
    return {trial: results[trial] for trial in trials}


def read_journal(journal: Path) -> Results:
    """One JSON object a line. A line cut short by an interruption is passed over, and run again."""
    results = {}
    for line in journal.read_bytes().splitlines() if journal.exists() else []:
        try:
            entry = json.loads(line)
            case, arm = Case(**entry["case"]), Arm(**entry["arm"])
            results[Trial(case, arm, entry["seed"], entry["replication"])] = entry["result"]
        except (ValueError, KeyError, TypeError):
            continue
    return results


def _run(trial: Trial) -> tuple[Trial, dict[str, Any]]:
    return trial, run_trial(trial.case, trial.arm, trial.seed, trial.replication)


def _append(journal: Path, trial: Trial, result: dict[str, Any]) -> None:
    line = json.dumps({"format": _FORMAT, **asdict(trial), "result": result})
    with journal.open("a+b") as file:
        file.seek(max(file.tell() - 1, 0))
        torn = file.read(1) not in (b"", b"\n")
        file.write(b"\n" * torn + line.encode() + b"\n")
