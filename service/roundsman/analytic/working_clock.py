"""A plant whose crew keeps the hours of production: the plain model, on a clock that stops outside them.

While the plant is closed nothing fails and nothing is repaired. With those hours cut out, it is a plant that
runs day and night, which is what the solvers solve. This module puts their answer back on the calendar.

In the long run, closing time finds the plant in the same state, on average, as any other moment does. So mean
numbers of machines are the same on both clocks, while breakdowns come less often by the factor f, the share
of time in which the plant is open. By Little's law, the mean downtime and the mean wait to start are then
longer by 1 / f. The hands-on repair time is not, so the hours in which a repair lies suspended count as
waiting.

Three things break this argument, and `hours_obstacle` and the solvers rule them out:

- Overtime, which runs while the clock stands.
- Constant or discrete times alone. They can keep step with the working day, so closing time is no average
  moment.
- Priorities without preemption. Work is chosen afresh each morning, so an urgent breakdown then overtakes a
  suspended repair, which in the plain model it never does.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from roundsman.analytic.measures import Delay
from roundsman.models.base import Floats
from roundsman.models.crew.timetable import Timetable
from roundsman.models.problems import Obstacle
from roundsman.models.results.measures import Quantiles

WaitLaw: TypeAlias = Callable[[float], tuple[Any, Any]]
"""For a working time x, gives P(W > x) and E[min(W, x)], W being the wait to start on the working clock.

Each is a number, or an array with one for each of several waits.
"""

PREEMPTION_NEED = "`preemptive`, or one priority, where repairs are suspended outside production"
"""For an `Obstacle`: see the last point above."""

_NARROW = 1e-6
"""Where x changes by less than this share of itself, a difference would lose digits, so we use its mean."""


class WorkingClock(NamedTuple):
    """The clock that runs during one calendar of production."""

    timetable: Timetable
    row: int
    open_share: float
    closed_share: float
    """One less `open_share`, but summed apart, so that it is exactly 0 for a plant that never closes."""

    @classmethod
    def of(cls, timetable: Timetable, row: int) -> "WorkingClock":
        """Make the clock of a row of the timetable's `is_open`."""
        if timetable.is_constant or timetable.is_open[row].all():
            return cls(timetable, row, 1.0, 0.0)
        closed_share = float(timetable.shares[~timetable.is_open[row]].sum())
        return cls(timetable, row, timetable.open_share(row), closed_share)

    @property
    def stops(self) -> bool:
        """Whether the plant ever closes."""
        return self.closed_share > 0

    @property
    def law_calls(self) -> int:
        """Bound the number of times that `late_share` asks for the wait's law."""
        return 2 * len(self.timetable.shares) if self.stops else 1

    def on_calendar(self, delay: Delay, repair_time: float) -> Delay:
        """Convert a delay from working time, given the mean repair time. Its `late_share` stays as it is."""
        if not self.stops:
            return delay
        to_start = delay.mean_wait_to_start
        return delay._replace(
            mean_wait=(delay.mean_wait + self.closed_share * repair_time) / self.open_share,
            mean_wait_to_start=None if to_start is None else to_start / self.open_share,
            quantiles=self.quantiles_on_calendar(delay.quantiles),
        )

    def quantiles_on_calendar(self, quantiles: Quantiles | None) -> Quantiles | None:
        """Keep quantiles that the closed hours cannot change: none, unless even the highest is no wait."""
        return None if self.stops and quantiles and quantiles.p99 else quantiles

    def late_share(self, response_time: float, law: WaitLaw) -> Any:
        """Give the share of breakdowns whose repair has not started after `response_time` on the calendar.

        A breakdown is late if W exceeds the working time x that passes before its deadline. Breakdowns are
        spread evenly over the open hours, so we average P(W > x) over those. As the breakdown comes later, x
        stays the same while its deadline falls in open hours, and shrinks at the rate 1 while it falls in
        closed ones. The integral of P(W > x) over such a stretch is a difference of two E[min(W, x)].
        """
        if not self.stops:
            return law(response_time)[0]
        widths, first, last, deadline_is_open = self._stretches_of_breakdown(response_time)
        is_flat = deadline_is_open | (widths < _NARROW * first)
        first = np.where(is_flat, (first + last) / 2, first)
        times, place = np.unique(np.concatenate([first, last]), return_inverse=True)
        at_first, at_last = np.split(place, 2)
        of_tail = np.bincount(at_first, widths * is_flat, len(times))
        of_mean = np.bincount(at_first, ~is_flat, len(times))
        of_mean -= np.bincount(at_last, ~is_flat, len(times))
        late = 0.0
        for time, tail_weight, mean_weight in zip(times.tolist(), of_tail, of_mean, strict=True):
            if tail_weight or mean_weight:
                tail, mean = law(time)
                late = late + tail_weight * tail + mean_weight * mean
        return late / widths.sum()

    def _stretches_of_breakdown(self, response_time: float) -> tuple[Floats, Floats, Floats, Any]:
        """Cut the open hours wherever a breakdown or its deadline meets an edge of the timetable.

        Give each piece's length, the working time to the deadline from its start and from its end, and
        whether its deadlines fall in open hours.
        """
        cycle, is_open = self.timetable.cycle, np.tile(self.timetable.is_open[self.row], 2)
        edges = np.append(self.timetable.edges[:-1], cycle + self.timetable.edges)
        worked = np.append(0.0, np.cumsum(np.diff(edges) * is_open))
        cycles, rest = divmod(response_time, cycle)
        cuts = cut_at_deadlines(self.timetable, response_time)
        to_deadline = np.interp(cuts + rest, edges, worked) - np.interp(cuts, edges, worked)
        to_deadline = np.maximum(to_deadline, 0) + cycles * worked[-1] / 2
        middles = (cuts[:-1] + cuts[1:]) / 2
        can_break, deadline_is_open = (
            is_open[edges[1:-1].searchsorted(times, side="right")] for times in (middles, middles + rest)
        )
        pieces = np.flatnonzero(can_break)
        return np.diff(cuts)[pieces], to_deadline[pieces], to_deadline[pieces + 1], deadline_is_open[pieces]


def cut_at_deadlines(timetable: Timetable, response_time: float) -> Floats:
    """List the edges of the timetable, and the moments from which `response_time` ends on one, ascending."""
    return np.union1d(timetable.edges, (timetable.edges - response_time % timetable.cycle) % timetable.cycle)


def hours_obstacle(clock: WorkingClock, crew: int, pointer: str, works_overtime: bool) -> Obstacle | None:
    """Rule out a crew that does not keep the hours of a clock. `pointer` is that of its `shifts`."""
    if clock.timetable.is_constant:
        return None
    on_duty = clock.timetable.on_duty[crew]
    if (on_duty != on_duty.max() * clock.timetable.is_open[clock.row]).any():
        return Obstacle(pointer, "one number of repairmen throughout production, and nobody outside it")
    if works_overtime and clock.stops:
        return Obstacle(f"{pointer}/at_shift_end", "repairs to be suspended at the end of a shift")
    return None
