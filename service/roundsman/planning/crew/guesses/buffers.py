"""Guess a buffer from the line of two stations: the one before it and the one after it.

Take each as one machine with exponential times, which fails at rate l, is repaired at rate m, and is up for
the share e = m / (l + m). With room for N time units of flow between them, the second is starved for the
share

    Q = (1 - e1) (1 - p) / (1 - p exp(-b N)),   p = e1 (1 - e2) / (e2 (1 - e1)),
    b = (l1 + l2 + m1 + m2) (l1 m2 - l2 m1) / ((l1 + l2) (m1 + m2))

of its uptime. The standard reference is Li and Meerkov (2009), "Production Systems Engineering".
"""

import numpy as np

from roundsman.models.plant.form import Group, Plant
from roundsman.planning.crew.variables import indices_in
from roundsman.planning.search.variables import Variable

_UNLIKE = 1 + 1e-4
"""Two stations of one efficiency would make the formula 0 over 0."""
_LARGEST_EXPONENT = 50


def best_buffer(plant: Plant, variable: Variable) -> int:
    """Give the level at which the room and the output lost for want of it cost least."""
    line_index, station = indices_in(variable)
    line, rooms = plant.lines[line_index], np.array(variable.values, dtype=np.float64)
    groups = [plant.groups[one.group] for one in line.stations[station : station + 2]]
    if len(groups) < 2 or not all(group.mean_repair_time for group in groups):
        return variable.high // 2
    (fails_1, mends_1), (fails_2, mends_2) = map(_rates, groups)
    fails_2 *= _UNLIKE
    up_1, up_2 = mends_1 / (fails_1 + mends_1), mends_2 / (fails_2 + mends_2)
    odds = fails_2 * mends_1 / (fails_1 * mends_2)
    decay = (fails_1 * mends_2 - fails_2 * mends_1) * (1 / (fails_1 + fails_2) + 1 / (mends_1 + mends_2))
    starved = (
        (1 - up_1)
        * (1 - odds)
        / (1 - odds * np.exp(np.minimum(-decay * rooms / line.full_rate, _LARGEST_EXPONENT)))
    )
    lost = line.full_rate * plant.timetable.open_share(line.production) * up_2 * starved
    return int(np.argmin(variable.cost * rooms + line.lost_output_cost * lost))


def _rates(group: Group) -> tuple[float, float]:
    """Give a station's rates as one machine. Parallel machines fail more often, and each stop loses less."""
    return group.positions / group.mean_uptime, group.positions / group.mean_repair_time
