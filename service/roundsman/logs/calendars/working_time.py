"""Settle the hours of production and of the crew, and count a log's times on the right clocks."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from roundsman.logs.calendars.closures import Closures, days_of
from roundsman.logs.calendars.inference import exposure, infer_hours
from roundsman.logs.calendars.week import ALWAYS, Week
from roundsman.logs.calendars.written_hours import read_hours
from roundsman.logs.reading.breakdowns import TIMES, Breakdowns, Mask
from roundsman.logs.reading.cells.local_time import LocalTime
from roundsman.logs.reading.cells.timestamps import DAY
from roundsman.logs.report import Report
from roundsman.models.base import Floats
from roundsman.models.logs.fit import ClosedDates, HoursSource, LogCalendar
from roundsman.models.logs.form import LogFitOptions

_TOLERANCE = 300
"""So many seconds outside its hours, an entry still counts as within them."""
_STRAYS = 0.02
"""The share of entries outside the hours that needs no explanation."""
_FEW = 15


@dataclass(frozen=True)
class Hours:
    """When the machines run, and when anybody is on duty."""

    production: Week = ALWAYS
    crew: Week = ALWAYS
    production_source: HoursSource = "assumed"
    crew_source: HoursSource = "assumed"
    repairs_pause: bool = True
    """Whether a repair waits for the crew's return, rather than being finished in overtime."""

    @property
    def never_stop(self) -> bool:
        """Whether both clocks run day and night, on every day of the log."""
        return self.production.is_always and self.crew.is_always and not self.production.closures

    def closed_on(self, closures: Closures) -> Self:
        """Give the same hours with these closed days, for the machines and the crew alike."""
        return replace(
            self, production=self.production.closed_on(closures), crew=self.crew.closed_on(closures)
        )

    def described(self, weeks_per_year: float | None) -> LogCalendar:
        """Write the hours for the reply."""
        fields: dict[str, Any] = {
            "production_source": self.production_source,
            "crew_source": self.crew_source,
            "closed_dates": [
                ClosedDates.model_validate({"from": first, "to": last})
                for first, last in map(days_of, self.production.closures)
            ],
            "weeks_per_year": weeks_per_year,
        }
        for name, week in (("production", self.production), ("crew", self.crew)):
            fields |= {name: {"periods": week.periods()}, f"{name}_hours_per_week": week.hours}
        return LogCalendar.model_validate(fields)


def stated_hours(options: LogFitOptions, report: Report) -> tuple[Week | None, Week | None]:
    """Read the hours of production and of the crew that the form gives."""
    production, crew = (
        read_hours(text, name, report) if (text := getattr(options, name)) else None
        for name in ("production_hours", "crew_hours")
    )
    return production, crew


def on_the_wall(stops: Breakdowns, local_time: LocalTime) -> Breakdowns:
    """Put some stops on the plant's own clock. When that clock goes back, a stop's times must stay in
    order."""
    times: dict[str, Any] = {}
    before = np.full(len(stops.rows), -np.inf)
    for name in TIMES:
        if (instants := getattr(stops, name)) is not None:
            times[name] = before = np.maximum(local_time.on_the_wall(instants), before)
    return replace(stops, **times)


def find_hours(
    stops: list[Breakdowns],
    failed: Floats,
    machines: int | None,
    stated: tuple[Week | None, Week | None],
    report: Report,
) -> Hours:
    """Take the hours that the form states, and infer the others.

    `stops` are the complete breakdowns and then any planned jobs, and `failed` has the time of every
    breakdown, complete or not. All are on the plant's own clock.
    """
    breakdowns, (production, crew) = stops[0], stated
    hours = (
        Hours(production, production_source="stated")
        if production
        else _infer_production(breakdowns, failed, machines, report)
    )
    hours = replace(hours, crew=crew, crew_source="stated") if crew else _infer_crew(hours, stops)
    paused, overtime = _pauses(hours.crew, breakdowns)
    hours = replace(hours, repairs_pause=paused >= overtime)
    _warn(hours, breakdowns, report)
    return hours


