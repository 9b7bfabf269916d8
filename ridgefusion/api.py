"""The whole analysis as one call. The commands of the same names call these."""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from difflib import get_close_matches
from numbers import Integral
from typing import Any, TypeVar

import pandas as pd

from .analysis import Analysis, Outcome
from .core.limits import TooWideError
from .data.dataset import every_row
from .data.inputs import Origin, dataset_from, new_rows, table_from
from .errors import InputError
from .inspection.observations import USUAL_FEATURES, Features
from .inspection.performance import decision_for
from .jobs.classify import Classify
from .jobs.cluster import Cluster
from .jobs.contenders import contenders, usual_line_up
from .jobs.job import Job
from .jobs.networks import USUAL_FDR, Networks
from .jobs.permutation import Permute
from .jobs.ranking import Compare
from .jobs.refit import Refit
from .jobs.running import Runner
from .jobs.suggest import suggest_for
from .options.jobs import JOBS
from .options.keywords import (
    FEWER_FEATURES,
    as_keywords,
    fewer_features,
    keyword_options,
    settings_from,
    spelling,
    with_hints,
    words_of,
)
from .options.settings import DEFAULTS, GOALS, Settings
from .report.analysis import AnalysisReport
from .report.base import Report
from .report.clusters import ClusterReport
from .report.comparison import ComparisonReport
from .report.folder import Folder
from .report.networks import NetworkReport
from .tables import ReadOptions, schema_of
from .tables.reader import read_source

Made = TypeVar("Made", bound=Report)
Call = TypeVar("Call", bound=Callable[..., Report])

_SOURCES = ("data", "y", "groups", "test", "predict", "labels")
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


def with_options(job: str, goal: str | None) -> Callable[[Call], Call]:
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


def run(
    job: Job[Any],
    report: Callable[[Outcome[Any]], Made],
    sources: Mapping[str, Any],
    keywords: Mapping[str, Any],
    goal: str | None = None,
    permutations: int = 0,
) -> Made:
    """Checks all that it can before the work starts. A refusal says how to apply its remedies."""
    if goal not in (*GOALS, None):
        raise InputError(f"goal must be 'best' or 'paper', not {goal!r}.")
    common, reading, chosen = _sorted(keywords, job.name, goal)
    settings, out, n_jobs = settings_from(chosen, job.name, goal), common["out"], common["n_jobs"]
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}.")
    runner = Runner(common["n_jobs"], common["scheduler"], common["progress"])
    with _remedies_as_keywords(job.name, settings):
        analysis = _analysis({**sources, **common}, reading, settings, runner)
        analysis = replace(analysis, permutations=permutations)
        if out is not None:
            Folder(out, analysis.origin.paths)
        jobs = [job, *[Permute(permutations)] * bool(permutations)]
        needs_model = analysis.new is not None or (out is not None and settings.goal == "best")
        if needs_model and isinstance(job, Classify):
            jobs.append(Refit(job))
        shorter = "fewer permutations" if permutations else _shorter(analysis, job.name)
        with runner.as_one(JOBS[job.name].title, analysis.seconds(*jobs), shorter):
            result, *_ = [analysis.get(each) for each in jobs]
        made = report(Outcome(analysis, job, result))
        if out is not None:
            made.save(out)
        return made


def _read_options(reading: Mapping[str, Any], sources: dict[str, Any]) -> ReadOptions:
    """A column's name leaves the ``sources``, and becomes a role."""
    options = ReadOptions.from_arguments(reading)
    for keyword, role in (("y", "label"), ("groups", "subject")):
        if isinstance(column := sources[keyword], str):
            options, sources[keyword] = options.changed({"roles": {column: role}}), None
    return options


def _analysis(
    given: Mapping[str, Any], reading: Mapping[str, Any], settings: Settings, runner: Runner
) -> Analysis:
    sources = {name: given.get(name) for name in _SOURCES}
    options = _read_options(reading, sources)
    data, y, groups, test, new, labels = sources.values()
    table = table_from(data, y, groups, labels, options, settings.goal)
    selection = given["classes"], given["without"], settings.drop_missing
    dataset = dataset_from(table, labels, test, *selection)
    decision_for(dataset, settings)
    if new is not None:  # fail now, though only the model can tell which columns it needs
        new, schema = read_source(new) if hasattr(new, "read") else new, schema_of(table)
        new_rows(new, replace(schema, optional=schema.inputs if settings.goal == "best" else []))
    return Analysis(dataset, settings, Origin.of(sources, options), runner, new=new)


def _shorter(analysis: Analysis, job: str) -> str:
    """What would make it quicker."""
    spell, settings = spelling.get(), analysis.settings
    if job == "networks":
        return "fewer features" + " or ridge fusion" * settings.chosen_method.sparse
    if "method" not in JOBS[job].options:
        return "fewer repeats or methods"
    fewer = as_keywords([fewer_features(settings)], job, settings.goal)
    is_wide = len(analysis.dataset.features) > FEWER_FEATURES
    if fewer and is_wide and not (settings.max_features or settings.n_features):
        return spell(fewer[0].changes)
    return spell({"folds": 3} if settings.method == "rda" else {"method": "rda"})


