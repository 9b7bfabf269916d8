"""The visitor's analysis, whose jobs run through the server's queue."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

from ..analysis import Analysis, Outcome
from ..data.dataset import Dataset, SmallClassError, select
from ..data.inputs import Origin
from ..jobs.classify import Classification, Classify
from ..jobs.cluster import Cluster
from ..jobs.contenders import contenders
from ..jobs.job import Job
from ..jobs.networks import Networks
from ..report.charts import ChartSpec, charts_of
from ..report.files import files_of
from . import choices, display, jobs, sources
from .state import State

T = TypeVar("T")

SHUFFLES = 99


def is_shared() -> bool:
    """Only work on a sample, as it ships, may be shared between visitors."""
    return sources.current().file.is_plain_sample and not choices.get("test_file")


def view(key: Hashable, make: Callable[[], T]) -> T:
    return jobs.view(key, make, shared=is_shared())


def dataset_key(state: State | None = None) -> Hashable:
    state = state or choices.state()
    source, test = sources.Source(state["file"], state["goal"]), state["test_file"]
    return source.key, frozenset(state["classes"]), state["drop_missing"], test and test.digest


def dataset() -> Dataset:
    table, test = sources.current().table, sources.test_table()
    choose = partial(select, table, choices.get("classes"), choices.get("drop_missing"), test)
    return view(dataset_key(), choose)


def analysis() -> Analysis:
    names = {keyword: file.name for keyword, file in sources.inputs().items()}
    state = choices.state()
    return Analysis(
        dataset(),
        state.settings,
        Origin(names, sources.current().file.options),
        jobs.Queued(is_shared()),
        dataset_key(),
        SHUFFLES,
        tuple(contenders()),
        searched=state.tuning if state.settings.is_fixed else None,
    )


def job_of(page: str, analysis: Analysis) -> Job[Any]:
    """The one whose result the page shows."""
    if page == "networks":
        names = choices.get("node_names")
        features = names if len(names) > 1 else choices.get("nodes")
        return Networks(features, choices.get("fdr"), choices.get("link_fdr"))
    own: dict[str, Job[Any]] = {"clustering": Cluster(), "compare": analysis.comparison}
    return own.get(page, Classify())


def classification() -> Outcome[Classification] | None:
    """At the point in use."""
    return analysis().outcome(Classify())


def model_source() -> Outcome[Any] | None:
    """The classification; or the clustering, if the labels are too few to classify."""
    try:
        return classification()
    except SmallClassError:
        if dataset().labelled.all():
            raise
        return analysis().outcome(Cluster())


def tabs(page: str, outcome: Outcome[Any], views: dict[str, Callable[[], None]]) -> None:
    """These views, and then the listed charts that belong on this page."""

    def draw(chart: ChartSpec) -> None:
        display.chart(chart.draw(outcome), chart.name, main=True)

    listed = (each for each in charts_of(outcome).values() if each.page == page)
    display.tabs(f"{page}_tab", views | {each.title: partial(draw, each) for each in listed})


def download(outcome: Outcome[Any], name: str, **look: Any) -> None:
    file = files_of(outcome)[name]
    display.download(file.title, name, partial(file.make, outcome), **look)
