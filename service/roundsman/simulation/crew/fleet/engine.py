"""A plant with counted machines as an engine that `run_control` can run.

A period is a cycle of the calendars, the time of about one job, or one replication.
"""

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.timetable import ALWAYS
from roundsman.simulation.crew import wait_sample
from roundsman.simulation.crew.fleet.inputs import new_arrays, times_of
from roundsman.simulation.crew.fleet.kernel import state as layout
from roundsman.simulation.crew.fleet.kernel.accounts import close_books
from roundsman.simulation.crew.fleet.kernel.loop import run_events
from roundsman.simulation.crew.limits import STEPS_PER_BREAKDOWN
from roundsman.simulation.crew.run_length import RoughPlant
from roundsman.simulation.crew.totals import Tallies, Totals
from roundsman.simulation.primitives.calendars import TimeInStretches


class FleetEngine:
    """The state of the plant, and the totals of the present batch."""

    def __init__(
        self, request: RepairmanRequest, rough: RoughPlant, review_every: float | None = None
    ) -> None:
        """Set everything running. A run that is paired gets back in step each `review_every` time units."""
        self.clock = times_of(request).clock()
        self.arrays = new_arrays(request, self.clock)
        self.state = self.arrays.state[0]
        if review_every is not None:
            self.state["review_every"] = max(round(review_every * self.clock.ticks_per_unit), 1)
        self.packing = Totals()
        self._plant, self._period = request.plant, rough.period_ticks(request.simulation, self.clock)
        self.hours = TimeInStretches(request.plant.timetable, self.clock, not self.state["finite"])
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
        """Return the totals of the batch."""
        arrays, timetable, unit = self.arrays, self._plant.timetable, self.clock.ticks_per_unit
        if self._is_complete:
            stretches = self._periods * self.hours.until(self._period)
        else:
            close_books(arrays)
            stretches = self.hours.until(self.state["origin"] + self.state["now"])
        pages = arrays.tallies
        over_time, per_job = (pages[0] + pages[layout.LISTED]).T, (pages[0] + pages[layout.AFTER_HORIZON]).T
        is_planned, done = arrays.kinds["is_planned"], pages[..., layout.DONE].sum(axis=0)
        at_work = over_time[layout.IN_HAND] * arrays.kinds["team_size"] / unit
        lost = over_time[layout.LOST : layout.DONE] / unit
        lost_to_planned = (lost[layout.SUSPENDED] + lost[layout.IN_HAND]) * arrays.kinds["stops"]
        planned = [per_job[layout.DONE], per_job[layout.MISSED], per_job[layout.WAITS_TO_START] / unit]
        crews = arrays.crew_tallies[0].T / unit
        return self.packing.pack(
            stretches.sum(),
            Tallies(*np.array(self._tallies(over_time, per_job, at_work))[:, ~is_planned]),
            repairs_paid=done[~is_planned],
            causes=np.array(
                [
                    lost[layout.IN_HAND],
                    lost[layout.UNSTARTED] + lost[layout.SUSPENDED],
                    lost[layout.AWAITING_PARTS],
                ]
            )[:, ~is_planned],
            planned=np.array([*planned, at_work, lost_to_planned])[:, is_planned],
            crews=np.array(
                [
                    crews[layout.AT_WORK],
                    timetable.on_duty @ stretches + crews[layout.OVERTIME],
                    crews[layout.OVERTIME_WAGES],
                ]
            ),
            open_time=timetable.is_open @ stretches,
            time_with_down=arrays.time_with_down[0] / unit,
        )

    def _tallies(self, over_time: Floats, per_job: Floats, at_work: Floats) -> Tallies:
        """Give the tallies of every kind, from the kernel's sums up to the horizon and over its jobs."""
        unit, groups = self.clock.ticks_per_unit, self.arrays.groups[self.arrays.kinds["group"]]

        def before(status: int, tallies: Floats, first: int = 0) -> Floats:
            """Add up the time in the statuses that come before this one."""
            total: Floats = tallies[first : first + status].sum(axis=0) / unit
            return total

        waits, work = before(layout.IN_HAND, per_job), per_job[layout.WORK] / unit
        loses_all_downtime = (groups["spares"] == 0) & (groups["calendar"] == ALWAYS)
        return Tallies(
            repairs=per_job[layout.DONE],
            delayed=per_job[layout.DELAYED],
            in_time=per_job[layout.IN_TIME],
            waits=waits,
            waits_to_start=before(layout.SUSPENDED, per_job),
            work=work,
            lost_time=np.where(loses_all_downtime, waits + work, before(layout.CLOSED, per_job, layout.LOST)),
            waiting=before(layout.IN_HAND, over_time),
            unstarted=before(layout.SUSPENDED, over_time),
            repairing=over_time[layout.IN_HAND] / unit,
            at_work=at_work,
            lost=before(layout.CLOSED, over_time, layout.LOST),
        )
