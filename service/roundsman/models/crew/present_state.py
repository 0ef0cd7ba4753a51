"""What a forecast may be told of the present: stopped and running machines, the shelf and the backlog."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple, TypeAlias

from pydantic import Discriminator, Field, Tag

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    FieldError,
    IndexOrName,
    Input,
    Name,
    NonNegative,
    Omittable,
    Priority,
    added,
    quoted,
)
from roundsman.models.distributions import Constant, Duration, RandomTime
from roundsman.models.handled import fields
from roundsman.models.plant.building import Names
from roundsman.models.plant.form import Group, Plant
from roundsman.models.plant.workshop import Backlog, SparePart
from roundsman.models.readers import objects_as

PRESENT_STATE = (
    fields("name group failure_mode planned_work down_for repaired_for parts_in remaining priority", "down")
    | fields("group count ages due_in", within="running")
    | fields("parts.on_hand parts.on_order backlog.open_jobs")
)

OPEN_ORDERS = 10_000
"""The limit on the `on_order` of one part."""
OPEN_JOBS = 100_000
"""The limit on the `open_jobs` of one backlog."""


def _number_or_object(value: object) -> str | None:
    return "object" if isinstance(value, dict | Input) else {int: "number", float: "number"}.get(type(value))


KnownTime: TypeAlias = Annotated[
    Annotated[NonNegative, Tag("number")] | Annotated[Duration, Tag("object")],
    Discriminator(
        _number_or_object,
        custom_error_type="known_time",
        custom_error_message='Give a number, or a distribution such as {"type": "exponential", "mean": 2}',
    ),
    objects_as(Duration),
]
_AgeOfEachMode: TypeAlias = Annotated[dict[Name, NonNegative], Field(max_length=limits.FAILURE_MODES)]
Ages: TypeAlias = Annotated[
    Annotated[NonNegative, Tag("number")] | Annotated[_AgeOfEachMode, Tag("object")],
    Discriminator(
        _number_or_object,
        custom_error_type="ages",
        custom_error_message="Give a number, or an object with a number for each failure mode's name",
    ),
    objects_as(_AgeOfEachMode),
]
_TimeLeft: TypeAlias = Annotated[float, Field(ge=-limits.LARGEST, le=limits.LARGEST)]


class StoppedMachine(Input):
    """A machine that stands now, for a breakdown or for planned work."""

    name: Omittable[Name] = None
    """A name, repeated in the result."""
    group: IndexOrName = 0
    """Its group, by index from 0 or by name."""
    failure_mode: Omittable[Name] = None
    """The name of the mode in which it failed. Absent: drawn by the modes' breakdown rates, given how long
    it has waited and has been worked on."""
    down_for: NonNegative = 0.0
    """Time since it stopped, in time units. It orders the queue, and counts toward a wait for parts. Machines
    with equal times are served in the order listed."""
    repaired_for: Omittable[NonNegative] = None
    """Hands-on time of its repair so far, in time units. It says that the repair is in hand, as far as the
    crew reaches, and that its parts are here. Absent: the repair has not started."""
    parts_in: Omittable[KnownTime] = None
    """Time until its parts are here, in time units: a number or a distribution. It stands in place of its
    `parts_delay` and its claims on stock, and until then nobody works on it."""
    remaining: Omittable[KnownTime] = None
    """Hands-on time left, in time units: a number or a distribution, in place of its `repair_time`."""
    priority: Omittable[Priority] = None
    """Its rank in the queue, in place of its mode's; 1 is the most urgent."""
    planned_work: Omittable[IndexOrName] = None
    """In place of `failure_mode`: the planned work that has it stopped, by name or by index from 0."""


class RunningMachines(Input):
    """Machines that are not stopped, and whose state is known. What is not given is drawn."""

    group: IndexOrName = 0
    """Their group, by index from 0 or by name."""
    count: Annotated[int, Field(ge=1, le=limits.FORECAST_MACHINES), WHOLE] = 1
    """Number of machines in this state. Those listed after all positions are filled are spares."""
    ages: Omittable[Ages] = None
    """Running time since new, in time units, by the name of each failure mode; a number if the group has no
    `failure_modes`. With `age_kept` it is the age that repairs have left."""
    due_in: Annotated[dict[Name, _TimeLeft], Field(max_length=limits.PLANNED_JOBS)] = Field(default={})
    """Time until each planned work falls due, in time units on its own clock, by its name or index. Work
    that is waiting has 0, or less by the time since it fell due."""


class PartInStore(SparePart):
    """A part that is kept in the store, with what is on the shelf and on order now."""

    on_hand: Omittable[Annotated[int, Field(ge=0, le=limits.STOCK), WHOLE]] = None
    """Number on the shelf now, after the open jobs have taken theirs. A stopped machine that still waits for
    one needs `parts_in`. Absent: as at a random moment of a long run."""
    on_order: Omittable[Annotated[list[NonNegative], Field(max_length=OPEN_ORDERS, fail_fast=True)]] = None
    """Time until each open order of `order_size` parts comes, in time units. Leave out an order that a
    `parts_in` stands for. Absent beside `on_hand`: none is open."""


