"""The calendars of a request over their common cycle, cut into stretches in which nothing changes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from roundsman.models import limits
from roundsman.models.base import SECONDS_IN, FieldError, Floats, TimeUnit
from roundsman.models.crew.calendars import DAY, WEEK, Calendar, Period, time_of_week
from roundsman.models.crew.crews import Crew, Shifts, Staffed
from roundsman.models.crew.dates import date_of
from roundsman.models.crew.stretches import Grid, Span, excepted_days

ALWAYS = 0
"""The row of `Timetable.is_open` for work that has no calendar, or one that never closes."""

DATED_PERIODS = 100_000
"""The limit on the periods of all calendars from `now` to the last of their `except_dates`."""

_NO_TURNS = np.zeros((0, 4), np.int64)


@dataclass(frozen=True, eq=False)
class Timetable:
    """Who is on duty, and which calendars are open, in each stretch of the common cycle.

    The tables have a column for each stretch. A request without calendars has one stretch of length 1.
    With `except_dates`, time 0 is the Monday of the week of `now`, and the weeks up to the last exception
    come before the cycle that repeats.
    """

    edges: Floats
    """The time at which each stretch starts, and last the end of the cycle."""
    is_open: NDArray[np.bool_]
    """A row for each distinct calendar of production or of a window; the first is `ALWAYS`."""
    rows: Mapping[str, int]
    """The row of `is_open` for each of those calendars, by its JSON pointer."""
    on_duty: NDArray[np.int64]
    """A row for each crew: the people on its roster."""
    wages: Floats
    """A row for each crew: what all its people on duty cost, per time unit."""
    overtime_wages: Floats
    """A row for each crew: what one person costs who would have left as the stretch starts, but works on."""
    cover_wages: Floats
    """A row for each crew: what one person costs who replaces an absent one."""
    turns: NDArray[np.int64]
    """A row for each draw of who is absent: the crew, the first stretch, the one after the last, and the
    people. Only crews with `absence` have any. A turn that runs past the last stretch goes on counting, as
    if the stretches from `repeats_from` were listed again."""
    now: float = 0.0
    """Where a finite run starts."""
    repeats_from: int = 0
    """The stretch that follows the last one. It is 0 unless there are `except_dates`."""
    cuts: int = 1
    """The number of stretches before like neighbours were joined. It measures the work of laying them out."""

    @property
    def cycle(self) -> float:
        """The time after which everything repeats, once all exceptions are past."""
        return float(self.edges[-1] - self.edges[self.repeats_from])

    @property
    def is_constant(self) -> bool:
        """Whether nothing ever changes."""
        return len(self.edges) == 2 and not len(self.turns)

    @cached_property
    def shares(self) -> Floats:
        """The share of the long run that each stretch takes, so 0 for those before `repeats_from`."""
        shares: Floats = np.diff(self.edges) / self.cycle
        shares[: self.repeats_from] = 0
        return shares

    @cached_property
    def mean_on_duty(self) -> float:
        """The number of repairmen on duty, averaged over the cycle, without overtime."""
        return float(self.on_duty.sum(axis=0) @ self.shares)

    @cached_property
    def most_on_duty(self) -> int:
        """The largest number of repairmen on duty at one time."""
        return int(self.on_duty.sum(axis=0).max())

    def open_share(self, row: int) -> float:
        """Return the share of all time in which a calendar is open."""
        return 1.0 if row == ALWAYS else float(self.is_open[row] @ self.shares)

    def time_in_stretches(self, start: float, end: float) -> Floats:
        """Give the time that falls in each stretch between two moments, both counted from `now`."""
        before, after = (self._time_until(self.now + moment) for moment in (start, end))
        return after - before

    def _time_until(self, moment: float) -> Floats:
        laps = max(math.floor((moment - self.edges[self.repeats_from]) / self.cycle), 0)
        times: Floats = np.diff(np.minimum(self.edges, moment - laps * self.cycle))
        return times + laps * self.cycle * self.shares


def timetable_of(
    request: Staffed,
    crews: Mapping[str, Crew],
    production: Mapping[str, Calendar | None],
    windows: Mapping[str, Calendar],
) -> Timetable:
    """Lay out a request's crews and calendars, each given by its JSON pointer. None means round the clock."""
    unit = request.time_unit
    hours = {pointer: one for pointer, one in {**production, **windows}.items() if one}
    shifts = {f"{pointer}/shifts": crew.shifts for pointer, crew in crews.items() if crew.shifts}
    usual_wages = [
        request.repairman_cost if crew.repairman_cost is None else crew.repairman_cost
        for crew in crews.values()
    ]
    if not hours and not shifts and not any(crew.absence for crew in crews.values()):
        sizes = tuple(crew.repairmen or 0 for crew in crews.values())
        return _round_the_clock(sizes, tuple(usual_wages), tuple(production))
    distinct, rows = _distinct(hours)
    given: dict[str, Calendar | Shifts] = {**distinct, **shifts}
    days_of_work: list[Calendar | Shifts] = (
        [one for pointer, one in distinct.items() if pointer in production]
        if all(production.values())
        else [_whole_days(unit)]
    )
    drawn_by = {
        pointer: [crew.shifts] if crew.shifts else days_of_work
        for pointer, crew in crews.items()
        if crew.absence
    }
    cut_daily = list({id(one): one for calendars in drawn_by.values() for one in calendars}.values())
    whole_days = _whole_days(unit)
    implied = {f"{at}/absence": whole_days for at, its in drawn_by.items() if its[0] is whole_days}
    span = _span(request, given | implied, cut_daily)
    grid = Grid([*given.values(), *implied.values()], cut_daily, span)
    is_open = np.array([np.ones(grid.size, np.bool_), *(grid.covers(one) for one in distinct.values())])
    rows = dict.fromkeys(production, ALWAYS) | {
        at: ALWAYS if is_open[row].all() else row for at, row in rows.items()
    }
    producing = np.logical_or.reduce(is_open[list({rows[pointer] for pointer in production})])
    on_duty, wages, overtime_wages, cover_wages = np.array(
        [grid.roster(crew, producing, wage) for crew, wage in zip(crews.values(), usual_wages, strict=True)]
    ).swapaxes(0, 1)
    turns = np.vstack(
        [_NO_TURNS]
        + [
            np.insert(grid.turns(crew, drawn_by[pointer], producing), 0, index, axis=1)
            for index, (pointer, crew) in enumerate(crews.items())
            if crew.absence
        ]
    )
    starts, turns[:, 1:3] = grid.merged(np.vstack([is_open, on_duty, wages]), turns[:, 1:3])
    return Timetable(
        edges=np.append(grid.edges[starts], span.end),
        is_open=is_open[:, starts],
        rows=rows,
        on_duty=on_duty[:, starts].astype(np.int64),
        wages=wages[:, starts],
        overtime_wages=overtime_wages[:, starts],
        cover_wages=cover_wages[:, starts],
        turns=turns,
        now=_now(request, list(given.values()), span.cycle),
        cuts=grid.size,
        repeats_from=int(starts.searchsorted(grid.repeats_from)),
    )


