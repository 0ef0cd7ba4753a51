"""A plant with a called crew as an engine that `run_control` can run.

A period is a shift cycle, the time of about one breakdown, or one replication. In a steady state the waits of
a batch are the integral of the number waiting (Little's law), so machines that are never reached count too.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.single_crew import SingleCrew as Crew
from roundsman.models.problems import RoundsmanError
from roundsman.simulation.crew.driver import Driver
from roundsman.simulation.crew.inputs import Sources
from roundsman.simulation.crew.kernel import loop
from roundsman.simulation.crew.kernel import state as layout
from roundsman.simulation.crew.run_length import RoughPlant
from roundsman.simulation.statistics.batches import Batches
from roundsman.simulation.statistics.run_control import DOWNTIME, REPAIRED, TIME, WAIT

DUTY = 4
"""The fifth total is the crew's time on duty. The tallies of each group or class follow it."""

_BEYOND_CHANCE = 8
"""A backlog of this many standard deviations of a crew that just keeps up means that the crew does not."""

Waits = tuple[Floats, NDArray[np.intp]]
"""A fair sample of waits to start, and the batch of each."""


class CrewEngine:
    """The state of the plant, and the totals of the present batch."""

    def __init__(
        self, request: Crew, sources: Sources, rough: RoughPlant, may_fall_behind: bool = False
    ) -> None:
        """Set everything running. If the crew `may_fall_behind`, a growing queue ends the run."""
        self._driver = Driver(request, sources)
        self._state, self._clock = self._driver.state, sources.clock
        self._rough, self._may_fall_behind = rough, may_fall_behind
        self._periods_begun, self._length, self._is_complete = 0, 0.0, False
        horizon = request.simulation.horizon
        self._state["finite"] = horizon is not None
        if horizon is not None:
            self._period = self._state["horizon"] = self._clock.ticks(horizon)
        elif request.shifts is not None:
            self._period = self._clock.ticks(request.shifts.cycle)
        else:
            self._period = max(round(rough.period * self._clock.ticks_per_unit), 1)

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns so far."""
        return int(self._state["breakdowns"])

    @property
    def effort(self) -> int:
        """The breakdowns, or more where shift changes, empty arrivals or fresh starts are the main work."""
        return max(self.breakdowns, int(self._state["steps"]) // layout.STEPS_PER_BREAKDOWN)

    def begin(self, periods: int) -> None:
        """Start a batch."""
        state = self._state
        self._length = float(periods) * self._period
        self._driver.arrays.tallies[:] = 0
        state["duty"], state["origin"], state["stamp"] = 0, 0, self._periods_begun
        state["until"] = state["window"] = self._period if state["finite"] else self._length
        state["runs_left"] = periods if state["finite"] else 0
        self._periods_begun += periods

    def advance(self, effort: int) -> bool:
        """Run on until the batch is complete (True) or `effort` is reached (False)."""
        self._is_complete = self._driver.run(effort, effort * layout.STEPS_PER_BREAKDOWN)
        if self._may_fall_behind:
            self._check_backlog()
        return self._is_complete

    def totals(self) -> Floats:
        """Return the totals of the batch: those of the plant, then those of each group or class."""
        state, length = self._state, self._length
        if not self._is_complete:
            loop.close_books(self._driver.arrays)
            length = state["origin"] + state["now"]
        totals = np.concatenate([np.zeros(DUTY + 1), self._driver.arrays.tallies.ravel()])
        parts = part_totals(totals)
        parts[:, layout.WAITS :] /= self._clock.ticks_per_unit
        if not state["finite"]:
            parts[:, layout.WAITS] = parts[:, layout.WAITING]
            parts[:, layout.WAITS_TO_START] = parts[:, layout.UNSTARTED]
        sums = parts.sum(axis=0)
        totals[[TIME, DUTY]] = np.array([length, state["duty"]]) / self._clock.ticks_per_unit
        totals[[REPAIRED, WAIT]] = sums[layout.REPAIRS], sums[layout.WAITS]
        totals[DOWNTIME] = sums[layout.WAITS] + sums[layout.WORK]
        return totals

    def sampled_waits(self, batches: Batches) -> Iterator[Waits]:
        """Give the sample of the whole plant and then, if there are several, of each group or class."""
        keep = self._driver.arrays.parts["keep"]
        sample = self._driver.arrays.sample[: self._state["sampled"]]
        first, last = sample["stamp"].searchsorted(batches.edges[[0, -1]])
        sample = sample[first:last]
        sizes = np.diff(sample["stamp"].searchsorted(batches.edges))
        waits, batch = self._clock.times(sample["wait_to_start"]), np.repeat(np.arange(len(sizes)), sizes)
        fair = sample["dice"] < keep.min() * layout.DICE_SIDES
        yield waits[fair], batch[fair]
        if len(keep) > 1:
            part = sample["part"].astype(np.uint16)
            ends = np.cumsum(np.bincount(part, minlength=len(keep)))
            for rows in np.split(np.argsort(part, kind="stable"), ends[:-1]):
                yield waits[rows], batch[rows]

    def _check_backlog(self) -> None:
        rough, state = self._rough, self._state
        mean = rough.repair[0]
        chance = _BEYOND_CHANCE * mean * math.sqrt((1 + rough.variability) * self.breakdowns)
        routine = (
            2 * rough.rate * mean * (rough.period + rough.memory + _BEYOND_CHANCE * rough.remaining_repair)
        )
        if self._clock.times(self._driver.waiting_work()) > chance + routine:
            detail = (
                f"Even with overtime the queue keeps growing: {state['down']:,} machines were down after "
                f"{self.breakdowns:,} breakdowns. Add time on duty, or give `simulation.horizon` for a "
                "finite run."
            )
            raise RoundsmanError.of("unstable", detail, "/shifts")


def part_totals(totals: Floats) -> Floats:
    """View the tallies in one or several batches' totals, with a row for each group or class."""
    return totals[..., DUTY + 1 :].reshape(*totals.shape[:-1], -1, layout.TALLIES)
