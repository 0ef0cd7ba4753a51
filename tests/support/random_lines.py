"""Synthetic lines of unlike stations, for the tests and benchmarks of the patrol model."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st

from tests.support.plants import constant, exponential


def line_fields(rates, repair_times, success, gaps, load=None):
    """Make the fields of a patrol request from columns of numbers.

    With `load`, the rates are scaled so that repairs would take that share of the time if nothing waited.
    """
    rates, repair_times, success, gaps = (np.array(x, float) for x in (rates, repair_times, success, gaps))
    if load is not None:
        rates *= load / (rates @ (repair_times / success))
    stations = [
        {"uptime": exponential(1 / rate), "repair_time": constant(repair), "success_probability": sure}
        for rate, repair, sure in zip(rates.tolist(), repair_times.tolist(), success.tolist(), strict=True)
    ]
    return {"stations": stations, "travel_times": gaps.tolist()}


def random_line(size, seed, load=0.7, **fields):
    """Make an ordinary line, whose stations differ by less than a factor of ten."""
    rng = np.random.default_rng(seed)
    repair_times, success = rng.uniform(2, 16, size), rng.uniform(0.75, 1, size)
    rates = np.exp(rng.uniform(0, 2, size))
    gaps = rng.uniform(0.3, 2, size - (fields.get("route") != "loop"))
    return line_fields(rates, repair_times, success, gaps, load) | fields


def harsh_line(size, seed, load):
    """Make a line with rates over three orders of magnitude, poor repairs, and zero times and gaps."""
    rng = np.random.default_rng(seed)
    rates, success = 10 ** rng.uniform(0, 3, size), rng.uniform(0.05, 1, size)
    repair_times = 10 ** rng.uniform(-1, 1, size) * (rng.permutation(size) >= size // 5)
    gaps = 10 ** rng.uniform(-2, 0, size - 1) * (rng.permutation(size - 1) >= size // 4)
    return line_fields(rates, repair_times, success, gaps, load)


REPAIR_LAWS = {
    "constant": constant,
    "exponential": exponential,
    "erlang": lambda mean: {"type": "erlang", "mean": mean, "phases": 3},
    "gamma": lambda mean: {"type": "gamma", "mean": mean, "cv": 1.5},
    "lognormal": lambda mean: lognormal(mean, 1),
    "weibull": lambda mean: {"type": "weibull", "shape": 0.8, "scale": mean / math.gamma(2.25)},
    "uniform": lambda mean: {"type": "uniform", "low": 0, "high": 2 * mean},
    "triangular": lambda mean: {
        "type": "triangular",
        "low": 0.2 * mean,
        "mode": 0.5 * mean,
        "high": 2.3 * mean,
    },
    "hyperexponential": lambda mean: {
        "type": "hyperexponential",
        "probabilities": [0.9, 0.1],
        "means": [0.5 * mean, 5.5 * mean],
    },
    "discrete": lambda mean: {
        "type": "discrete",
        "values": [0, mean, 6 * mean],
        "probabilities": [0.5, 0.4, 0.1],
    },
    "empirical": lambda mean: {"type": "empirical", "samples": [mean * k**2 / 143.5 for k in range(1, 21)]},
}
"""A distribution of every type, with the given mean."""


def lognormal(mean, cv):
    return {"type": "lognormal", "mean": mean, "cv": cv}


def with_repairs(fields, *laws):
    """Replace a line's constant repair times by `laws` of the same means, in turn. Those of 0 stay."""
    stations = [
        station | {"repair_time": law(mean)} if (mean := station["repair_time"]["value"]) else station
        for station, law in zip(fields["stations"], itertools.cycle(laws))
    ]
    return fields | {"stations": stations}


def _powers_of_ten(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@st.composite
def lines(draw, max_size=10):
    """Draw a back-and-forth line as harsh as `harsh_line`, with a repair load from 0.01 to 10."""
    size = draw(st.integers(2, max_size))

    def column(values, length=size):
        return draw(st.lists(values, min_size=length, max_size=length).filter(any))

    return line_fields(
        rates=column(_powers_of_ten(0, 3)),
        repair_times=column(_powers_of_ten(-1, 1) | st.just(0.0)),
        success=column(st.floats(0.05, 1)),
        gaps=column(_powers_of_ten(-2, 1) | st.just(0.0), size - 1),
        load=draw(_powers_of_ten(-2, 1)),
    )
