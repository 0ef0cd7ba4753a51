"""Set up the arrays of a stream, and keep its kernel supplied with random numbers and with room."""

from typing import Any

import numpy as np

from roundsman.models.crew.single_crew import SingleCrew
from roundsman.models.crew.timetable import ALWAYS
from roundsman.models.distributions import Constant
from roundsman.models.problems import RoundsmanError
from roundsman.simulation.crew import wait_sample
from roundsman.simulation.crew.limits import response_ticks
from roundsman.simulation.crew.stream.inputs import Sources, new_parts
from roundsman.simulation.crew.stream.kernel import loop
from roundsman.simulation.crew.stream.kernel import state as layout
from roundsman.simulation.primitives.calendars import in_ticks
from roundsman.simulation.primitives.heap import new_heap
from roundsman.simulation.primitives.streams import Draws
from roundsman.simulation.primitives.ticks import Clock

MOST_DOWN = 1 << 22
"""The most machines that may be down at one time."""

_FIRST_JOBS = 64


class Driver:
    """A crew at work on the breakdowns of some sources."""

    def __init__(self, crew: SingleCrew, sources: Sources, is_finite: bool, ledger_rows: int = 0) -> None:
        """Start with nothing down. A ledger, if it has rows, takes the place of the sample of waits."""
        parts, timetable = sources.parts, crew.timetable
        calendars, columns = in_ticks(timetable, sources.clock, timetable.now if is_finite else 0.0)
        roster = np.zeros(len(columns), layout.STRETCH)
        roster["repairmen"], roster["overtime_wage"] = (
            timetable.on_duty[0, columns],
            timetable.overtime_wages[0, columns],
        )
        self._draws = sources.draws
        self.arrays = layout.Arrays(
            state=np.zeros(1, layout.STATE),
            parts=parts,
            tallies=np.zeros((len(parts), layout.TALLIES)),
            calendars=calendars,
            roster=roster,
            values=sources.draws.values,
            shelves=sources.draws.shelves,
            jobs=np.zeros(0, layout.JOB),
            waiting=new_heap(0),
            ends=new_heap(0),
            in_hand=new_heap(0),
            in_overtime=new_heap(0),
            end_places=np.zeros(0, np.uint32),
            hand_places=np.zeros(0, np.uint32),
            sample=wait_sample.new_sample(len(parts), is_kept=not ledger_rows),
            rows=np.zeros(ledger_rows, layout.ROW),
            idle=np.zeros(crew.crew_size + 1 if ledger_rows else 0, layout.IDLE_RUN),
        )
        self.state = state = self.arrays.state[0]
        state["starting"], state["finite"], state["batched"] = True, is_finite, sources.batched
        state["preemptive"] = crew.preemptive and parts["rank"].any()
        state["ranked"] = state["preemptive"] or np.ptp(roster["repairmen"]) > 0
        state["finishing"], state["response_time"] = crew.works_overtime, response_ticks(crew, sources.clock)
        state["production"] = crew.production_row
        state["arrival_clock"] = crew.production_row if sources.stop_with_production else ALWAYS

    def run(self, breakdowns: int, steps: int) -> bool:
        """Run until the batch is complete (True), or until so many breakdowns or steps in all (False)."""
        self.state["most_breakdowns"], self.state["most_steps"] = breakdowns, steps
        while True:
            need = loop.run_events(self.arrays)
            if need >= 0:
                self._draws.refill(need)
            elif need == layout.JOBS_FULL:
                self._make_room()
            elif need == layout.SAMPLE_FULL:
                wait_sample.thin(self.arrays.sample)
            else:
                return need == layout.COMPLETE

    def waiting_work(self) -> float:
        """Sum the ticks of repair that the waiting machines still need."""
        waiting = self.arrays.waiting["item"]
        return float(self.arrays.jobs["left"][waiting[1 : waiting[0] + 1]].sum())

    def _make_room(self) -> None:
        arrays, size = self.arrays, len(self.arrays.jobs)
        if size >= MOST_DOWN:
            detail = (
                f"More than {MOST_DOWN:,} machines were down at one time, which is the limit. Add repairmen, "
                "or give a shorter `simulation.horizon`."
            )
            raise RoundsmanError.of("invalid-request", detail, "/simulation/horizon")
        more = max(size, _FIRST_JOBS)
        grown: dict[str, Any] = {}
        for name in ("jobs", "waiting", "ends", "in_hand", "in_overtime", "end_places", "hand_places"):
            old = getattr(arrays, name)
            grown[name] = np.zeros(len(old) + more, old.dtype)
            grown[name][: len(old)] = old
        grown["jobs"]["next_free"][size:] = np.arange(size, size + more) + 1
        self.arrays = arrays._replace(**grown)


def compile_kernels() -> None:
    """Compile the kernels, or load them from the cache. One signature serves every request."""
    sources = Sources(Clock(1.0, 1.0), new_parts([1]), Draws(0, [Constant(value=1.0).sampler()], [1.0]))
    arrays = Driver(SingleCrew(repairmen=1), sources, is_finite=False).arrays
    loop.run_events(arrays)
    loop.close_books(arrays)
    wait_sample.thin(arrays.sample)
