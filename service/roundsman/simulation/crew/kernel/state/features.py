"""What a plant has, as the flags of `run.features`. The kernel skips the code of whatever it lacks."""

MACHINES = 1 << 0
"""Counted machines."""
ARRIVALS = 1 << 1
"""Jobs that come from outside: a queue, a replay or a backlog."""
PREEMPTION = 1 << 2
TEAMS = 1 << 3
"""Anything but one crew of constant size, on site, that does each job alone and takes all from one queue."""
CALENDARS = 1 << 4
MODES = 1 << 5
"""A group with several failure modes, or a repair that leaves some age."""
SPARES = 1 << 6
PLANNED_WORK = 1 << 7
PARTS = 1 << 8
"""A job with a `parts_delay`, or one that `uses` parts from stock."""
EQUIPMENT = 1 << 9
TRAVEL = 1 << 10
"""A job with a `travel_time` or a `wrap_up_time`."""
CALL_OUTS = 1 << 11
ABSENCE = 1 << 12
OVERTIME_CAP = 1 << 13
LINES = 1 << 14
LEDGER = 1 << 15
"""The times of single jobs are written down."""
