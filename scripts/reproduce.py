"""Run every study of the paper and write docs/reproduction.md. An interrupted run resumes."""

import sys
from collections import Counter
from pathlib import Path
from textwrap import fill

from tqdm import tqdm

from ridgefusion.simulation.runner import Results, Trial, plan, run_trials
from ridgefusion.simulation.studies import STUDIES, Study
from ridgefusion.simulation.summary import UNDECIDED, ErrorCell, error_cells, timing_maps
from ridgefusion.simulation.trials import Arm

from .markdown import table

ROOT = Path(__file__).resolve().parent.parent
JOURNAL = ROOT / ".reproduction" / "trials.jsonl"

# The paper's mean saving in seconds, and the largest speed ratio each way.
PAPER_TIMING = {"dense1": (4, 534, 73), "block-ar": (5, 564, 63), "tridiagonal": (5, 595, 322)}

INTRODUCTION = """\
# Reproducing the paper

`make reproduction` runs every study and writes this page. To run one study, use
`ridgefusion simulate NAME` or the dashboard's Simulation page.

## How to read the tables

A cell is the mean test error over replications, with its standard deviation in brackets. The paper
calls its brackets standard errors, but they behave as standard deviations, and are treated so here.
A cell has a **lower** or **higher error** when the two means differ by more than the paper's
rounding (0.005) plus two standard errors of the difference. That is a strict test: with 100
replications it notices a gap of about 0.015. Any other cell **agrees** if its gap plus those two
standard errors stays within the paper's bracket and rounding. If not, its replications are
**too few to tell**.

The paper gives neither its grids nor its fold count. These runs use seed 0, no standardizing,
automatic grids (`search="valley"` for ridge and FGL) and 5 folds, or 3 in the semi-supervised
study. The dense models draw new eigenvectors for each replication. Nothing was adjusted to hit a
cell.
"""

DIFFERENCES = """\
Most cells agree. Where the conclusions differ from the paper's:

- In the first dense model, ridge fusion and FGL have higher errors, and little lead over RDA.
- In the block autoregressive model with ρ = 0.5 or 0.25, RDA is much better than reported, and
  level with FGL.
- Tuning RDA by error is not worse throughout. Ours breaks ties by likelihood; the paper used klaR.
- Tuning without the unlabelled rows costs far less than reported, and nothing for ridge at p = 100.
- Ridge fusion is faster than FGL at every pair of penalties, not only at small λ₁.
"""

LIBRAS = """\
The data set has 24 rows a class, yet the paper trains on 18 and validates on 45. UCI's extra files
give exactly those counts: `movement_libras_10`, the last 18 rows of each class, against the other
five files stacked. Read that way, 90 of the 135 validation rows are copies of training rows. Here
the last 18 rows train and only the first 6 test, standardized and with 3 folds, so the two columns
measure different things. One error in 18 is 0.056.
"""

TIMING = """\
Seconds are CPU time for one fit, averaged over the 17 × 17 grid. FGL stops at 500 iterations, the
JGL package's default; where it has not converged by then, its time is a lower bound. The paper
timed two R packages, so only the pattern compares, not the seconds.
"""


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


def error_table(cells: list[ErrorCell]) -> str:
    rows = []
    for cell in cells:
        paper = (
            f"{cell.paper_mean:.2f} ({cell.paper_spread:.2f})"
            if cell.paper_spread is not None
            else f"{cell.paper_mean * 135:.0f}/135 = {cell.paper_mean:.3f}"
        )
        verdict = f"**{cell.verdict}**" if cell.verdict.endswith("error") else cell.verdict
        if cell.not_converged:
            verdict += f"; {cell.not_converged} did not converge"
        ours = f"{cell.mean:.3f} ({cell.spread:.3f})"
        rows.append([cell.case.label, cell.arm.label, paper, ours, str(len(cell.errors)), verdict])
    return table(["Case", "Method", "Paper", "Ours", "Replications", "Verdict"], rows)


def timing_table(results: Results) -> str:
    rows = []
    for timing in timing_maps(results):
        row, (saving, ridge, fgl) = timing.as_row(), PAPER_TIMING[timing.case.model]
        rows.append(
            [
                str(row["case"]),
                str(row["replications"]),
                f"{row['ridge_seconds']:.4f}, {row['fgl_seconds']:.3f} (gap about {saving})",
                f"{row['ridge_most_times_faster']:.0f} ({ridge})",
                f"{row['fgl_most_times_faster']:.1f} ({fgl})",
                f"{row['ridge_faster_share']:.0%}",
                f"{row['ridge_converged_share']:.0%}, {row['fgl_converged_share']:.0%}",
            ]
        )
    header = ["Case", "Replications", "Seconds: ridge, FGL (paper)", "Ridge's best ratio (paper)"]
    header += ["FGL's best ratio (paper)", "Cells where ridge is faster", "Converged: ridge, FGL"]
    return table(header, rows)


def overview(cells: list[ErrorCell]) -> str:
    rows = []
    for method, label in (("ridge", "Ridge"), ("fgl", "FGL"), ("rda", "RDA")):
        own = [
            cell for cell in cells if cell.arm.method == method and cell.paper_spread is not None
        ]
        verdicts = Counter(cell.verdict for cell in own)
        near = sum(abs(c.mean - c.paper_mean) <= (c.paper_spread or 0) + 0.005 for c in own)
        counts = [
            len(own),
            verdicts["agrees"],
            verdicts["lower error"],
            verdicts["higher error"],
            verdicts[UNDECIDED],
            near,
        ]
        rows.append([label, *map(str, counts)])
    header = ["Method", "Cells", "Agree", "Ours lower", "Ours higher", "Too few to tell"]
    return table([*header, "Within the paper's bracket"], rows)


def main(names: list[str]) -> None:
    JOURNAL.parent.mkdir(exist_ok=True)
    sections, every_cell = [], []
    for study in (STUDIES[name] for name in names or STUDIES):
        results = run(study)
        sections.append(f"## {study.title} (`{study.name}`)\n")
        sections.append(LIBRAS if study.name == "libras" else fill(study.about, 100) + "\n")
        if study.is_timing:
            sections += [TIMING, timing_table(results)]
        else:
            cells = error_cells(study, results)
            every_cell += cells
            sections.append(error_table(cells))
    page = [INTRODUCTION, "## Overview\n", overview(every_cell), DIFFERENCES, *sections]
    if not names:  # named studies only fill the journal
        (ROOT / "docs" / "reproduction.md").write_text("\n".join(page), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
