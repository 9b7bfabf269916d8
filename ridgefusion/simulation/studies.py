"""The paper's studies, with the figures that it reports."""

from dataclasses import dataclass, replace

from ..core.methods import METHODS
from .trials import Arm, Case

Published = tuple[float, float | None]  # mean error, and its spread over replications

_THREE = (Arm("Ridge", "ridge"), Arm("FGL", "fgl"), Arm("RDA", "rda"))


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    about: str
    cases: tuple[Case, ...]
    figures: dict[str, list[Published]]  # by arm, then by case
    paper_arms: tuple[Arm, ...] = _THREE
    replications: int = 100  # in the paper

    @property
    def arms(self) -> tuple[Arm, ...]:
        """A method that the paper does not have runs wherever ridge fusion does."""
        added = [
            replace(arm, label=arm.label.replace("Ridge", method.title), method=name)
            for name, method in METHODS.items()
            if name not in {arm.method for arm in _THREE}
            for arm in self.paper_arms
            if arm.method == "ridge"
        ]
        return *self.paper_arms, *added

    @property
    def is_timing(self) -> bool:
        return self.arms[0].task == "time"

    def published(self, case: Case, arm: Arm) -> Published:
        if arm not in self.paper_arms:
            return float("nan"), None
        return self.figures[arm.label][self.cases.index(case)]


def _cases(model: str, *rhos: float) -> tuple[Case, ...]:
    return tuple(Case(model, p, rho) for rho in rhos or (None,) for p in (50, 100))


def _percent(*pairs: tuple[int, int]) -> list[Published]:
    return [(mean / 100, spread / 100) for mean, spread in pairs]


_STUDIES = (
    Study(
        "dense1",
        "Dense and ill-conditioned, part 1",
        "Both classes have the same random axes and eleven large variances, five times larger in "
        "the second class. RDA's straight-line shrinkage should suffer.",
        _cases("dense1"),
        {
            "Ridge": _percent((3, 2), (8, 3)),
            "FGL": _percent((3, 2), (9, 2)),
            "RDA": _percent((5, 2), (13, 4)),
        },
    ),
    Study(
        "dense2",
        "Dense and ill-conditioned, part 2",
        "The means nearly coincide and the covariances have nothing in common, so only the shapes "
        "tell the classes apart.",
        _cases("dense2"),
        {
            "Ridge": _percent((0, 0), (0, 0)),
            "FGL": _percent((0, 0), (0, 0)),
            "RDA": _percent((16, 4), (31, 5)),
        },
    ),
    Study(
        "identity",
        "Identity covariances",
        "Both classes are spheres, which is just what RDA shrinks towards.",
        _cases("identity"),
        {
            "Ridge": _percent((1, 1), (4, 2)),
            "FGL": _percent((1, 1), (3, 2)),
            "RDA": _percent((1, 1), (3, 2)),
        },
    ),
    Study(
        "block-ar",
        "Block autoregressive",
        "Two blocks of chained features. The classes share the first; in the second, neighbours "
        "correlate by 0.8 and by ρ. The precision matrices are sparse, which suits FGL.",
        _cases("block-ar", 0.95, 0.5, 0.25),
        {
            "Ridge": _percent((13, 4), (24, 4), (6, 2), (13, 4), (5, 2), (12, 3)),
            "FGL": _percent((11, 3), (21, 4), (4, 2), (9, 3), (3, 2), (6, 2)),
            "RDA": _percent((10, 3), (21, 4), (8, 3), (20, 4), (6, 2), (15, 4)),
        },
    ),
    Study(
        "tridiagonal",
        "Tridiagonal covariances",
        "Only neighbouring features correlate, by 0.4 in one class and by ρ in the other. The "
        "precision matrices are full of small entries.",
        _cases("tridiagonal", 0.25, 0.3, 0.35, 0.5),
        {
            "Ridge": _percent((4, 2), (9, 3), (4, 2), (9, 3), (4, 2), (10, 3), (6, 2), (11, 3)),
            "FGL": _percent((3, 2), (7, 3), (3, 2), (8, 3), (3, 2), (8, 3), (4, 2), (10, 3)),
            "RDA": _percent((2, 1), (6, 2), (3, 2), (6, 2), (3, 2), (7, 3), (3, 2), (9, 3)),
        },
    ),
    Study(
        "rda-tuning",
        "Tuning RDA by likelihood or by error",
        "The first dense model again. With so few rows, a count of errors is a noisy guide.",
        (Case("dense1", 20), *_cases("dense1")),
        {
            "By likelihood": _percent((2, 1), (5, 2), (13, 4)),
            "By error": _percent((7, 3), (9, 3), (13, 4)),
        },
        (Arm("By likelihood", "rda"), Arm("By error", "rda", criterion="error")),
    ),
    Study(
        "semi-supervised",
        "Semi-supervised clustering",
        "The block autoregressive model with 25 labelled and 250 unlabelled rows a class. "
        "“Labeled” tunes without the unlabelled rows.",
        _cases("block-ar", 0.25),
        {
            "Ridge": _percent((1, 1), (7, 4)),
            "Ridge Labeled": _percent((2, 2), (22, 6)),
            "FGL": _percent((1, 1), (1, 1)),
            "FGL Labeled": _percent((4, 3), (31, 7)),
        },
        (
            Arm("Ridge", "ridge", "cluster"),
            Arm("Ridge Labeled", "ridge", "cluster", tune_on="labeled"),
            Arm("FGL", "fgl", "cluster"),
            Arm("FGL Labeled", "fgl", "cluster", tune_on="labeled"),
        ),
        50,
    ),
    Study(
        "timing",
        "Computing time of ridge fusion and FGL",
        "One cold fit at each pair of penalties from 1e-8 to 1e8. The paper found ridge fusion "
        "faster when λ₁ is small and FGL faster when it is large. It timed the R packages; the "
        "ridge solver here is much faster than theirs, so it can win everywhere.",
        (Case("dense1", 100), Case("block-ar", 100, 0.95), Case("tridiagonal", 100, 0.5)),
        {},
        (Arm("Ridge", "ridge", "time"), Arm("FGL", "fgl", "time")),
    ),
    Study(
        "libras",
        "The Libras swings",
        "18 training and 6 test rows of each of three hand movements; a replication reshuffles "
        "the tuning folds. The paper's 135 validation rows appear to include 90 copies of "
        "training rows, so its errors are lower.",
        (Case("libras", 90),),
        {
            "Ridge": [(0 / 135, None)],
            "FGL": [(9 / 135, None)],
            "RDA": [(4 / 135, None)],
            "Ridge, semi-supervised": [(0 / 135, None)],
            "FGL, semi-supervised": [(5 / 135, None)],
        },
        (
            *_THREE,
            Arm("Ridge, semi-supervised", "ridge", "cluster"),
            Arm("FGL, semi-supervised", "fgl", "cluster"),
        ),
        1,
    ),
)

STUDIES = {study.name: study for study in _STUDIES}
