"""A short back-and-forth line whose repair times have any distributions, solved exactly.

Bunday, Sztrik and Tapsir (1992, "The maintenance of bidirectionally patrolled machines") need constant repair
times, because their state would otherwise have to hold the length of every station's latest repair. Followed
backwards in time, the line needs no such memory.

Let failures strike station j as a Poisson process of rate lambda_j, whether it runs or not. A visit finds it
running if no failure struck while the repairman was away, and its previous visit did not end in a failed
attempt. So ask whether a station is found running, call it *marked*, and go back through the earlier visits:

- If a failure struck a marked station during travel, the answer is no.
- At a visit to station i, draw the repair that it would need if it were stopped. That repair does no harm if
  no failure strikes a marked station during it and, where i is itself marked, it succeeds. The probability is
  L_i(s), times sigma_i if i is marked. Here L_i is the Laplace transform of i's repair time, s is the total
  rate of the other marked stations, and sigma_i the success probability.
- After a harmless repair it does not matter how i was found, and i is unmarked. Otherwise i must have been
  found running, and is marked.
- If no station is marked, the answer is yes.

The set of marked stations is a Markov chain on 2^N states, the dual of the line, and a station is found
stopped with the probability that this chain ends in "no". The work grows as 8^N, as for constant repairs.
In this module a set is a number whose bit j stands for station j.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roundsman.analytic.patrol import dense_chain
from roundsman.analytic.patrol.line import Line, back_and_forth_obstacle
from roundsman.analytic.patrol.measures import Findings, analytic_evaluation, line_measures
from roundsman.analytic.quadrature import count_times, weighted_times
from roundsman.kernels import kernel
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.distributions import Distribution, Exponential
from roundsman.models.patrol.line import PLAIN_LINE, PatrolEvaluation, PatrolRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "dual Markov chain for random repair times"
HANDLES = PLAIN_LINE

_LONGEST_UPTIME = 1e7
"""As a multiple of the station's wait. The wait is found as a difference, whose rounding error is about 1e-15
of the uptime."""
_TIMES_AT_ONCE = 4_096


def obstacle(request: PatrolRequest) -> Obstacle | None:
    """Name the field that rules the chain out, if one does."""
    if shared := back_and_forth_obstacle(request, dense_chain.MAX_STATIONS):
        return shared
    line = Line.of(request)
    loads = line.rates * line.repair_times / line.success
    # A low guess at each wait: the travel, and what is left of a repair that another station is having.
    waits = line.travel_time + _sum_of_others(loads * line.repair_times) / (1 + loads.sum())
    for index, (station, wait) in enumerate(zip(request.line, waits, strict=True)):
        if station.uptime.mean_time > _LONGEST_UPTIME * wait:
            entry = np.cumsum([one.count for one in request.stations]).searchsorted(index, "right")
            return Obstacle(f"/stations/{entry}/uptime", f"a mean uptime below {_LONGEST_UPTIME * wait:.2g}")
    return None


def seconds(request: PatrolRequest) -> float:
    """Estimate the run time: that of the transforms, and then as for constant repairs."""
    laws = {id(station.repair_time): station.repair_time for station in request.stations}
    times = sum(map(count_times, laws.values()))
    return times * (2e-7 + 4e-8 * 2 ** (request.station_count / 2)) + dense_chain.seconds(request)


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Evaluate the line exactly."""
    line = Line.of(request)
    found = DualChain(line).findings(np.arange(line.size))
    # While the repairman is away, a station either runs or waits.
    away = line.travel_time + _sum_of_others(line.repair_times * found.attempts)
    waiting = away - line.success * found.attempts / line.rates
    return analytic_evaluation(request, ALGORITHM, line_measures(request, line, found, waiting))


def warm_up() -> None:
    """Compile the kernels."""
    ones = np.ones(2)
    DualChain(Line(ones, ones, ones, np.ones(1), (Exponential(mean=1),) * 2)).findings([0, 1])


