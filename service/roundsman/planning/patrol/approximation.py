"""A quick approximation of a patrolled line, to choose which orders and zones a real solver should see.

Its error is unknown, so none of its figures reaches a result.

Let x_j be the work at the latest visit to station j, in mean repair times, and D the repair work since the
repairman last left j. With travel time W in between, j is found running with probability

    E[(1 - (1 - success_j) [x_j > 0]) exp(-rate_j (W + D))].

A long round makes the next one long, and waits grow with the variance of D, so means alone rank orders badly.
The approximation therefore carries the means and the covariance matrix of x from visit to visit. It takes D
to be gamma distributed and each new x_j to be linear in D and the old x_j, plus noise. A round costs N^2. Of
a repair time it sees the mean and the variance. Uptimes are taken to be exponential; a horizon is ignored.
"""

import math

import numpy as np
from numpy.typing import NDArray

from roundsman.kernels import kernel
from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest

Indices = NDArray[np.int64]

_MOST_ROUNDS = 300
_RATE, _REPAIR, _SQUARED_CV, _SUCCESS = range(4)


class Approximation:
    """Estimates for arrangements of a request's stations. Each starts from where the last one settled."""

    def __init__(self, request: PatrolRequest, tolerance: float) -> None:
        """Prepare to iterate until the total downtime changes by no more than the share `tolerance`."""
        rows = [
            (
                1 / one.uptime.mean_time,
                one.repair_time.mean_time,
                one.repair_time.squared_cv,
                one.success_probability,
            )
            for one in request.line
        ]
        self._stations = np.array(rows, dtype=np.float64)
        self._tolerance = tolerance
        self._stopped = np.zeros(len(rows))
        self._covariance = np.zeros((len(rows), len(rows)))
        self.seconds = 0.0
        """The work so far, counted in rounds and not by a clock, so that it is the same on every machine."""

    def down(self, order: Indices, gaps: Floats, first: int = 0) -> Floats:
        """Estimate each station's share of time down, in the order of the request.

        The stations are `len(order)` neighbours from `first` on, and the one that is `order[k]` places after
        `first` stands at position k. With a gap for each of them they form a loop.
        """
        size = len(order)
        chosen = np.arange(first, first + size) % len(self._stations)
        stations, stopped = self._stations[chosen], self._stopped[chosen]
        if size == 1:
            load = stations[:, _RATE] * stations[:, _REPAIR] / stations[:, _SUCCESS]
            return load / (1 + load)
        if len(self._covariance) != size:
            self._covariance = np.zeros((size, size))
        down: Floats
        down, rounds = _settle(
            stations, order, gaps, len(gaps) == size, self._tolerance, stopped, self._covariance
        )
        self._stopped[chosen] = stopped
        self.seconds += 3e-5 + rounds * size * (1.3e-7 + 1e-9 * size)
        return down


def warm_up() -> None:
    """Compile the kernels."""
    _settle(
        np.ones((2, 4)), np.arange(2, dtype=np.int64), np.ones(1), False, 1.0, np.zeros(2), np.zeros((2, 2))
    )


@kernel
def _settle(
    stations: Floats,
    order: Indices,
    gaps: Floats,
    is_loop: bool,
    tolerance: float,
    stopped: Floats,
    covariance: Floats,
) -> tuple[Floats, int]:
    """Walk rounds until the shares of time down stand still. Return them, and the number of rounds."""
    size = len(order)
    down, linked = np.zeros(size), np.zeros(size)
    previous = -1.0
    calm = rounds = 0
    while calm < 2 and rounds < _MOST_ROUNDS:
        down[:] = 0.0
        cycle = 0.0
        for outbound in range(1, -1 + is_loop, -1):
            cycle += _walk(stations, order, gaps, is_loop, outbound == 1, stopped, covariance, linked, down)
        total = 0.0
        for j in range(size):
            down[j] = min(down[j] / cycle, 1.0)
            total += down[j]
        calm = calm + 1 if abs(total - previous) <= tolerance * total else 0
        previous = total
        rounds += 1
    return down, rounds


