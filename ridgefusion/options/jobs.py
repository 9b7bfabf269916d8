"""The jobs that users can ask for, each with its options and its commands.

An option that a job does not list is never applied to it, and the user is told so.
"""

from typing import NamedTuple


class Command(NamedTuple):
    goal: str | None  # None if a flag chooses it
    summary: str
    examples: tuple[str, ...]


class JobSpec(NamedTuple):
    call: str  # the function in api.py
    title: str
    options: tuple[str, ...]  # fields of Settings
    commands: dict[str, Command]
    both_goals: bool = False  # it runs methods of either goal, and so takes the options of both


_FITTING = (
    *("goal", "criterion", "folds", "standardize", "equal_priors", "drop_missing", "fill_low"),
    *("normalize", "scaling", "n_features", "max_features", "seed"),
)
_METHOD = ("method", "shrinkage", "fusion")
_DECISION = ("positive", "prevalence", "threshold", "value_scale")

JOBS = {
    "classify": JobSpec(
        "analyze",
        "The analysis",
        (
            *_FITTING,
            *_METHOD,
            *_DECISION,
            "n_models",
            "evaluation",
            "cv_repeats",
            "test_share",
        ),
        {
            "analyze": Command(
                "best",
                "find the best classifier for a table, and say how far to trust it",
                (
                    "data.csv",
                    "counts.csv --labels samples.csv --permutations 99",
                    "data.csv --predict new.csv --out results",
                ),
            ),
            "classify": Command(
                "paper",
                "tune, fit and test a classifier as in the paper",
                (
                    "data.csv",
                    "data.csv --method rda --evaluate cv",
                    "data.csv --predict new.csv --out results",
                ),
            ),
        },
    ),
    "cluster": JobSpec(
        "cluster",
        "Clustering",
        (*_FITTING, *_METHOD, "hide", "tune_on"),
        {
            "cluster": Command(
                None,
                "label the unlabelled rows",
                ("partly.csv --out results", "data.csv --hide 0.7"),
            )
        },
    ),
    "compare": JobSpec(
        "compare",
        "The comparison",
        (*_FITTING, "n_models", "test_share", "repeats"),
        {
            "compare": Command(
                "paper",
                "test several methods on the same splits, and recommend one",
                ("data.csv", "data.csv --methods all", "data.csv --methods best svm forest"),
            )
        },
        both_goals=True,
    ),
    "networks": JobSpec(
        "networks",
        "The network analysis",
        ("goal", "folds", "drop_missing", "fill_low", "normalize", "seed", *_METHOD),
        {
            "networks": Command(
                "paper",
                "test whether the classes differ in shape, and in which pairs of features",
                ("data.csv --out results", "data.csv --method fgl --most-variable 30"),
            )
        },
    ),
}
