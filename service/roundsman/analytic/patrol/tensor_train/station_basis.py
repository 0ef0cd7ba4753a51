"""The states of one station in the train, and the functions of them whose moments the train holds.

State 0 says that the latest visit found the station running. State q > 0 says that it was found stopped, and
that the repair took the q-th time of its rule. With f = 1 for stopped, and p a guess at the mean of f, the
functions are

    x^0 = 1,     x^1 = SCALE (f - p),     x^(k+1) = SCALE w_k f P_k(repair time)  for k = 1, 2, ...

where P_k are the orthonormal polynomials of the rule. A constant repair time needs only the first two.
SCALE is below 1, so that each further station in a moment shrinks it and compression favours the moments of
few stations. The weights w_k shrink the finer features of the repair time in the same way.
"""

import math

import numpy as np

from roundsman.analytic.patrol.tensor_train.gauss_rules import orthonormal_polynomials
from roundsman.analytic.patrol.tensor_train.repair_rules import RepairRule
from roundsman.models.base import Floats

SCALE = 0.35

_WEIGHT_RATIO = 0.4
"""From one polynomial to the next. The first weighs as much as the repair time's coefficient of variation."""
_LEAST_WEIGHT = 1e-4
_LEAST_CHANCE = 1e-30


class StationBasis:
    """One station's states and functions."""

    def __init__(self, rule: RepairRule) -> None:
        self.times = np.append(0.0, rule.times)
        """The repair time of each state."""
        self.chances = np.maximum(rule.chances, _LEAST_CHANCE)
        """The probability of each stopped state, given that the station is stopped."""
        self.size = len(self.times)
        self._functions, self._inverse = np.zeros((2, self.size, self.size))
        self._functions[:, 0] = self._inverse[0, 0] = 1
        self._functions[1:, 1] = SCALE
        self._inverse[:, 1] = np.append(-1, self.chances) / SCALE
        if self.size > 2:
            roots, relative = np.sqrt(self.chances), rule.times / (rule.times @ rule.chances)
            variation = min(math.sqrt(rule.chances @ (relative - 1) ** 2), 1)
            weights = np.maximum(variation * _WEIGHT_RATIO ** np.arange(self.size - 2), _LEAST_WEIGHT)
            polynomials = orthonormal_polynomials(relative, roots, self.size - 1)[1:].T
            self._functions[1:, 2:] = polynomials / roots[:, None] * (SCALE * weights)
            self._inverse[1:, 2:] = polynomials * roots[:, None] / (SCALE * weights)

    def to_moments(self, centre: float) -> Floats:
        """Give the functions' values as a matrix [state, function], for the guess p = `centre`."""
        functions = self._functions.copy()
        functions[:, 1] -= SCALE * centre
        return functions

    def to_states(self, centre: float) -> Floats:
        """Give the matrix [state, function] that turns the functions' means into probabilities."""
        inverse = self._inverse.copy()
        inverse[:, 0] += SCALE * centre * inverse[:, 1]
        return inverse