@contextmanager
def _remedies_as_keywords(job: str, settings: Settings) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        remedies = [fewer_features(settings)] if isinstance(error, TooWideError) else error.remedies
        error.remedies = tuple(as_keywords(remedies, job, settings.goal))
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


@with_options("classify", None)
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
    sources = {"data": data, "y": y, "groups": groups, "test": test, "predict": predict}
    return run(Classify(), AnalysisReport, sources, keywords, goal, permutations)


@with_options("cluster", None)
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
    return run(Cluster(), ClusterReport, {"data": data, "y": y, "groups": groups}, keywords)


def suggest(
    data: Any, y: Any = None, *, n: int = 10, groups: Any = None, labels: Any = None, **reading: Any
) -> pd.DataFrame:
    """The rows that are worth labelling next, with or without labels so far.

    This is the command ``ridgefusion suggest``. The rows are no random sample, so an error that is
    measured on them is not the error of the others.

    Parameters
    ----------
    data, y, groups, labels
        As for ``cluster``, but there may be one class or none.
    n : int, default 10
        How many rows, if so many are unlabelled.
    **reading
        How to read the data; see ``read_table``.

    Returns
    -------
    A DataFrame with each row's position from 0 in ``row``, its ``id``, and a ``reason``. Notes and
    warnings are in ``attrs["notes"]``.

    Examples
    --------
    >>> import numpy as np
    >>> import ridgefusion as rf
    >>> kind = np.repeat([0, 1], 20)
    >>> X = np.random.default_rng(0).normal(size=(40, 5)) + 6 * kind[:, None]
    >>> sorted(kind[rf.suggest(X, n=2)["row"]].tolist())
    [0, 1]
    """
    if not isinstance(n, Integral) or n < 1:
        raise InputError(f"n must be a number of rows, such as 10, not {n!r}.")
    if unknown := sorted(reading.keys() - {*_READING}):
        raise InputError(f"There is no keyword {unknown[0]!r}; help() lists them.")
    given = {"y": y, "groups": groups}
    options = _read_options(reading, given)
    table = table_from(data, given["y"], given["groups"], labels, options, "best", few_labels=True)
    return suggest_for(every_row(table), int(n))


@with_options("compare", "paper")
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
    job = Compare(tuple(contenders() if "all" in names else dict.fromkeys(names)))
    return run(job, ComparisonReport, {"data": data, "y": y, "groups": groups}, keywords, goal)


@with_options("networks", "paper")
def networks(
    data: Any,
    y: Any = None,
    *,
    groups: Any = None,
    features: int | Sequence[str] = USUAL_FEATURES,
    fdr: float = USUAL_FDR,
    link_fdr: float = USUAL_FDR,
    goal: str = "paper",
    **keywords: Any,
) -> NetworkReport:
    """Test whether the classes share one covariance, which pairs differ, and which are linked.

    This is the command ``ridgefusion networks``, and its keywords have the names of the flags. It
    uses every labelled row. The tests are the same for every method, which only fits the links.

    Parameters
    ----------
    {data}
    features : int or list of str, default 100
        The features' names, or how many of the most variable to take; at most 300.
    fdr : float, default 0.05
        The false discovery rate at which a pair, or a feature's links, is said to differ.
    link_fdr : float, default 0.05
        The false discovery rate at which a pair is said to be linked. Lower is stricter.
    goal : "paper" or "best", default "paper"
        With "best" the table is read as ``analyze`` reads it, so categories become features.
    {options}

    Returns
    -------
    A report. It has ``p_value``, ``verdict`` and ``notes``; the DataFrames ``edges``, of every
    pair, and ``features``; ``graph``, for networkx; ``figures``; and the methods ``to_dict`` and
    ``save``.

    Examples
    --------
    >>> import numpy as np
    >>> import ridgefusion as rf
    >>> y = np.tile(["healthy", "ill"], 50)
    >>> X = np.random.default_rng(0).normal(size=(100, 4))
    >>> X[:, 1] += np.where(y == "ill", -1, 1) * X[:, 0]
    >>> net = rf.networks(X, y)
    >>> net.p_value < 0.05, list(net.graph.edges)
    (True, [('x1', 'x2')])
    """
    job = Networks(_features(features), fdr, link_fdr)
    return run(job, NetworkReport, {"data": data, "y": y, "groups": groups}, keywords, goal)


def _features(given: Any) -> Features:
    if isinstance(given, Integral):
        return int(given)
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"features must be a list of names, or a whole number, not {given!r}.")
    return tuple(dict.fromkeys(map(str, given)))
