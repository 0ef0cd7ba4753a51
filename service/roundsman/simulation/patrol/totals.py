"""What a patrol engine adds up in each batch: the totals of the line, and then those of each station.

The line's totals begin with the four of every engine (see `run_control`).
"""

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.statistics.run_control import DOWNTIME, REPAIRED, WAIT

TRAVEL, WORK, LINE_TOTALS = 4, 6, 8
"""The line's time of travel and of repair work, each outbound and then returning."""
RUNNING, WAITING, IN_REPAIR = range(3)
"""A station's time in each state."""
REPAIRS, WAITS, REPAIR_TIMES, WAITED = range(3, 7)
"""Its ended repairs, the sums of their waits and repair times, and how many of them waited at all."""
VISITS, STOPPED, STATION_TOTALS = 7, 9, 11
"""The visits that a round paid it, and those that met it stopped, each outbound and then returning."""

ATTEMPTS_PER_EFFORT, STARTS_PER_EFFORT, VISITS_PER_EFFORT = 8, 4, 512
"""So many attempts at repair, starts of a station in a replication, or visits count as one breakdown against
`max_breakdowns`, if they are most of the work."""


def new_totals(station_count: int) -> Floats:
    """Make the totals of an empty batch."""
    return np.zeros(LINE_TOTALS + station_count * STATION_TOTALS)


def station_totals(totals: Floats) -> Floats:
    """View the stations' part of one or several batches' totals, with a row for each station."""
    return totals[..., LINE_TOTALS:].reshape(*totals.shape[:-1], -1, STATION_TOTALS)


def summed_up(totals: Floats) -> Floats:
    """Copy a batch's totals, with the line's repairs, waits and downtime added up from its stations."""
    totals, sums = totals.copy(), station_totals(totals).sum(axis=0)
    totals[REPAIRED], totals[WAIT] = sums[REPAIRS], sums[WAITS]
    totals[DOWNTIME] = sums[WAITS] + sums[REPAIR_TIMES]
    return totals
