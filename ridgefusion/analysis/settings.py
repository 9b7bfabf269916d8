"""The one list of options behind the flags, the address, the sidebar and the report."""

from dataclasses import dataclass, fields, replace
from typing import Any

from ..core.method import Method
from ..core.methods import METHODS, make_method
from ..core.validation import CRITERIA
from ..errors import InputError
from .options import Choice, Number, Option, Switch, option

EVERY_JOB = ("classify", "cluster", "compare")
ONE_METHOD = ("classify", "cluster")
EVALUATIONS = {
    "auto": "Marked test rows, else a share",
    "holdout": "A held-out share",
    "cv": "Cross-validation",
}
_MOST = 2**32 - 1
_INFINITY = float("inf")


@dataclass(frozen=True)
class Settings:
    method: str = option(
        "ridge",
        "Method",
        "How each class's covariance is steadied.",
        Choice(lambda: {name: method.title for name, method in METHODS.items()}),
        "--method",
        ONE_METHOD,
        argument="method",
    )
    shrinkage: float | None = option(
        None,
        "Shrinkage",
        "A number, or auto to tune it.",
        Number(float, 0, 1e300, words={"auto": None}),
        "--shrinkage",
        ONE_METHOD,
        argument="shrinkage",
        stands_for={None: "auto"},
        tied_to_data=True,
    )
    fusion: float | None = option(
        None,
        "Fusion",
        "A number, inf, or auto to tune it.",
        Number(float, 0, _INFINITY, words={"auto": None}),
        "--fusion",
        ONE_METHOD,
        argument="fusion",
        stands_for={None: "auto"},
        tied_to_data=True,
    )
    criterion: str = option(
        "likelihood",
        "Tune by",
        "The likelihood is the paper's choice. The Brier score looks at the predicted "
        "probabilities, and often classifies a little better.",
        Choice(lambda: {name: CRITERIA[name] for name in ("likelihood", "error", "brier")}),
        "--criterion",
        EVERY_JOB,
        panel="tuning",
        argument="criterion",
    )
    folds: int = option(
        5,
        "Folds",
        "Each of this many parts of the rows is held out in turn.",
        Number(int, 2, _MOST, offered=(2, 10)),
        "--folds",
        EVERY_JOB,
        panel="tuning",
        argument="cv",
        tied_to_data=True,
    )
    standardize: bool = option(
        True,
        "Standardize the features",
        "Standardizing makes the result independent of each column's unit.",
        Switch(),
        "--no-standardize",
        EVERY_JOB,
        panel="tuning",
        argument="standardize",
    )
    equal_priors: bool = option(
        False,
        "Equal priors",
        "Equal priors treat the classes as equally common, whatever their sizes in the table.",
        Switch(words={"observed": False, "equal": True}),
        "--priors",
        EVERY_JOB,
        panel="tuning",
        argument="priors",
        stands_for={False: None, True: "equal"},
    )
    drop_missing: bool = option(
        False,
        "Drop rows with missing values",
        "Unless its row is dropped, a gap takes the median of the training rows.",
        Switch(words={"median": False, "drop": True}),
        "--missing",
        EVERY_JOB,
        panel="tuning",
    )
    max_features: int | None = option(
        None,
        "Most variable features to keep",
        "Keep only this many features, those that vary most in the training rows.",
        Number(int, 1, _MOST, offered=(1, 100_000), words={"all": None}),
        "--max-features",
        EVERY_JOB,
        panel="tuning",
        argument="max_features",
        tied_to_data=True,
    )
    evaluation: str = option(
        "auto",
        "Test on",
        "Left to itself, it tests on the rows marked as test if there are any.",
        Choice(lambda: EVALUATIONS),
        "--evaluate",
        ("classify",),
        panel="testing",
    )
    test_share: float = option(
        0.25,
        "Held-out share",
        "Used when test rows are drawn at random, as they always are in a comparison.",
        Number(float, 0, 1, offered=(0.1, 0.5), step=0.05),
        "--test-share",
        ("classify", "compare"),
        panel="testing",
    )
    seed: int = option(
        0,
        "Seed",
        "Another seed draws other test rows and folds.",
        Number(int, 0, _MOST, offered=(0, 999_999)),
        "--seed",
        EVERY_JOB,
        panel="testing",
        argument="random_state",
    )
    hide: float | None = option(
        None,
        "Share of the labels to hide",
        "Hidden labels let the result be scored. Left to itself, it hides half if none is blank.",
        Number(float, 0, 1, offered=(0.1, 0.9), step=0.1, words={"auto": None}),
        "--hide",
        ("cluster",),
    )
    tune_on: str = option(
        "all",
        "Tune on",
        "The rows that tuning uses.",
        Choice(lambda: {"all": "All rows", "labeled": "Labelled rows only"}),
        "--tune-on",
        ("cluster",),
        argument="tune_on",
    )
    repeats: int = option(
        10,
        "Splits",
        "How many random splits every method is tested on.",
        Number(int, 2, _MOST, offered=(3, 50)),
        "--repeats",
        ("compare",),
    )

    def __post_init__(self) -> None:
        if not 0 < self.test_share < 1:
            raise InputError(f"The test share must lie between 0 and 1, not {self.test_share:g}.")
        if self.hide is not None and not 0 <= self.hide < 1:
            raise InputError(
                f"The share to hide must be at least 0 and below 1, not {self.hide:g}."
            )

    @property
    def chosen_method(self) -> Method:
        return make_method(self.method)

    @property
    def is_fixed(self) -> bool:
        return self.shrinkage is not None and self.fusion is not None

    def untuned(self, method: str | None = None) -> "Settings":
        """With both penalties left to tuning, for this method or another."""
        return replace(self, method=method or self.method, shrinkage=None, fusion=None)

    def in_force(self, job: str) -> dict[str, Any]:
        """The values of the options that change this job's result."""
        return {name: getattr(self, name) for name, each in OPTIONS.items() if job in each.jobs}

    def for_job(self, job: str) -> "Settings":
        """The rest at their defaults, so that changing one of those repeats no work."""
        return Settings(**self.in_force(job))

    def estimator_options(self, job: str = "classify") -> dict[str, Any]:
        arguments = {
            argument: OPTIONS[name].stands_for.get(value, value)
            for name, value in self.in_force(job).items()
            if (argument := OPTIONS[name].argument)
        }
        return arguments | {"missing": "median"}

    def described(self, job: str) -> list[str]:
        return [
            f"{OPTIONS[name].label}: {OPTIONS[name].values.text(value)}"
            for name, value in self.in_force(job).items()
        ]


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Settings)}
DEFAULTS = Settings()
