"""A stream of breakdowns as an engine that `run_control` can run.

A period is a cycle of the calendars, the time of about one breakdown, or one replication.
"""

import math

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.problems import RoundsmanError
from roundsman.simulation.crew.limits import STEPS_PER_BREAKDOWN
from roundsman.simulation.crew.run_length import RoughPlant
from roundsman.simulation.crew.stream.driver import Driver
from roundsman.simulation.crew.stream.inputs import stream_sources
from roundsman.simulation.crew.stream.kernel import loop
from roundsman.simulation.crew.stream.kernel import state as layout
from roundsman.simulation.crew.stream.rough import may_fall_behind
from roundsman.simulation.crew.totals import Tallies, Totals
from roundsman.simulation.primitives.calendars import TimeInStretches

_BEYOND_CHANCE = 8
"""A backlog of this many standard deviations of a crew that just keeps up means that the crew does not."""


class StreamEngine:
    """The state of the queue, and the totals of the present batch."""

    def __init__(self, request: QueueRequest, rough: RoughPlant, is_paired: bool = False) -> None:
        """Start with nothing down. A paired run opens new random streams for each batch."""
        sources, is_finite = stream_sources(request), request.simulation.horizon is not None
        self.driver, self.clock, self.packing = Driver(request, sources, is_finite), sources.clock, Totals()
        self.hours = TimeInStretches(request.timetable, self.clock, not is_finite)
        self._state, self._rough, self._may_fall_behind = self.driver.state, rough, may_fall_behind(request)
        self._paired_draws = sources.draws if is_paired else None
        self._is_producing = request.timetable.is_open[request.production_row]
        self._periods_begun, self._periods, self._is_complete = 0, 0, False
        self._state["horizon"] = self._period = rough.period_ticks(request.simulation, self.clock)
        self._state["produced_by_horizon"] = self._is_producing @ self.hours.ticks_until(self._period)

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns so far."""
        return int(self._state["breakdowns"])

    @property
    def effort(self) -> int:
        """The breakdowns, or more where shift changes, empty arrivals or fresh starts are the main work."""
        return max(self.breakdowns, int(self._state["steps"]) // STEPS_PER_BREAKDOWN)

    def begin(self, periods: int) -> None:
        """Start a batch."""
        state, arrays = self._state, self.driver.arrays
        arrays.tallies[:], arrays.sample.state["stamp"] = 0, self._periods_begun
        state["overtime_worked"] = state["overtime_paid"] = state["origin"] = 0
        state["until"] = state["window"] = self._period * (1.0 if state["finite"] else float(periods))
        state["runs_left"], state["produced_by_window"] = periods, state["produced_by_horizon"]
        if self._paired_draws:
            self._paired_draws.restart(self._periods_begun)
        self._periods, self._periods_begun = periods, self._periods_begun + periods

    def advance(self, effort: int) -> bool:
        """Run on until the batch is complete (True) or `effort` is reached (False)."""
        self._is_complete = self.driver.run(effort, effort * STEPS_PER_BREAKDOWN)
        if self._may_fall_behind:
            self._check_backlog()
        return self._is_complete

    def totals(self) -> Floats:
        """Return the totals of the batch."""
        state, unit = self._state, self.clock.ticks_per_unit
        if self._is_complete:
            stretches = self._periods * self.hours.until(self._period)
        else:
            loop.close_books(self.driver.arrays)
            stretches = self.hours.until(state["origin"] + state["now"])
        sums = self.driver.arrays.tallies.T.copy()
        sums[layout.WAITS :] /= unit
        if not state["finite"]:
            sums[[layout.WAITS, layout.WAITS_TO_START, layout.LOST_TIME]] = sums[
                [layout.WAITING, layout.UNSTARTED, layout.LOST]
            ]
        if self._is_producing.all():
            sums[layout.LOST_TIME] = sums[layout.WAITS] + sums[layout.WORK]
        duty = self._rough.timetable.on_duty @ stretches + state["overtime_worked"] / unit
        repairs, waits, work = sums[[layout.REPAIRS, layout.WAITS, layout.WORK]].sum(axis=1)
        overtime_wages = np.array(state["overtime_paid"] / unit)
        return self.packing.pack(
            stretches.sum(), repairs, waits, work, sums=sums, duty=duty, overtime_wages=overtime_wages
        )

    def tallies(self, rows: Floats) -> Tallies:
        """Give the tallies of some batches. Each repair has one man at work."""
        sums = self.packing.get(rows, "sums").swapaxes(0, 1)
        return Tallies._make([*sums[: layout.LOST], sums[layout.REPAIRING], sums[layout.LOST]])

    def _check_backlog(self) -> None:
        rough, state = self._rough, self._state
        mean = rough.repair[0]
        chance = _BEYOND_CHANCE * mean * math.sqrt((1 + rough.variability) * self.breakdowns)
        routine = (
            2 * rough.rate * mean * (rough.period + rough.memory + _BEYOND_CHANCE * rough.remaining_repair)
        )
        if self.clock.times(self.driver.waiting_work()) > chance + routine:
            detail = (
                f"Even with overtime the queue keeps growing: {state['down']:,} machines were down after "
                f"{self.breakdowns:,} breakdowns. Add time on duty, or give `simulation.horizon` for a "
                "finite run."
            )
            raise RoundsmanError.of("unstable", detail, "/shifts")
