"""The mean-field approximation of a patrolled line: every absence of the repairman lasts its mean.

Given the absences, each station is a two-state chain of its own; given how often the stations are found
stopped, the mean absences follow. The two steps alternate, from a line with everything running, until they
agree. The error is unknown, so this only gives the tensor train its start, and is never reported.
"""

import math

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.measures import Findings
from roundsman.kernels import kernel
from roundsman.models.base import Floats

_SETTLED = 1e-10
_MAX_ROUNDS = 2_000


def findings(line: Line) -> Findings:
    """Approximate a line of two or more stations, on either route."""
    columns = line.rates, line.repair_times, line.success, line.gaps
    outbound, returning = _fixed_point(*map(np.ascontiguousarray, columns))
    return Findings(outbound, None if line.is_loop else returning)


def warm_up() -> None:
    """Compile the kernel."""
    _fixed_point(np.ones(2), np.ones(2), np.ones(2), np.ones(1))


@kernel
def _fixed_point(rates: Floats, repair_times: Floats, success: Floats, gaps: Floats) -> tuple[Floats, Floats]:
    size = len(rates)
    is_loop = len(gaps) == size
    outbound, returning, work = np.zeros(size), np.zeros(size), np.zeros(size)
    travel = gaps.sum() * (1 if is_loop else 2)
    cycle = travel
    for _ in range(_MAX_ROUNDS):
        before, earlier_cycle = 0.0, cycle
        for station in range(size):
            away = max(cycle - work[station], travel)
            retry = 1 - success[station]
            if is_loop or station == 0 or station == size - 1:
                breaks = -math.expm1(-rates[station] * away)
                attempts = breaks / (success[station] + retry * breaks)
                outbound[station] = returning[station] = attempts
            else:
                breaks_out = -math.expm1(-rates[station] * before)
                breaks_back = -math.expm1(-rates[station] * max(away - before, 0.0))
                stays_out, stays_back = retry * (1 - breaks_out), retry * (1 - breaks_back)
                outbound[station] = (breaks_out + stays_out * breaks_back) / (1 - stays_out * stays_back)
                returning[station] = breaks_back + stays_back * outbound[station]
                attempts = outbound[station] + returning[station]
            cycle += repair_times[station] * attempts - work[station]
            work[station] = repair_times[station] * attempts
            if station < size - 1:
                before += work[station] + 2 * gaps[station]
        if abs(cycle - earlier_cycle) <= _SETTLED * cycle:
            break
    return outbound, returning
