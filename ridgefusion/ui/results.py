"""The analyses behind the pages, each computed once for a data set and its settings."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import streamlit as st

from ..analysis import compare
from ..analysis.classify import Classification, classify, seconds_to_classify
from ..analysis.cluster import Clustering, cluster, seconds_to_cluster
from ..analysis.contenders import contenders
from ..analysis.dataset import Dataset, select
from ..analysis.settings import Settings
from ..parallel import local_workers
from . import choices, jobs, sources


def dataset_key() -> Hashable:
    test, classes = sources.companion_file("test"), frozenset(choices.get("classes"))
    return sources.current().file.key, classes, choices.get("drop_missing"), test and test.digest


def dataset() -> Dataset:
    key = dataset_key()
    if st.session_state.get("dataset", (None,))[0] != key:
        table, test = sources.current().table, sources.companion("test")
        chosen = select(table, choices.get("classes"), choices.get("drop_missing"), test)
        st.session_state.dataset = key, chosen
    return st.session_state.dataset[1]


def _verb(settings: Settings) -> str:
    return f"{'Fit' if settings.is_fixed else 'Tune'} {settings.chosen_method.title}"


def _classification(chosen: Settings) -> Classification | None:
    data, settings = dataset(), chosen.for_job("classify")
    work = partial(classify, data, settings, local_workers())
    key = "classify", dataset_key(), settings
    return jobs.result(key, _verb(settings), seconds_to_classify(data, settings), work)


def tuned(method: str | None = None) -> Classification | None:
    """At the tuned point, whatever the visitor has set by hand."""
    return _classification(choices.settings().untuned(method))


def already_tuned(method: str) -> Classification | None:
    settings = choices.settings().untuned(method).for_job("classify")
    return jobs.finished(("classify", dataset_key(), settings))


def classification() -> Classification | None:
    """At the point in use."""
    return _classification(choices.settings())


def _clustering_job(by_hand: bool) -> tuple[Hashable, Settings]:
    settings = (choices.settings() if by_hand else choices.settings().untuned()).for_job("cluster")
    if not dataset().labelled.all():
        settings = replace(settings, hide=None)
    return ("cluster", dataset_key(), settings), settings


def clustering(by_hand: bool = True) -> Clustering | None:
    key, settings = _clustering_job(by_hand)
    work = partial(cluster, dataset(), settings, local_workers())
    seconds = seconds_to_cluster(dataset(), settings)
    return jobs.result(key, f"{_verb(settings)} and cluster", seconds, work)


def already_clustered() -> Clustering | None:
    return jobs.finished(_clustering_job(by_hand=True)[0])


def comparison(run: bool = True) -> compare.Comparison:
    """With every contender that has finished. Quick ones go first; a slow one has a button."""
    data, settings = dataset(), choices.settings().for_job("compare")
    key = "compare", dataset_key(), settings
    splits = jobs.view(key, lambda: compare.comparison_splits(data, settings))
    seconds = {name: compare.seconds_to_enter(data, settings, name) for name in contenders()}
    if run:
        for name in sorted(seconds, key=seconds.__getitem__):
            work = partial(compare.enter, data, settings, name, splits, local_workers())
            jobs.result((key, name), f"Add {contenders()[name]}", seconds[name], work)
    entries = [entry for name in seconds if (entry := jobs.finished((key, name)))]
    waiting = [
        contenders()[name] for name in seconds if name not in {entry.name for entry in entries}
    ]
    return compare.Comparison(data, settings, splits, entries, waiting)