@kernel
def _walk(
    stations: Floats,
    order: Indices,
    gaps: Floats,
    is_loop: bool,
    outbound: bool,
    stopped: Floats,
    covariance: Floats,
    linked: Floats,
    down: Floats,
) -> float:
    """Update the moments over one pass, add each station's downtime to `down`, and return the pass's time.

    `stopped` and `covariance` hold the means and covariances of the x. `mean` and `variance` are those of D,
    and `linked` holds its covariance with each x. For a gamma distributed D,

        -log E exp(-rate D) = rate * mean * log(1 + skew) / skew,     skew = rate * variance / mean.

    `relief` is what that falls short of rate * mean, and `hazard` adds the travel to it. The new x_j is taken
    to be `on_work` times D, plus `on_old` times the old x_j, plus a constant and noise.
    """
    size = len(order)
    duration = 0.0
    for gap in gaps:
        duration += gap
    travel = duration if is_loop else 0.0
    mean = variance = 0.0
    linked[:] = 0.0
    for step in range(size if is_loop else 1):
        j = order[step if outbound else size - 1]
        mean, variance = _add(stations[j, _REPAIR], j, mean, variance, stopped, covariance, linked)

    for step in range(0 if is_loop else 1, size):
        position = step if outbound else size - 1 - step
        j = order[position]
        rate, repair = stations[j, _RATE], stations[j, _REPAIR]
        if is_loop:
            mean, variance = _add(-repair, j, mean, variance, stopped, covariance, linked)
        else:
            travel += 2 * gaps[position - 1 if outbound else position]

        old, old_variance, failure = stopped[j], covariance[j, j], 1 - stations[j, _SUCCESS]
        # The share of x_j's variance that tells whether j was stopped; the rest is the spread of its repair.
        stop_share = (1 - old) / max(1 - old + stations[j, _SQUARED_CV], 1e-300)
        skew = rate * variance / mean if mean > 0 else 0.0
        relief = rate * mean * _one_less_log1p_ratio(skew)
        hazard = rate * travel + (rate * mean - relief if skew < 1 else rate * mean * math.log1p(skew) / skew)
        fails = -math.expm1(-hazard)
        slope = rate / (1 + skew)
        shift = max(old - 1, min(old, slope * stop_share * linked[j]))
        new = min(fails + (1 - fails) * failure * (old - shift), 1.0)
        overshoot = hazard - fails if hazard > 1e-4 else hazard**2 * (1 / 2 - hazard / 6)
        waiting = (relief + overshoot + failure * (old * fails + (1 - fails) * shift)) / rate
        down[j] += max(waiting, 0.0) + new * repair
        duration += new * repair

        on_work, on_old = (1 - new) * slope, (1 - fails) * failure * stop_share
        new_variance = new * (1 - new + stations[j, _SQUARED_CV])
        with_old = on_work * linked[j] + on_old * old_variance
        with_work = on_work * variance + on_old * linked[j]
        # Back and forth, the next station was last left before both visits to j; in a loop, between them.
        kept = 0.0 if is_loop else repair
        mean += kept * old + repair * new
        variance += kept * (kept * old_variance + 2 * linked[j] + 2 * repair * with_old)
        variance = max(variance + repair * (repair * new_variance + 2 * with_work), 0.0)
        row = covariance[j]
        for i in range(size):
            entry = on_work * linked[i] + on_old * row[i]
            linked[i] += kept * row[i] + repair * entry
            row[i] = entry
        row[j] = new_variance
        for i in range(size):
            covariance[i, j] = row[i]
        linked[j] = with_work + kept * with_old + repair * new_variance
        stopped[j] = new
    return duration


@kernel
def _add(
    weight: float, j: int, mean: float, variance: float, stopped: Floats, covariance: Floats, linked: Floats
) -> tuple[float, float]:
    """Add `weight` times x_j to D. Return D's mean and variance, and update `linked`."""
    variance += weight * (weight * covariance[j, j] + 2 * linked[j])
    for i in range(len(linked)):
        linked[i] += weight * covariance[j, i]
    return max(mean + weight * stopped[j], 0.0), max(variance, 0.0)


@kernel
def _one_less_log1p_ratio(x: float) -> float:
    """Return 1 - log(1 + x) / x without losing digits near 0."""
    return 1 - math.log1p(x) / x if x > 1e-4 else x * (1 / 2 - x / 3)
