"""The fleet's engine, with every replication started from the state that the plant is in now."""

from collections import Counter

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.simulation.crew.fleet.engine import FleetEngine
from roundsman.simulation.crew.fleet.inputs import NO_FORECAST
from roundsman.simulation.crew.fleet.kernel.state import BACK_IN, LISTED_BREAKDOWN
from roundsman.simulation.crew.fleet.old_run_length import RoughPlant
from roundsman.simulation.crew.forecast.long_run import LongRun

_TIMELINE_STEPS = 50


class ForecastEngine(FleetEngine):
    """Besides the totals of its batches it keeps the outcome of each replication, and the timeline."""

    def __init__(
        self, request: ForecastRequest, plant: RepairmanRequest, rough: RoughPlant, long_run: LongRun | None
    ) -> None:
        """`plant` is the request as one for a finite run."""
        super().__init__(plant, rough)
        self._long_run, self._outcomes = long_run, [np.zeros((0, BACK_IN + len(request.down)))]
        self._order = sorted(range(len(request.down)), key=lambda index: -request.down[index].down_for)
        places, counts = request.down_by_index(), Counter[int]()
        listed = np.zeros(len(request.down), LISTED_BREAKDOWN)
        for entry, index in zip(listed, self._order, strict=True):
            machine, (group, mode) = request.down[index], places[index]
            entry["group"], entry["order"], entry["mode"] = group, counts[group], -1 if mode is None else mode
            entry["down_for"], entry["is_started"] = (
                self._ticks(machine.down_for),
                machine.repaired_for is not None,
            )
            entry["repaired_for"] = self._ticks(machine.repaired_for or 0.0)
            counts[group] += 1
        self.times = np.linspace(0, request.horizon, _TIMELINE_STEPS + 1)
        self.probed = np.zeros((len(self.times), plant.fleet_size + 1), np.int64)
        """How often each number of machines was down at each of the `times`."""
        moments = np.minimum([self._ticks(time) for time in self.times], self.state["horizon"])
        forecast = NO_FORECAST._replace(
            listed=listed, probe_times=np.append(moments, np.inf), probed=self.probed
        )
        self.arrays = self.arrays._replace(forecast=forecast)
        self.arrays.groups["starts_aged"] = True
        if long_run:
            kinds = self.arrays.kinds
            seen = long_run.breakdowns * ~kinds["is_planned"] + kinds["chance"]
            kinds["chance"] = seen / np.bincount(kinds["group"], seen)[kinds["group"]]

    def lift_horizon(self) -> None:
        """Let machines go on failing until the last of those that are down now is back."""
        self.state["horizon"] = np.inf
        self.arrays = self.arrays._replace(
            forecast=self.arrays.forecast._replace(probe_times=NO_FORECAST.probe_times)
        )

    def begin(self, periods: int) -> None:
        super().begin(periods)
        forecast = self.arrays.forecast._replace(outcomes=np.zeros((periods, self._outcomes[0].shape[1])))
        if self._long_run:
            forecast = forecast._replace(snapshots=self._long_run.next_snapshots())
        self.arrays = self.arrays._replace(forecast=forecast)

    def advance(self, effort: int) -> bool:
        if is_complete := super().advance(effort):
            outcomes = self.arrays.forecast.outcomes[::-1].copy()
            outcomes[1:, :BACK_IN] = np.maximum(np.diff(outcomes[:, :BACK_IN], axis=0), 0)
            self._outcomes.append(outcomes)
        return is_complete

    @property
    def losses(self) -> Floats:
        """The time, the output and the money lost: a row for each, and a column for each replication."""
        return self._columns(list(range(BACK_IN)))

    @property
    def returns(self) -> Floats:
        """When each machine is back: a row for each, in request order, and a column for each replication."""
        return self._columns((BACK_IN + np.argsort(self._order)).tolist())

    def _columns(self, columns: list[int]) -> Floats:
        times: Floats = self.clock.times(np.concatenate([batch[:, columns] for batch in self._outcomes]).T)
        return times

    def _ticks(self, time: float) -> float:
        return float(np.rint(time * self.clock.ticks_per_unit))
