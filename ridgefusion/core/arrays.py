"""Array type names."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

UNLABELED = -1
"""The class code of a row without a label. Classes are coded 0, 1, 2, ..."""
