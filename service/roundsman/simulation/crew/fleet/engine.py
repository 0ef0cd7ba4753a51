"""A plant with counted machines as an engine that `run_control` can run.

A period is a cycle of the calendars, the time of about one job, or one replication.
"""

from typing import NamedTuple

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.timetable import ALWAYS
from roundsman.simulation.crew import wait_sample
from roundsman.simulation.crew.fleet.inputs import new_arrays, times_of
from roundsman.simulation.crew.fleet.kernel import state as layout
from roundsman.simulation.crew.fleet.kernel.accounts import close_books
from roundsman.simulation.crew.fleet.kernel.loop import run_events
from roundsman.simulation.crew.fleet.old_limits import STEPS_PER_BREAKDOWN
from roundsman.simulation.crew.fleet.old_run_length import RoughPlant
from roundsman.simulation.crew.fleet.old_totals import Tallies, Totals
from roundsman.simulation.primitives.calendars import TimeInStretches
from roundsman.simulation.primitives.ticks import Clock


class FleetTotals(NamedTuple):
    """The totals of some batches, in time units, with a row for each batch."""

    modes: Tallies
    repairs_paid: Floats
    """By mode. In a forecast these include the repairs of the machines that were down at its start."""
    lost_by_cause: dict[str, Floats]
    """By mode, for each cause but planned work."""
    jobs_done: Floats
    """By planned job, like the next four."""
    jobs_missed: Floats
    job_waits: Floats
    job_work: Floats
    job_lost: Floats
    at_work: Floats
    """By crew, like the next two."""
    duty: Floats
    overtime_wages: Floats
    open_time: Floats
    """By calendar."""
    time_with_down: Floats


