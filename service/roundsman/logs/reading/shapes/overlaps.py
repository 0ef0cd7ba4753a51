"""Merge the rows that belong to one stop: its several alarms, the tasks of its repair, or its shifts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Mask, latest_so_far, numbered
from roundsman.logs.reading.cells.local_time import LocalTime
from roundsman.logs.reading.cells.timestamps import DAY
from roundsman.logs.rounding import rounding_step
from roundsman.models.base import Floats

_ROUNDING = 60
"""The most seconds by which a time and a length that are both rounded can miss the next time."""


class Merged(NamedTuple):
    """Breakdowns of which no two of one machine overlap."""

    breakdowns: Breakdowns
    overlapping: Sequence[int] = ()
    """The rows that came while their machine was still down."""
    continuing: int = 0
    """The number of rows that went on where another ended."""


def ends_of(breakdowns: Breakdowns) -> Floats | None:
    """Return when each machine ran again, if the log tells that to better than a day."""
    if breakdowns.repair is None or breakdowns.failed_has_only_dates:
        return None
    return breakdowns.failed + breakdowns.repair if breakdowns.finished is None else breakdowns.finished


def merge_stops(breakdowns: Breakdowns, are_states: bool, local_time: LocalTime | None) -> Merged:
    """Merge each breakdown into the one before if its machine was still down, or if it continues that one.

    A row continues another if it begins as that ends, and either both are states, both name the same cause,
    or they meet at a change of shift or day. The merged breakdown has the labels of its first row, and its
    repair time counts once the time in which several tasks ran.
    """
    failed, repair = breakdowns.failed, breakdowns.repair
    ended = ends_of(breakdowns)
    if breakdowns.machines is None or repair is None or ended is None:
        return Merged(breakdowns)
    order = np.lexsort((failed, breakdowns.machine_numbers))
    machines, failed = breakdowns.machine_numbers[order], failed[order]
    down_until = latest_so_far(ended[order], machines)
    slack = rounding_step(repair) / 2 if breakdowns.repair_is_stated else 0
    gaps = failed[1:] - down_until[:-1]
    follows = machines[1:] == machines[:-1]
    overlaps = follows & ((gaps < -slack) | (np.diff(failed) == 0))
    touches = follows & ~overlaps & (gaps <= _ROUNDING)
    continues = touches & (gaps <= max(min(slack, _ROUNDING), 1))
    if not are_states:
        continues &= _have_same_cause(breakdowns, order)
        if local_time:
            continues |= _at_change_of_shift(local_time.on_the_wall(failed[1:]), touches)
    is_first = np.append(True, ~(overlaps | continues))
    if is_first.all():
        return Merged(breakdowns)

    firsts, stops = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    sizes, merged = np.bincount(stops), breakdowns.take(order[firsts])
    began = failed if breakdowns.started is None else breakdowns.started[order]
    worked_until = began + repair[order]
    if are_states and breakdowns.started is None:
        worked = np.maximum.reduceat(worked_until, firsts) - began[firsts]
    else:
        worked = _covered(began, worked_until, stops)
    merged = replace(
        merged,
        started=None if breakdowns.started is None else np.minimum.reduceat(began, firsts),
        finished=None if breakdowns.finished is None else np.maximum.reduceat(ended[order], firsts),
        repair=np.where(sizes > 1, worked, repair[order[firsts]]),
        cost=None if breakdowns.cost is None else _total(breakdowns.cost[order], firsts),
    ).in_order()
    overlapping = [breakdowns.rows[index] for index in order[1:][overlaps].tolist()]
    return Merged(merged, overlapping, int(continues.sum()))


def _have_same_cause(breakdowns: Breakdowns, order: Indices) -> Mask:
    """Mark the rows that name the same cause as the row before."""
    causes = numbered(["", *breakdowns.labels.get("cause", [""] * len(order))])[1:][order]
    is_same: Mask = (causes[1:] == causes[:-1]) & (causes[1:] != 0)
    return is_same


def _at_change_of_shift(wall: Floats, touches: Mask) -> Mask:
    """Mark the joints (where one row ends and the next begins) that fall at a change of shift or day.

    Those are midnight, and the times of day at which joints recur. If breakdowns seldom come on the hour and
    joints nearly always do, a single joint is evidence enough.
    """
    if not touches.any():
        return touches
    minutes = (wall % DAY // 60).astype(np.intp)
    counts = np.bincount(minutes[touches], minlength=DAY // 60)
    on_the_hour = minutes % 60 == 0
    is_exact = on_the_hour[touches].mean() >= 0.8 and np.sum(on_the_hour & ~touches) < np.sum(~touches) / 4
    recurs = (counts[minutes] >= max(3, 0.15 * touches.sum())) & (minutes % 15 == 0)
    at_change: Mask = touches & ((minutes == 0) | recurs | (on_the_hour & is_exact))
    return at_change


def _total(costs: Floats, firsts: Indices) -> Floats:
    """Add up the costs of each stop; NaN if none of its rows has one."""
    is_known = np.logical_or.reduceat(~np.isnan(costs), firsts)
    return np.where(is_known, np.add.reduceat(np.nan_to_num(costs), firsts), np.nan)


def outside_stops(incomplete: Breakdowns, complete: Breakdowns) -> Breakdowns:
    """Keep the incomplete breakdowns that did not come while their machine was already down."""
    ended = ends_of(complete)
    if ended is None or complete.machines is None or incomplete.machines is None:
        return incomplete
    machines = numbered(complete.machines + incomplete.machines)
    failed = np.concatenate([complete.failed, incomplete.failed])
    order = np.lexsort((failed, machines))
    down_until = latest_so_far(np.concatenate([ended, incomplete.failed])[order], machines[order])
    is_within = (np.diff(machines[order]) == 0) & (failed[order][1:] < down_until[:-1])
    return incomplete.take(np.setdiff1d(np.arange(len(incomplete.rows)), order[1:][is_within] - len(ended)))


def _covered(begins: Floats, ends: Floats, groups: Indices) -> Floats:
    """Measure, for each group, the time in which at least one of its stretches goes on."""
    order = np.lexsort((begins, groups))
    begins, groups, reached = begins[order], groups[order], latest_so_far(ends[order], groups[order])
    before = np.where(np.diff(groups, prepend=-1) == 0, np.roll(reached, 1), -np.inf)
    return np.bincount(groups, reached - np.maximum(begins, before)).astype(np.float64)