def _infer_production(breakdowns: Breakdowns, failed: Floats, machines: int | None, report: Report) -> Hours:
    """Go by the breakdowns, set against the time in which machines were left to break."""
    exposed = None
    if breakdowns.failed_has_only_dates:
        return Hours()
    if machines and breakdowns.finished is not None:
        stopped = exposure(breakdowns.failed, np.minimum(breakdowns.finished, failed.max()))
        exposed = np.maximum(
            machines * exposure(failed.min(keepdims=True), failed.max(keepdims=True)) - stopped, 0
        )
    found = infer_hours(failed, exposed)
    if found and not found.is_clear:
        detail = (
            f"The breakdowns fall within {found.week}, but the log is too short to be sure of the hours. "
            f"Nights and weekends were counted. If the plant stands then, set `production_hours`."
        )
        report.warn("hours_unclear", detail, "production_hours")
    return Hours(found.week, production_source="inferred") if found and found.is_clear else Hours()


def _logged(stops: list[Breakdowns], name: str) -> Floats:
    """Collect the starts or the ends that the log gives with their time of day."""
    columns = [getattr(some, name) for some in stops if some.worked_out != name]
    times = np.concatenate([np.empty(0), *(column for column in columns if column is not None)])
    return times if np.any(times % DAY) else times[:0]


def _infer_crew(hours: Hours, stops: list[Breakdowns]) -> Hours:
    """Go by the starts of repairs, and by their ends too where those are not overtime."""
    breakdowns, production = stops[0], hours.production
    starts, ends = _logged(stops, "started"), _logged(stops, "finished")
    if breakdowns.repair_is_downtime and breakdowns.repair_is_stated:
        ends = ends[:0]  # A stated downtime may count production time only.
    same = replace(hours, crew=production)
    if len(starts) + len(ends) == 0:
        return same
    events = np.append(starts, ends - 1)
    found = infer_hours(events)
    paused, overtime = _pauses(found.week, breakdowns) if found else (0, 0)
    if len(ends) and paused <= overtime and breakdowns.worked_out is None:
        events, found = starts, infer_hours(starts)
    extra = np.sum(~production.is_near_open(events, _TOLERANCE))
    has_extra_hours = extra > max(_STRAYS * len(events), 5)
    if found and found.is_clear:
        unattended = np.sum((production & ~found.week).is_open(breakdowns.failed))
        if has_extra_hours or unattended >= _FEW:
            return replace(hours, crew=found.week, crew_source="inferred")
    elif has_extra_hours:
        return hours
    return same if production.is_always else replace(same, crew_source="inferred")


def _span_of_work(stops: Breakdowns) -> tuple[Floats, Floats] | None:
    """Return when each repair began and ended, if clocks tell both. A downtime begins at the breakdown."""
    if stops.finished is None or stops.worked_out or not np.any(stops.finished % DAY):
        return None
    if stops.started is None:
        return (stops.failed, stops.finished) if stops.repair_is_downtime else None
    return stops.started, stops.finished


def _pauses(crew: Week, stops: Breakdowns) -> tuple[int, int]:
    """Count the repairs that lasted through an absence of the crew, and those that ended during one."""
    if (span := _span_of_work(stops)) is None:
        return 0, 0
    began, ended = span
    ends_on_duty = crew.is_near_open(ended, _TOLERANCE)
    is_interrupted = (ended - began) - (crew.clock(ended) - crew.clock(began)) > _TOLERANCE
    return int(np.sum(ends_on_duty & is_interrupted)), int(np.sum(~ends_on_duty))


