"""The machines of a log, and the time that each of them ran. All times here are on the production clock."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from roundsman.logs.fitting.samples import Sample, longest_plausible, sample_of, uptime_sample, uptimes_of
from roundsman.logs.plant.inventory import Inventory
from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Mask, latest_so_far
from roundsman.logs.report import Report, listed
from roundsman.models.base import Floats


class Stops(NamedTuple):
    """Breakdowns or planned jobs, with the machine of each and the time that it had run by then."""

    of: Breakdowns
    machines: Indices
    run_so_far: Floats
    """Only differences within one machine mean anything, also to `Fleet.run_at_end`."""


@dataclass(frozen=True)
class Fleet:
    """The machines of an inventory, by their numbers."""

    group_names: list[str]
    """In order of name; one empty name if the log has no groups."""
    groups: Indices
    """The group of each machine."""
    breakdowns: Stops
    """The complete ones, and then the incomplete ones, whose `repair` is NaN."""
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
    not_broken: float
    """The time that all machines were in the plant and not broken down."""
    clock_step: float
    """The step to which the times of breakdowns are rounded."""
    is_named: bool
    """Whether the log says which machine broke down. If not, they are taken to have done so in turn."""

    @property
    def share_not_broken(self) -> float:
        """The share of their time in the plant that the machines were not broken down."""
        return self.not_broken / float(self.present.sum())

    def time_per_breakdown(self, time: float, count: int) -> float:
        """Share some time among breakdowns. The log's span holds one gap fewer than it has breakdowns."""
        total = len(self.breakdowns.machines)
        return max(time, 1) / count * total / max(total - 1, 1)

    @property
    def availability(self) -> float | None:
        """The share of their time in the plant that the machines ran."""
        return float(self.running.sum() / self.present.sum()) if self.present.any() else None


def follow_machines(
    stops: list[Breakdowns], incomplete: Breakdowns, inventory: Inventory | None, report: Report
) -> Fleet | None:
    """Follow each machine through the breakdowns and, after them in the list, the planned jobs.

    None if the machines are not known, or the log does not tell lengths.
    """
    if inventory is None or stops[0].finished is None:
        return None
    breakdowns, planned = _with_incomplete(stops[0], incomplete), stops[1] if len(stops) > 1 else None
    failed, ended = breakdowns.failed, breakdowns.finished
    assert ended is not None
    numbers = {name.casefold(): number for number, name in enumerate(inventory.names)}
    size, group_names, groups = inventory.size, inventory.group_names, inventory.groups

    def machines_of(stops: Breakdowns) -> Indices:
        if not numbers:
            return np.argsort(np.argsort(stops.failed)) % size
        by_name = {name: numbers[name.casefold()] for name in set(stops.machines or ())}
        return np.array([by_name[name] for name in stops.machines or ()], dtype=np.intp)

    machines, start, end = machines_of(breakdowns), failed.min(), failed.max()
    uptimes = uptimes_of(failed, ended, np.arange(len(failed)) < len(stops[0].rows), machines, size)
    has_broken = np.bincount(machines, minlength=size) > 0
    first_breakdown = np.full(size, end)
    np.minimum.at(first_breakdown, machines, failed)
    of_group = groups[machines[uptimes.ended_by]]
    longest = np.array([longest_plausible(uptimes.complete[of_group == g]) for g in range(len(group_names))])
    has_left, came_late = (
        _if_few((silences > longest[groups]) & has_broken & bool(numbers), has_broken)
        for silences in (uptimes.silences, first_breakdown - start)
    )
    if numbers:
        _warn(inventory.names, has_left, has_broken, report)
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
    everyone = np.arange(size)
    in_plant = [(everyone, since, since), (everyone, until, until)]
    run = _run_so_far([*in_plant, *parts])
    first, last, _ = _run_so_far([*in_plant, parts[0]]) if planned_work_stops else run[:3]
    not_broken = float(np.maximum(last - first, 0).sum())
    clock_step, known = sample_of(np.diff(np.sort(failed))).step, uptimes.has_known_start
    uptime = uptime_sample(
        uptimes.complete[known],
        uptimes.silences[~has_left],
        clock_step,
        max(not_broken, 1) / max(len(failed) - 1, 1),
        np.array(breakdowns.rows)[uptimes.ended_by[known]].tolist(),
    )
    return Fleet(
        group_names=group_names,
        groups=groups,
        breakdowns=Stops(breakdowns, machines, run[2]),
        planned=Stops(planned, parts[1][0], run[3]) if planned and len(parts) > 1 else None,
        planned_work_stops=planned_work_stops,
        present=until - since,
        running=np.maximum(run[1] - run[0], 0),
        run_at_end=run[1],
        uptime=uptime if numbers else None,
        not_broken=not_broken,
        clock_step=clock_step,
        is_named=bool(numbers),
    )


def _with_incomplete(breakdowns: Breakdowns, incomplete: Breakdowns) -> Breakdowns:
    """Add the incomplete breakdowns after the others. Each is given the median downtime."""
    if not incomplete.rows:
        return breakdowns
    assert breakdowns.finished is not None
    unknown, blank = np.full(len(incomplete.rows), np.nan), [""] * len(incomplete.rows)
    usual = np.median(breakdowns.finished - breakdowns.failed)
    return replace(
        breakdowns,
        rows=breakdowns.rows + incomplete.rows,
        failed=np.append(breakdowns.failed, incomplete.failed),
        labels={
            role: cells + incomplete.labels.get(role, blank) for role, cells in breakdowns.labels.items()
        },
        started=None,
        finished=np.append(breakdowns.finished, incomplete.failed + usual),
        repair=None if breakdowns.repair is None else np.append(breakdowns.repair, unknown),
        cost=None if breakdowns.cost is None else np.append(breakdowns.cost, unknown),
    )


def _if_few(marked: Mask, among: Mask) -> Mask:
    """Keep the marks only if they are the exception."""
    return marked if 2 * marked.sum() <= among.sum() else np.zeros_like(marked)


def _warn(names: list[str], has_left: Mask, has_broken: Mask, report: Report) -> None:
    if gone := [names[number] for number in np.flatnonzero(has_left).tolist()]:
        detail = (
            f"{listed(gone)} did not break down again for far longer than the other uptimes make plausible, "
            f"as if no longer in use. That last silence was left out of the fit. The requests still count "
            f"{len(gone):,} such machines: lower `count` if they are gone."
        )
        report.warn("machine_left", detail, "machine_column")
    if unbroken := int(np.sum(~has_broken)):
        detail = (
            f"{unbroken:,} of the {len(has_broken):,} machines have no breakdown in the log. "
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
