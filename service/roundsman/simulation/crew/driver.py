"""Keep the kernel going: give it room when it asks, and refuse a run that cannot end."""

from collections.abc import Callable, Sequence

from roundsman.models.problems import RoundsmanError
from roundsman.simulation.crew import wait_sample
from roundsman.simulation.crew.inputs.jobs import Work
from roundsman.simulation.crew.inputs.run import with_more_room
from roundsman.simulation.crew.kernel.loop import loop_for
from roundsman.simulation.crew.kernel.state.jobs import MOST_FRUITLESS_JOURNEYS, NONE
from roundsman.simulation.crew.kernel.state.run import Run, Stop

MOST_OPEN_JOBS = 1 << 22
"""The most jobs that may be open at one time, which bounds the memory of a run."""


class Driver:
    """Holds a run, whose tables it replaces as they grow."""

    def __init__(self, run: Run, work: Sequence[Work]) -> None:
        self.run, self.state, self.work = run, run.state, work

    def run_on(self, loop: Callable[[Run], Stop] | None = None) -> bool:
        """Run until the loop has reached its end (True), or has done the work that `state` allows (False)."""
        loop = loop or loop_for(self.run.features)
        while (stop := loop(self.run)) not in (Stop.REACHED, Stop.PAUSED):
            if stop == Stop.SAMPLE_FULL:
                wait_sample.thin(self.run.sample)
            else:
                self._make_room()
        if self.state.stuck_kind != NONE:
            detail = (
                f"Teams set out for one of these jobs {MOST_FRUITLESS_JOURNEYS:,} times in a row, and were "
                "interrupted each time before they arrived. Shorten the travel time or the call's delay, or "
                "lengthen the shift or its overtime."
            )
            raise RoundsmanError.of("invalid-request", detail, self.work[self.state.stuck_kind].pointer)
        return stop == Stop.REACHED

    def _make_room(self) -> None:
        run = self.run
        if (
            max(len(run.jobs) - self.state.free_jobs, run.timers["item"][0])
            >= MOST_OPEN_JOBS - self.state.jobs_per_event
        ):
            detail = (
                f"More than {MOST_OPEN_JOBS:,} jobs or orders were open at one time, which is the limit. Add "
                "repairmen, or give a shorter `simulation.horizon`."
            )
            raise RoundsmanError.of("invalid-request", detail, "/simulation/horizon")
        self.run = with_more_room(run)
