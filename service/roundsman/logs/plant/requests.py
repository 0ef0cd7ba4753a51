"""Write the requests that a fitted log implies, each valid and stable as it stands."""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

from roundsman.logs.limits import REPLAY_NAME_BYTES
from roundsman.logs.reading.breakdowns import Breakdowns
from roundsman.logs.reading.cells.durations import SECONDS
from roundsman.logs.reading.cells.labels import Rank
from roundsman.logs.report import Report
from roundsman.models import limits
from roundsman.models.base import TimeUnit
from roundsman.models.crew.crews import Crew
from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.logs.fit import Batches, FittedRequests, PriorityShare
from roundsman.models.logs.times import TimeFit
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate

_Request = TypeVar("_Request", bound=Crew)

_BUSIEST = 0.9
"""A crew that the log does not give is the smallest that is busy for at most this share of its time."""
_OVERLOAD = 0.999


@dataclass(frozen=True)
class Model:
    """What was learned from a log."""

    time_unit: TimeUnit
    breakdowns: Breakdowns
    machines: int | None
    crew: int | None
    interarrival_time: TimeFit | None
    uptime: TimeFit | None
    repair_time: TimeFit | None
    batches: Batches | None
    ranks: list[Rank] | None
    priorities: list[PriorityShare]

    @property
    def offered_load(self) -> float:
        """The number of repairmen that the fitted stream keeps busy."""
        if self.interarrival_time is None or self.repair_time is None:
            return 0.0
        gaps = self.batches.interarrival_time if self.batches else self.interarrival_time
        size = self.batches.batch_size.moment(1) if self.batches else 1
        return size * self.repair_time.best.mean_time / gaps.best.mean_time


def write_requests(model: Model, report: Report) -> FittedRequests:
    """Write each request that the log can give, and say what the others lack."""
    if model.repair_time is None:
        return FittedRequests(queue=None, repairman=None, replay=None)
    load = model.offered_load
    sufficient = max(math.ceil(load / _BUSIEST), 1)
    crew = queue_crew = model.crew or sufficient
    if model.crew is None:
        detail = (
            f"The log does not show how many repairmen there are. The requests have {crew:,}, the fewest "
            f"that are busy at most {_BUSIEST:.0%} of the time. Put your own number in `repairmen`."
        )
        report.warn("crew_assumed", detail)
    elif load >= _OVERLOAD * crew:
        queue_crew = sufficient
        detail = (
            f"The fitted stream brings work for {load:.4g} repairmen, and the log shows {crew:,}. So that "
            f"it has a steady state, the queue request has {queue_crew:,}. The other requests keep {crew:,}."
        )
        report.warn("crew_raised", detail)

    def checked(
        kind: type[_Request], name: str, repairmen: int, fields: dict[str, Any] | str
    ) -> _Request | None:
        try:
            if isinstance(fields, dict):
                return validate(kind, {"time_unit": model.time_unit, "repairmen": repairmen, **fields})
        except RoundsmanError as error:
            fields = f"it would pass a limit. {error}"
        report.warn("request_missing", f"There is no {name} request: {fields}")
        return None

    return FittedRequests(
        queue=checked(QueueRequest, "queue", queue_crew, _queue(model, model.repair_time)),
        repairman=checked(RepairmanRequest, "repairman", crew, _repairman(model, model.repair_time)),
        replay=checked(ReplayRequest, "replay", crew, _replay(model)),
    )


def _queue(model: Model, repair_time: TimeFit) -> dict[str, Any] | str:
    if model.interarrival_time is None:
        return "it needs breakdowns at two different times."
    gaps = model.batches.interarrival_time if model.batches else model.interarrival_time
    fields: dict[str, Any] = {"interarrival_time": gaps.best, "repair_time": repair_time.best}
    if model.batches:
        fields["batch_size"] = model.batches.batch_size
    if model.priorities:
        fields["classes"] = [
            share.model_dump(include={"name", "share", "priority"}) for share in model.priorities
        ]
    return fields


def _repairman(model: Model, repair_time: TimeFit) -> dict[str, Any] | str:
    if model.machines is None:
        return "it needs a column that names the machine."
    if model.uptime is None:
        return "it needs a machine that ran from one repair to its next breakdown."
    return {
        "machines": [{"count": model.machines, "uptime": model.uptime.best, "repair_time": repair_time.best}]
    }


def _replay(model: Model) -> dict[str, Any]:
    """List the breakdowns from the first one's time. Names that would make too large a body are left out."""
    breakdowns, unit = model.breakdowns, SECONDS[model.time_unit]
    assert breakdowns.repair is not None
    columns: dict[str, list[Any]] = {
        "time": ((breakdowns.failed - breakdowns.failed[0]).round(3) / unit).tolist(),
        "repair_time": (breakdowns.repair.round(3) / unit).tolist(),
    }
    if model.ranks:
        columns["priority"] = [rank.priority for rank in model.ranks]
    names = [name[: limits.NAME_LENGTH] for name in breakdowns.machines or ()]
    if names and len("".join(names).encode("ascii", "backslashreplace")) <= REPLAY_NAME_BYTES:
        columns["machine"] = names
    return {
        "breakdowns": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    }
