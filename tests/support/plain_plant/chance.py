"""Random times for the plain simulator, from NumPy's generator."""

import math

import numpy as np

STEPS = 1024
"""Times are rounded to this many steps in a time unit, which keeps sums of floats exact."""


def random_draws(seed):
    """Give a `draw` for `PlainPlant`. A time that has lasted for an age is drawn again until it is longer."""
    rng = np.random.default_rng(seed)

    def draw(law, purpose, unit, kind, age):
        if purpose == "absence":
            return rng.random()
        while (time := _draw(rng, law)) <= age and age:
            pass
        return round(STEPS * (time - age)) / STEPS

    return draw


def _draw(rng, law):
    match law["type"]:
        case "constant":
            return law["value"]
        case "exponential":
            return rng.exponential(law["mean"])
        case "uniform":
            return rng.uniform(law["low"], law["high"])
        case "weibull":
            return law["scale"] * rng.weibull(law["shape"])
        case "lognormal":
            variance = math.log1p(law["cv"] ** 2)
            return rng.lognormal(math.log(law["mean"]) - variance / 2, math.sqrt(variance))
        case "discrete":
            return rng.choice(law["values"], p=law["probabilities"])
    return rng.choice(law["samples"])
