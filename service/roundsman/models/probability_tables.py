"""Tables of values and their probabilities: checking, tidying and drawing from them."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from roundsman.models.base import FieldError, Floats, check_sum_is_one

Sampler: TypeAlias = Callable[[np.random.Generator, int], Floats]
"""Draws the given number of independent values."""

_SHORT_TABLE = 16
"""Up to this length, comparing with every step of a table is several times as fast as a binary search."""


def normalised(shares: Sequence[float] | Floats) -> Floats:
    """Scale shares from a rounded table so that they sum to 1."""
    weights = np.asarray(shares, dtype=np.float64)
    return weights / math.fsum(weights)


def merged(values: Sequence[float], shares: Sequence[float]) -> tuple[Floats, Floats]:
    """List each distinct value of positive share once, ascending, with its probability."""
    distinct, position = np.unique(np.asarray(values, dtype=np.float64), return_inverse=True)
    weights = np.bincount(position, weights=shares).astype(np.float64)
    return distinct[weights > 0], normalised(weights[weights > 0])


def choice_sampler(values: Floats, probabilities: Floats) -> Sampler:
    """Draw from `values` with the given probabilities."""
    steps = np.cumsum(probabilities)[:-1]

    def draw(rng: np.random.Generator, size: int) -> Floats:
        uniform = rng.random(size)
        if len(steps) > _SHORT_TABLE:
            return values.take(steps.searchsorted(uniform, side="right"))
        index = np.zeros(size, np.uint8)
        for step in steps:
            index += (uniform >= step).view(np.uint8)
        return values.take(index)

    return draw


def check_table(probabilities: Sequence[float], entries: Sequence[float], field: str) -> None:
    """Refuse a table without one probability for each entry, or whose probabilities miss 1."""
    if len(entries) != len(probabilities):
        raise FieldError(
            f"There are {len(entries)} {field} and {len(probabilities)} probabilities. Give as many of each.",
            field,
        )
    check_sum_is_one(probabilities, "probabilities", "probabilities")
