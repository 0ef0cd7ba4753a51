"""When repairs first start, in a plant whose crew changes with the hour.

The number down does not say which waiting machines were suspended and which have not been started. But the
crew always works on the machines that broke first, so it is enough to follow a machine's place in the queue.
With c teams on duty, a machine with a >= c others ahead of it waits, and moves up one place at the rate c /
R. As soon as a < c, by a repair or because more people come on duty, it is worked on. That is a birth-death
chain without births.
"""

import math

import numpy as np

from roundsman.analytic.chains.uniformization import advance, steps_for
from roundsman.analytic.repairman.periodic.chain import CycleLaw, PeriodicChain, step_seconds
from roundsman.analytic.working_clock import cut_at_deadlines
from roundsman.kernels import kernel
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.timetable import Timetable

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_EVENTS_PER_PANEL = 8.0
"""One Gauss rule covers the time of this many events at the fastest rate. Its error is then near 1e-14."""
_NEGLIGIBLE = 1e-18
"""Breakdowns are followed until only this share of them still waits."""


def suspended_time(chain: PeriodicChain, law: CycleLaw) -> float:
    """Give the time in one cycle for which repairs that have been started lie waiting, summed over machines.

    We follow the probability that each place in the queue holds such a machine. None does while the most
    teams are on duty, so we begin there. When the crew shrinks, the places that it gives up hold one whenever
    they hold a machine at all.
    """
    teams, count = chain.teams.tolist(), len(chain.teams)
    fullest = teams.index(max(teams))
    suspended, total = np.zeros((1, max(teams))), 0.0
    for stretch in [*range(fullest + 1, count), *range(fullest)]:
        now, before = teams[stretch], teams[stretch - 1]
        if now < before:
            more_than = np.cumsum(law.at_start[stretch, :0:-1])[::-1]
            suspended[0, now:before] = more_than[now:before]
        total += _move_up(suspended, now, chain.repair_rate, chain.lengths[stretch])
    return total


def late_breakdowns(
    chain: PeriodicChain, law: CycleLaw, timetable: Timetable, response_time: float, progress: Progress
) -> float:
    """Give the mean number of breakdowns in one cycle whose repair does not start within `response_time`.

    This is an integral over the moment of breakdown. The integrand is smooth except where that moment or its
    deadline meets an edge of the timetable, so Gauss's rule is used between those points.
    """
    (births, deaths), fastest = chain.rates(), float(chain.fastest_rates.max())
    cuts, late = cut_at_deadlines(timetable, response_time), 0.0
    firsts = cuts.searchsorted(timetable.edges)
    for stretch in np.flatnonzero(chain.is_open).tolist():
        own_cuts = cuts[firsts[stretch] : firsts[stretch + 1] + 1] - timetable.edges[stretch]
        times, weights = _gauss_rule(own_cuts, fastest)
        rates = _late_rates(
            chain, stretch, law.at_start[stretch], births[stretch], deaths[stretch], times, response_time
        )
        late += float(weights @ rates)
        progress((stretch + 1) / len(chain.lengths))
    return late


def late_seconds(chain: PeriodicChain, response_time: float) -> float:
    """Estimate the run time of `late_breakdowns`."""
    cycle, fastest = float(chain.lengths.sum()), float(chain.fastest_rates.max())
    panels = fastest * float(chain.lengths @ chain.is_open) / _EVENTS_PER_PANEL + 2 * int(chain.is_open.sum())
    repairs_per_cycle = chain.repair_rate * float(chain.lengths @ chain.teams)
    cycles_followed = min(response_time / cycle, 1 + (chain.size + 50) / repairs_per_cycle)
    steps = 100 + cycles_followed * float(steps_for(chain.repair_rate * chain.teams * chain.lengths).sum())
    return len(_NODES) * panels * steps * step_seconds(chain.size)


def warm_up() -> None:
    """Compile the kernels."""
    chain = PeriodicChain(np.ones(1), np.ones(1, np.bool_), np.ones(1, np.int64), np.ones(2), 1.0)
    _move_up(np.ones((1, 2)), 1, 1.0, 1.0)
    _late_rates(chain, 0, np.ones(2), np.ones(2), np.ones(2), np.zeros(1), 1.0)


def _gauss_rule(cuts: Floats, rate: float) -> tuple[Floats, Floats]:
    """Give ascending nodes, and their weights, for an integrand that is smooth between `cuts`."""
    pieces = zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True)
    starts = [
        np.linspace(start, end, math.ceil(rate * (end - start) / _EVENTS_PER_PANEL), endpoint=False)
        for start, end in pieces
    ]
    edges = np.concatenate([*starts, cuts[-1:]])
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()


@kernel
def _late_rates(
    chain: PeriodicChain,
    stretch: int,
    at_start: Floats,
    births: Floats,
    deaths: Floats,
    times: Floats,
    response_time: float,
) -> Floats:
    """For each of the ascending `times` into a stretch, give the rate of breakdowns that will be late."""
    law, rates = at_start.copy().reshape(1, -1), np.empty(len(times))
    for index, time in enumerate(times):
        advance(law, births, deaths, max(time - (times[index - 1] if index else 0.0), 0.0))
        waiting = law * births
        all_of_them, to_deadline = waiting.sum(), response_time
        current, to_edge = stretch, max(chain.lengths[stretch] - time, 0.0)
        while True:
            _move_up(waiting, chain.teams[current], chain.repair_rate, min(to_edge, to_deadline))
            rates[index], to_deadline = waiting.sum(), to_deadline - to_edge
            if to_deadline <= 0 or rates[index] <= _NEGLIGIBLE * all_of_them:
                break
            current = (current + 1) % len(chain.lengths)
            to_edge = chain.lengths[current]
    return rates


@kernel
def _move_up(waiting: Floats, teams: int, repair_rate: float, duration: float) -> float:
    """Let `duration` pass for machines with 0, 1, ... others ahead, and return the time that they wait in it.

    `waiting` has one row, with their mean number in each place. Those that are reached are removed from it.
    """
    moving = np.zeros(waiting.shape[1])
    moving[teams:] = teams * repair_rate
    time = advance(waiting, np.zeros(len(moving)), moving, duration)
    waiting[0, :teams] = 0.0
    return float(time[0, teams:].sum())
