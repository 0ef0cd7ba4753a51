"""Test a fitted distribution, with a chi-square statistic that is valid although its parameters were fitted.

The life table's cells are joined into a few classes. In each, the number of times that ended is compared with
the number expected of those still running, which allows for censoring. The standardised differences are
independent and normal in the limit. Fitting shrinks them only in the directions in which the parameters can
move the expected numbers; with those projected out, as Dzhaparidze and Nikulin do, the sum of squares is
chi-square with one degree of freedom less for each parameter.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import special

from roundsman.logs.fitting.families import Law
from roundsman.logs.fitting.life_table import LifeTable
from roundsman.logs.fitting.samples import Sample
from roundsman.models.base import Floats
from roundsman.models.logs.times import GoodnessOfFit

LEVEL = 0.01
NORMAL_95 = float(special.ndtri(0.975))
_KOLMOGOROV = float(special.kolmogi(LEVEL))
_LEAST_IN_CLASS = 8
_CLOSE_DISTANCE, _CLOSE_MEAN, _CLOSE_SQUARE = 0.01, 0.01, 0.03
"""A fit is `close` within these errors: in the distribution function, the mean and the second moment."""


def judge(law: Law, sample: Sample, table: LifeTable) -> GoodnessOfFit:
    """Say how well a law agrees with the observations."""
    count = len(sample.complete)
    gaps = np.abs(table.observed_survival() - table.probabilities(law.hazard)[1])
    distance = float(
        gaps[table.at_risk > min(10, table.size / 2) * bool(len(sample.censored))].max(initial=0)
    )
    statistic, freedom = _chi_square(law, table, count)
    if freedom < 1:
        # Kolmogorov's bound is too lenient for fitted parameters: it can reject a fit, but not confirm one.
        is_far = distance > _KOLMOGOROV / math.sqrt(count)
        return GoodnessOfFit(
            p_value=None,
            statistic=None,
            degrees_of_freedom=None,
            distance=distance,
            verdict="rejected" if is_far else "untested",
        )
    p_value = float(special.chdtrc(freedom, statistic))
    return GoodnessOfFit(
        p_value=p_value,
        statistic=statistic,
        degrees_of_freedom=freedom,
        distance=distance,
        verdict="fits" if p_value >= LEVEL else "close" if _is_close(law, sample, distance) else "rejected",
    )


def mean_margin(law: Law, table: LifeTable) -> float | None:
    """Return the 95% margin of the distribution's mean, by the delta method from Fisher's information.

    Each cell is a binomial trial of those at risk, so it adds their number times g g' / (p (1 - p)), where p
    is the chance of ending in it and g is the gradient of p in the parameters.
    """
    nudges = 1e-4 * np.eye(len(law.logs))

    def slopes(figure: Callable[[Floats], Floats | float]) -> Floats:
        return np.array([(figure(law.logs + d) - figure(law.logs - d)) / 2e-4 for d in nudges])

    chance = table.chances(law.hazard)
    is_open = (chance > 1e-12) & (chance < 1 - 1e-9)
    gradients = slopes(lambda logs: table.chances(partial(law.family, logs)))[:, is_open]
    weights = table.at_risk[is_open] / (chance * (1 - chance))[is_open]
    of_mean = slopes(law.mean)
    variance = (
        of_mean @ np.linalg.pinv((gradients * weights) @ gradients.T, rcond=1e-8, hermitian=True) @ of_mean
    )
    return NORMAL_95 * math.sqrt(variance) if 0 < variance < math.inf else None


def _is_close(law: Law, sample: Sample, distance: float) -> bool:
    """In a long log the test sees deviations that change no queue. Waits depend on the first two moments."""
    return distance <= _CLOSE_DISTANCE and all(
        abs(law.distribution.moment(order) / np.mean(sample.complete**order) - 1) <= allowed
        for order, allowed in ((1, _CLOSE_MEAN), (2, _CLOSE_SQUARE))
    )


@lru_cache(maxsize=1)  # Every family is judged on the same table.
def _class_starts(table: LifeTable, count: int) -> list[int]:
    """Join cells into classes with about equal numbers of observations, more of them in a longer log."""
    classes = max(min(round(1.2 * count**0.4), count // _LEAST_IN_CLASS, 40), 1)
    starts, held, left = [0], 0.0, float(count)
    for cell, ended in enumerate(table.ended.tolist()):
        held, left = held + ended, left - ended
        if (
            held >= max((held + left) / max(classes - len(starts) + 1, 1), _LEAST_IN_CLASS)
            and left >= _LEAST_IN_CLASS
        ):
            starts.append(cell + 1)
            held = 0
    return starts


def _chi_square(law: Law, table: LifeTable, count: int) -> tuple[float, int]:
    starts = _class_starts(table, count)

    def expected(logs: Floats) -> Floats:
        return np.add.reduceat(table.at_risk * table.chances(partial(law.family, logs)), starts)

    chance = table.chances(law.hazard)
    variance = np.add.reduceat(table.at_risk * chance * (1 - chance), starts)
    spread = np.sqrt(np.maximum(variance, 1e-6))
    differences = (np.add.reduceat(table.ended, starts) - expected(law.logs)) / spread
    nudges = 1e-4 * np.eye(len(law.logs))
    slopes = np.column_stack([(expected(law.logs + d) - expected(law.logs - d)) / spread for d in nudges])
    shift, _, rank, _ = np.linalg.lstsq(slopes, differences, rcond=1e-3)
    return float(np.sum((differences - slopes @ shift) ** 2)), len(starts) - int(rank)
