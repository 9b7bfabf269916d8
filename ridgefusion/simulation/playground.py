"""The playground's scenes. tests/jobs/test_playground.py holds each sentence to its numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .models import Population

BORDERS, BREAKDOWN = "Borders", "More features than rows"
EM, SUBJECTS = "EM, step by step", "Repeated subjects"

Shape = tuple[float, float, float]  # the two standard deviations, and the angle in degrees


@dataclass(frozen=True)
class Preset:
    title: str
    lesson: str
    formula: str
    means: tuple[tuple[float, float], ...]
    shapes: tuple[Shape, ...]
    rows: int
    shrinkage: float  # slider positions, from 0 to 1
    fusion: float
    noise: int = 0
    view: str = BORDERS  # the one that it opens on

    @cached_property
    def population(self) -> Population:
        covariances = []
        for long, short, degrees in self.shapes:
            cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
            root = np.array([[cos, -sin], [sin, cos]]) * [long, short]
            covariances.append(root @ root.T)
        return Population(np.array(self.means), np.array(covariances))


PRESETS = {
    "same": Preset(
        "Same shape",
        "The three classes share one true shape, but each estimate is noisy in its own way. Raise "
        "fusion: the ellipses agree, the borders straighten, and the error falls.",
        r"\lambda_2\to\infty\quad\Rightarrow\quad\hat\Theta_1=\dots=\hat\Theta_C",
        ((-1.8, 1.2), (0.2, -1.6), (2.0, 1.2)),
        ((1.4, 0.7, 30),) * 3,
        rows=6,
        shrinkage=0.2,
        fusion=0.0,
    ),
    "different": Preset(
        "Different shapes",
        "The means nearly coincide, so only the shapes tell the classes apart. Some fusion does "
        "no harm, but full fusion averages that evidence away and leaves a coin toss.",
        r"\text{choose }c\text{ to maximise}\quad\log\det\Theta_c-(x-\mu_c)^\top\Theta_c(x-\mu_c)",
        ((-0.2, 0.0), (0.2, 0.0)),
        ((2.0, 0.5, 40), (2.0, 0.5, -40)),
        rows=25,
        shrinkage=0.2,
        fusion=0.0,
    ),
    "thin": Preset(
        "Ill-conditioned",
        "Each class is long and thin, and the thin direction holds the signal. Here shrinkage "
        "hurts: at 0.5 it has thickened the ellipses and doubled every error. Ridge keeps the "
        "long axis as it was; RDA shortens it too.",
        r"\text{ridge: }d\mapsto\tfrac12\big(d+\sqrt{d^2+4\lambda_1/n_c}\,\big)\qquad"
        r"\text{RDA: }d\mapsto(1-\beta)\,d+\beta\,\bar d",
        ((-0.9, -0.05), (0.9, 0.05)),
        ((2.4, 0.2, 25),) * 2,
        rows=15,
        shrinkage=0.15,
        fusion=0.0,
    ),
    "few": Preset(
        "Very few rows",
        "Three points say little about a shape: draw new rows, and watch the borders swing. "
        "Raise both penalties to 0.6, and on most draws every method does better.",
        r"S_c\text{ has rank at most }n_c-1\text{, so }S_c^{-1}\text{ needs }n_c>p",
        ((-1.7, -0.9), (1.7, -0.9), (0.0, 1.9)),
        ((1.0, 0.8, 90), (1.0, 0.8, 150), (1.0, 0.8, 30)),
        rows=3,
        shrinkage=0.0,
        fusion=0.0,
    ),
    "noise": Preset(
        "Useless features",
        "Only the two features drawn here tell the classes apart; the rest are noise. Plain QDA "
        "is lost in it, and with 23 noise features has no answer at all. The penalized methods "
        "hold.",
        r"\text{each }S_c\text{ has }p(p+1)/2\text{ entries to learn from }n_c\text{ rows}",
        ((-1.5, -0.9), (1.5, 0.9)),
        ((1.2, 0.8, -30), (1.2, 0.8, -50)),
        rows=25,
        shrinkage=0.75,
        fusion=0.75,
        noise=20,
    ),
    "subjects": Preset(
        "Repeated subjects",
        "Made-up subjects, each measured five times. Split the rows at random, and the model "
        "only has to recognise subjects that it has met, so its error looks far too low.",
        r"x_{sj}=\mu_c+u_s+\varepsilon_{sj}\qquad"
        r"\text{the rows of subject }s\text{ all share }u_s",
        ((-0.7, -0.4), (0.7, 0.4)),
        ((1.2, 0.9, -30), (1.2, 0.9, -50)),
        rows=20,
        shrinkage=0.5,
        fusion=0.5,
        noise=30,
        view=SUBJECTS,
    ),
}
