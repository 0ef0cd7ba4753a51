"""Merge the rows that belong to one stop: its several alarms, or the tasks of its repair."""

from dataclasses import replace

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Indices, latest_so_far
from roundsman.logs.report import Report
from roundsman.logs.rounding import rounding_step
from roundsman.models.base import Floats

_ROUNDING = 60
"""The most seconds by which a time and a length that are both rounded can miss the next time."""


def merge_overlaps(breakdowns: Breakdowns, joins_ends: bool, report: Report) -> Breakdowns:
    """Merge each breakdown into the one before if its machine was still down.

    With `joins_ends`, as for states, also if it begins just as that one ends. The merged breakdown has the
    labels of its first row, and its repair time counts once the time in which several tasks ran.
    """
    failed, repair = breakdowns.failed, breakdowns.repair
    if breakdowns.machines is None or repair is None or breakdowns.failed_has_only_dates:
        return breakdowns
    ended = failed + repair if breakdowns.finished is None else breakdowns.finished
    order = np.lexsort((failed, breakdowns.machine_numbers))
    machines, failed = breakdowns.machine_numbers[order], failed[order]
    down_until = latest_so_far(ended[order], machines)
    slack = rounding_step(repair) / 2 if breakdowns.repair_is_stated else 0
    gaps = failed[1:] - down_until[:-1]
    overlaps = gaps <= min(slack, _ROUNDING) if joins_ends else gaps < -slack
    is_first = np.append(True, ~((machines[1:] == machines[:-1]) & (overlaps | (np.diff(failed) == 0))))
    if is_first.all():
        return breakdowns

    firsts, stops = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    sizes, merged = np.bincount(stops), breakdowns.take(order[firsts])
    if not joins_ends:
        detail = (
            f"{np.sum(~is_first):,} rows came while their machine was still down, and were merged into that "
            f"breakdown: {sizes.max() - 1:,} of them into row {merged.rows[int(sizes.argmax())]:,}. If they "
            f"are "
            "breakdowns of their own, check that row's end, or name the column that tells their machines "
            "apart."
        )
        report.warn("overlapping_breakdowns", detail, "machine_column")
    began = failed if breakdowns.started is None else breakdowns.started[order]
    worked_until = began + repair[order]
    if joins_ends and breakdowns.started is None:
        worked = np.maximum.reduceat(worked_until, firsts) - began[firsts]
    else:
        worked = _covered(began, worked_until, stops)
    return replace(
        merged,
        started=None if breakdowns.started is None else np.minimum.reduceat(began, firsts),
        finished=None if breakdowns.finished is None else np.maximum.reduceat(ended[order], firsts),
        repair=np.where(sizes > 1, worked, repair[order[firsts]]),
    ).in_order()


def _covered(begins: Floats, ends: Floats, groups: Indices) -> Floats:
    """Measure, for each group, the time in which at least one of its stretches goes on."""
    order = np.lexsort((begins, groups))
    begins, groups, reached = begins[order], groups[order], latest_so_far(ends[order], groups[order])
    before = np.where(np.diff(groups, prepend=-1) == 0, np.roll(reached, 1), -np.inf)
    return np.bincount(groups, reached - np.maximum(begins, before)).astype(np.float64)
