"""The playground's scenes. tests/jobs/test_playground.py holds each sentence to its numbers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from .models import Population

View = Literal["borders", "breakdown", "subjects", "batches", "em"]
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
    view: View = "borders"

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
        "is lost in it, but the penalized methods hold. Lower both penalties, and the crosses "
        "multiply.",
        r"\text{each }S_c\text{ has }p(p+1)/2\text{ entries to learn from }n_c\text{ rows}",
        ((-1.5, -0.9), (1.5, 0.9)),
        ((1.2, 0.8, -30), (1.2, 0.8, -50)),
        rows=25,
        shrinkage=0.75,
        fusion=0.75,
        noise=20,
    ),
}
PRESETS |= {
    "breakdown": replace(
        PRESETS["noise"],
        title="More features than rows",
        lesson="Two features tell the classes apart, and noise features are added one by one. "
        "Plain QDA gets worse, and with 23 of them has no answer at all. The penalized methods "
        "hold.",
        view="breakdown",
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
        view="subjects",
    ),
    "batches": Preset(
        "Confounded batches",
        "The two classes do not differ at all, but they were measured in different batches. "
        "Split the rows at random, and the model passes the test by recognising the batches.",
        r"x_{bj}=\mu+v_b+\varepsilon_{bj}\qquad"
        r"\text{batch }b\text{ adds }v_b\text{, and the class adds nothing}",
        ((0.0, 0.0),) * 2,
        ((0.35, 0.35, 0),) * 2,
        rows=50,
        shrinkage=0.5,
        fusion=0.5,
        noise=20,
        view="batches",
    ),
    "unlabelled": replace(
        PRESETS["few"],
        title="Unlabelled rows",
        lesson="Only a few rows have labels. The EM algorithm guesses the classes of the others "
        "and fits again, step by step. Drag Step to its end, and the error falls.",
        formula=r"\text{E: }w_{ic}\propto\pi_c\,\phi(x_i;\mu_c,\Theta_c)\qquad"
        r"\text{M: refit }\pi_c,\mu_c,\Theta_c\text{ with weights }w_{ic}",
        view="em",
    ),
}
