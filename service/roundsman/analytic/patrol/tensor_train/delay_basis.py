"""A small basis for the delay that a pass carries from one station to the next.

All that a station needs to know of those before it is the delay D that their repairs have caused. D takes 3^j
values or more, but what depends on it is smooth, so a few nodes can stand for them all. The best nodes are
those of the Gauss rule of D's law. Each station multiplies the K nodes by the number of repair times that it
can add: three if they are constant, for it was found stopped 0, 1 or 2 times. `condense` makes K of them
again.

The polynomials are taken in log(1 + steepness * D). Where the breakdown rates are low that is D itself; where
one is high, exp(-rate * D) falls steeply near 0, and the logarithm gives that stretch room.
"""

from typing import NamedTuple

import numpy as np

from roundsman.analytic.patrol.tensor_train.gauss_rules import gauss_rule
from roundsman.models.base import Floats


class Rule(NamedTuple):
    """A quadrature rule for the delay."""

    delays: Floats
    """Its nodes."""
    roots: Floats
    """The square roots of its weights, of either sign."""


def condense(fine: Rule, size: int, steepness: float) -> tuple[Rule, Floats]:
    """Reduce a rule to at most `size` nodes, with the matrix that interpolates from those to the old.

    The matrix acts on values times roots. Its columns are then orthonormal, so it cannot amplify an error,
    however long the line.
    """
    if len(fine.delays) <= size:
        return fine, np.eye(len(fine.delays))
    nodes, interpolation = gauss_rule(np.log1p(steepness * fine.delays), fine.roots, size)
    return Rule(np.expm1(np.maximum(nodes, 0)) / steepness, fine.roots @ interpolation), interpolation
