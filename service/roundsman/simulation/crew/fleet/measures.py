"""The measures of a plant with counted machines, from the totals of its run."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from roundsman.models import limits
from roundsman.models.base import Floats
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.crew import wait_sample
from roundsman.simulation.crew.fleet.engine import FleetEngine
from roundsman.simulation.crew.fleet.old_measures import (
    Missed,
    mean_by_rates,
    of_part,
    part_warnings,
    plant_cost,
    ratio,
    response_figures,
    what_may_be_missed,
)
from roundsman.simulation.crew.fleet.old_run_length import RoughPlant
from roundsman.simulation.crew.fleet.old_totals import Tallies
from roundsman.simulation.statistics.batches import UNKNOWN, Batches, Estimate
from roundsman.simulation.statistics.run_control import TIME, mean_wait


def fleet_warnings(
    request: RepairmanRequest, engine: FleetEngine, rough: RoughPlant, batches: Batches
) -> list[ResultWarning]:
    """Warn of the modes that the run saw too little of."""
    modes = request.plant.modes
    return part_warnings(
        batches, rough, engine.read(batches.totals).modes, lambda index: modes[index].pointer
    )


def fleet_figures(
    request: RepairmanRequest, engine: FleetEngine, rough: RoughPlant, batches: Batches, in_full: bool
) -> dict[str, Any]:
    """Estimate every measure; the quantiles and the distribution of the number down only `in_full`."""
    reading, plant = _Reading(request, engine, rough, batches), request.plant
    groups, modes, jobs = (
        reading.of_unions(range(len(plant.groups))),
        reading.of_modes(),
        reading.of_planned_jobs(),
    )
    whole = dict(groups[0]) if len(groups) == 1 else reading.of_unions([0])[0]
    whole |= {"mean_wait": mean_wait(batches, rough.unseen_wait), "cost": reading.cost(), "groups": groups}
    whole |= {
        "crews": reading.of_crews() if plant.names_crews else None,
        "throughput_bounds": reading.bounds(),
    }
    for index, (figures, group) in enumerate(zip(groups, plant.groups, strict=True)):
        figures["name"], figures["cost"]["spares"] = (
            group.name,
            Estimate(group.spares * group.spare_cost, 0.0),
        )
        figures["failure_modes"] = modes[reading.modes_of(index)] if group.names_modes else None
        figures["planned_work"] = jobs[reading.jobs_of(index)] or None
    if in_full:
        kinds = np.flatnonzero(~engine.arrays.kinds["is_planned"]).tolist()
        unions = [
            kinds,
            *(kinds[reading.modes_of(index)] for index in range(len(groups))),
            *([one] for one in kinds),
        ]
        found = wait_sample.quantiles(engine.arrays.sample, engine.clock, batches, unions)
        for figures, quantiles in zip([whole, *groups, *modes], found, strict=True):
            figures["wait_to_start_quantiles"] = quantiles
        if plant.fleet_size <= limits.DOWN_DISTRIBUTION_MACHINES:
            whole["down_distribution"] = reading.down_distribution()
    return whole


def fleet_cost(
    request: RepairmanRequest, engine: FleetEngine, rough: RoughPlant, batches: Batches
) -> dict[str, Estimate]:
    """Estimate the plant's cost alone."""
    return _Reading(request, engine, rough, batches).cost()


