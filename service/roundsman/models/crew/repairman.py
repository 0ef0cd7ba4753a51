"""The repairman model: a known number of machines, and a crew that comes when called."""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import FieldError, Omittable
from roundsman.models.crew.calendars import calendar_fields
from roundsman.models.crew.crews import CalledCrew, Crew, Employment, Staffed
from roundsman.models.crew.dates import date_of
from roundsman.models.crew.fleet_measures import RepairmanMeasures, ThroughputBounds
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.timetable import check_somebody_is_on_duty
from roundsman.models.handled import COMMON, fields
from roundsman.models.plant.building import plant_of
from roundsman.models.plant.checks import check_ages_stay_bounded, check_all_work_can_be_done, check_lines
from roundsman.models.plant.form import Plant
from roundsman.models.plant.workshop import Workshop
from roundsman.models.results.evaluation import Evaluation

PLAIN_FLEET = (
    COMMON
    | fields("repairmen preemptive")
    | fields("name count uptime repair_time output_rate downtime_cost spares priority", within="machines")
)
"""The fields of the textbook model: a constant crew, no calendars, and one failure mode to a machine."""

GROUP_HOURS = calendar_fields("machines.production")
RESPONSE_TIME = fields("response_time")
SPARE_COST = fields("machines.spare_cost")


_EMPLOYMENT = tuple(Employment.model_fields)


class _Machines(CalledCrew):
    machines: Annotated[list[MachineGroup], Field(min_length=1, max_length=limits.GROUPS)]
    """The groups of like machines."""


class RepairmanPlant(Employment, Workshop, _Machines):
    """A plant with a known number of machines, whatever the size of its crew."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        kinds = [len(group.failure_modes or [group]) + len(group.planned_work) for group in self.machines]
        sizes = [group.count + group.spares for group in self.machines]
        for noun, total, limit in (
            ("machines", sum(group.count for group in self.machines), limits.MACHINES),
            ("spares", sum(group.spares for group in self.machines), limits.MACHINES),
            ("failure modes and planned jobs", sum(kinds), limits.KINDS_OF_WORK),
            (
                "failure modes and planned jobs, counted machine by machine",
                sum(size * count for size, count in zip(sizes, kinds, strict=True)),
                limits.MACHINE_CLOCKS,
            ),
        ):
            if total > limit:
                raise FieldError(f"There are {total:,} {noun}; the limit is {limit:,}.", "machines")
        if self.simulation.horizon is None:
            check_ages_stay_bounded(self.machines)
        return self

    @property
    def fleet_size(self) -> int:
        """The number of machines, spares included."""
        return sum(group.count + group.spares for group in self.machines)

    @property
    def downtime_costs(self) -> list[float]:
        """The downtime cost of each group."""
        return [group.downtime_cost for group in self._with_any_crew.groups]

    @property
    def largest_team(self) -> int:
        """The most people that any job needs at once."""
        return max(job.need.team_size for job in self._with_any_crew.jobs)

    @property
    def offered_load(self) -> float:
        """The number of repairmen that repairs would keep busy in production, if no machine ever waited.

        It is exact for machines without spares that fail in one way, and otherwise a rough figure.
        """
        load = 0.0
        for group in self._with_any_crew.groups:
            uptime, repair = group.mean_uptime, group.mean_repair_time
            work = sum(
                mode.need.team_size * mode.repair_time.mean_time / mode.uptime.mean_time
                for mode in group.modes
            )
            load += work * min(group.positions, group.machines * uptime / (uptime + repair))
        return load

    @cached_property
    def _with_any_crew(self) -> Plant:
        """The plant with a stand-in for its crew, to read its groups and jobs from."""
        staffed = self.recast(Staffed, repairmen=1, shifts=None, now=self.now if date_of(self.now) else None)
        return plant_of(staffed, self.machines, staffed.listed_crews(), self)


class RepairmanRequest(Staffed, RepairmanPlant):
    """A plant with a known number of machines, and its crew."""

    crews: Omittable[Annotated[list[Crew], Field(min_length=1, max_length=limits.CREWS)]] = None
    """Several crews with their skills, in place of `repairmen` and `shifts`. List specialists first."""

    @model_validator(mode="after")
    def _crew_can_do_the_work(self) -> Self:
        check_somebody_is_on_duty(self, self.plant.timetable)
        check_all_work_can_be_done(self.plant, self.machines)
        check_lines(self.plant, is_steady_state=self.is_steady_state)
        return self

    def listed_crews(self) -> dict[str, Crew]:
        if self.crews is None:
            return {"": self._one_crew(**{field: getattr(self, field) for field in _EMPLOYMENT})}
        for field in ("repairmen", "shifts", *_EMPLOYMENT):
            if getattr(self, field) != RepairmanRequest.model_fields[field].default:
                raise FieldError(f"With `crews`, each crew has its own. Move `{field}` into one.", field)
        return {f"/crews/{index}": crew for index, crew in enumerate(self.crews)}

    @cached_property
    def plant(self) -> Plant:
        """The request in the one form that solvers read."""
        return plant_of(self, self.machines, self.listed_crews(), self)

    @property
    def _with_any_crew(self) -> Plant:
        return self.plant

    @property
    def crew_size(self) -> int:
        """The number of repairmen; with shifts or crews, the most on duty at one time."""
        return self.repairmen or self.plant.timetable.most_on_duty

    @property
    def positions_in_production(self) -> float:
        """The number of positions that should be producing, averaged over the cycle or the finite run."""
        timetable, horizon = self.plant.timetable, self.simulation.horizon
        should_run = np.zeros(len(timetable.is_open))
        for group in self.plant.groups:
            should_run[group.production] += group.positions
        in_stretch = should_run @ timetable.is_open
        if horizon is None:
            return float(in_stretch @ timetable.shares)
        so_far = np.append(0.0, np.cumsum(in_stretch * np.diff(timetable.edges)))
        first = timetable.edges[timetable.repeats_from]
        cycles = max((timetable.now + horizon - first) // timetable.cycle, 0)
        times = [first, timetable.now, timetable.now + horizon - cycles * timetable.cycle]
        at_first, at_start, at_end = np.interp(times, timetable.edges, so_far)
        return float(cycles * (so_far[-1] - at_first) + at_end - at_start) / horizon

    def throughput_bounds(self, repairmen: float) -> ThroughputBounds | None:
        """Bound the long-run throughput, given the mean number on duty.

        The bounds are for one group without spares, planned work or imperfect repair, that stands in no
        line, and whose crews are on site.
        """
        group, *others = self.plant.groups
        if others or group.spares or group.planned_jobs or any(mode.age_kept for mode in group.modes):
            return None
        if self.lines or any(crew.call_out for crew in self.plant.crews):
            return None
        uptime, timetable = group.mean_uptime, self.plant.timetable
        work = sum(
            mode.need.team_size * mode.repair_time.mean_time / mode.uptime.mean_time for mode in group.modes
        )
        producing = timetable.open_share(group.production)
        # Repairs outside production cost no output, so then only the hours of production bound it.
        loses_repairs = producing == 1 or (
            not timetable.on_duty[:, ~timetable.is_open[group.production]].any()
            and not any(one.works_overtime for one in self.plant.crews)
        )
        running = uptime / (uptime + group.mean_repair_time) if loses_repairs else 1.0
        return ThroughputBounds(
            crew=group.output_rate * repairmen / work if work else None,
            no_waiting=group.output_rate * group.positions * running * producing,
        )


class RepairmanEvaluation(Evaluation[RepairmanMeasures]):
    """How a plant with a known number of machines performs."""