class BacklogNow(Backlog):
    """A kind of work that arrives from outside, with the jobs that are waiting now."""

    open_jobs: Annotated[int, Field(ge=0, le=OPEN_JOBS), WHOLE] = added(0)
    """Number of these jobs that are waiting now. They have their parts."""


class Stopped(NamedTuple):
    """A stopped machine, with its names resolved to indices and its known times as distributions."""

    group: int
    mode: int | None
    """None if it is not named, or if the machine stands for planned work."""
    planned_job: int | None
    down_for: float
    repaired_for: float | None
    parts_in: RandomTime | None
    remaining: RandomTime | None
    priority: int | None

    @property
    def is_in_hand(self) -> bool:
        """Whether work has begun, and does not wait for parts."""
        return self.repaired_for is not None and not (self.parts_in and self.parts_in.mean_time)


class Running(NamedTuple):
    """Machines in a known state. Ages are by the index of the mode, times left by that of the planned job."""

    group: int
    machines: int
    ages: Mapping[int, float]
    due_in: Mapping[int, float]


def stopped_machines(plant: Plant, down: Sequence[StoppedMachine]) -> list[Stopped]:
    """Resolve the request's `down`, or raise a `FieldError` that points into it."""
    groups, found = Names("machines", [group.name for group in plant.groups]), []
    for index, machine in enumerate(down):
        at = groups.index(machine.group, "/down", index, "group")
        group, mode, job = plant.groups[at], None, None
        if machine.failure_mode is not None:
            mode = _mode_index(group, machine.failure_mode, "down", index, "failure_mode")
        if machine.planned_work is not None:
            path = ("down", index, "planned_work")
            if mode is not None:
                raise FieldError("Give `failure_mode` or `planned_work`, not both.", *path)
            job = _job_index(group, machine.planned_work, *path)
            if not group.planned_jobs[job].stops_machine:
                detail = "This work does not stop its machine. List that in `running`, with a `due_in` of 0."
                raise FieldError(detail, *path)
        parts_in, remaining = _as_law(machine.parts_in), _as_law(machine.remaining)
        found.append(
            Stopped(
                at, mode, job, machine.down_for, machine.repaired_for, parts_in, remaining, machine.priority
            )
        )
    for at, count in Counter(one.group for one in found).items():
        if count > (machines := plant.groups[at].machines):
            raise FieldError(
                f"Group {at} has {machines:,} machines, and {count:,} are listed as down.", "down"
            )
    planned = Counter((one.group, one.planned_job) for one in found if one.planned_job is not None)
    for (at, _), count in planned.items():
        if count > (positions := plant.groups[at].positions):
            detail = f"Group {at} has {positions:,} positions, and {count:,} are listed for one planned job."
            raise FieldError(detail, "down")
    return found


def running_machines(
    plant: Plant, running: Sequence[RunningMachines], stopped: Sequence[Stopped]
) -> list[Running]:
    """Resolve the request's `running`, or raise a `FieldError` that points into it."""
    groups, found = Names("machines", [group.name for group in plant.groups]), []
    down, listed = Counter(one.group for one in stopped), Counter[int]()
    for index, entry in enumerate(running):
        at = groups.index(entry.group, "/running", index, "group")
        group = plant.groups[at]
        listed[at] += entry.count
        if listed[at] + down[at] > group.machines:
            detail = (
                f"Group {at} has {group.machines:,} machines, and this makes {listed[at]:,} running beside "
                f"{down[at]:,} down. List fewer."
            )
            raise FieldError(detail, "running", index, "count")
        if entry.due_in and listed[at] > group.positions:
            detail = (
                f"Group {at} has {group.positions:,} positions, so this entry reaches its spares, for which "
                "no work falls due. List the spares last, without `due_in`."
            )
            raise FieldError(detail, "running", index, "due_in")
        due_in = {
            _job_index(group, key, "running", index, "due_in", key): left
            for key, left in entry.due_in.items()
        }
        found.append(Running(at, entry.count, _ages(group, entry.ages, "running", index, "ages"), due_in))
    return found


def _as_law(time: float | RandomTime | None) -> RandomTime | None:
    return Constant(value=time) if isinstance(time, int | float) else time


def _ages(group: Group, ages: float | Mapping[str, float] | None, *path: str | int) -> dict[int, float]:
    if isinstance(ages, Mapping):
        return {_mode_index(group, name, *path, name): age for name, age in ages.items()}
    if ages is not None and len(group.modes) > 1:
        names = quoted(mode.name for mode in group.modes)
        raise FieldError(f"Each failure mode has an age of its own. Give them by name, from {names}.", *path)
    return {} if ages is None else {0: ages}


def _mode_index(group: Group, name: str, *path: str | int) -> int:
    names = [mode.name for mode in group.modes]
    if name not in names:
        cure = f"Choose from {quoted(names)}." if group.names_modes else "It has none, so give no name."
        raise FieldError(f"Its group has no failure mode of this name. {cure}", *path)
    return names.index(name)


def _job_index(group: Group, key: int | str, *path: str | int) -> int:
    names = [job.name for job in group.planned_jobs]
    if not names:
        raise FieldError("Its group has no `planned_work`. Add it there, or remove this.", *path)
    if isinstance(key, str) and key not in names and key.isascii() and key.isdigit():
        key = int(key)
    return Names("planned_work", names).index(key, "", *path)
