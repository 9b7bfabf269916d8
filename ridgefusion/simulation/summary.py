"""Replications summed up beside the paper's figures."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..wording import listed
from .runner import Results
from .studies import Study
from .trials import Arm, Case, timing_grid

_ROUNDING = 0.005  # the paper prints two decimals
UNDECIDED = "too few to tell"


@dataclass(frozen=True, eq=False)
class ErrorCell:
    """One cell of a table: our errors, one a replication, and the paper's mean and spread."""

    case: Case
    arm: Arm
    errors: Array
    not_converged: int
    paper_mean: float
    paper_spread: float | None
    paper_replications: int

    @property
    def mean(self) -> float:
        return float(self.errors.mean())

    @property
    def spread(self) -> float | None:
        return float(self.errors.std(ddof=1)) if len(self.errors) > 1 else None

    @property
    def verdict(self) -> str:
        """A gap is real beyond the paper's rounding plus two standard errors.

        Failing to find one is not agreement: that needs enough replications to rule out a gap as
        large as the paper's own spread.
        """
        if self.paper_spread is None:
            return "not comparable"
        # A handful of replications can understate the spread; the paper's is the safer guess.
        ours = self.spread or 0.0
        if len(self.errors) < 10:
            ours = max(ours, self.paper_spread, _ROUNDING)
        variance = ours**2 / len(self.errors) + self.paper_spread**2 / self.paper_replications
        gap, margin = self.mean - self.paper_mean, 2 * np.sqrt(variance)
        if abs(gap) - margin > _ROUNDING:
            return "lower error" if gap < 0 else "higher error"
        return "agrees" if abs(gap) + margin <= self.paper_spread + _ROUNDING else UNDECIDED

    def as_row(self) -> dict[str, object]:
        return {
            "case": self.case.label,
            "method": self.arm.label,
            "replications": len(self.errors),
            "mean": self.mean,
            "spread": self.spread,
            "paper_mean": self.paper_mean,
            "paper_spread": self.paper_spread,
            "verdict": self.verdict,
            "not_converged": self.not_converged,
        }


@dataclass(frozen=True, eq=False)
class TimingMap:
    """Mean CPU seconds, and the share that converged, by method and then [λ1, λ2]."""

    case: Case
    grid: Array
    replications: int
    seconds: dict[str, Array]
    converged: dict[str, Array]

    def as_row(self) -> dict[str, object]:
        ratio = np.maximum(self.seconds["fgl"], 1e-6) / np.maximum(self.seconds["ridge"], 1e-6)
        return {
            "case": f"{self.case.model}, {self.case.label}",
            "replications": self.replications,
            **{f"{name}_seconds": float(each.mean()) for name, each in self.seconds.items()},
            "ridge_faster_share": float((ratio > 1).mean()),
            "ridge_most_times_faster": float(ratio.max()),
            "fgl_most_times_faster": float(1 / ratio.min()),
            "ridge_converged_share": float(self.converged["ridge"].mean()),
            "fgl_converged_share": float(self.converged["fgl"].mean()),
        }


def _by_cell(results: Results) -> dict[tuple[Case, Arm], list[dict]]:
    cells = defaultdict(list)
    for trial, result in results.items():
        cells[trial.case, trial.arm].append(result)
    return cells


def error_cells(study: Study, results: Results) -> list[ErrorCell]:
    cells = _by_cell(results)
    return [
        ErrorCell(
            case,
            arm,
            np.array([result["error"] for result in cells[case, arm]]),
            sum(not result["converged"] for result in cells[case, arm]),
            *study.published(case, arm),
            study.replications,
        )
        for case in study.cases
        for arm in study.arms
        if (case, arm) in cells
    ]


def finding(cells: list[ErrorCell]) -> str:
    """The verdicts on one case, in words."""
    openings = {
        "agrees": "In line with the paper",
        "lower error": "A lower error than in the paper",
        "higher error": "A higher error than in the paper",
        UNDECIDED: "Too few replications to tell, so add more",
        "not comparable": "Not comparable with the paper",
    }
    return " ".join(
        f"{opening}: {listed(methods)}."
        for verdict, opening in openings.items()
        if (methods := [cell.arm.label for cell in cells if cell.verdict == verdict])
    )


def timing_maps(results: Results) -> list[TimingMap]:
    maps: dict[Case, TimingMap] = {}
    for (case, arm), runs in _by_cell(results).items():
        timing = maps.setdefault(case, TimingMap(case, timing_grid(arm.decades), len(runs), {}, {}))
        timing.seconds[arm.method] = np.mean([run["seconds"] for run in runs], axis=0)
        timing.converged[arm.method] = np.mean([run["converged"] for run in runs], axis=0)
    return list(maps.values())
