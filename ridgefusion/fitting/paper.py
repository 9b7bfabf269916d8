"""The paper's search, and its classifier."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..core.arrays import UNLABELED
from ..core.fitted import Fitted
from ..core.gaussian import GaussianClasses
from ..core.limits import EM_FITS
from ..core.moments import class_moments
from ..core.preprocessing.space import learn_space
from ..core.surface import Surface
from ..core.tuning import Plan, Tuned
from ..core.validation import Folds, LabelledFold, MixtureFold
from ..errors import InputError
from ..notes import as_notes
from .search import FitResult, Meter, built, search
from .task import Task


def paper_fit(task: Task, folds: Folds | None, meter: Meter) -> FitResult:
    tuned = choose_penalties(task, folds, LabelledFold, meter)
    space, inside = learn_space(task.rows, task.codes, task.rules.preprocessing)
    moments = class_moments(inside, task.codes, len(task.labels), space.repeats)
    solution = task.method.solve(moments, *tuned.best)
    priors = moments.counts / len(inside) if task.rules.priors is None else task.rules.priors
    classes = GaussianClasses(priors, moments.means, solution.precisions)
    return FitResult(tuned, Fitted(task.labels, space, classes), solution, [], {})


def choose_penalties(
    task: Task, folds: Folds | None, kind: type[LabelledFold | MixtureFold], meter: Meter
) -> Tuned:
    """Without ``folds``, both are fixed."""
    if folds is None:
        shrinkages, fusions = (grid or [] for grid in task.grids)
        unscored, converged = np.full((1, 1), np.nan), np.ones((1, 1), dtype=bool)
        axes = np.array(shrinkages), np.array(fusions)
        surface = Surface(*axes, unscored, converged, task.rules.criterion, n_folds=0)
        likelihood = replace(surface, criterion="likelihood")
        return Tuned((shrinkages[0], fusions[0]), surface, likelihood, [])
    n_held = sum(int((task.codes[held] != UNLABELED).sum()) for _, held in folds.splits)
    if not n_held and task.rules.criterion != "likelihood":
        raise InputError("No labelled row can be held out. Tune by likelihood instead.")
    rules = replace(task.rules, own_means=folds.own_means)
    builders = [partial(kind.build, task.rows, task.codes, *split, rules) for split in folds.splits]
    plan, for_em = Plan(task.grids, task.search), kind is MixtureFold
    made = built(task, rules, builders, for_em)
    tuned = search(task, rules, made, plan, n_held, meter, EM_FITS if for_em else 1)
    return tuned._replace(notes=as_notes([*folds.notes, *tuned.notes]))