class _Reading:
    """The totals of a run. Arrays have a row for each batch, and a column for each part."""

    def __init__(
        self, request: RepairmanRequest, engine: FleetEngine, rough: RoughPlant, batches: Batches
    ) -> None:
        self._request, self._engine, self._rough, self._batches = request, engine, rough, batches
        self._plant = plant = request.plant
        self._first_modes = [0, *accumulate(len(group.modes) for group in plant.groups)]
        self._first_jobs = [0, *accumulate(len(group.planned_jobs) for group in plant.groups)]
        self._totals = totals = engine.read(batches.totals)
        self._time, self._tallies = batches.totals[:, [TIME]], totals.modes
        self._missed = what_may_be_missed(batches, rough, totals.modes)
        positions, self._outputs, self._downtime_costs = np.array(
            [(group.positions, group.output_rate, group.downtime_cost) for group in plant.groups]
        ).T
        self._possible = totals.open_time[:, [group.production for group in plant.groups]] * positions
        self._mode_costs = np.array([mode.need.job_cost for mode in plant.modes])
        self._job_costs = np.array([job.need.job_cost for job in plant.planned_jobs])
        self._mode_groups = np.repeat(np.arange(len(plant.groups)), np.diff(self._first_modes))
        self._job_groups = np.repeat(np.arange(len(plant.groups)), np.diff(self._first_jobs))
        needs_parts = np.array([mode.parts_delay is not None for mode in plant.modes])
        missed = self._missed
        self._missed_causes = {
            "repair": missed.work * missed.bursts,
            "waiting_for_crew": missed.waits * missed.bursts,
            "waiting_for_parts": missed.waits * missed.bursts * needs_parts,
        }
        self._missed_jobs = batches.unseen(1) * rough.is_random
        self._missed_job_time = self._missed_jobs * np.array(
            [job.duration.mean_time for job in plant.planned_jobs]
        )

    def modes_of(self, group: int) -> slice:
        """Find a group's modes among those of the plant."""
        return slice(*self._first_modes[group : group + 2])

    def jobs_of(self, group: int) -> slice:
        """Find a group's planned jobs among those of the plant."""
        return slice(*self._first_jobs[group : group + 2])

    def of_modes(self) -> list[dict[str, Any]]:
        """Give the figures of each mode."""
        if not any(group.names_modes for group in self._plant.groups):
            return [{} for _ in self._mode_groups]
        missed, costs = self._missed, self._downtime_costs[self._mode_groups]
        figures: dict[str, Any] = self._response(self._tallies, missed)
        possible = self._possible[:, self._mode_groups]
        figures["lost_share"] = {
            cause: self._ratio(lost, possible, self._missed_causes[cause], 1.0)
            for cause, lost in self._totals.lost_by_cause.items()
        } | {"planned": self._ratio(0 * possible, possible, 0.0)}
        figures["cost"] = {
            "downtime": self._ratio(self._tallies.lost * costs, self._time, missed.downtime * costs),
            "materials": self._ratio(
                self._totals.repairs_paid * self._mode_costs, self._time, self._missed_materials
            ),
        }
        return [of_part(figures, index) | {"name": mode.name} for index, mode in enumerate(self._plant.modes)]

    def of_planned_jobs(self) -> list[dict[str, Any]]:
        """Give the figures of each planned job."""
        if not (jobs := self._plant.planned_jobs):
            return []
        costs, missed = (
            self._downtime_costs[self._job_groups] * [job.stops_machine for job in jobs],
            self._missed_jobs,
        )
        figures = {
            "done_share": self._ratio(
                self._totals.jobs_done, self._totals.jobs_done + self._totals.jobs_missed, missed, 1.0
            ),
            "mean_wait_to_start": self._ratio(
                self._totals.job_waits, self._totals.jobs_done, missed * self._rough.typical_wait
            ),
            "cost": {
                "downtime": self._ratio(
                    self._totals.job_lost * costs, self._time, self._missed_job_time * costs
                ),
                "materials": self._ratio(
                    self._totals.jobs_done * self._job_costs, self._time, missed * self._job_costs
                ),
            },
        }
        return [of_part(figures, index) | {"name": job.name} for index, job in enumerate(jobs)]

    def of_unions(self, starts: Sequence[int]) -> list[dict[str, Any]]:
        """Give the figures of each run of neighbouring groups: of every group, or of the whole plant."""
        first_modes, rates = [self._first_modes[start] for start in starts], self._rough.rates

        def united(of_groups: Floats) -> Floats:
            return np.add.reduceat(of_groups, starts, axis=-1)

        def missed_of(of_modes: Floats) -> Floats:
            return mean_by_rates(of_modes, rates, first_modes)

        tallies, possible, lost = self._tallies.united(first_modes), united(self._possible), self._lost
        tallies = tallies._replace(
            at_work=tallies.at_work + united(self._jobs_by_group(self._totals.job_work))
        )
        figures: dict[str, Any] = self._response(tallies, self._missed.united(rates, first_modes))
        downtime, outputs, costs = self._missed.downtime, self._outputs, self._downtime_costs
        figures["availability"] = self._ratio(possible - united(lost), possible, missed_of(downtime), 1.0)
        output, missed_output = (
            united((self._possible - lost) * outputs),
            missed_of(downtime * outputs[self._mode_groups]),
        )
        figures["throughput"] = self._ratio(output, self._time, missed_output)
        stops = [job.stops_machine for job in self._plant.planned_jobs]
        missed_planned = np.maximum.reduceat(self._jobs_by_group(self._missed_job_time * stops), starts)
        figures["lost_share"] = {
            cause: self._ratio(
                np.add.reduceat(lost, first_modes, axis=-1),
                possible,
                missed_of(self._missed_causes[cause]),
                1.0,
            )
            for cause, lost in self._totals.lost_by_cause.items()
        } | {
            "planned": self._ratio(
                united(self._jobs_by_group(self._totals.job_lost)), possible, missed_planned, 1.0
            )
        }
        figures["cost"] = {
            "downtime": self._ratio(
                united(lost * costs), self._time, missed_of(downtime * costs[self._mode_groups])
            ),
            "materials": self._ratio(united(self._materials), self._time, missed_of(self._missed_materials)),
        }
        return [of_part(figures, index) for index in range(len(starts))]

    def of_crews(self) -> list[dict[str, Any]]:
        """Give the figures of each crew."""
        missed_work = mean_by_rates(self._missed.work, self._rough.rates)
        figures = {
            "utilization": self._ratio(self._totals.at_work, self._totals.duty, missed_work, 1.0),
            "cost": self._ratio(self._totals.overtime_wages, self._time, self._missed_overtime).scaled(
                1.0, self._wages
            ),
        }
        return [of_part(figures, index) | {"name": crew.name} for index, crew in enumerate(self._plant.crews)]

    def cost(self) -> dict[str, Estimate]:
        """Give the costs of the whole plant."""
        costs, rates = self._downtime_costs, self._rough.rates
        return plant_cost(
            self._batches,
            rates={"labor": float(self._wages.sum()), "spares": self._plant.spares_cost},
            amounts={
                "labor": self._totals.overtime_wages.sum(axis=1),
                "downtime": self._lost @ costs,
                "materials": self._materials.sum(axis=1),
            },
            missed={
                "labor": self._missed_overtime.max(),
                "downtime": mean_by_rates(self._missed.downtime * costs[self._mode_groups], rates)[0],
                "materials": mean_by_rates(self._missed_materials, rates)[0],
            },
        )

    def bounds(self) -> dict[str, Estimate] | None:
        """Give the bounds on throughput, where there are any."""
        if not (bounds := self._request.throughput_bounds(1)):
            return None
        on_duty = self._batches.ratio(self._totals.duty.sum(axis=1), self._time[:, 0])
        if self._plant.timetable.is_constant:
            on_duty = Estimate(self._request.crew_size, 0.0)
        crew = UNKNOWN if bounds.crew is None else on_duty.scaled(bounds.crew)
        return {"crew": crew, "no_waiting": Estimate(bounds.no_waiting, 0.0)}

    def down_distribution(self) -> list[Estimate]:
        """Give the share of time with each number of machines down."""
        missed = mean_by_rates(self._missed.downtime, self._rough.rates)
        shares = self._ratio(self._totals.time_with_down, self._time, missed, 1.0)
        return [shares.at(down) for down in range(len(shares.value))]

    @property
    def _lost(self) -> Floats:
        """The production time that each group lost."""
        to_breakdowns: Floats = np.add.reduceat(self._tallies.lost, self._first_modes[:-1], axis=-1)
        return to_breakdowns + self._jobs_by_group(self._totals.job_lost)

    @property
    def _materials(self) -> Floats:
        """The job costs of each group."""
        repairs: Floats = np.add.reduceat(
            self._totals.repairs_paid * self._mode_costs, self._first_modes[:-1], axis=-1
        )
        return repairs + self._jobs_by_group(self._totals.jobs_done * self._job_costs)

    @property
    def _missed_materials(self) -> Floats:
        costs: Floats = self._missed.breakdowns * self._missed.bursts * self._mode_costs
        return costs

    @property
    def _wages(self) -> Floats:
        """Each crew's wages per time unit, without overtime."""
        wages: Floats = self._plant.timetable.wages @ self._engine.hours.shares(
            self._request.simulation.horizon
        )
        return wages

    @property
    def _missed_overtime(self) -> Floats:
        """The wages of overtime that each crew may have escaped by chance."""
        works = [crew.works_overtime for crew in self._plant.crews]
        wages: Floats = self._plant.timetable.overtime_wages.max(axis=1) * works
        return wages * float(self._missed_jobs) * self._rough.remaining_repair

    def _jobs_by_group(self, of_jobs: Floats) -> Floats:
        """Add up the planned jobs of each group, which may have none."""
        if not self._job_groups.size:
            return np.zeros((*of_jobs.shape[:-1], len(self._plant.groups)))
        return np.stack([of_jobs[..., a:b].sum(axis=-1) for a, b in pairwise(self._first_jobs)], axis=-1)

    def _response(self, tallies: Tallies, missed: Missed) -> dict[str, Estimate]:
        duty = self._totals.duty.sum(axis=1, keepdims=True)
        return response_figures(self._batches, tallies, missed, duty, self._plant.response_time is not None)

    def _ratio(self, amounts: Floats, over: Floats, missed: Any, most: float = np.inf) -> Estimate:
        return ratio(self._batches, amounts, over, missed, most)
