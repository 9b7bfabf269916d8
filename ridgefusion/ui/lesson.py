"""What the tour says. tests/dashboard/test_tour.py holds each figure here to the screen."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

METHOD_NAMES = (
    "QDA is quadratic discriminant analysis. Ridge fusion, the fused graphical lasso (FGL) and "
    "regularized discriminant analysis (RDA) are three ways to steady it with penalties."
)


@dataclass(frozen=True)
class Step:
    """``choices`` are those that are not the defaults, and ``tabs`` are the open ones by key.

    Teachers' notes cite steps by number, so a step that is put between two takes a ``letter``.
    """

    title: str
    text: str
    page: str
    choices: Mapping[str, Any] = field(default_factory=dict)
    tabs: Mapping[str, str] = field(default_factory=dict)
    panels: tuple[str, ...] = ()  # of the explorer
    letter: str = ""


class Question(NamedTuple):
    text: str
    answer: str


def _scene(name: str, **sliders: float) -> dict[str, Any]:
    return {"scene": name} | {f"scene_{slider}": value for slider, value in sliders.items()}


STEPS = (
    Step(
        "One ellipse a class",
        "Quadratic discriminant analysis (QDA) gives each class a mean and a shape. These means "
        "nearly coincide, yet ridge fusion, the fused graphical lasso (FGL) and regularized "
        "discriminant analysis (RDA) get only 17% to 18% wrong, near the least possible, 16%.",
        "playground",
        _scene("different"),
    ),
    Step(
        "Too many features",
        "A shape has p(p+1)/2 numbers to learn. With 25 rows a class, plain QDA gets 38% wrong at "
        "22 features, and from 25 features on it has no answer at all.",
        "playground",
        _scene("breakdown"),
    ),
    Step(
        "Hardly any penalty",
        "The same 22 features, with shrinkage at its weakest and no fusion. All three methods "
        "trust chance patterns in the 20 that are not drawn, and get 23% to 32% wrong: red crosses "
        "lie even far from the border.",
        "playground",
        _scene("noise", shrinkage=0.0, fusion=0.0),
    ),
    Step(
        "First remedy: shrink",
        "Shrinkage pulls each shape towards a simple one, so that chance patterns count for less. "
        "The ellipses may fit less tightly, but most crosses are gone: the errors are now 4% to "
        "8%.",
        "playground",
        _scene("noise", shrinkage=0.75, fusion=0.0),
    ),
    Step(
        "One shape, three estimates",
        "These classes share one true shape, dotted. From 6 rows each, the solid estimates all "
        "differ, the borders bend, and the errors are 12% to 14%.",
        "playground",
        _scene("same"),
    ),
    Step(
        "Second remedy: fuse",
        "Fusion lets the classes borrow from each other. At full fusion they have one shape, the "
        "borders are straight, as in linear discriminant analysis, and the errors are now 9%.",
        "playground",
        _scene("same", fusion=1.0),
    ),
    Step(
        "Fusion can go too far",
        "Back in the first scene, the shapes were the only evidence. Full fusion erases it, and "
        "49% of rows come out wrong. So the data must choose the penalties.",
        "playground",
        _scene("different", fusion=1.0),
    ),
    Step(
        "Real data",
        "Three hand movements from Brazilian sign language. Each path is a row of 90 features, "
        "and a class has only 18 rows to train on.",
        "data",
    ),
    Step(
        "Let held-out rows choose",
        "Each cell is a pair of penalties, scored on rows that its fit did not see. The best has "
        "some shrinkage, and lies between no fusion and full fusion. Move over the cells, and "
        "watch the fitted shapes change.",
        "data",
        panels=("surface", "map"),
    ),
    Step(
        "One row is noise",
        "This is the worst cell, yet it makes 1 error in 18 and the tuned point 2. So few test "
        "rows cannot tell them apart, and picking by them would flatter the error.",
        "data",
        {"shrinkage": 1e-5, "fusion": 0.0},
        panels=("surface", "confusion"),
    ),
    Step(
        "What shrinkage mends",
        "An eigenvalue is the variance along one axis of a class's shape. With 18 rows, only 17 "
        "of a class's 90 eigenvalues are above zero, so its covariance matrix has no inverse. The "
        "estimates lift every one above zero: move up the surface to lift them more.",
        "data",
        panels=("surface", "eigenvalues"),
    ),
    Step(
        "Two ways to shrink",
        "RDA moves the eigenvalues along a straight line, so it lowers the large ones. Ridge "
        "lifts the small ones most, and lowers none.",
        "shrinkage",
        tabs={"shrinkage_tab": "Ridge against RDA"},
    ),
    Step(
        "The error, and its interval",
        "2 of 18 test rows are wrong: curved swings taken for horizontal ones. With so few rows, "
        "the true error could be anywhere from 3% to 33%.",
        "classification",
        tabs={"classification_tab": "Confusion matrix"},
    ),
    Step(
        "Too sure of itself",
        "The model is over 99% sure of every test row, its 2 mistakes included. With many "
        "features, check a probability against held-out rows before you trust it.",
        "classification",
        tabs={"classification_tab": "Calibration"},
    ),
    Step(
        "Repeated subjects flatter",
        "Made-up subjects, 5 rows each. With rows split at random, the model has met every test "
        "subject: 0% error. Keep subjects together and it is over 30%; the truth is 38%.",
        "playground",
        _scene("subjects"),
    ),
    Step(
        "Batches can fake a result",
        "These classes do not differ at all, but each was measured in 5 batches of its own. This "
        "is confounding. Rows split at random give 2% to 8% error. Hold out whole batches and it "
        "is 49% to 57%, no better than the 50% of guessing.",
        "playground",
        _scene("batches"),
        letter="b",
    ),
    Step(
        "Unlabelled rows can help",
        "Only 3 rows a class have labels. Drag Step to its end: the grey points take colours and "
        "reshape the ellipses, and the error falls from 14% to 8%.",
        "playground",
        _scene("unlabelled"),
    ),
    Step("Questions", "That is the lesson. Here are three questions to leave with.", "tour"),
)
NUMBERS = tuple(
    f"{sum(not each.letter for each in STEPS[: place + 1])}{step.letter}"
    for place, step in enumerate(STEPS)
)

QUESTIONS = (
    Question(
        "In the playground, raising shrinkage from 0 to 0.5 helps in **Useless features** and "
        "hurts in **Ill-conditioned**. Why?",
        "Shrinkage lifts small eigenvalues. Among useless features they are small by chance. In "
        "the thin classes they are truly small, and the signal lies along them.",
    ),
    Question(
        "Stay in **Ill-conditioned** at shrinkage 0.5, and go from 15 rows to 100. Ridge's error "
        "falls from 28% to 8%, but RDA's only from 21% to 16%. Why?",
        "Ridge weighs a fixed penalty against a likelihood that grows with the rows, so the data "
        "win in the end. RDA mixes in a fixed share of a sphere, however many rows there are.",
    ),
    Question(
        "The hand movements gave 2 errors in 18, with an interval 30 points wide. At that error "
        "rate, how many test rows would halve it?",
        "About four times as many: 8 errors in 72 give an interval 15 points wide. They must come "
        "from new subjects, since more rows of the same ones add much less.",
    ),
)
