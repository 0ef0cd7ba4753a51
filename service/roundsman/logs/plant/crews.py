"""The crews that a log shows: how many people have each skill, and when. Times are on the plant's clock."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from roundsman.logs.calendars.inference import exposure, infer_hours, within
from roundsman.logs.calendars.week import Week
from roundsman.logs.calendars.working_time import Hours
from roundsman.logs.plant.inventory import named_kinds
from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Mask
from roundsman.logs.report import Report
from roundsman.models.base import Floats
from roundsman.models.crew.calendars import DAYS

BUSIEST = 0.9
"""A crew that the log does not give is the smallest that is busy for at most this share of its time."""
ALL_ROUNDERS = "all-rounders"

_NO_SKILL = (None,)
_MOST_SKILLS = 20
_MOST_BLANK = 0.2
_USUAL = 0.15
"""The crew has an nth repairman only if n jobs are under way for this share of the time in which n are
open."""
_ROSTERS = 12
"""The hours are inferred for at most so many sizes of a crew."""
_UNEXPLAINED = 0.25


class Roster(NamedTuple):
    """One crew."""

    skill: str | None
    """None if its people can do anything."""
    duty: list[Week]
    """The hours of each repairman. Each one's are within those of the one before."""


class Staff(NamedTuple):
    """Everybody who repairs."""

    rosters: list[Roster]
    skills: list[list[str] | None]
    """The skill of each breakdown, the incomplete ones last, and of each planned job; None without skills."""
    utilization: float | None = None
    """Null if the crew is assumed."""

    def is_plain(self, hours: Hours) -> bool:
        """Tell whether a number of repairmen says it all."""
        return len(self.rosters) == 1 and "repairmen" in _size_or_shifts(self.rosters[0], hours)

    def fields(self, hours: Hours) -> dict[str, Any]:
        """Write the fields of a request."""
        if len(self.rosters) == 1:
            return _size_or_shifts(self.rosters[0], hours)
        return {
            "crews": [
                {"name": roster.skill or ALL_ROUNDERS, **_size_or_shifts(roster, hours)}
                | ({"skills": [roster.skill]} if roster.skill else {})
                for roster in self.rosters
            ]
        }


class _Jobs(NamedTuple):
    """Repairs and planned jobs. A planned one counts as waiting only from its start."""

    arose: Floats
    started: Floats
    finished: Floats

    def only(self, chosen: Mask) -> "_Jobs":
        return _Jobs(*(times[chosen] for times in self))

    def course(self) -> tuple[Floats, Indices, Indices]:
        """Return the instants at which anything changes, and the jobs waiting and under way after each."""
        instants = np.unique(np.concatenate(self))
        return instants, _under_way(self.arose, self.started, instants), _under_way(*self[1:], instants)


def sufficient_crew(load: float) -> int:
    """Return the smallest crew that keeps up with ease with work for so many."""
    return max(math.ceil(load / BUSIEST), 1)


def _under_way(begins: Floats, ends: Floats, instants: Floats) -> Indices:
    """Count the stretches that go on just after each instant."""
    return np.searchsorted(np.sort(begins), instants, "right") - np.searchsorted(
        np.sort(ends), instants, "right"
    )


def most_at_once(begins: Floats, ends: Floats) -> int:
    """Return the largest number of stretches that go on at one time, and at least 1."""
    return max(int(_under_way(begins, ends, begins).max()), 1)


def find_staff(
    stops: list[Breakdowns], incomplete: Breakdowns, hours: Hours, machines: int | None, report: Report
) -> Staff | None:
    """Find the crews from the breakdowns and, after them in the list, the planned jobs.

    The `incomplete` breakdowns do not tell who was at work when. Each adds the work of a mean repair.
    """
    breakdowns = stops[0]
    if breakdowns.repair is None:
        return None
    no_skills: list[list[str] | None] = [None] * len(stops)
    if breakdowns.repair_is_downtime:
        return Staff([Roster(None, [hours.crew] * (machines or 1))], no_skills)
    names, skills = _skills([*stops, incomplete], report)
    *by_stop, of_incomplete = np.split(skills, np.cumsum([len(some.rows) for some in stops]))
    labels = [
        [names[skill] for skill in some.tolist()] if names else None
        for some in (np.append(by_stop[0], of_incomplete), *by_stop[1:])
    ]
    work = np.concatenate([some.repair for some in stops if some.repair is not None])
    unlogged = np.full(len(incomplete.rows), breakdowns.repair.mean())
    failed = np.append(breakdowns.failed, incomplete.failed)
    ends = np.array([failed.min(), failed.max()])

    if any(some.started is None or some.finished is None for some in stops):
        loads = np.bincount(skills, np.append(work, unlogged)) / max(
            np.ptp(hours.crew.clock(ends)), work.max(), 1
        )
        sizes = [min(sufficient_crew(load), machines or len(work)) for load in loads.tolist()]
        return Staff(
            [Roster(name, [hours.crew] * size) for name, size in zip(names or _NO_SKILL, sizes, strict=True)],
            labels,
        )

    columns = [
        (some.failed if some is breakdowns else some.started, some.started, some.finished) for some in stops
    ]
    jobs = _Jobs(*(np.concatenate(times) for times in zip(*columns, strict=True)))
    rosters = _rosters(jobs, names, np.concatenate(by_stop), hours.crew, report)
    on_duty = sum(np.ptp(week.clock(ends)) * size for r in rosters for week, size in Counter(r.duty).items())
    begun = (jobs.started >= ends[0]) & (jobs.started < ends[1])
    if not hours.repairs_pause:
        in_hours = hours.crew.clock(jobs.finished) - hours.crew.clock(jobs.started)
        on_duty += np.maximum(work - in_hours, 0)[begun].sum()
    utilization = float(min((work[begun].sum() + unlogged.sum()) / on_duty, 1)) if on_duty else None
    return Staff(rosters, labels if len(rosters) > 1 else no_skills, utilization)


