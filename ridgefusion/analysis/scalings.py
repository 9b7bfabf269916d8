"""The words for each scaling of the features."""

from typing import NamedTuple


class Scaling(NamedTuple):
    title: str
    values: str  # what the model then sees
    method: str  # for a paper's methods


_ASINH = "the inverse hyperbolic sine (asinh, a logarithm that allows zeros)"
SCALINGS = {
    "standard": Scaling("Standardized", "standardized values", "standardization of each feature"),
    "log": Scaling("Logarithms", "standardized logarithms", f"{_ASINH}, standardized"),
    "none": Scaling("One common scale", "values on one common scale", "one common scale"),
    "rank": Scaling("Ranks", "ranks", "normal scores of each feature's ranks"),
    "shares": Scaling(
        "Shares of the row's total",
        "log shares of the row's total",
        f"{_ASINH} of each feature's share of the row's total",
    ),
}
