"""The figures of a plant with a known number of machines, its groups, modes, planned jobs and crews."""

from roundsman.models.base import Output
from roundsman.models.plant.measures import (
    BacklogMeasures,
    EquipmentMeasures,
    LineMeasures,
    SparePartMeasures,
)
from roundsman.models.results.adding_up import ShareOfMachineTime, Total
from roundsman.models.results.measures import (
    DowntimeMeasures,
    Part,
    PlantMeasures,
    ProductionMeasures,
    ResponseMeasures,
)


class ThroughputBounds(Output):
    """Two ceilings on long-run throughput."""

    crew: Total = None
    """Units of output per time unit if the crew never rests; null if repairs take no time."""
    no_waiting: Total = None
    """Units of output per time unit if no machine ever waits."""


class LostShare(Output):
    """Shares of production time that are lost, by cause. With `availability` they sum to 1.

    With spares, empty positions are shared out by what the stopped machines are doing at that moment.
    """

    repair: ShareOfMachineTime = None
    """Lost while a repair is worked on, from 0 to 1."""
    waiting_for_crew: ShareOfMachineTime = None
    """Lost while a breakdown waits for people, their travel included, from 0 to 1."""
    waiting_for_parts: ShareOfMachineTime = None
    """Lost while a breakdown waits for its parts, from 0 to 1."""
    planned: ShareOfMachineTime = None
    """Lost to planned work, its interruptions included, from 0 to 1."""
    waiting_for_equipment: ShareOfMachineTime = None
    """Lost while a breakdown waits for equipment, whoever is on duty, from 0 to 1."""


class ModeMeasures(ResponseMeasures, DowntimeMeasures, Part):
    """The figures of one failure mode."""

    lost_share: LostShare | None = None
    """The shares of its group's production time that are lost to this mode."""


class PlannedWorkMeasures(Part):
    """The figures of one planned job."""

    done_share: float | None = None
    """Jobs done over jobs that fell due, from 0 to 1. The rest were missed or dropped."""
    mean_wait_to_start: float | None = None
    """Mean time from falling due to first start, of the jobs that were done, in time units."""


class GroupMeasures(ResponseMeasures, DowntimeMeasures, ProductionMeasures, Part):
    """The figures of one group."""

    lost_share: LostShare | None = None
    """The shares of its production time that are lost, by cause."""
    failure_modes: list[ModeMeasures] | None = None
    """The figures of each failure mode, in request order; null if the group lists none."""
    planned_work: list[PlannedWorkMeasures] | None = None
    """The figures of each planned job, in request order; null if the group lists none."""
    full_strength_share: float | None = None
    """Share of its production time in which no position is empty, planned stops included, from 0 to 1."""


class CrewMeasures(Output):
    """The figures of one crew."""

    name: str | None = None
    """The name given in the request."""
    utilization: float | None = None
    """Its people's time at work, travel and wrap-up included, over their time on duty or on call, from 0
    to 1; null if it is never on duty."""
    cost: Total = None
    """Its wages or salaries, with overtime, fees and retainers, per time unit."""
    wrench_share: float | None = None
    """Its people's hands-on time over their time on duty or on call, from 0 to 1."""
    call_out_rate: Total = None
    """People called per time unit; 0 for a crew on site."""
    overtime: Total = None
    """Mean number of its people on overtime."""
    headcount: Total = None
    """Number of employees that its roster takes; null without `hours_per_person`."""


class RepairmanMeasures(ResponseMeasures, PlantMeasures, ProductionMeasures):
    """The figures of a plant with a known number of machines."""

    PARTS = "groups"

    throughput_bounds: ThroughputBounds | None = None
    """Ceilings on throughput, in units of output per time unit, for one group without spares."""
    groups: list[GroupMeasures]
    """The figures of each group, in request order."""
    down_distribution: list[float] | None = None
    """Share of time with 0, 1, 2, ... machines down, where the solver has it; null above 10,000 machines."""
    lost_share: LostShare | None = None
    """The shares of production time that are lost, by cause."""
    crews: list[CrewMeasures] | None = None
    """The figures of each crew, in request order; null if the request lists none."""
    headcount: Total = None
    """Number of employees that the roster takes; null without the request's own `hours_per_person`."""
    parts: list[SparePartMeasures] | None = None
    """The figures of each part, in request order; null if the request lists none."""
    equipment: list[EquipmentMeasures] | None = None
    """The figures of each kind of equipment, in request order; null if the request lists none."""
    backlog: list[BacklogMeasures] | None = None
    """The figures of each kind of backlog work, in request order; null if the request lists none."""
    lines: list[LineMeasures] | None = None
    """The figures of each production line, in request order; null if the request lists none."""
