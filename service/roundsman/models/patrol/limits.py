"""The limits of the patrol model that `models.limits` does not hold."""

LARGE_HALL = 1_000
"""Stations. Repairmen who share more take millions of breakdowns to drift over the whole floor."""
BREAKDOWNS_PER_CREW_ON_CALL = 5_000_000
"""Stands in for the default of `max_breakdowns` when such a hall is staffed, so that the search ends."""
