"""Run every study of the paper and write docs/reproduction.md. An interrupted run resumes."""

import sys
from collections import Counter
from pathlib import Path
from textwrap import fill
from typing import Any

from tqdm import tqdm

from ridgefusion.simulation.runner import Results, Trial, plan, run_trials
from ridgefusion.simulation.studies import STUDIES, Study
from ridgefusion.simulation.summary import UNDECIDED, ErrorCell, error_cells, timing_maps
from ridgefusion.simulation.trials import Arm

from .markdown import table

ROOT = Path(__file__).resolve().parent.parent
JOURNAL = ROOT / ".reproduction" / "trials.jsonl"

INTRODUCTION = """\
# Reproducing the paper

`make reproduction` writes this page. A cell gives our mean test error, with the paper's in
brackets. It is **bold** when the two differ by more than the paper's rounding (0.005) plus two
standard errors, which notices a gap of about 0.015. `ridgefusion simulate NAME` runs one study, and
also prints the standard deviations. What the paper calls standard errors behave as standard
deviations, and are treated so.

We run 100 replications, or 50 with unlabelled rows, and 20 for FGL. The paper gives neither its
grids nor its folds. We use seed 0, no standardizing, automatic grids with the valley search, and 5
folds, or 3 with unlabelled rows. The dense models draw new eigenvectors for each replication.
Nothing was adjusted to match the paper.
"""

DIFFERENCES = """\
These conclusions differ from the paper's:

- In the first dense model, ridge fusion and FGL have little lead over RDA.
- In the block autoregressive model with ρ = 0.5 or 0.25, RDA is level with FGL.
- Tuning RDA by error is not worse throughout. Ours breaks ties by likelihood; the paper used klaR.
- Tuning without the unlabelled rows costs far less than reported.
"""

ABOUT = {
    "libras": """\
The data set has 24 rows a class, yet the paper trains on 18 and validates on 45. UCI's extra files
give exactly those counts, but then 90 of the 135 validation rows are copies of training rows. Here
the last 18 rows train and the first 6 test, standardized, with 3 folds and 10 replications, so the
figures cannot be compared.
""",
    "timing": """\
These are the mean CPU seconds of one fit, over a 17 × 17 grid and 10 replications. FGL stops at 500
iterations, as the JGL package does, so its time is a lower bound. The paper timed two R packages,
and found FGL faster when λ₁ is large.
""",
}


def replications(study: Study, arm: Arm) -> int:
    if study.is_timing or study.name == "libras":
        return 10
    return 20 if arm.method == "fgl" else study.replications


def trials_of(study: Study) -> list[Trial]:
    plans = (plan(study.cases, [arm], replications(study, arm), seed=0) for arm in study.arms)
    return [trial for each in plans for trial in each]


def run(study: Study) -> Results:
    trials = trials_of(study)
    with tqdm(total=len(trials), desc=study.name, disable=None) as bar:
        return run_trials(trials, -1, JOURNAL, lambda done, total: bar.update(done - bar.n))


def cell_text(cell: ErrorCell) -> str:
    ours = f"**{cell.mean:.3f}**" if cell.verdict.endswith("error") else f"{cell.mean:.3f}"
    doubts = [UNDECIDED] if cell.verdict == UNDECIDED else []
    doubts += [f"{cell.not_converged} did not converge"] if cell.not_converged else []
    return "; ".join([f"{ours} ({cell.paper_mean:.2f})", *doubts])


def error_table(study: Study, cells: list[ErrorCell]) -> str:
    texts = {(cell.case, cell.arm): cell_text(cell) for cell in cells}
    has_rho = study.cases[0].rho is not None
    rows = [
        [f"{case.p}, {case.rho:g}" if has_rho else str(case.p)]
        + [texts[case, arm] for arm in study.arms]
        for case in study.cases
    ]
    return table(["p, ρ" if has_rho else "p", *(arm.label for arm in study.arms)], rows)


def timing_table(timings: list[dict[str, Any]]) -> str:
    rows = [
        [
            row["case"].partition(",")[0],
            f"{row['ridge_seconds']:.4f}",
            f"{row['fgl_seconds']:.3f}",
            f"{row['ridge_faster_share']:.0%}",
            f"{row['fgl_converged_share']:.0%}",
        ]
        for row in timings
    ]
    return table(["Model", "Ridge", "FGL", "Ridge is faster", "FGL converged"], rows)


def overview(cells: list[ErrorCell]) -> str:
    verdicts = Counter(cell.verdict for cell in cells if cell.paper_spread is not None)
    return (
        f"Of {verdicts.total()} results, {verdicts['agrees']} agree with the paper's, within its "
        f"standard deviation. Our error is lower in {verdicts['lower error']} and higher in "
        f"{verdicts['higher error']}.\n"
    )


def section(study: Study, figures: str) -> str:
    about = ABOUT.get(study.name, fill(study.about, 100) + "\n")
    return f"## {study.title} (`{study.name}`)\n\n{about}\n{figures}"


def main(names: list[str]) -> None:
    JOURNAL.parent.mkdir(exist_ok=True)
    sections, every_cell = [], []
    for study in (STUDIES[name] for name in names or STUDIES):
        results = run(study)
        if study.is_timing:
            figures = timing_table([timing.as_row() for timing in timing_maps(results)])
        else:
            cells = error_cells(study, results)
            every_cell += cells
            figures = error_table(study, cells)
        sections.append(section(study, figures))
    page = [INTRODUCTION, overview(every_cell), DIFFERENCES, *sections]
    if not names:  # named studies only fill the journal
        (ROOT / "docs" / "reproduction.md").write_text("\n".join(page), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
