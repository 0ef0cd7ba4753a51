"""Draws from the gamma law of scale 1, by rejection, each from the stream whose key is its random bits."""

import math
from typing import Any

from roundsman.kernels import subroutine
from roundsman.simulation.primitives.keyed import random_bits, uniform
from roundsman.simulation.primitives.quantile_tables import NORMAL, quantile


@subroutine
def gamma_beyond(shape: float, least: float, bits: Any) -> Any:
    """Draw a value, given that it is above `least`, which may be 0. Each try succeeds at least once in ten.

    For a shape of 1 or more, values near the bulk come from Marsaglia and Tsang (2000), "A simple method for
    generating gamma variables", and those in the tail from under the exponential that touches the density at
    `least`. For a smaller shape the envelope is that of Ahrens and Dieter (1974), "Computer methods for
    sampling from gamma, beta, Poisson and binomial distributions": x^(shape - 1) up to 1, and then exp(-x).
    """
    tries = 0
    while True:
        u, chance = uniform(random_bits(bits, tries)), uniform(random_bits(bits, tries + 1))
        tries += 2
        if shape < 1:
            corner = max(least, 1.0)
            near = -math.expm1(shape * math.log(least)) / shape if least < 1 else 0.0
            area = u * (near + math.exp(-1.0))
            if area < near:
                value = math.exp(math.log1p(-shape * area) / shape)
                is_accepted = chance < math.exp(-value)
            else:
                value = corner - math.log(max((area - near) * math.e, 2.0**-53))
                is_accepted = chance < (value / corner) ** (shape - 1)
        elif least > shape + math.sqrt(shape):
            excess = -math.log(u) / (least - shape + 1)
            value = least * (1 + excess)
            is_accepted = math.log(chance) < (shape - 1) * (math.log1p(excess) - excess)
        else:
            center, normal = shape - 1 / 3, quantile(NORMAL, u)
            step = normal / math.sqrt(9 * center)
            value = center * (1 + step) ** 3
            is_accepted = value > least and (
                chance < 1 - 0.0331 * normal**4
                or math.log(chance)
                < normal**2 / 2 + center * (3 * math.log1p(step) - step * (3 + step * (3 + step)))
            )
        if is_accepted:
            return value
