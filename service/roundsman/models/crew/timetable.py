"""The calendars of a request over their common cycle, cut into stretches in which nothing changes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from roundsman.models import limits
from roundsman.models.base import FieldError, Floats, TimeUnit
from roundsman.models.crew.calendars import Calendar, Period, time_of_week
from roundsman.models.crew.crews import Crew, Shifts, Staffed

ALWAYS = 0
"""The row of `Timetable.is_open` for work that has no calendar, or one that never closes."""

_ROUNDING = 2.0**-48
"""Two times that differ by less than this share of the cycle are the same moment."""


@dataclass(frozen=True, eq=False)
class Timetable:
    """Who is on duty, and which calendars are open, in each stretch of the common cycle.

    The tables have a column for each stretch. A request without calendars has one stretch of length 1.
    """

    edges: Floats
    """The time at which each stretch starts, and last the length of the cycle."""
    is_open: NDArray[np.bool_]
    """A row for each distinct calendar of production or of a window; the first is `ALWAYS`."""
    rows: Mapping[str, int]
    """The row of `is_open` for each of those calendars, by its JSON pointer."""
    on_duty: NDArray[np.int64]
    """A row for each crew."""
    wages: Floats
    """A row for each crew: what all its people on duty cost, per time unit."""
    overtime_wages: Floats
    """A row for each crew: what one person costs who would have left as the stretch starts, but works on."""
    now: float = 0.0
    """Where in the cycle a finite run starts."""

    @property
    def cycle(self) -> float:
        """The time after which everything repeats."""
        return float(self.edges[-1])

    @property
    def is_constant(self) -> bool:
        """Whether nothing ever changes."""
        return len(self.edges) == 2

    @cached_property
    def shares(self) -> Floats:
        """The share of the cycle that each stretch takes."""
        shares: Floats = np.diff(self.edges) / self.edges[-1]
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
    if not hours and not shifts:
        sizes = tuple(crew.repairmen or 0 for crew in crews.values())
        own_wages = (crew.repairman_cost for crew in crews.values())
        usual_or_own = tuple(request.repairman_cost if wage is None else wage for wage in own_wages)
        return _round_the_clock(sizes, usual_or_own, tuple(production))
    distinct, rows = _distinct(hours)
    cycle = _common_cycle({**distinct, **shifts}, unit)
    grid = _Grid([*distinct.values(), *shifts.values()], cycle, unit)
    is_open = np.array([np.ones(grid.size, np.bool_), *(grid.covers(one) for one in distinct.values())])
    rows = dict.fromkeys(production, ALWAYS) | {
        at: ALWAYS if is_open[row].all() else row for at, row in rows.items()
    }
    producing = np.logical_or.reduce(is_open[[rows[pointer] for pointer in production]])
    on_duty, wages, overtime_wages = np.array(
        [grid.roster(crew, producing, request.repairman_cost) for crew in crews.values()]
    ).swapaxes(0, 1)
    tables = np.vstack([is_open, on_duty, wages])
    starts = np.flatnonzero(np.concatenate([[True], (tables[:, 1:] != tables[:, :-1]).any(axis=0)]))
    return Timetable(
        edges=np.append(grid.edges[starts], cycle),
        is_open=is_open[:, starts],
        rows=rows,
        on_duty=on_duty[:, starts].astype(np.int64),
        wages=wages[:, starts],
        overtime_wages=overtime_wages[:, starts],
        now=_now(request, [*distinct.values(), *shifts.values()], cycle),
    )


def check_somebody_is_on_duty(request: Staffed, timetable: Timetable) -> None:
    """Refuse a roster that is empty from start to end."""
    if request.repairmen is None and not timetable.most_on_duty:
        path = ("shifts", "periods") if request.shifts else ("crews",)
        raise FieldError("Nobody is ever on duty. Give at least one repairman somewhere.", *path)


def common_multiple(cycles: Sequence[float]) -> float | None:
    """Return the shortest time that holds each cycle a whole number of times; None past the limit."""
    longest, repeats = max(cycles), 1
    for cycle in cycles:
        ratio = Fraction(longest / cycle).limit_denominator(limits.COMMON_CYCLE_PERIODS)
        repeats = math.lcm(repeats, ratio.denominator)
        if not math.isclose(ratio, longest / cycle, rel_tol=1e-14) or repeats > limits.COMMON_CYCLE_PERIODS:
            return None
    return longest * repeats


def path_of(pointer: str) -> list[str]:
    """Split one of our own JSON pointers, whose steps need no escaping, for a `FieldError`."""
    return pointer.split("/")[1:]


class _Grid:
    """The common cycle, cut wherever any period starts or ends."""

    def __init__(self, calendars: Sequence[Calendar | Shifts], cycle: float, unit: TimeUnit) -> None:
        self._cycle, self._unit = cycle, unit
        spans = [times.ravel() for calendar in calendars for _, times in self._spans(calendar)]
        times = np.unique(np.concatenate([[0.0, cycle], *spans]))
        self.edges: Floats = times[np.diff(times, prepend=-cycle) > _ROUNDING * cycle]
        self.size = len(self.edges) - 1

    def covers(self, calendar: Calendar) -> NDArray[np.bool_]:
        """Tell for each stretch whether it lies in a period."""
        covered = np.zeros(self.size, np.bool_)
        for _, first, last in self._stretches(calendar):
            covered[first:last] = True
        return covered

    def roster(self, crew: Crew, producing: NDArray[np.bool_], usual_wage: float) -> list[Floats]:
        """Give a crew's rows of `on_duty`, `wages` and `overtime_wages`."""
        wage = usual_wage if crew.repairman_cost is None else crew.repairman_cost
        if crew.shifts is None:
            people = producing * float(crew.repairmen or 0)
            return [people, people * wage, np.zeros(self.size)]
        people, wages, leaving, wages_leaving = np.zeros((4, self.size))
        for index, first, last in self._stretches(crew.shifts):
            period = crew.shifts.periods[index]
            cost = period.repairmen * (wage if period.repairman_cost is None else period.repairman_cost)
            people[first:last] += period.repairmen
            wages[first:last] += cost
            weeks = self.edges[last] / crew.shifts.length(self._unit)
            if not (math.isclose(weeks, round(weeks)) and _runs_into_monday(period)):
                leaving[last % self.size] += period.repairmen
                wages_leaving[last % self.size] += cost
        return [people, wages, crew.shifts.overtime_factor * wages_leaving / np.maximum(leaving, 1)]

    def _spans(self, calendar: Calendar | Shifts) -> Iterator[tuple[int, Floats]]:
        """Give each period's index, and its starts and ends in every repeat of its calendar."""
        length = calendar.length(self._unit)
        offsets = length * np.arange(round(self._cycle / length))
        for index, period in enumerate(calendar.periods):
            yield index, (offsets[:, None, None] + np.array(period.spans(self._unit))).reshape(-1, 2)

    def _stretches(self, calendar: Calendar | Shifts) -> Iterator[tuple[int, int, int]]:
        """Give a period's index, its first stretch, and the one after its last, each time that it occurs."""
        for index, times in self._spans(calendar):
            for first, last in (self.edges.searchsorted(times, side="right") - 1).tolist():
                yield index, first, last


