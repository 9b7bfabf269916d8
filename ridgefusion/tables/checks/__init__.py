"""What casts doubt on a table before any fit. A new check is a function, listed below."""

from .controls import controls
from .leakage import leaks
from .near_copies import near_copies
from .outliers import extreme_values, odd_columns

CHECKS = (extreme_values, odd_columns, leaks, near_copies, controls)
