"""Match the machines that a forecast is told of with those of the kernel."""

from collections import deque

import numpy as np

from roundsman.models.crew.forecast import ForecastRequest
from roundsman.simulation.crew.kernel.state.jobs import NONE
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.ticks import Clock


class Places:
    """Decides which machine of the kernel each listed or known one is, and notes what its clocks read."""

    def __init__(self, request: ForecastRequest, run: Run, clock: Clock) -> None:
        self.stops: list[int] = []
        self.machines, self.positions, self.planned_clocks = np.full((3, len(request.stopped)), NONE)
        self.readings = np.full(len(run.clocks), np.nan)
        self._request, self._run, self._clock = request, run, clock
        rows: dict[int, list[int]] = {entry.group: [] for entry in request.known_running}
        for row, stopped in enumerate(request.stopped):
            rows.setdefault(stopped.group, []).append(row)
        running = {index: self._stop(index, its) for index, its in rows.items()}
        for entry in request.known_running:
            for _ in range(entry.machines):
                machine, position = running[entry.group].popleft()
                for mode, age in entry.ages.items():
                    self.readings[run.machines["first_clock"][machine] + mode] = clock.ticks(age)
                for job, left in entry.due_in.items() if position != NONE else ():
                    self.readings[run.positions["first_clock"][position] + job] = clock.ticks(left)
        self._note_planned_stops()

    def _stop(self, index: int, rows: list[int]) -> deque[tuple[int, int]]:
        """Take a group's listed machines out, as the kernel will. Give the others, each with its position."""
        group, stopped = self._request.plant.groups[index], self._request.stopped
        first_machine, first_position = (
            int(self._run.groups[name][index]) for name in ("first_machine", "first_position")
        )
        standing = {first_position + place: first_machine + place for place in range(group.positions)}
        spares = deque(range(first_machine + group.positions, first_machine + group.machines))
        # Machines that stand for the same planned job follow one another, and so get different positions.
        for turn, row in enumerate(
            sorted(rows, key=lambda row: -1 if (job := stopped[row].planned_job) is None else job)
        ):
            position = first_position + (-1 - turn) % group.positions
            self.stops.append(position)
            self.machines[row], self.positions[row] = standing[position], position
            if spares:
                standing[position] = spares.popleft()
            else:
                del standing[position]
            if (job := stopped[row].planned_job) is not None:
                self.planned_clocks[row] = self._run.positions["first_clock"][position] + job
        return deque(
            [
                *((machine, position) for position, machine in standing.items()),
                *((spare, NONE) for spare in spares),
            ]
        )

    def _note_planned_stops(self) -> None:
        """Take the work that has a machine stopped to have fallen due when it stopped."""
        for machine, index in zip(self._request.stopped, self.planned_clocks.tolist(), strict=True):
            if machine.planned_job is not None:
                job = self._request.plant.groups[machine.group].planned_jobs[machine.planned_job]
                if np.isnan(self.readings[index]) or job.counted_from_done:
                    self.readings[index] = (
                        0.0 if job.on_running_clock else -self._clock.ticks(machine.down_for)
                    )
