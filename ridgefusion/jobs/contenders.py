"""Who can enter a comparison."""

from dataclasses import replace

from ..core.methods import METHODS
from ..options.settings import GOALS, Settings
from .rivals import RIVALS


def contenders() -> dict[str, str]:
    """Titles by name. A method's own name stands for that method as in the paper."""
    ours = {"ensemble": GOALS["best"], "best": "Best single model"}
    ours |= {name: method.title for name, method in METHODS.items()}
    return ours | {name: rival.title for name, rival in RIVALS.items()}


def usual_line_up() -> list[str]:
    return [*METHODS, "lda", "naive-bayes"]


def own_settings(name: str, settings: Settings) -> Settings:
    """Those of one of our contenders."""
    if name in ("ensemble", "best"):
        models = settings.n_models if name == "ensemble" else 1
        return replace(settings.untuned(), goal="best", n_models=models)
    return replace(settings.untuned(name), goal="paper")
