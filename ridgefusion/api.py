"""The whole analysis as one call. The commands of the same names call these."""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from numbers import Integral
from typing import Any, TypeVar

from .analysis import classify as classifying
from .analysis import cluster as clustering
from .analysis import compare as comparing
from .analysis.contenders import contenders, usual_line_up
from .analysis.dataset import Dataset
from .analysis.estimates import seconds_to_refit
from .analysis.inputs import Origin, dataset_from, new_rows, table_from
from .analysis.keywords import (
    FEWER_FEATURES,
    as_keywords,
    fewer_features,
    keyword_options,
    settings_from,
    spelling,
    with_hints,
    words_of,
)
from .analysis.performance import decision_for
from .analysis.permutation import permute, seconds_to_permute
from .analysis.ranking import Ranking
from .analysis.running import Runner
from .analysis.settings import DEFAULTS, GOALS, Settings
from .analysis.testing import retester
from .core.limits import TooWideError
from .errors import InputError
from .report.analysis import AnalysisReport
from .report.base import Report
from .report.clusters import ClusterReport
from .report.comparison import ComparisonReport
from .report.folder import Folder
from .tables import ReadOptions, Table, schema_of
from .tables.reader import read_source

Call = TypeVar("Call", bound=Callable[..., Report])

_READING = [each.name for each in fields(ReadOptions)]
_COMMON = {
    "labels": (None, "A second file or DataFrame, which lists the samples with their classes."),
    "classes": (None, "Keep only these classes."),
    "without": ((), "Leave these classes out."),
    "out": (None, "A folder to ``save`` the results in. It is checked before the work starts."),
    "n_jobs": (None, "The number of workers; by default the cores, up to 8."),
    "scheduler": (None, "The address of a Dask cluster to send the work to."),
    "progress": (True, "Whether to show it; or a function to call with (done, total)."),
}
_DATA = """data : path, DataFrame (pandas or polars), Table, or array of shape (n, p)
    The samples. A file or DataFrame is read as ``read_table`` reads it.
y : array of shape (n,), or the name of a column
    The labels, if ``data`` is an array or they are not to be guessed. None is no label.
groups : array of shape (n,), or the name of a column
    Each row's subject. A subject's rows stay together in every split, and count once."""
# Flags whose keywords have another name.
_ALIASES = {"jobs": "n_jobs", "role": "roles", "zeros_as_missing_in": "zeros_as_missing"}


def _with_options(job: str, goal: str | None) -> Callable[[Call], Call]:
    """Put the one list of options into a function's signature and its docstring."""
    described = dict(_COMMON)
    for keyword, options in keyword_options(job, goal).items():
        name, option = next(iter(options.items()))
        text = " ".join(each.help for each in options.values())
        text += f" One of {', '.join(map(repr, words))}." if (words := words_of(options)) else ""
        text += f" Only with the goal {option.goal!r}." if option.goal and not goal else ""
        described[keyword] = option.word_for(getattr(DEFAULTS, name)), text
    indented = {"initial_indent": "    ", "subsequent_indent": "    ", "width": 92}
    entries = [
        f"{keyword} : default {default!r}\n{textwrap.fill(text, **indented)}"  # type: ignore[arg-type]
        for keyword, (default, text) in described.items()
    ]
    entries.append(f"{', '.join(_READING)}\n    How to read the data; see ``read_table``.")
    defaults: dict[str, Any] = {keyword: default for keyword, (default, _) in described.items()}
    defaults |= {each.name: each.default for each in fields(ReadOptions)}

    def decorate(call: Call) -> Call:
        signature, keyword_only = inspect.signature(call), inspect.Parameter.KEYWORD_ONLY
        own = list(signature.parameters.values())[:-1]
        more = [inspect.Parameter(k, keyword_only, default=each) for k, each in defaults.items()]
        call.__signature__ = signature.replace(parameters=own + more)  # type: ignore[attr-defined]
        text = inspect.cleandoc(call.__doc__ or "")
        call.__doc__ = text.replace("{data}", _DATA).replace("{options}", "\n".join(entries))
        return call

    return decorate


@dataclass(frozen=True)
class _Job:
    name: str
    dataset: Dataset
    settings: Settings
    origin: Origin
    runner: Runner
    out: Any

    def shorter(self) -> str:
        """What would make it quicker."""
        spell, settings = spelling.get(), self.settings
        fewer = as_keywords([fewer_features(settings)], self.name, settings.goal)
        is_wide = len(self.dataset.features) > FEWER_FEATURES
        if fewer and is_wide and not (settings.max_features or settings.n_features):
            return spell(fewer[0].changes)
        return spell({"folds": 3} if settings.method == "rda" else {"method": "rda"})

    def finish(self, report: Report) -> None:
        if self.out is not None:
            report.save(self.out)


