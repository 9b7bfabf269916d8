"""``ridgefusion simulate``."""

from argparse import Namespace

import pandas as pd

from ..errors import InputError
from ..jobs.running import Runner
from ..notes import remark
from ..report.base import frame_text
from ..simulation.runner import plan, read_journal, run_trials
from ..simulation.studies import STUDIES
from ..simulation.summary import error_cells, timing_maps
from ..simulation.trials import seconds_for_trial
from ..wording import quoted
from .console import print_json, print_notes


def run(given: Namespace) -> None:
    if given.scenario not in STUDIES:
        raise InputError(
            f"There is no scenario {quoted(given.scenario)}; choose from {', '.join(STUDIES)}."
        )
    study = STUDIES[given.scenario]
    cases = [
        case for case in study.cases if given.p in (None, case.p) and given.rho in (None, case.rho)
    ]
    if not cases:
        labels = "; ".join(case.label for case in study.cases)
        raise InputError(f"The study has no such case; its cases are {labels}.")
    arms = [arm for arm in study.arms if not given.methods or arm.method in given.methods]
    if not arms or (study.is_timing and not {*study.paper_arms} <= {*arms}):
        raise InputError("This study cannot run with only those methods; leave out --methods.")
    given.out.mkdir(parents=True, exist_ok=True)
    journal = given.out / f"{study.name}.jsonl"
    text = f"Finished replications are kept in {journal}, and a rerun reuses them."
    print_notes([remark("journal", text)])
    trials = plan(cases, arms, given.replications, given.seed)
    missing = set(trials) - read_journal(journal).keys()
    seconds = sum(seconds_for_trial(trial.case, trial.arm) for trial in missing)
    shorter = "fewer --replications or --methods"
    runner = Runner(given.jobs, given.scheduler)
    with runner.running("The study", seconds, shorter) as (n_jobs, progress):
        results = run_trials(trials, n_jobs, journal, progress)

    if study.is_timing:
        maps = timing_maps(results)
        rows = [each.as_row() for each in maps]
        details = [{"grid": each.grid, "seconds": each.seconds} for each in maps]
    else:
        cells = error_cells(study, results)
        rows, details = (
            [cell.as_row() for cell in cells],
            [{"errors": cell.errors} for cell in cells],
        )
    if given.json:
        merged = [row | detail for row, detail in zip(rows, details, strict=True)]
        print_json({"scenario": study.name, "seed": given.seed, "results": merged})
    else:
        frame = pd.DataFrame(rows)
        shown = frame.set_index("case").T if study.is_timing else frame
        print(study.title, frame_text(shown, index=study.is_timing), sep="\n\n")
