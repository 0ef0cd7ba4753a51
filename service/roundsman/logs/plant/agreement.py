"""The guard on every request: its breakdown rate and mean repair time are set beside the log's own.

Nothing is solved or simulated. A request's machines are taken to run for the same share of their time as the
log's did, and then to break down once in each mean uptime. Rates are per unit of production time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roundsman.logs.plant.fleet import Fleet
from roundsman.logs.report import Report
from roundsman.models.base import Floats
from roundsman.models.crew.machines import FailureMode, MachineGroup
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.logs.fit import FittedRequests

ALLOWED = 0.05
"""A request agrees with the log if both figures are within this share of the log's."""


class Workload(NamedTuple):
    """What a log or a request gives its crew to do, in the form's time unit."""

    breakdown_rate: float
    mean_repair_time: float


def check_agreement(requests: FittedRequests, log: Workload, fleet: Fleet | None, report: Report) -> None:
    """Warn of each request that disagrees with the log."""
    found = {}
    if queue := requests.queue:
        size = queue.batch_size.moment(1) if queue.batch_size else 1
        assert queue.repair_time is not None
        found["queue"] = Workload(size / queue.interarrival_time.mean_time, queue.repair_time.mean_time)
    if replay := requests.replay:
        times, repairs = np.array([(row.time, row.repair_time) for row in replay.breakdowns]).T
        if np.ptp(times):
            found["replay"] = Workload((len(times) - 1) / np.ptp(times), repairs.mean())
    if fleet and fleet.present.any():
        if requests.repairman:
            found["repairman"] = _workload(requests.repairman, np.array([fleet.share_not_broken]))
        if requests.plant and len(requests.plant.machines) == len(fleet.group_names):
            running, present = (np.bincount(fleet.groups, times) for times in (fleet.running, fleet.present))
            found["plant"] = _workload(requests.plant, running / np.maximum(present, 1e-9))
    for name, workload in found.items():
        for noun, own, logged in zip(("breakdown rate", "mean repair time"), workload, log, strict=True):
            if logged and abs(own / logged - 1) > ALLOWED:
                detail = (
                    f"The {noun} of `requests.{name}` is {own / logged:.0%} of the log's own. "
                    f"{_REASONS.get((name, noun), _OTHERWISE)}"
                )
                report.warn("plant_disagrees" if name == "plant" else "request_disagrees", detail)


_OTHERWISE = "Settle the other warnings before deciding anything on it."
_FLEET = (
    "Machines may have come or gone within the log, or it is short for their uptimes. Check each `count`, "
    "or read a part of the log with `from_date` and `to_date`."
)
_REASONS = {
    ("replay", "breakdown rate"): "It cannot list the incomplete breakdowns.",
    ("repairman", "breakdown rate"): _FLEET,
    ("plant", "breakdown rate"): _FLEET,
}


def _workload(request: RepairmanRequest, running_shares: Floats) -> Workload:
    rate = work = 0.0
    for group, share in zip(request.machines, running_shares.tolist(), strict=True):
        modes: Sequence[FailureMode | MachineGroup] = group.failure_modes or [group]
        for mode in modes:
            if mode.uptime and mode.repair_time:
                rate += (of_mode := group.count * share / mode.uptime.mean_time)
                work += of_mode * mode.repair_time.mean_time
    return Workload(rate, work / rate if rate else 0)