class FleetEngine:
    """The state of the plant, and the totals of the present batch."""

    def __init__(
        self,
        request: RepairmanRequest,
        rough: RoughPlant,
        review_every: float | None = None,
        clock: Clock | None = None,
    ) -> None:
        """Set everything running. A run that is paired gets back in step each `review_every` time units."""
        self.clock = clock or times_of(request).clock()
        self.arrays = new_arrays(request, self.clock)
        self.state = self.arrays.state[0]
        if review_every is not None:
            self.state["review_every"] = max(round(review_every * self.clock.ticks_per_unit), 1)
        self._timetable, self._period = (
            request.plant.timetable,
            rough.period_ticks(request.simulation, self.clock),
        )
        self.hours = TimeInStretches(self._timetable, self.clock, not self.state["finite"])
        self._in_period = self._scheduled(self._period)
        self._packing, self._is_mode = Totals(), ~self.arrays.kinds["is_planned"]
        self._periods_begun, self._periods, self._is_complete = 0, 0, False

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns so far."""
        return int(self.state["breakdowns"])

    @property
    def effort(self) -> int:
        """The breakdowns, or more where planned jobs, shift changes or fresh starts are the main work."""
        return max(self.breakdowns, int(self.state["steps"]) // STEPS_PER_BREAKDOWN)

    def begin(self, periods: int) -> None:
        """Start a batch."""
        arrays, state = self.arrays, self.state
        arrays.tallies[:] = arrays.crew_tallies[:] = arrays.time_with_down[:] = 0
        arrays.sample.state["stamp"] = self._periods_begun
        if state["finite"]:
            state["runs_left"] = periods
        else:
            state["origin"], state["until"] = 0, state["now"] + float(periods) * self._period
        self._periods, self._periods_begun = periods, self._periods_begun + periods

    def advance(self, effort: int) -> bool:
        """Run on until the batch is complete (True) or `effort` is reached (False)."""
        self.state["most_breakdowns"], self.state["most_steps"] = effort, effort * STEPS_PER_BREAKDOWN
        while (status := run_events(self.arrays)) == layout.SAMPLE_FULL:
            wait_sample.thin(self.arrays.sample)
        self._is_complete = status == layout.COMPLETE
        return self._is_complete

    def totals(self) -> Floats:
        """Return the totals of the batch, much as the kernel keeps them. `read` makes sense of them."""
        arrays, unit = self.arrays, self.clock.ticks_per_unit
        if self._is_complete:
            scheduled = self._periods * self._in_period
        else:
            close_books(arrays)
            scheduled = self._scheduled(self.state["origin"] + self.state["now"])
        pages = arrays.tallies
        per_job = pages[0] + pages[layout.AFTER_HORIZON]
        sums = self._is_mode @ per_job
        return self._packing.pack(
            scheduled[ALWAYS],
            sums[layout.DONE],
            sums[: layout.IN_HAND].sum() / unit,
            sums[layout.WORK] / unit,
            per_job=per_job,
            over_time=(pages[0] + pages[layout.LISTED])[:, : layout.DONE],
            done=pages[:, :, layout.DONE].sum(axis=0),
            crews=arrays.crew_tallies[0],
            scheduled=scheduled,
            time_with_down=arrays.time_with_down[0],
        )

    def read(self, rows: Floats) -> FleetTotals:
        """Name the totals of some batches."""
        kinds, unit, is_mode = self.arrays.kinds, self.clock.ticks_per_unit, self._is_mode
        per_job, over_time, crews = (
            np.moveaxis(self._packing.get(rows, name), 2, 0) for name in ("per_job", "over_time", "crews")
        )
        time, lost = over_time[: layout.LOST] / unit, over_time[layout.LOST :] / unit
        waits, work = per_job[: layout.IN_HAND].sum(axis=0) / unit, per_job[layout.WORK] / unit
        groups, at_work = self.arrays.groups[kinds["group"]], time[layout.IN_HAND] * kinds["team_size"]
        loses_all_downtime = (groups["spares"] == 0) & (groups["calendar"] == ALWAYS)
        of_kinds = Tallies(
            repairs=per_job[layout.DONE],
            delayed=per_job[layout.DELAYED],
            in_time=per_job[layout.IN_TIME],
            waits=waits,
            waits_to_start=per_job[: layout.SUSPENDED].sum(axis=0) / unit,
            work=work,
            lost_time=np.where(
                loses_all_downtime, waits + work, per_job[layout.LOST : layout.DONE].sum(axis=0) / unit
            ),
            waiting=time[: layout.IN_HAND].sum(axis=0),
            unstarted=time[: layout.SUSPENDED].sum(axis=0),
            repairing=time[layout.IN_HAND],
            at_work=at_work,
            lost=lost.sum(axis=0),
        )
        open_time, on_duty = np.split(
            self._packing.get(rows, "scheduled"), [len(self._timetable.is_open)], axis=1
        )
        return FleetTotals(
            modes=Tallies(*(tally[:, is_mode] for tally in of_kinds)),
            repairs_paid=self._packing.get(rows, "done")[:, is_mode],
            lost_by_cause={
                "repair": lost[layout.IN_HAND][:, is_mode],
                "waiting_for_crew": (lost[layout.UNSTARTED] + lost[layout.SUSPENDED])[:, is_mode],
                "waiting_for_parts": lost[layout.AWAITING_PARTS][:, is_mode],
            },
            jobs_done=per_job[layout.DONE][:, ~is_mode],
            jobs_missed=per_job[layout.MISSED][:, ~is_mode],
            job_waits=per_job[layout.WAITS_TO_START][:, ~is_mode] / unit,
            job_work=at_work[:, ~is_mode],
            job_lost=((lost[layout.SUSPENDED] + lost[layout.IN_HAND]) * kinds["stops"])[:, ~is_mode],
            at_work=crews[layout.AT_WORK] / unit,
            duty=on_duty + crews[layout.OVERTIME] / unit,
            overtime_wages=crews[layout.OVERTIME_WAGES] / unit,
            open_time=open_time,
            time_with_down=self._packing.get(rows, "time_with_down") / unit,
        )

    def _scheduled(self, ticks: float) -> Floats:
        """Give the time for which each calendar is open until a moment, and then each crew's time on duty."""
        times: Floats = np.vstack([self._timetable.is_open, self._timetable.on_duty]) @ self.hours.until(
            ticks
        )
        return times
