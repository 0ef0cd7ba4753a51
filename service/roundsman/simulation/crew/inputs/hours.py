"""A timetable in ticks: its tables for the kernel, and how much of a run falls in each of its stretches."""

from typing import Any

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.timetable import Timetable
from roundsman.simulation.crew.kernel.state.meters import Meter
from roundsman.simulation.crew.kernel.state.resources import Shift, Turn
from roundsman.simulation.primitives.records import new_table
from roundsman.simulation.primitives.ticks import Clock


class Hours:
    """The timetable of one run. A steady run starts at its time 0, and a finite one at its `now`."""

    def __init__(self, timetable: Timetable, clock: Clock, is_steady: bool) -> None:
        self.timetable, self._clock = timetable, clock
        is_constant = timetable.is_constant
        self.edges: Floats = np.array([0.0, np.inf]) if is_constant else clock.ticks(timetable.edges)
        self.cycle = float(self.edges[-1] - self.edges[timetable.repeats_from])
        self.start = 0.0 if is_steady or is_constant else float(clock.ticks(timetable.now) % self.edges[-1])

    def ticks_until(self, ticks: float) -> Floats:
        """Give the ticks in each stretch, from the start of the run until a moment."""
        if self.timetable.is_constant:
            return np.array([ticks])
        repeats_from = self.timetable.repeats_from
        laps = max((self.start + ticks - self.edges[repeats_from]) // self.cycle, 0)
        lengths: Floats = np.diff(np.minimum(self.edges, self.start + ticks - laps * self.cycle))
        lengths[repeats_from:] += laps * np.diff(self.edges[repeats_from:])
        return lengths - np.diff(np.minimum(self.edges, self.start))

    def until(self, ticks: float) -> Floats:
        """Give the same in time units."""
        return self.ticks_until(ticks) / self._clock.ticks_per_unit

    def shares(self, horizon: float | None) -> Floats:
        """Give each stretch's share of the time up to a horizon, or of all time."""
        if horizon is None:
            return self.timetable.shares
        ticks = self.ticks_until(self._clock.ticks(horizon))
        shares: Floats = ticks / ticks.sum()
        return shares

    def tables(self) -> dict[str, Any]:
        """Make the kernel's tables of calendars, shifts and turns."""
        timetable, is_open = self.timetable, np.ascontiguousarray(self.timetable.is_open)
        open_before = np.zeros((len(is_open), len(self.edges)))
        open_before[:, 1:] = np.cumsum(np.where(is_open, np.diff(self.edges), 0.0), axis=1)
        # Where a crew shrinks though nobody's period ends, as by absence, the wage is that of a replacement.
        overtime_wages = np.where(
            timetable.overtime_wages > 0, timetable.overtime_wages, timetable.cover_wages
        )
        shifts = new_table(
            Shift,
            timetable.on_duty.size,
            rostered=timetable.on_duty.T.ravel(),
            wage=(timetable.wages / np.maximum(timetable.on_duty, 1)).T.ravel(),
            overtime_wage=overtime_wages.T.ravel(),
            cover_wage=timetable.cover_wages.T.ravel(),
        )
        calendars = new_table(Meter, len(is_open))
        tables = {"edges": self.edges, "is_open": is_open, "open_before": open_before, "calendars": calendars}
        return tables | {"shifts": shifts} | self._turns()

    def _turns(self) -> dict[str, Any]:
        """List the turns that end and begin with each stretch, and last those under way at the start.

        A turn that runs past the last stretch is listed to end in a stretch that repeats. The first time
        that this is entered the turn may not have begun, and then has nobody absent.
        """
        stretches, repeats_from = len(self.edges) - 1, self.timetable.repeats_from
        crews, first, end, people = self.timetable.turns.T
        numbers, start = np.arange(len(crews)), int(self.edges.searchsorted(self.start, side="right")) - 1
        wrapped_end = np.where(end < stretches, end, end - stretches + repeats_from)
        has_wrapped = (end > stretches) & (wrapped_end > start) & (repeats_from == 0)
        is_under_way = ((first <= start) & (start < end)) | has_wrapped
        under_way = numbers[is_under_way]
        listing = np.concatenate([wrapped_end, first, np.full(len(under_way), stretches)])
        changes = np.concatenate([-1 - numbers, numbers, under_way])
        ending = np.concatenate([end, end, np.where(has_wrapped, wrapped_end, end)[under_way]])
        order = np.lexsort((ending, np.concatenate([crews, crews, crews[under_way]]), changes >= 0, listing))
        return {
            "turns": new_table(Turn, len(crews), crew=crews, people=people),
            "turn_changes": changes[order],
            "first_turn_change": listing[order].searchsorted(np.arange(stretches + 2)).astype(np.uint32),
        }
