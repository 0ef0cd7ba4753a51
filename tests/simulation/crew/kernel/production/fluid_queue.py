"""Two stations, one buffer and a shared crew, as a Markov-modulated fluid queue.

The model is that of Tan and Gershwin (2009), "Analysis of a general Markovian two-stage continuous-flow
production system with a finite buffer", the standard reference. Here the level is cut into steps, which makes
a finite Markov chain. Its error is proportional to the step, so Richardson extrapolation removes it.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve


class Station(NamedTuple):
    """Parallel machines with exponential times of these means."""

    count: int
    rate: float
    uptime: float
    repair_time: float
    min_running: int = 1


def two_stations(first, second, buffer, repairmen, ageing):
    """Give the throughput, the mean level, the number of repairmen at work and the rate of breakdowns."""
    coarse, fine = (_solve((first, second), buffer, repairmen, ageing, steps) for steps in (200, 400))
    return 2 * fine - coarse


def _solve(stations, buffer, repairmen, ageing, steps):
    """A state is the level's step, and the stations of the stopped machines in the order of breakdown."""
    machines = [index for index, station in enumerate(stations) for _ in range(station.count)]
    queues = sorted({queue for size in range(len(machines) + 1) for queue in permutations(machines, size)})
    number = {
        state: n for n, state in enumerate((step, queue) for step in range(steps + 1) for queue in queues)
    }
    moves, figures = [], []
    for (step, queue), here in number.items():
        running = [one.count - queue.count(index) for index, one in enumerate(stations)]
        capacities = [one.rate * n * (n >= one.min_running) for one, n in zip(stations, running, strict=True)]
        inflow = min(capacities) if step == steps else capacities[0]
        outflow = min(capacities) if step == 0 else capacities[1]
        rates = {(step + np.sign(inflow - outflow), queue): abs(inflow - outflow) * steps / buffer}
        for index, flow in enumerate((inflow, outflow)):
            pace = 1 if ageing == "time" else flow and flow / capacities[index]
            rates[step, (*queue, index)] = pace * running[index] / stations[index].uptime
        breakdowns = rates[step, (*queue, 0)] + rates[step, (*queue, 1)]
        moves += [(number[state], here, rate) for state, rate in rates.items() if rate]
        for place, index in enumerate(queue[:repairmen]):
            moves.append(
                (number[step, queue[:place] + queue[place + 1 :]], here, 1 / stations[index].repair_time)
            )
        figures.append((outflow, buffer * step / steps, min(len(queue), repairmen), breakdowns))
    return _steady_state(moves, len(number)) @ np.array(figures)


def _steady_state(moves, size):
    """Solve the balance equations, from a list of (to, from, rate). State 0 must be recurrent."""
    to, source, rates = map(np.array, zip(*moves, strict=True))
    entries = np.concatenate([rates, -rates]), (np.concatenate([to, source]), np.tile(source, 2))
    balance = coo_array(entries, shape=(size, size)).tocsc()
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()))
    return weights / weights.sum()
