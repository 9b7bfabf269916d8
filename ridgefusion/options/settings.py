"""The one list of options behind the flags, the address, the sidebar and the report."""

from dataclasses import dataclass, fields, replace
from typing import Any

from ..core.candidates import BY_HAND, leaves_open
from ..core.method import Method
from ..core.methods import METHODS, make_method
from ..core.preprocessing.scalings import SCALINGS
from ..core.validation import CRITERIA
from ..errors import InputError
from .jobs import JOBS
from .option import Choice, Number, Option, Switch, Text, option

GOALS = {"paper": "As in the paper", "best": "Best predictions"}
EVALUATIONS = {
    "auto": "Automatic",
    "holdout": "A held-out share",
    "cv": "Cross-validation",
    "blocks": "Blocks of adjacent rows",
    "similar": "Groups of similar rows",
}
NORMALIZATIONS = {None: "No", "total": "By their totals", "quotient": "By quotients"}
VALUE_SCALES = {
    "auto": "Automatic",
    "linear": "Plain amounts",
    "log2": "Logarithms to base 2",
    "log10": "Logarithms to base 10",
    "ln": "Natural logarithms",
    "ct": "PCR cycles",
}
_MOST = 2**32 - 1
_INFINITY = float("inf")


@dataclass(frozen=True)
class Settings:
    goal: str = option(
        "paper",
        "Goal",
        "“As in the paper” tunes the penalties by likelihood, and clusters by EM. “Best "
        "predictions” also chooses the scaling and the features, calibrates the probabilities, "
        "and clusters by cross-fitting. For your own data, choose that.",
        Choice(lambda: GOALS, words={"em": "paper", "crossfit": "best"}),
        "--algorithm",
    )
    method: str = option(
        "ridge",
        "Method",
        "With few rows, a class's covariance matrix (its shape) is poorly estimated. Each method "
        "makes the estimate more stable in its own way.",
        Choice(lambda: {name: method.title for name, method in METHODS.items()}),
        "--method",
        argument="method",
    )
    shrinkage: float | None = option(
        None,
        "Shrinkage",
        "How strongly each class's covariance matrix is simplified: a number, or auto to tune it.",
        Number(float, 0, 1e300, words={"auto": None}),
        "--shrinkage",
        argument="shrinkage",
        stands_for={None: "auto"},
    )
    fusion: float | None = option(
        None,
        "Fusion",
        "How strongly the classes' covariance matrices are made alike: a number, inf, or auto to "
        "tune it.",
        Number(float, 0, _INFINITY, words={"auto": None}),
        "--fusion",
        argument="fusion",
        stands_for={None: "auto"},
    )
    criterion: str = option(
        "likelihood",
        "Tune by",
        "The likelihood is the paper's choice. The Brier score looks at the predicted "
        "probabilities, and often classifies a little better.",
        Choice(lambda: {name: CRITERIA[name] for name in ("likelihood", "error", "brier")}),
        "--criterion",
        goal="paper",
        panel="tuning",
        argument="criterion",
    )
    folds: int = option(
        5,
        "Folds",
        "The number of cross-validation folds. Each fold is held out in turn.",
        Number(int, 2, _MOST, offered=(2, 10)),
        "--folds",
        panel="tuning",
        argument="cv",
    )
    standardize: bool = option(
        True,
        "Standardize the features",
        "Standardizing makes the result independent of each column's unit.",
        Switch(),
        "--no-standardize",
        goal="paper",
        panel="tuning",
        argument="standardize",
    )
    scaling: str = option(
        "auto",
        "Scaling",
        "Logarithms suit intensities, shares suit counts, and a common scale suits curves and "
        "images. Choosing one gives a single model.",
        Choice(
            lambda: (
                {"auto": "Whichever does best"} | {k: each.title for k, each in SCALINGS.items()}
            )
        ),
        "--scaling",
        goal="best",
        panel="tuning",
        argument="scaling",
    )
    n_features: int | str | None = option(
        None,
        "Features to use",
        "The size of the panel: use only this many features, those that best tell the classes "
        "apart. The result is a single model, and new samples need only these features.",
        Number(
            int,
            1,
            _MOST,
            offered=(1, 100_000),
            words={"auto": None, "all": "all", "weighted": "weighted"},
        ),
        "--n-features",
        goal="best",
        panel="tuning",
        argument="n_features",
        stands_for={None: "auto"},
    )
    n_models: int = option(
        8,
        "Models to average",
        "The most models in the ensemble. Each scales and selects the features in its own way, "
        "and the best are averaged.",
        Number(int, 1, 100, offered=(1, 20)),
        "--models",
        goal="best",
        panel="tuning",
    )
    equal_priors: bool = option(
        False,
        "Equal priors",
        "Equal priors treat the classes as equally common, whatever their sizes in the table.",
        Switch(words={"observed": False, "equal": True}),
        "--priors",
        panel="tuning",
        argument="priors",
        stands_for={False: None, True: "equal"},
    )
    drop_missing: bool = option(
        False,
        "Drop rows with missing values",
        "Unless its row is dropped, a missing value is filled with the feature's median in the "
        "training rows.",
        Switch(words={"median": False, "drop": True}),
        "--missing",
        panel="tuning",
    )
    fill_low: bool = option(
        False,
        "Blanks are below the detection limit",
        "A value below the detection limit (“low”) is filled with half the feature's lowest value "
        "instead.",
        Switch(words={"median": False, "low": True}),
        "--missing",
        panel="tuning",
        argument="missing",
        stands_for={False: "median", True: "low"},
    )
    normalize: str | None = option(
        None,
        "Normalize the rows",
        "Corrects for dilution or sequencing depth. Each row is divided by its total, which suits "
        "counts, or by its median ratio to the training rows (probabilistic quotient "
        "normalization), which suits intensities.",
        Choice(
            lambda: NORMALIZATIONS, words={"none": None, "total": "total", "quotient": "quotient"}
        ),
        "--normalize",
        panel="tuning",
        argument="normalize",
    )
    max_features: int | None = option(
        None,
        "Most variable features to keep",
        "Keep only this many features, those that vary most in the training rows.",
        Number(int, 1, _MOST, offered=(1, 100_000), words={"all": None}),
        "--max-features",
        goal="paper",
        panel="tuning",
        argument="max_features",
    )
    evaluation: str = option(
        "auto",
        "Test on",
        "By default, the rows marked as test are used. If there are none, “As in the paper” holds "
        "out a random share, and “Best predictions” cross-validates. Blocks and groups keep "
        "replicates together when no column names them.",
        Choice(lambda: EVALUATIONS),
        "--evaluate",
        panel="testing",
    )
    cv_repeats: int | None = option(
        None,
        "Repeats of the folds",
        "How many times cross-validation is repeated with new random folds. By default it is 3 "
        "for up to 100 independent rows or subjects, and otherwise 1.",
        Number(int, 1, 1000, offered=(1, 20), words={"auto": None}),
        "--repeats",
        goal="best",
        panel="testing",
    )
    test_share: float = option(
        0.25,
        "Held-out share",
        "Used when test rows are drawn at random, as they always are in a comparison.",
        Number(float, 0, 1, offered=(0.1, 0.5), step=0.05),
        "--test-share",
        panel="testing",
    )
    seed: int = option(
        0,
        "Seed",
        "Another seed draws other test rows and folds.",
        Number(int, 0, _MOST, offered=(0, 999_999)),
        "--seed",
        panel="testing",
        argument="random_state",
    )
    hide: float | None = option(
        None,
        "Share of the labels to hide",
        "Some labels can be hidden from the model, to test whether it recovers them. By default, "
        "half are hidden if every row has a label.",
        Number(float, 0, 1, offered=(0.1, 0.9), step=0.1, words={"auto": None}),
        "--hide",
    )
    tune_on: str = option(
        "all",
        "Tune on",
        "The rows that tuning uses.",
        Choice(lambda: {"all": "All rows", "labeled": "Labelled rows only"}),
        "--tune-on",
        goal="paper",
        argument="tune_on",
    )
    repeats: int = option(
        10,
        "Splits",
        "How many random splits every method is tested on.",
        Number(int, 2, _MOST, offered=(3, 50)),
        "--repeats",
    )

    positive: str | None = option(
        None,
        "Class to detect",
        "The positive class, which sensitivity, fold changes, the prevalence and the threshold "
        "refer to. By default it is the rarest class that is not named like a control group.",
        Text(),
        "--positive",
        refits=False,
    )
    prevalence: float | None = option(
        None,
        "Prevalence",
        "How common the class to detect is where the model will be used, such as 0.02. "
        "Probabilities and predictive values are adjusted to it.",
        Number(float, 0, 1, offered=(0.0001, 0.9999), words={"observed": None}),
        "--prevalence",
        refits=False,
    )
    threshold: float | None = option(
        None,
        "Threshold",
        "With two classes, a row gets the class to detect if its probability is at least "
        "this. It applies to the probability before any adjustment for prevalence.",
        Number(float, 0, 1, offered=(0.01, 0.99), step=0.01, words={"auto": None}),
        "--threshold",
        refits=False,
    )
    value_scale: str = option(
        "auto",
        "The values are",
        "What the table's numbers are, for the fold changes. Olink's NPX is log2. In PCR cycles "
        "(Ct or Cq), one more means half the amount. The model is the same either way.",
        Choice(lambda: VALUE_SCALES),
        "--value-scale",
        refits=False,
    )

    def __post_init__(self) -> None:
        for name in ("prevalence", "threshold"):
            if (share := getattr(self, name)) is not None and not 0 < share < 1:
                raise InputError(
                    f"The {name} must lie between 0 and 1, such as 0.1, not {share:g}."
                )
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
    def fill(self) -> str:
        """What stands in for a missing value."""
        if self.fill_low:
            return "half of each feature's lowest training value"
        return "the training rows' medians"

    @property
    def is_fixed(self) -> bool:
        return self.shrinkage is not None and self.fusion is not None

    @property
    def task(self) -> str:
        return f"{'Fit' if self.is_fixed else 'Tune'} {self.chosen_method.title}"

    def untuned(self, method: str | None = None) -> "Settings":
        """With both penalties left to tuning, for this method or another."""
        return replace(self, method=method or self.method, shrinkage=None, fusion=None)

    def plain(self) -> "Settings":
        """The quickest of our good classifiers, cross-validated, for checking another job."""
        kept = {k: getattr(self, k) for k in ("equal_priors", "fill_low", "normalize", "seed")}
        return Settings(goal="best", evaluation="cv", cv_repeats=1, n_models=1, **kept)

    def in_force(self, job: str) -> dict[str, Any]:
        """The values of the options that change this job's result."""
        return {
            name: getattr(self, name)
            for name, each in OPTIONS.items()
            if each.refits and takes(job, name, self.goal)
        }

    def for_job(self, job: str) -> "Settings":
        """With the rest at their defaults."""
        return Settings(**self.in_force(job))

    def chosen(self) -> dict[str, Option]:
        """The options that are not at their defaults."""
        return {k: each for k, each in OPTIONS.items() if getattr(self, k) != getattr(DEFAULTS, k)}

    def not_applied(self, job: str) -> dict[str, str]:
        """Why this job would not honour an option, whether or not that has been set."""
        reasons: dict[str, str] = {}
        if JOBS[job].both_goals:  # each of its methods has its own goal and penalties
            self = replace(self.untuned(DEFAULTS.method), goal="best")
        if self.is_fixed:
            reasons |= dict.fromkeys(("criterion", "tune_on"), "both penalties are set by hand")
        if self.n_models > 1 and not self.averages:
            reasons["n_models"] = (
                "a chosen scaling, number of features or penalty gives one model, and so does FGL"
            )
        for name, each in OPTIONS.items():
            if name not in JOBS[job].options:
                reasons[name] = f"{JOBS[job].title.lower()} has no use for it"
            elif each.goal and not takes(job, name, self.goal):
                reasons[name] = f"it serves only the goal “{GOALS[each.goal]}”"
        return reasons

    def estimator_options(self, job: str = "classify") -> dict[str, Any]:
        arguments = {
            argument: OPTIONS[name].as_argument(value)
            for name, value in self.in_force(job).items()
            if (argument := OPTIONS[name].argument)
        }
        if job == "cluster" and self.goal == "best":
            arguments["algorithm"] = "crossfit"
        if self.kind(job) == "FusedEnsemble":
            arguments["n_models"] = self.n_models
        return arguments

    def kind(self, job: str = "classify") -> str:
        """The name of the estimator that does this job."""
        if job == "cluster":
            return "FusedMixture"
        if self.goal == "paper":
            return "FusedQDA"
        return "FusedEnsemble" if self._asks_for_an_average else "FusedClassifier"

    @property
    def _asks_for_an_average(self) -> bool:
        chosen = {name: OPTIONS[name].as_argument(getattr(self, name)) for name in BY_HAND}
        return self.goal == "best" and leaves_open(chosen, self.n_models)

    @property
    def averages(self) -> bool:
        return self._asks_for_an_average and self.chosen_method.has_closed_edges

    def estimator(
        self, n_jobs: int | None = None, job: str = "classify", quick: bool = False
    ) -> Any:
        """``quick`` scores only the cells on the way downhill, for when no surface is drawn."""
        from .. import estimators  # slow to import, and the flags are built from this module

        model = getattr(estimators, self.kind(job))(**self.estimator_options(job), n_jobs=n_jobs)
        return model.set_params(search="valley") if quick and self.goal == "paper" else model


def takes(job: str, name: str, goal: str | None) -> bool:
    """Whether the job takes this option, under this goal or, if that is None, under either."""
    serves = goal is None or JOBS[job].both_goals or OPTIONS[name].goal in (None, goal)
    return serves and name in JOBS[job].options


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Settings)}
DEFAULTS = Settings()
