"""The analyses behind the pages, each computed once for a data set and its settings."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import streamlit as st

from ..analysis import compare
from ..analysis.classify import Classification, classify, seconds_to_classify
from ..analysis.cluster import Clustering, cluster, seconds_to_cluster
from ..analysis.contenders import contenders
from ..analysis.dataset import Dataset, SmallClassError, select
from ..analysis.panels import PanelSizes, panel_sizes, seconds_for_panels
from ..analysis.performance import Performance, decision_for
from ..analysis.permutation import Permutations, permute, seconds_to_permute
from ..analysis.ranking import Ranking
from ..analysis.settings import FEATURE_WORDS, Settings
from ..core.tuning import Progress
from ..parallel import local_workers
from . import choices, jobs, sources

T = TypeVar("T")

SHUFFLES = 99


def is_shared() -> bool:
    """Only work on a sample, as it ships, may be shared between visitors."""
    return sources.current().is_plain_sample and not sources.test_file()


def job(key: Hashable, title: str, seconds: float, work: Callable[[Progress], T]) -> T | None:
    """Work on the data in use."""
    return jobs.result(key, title, seconds, work, shared=is_shared())


def view(key: Hashable, make: Callable[[], T]) -> T:
    return jobs.view(key, make, shared=is_shared())


def dataset_key() -> Hashable:
    test, classes = sources.test_file(), frozenset(choices.get("classes"))
    return sources.current().file.key, classes, choices.get("drop_missing"), test and test.digest


def dataset() -> Dataset:
    key = dataset_key()
    if st.session_state.get("dataset", (None,))[0] != key:
        table, test = sources.current().table, sources.test_table()
        choose = partial(select, table, choices.get("classes"), choices.get("drop_missing"), test)
        st.session_state.dataset = key, view(key, choose) if is_shared() else choose()
    return st.session_state.dataset[1]


def _verb(settings: Settings) -> str:
    return f"{'Fit' if settings.is_fixed else 'Tune'} {settings.chosen_method.title}"


def _classification_key(settings: Settings) -> Hashable:
    return "classify", dataset_key(), settings.for_job("classify")


def _classification(chosen: Settings) -> Classification | None:
    data, settings = dataset(), chosen.for_job("classify")
    work = partial(classify, data, settings, local_workers(), explain=True)
    seconds = seconds_to_classify(data, settings)
    return job(_classification_key(settings), _verb(settings), seconds, work)


def classification() -> Classification | None:
    """At the point in use."""
    return _classification(choices.settings())


def performance(result: Classification) -> Performance:
    return Performance(result.evaluation, decision_for(result.dataset, choices.settings()))


def tuned() -> Classification | None:
    """At the tuned point, whatever the visitor has set by hand."""
    return _classification(choices.settings().untuned())


def already_tuned() -> Classification | None:
    return jobs.finished(_classification_key(choices.settings().untuned()))


def beside(result: Classification, method: str, run: bool = True) -> Classification | None:
    """Another method, tuned on the same rows, scaling and features."""
    settings = result.settings.untuned(method)
    if settings.goal == "best":
        space = result.fitted.space
        used = FEATURE_WORDS["weighted"] if space.weighted else len(space.used)
        settings = replace(settings, scaling=result.model.scaling_, n_features=used)
    return _classification(settings) if run else jobs.finished(_classification_key(settings))


def permutations(result: Classification) -> Permutations | None:
    seconds = seconds_to_permute(result.dataset, result.settings, SHUFFLES)
    work = partial(permute, result, SHUFFLES, local_workers())
    return job(("permute", result), f"Rerun on {SHUFFLES} shuffles", seconds, work)


def already_permuted(result: Classification) -> Permutations | None:
    return jobs.finished(("permute", result))


def panels(result: Classification) -> PanelSizes | None:
    """Taking one of its sizes does not make it stale."""
    settings = replace(result.settings.untuned(), n_features=None, goal="best").for_job("classify")
    work = partial(panel_sizes, result, local_workers())
    key = "panels", dataset_key(), settings
    return job(key, "Try each panel size", seconds_for_panels(result), work)


def _clustering_job(by_hand: bool) -> tuple[Hashable, Settings]:
    settings = (choices.settings() if by_hand else choices.settings().untuned()).for_job("cluster")
    if not dataset().labelled.all():
        settings = replace(settings, hide=None)
    return ("cluster", dataset_key(), settings), settings


def clustering(by_hand: bool = True) -> Clustering | None:
    key, settings = _clustering_job(by_hand)
    work = partial(cluster, dataset(), settings, local_workers())
    return job(key, f"{_verb(settings)} and cluster", seconds_to_cluster(dataset(), settings), work)


def already_clustered() -> Clustering | None:
    return jobs.finished(_clustering_job(by_hand=True)[0])


def model_source() -> Classification | Clustering | None:
    """The classification; or the clustering, if the labels are too few to classify."""
    try:
        return classification()
    except SmallClassError:
        if dataset().labelled.all():
            raise
        return clustering()


def ranking(compared: compare.Comparison) -> Ranking:
    return view(("ranking", dataset_key(), *compared.entries), lambda: Ranking(compared))


def comparison(run: bool = True) -> compare.Comparison:
    """With every contender that has finished. Quick ones go first; a slow one has a button."""
    data, settings, titles = dataset(), choices.settings().for_job("compare"), contenders()
    key = "compare", dataset_key(), settings
    splits = view(key, lambda: compare.comparison_splits(data, settings))
    seconds = {name: compare.seconds_to_enter(data, settings, name) for name in titles}
    if run:
        for name in sorted(seconds, key=seconds.__getitem__):
            work = partial(compare.enter, data, settings, name, splits, local_workers())
            job((key, name), f"Add {titles[name]}", seconds[name], work)
    entries = [entry for name in titles if (entry := jobs.finished((key, name)))]
    waiting = [titles[name] for name in titles if name not in {entry.name for entry in entries}]
    return compare.Comparison(data, settings, splits, entries, waiting)