@contextmanager
def _job(
    name: str, goal: str | None, sources: dict[str, Any], keywords: Mapping[str, Any]
) -> Iterator[_Job]:
    """Checks all that it can before the work starts. A refusal says how to apply its remedies."""
    if goal not in (*GOALS, None):
        raise InputError(f"goal must be 'best' or 'paper', not {goal!r}.")
    common, reading, chosen = _sorted(keywords, name, goal)
    settings = settings_from(chosen, name, goal)
    sources = sources | {"labels": common["labels"]}
    options = ReadOptions.from_arguments(reading)
    for keyword, role in (("y", "label"), ("groups", "subject")):
        if isinstance(sources[keyword], str):
            options = options.changed({"roles": {sources[keyword]: role}})
            sources[keyword] = None
    origin = Origin.of(sources, options)
    if options.categories is None and settings.goal == "best":
        options = replace(options, categories=None if isinstance(sources["data"], Table) else True)
    n_jobs = common["n_jobs"]
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}.")
    try:
        table = table_from(
            sources["data"], sources["y"], sources["groups"], common["labels"], options
        )
        selection = common["classes"], common["without"], settings.drop_missing
        dataset = dataset_from(table, common["labels"], sources.get("test"), *selection)
        if common["out"] is not None:
            Folder(common["out"], origin.paths)
        runner = Runner(common["n_jobs"], common["scheduler"], common["progress"])
        yield _Job(name, dataset, settings, origin, runner, common["out"])
    except InputError as error:
        remedies = [fewer_features(settings)] if isinstance(error, TooWideError) else error.remedies
        error.remedies = tuple(as_keywords(remedies, name, settings.goal))
        if hints := with_hints("", error.remedies).strip():
            error.add_note(hints)
        raise


def _sorted(keywords: Mapping[str, Any], job: str, goal: str | None) -> list[dict[str, Any]]:
    """The common keywords with their defaults, those on the reading, and the job's options."""
    given = {_ALIASES.get(keyword, keyword): value for keyword, value in keywords.items()}
    known, of_any_goal = keyword_options(job, goal), keyword_options(job, None)
    for keyword in given.keys() - {*_COMMON, *_READING, *known}:
        if keyword in of_any_goal:
            other = next(each for each in GOALS if each != goal)
            raise InputError(f"{keyword} serves only the goal {other!r}; give goal={other!r} too.")
        close = get_close_matches(keyword, [*_COMMON, *_READING, *known], 1)
        advice = f"did you mean {close[0]}?" if close else "help() lists them."
        raise InputError(f"There is no keyword {keyword!r}; {advice}")
    common = {keyword: given.get(keyword, default) for keyword, (default, _) in _COMMON.items()}
    return [common, *({k: given[k] for k in names if k in given} for names in (_READING, known))]


@_with_options("classify", None)
def analyze(
    data: Any,
    y: Any = None,
    *,
    groups: Any = None,
    test: Any = None,
    predict: Any = None,
    permutations: int = 0,
    goal: str = "best",
    **keywords: Any,
) -> AnalysisReport:
    """Find the best classifier for a table, test it, and say how far to trust the result.

    This is the command ``ridgefusion analyze``, and its keywords have the names of the flags.

    Parameters
    ----------
    {data}
    test : path or DataFrame, optional
        Labelled rows to test on, in place of cross-validation.
    predict : path or DataFrame, optional
        New rows to classify at once. ``report.predict`` does the same later.
    permutations : int, default 0
        Rerun the whole analysis on up to this many shuffles of the labels, for a p-value.
    goal : "best" or "paper", default "best"
        With "paper" it tunes and tests as the paper does, like ``ridgefusion classify``.
    {options}

    Returns
    -------
    A report. Print it, or leave it as the last line of a notebook's cell. It has ``error``,
    ``error_interval``, ``beats_baseline``, ``verdict``, ``auc``, ``auc_interval`` and ``notes``;
    the DataFrames ``features``, ``predictions``, ``performance``, ``confusion`` and ``design``;
    ``figures`` and ``model``; and the methods ``predict``, ``to_dict`` and ``save``.

    Raises
    ------
    InputError
        If the data or a keyword cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> import numpy as np
    >>> import ridgefusion as rf
    >>> rng = np.random.default_rng(0)
    >>> y = np.tile(["healthy", "ill"], 20)
    >>> X = rng.normal(size=(40, 5))
    >>> X[y == "ill", 0] += 4
    >>> report = rf.analyze(X, y, repeats=1)
    >>> report.beats_baseline, report.features["feature"][0]
    (True, 'x1')
    """
    if not isinstance(permutations, Integral) or permutations < 0:
        raise InputError(f"permutations must be a whole number, such as 99, not {permutations!r}.")
    if test is not None and keywords.get("evaluate", "auto") != "auto":
        spell = spelling.get()
        raise InputError(
            f"A test file and {spell({'evaluate': keywords['evaluate']})} each choose the test "
            "rows; give only one."
        )
    sources = {"data": data, "y": y, "groups": groups, "test": test, "predict": predict}
    with _job("classify", goal, sources, keywords) as job:
        dataset, settings, runner = job.dataset, job.settings, job.runner
        decision_for(dataset, settings)
        new = read_source(predict) if hasattr(predict, "read") else predict
        if new is not None:  # fail now, though only the model can tell which columns it needs
            schema = schema_of(dataset.table)
            new_rows(new, replace(schema, optional=schema.inputs if goal == "best" else []))
        seconds, shorter = classifying.seconds_to_classify(dataset, settings), job.shorter()
        if new is not None or (job.out is not None and goal == "best"):
            seconds += seconds_to_refit(dataset, settings)
        if permutations:
            seconds += seconds_to_permute(dataset, settings, permutations)
            shorter = "fewer permutations"
        with runner.running("The analysis", seconds, shorter) as (n_jobs, progress):
            result, shuffled = classifying.classify(dataset, settings, n_jobs, progress), None
            if permutations:
                with runner.bar("Shuffling") as shuffling:
                    shuffled = permute(result, permutations, n_jobs, shuffling)
        report = AnalysisReport(result, settings, job.origin, runner, shuffled, new)
        job.finish(report)
    return report