def _runs_into_monday(period: Period) -> bool:
    """Tell whether a weekly period is only cut at the end of the week, and goes on."""
    return period.from_ is not None and len(period.spans("hour")) > len(period.days or range(7))


@lru_cache(maxsize=256)
def _round_the_clock(
    sizes: tuple[int, ...], wages: tuple[float, ...], pointers: tuple[str, ...]
) -> Timetable:
    """Give the timetable of constant crews. Requests share it, since making it takes as long as solving."""
    people, rows = np.array(sizes, dtype=np.int64)[:, None], dict.fromkeys(pointers, ALWAYS)
    costs = people * np.array(wages)[:, None]
    return Timetable(np.arange(2.0), np.ones((1, 1), np.bool_), rows, people, costs, np.zeros(people.shape))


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


def _common_cycle(calendars: Mapping[str, Calendar | Shifts], unit: TimeUnit) -> float:
    cycles: list[float] = []
    periods_per_time, cycle = 0.0, None
    for pointer, calendar in calendars.items():
        cycles.append(calendar.length(unit))
        cycle = common_multiple(cycles)
        periods_per_time += sum(len(period.spans(unit)) for period in calendar.periods) / cycles[-1]
        if cycle is None or round(cycle * periods_per_time) > limits.COMMON_CYCLE_PERIODS:
            detail = (
                f"The calendars must repeat together within {limits.COMMON_CYCLE_PERIODS:,} periods, which "
                "is the limit. Give them cycles with a smaller common multiple, such as whole days or weeks."
            )
            raise FieldError(detail, *path_of(pointer), "cycle" if calendar.cycle else "periods")
    assert cycle is not None
    return cycle


def _now(request: Staffed, calendars: Sequence[Calendar | Shifts], cycle: float) -> float:
    if isinstance(request.now, str):
        if all(calendar.cycle for calendar in calendars):
            raise FieldError("No calendar is weekly. Give `now` as a number within the cycle.", "now")
        return time_of_week(request.now, request.time_unit)
    if (request.now or 0) >= cycle:
        raise FieldError(f"Give a time within the calendars' cycle, which is below {cycle:g}.", "now")
    return request.now or 0.0