def _warn(hours: Hours, breakdowns: Breakdowns, report: Report) -> None:
    checks = (
        (
            "production",
            hours.production,
            hours.production_source,
            "breakdowns",
            _logged([breakdowns], "failed"),
        ),
        ("crew", hours.crew, hours.crew_source, "starts of repairs", _logged([breakdowns], "started")),
    )
    for name, week, source, noun, times in checks:
        field_name = f"{name}_hours"
        if source == "inferred":
            report.remember(**{field_name: str(week)})
        if source == "inferred" and (name == "production" or week != hours.production):
            detail = f"The log shows {name} hours of {week}, or {week.hours:g} a week."
            report.warn("hours_inferred", f"{detail} If they are wrong, set `{field_name}`.", field_name)
        outside = int(np.sum(~week.is_near_open(times, _TOLERANCE)))
        if outside > _STRAYS * len(times):
            detail = (
                f"{outside:,} of {len(times):,} {noun} fall outside the {name} hours, {week}. They were "
                f"kept, and no time outside the hours was counted for them. "
                f"Check `{field_name}` and `timezone`."
            )
            report.warn("outside_hours", detail, field_name)


def with_crew_time(stops: Breakdowns, hours: Hours) -> Breakdowns:
    """Take the crew's absences out of each repair time, or allow for them in a time that was worked out."""
    crew, repair = hours.crew, stops.repair
    if (crew.is_always and not crew.closures) or not hours.repairs_pause or repair is None:
        return stops
    if stops.worked_out == "finished" and stops.started is not None:
        return replace(
            stops, finished=np.maximum(crew.time_at(crew.clock(stops.started) + repair), stops.started)
        )
    if stops.worked_out == "started" and stops.finished is not None:
        started = crew.time_at(crew.clock(stops.finished) - repair, last=True)
        return replace(stops, started=np.clip(started, stops.failed, stops.finished))
    span = _span_of_work(stops)
    if span is None or (stops.repair_is_stated and not stops.repair_is_downtime):
        return stops
    worked = _time_at_work(crew, *span, is_downtime=stops.started is None)
    return replace(stops, repair=np.minimum(repair, worked))


def _time_at_work(crew: Week, began: Floats, ended: Floats, is_downtime: bool) -> Floats:
    """Count the time on duty, and the work of somebody who came early, stayed late or was called out."""
    first, last = crew.clock(began), crew.clock(ended)

    def absence_around(readings: Floats) -> tuple[Floats, Floats]:
        return crew.time_at(readings), crew.time_at(readings, last=True)

    left, back = absence_around(first)
    early: Mask = (back - began < began - left) & (not is_downtime)
    before = np.where(early, back - began, 0)
    left, back = absence_around(last)
    after = np.where(ended - left < back - ended, ended - left, 0)
    is_call_out = (first == last) & (ended < back)
    return np.where(is_call_out, ended - began, last - first + before + after)


def in_production_time(stops: Breakdowns, hours: Hours) -> Breakdowns:
    """Read the times of some stops off the production clock, and give each an end if its length is known.

    Where the log does not tell when a repair ended, it is taken to have begun at once.
    """
    clock, finished = hours.production.clock, stops.finished
    ended: Floats | None
    if stops.repair is not None and stops.failed_has_only_dates and stops.downtimes is None:
        ended = clock(stops.failed) + stops.repair
    elif stops.repair is not None and finished is None:
        ended = clock(
            np.maximum(hours.crew.time_at(hours.crew.clock(stops.failed) + stops.repair), stops.failed)
        )
    else:
        ended = None if finished is None else clock(finished)
    started = None if stops.started is None else clock(stops.started)
    return replace(stops, failed=clock(stops.failed), started=started, finished=ended)


def arrivals(failed: Floats, has_only_dates: bool, hours: Hours) -> Floats:
    """Return the production clock at each breakdown. Those with only a date are scattered over their day.

    They fall at random, as those of a Poisson stream do, and with a fixed seed, so that a log has one fit.
    The breakdowns of one day keep their order.
    """
    clock = hours.production.clock
    if not has_only_dates:
        return clock(failed)
    shares = np.random.default_rng(0).random(len(failed))
    scattered = np.sort(np.round(clock(failed) + shares * (clock(failed + DAY) - clock(failed))))
    in_their_order: Floats = scattered[np.argsort(np.argsort(failed, kind="stable"))]
    return in_their_order
