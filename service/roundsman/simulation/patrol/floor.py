"""The floor on which repairmen walk to calls, and how to find the nearest of some of its stations.

A set of stations, such as those that wait, is a tournament tree (see `primitives.tournament`). A member's
alarm is the number of the instant at which it joined, and the others are off. Every node holds the least
alarm below it, so the next member to either side is found in a number of steps that grows with the logarithm
of the number of stations.

Stations with no gap between them stand on one spot. Walks are compared in whole steps of 2^-32 of the floor's
length, so that those which differ by rounding only are equal.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.primitives.heap import Records

FINEST_GAP = 1e-9
"""The least share of the floor's length that a positive gap may be, so that it is several steps long."""
ANY_TIME = np.float64(np.inf).view(np.int64) - 1
"""The bits of an alarm that is no earlier than any member's."""

_STEPS = 2.0**32
_PLACE = np.dtype([("at", np.float64), ("spot_first", np.int64), ("spot_end", np.int64)])
"""A station's walking time from the first, and the range of the stations on its spot."""


class Floor(NamedTuple):
    """Where the stations stand."""

    places: Records
    circuit: float
    """The time to walk once round a loop; infinite on a line."""
    steps_per_time: float

    @classmethod
    def of(cls, request: PatrolRequest) -> Self:
        """Lay out a request's line."""
        marks = np.cumsum([0.0, *request.gaps], dtype=np.longdouble).astype(np.float64)
        length, places = float(marks[-1]), np.zeros(request.station_count, _PLACE)
        places["at"] = at = marks[: len(places)]
        places["spot_first"], places["spot_end"] = at.searchsorted(at), at.searchsorted(at, "right")
        return cls(places, length if request.route == "loop" else math.inf, _STEPS / max(length, 1e-200))


@inlined
def walking_time(floor: Floor, one: Any, other: Any) -> Any:
    """Give the time of the shorter way between two stations."""
    direct = abs(floor.places[one].at - floor.places[other].at)
    return min(direct, floor.circuit - direct)


@subroutine
def nearest(floor: Floor, members: Records, origin: Any, latest: Any) -> Any:
    """Find the nearest of the members whose alarm's bits are at most `latest`; there must be one.

    Among those equally near it is the one that joined first, and then the one of lowest number.
    """
    here, leaves = floor.places[origin].spot_first, len(members) >> 1
    best = (math.inf, 0, 0)
    # Look to each side. On a loop the way may also lead across the join, to the first or the last member.
    for look in range(4 if floor.circuit < math.inf else 2):
        if look & 1:
            found = _last_up_to(members, here - 1 if look == 1 else leaves - 1, latest)
        else:
            found = _first_from(members, here if look == 0 else 0, latest)
        if found >= 0:
            found = _earliest_between(members, floor.places[found].spot_first, floor.places[found].spot_end)
            steps = np.rint(walking_time(floor, origin, found) * floor.steps_per_time)
            rank = (steps, members[leaves + found].bits, found)
            if rank < best:
                best = rank
    return best[2]


@inlined
def _first_from(members: Records, start: Any, latest: Any) -> Any:
    """Find the first member from a station on, or -1: climb to the right, and then descend."""
    leaves = len(members) >> 1
    node = leaves + start if start else 1
    while members[node].bits > latest:
        while node & 1:
            node >>= 1
        if node == 0:
            return -1
        node += 1
    while node < leaves:
        node = 2 * node + (members[2 * node].bits > latest)
    return node - leaves


@inlined
def _last_up_to(members: Records, end: Any, latest: Any) -> Any:
    """Find the last member up to a station, or -1: climb to the left, and then descend."""
    if end < 0:
        return -1
    leaves = len(members) >> 1
    node = leaves + end if end < leaves - 1 else 1
    while members[node].bits > latest:
        while not node & 1:
            node >>= 1
        if node == 1:
            return -1
        node -= 1
    while node < leaves:
        node = 2 * node + (members[2 * node + 1].bits <= latest)
    return node - leaves


@inlined
def _earliest_between(members: Records, first: Any, end: Any) -> Any:
    """Find the member that joined first in a range of stations, from the few nodes that cover the range."""
    if end - first == 1:
        return first
    low, high = first + (len(members) >> 1), end + (len(members) >> 1)
    best = (members[low].bits, first)
    while low < high:
        if low & 1 and (members[low].bits, members[low].alarm) < best:
            best = (members[low].bits, members[low].alarm)
        if high & 1 and (members[high - 1].bits, members[high - 1].alarm) < best:
            best = (members[high - 1].bits, members[high - 1].alarm)
        low, high = (low + 1) >> 1, high >> 1
    return best[1]
