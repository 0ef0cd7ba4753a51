"""The machines of a log, and the time that each of them ran. All times here are on the production clock."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roundsman.logs import limits
from roundsman.logs.fitting.samples import Sample, longest_plausible, uptime_sample, uptimes_of
from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Mask, latest_so_far, numbered
from roundsman.logs.report import Report, listed
from roundsman.models.base import Floats
from roundsman.models.limits import NAME_LENGTH

UNNAMED = "other"
"""The name of the group, or the mode, of what the log leaves blank."""


class Stops(NamedTuple):
    """Breakdowns or planned jobs, with the machine of each and the time that it had run by then."""

    of: Breakdowns
    machines: Indices
    run_so_far: Floats
    """Only differences within one machine mean anything, also to `Fleet.run_at_end`."""


@dataclass(frozen=True)
class Fleet:
    """The machines that a log names, numbered from 0."""

    group_names: list[str]
    """In order of name; one empty name if the log has no groups."""
    groups: Indices
    """The group of each machine."""
    breakdowns: Stops
    planned: Stops | None
    planned_work_stops: bool
    """Whether a machine stands during planned work."""
    present: Floats
    """How long each machine was in the plant, within the log."""
    running: Floats
    """How much of that it ran."""
    run_at_end: Floats
    """Its `run_so_far` at the end of the log, or when it left."""
    uptime: Sample | None
    """The uptimes of all machines. Planned stops do not interrupt them."""

    @property
    def availability(self) -> float | None:
        """The share of their time in the plant that the machines ran."""
        return float(self.running.sum() / self.present.sum()) if self.present.any() else None


def follow_machines(stops: list[Breakdowns], listed_groups: dict[str, str], report: Report) -> Fleet | None:
    """Follow each machine through the breakdowns and, after them in the list, the planned jobs.

    None if the log does not name machines or tell lengths.
    """
    breakdowns, planned = stops[0], stops[1] if len(stops) > 1 else None
    failed, ended = breakdowns.failed, breakdowns.finished
    if breakdowns.machines is None or ended is None:
        return None
    numbers = {name: number for number, name in enumerate(listed_groups)}
    group_names, groups = _groups(list(listed_groups.values()), report)

    def machines_of(stops: Breakdowns) -> Indices:
        by_name = {name: numbers[name.casefold()] for name in set(stops.machines or ())}
        return np.array([by_name[name] for name in stops.machines or ()], dtype=np.intp)

    machines, start, end = machines_of(breakdowns), failed.min(), failed.max()
    uptimes = uptimes_of(breakdowns, ended, machines, len(numbers))
    has_broken = np.bincount(machines, minlength=len(numbers)) > 0
    first_breakdown = np.full(len(numbers), end)
    np.minimum.at(first_breakdown, machines, failed)
    of_group = groups[machines[uptimes.ended_by]]
    longest = np.array([longest_plausible(uptimes.complete[of_group == g]) for g in range(len(group_names))])
    has_left, came_late = (
        _if_few((silences > longest[groups]) & has_broken, has_broken)
        for silences in (uptimes.silences, first_breakdown - start)
    )
    _warn(dict(zip(machines.tolist(), breakdowns.machines, strict=True)), has_left, has_broken, report)
    since, until = np.where(came_late, first_breakdown, start), end - uptimes.silences * has_left

    parts = [(machines, failed, ended)]
    planned_work_stops = False
    if planned is not None and planned.finished is not None:
        own, began = machines_of(planned), planned.failed if planned.started is None else planned.started
        planned_work_stops = _stops_machines(
            (own, began, planned.finished), machines, failed, (until - since).sum()
        )
        parts.append((own, planned.failed, planned.failed))
        if planned_work_stops:
            parts.append((own, began, planned.finished))
    everyone = np.arange(len(numbers))
    run = _run_so_far([(everyone, since, since), (everyone, until, until), *parts])
    rows = [breakdowns.rows[index] for index in uptimes.ended_by.tolist()]
    return Fleet(
        group_names=group_names,
        groups=groups,
        breakdowns=Stops(breakdowns, machines, run[2]),
        planned=Stops(planned, parts[1][0], run[3]) if planned and len(parts) > 1 else None,
        planned_work_stops=planned_work_stops,
        present=until - since,
        running=np.maximum(run[1] - run[0], 0),
        run_at_end=run[1],
        uptime=uptime_sample(uptimes.complete, uptimes.silences[~has_left], breakdowns, rows),
    )


def named_kinds(cells: list[str]) -> tuple[list[str], Indices]:
    """List the different names of some cells in order, whatever their case, and the place of each cell's."""
    names = [cell[: NAME_LENGTH // 3].rstrip(" .") or UNNAMED for cell in cells]
    numbers = numbered(names)
    spellings = [names[index] for index in np.unique(numbers, return_index=True)[1].tolist()]
    order = sorted(range(len(spellings)), key=lambda number: spellings[number].casefold())
    return [spellings[number] for number in order], np.argsort(order)[numbers]


def _groups(of_machines: list[str], report: Report) -> tuple[list[str], Indices]:
    names, groups = named_kinds(of_machines)
    if len(names) > limits.GROUPS:
        detail = f"The {len(names):,} kinds of machine were not made groups: the limit is {limits.GROUPS}."
        report.warn("column_ignored", detail, "group_column")
    elif any(of_machines):
        return names, groups
    return [""], np.zeros(len(of_machines), np.intp)


def _if_few(marked: Mask, among: Mask) -> Mask:
    """Keep the marks only if they are the exception."""
    return marked if 2 * marked.sum() <= among.sum() else np.zeros_like(marked)


def _warn(names: dict[int, str], has_left: Mask, has_broken: Mask, report: Report) -> None:
    if gone := [names[number] for number in np.flatnonzero(has_left).tolist()]:
        detail = (
            f"{listed(gone)} did not break down again for far longer than the other uptimes make plausible, "
            f"as if no longer in use. That last silence was left out of the fit. The requests still count "
            f"{len(gone):,} such machines: lower `count` if they are gone."
        )
        report.warn("machine_left", detail, "machine_column")
    if unbroken := int(np.sum(~has_broken)):
        detail = (
            f"{unbroken:,} of the {len(has_broken):,} machines that the log names have no breakdown in it. "
            f"The requests count them, and each adds an unfinished uptime as long as the log."
        )
        report.warn("never_broke", detail, "machine_column")


def _stops_machines(
    jobs: tuple[Indices, Floats, Floats], machines: Indices, failed: Floats, present: float
) -> bool:
    """Tell whether planned work stops a machine. If not, breakdowns come during it as at any other time."""
    own, began, ended = jobs
    stride = max(failed.max(), ended.max()) - min(failed.min(), began.min()) + 1
    times = np.sort(machines * stride + failed)
    during = np.searchsorted(times, own * stride + ended) - np.searchsorted(
        times, own * stride + began, "right"
    )
    expected = len(failed) * np.sum(ended - began) / max(present, 1)
    return bool(np.maximum(during, 0).sum() < max(expected / 2, 3))


def _run_so_far(parts: list[tuple[Indices, Floats, Floats]]) -> list[Floats]:
    """Read a clock that stands while its machine does, at the beginning of each of some stops."""
    machines, begins, ends = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    order = np.lexsort((begins, machines))
    down_until = latest_so_far(ends[order], machines[order])
    follows = np.diff(machines[order], prepend=-1) == 0
    ran = np.where(follows, np.maximum(begins[order] - np.roll(down_until, 1), 0), 0)
    clock = np.empty(len(order))
    clock[order] = np.cumsum(ran)
    return np.split(clock, np.cumsum([len(part[0]) for part in parts])[:-1])