class DualChain:
    """The chain of some stations in any order. The Laplace transforms are worked out once for all orders."""

    def __init__(self, line: Line) -> None:
        self._line, self._members = line, _members(line.size)
        laws = {id(law): law for law in line.repair_laws}
        tables = {key: _transforms(law, line.rates) for key, law in laws.items()}
        self._transforms = np.array([tables[id(law)] for law in line.repair_laws])

    def findings(self, order: ArrayLike) -> Findings:
        """Solve the line with station `order[k]` at position k. Every station must appear once."""
        order, mirror = np.asarray(order), dense_chain.mirror_images(self._line.size)
        line = self._line.reordered(order)
        # A return pass is the outbound pass of the mirrored line, and is numbered from that end.
        outbound, returning = self._visits(line, order), self._visits(line.mirrored(), order[::-1])
        (moves_out, ends_out), (moves_back, ends_back) = _pass(*outbound), _pass(*returning)
        moves_back, ends_back = moves_back[mirror].take(mirror, axis=1), ends_back[mirror]
        before_outbound = _chances_of_no(moves_back @ moves_out, ends_back + moves_back @ ends_out)
        before_return = ends_out + moves_out @ before_outbound
        found_out = _found_stopped(outbound[0], outbound[2], before_outbound)
        found_back = _found_stopped(returning[0], returning[2], before_return[mirror])[::-1]
        found_out[0], found_back[-1] = found_back[0], found_out[-1]
        return Findings(np.minimum(found_out, 1), np.minimum(found_back, 1))

    def _visits(self, line: Line, order: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        """Give by position the transforms, the success probabilities, and the rates times the travel."""
        transforms = self._transforms[order].take(self._members @ (1 << order), axis=1)
        return transforms, line.success, line.rates * line.round_trips


def _members(stations: int) -> NDArray[np.intp]:
    """Make a row of zeros and ones for each set of so many stations."""
    members: NDArray[np.intp] = np.arange(2**stations)[:, None] >> np.arange(stations) & 1
    return members


def _sum_of_others(values: Floats) -> Floats:
    return (1 - np.eye(len(values))) @ values


def _transforms(repair_time: Distribution, rates: Floats) -> Floats:
    """Give L(s) and 1 - L(s), neither by subtraction, for the total rate s of each set of stations.

    Since exp(-(a + b) t) = exp(-a t) exp(-b t), only the sets of each half of the line need exponentials.
    """
    times, weights = weighted_times(repair_time)
    low, high = (_members(len(half)) @ half for half in np.array_split(rates, 2))
    table = np.zeros((2, len(high), len(low)))
    for start in range(0, len(times), _TIMES_AT_ONCE):
        some = slice(start, start + _TIMES_AT_ONCE)
        low_exponents, high_exponents = -np.outer(times[some], low), -np.outer(high, times[some])
        high_spared = np.exp(high_exponents) * weights[some]
        table[0] += high_spared @ np.exp(low_exponents)
        table[1] -= np.expm1(high_exponents) @ weights[some, None] + high_spared @ np.expm1(low_exponents)
    return table.reshape(2, -1).T


@kernel
def _pass(transforms: Floats, success: Floats, exposures: Floats) -> tuple[Floats, Floats]:
    """Go back through an outbound pass, from its last station to its second.

    Return the probabilities of moving from each marked set after the pass to each before it, and of ending
    in "no" on the way. A station that is marked is charged at once with all the travel since its previous
    visit. The first station is not visited, and keeps its mark.
    """
    stations, sets = len(success), transforms.shape[1]
    moves, ends = np.zeros((sets, sets)), np.zeros(sets)
    spared_in_travel, struck_in_travel = np.exp(-exposures), -np.expm1(-exposures)
    for after in range(sets):
        row, first = moves[after], after & 1
        row[first] = 1.0
        for station in range(stations - 1, 0, -1):
            bit = 1 << station
            holds = success[station] if after & bit else 1.0
            for beyond in range(0, sets, 2 * bit):  # the marks of the stations already gone through
                others, reached = beyond | (after & (bit - 1)), row[beyond | first]
                spared, struck = transforms[station, others, 0], transforms[station, others, 1]
                marked = reached * (struck + (1 - holds) * spared)
                row[beyond | first] = reached * holds * spared
                row[beyond | bit | first] = marked * spared_in_travel[station]
                ends[after] += marked * struck_in_travel[station]
    return moves, ends


@kernel
def _chances_of_no(moves: Floats, ends: Floats) -> Floats:
    """Find the probability of ending in "no" from each set, given a cycle's `moves` and `ends`.

    Both arguments are overwritten. The sets are eliminated one by one without a subtraction, so that tiny
    probabilities keep their digits (Grassmann, Taksar and Heyman, 1985, "Regenerative analysis and steady
    state distributions for Markov chains").
    """
    for last in range(len(ends) - 1, 0, -1):
        onward = moves[last, :last]
        leaving = ends[last] + onward.sum()
        onward /= leaving
        ends[last] /= leaving
        for earlier in range(1, last):
            row, share = moves[earlier], moves[earlier, last]
            ends[earlier] += share * ends[last]
            for goal in range(last):
                row[goal] += share * onward[goal]
    for later in range(1, len(ends)):
        for goal in range(1, later):
            ends[later] += moves[later, goal] * ends[goal]
    return ends


def _found_stopped(transforms: Floats, exposures: Floats, chances: Floats) -> Floats:
    """Find the probability that an outbound pass finds each station but the first stopped.

    `chances` are those of "no" for each marked set before the pass. Each step carries them past one more
    station, and keeps the sets in which it and all before it are unmarked.
    """
    stopped, chances = np.zeros(len(exposures)), chances[::2]
    for station in range(1, len(exposures)):
        if_marked = -np.expm1(-exposures[station]) + np.exp(-exposures[station]) * chances[1::2]
        stopped[station] = if_marked[0]
        spared, struck = transforms[station, :: 2 << station].T
        chances = spared * chances[::2] + struck * if_marked
    return stopped
