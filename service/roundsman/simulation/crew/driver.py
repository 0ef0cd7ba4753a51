"""Set up the crew engine's arrays, and keep its kernel supplied with random numbers and with room."""

import math

import numpy as np

from roundsman.models.crew.single_crew import SingleCrew as Crew
from roundsman.models.distributions import Constant
from roundsman.models.problems import RoundsmanError
from roundsman.simulation.crew.inputs import Sources, new_parts, shift_edges
from roundsman.simulation.crew.kernel import loop
from roundsman.simulation.crew.kernel import state as layout
from roundsman.simulation.primitives.heap import Records, new_heap
from roundsman.simulation.primitives.streams import Draws
from roundsman.simulation.primitives.ticks import Clock

MOST_DOWN = 1 << 22
"""The most machines that may be down at one time."""

_FIRST_JOBS = 64
_SAMPLE, _SAMPLE_PER_PART = 1 << 18, 1 << 11


class Driver:
    """A crew at work on the breakdowns of some sources."""

    def __init__(self, crew: Crew, sources: Sources, ledger_rows: int = 0) -> None:
        """Start with everything running. A ledger, if it has rows, takes the place of the sample of waits."""
        parts, roster = sources.parts, _roster(crew, sources.clock)
        sample = 1 if ledger_rows else max(_SAMPLE, _SAMPLE_PER_PART * len(parts))
        parts["keep"] = not ledger_rows
        self._draws = sources.draws
        self.arrays = layout.Arrays(
            state=np.zeros(1, layout.STATE),
            parts=parts,
            tallies=np.zeros((len(parts), layout.TALLIES)),
            roster=roster,
            values=sources.draws.values,
            shelves=sources.draws.shelves,
            failures=new_heap(int(parts["count"].sum())),
            jobs=np.zeros(0, layout.JOB),
            waiting=new_heap(0),
            ends=new_heap(0),
            in_hand=new_heap(0),
            in_overtime=new_heap(0),
            end_places=np.zeros(0, np.uint32),
            hand_places=np.zeros(0, np.uint32),
            sample=np.empty(sample, layout.SAMPLE),
            rows=np.zeros(ledger_rows, layout.ROW),
            idle=np.zeros(crew.crew_size + 1 if ledger_rows else 0, layout.IDLE_RUN),
        )
        self.state = state = self.arrays.state[0]
        state["starting"], state["fleet"], state["batched"] = True, parts["count"].any(), sources.batched
        state["preemptive"] = crew.preemptive and parts["rank"].any()
        state["ranked"] = state["preemptive"] or len(roster) > 1
        state["finishing"] = crew.shifts is not None and crew.shifts.at_shift_end == "finish"
        state["cycle"] = roster["length"].sum()
        state["cycle_duty"] = roster["length"] @ roster["repairmen"]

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
                self._thin_sample()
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
        grown = {}
        for name in ("jobs", "waiting", "ends", "in_hand", "in_overtime", "end_places", "hand_places"):
            old = getattr(arrays, name)
            grown[name] = np.zeros(len(old) + more, old.dtype)
            grown[name][: len(old)] = old
        grown["jobs"]["next_free"][size:] = np.arange(size, size + more) + 1
        self.arrays = arrays._replace(**grown)

    def _thin_sample(self) -> None:
        """Halve the share of waits that is kept, for the parts that hold the most of the sample."""
        held = np.bincount(self.arrays.sample["part"], minlength=len(self.arrays.parts))
        self.arrays.parts["keep"][held >= held.max() / 2] /= 2
        loop.thin_sample(self.arrays)


def compile_kernels() -> None:
    """Compile the kernels, or load them from the cache. One signature serves every request."""
    sources = Sources(Clock(1.0, 1.0), new_parts([1]), Draws(0, [Constant(value=1.0).sampler()], [1.0]))
    arrays = Driver(Crew(repairmen=1), sources).arrays
    for kernel in (loop.run_events, loop.thin_sample, loop.close_books):
        kernel(arrays)


def _roster(crew: Crew, clock: Clock) -> Records:
    """Cut the cycle into stretches with a constant crew. A crew that never changes has one, without end."""
    if crew.shifts is None:
        return np.array([(math.inf, crew.crew_size)], layout.STRETCH)
    edges = np.unique(clock.ticks(np.array([0, *shift_edges(crew)])))
    on_duty = np.zeros(len(edges) - 1, np.int64)
    for period in crew.shifts.periods:
        first, last = edges.searchsorted(clock.ticks(np.array([period.start, period.end])))
        on_duty[first:last] += period.repairmen
    changes = np.flatnonzero(np.diff(on_duty, prepend=-1))
    roster = np.zeros(len(changes), layout.STRETCH)
    roster["repairmen"] = on_duty[changes]
    roster["length"] = np.diff(edges[changes], append=edges[-1]) if len(changes) > 1 else math.inf
    return roster