@_with_options("cluster", None)
def cluster(data: Any, y: Any = None, *, groups: Any = None, **keywords: Any) -> ClusterReport:
    """Give a class to each unlabelled row, and say how far to trust that.

    This is the command ``ridgefusion cluster``, and its keywords have the names of the flags. If
    every row has a label, half of them are hidden, so that the result can be scored.

    Parameters
    ----------
    {data}
    {options}

    Returns
    -------
    A report. It has ``assignments``, a DataFrame of every row's class and probabilities; ``error``
    on any hidden labels, ``beats_baseline``, ``verdict`` and ``notes``; ``figures`` and ``model``;
    and the methods ``predict``, ``to_dict`` and ``save``.

    Examples
    --------
    >>> import numpy as np
    >>> import ridgefusion as rf
    >>> truth = np.tile(["healthy", "ill"], 20)
    >>> X = np.random.default_rng(0).normal(size=(40, 3)) + 5 * (truth == "ill")[:, None]
    >>> report = rf.cluster(X, np.where(np.arange(40) < 16, truth, None), method="rda")
    >>> list(report.assignments["class"]) == list(truth)
    True
    """
    with _job("cluster", None, {"data": data, "y": y, "groups": groups}, keywords) as job:
        seconds = clustering.seconds_to_cluster(job.dataset, job.settings)
        with job.runner.running("Clustering", seconds, job.shorter()) as (n_jobs, progress):
            result = clustering.cluster(job.dataset, job.settings, n_jobs, progress)
        report = ClusterReport(result, job.settings, job.origin, job.runner)
        job.finish(report)
    return report


@_with_options("compare", "paper")
def compare(
    data: Any,
    y: Any = None,
    *,
    groups: Any = None,
    methods: str | Sequence[str] | None = None,
    goal: str = "paper",
    **keywords: Any,
) -> ComparisonReport:
    """Test several methods on the same splits, and recommend one.

    This is the command ``ridgefusion compare``, and its keywords have the names of the flags.

    Parameters
    ----------
    {data}
    methods : list of str, or "all", optional
        Any of "ensemble", "best", "ridge", "fgl", "rda", "lda", "naive-bayes", "logistic", "svm",
        "forest", "pls" and "baseline". By default, the paper's three, LDA and naive Bayes.
    goal : "paper" or "best", default "paper"
        With "best" the rows are prepared as ``analyze`` does it: categories become features, and
        exact copies of a row stay together.
    {options}

    Returns
    -------
    A report. It has the DataFrames ``ranking``, best first, and ``splits``; ``recommended``,
    ``beats_baseline``, ``verdict`` and ``notes``; ``figures``; and the methods ``to_dict`` and
    ``save``.

    Examples
    --------
    >>> import numpy as np
    >>> import ridgefusion as rf
    >>> y = np.tile(["narrow", "wide"], 40)
    >>> X = np.random.default_rng(0).normal(size=(80, 4)) * np.where(y == "wide", 6, 1)[:, None]
    >>> rf.compare(X, y, methods=["rda", "lda"], repeats=3).recommended
    'rda'
    """
    names = (
        usual_line_up() if methods is None else [methods] if isinstance(methods, str) else methods
    )
    if not len(names) or any(name not in [*contenders(), "all"] for name in names):
        raise InputError(
            f"methods must be among {', '.join(contenders())} or all, not {methods!r}."
        )
    names = list(contenders() if "all" in names else dict.fromkeys(names))
    with _job("compare", goal, {"data": data, "y": y, "groups": groups}, keywords) as job:
        dataset, settings = job.dataset, job.settings
        seconds = sum(comparing.seconds_to_enter(dataset, settings, name) for name in names)
        shorter = "fewer repeats or methods"
        with job.runner.running("Comparing", seconds, shorter) as (n_jobs, progress):
            result = comparing.compare(dataset, settings, names, n_jobs, progress)
            ranking = Ranking(result, retester(dataset, settings.plain(), None, n_jobs, progress))
        report = ComparisonReport(ranking, job.origin)
        job.finish(report)
    return report
