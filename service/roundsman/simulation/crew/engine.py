"""A plant as an engine that `run_control` can run.

A period is a cycle of the calendars, the time of about one job, or one replication.
"""

import math
from collections.abc import Sequence

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.plant.form import Need
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import SimulationOptions
from roundsman.simulation.crew.driver import Driver
from roundsman.simulation.crew.inputs.hours import Hours
from roundsman.simulation.crew.inputs.jobs import work_of
from roundsman.simulation.crew.inputs.machines import level_in_kernel
from roundsman.simulation.crew.inputs.run import new_run
from roundsman.simulation.crew.inputs.times import CrewRequest, Times
from roundsman.simulation.crew.kernel.state.jobs import Stage
from roundsman.simulation.crew.kernel.upkeep import close_books, set_clock_back
from roundsman.simulation.crew.rough.lines import usual_levels
from roundsman.simulation.crew.rough.run_length import STEPS_PER_JOB, RoughPlant
from roundsman.simulation.crew.totals import Books
from roundsman.simulation.primitives.ticks import Clock

_USUAL_BUDGET = SimulationOptions().max_breakdowns
_BEYOND_CHANCE = 8
"""A pile of work of this many standard deviations of a crew that just keeps up means that it does not."""


class CrewEngine(Driver):
    """The state of the plant, and the totals of the present batch."""

    def __init__(
        self,
        request: CrewRequest,
        rough: RoughPlant,
        review_every: float | None = None,
        clock: Clock | None = None,
        extra_needs: Sequence[Need] = (),
    ) -> None:
        """Set everything running. A run that is paired gets back in step each `review_every` time units."""
        plant, options = request.plant, request.simulation
        assert options.seed is not None
        self.plant, self.options, self.rough = plant, options, rough
        self.clock, self.is_steady = clock or Times(request).clock(), options.horizon is None
        self.hours = Hours(plant.timetable, self.clock, self.is_steady)
        self.period = rough.period_ticks(options, self.clock)
        work, horizon = work_of(plant), None if self.is_steady else self.period
        super().__init__(
            new_run(plant, work, self.clock, self.hours, options.seed, horizon, extra_needs=extra_needs), work
        )
        self.books = Books(self.run, self.clock.ticks_per_unit, self.is_steady)
        if review_every is not None:
            self.state.review_every = max(round(review_every * self.clock.ticks_per_unit), 1)
        for line, first in zip(plant.lines if self.is_steady else (), self.run.lines["first"], strict=False):
            levels = [level_in_kernel(line, level, self.clock) for level in usual_levels(plant, line)]
            self.run.stations["start_level"][first : first + len(levels)] = levels
        # Setting up has the usual budget to itself, so that a small `max_breakdowns` is spent on breakdowns.
        self._set_up_per_job = STEPS_PER_JOB * max(_USUAL_BUDGET / options.max_breakdowns, 1)
        self._in_period = self._scheduled(self.period)
        self._periods_begun = self._periods = 0

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns so far."""
        return int(self.state.breakdowns)

    @property
    def effort(self) -> int:
        """The jobs so far, or more where shift changes, buffers or fresh starts are the main work."""
        state = self.state
        serial, steps, set_up = int(state.serial), int(state.steps), int(state.set_up)  # NumPy's are slower.
        return max(serial, steps // STEPS_PER_JOB, int(set_up / self._set_up_per_job))

    def begin(self, periods: int) -> None:
        """Start a batch."""
        self.books.clear()
        self.run.sample.state["stamp"] = self._periods_begun
        if self.is_steady:
            self.state.until = float(periods) * self.period
        else:
            self.state.runs_left = periods
        self._periods, self._periods_begun = periods, self._periods_begun + periods

    def allow(self, effort: int) -> None:
        """Let the kernel work until it has made this much effort in all."""
        self.state.most_jobs, self.state.most_steps = effort, effort * STEPS_PER_JOB
        self.state.most_set_up = min(math.ceil(effort * self._set_up_per_job) + 1, 2**62)

    def advance(self, effort: int) -> bool:
        """Run on until the batch is complete (True) or `effort` is reached (False)."""
        self.allow(effort)
        is_complete = self.run_on()
        if self.is_steady:
            self._check_crew_keeps_up()
            if is_complete:
                close_books(self.run)
                set_clock_back(self.run)
        return is_complete

    def totals(self) -> Floats:
        """Return the totals of a batch that is complete. `books.read` makes sense of them."""
        return self.books.row(self._periods * self._in_period)

    def _scheduled(self, ticks: float) -> Floats:
        """Give each calendar's open time until a moment, and then each crew's rostered time."""
        timetable = self.plant.timetable
        times: Floats = np.vstack([timetable.is_open, timetable.on_duty]) @ self.hours.until(ticks)
        return times

    def _check_crew_keeps_up(self) -> None:
        """Refuse a steady state if more jobs from outside are open than chance and routine can explain."""
        rough, state, jobs = self.rough, self.state, self.run.jobs
        if not rough.arrivals or len(jobs) - state.free_jobs <= min(one.routine for one in rough.arrivals):
            return
        counts = np.bincount(jobs["kind"][jobs["stage"] != Stage.CLOSED], minlength=len(self.work))
        for source, arrived in zip(rough.arrivals, state.serial * rough.arrival_shares, strict=True):
            chance = _BEYOND_CHANCE * math.sqrt(source.variability * arrived)
            if (count := counts[source.kinds].sum()) > source.routine + chance:
                raise RoundsmanError.of("unstable", source.complaint.format(count=count), source.pointer)