def _skills(stops: list[Breakdowns], report: Report) -> tuple[list[str], Indices]:
    """List the skills, and give each job its own. A blank one is the usual skill of its mode."""
    cells, modes = (
        [cell for some in stops for cell in some.labels.get(role) or [""] * len(some.rows)]
        for role in ("skill", "mode")
    )
    none: tuple[list[str], Indices] = [], np.zeros(len(cells), np.intp)
    if not any(cells):
        return none
    usual = {
        mode: cell
        for (mode, cell), _ in reversed(Counter(zip(modes, cells, strict=True)).most_common())
        if cell
    }
    [(commonest, _)] = Counter(filter(None, cells)).most_common(1)
    names, skills = named_kinds(
        [cell or usual.get(mode, commonest) for mode, cell in zip(modes, cells, strict=True)]
    )
    if len(names) > _MOST_SKILLS or cells.count("") > _MOST_BLANK * len(cells):
        detail = (
            f"The trades were not used: they must be at most {_MOST_SKILLS}, and blank in at most "
            f"{_MOST_BLANK:.0%} of the rows."
        )
        report.warn("column_ignored", detail, "skill_column")
        return none
    return (names, skills) if len(names) > 1 else none


def _rosters(jobs: _Jobs, names: list[str], skills: Indices, crew: Week, report: Report) -> list[Roster]:
    """Give each skill a crew of its own, unless its jobs waited for people who were at another's."""
    everybody = _duty(jobs, crew)
    parts = [jobs.only(skills == skill) for skill in range(len(names))] or [jobs]
    duties = [_duty(part, crew) for part in parts] if names else [everybody]
    waited = max(np.sum(jobs.started - jobs.arose), 1)
    needless = sum(map(_needless_waiting, parts, duties)) / waited
    pooled = _needless_waiting(jobs, everybody) / waited
    if names and sum(map(len, duties)) > len(everybody) and needless > _UNEXPLAINED / 5:
        # Whoever is never needed by the other skills together is a specialist.
        own = [
            max(len(everybody) - len(_duty(jobs.only(skills != s), crew, by_shift=False)), 0)
            for s in range(len(names))
        ]
        if (shared := len(everybody) - sum(own)) > 0:
            specialists = [Roster(name, [crew] * size) for name, size in zip(names, own, strict=True) if size]
            _warn_of_waits(min(pooled, needless), report)
            return [*specialists, Roster(None, [crew] * shared if specialists else everybody)]
    _warn_of_waits(needless, report)
    return [Roster(name, duty) for name, duty in zip(names or _NO_SKILL, duties, strict=True)]


def _duty(jobs: _Jobs, crew: Week, by_shift: bool = True) -> list[Week]:
    """Find the hours of the first repairman, the second and so on.

    The nth is on duty in the hours in which jobs start with n under way, set against the time in which there
    were n jobs to do. One who is seldom seen although there is work was a slip in the log, or a helping hand.
    """
    if not len(jobs.arose):  # All the jobs of this skill are incomplete.
        return [crew]
    instants, waiting, busy = jobs.course()
    at_start, to_do = busy[np.searchsorted(instants, jobs.started)], (waiting + busy)[:-1]
    duty, most = [crew], int(busy.max())
    lengths = np.diff(crew.clock(instants))
    for count in range(2, most + 1):
        week, has_work = duty[-1], to_do >= count
        if (count - 2) % math.ceil(most / _ROSTERS) == 0:
            edges = instants[np.flatnonzero(np.diff(has_work, prepend=False, append=False))]
            exposed = exposure(edges[::2], edges[1::2]) * within(week)
            found = infer_hours(jobs.started[at_start >= count], exposed) if by_shift else None
            if found and found.is_clear and (week & found.week).hours:
                week &= found.week
                lengths = np.diff(week.clock(instants))
            if lengths[busy[:-1] >= count].sum() < _USUAL * lengths[has_work].sum():
                break
        duty.append(week)
    return duty


def _needless_waiting(jobs: _Jobs, duty: list[Week]) -> float:
    """Add up the time that jobs waited while somebody was on duty and free."""
    instants, waiting, busy = jobs.course()
    total, before = 0.0, 0
    for week, size in Counter(duty).items():
        is_free = (busy[:-1] >= before) & (busy[:-1] < before + size)
        total += float(np.diff(week.clock(instants)) @ (waiting[:-1] * is_free))
        before += size
    return total


def _warn_of_waits(share: float, report: Report) -> None:
    if share > _UNEXPLAINED:
        detail = (
            f"{share:.0%} of the waiting happened while somebody of the crew that the log shows was free. "
            "The requests will predict less waiting than the log has. Look for shifts, travel, waits for "
            "parts or a smaller usual crew."
        )
        report.warn("unexplained_waits", detail)


def _size_or_shifts(roster: Roster, hours: Hours) -> dict[str, Any]:
    pauses = hours.repairs_pause or hours.crew.is_always
    if set(roster.duty) == {hours.production} and pauses:
        return {"repairmen": len(roster.duty)}
    sizes = np.sum([week.minutes * size for week, size in Counter(roster.duty).items()], axis=0)
    periods = [
        period | {"repairmen": size}
        for size in np.unique(sizes[sizes > 0]).tolist()
        for period in Week(sizes == size).periods()
    ]
    periods.sort(key=lambda period: (DAYS.index(period["days"][0]), period["from"]))
    return {"shifts": {"periods": periods, "at_shift_end": "suspend" if pauses else "finish"}}