def check_somebody_is_on_duty(request: Staffed, timetable: Timetable) -> None:
    """Refuse a roster that is empty from start to end."""
    if request.repairmen is None and not timetable.most_on_duty:
        path = ("shifts", "periods") if request.shifts else ("crews",)
        raise FieldError("Nobody is ever on duty. Give at least one repairman somewhere.", *path)


def common_multiple(cycles: Sequence[float]) -> float | None:
    """Return the shortest time that holds each cycle a whole number of times; None past the limit."""
    longest, repeats = max(cycles), 1
    for cycle in set(cycles):
        ratio = Fraction(longest / cycle).limit_denominator(limits.COMMON_CYCLE_PERIODS)
        repeats = math.lcm(repeats, ratio.denominator)
        if not math.isclose(ratio, longest / cycle, rel_tol=1e-14) or repeats > limits.COMMON_CYCLE_PERIODS:
            return None
    return longest * repeats


def path_of(pointer: str) -> list[str]:
    """Split one of our own JSON pointers, whose steps need no escaping, for a `FieldError`."""
    return pointer.split("/")[1:]


@lru_cache(maxsize=256)
def _round_the_clock(
    sizes: tuple[int, ...], wages: tuple[float, ...], pointers: tuple[str, ...]
) -> Timetable:
    """Give the timetable of constant crews. Requests share it, since making it takes as long as solving."""
    people, rows = np.array(sizes, dtype=np.int64)[:, None], dict.fromkeys(pointers, ALWAYS)
    costs = people * np.array(wages)[:, None]
    is_open, unpaid = np.ones((1, 1), np.bool_), np.zeros(people.shape)
    return Timetable(np.arange(2.0), is_open, rows, people, costs, unpaid, unpaid, _NO_TURNS)


