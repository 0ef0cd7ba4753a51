"""The crew's engine, with every replication started from the state that the plant is in now."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.forecast import ForecastRequest, ForecastTotals
from roundsman.models.plant.form import Plant
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.forecast.effort import Effort, may_be_overtaken
from roundsman.simulation.crew.forecast.kernel import loop
from roundsman.simulation.crew.forecast.kernel.linking import address_of_loop
from roundsman.simulation.crew.forecast.kernel.state import Course, Outcomes
from roundsman.simulation.crew.forecast.present import tables
from roundsman.simulation.crew.forecast.present.long_run import LongRun
from roundsman.simulation.crew.inputs.machines import FULL_RATE
from roundsman.simulation.crew.inputs.run import new_ledger, with_more_room
from roundsman.simulation.crew.inputs.times import Times
from roundsman.simulation.crew.kernel.state import features
from roundsman.simulation.crew.kernel.state.jobs import COUNTED_LATE, PAGES, UNCOUNTED, UNCOUNTED_LATE
from roundsman.simulation.crew.kernel.state.run import Run, Stop
from roundsman.simulation.crew.rough.fleet import rough_fleet
from roundsman.simulation.primitives.keyed import stream_key
from roundsman.simulation.primitives.records import new_table, only_row

TOTALS = tuple(ForecastTotals.model_fields)
LOST_TIME, LOST_OUTPUT, DOWNTIME_COST, COST = map(
    TOTALS.index, ("lost_time", "lost_output", "downtime_cost", "cost")
)

_TIMELINE_STEPS = 50
_BLOCKS = 32
_TIMELINE_BLOCKS = 1024
_FOR_NEW_BREAKDOWNS, _FOR_LISTED_MACHINES, _FOR_ONE_REPLICATION = 500_000, 3_000_000, 1_000_000
"""The effort that may be spent past the horizon, besides twice what is foreseen."""


class ForecastEngine(CrewEngine):
    """Besides the totals of its batches it keeps the outcome of each replication, and the timeline."""

    def __init__(self, request: ForecastRequest, effort: Effort, so_far: Plant, past: LongRun) -> None:
        """`so_far` is the plant with the crews that have been there until now, and `past` its long run."""
        finite_run, times = effort.finite_run, Times(effort.finite_run)
        times.exact += tables.told_times(request)
        explained = tables.explanations(request, so_far, past)
        super().__init__(
            finite_run,
            rough_fleet(finite_run),
            clock=times.clock(),
            extra_needs=tables.own_needs(request, explained),
        )
        unit, self._request = self.clock.ticks_per_unit, request
        self._present, self._seen = tables.present_of(request, explained, self.run, unit), past.in_ticks(unit)
        self._prepare_run(past)
        self._event_loop = address_of_loop(self.run)
        self.times = np.linspace(0, request.horizon, _TIMELINE_STEPS + 1)
        course = new_table(
            Course,
            1,
            key=stream_key(finite_run.simulation.seed or 0, "present"),
            replications=effort.replications,
            may_be_overtaken=may_be_overtaken(request),
            follows_new_breakdowns=True,
            allowance=_FOR_NEW_BREAKDOWNS + _FOR_LISTED_MACHINES + 2 * effort.past_horizon,
            reserve=_FOR_LISTED_MACHINES,
            most_for_one=_FOR_ONE_REPLICATION,
        )
        snapshots = len(self._seen.levels)
        self.blocks = min(effort.replications, min(snapshots, _BLOCKS) if snapshots else effort.replications)
        """The number of blocks of replications that are nearly independent."""
        self.course, prices = only_row(course), self._prices()
        self.outcomes = Outcomes(
            course=course,
            probe_times=np.append(np.minimum(np.rint(self.times[:-1] * unit), self.period), self.period),
            times_down=np.zeros((len(self.times), self.plant.fleet_size + 1), np.int64),
            down_in_block=np.zeros((min(self.blocks, _TIMELINE_BLOCKS), len(self.times))),
            prices=prices,
            tallies=np.zeros(len(prices)),
            totals=np.zeros((effort.replications, len(TOTALS))),
            returns=np.full((effort.replications, len(request.down)), np.inf),
        )

    def begin(self, periods: int) -> None:
        super().begin(periods)
        self.state.runs_left, self.course.batch_end = 0, self.course.done + periods

    def run_on(self, kernel: Callable[[Run], Stop] | None = None) -> bool:
        tables = self._present, self._seen, self.outcomes
        return super().run_on(lambda run: Stop(loop.run_replications(run, *tables, self._event_loop)))

    def totals(self) -> Floats:
        """Return a batch's totals, with planned work and backlog paid for only if done within the horizon.

        What waits at the start is paid then, so it would count twice if what waits at the end were paid too.
        """
        done = self.run.accounts["done"].reshape(PAGES, -1)[:, len(self.plant.modes) :]
        done[UNCOUNTED] -= done[COUNTED_LATE] + done[UNCOUNTED_LATE]
        return super().totals()

    def outcome_totals(self) -> Floats:
        """Give the `TOTALS`: a row for each, and a column for each replication that has ended."""
        found: Floats = self.clock.times(self.outcomes.totals[: self.course.done].T)
        plant, horizon = self.plant, self._request.horizon
        wages = plant.fixed_wages.sum(axis=0) @ plant.timetable.time_in_stretches(0, horizon)
        found[COST] += wages + horizon * math.fsum((plant.fixed_costs | {"labor": 0.0}).values())
        return found

    def _prepare_run(self, past: LongRun) -> None:
        """Give the run a ledger for the listed machines, and room for all that a start can hold."""
        request, run, present = self._request, self.run, self._present
        modes = run.kinds["group"][: len(past.rates)]
        run.kinds["chance"][: len(modes)] = past.rates / np.bincount(modes, past.rates)[modes]
        planned = sum(group.positions * len(group.planned_jobs) for group in self.plant.groups)
        jobs = len(request.down) + planned + int(present.open_jobs.sum())
        orders = self._seen.shelves["end_order"] - self._seen.shelves["first_order"]
        on_order = orders.reshape(-1, len(request.parts)).sum(axis=1).max() if len(orders) else 0
        to_order = sum(part.stock // part.order_size + 1 for part in request.parts)
        timers = (
            on_order
            + len(present.orders)
            + to_order
            + (len(request.down) + planned) * self.state.timers_per_event
        )
        has = run.features | (features.LEDGER if request.down else 0)
        has |= features.PARTS if request.parts or any(one.parts_in for one in request.stopped) else 0
        run = replace(run, features=has, ledger=new_ledger(len(request.down)))
        self.run = with_more_room(run, jobs, int(timers))

    def _prices(self) -> Floats:
        """Give what a unit of each tally of the kernel adds to each total, in ticks."""
        plant, unit = self.plant, self.clock.ticks_per_unit
        kinds = np.zeros((len(self.work), loop.TALLIES_OF_A_KIND, len(TOTALS)))
        for prices, work in zip(kinds, self.work, strict=True):
            prices[loop.PAID, COST] = work.need.job_cost * unit
            if work.group == len(plant.groups):
                continue
            group = plant.groups[work.group]
            prices[loop.LOST, [LOST_TIME, DOWNTIME_COST]] = 1, group.downtime_cost
            if group.line is None:
                prices[loop.LOST, LOST_OUTPUT] = group.output_rate
            else:
                line = plant.lines[group.line]
                output = line.full_rate / FULL_RATE
                prices[loop.CHARGED, [LOST_OUTPUT, DOWNTIME_COST]] = output, output * line.lost_output_cost
        kinds[:, :, COST] += kinds[:, :, DOWNTIME_COST]
        kinds[len(kinds) - len(plant.backlog) :, loop.OPEN, COST] = [
            one.waiting_cost for one in plant.backlog
        ]
        others = np.zeros((len(plant.crews) + len(plant.parts), 2, len(TOTALS)))
        others[:, :, COST] = [
            *((1, crew.call_out.fee * unit if crew.call_out else 0) for crew in plant.crews),
            *((part.holding_cost, part.order_cost * unit) for part in plant.parts),
        ]
        return np.concatenate([kinds.reshape(-1, len(TOTALS)), others.reshape(-1, len(TOTALS))])
