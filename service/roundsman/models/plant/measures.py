"""The figures of a plant's parts, equipment, backlog and production lines."""

from roundsman.models.base import Output
from roundsman.models.results.adding_up import Total


class _Named(Output):
    name: str | None = None
    """The name given in the request."""


class SparePartMeasures(_Named):
    """The figures of one part."""

    demand_rate: Total = None
    """Parts claimed by jobs, per time unit."""
    fill_rate: float | None = None
    """Share of the claimed parts that were on the shelf, from 0 to 1; null if none was claimed."""
    mean_on_hand: Total = None
    """Mean number on the shelf."""
    cost: Total = None
    """Cost of holding, owning and ordering it, per time unit."""


class EquipmentMeasures(_Named):
    """The figures of one kind of equipment."""

    utilization: float | None = None
    """Share of calendar time for which a piece is held by a job, from 0 to 1."""
    cost: Total = None
    """Cost of all its pieces, per time unit."""


class BacklogMeasures(_Named):
    """The figures of one kind of backlog work."""

    open_jobs: Total = None
    """Mean number of jobs that have arrived and not ended."""
    mean_wait_to_start: float | None = None
    """Mean time from a job's arrival to the first hands-on work, in time units."""
    on_time_share: float | None = None
    """Share of the jobs that ended within `due_within` of their arrival, from 0 to 1; null without one."""
    cost: Total = None
    """The `waiting_cost` of its open jobs, per time unit."""


class LostOutput(Output):
    """A line's lost output per time unit, by what the machines that held it up were doing."""

    repair: Total = None
    """Lost while a repair is worked on."""
    waiting_for_crew: Total = None
    """Lost while a breakdown waits for people, their travel included."""
    waiting_for_parts: Total = None
    """Lost while a breakdown waits for its parts."""
    waiting_for_equipment: Total = None
    """Lost while a breakdown waits for equipment."""
    planned: Total = None
    """Lost to planned work."""


class LineStationMeasures(Output):
    """The figures of one station of a line. Shares are of its own full capacity, in production time."""

    name: str | None = None
    """The name of its group."""
    lost_output: Total = None
    """The line's lost output that is charged to it, per time unit. Improve the largest first."""
    down_share: float | None = None
    """Share lost to its own stopped machines, from 0 to 1."""
    starved_share: float | None = None
    """Share lost for want of input, from 0 to 1."""
    blocked_share: float | None = None
    """Share lost for want of room or demand, from 0 to 1."""
    mean_level: Total = None
    """What the buffer after it holds, in units of output, averaged over calendar time."""


class LineMeasures(_Named):
    """The figures of one production line."""

    full_rate: Total = None
    """What it makes with nothing stopped, per time unit of production."""
    throughput: Total = None
    """What leaves its last station, per time unit of calendar time."""
    lost_output: Total = None
    """What it loses against its full rate, per time unit of calendar time."""
    efficiency: float | None = None
    """Its output over what the full rate would make in the hours of production, from 0 to 1."""
    lost_output_by: LostOutput | None = None
    """`lost_output`, by cause."""
    cost: Total = None
    """Cost of its lost output and its buffers, per time unit."""
    stations: list[LineStationMeasures]
    """The figures of each station, in the order of flow."""