def _distinct(calendars: Mapping[str, Calendar]) -> tuple[dict[str, Calendar], dict[str, int]]:
    """Keep the first of equal calendars, and number the rows from 1."""
    row_of_text: dict[str, int] = {}
    distinct: dict[str, Calendar] = {}
    rows = {}
    for pointer, calendar in calendars.items():
        rows[pointer] = row_of_text.setdefault(calendar.model_dump_json(), len(row_of_text) + 1)
        if rows[pointer] > len(distinct):
            distinct[pointer] = calendar
        if len(distinct) > limits.CALENDARS:
            detail = f"The limit is {limits.CALENDARS} different calendars of production and of windows."
            raise FieldError(detail, *path_of(pointer))
    return distinct, rows


@lru_cache
def _whole_days(unit: TimeUnit) -> Calendar:
    day = DAY / SECONDS_IN[unit]
    return Calendar(cycle=day, periods=[Period(start=0.0, end=day)])


def _span(
    request: Staffed, calendars: Mapping[str, Calendar | Shifts], cut_daily: Sequence[Calendar | Shifts]
) -> Span:
    """Find how much time the timetable must cover, or refuse calendars that pass a limit."""
    cycle, periods = _common_cycle(calendars, cut_daily, request.time_unit)
    span, dated = Span(request.time_unit, cycle), date_of(request.now)
    for pointer, calendar in calendars.items():
        if not calendar.except_dates:
            continue
        path = (*path_of(pointer), "except_dates")
        if request.is_steady_state:
            detail = (
                "A steady state has no dates. Remove `except_dates`, and allow for holidays with "
                "`weeks_per_year`; or ask for a forecast or a finite run, with a date in `now`."
            )
            raise FieldError(detail, *path)
        if dated is None:
            raise FieldError('`except_dates` need a `now` with a date, such as "2027-03-26T14:30".', *path)
        span = span._replace(day_zero=dated.toordinal() - dated.weekday())
        last_day = max(last for _, last in excepted_days(calendar, span))
        # A period that starts on the last excepted day would have ended before the second midnight after.
        cycles = math.floor((last_day + 2) * DAY / SECONDS_IN[span.unit] / cycle) + 1 if last_day >= -1 else 0
        if (cycles + 1) * periods > DATED_PERIODS:
            detail = (
                f"The calendars may have {DATED_PERIODS:,} periods from `now` to the last of these dates, "
                "which is the limit. Leave out the dates that are far ahead."
            )
            raise FieldError(detail, *path)
        span = span._replace(cycles_before=max(span.cycles_before, cycles))
    return span


def _common_cycle(
    calendars: Mapping[str, Calendar | Shifts], cut_daily: Sequence[Calendar | Shifts], unit: TimeUnit
) -> tuple[float, int]:
    """Give the time after which the calendars repeat together, and the number of their periods in it."""
    lengths: list[float] = []
    periods_per_time, cycle, day = 0.0, None, DAY / SECONDS_IN[unit]
    for pointer, calendar in calendars.items():
        if (length := calendar.length(unit)) not in lengths:
            lengths.append(length)
            cycle = common_multiple(lengths)
        spans = [span for period in calendar.periods for span in period.spans(unit)]
        is_cut = any(one is calendar for one in cut_daily)
        pieces = (
            sum(math.ceil((end - start) / day - 1e-9) or 1 for start, end in spans) if is_cut else len(spans)
        )
        periods_per_time += pieces / length
        if cycle is None or round(cycle * periods_per_time) > limits.COMMON_CYCLE_PERIODS:
            detail = (
                f"The calendars must repeat together within {limits.COMMON_CYCLE_PERIODS:,} periods, which "
                "is the limit. Give them cycles with a smaller common multiple, such as whole days or weeks."
            )
            if calendar is _whole_days(unit):
                raise FieldError(f"Absence is drawn daily, like a calendar. {detail}", *path_of(pointer))
            raise FieldError(detail, *path_of(pointer), "cycle" if calendar.cycle else "periods")
    assert cycle is not None
    return cycle, round(cycle * periods_per_time)


def _now(request: Staffed, calendars: Sequence[Calendar | Shifts], cycle: float) -> float:
    """Find `now` in the timetable. Beside a weekly calendar or a date, every cycle starts on Monday."""
    if isinstance(request.now, str):
        unit = request.time_unit
        repeats = WEEK / SECONDS_IN[unit] / cycle
        has_no_week = bool(calendars) and all(calendar.cycle for calendar in calendars)
        if has_no_week and not (date_of(request.now) and math.isclose(repeats, round(repeats))):
            raise FieldError("No calendar is weekly. Give `now` as a number within the cycle.", "now")
        return time_of_week(request.now, unit) % cycle
    if calendars and (request.now or 0) >= cycle:
        raise FieldError(f"Give a time within the calendars' cycle, which is below {cycle:g}.", "now")
    return (request.now or 0.0) % cycle
