"""Write the requests that a fitted log implies, each valid and stable as it stands."""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

from roundsman.logs.limits import REPLAY_NAME_BYTES
from roundsman.logs.plant.crews import BUSIEST, most_at_once, sufficient_crew
from roundsman.logs.reading.breakdowns import Breakdowns
from roundsman.logs.reading.cells.durations import SECONDS
from roundsman.logs.reading.cells.priorities import Rank
from roundsman.logs.report import Report
from roundsman.models import limits
from roundsman.models.base import Floats, TimeUnit
from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.crew.queue import BatchSize, QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.distributions import Distribution
from roundsman.models.logs.fit import FittedRequests, PriorityShare
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import Request
from roundsman.models.validation import validate

_Request = TypeVar("_Request", bound=Request)

_OVERLOAD = 0.999


@dataclass(frozen=True)
class Model:
    """What was learned from a log. Each distribution is held to the log's own mean."""

    time_unit: TimeUnit
    breakdowns: Breakdowns
    arrivals: Floats
    """The production clock at each complete breakdown."""
    machines: int | None
    crew: int | None
    interarrival_time: Distribution | None
    """Between breakdowns, or between their batches."""
    uptime: Distribution | None
    repair_time: Distribution | None
    batch_size: BatchSize | None
    ranks: list[Rank] | None
    priorities: list[PriorityShare]

    @property
    def offered_load(self) -> float:
        """The number of repairmen that the fitted stream keeps busy."""
        if self.interarrival_time is None or self.repair_time is None:
            return 0.0
        size = self.batch_size.moment(1) if self.batch_size else 1
        return size * self.repair_time.mean_time / self.interarrival_time.mean_time


def write_requests(model: Model, plant: dict[str, Any] | None, report: Report) -> FittedRequests:
    """Write each request that the log can give, and say what the others lack."""
    if model.repair_time is None:
        return FittedRequests(queue=None, repairman=None, replay=None)

    def checked(
        kind: type[_Request], name: str, fields: dict[str, Any] | str, **crew: int
    ) -> _Request | None:
        try:
            if isinstance(fields, dict):
                return validate(kind, {"time_unit": model.time_unit, **crew, **fields})
        except RoundsmanError as error:
            fields = f"it would pass a limit. {error}"
        report.warn("request_missing", f"There is no {name} request: {fields}")
        return None

    crew, queue_crew = _crews(model, report)
    repairman = _repairman(model, model.repair_time)
    return FittedRequests(
        queue=checked(QueueRequest, "queue", _queue(model, model.repair_time), repairmen=queue_crew),
        repairman=checked(RepairmanRequest, "repairman", repairman, repairmen=crew),
        replay=checked(ReplayRequest, "replay", _replay(model), repairmen=crew),
        plant=checked(
            RepairmanRequest, "plant", plant or repairman, **({} if plant else {"repairmen": crew})
        ),
    )


def _crews(model: Model, report: Report) -> tuple[int, int]:
    """Return the crew for the known machines, and that for the stream, which knows no machines."""
    load, repair = model.offered_load, model.breakdowns.repair
    if model.breakdowns.repair_is_downtime and repair is not None:
        # With this many, by the normal approximation, fewer than one breakdown in a thousand waits.
        ample = max(
            math.ceil(load + 4 * math.sqrt(load)) + 1, most_at_once(model.arrivals, model.arrivals + repair)
        )
        detail = (
            "The log does not show how many repairmen there are, and its downtimes include the waiting. So "
            f"that no second wait is added, the requests have so many that nobody waits: "
            f"{model.machines or ample:,}."
        )
        report.warn("crew_assumed", detail)
        return model.machines or ample, ample
    crew = model.crew or min(sufficient_crew(load), model.machines or limits.REPAIRMEN)
    if model.crew is None:
        detail = (
            f"The log does not show how many repairmen there are. The requests have {crew:,}, the fewest "
            f"that are busy at most {BUSIEST:.0%} of the time, and no more than the machines. Put your own "
            "number in `repairmen`."
        )
        report.warn("crew_assumed", detail)
    if load < _OVERLOAD * crew:
        return crew, crew
    detail = (
        f"The fitted stream brings work for {load:.4g} repairmen, and the other requests have {crew:,}. So "
        f"that it has a steady state, the queue request has {sufficient_crew(load):,}."
    )
    report.warn("crew_raised", detail)
    return crew, sufficient_crew(load)


def _queue(model: Model, repair_time: Distribution) -> dict[str, Any] | str:
    if model.interarrival_time is None:
        return "it needs breakdowns at two different times."
    fields: dict[str, Any] = {"interarrival_time": model.interarrival_time, "repair_time": repair_time}
    if model.batch_size:
        fields["batch_size"] = model.batch_size
    if model.priorities:
        fields["classes"] = [
            share.model_dump(include={"name", "share", "priority"}) for share in model.priorities
        ]
    return fields


def _repairman(model: Model, repair_time: Distribution) -> dict[str, Any] | str:
    if model.machines is None:
        return "it needs a column that names the machine, or `machine_count`."
    if model.uptime is None:
        return "it needs a machine that ran from one repair to its next breakdown."
    return {"machines": [{"count": model.machines, "uptime": model.uptime, "repair_time": repair_time}]}


def _replay(model: Model) -> dict[str, Any]:
    """List the breakdowns from the first one's time. Names that would make too large a body are left out."""
    breakdowns, unit = model.breakdowns, SECONDS[model.time_unit]
    assert breakdowns.repair is not None
    columns: dict[str, list[Any]] = {
        "time": ((model.arrivals - model.arrivals.min()).round(3) / unit).tolist(),
        "repair_time": (breakdowns.repair.round(3) / unit).tolist(),
    }
    if model.ranks:
        columns["priority"] = [rank.priority for rank in model.ranks]
    names = [name[: limits.NAME_LENGTH] for name in breakdowns.machines or ()]
    if any(names) and len("".join(names).encode("ascii", "backslashreplace")) <= REPLAY_NAME_BYTES:
        columns["machine"] = names
    return {
        "breakdowns": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    }
