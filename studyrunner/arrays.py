"""Array types shared by every layer."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
BoolArray: TypeAlias = NDArray[np.bool_]
IntArray: TypeAlias = NDArray[np.intp]
# A float, or an array of floats that broadcasts against the other arguments.
Numeric: TypeAlias = Any

# Overflow to inf and underflow to 0 are right answers in the tails of a distribution, and callers
# check for NaN. Use as a decorator.
quiet = np.errstate(all="ignore")
