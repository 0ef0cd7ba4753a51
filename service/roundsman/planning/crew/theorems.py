"""What is proven about a plant whose crew comes when called, and so may shorten a search.

Each result lists the request fields under which it holds. Any other field rules it out.
"""

from roundsman.models.crew.calendars import calendar_fields
from roundsman.models.crew.crews import CREWS, HEAD_COUNT, HOURS
from roundsman.models.crew.machines import FAILURE_MODES
from roundsman.models.crew.queue import PLAIN_STREAM, QueueRequest
from roundsman.models.crew.repairman import GROUP_HOURS, PLAIN_FLEET, RESPONSE_TIME, SPARE_COST
from roundsman.models.handled import Handled, fields, given_fields, unhandled
from roundsman.planning.crew.variables import Filled

_ONE_CREW = PLAIN_FLEET | PLAIN_STREAM | RESPONSE_TIME | SPARE_COST
_ONE_VALLEY = _ONE_CREW | calendar_fields("production") | GROUP_HOURS | fields("machines.job_cost")
_MORE_HELPS = _ONE_CREW | HOURS | GROUP_HOURS | CREWS | HEAD_COUNT | FAILURE_MODES
_ONLY_LOAD = (_ONE_CREW | CREWS | HEAD_COUNT | FAILURE_MODES) - fields(
    "crews.shifts machines.job_cost machines.parts_delay machines.failure_modes.job_cost "
    "machines.failure_modes.parts_delay"
)


def is_convex_in_the_crew(request: Filled) -> bool:
    """Tell whether the cost is convex in the size of one constant crew, and so has one valley.

    For the M/M/c queue that is due to Dyer and Proll (1977), "On the validity of marginal analysis for
    allocating servers in M/M/c queues". For one class of machine with exponential times, Shanthikumar and Yao
    (1987) show that throughput is concave in the number of servers. Both are the standard references. With
    unlike groups it fails: a few dear machines may gain little until the crew can serve all the cheap ones.
    """
    if not _keeps_to(request, _ONE_VALLEY):
        return False
    if isinstance(request, QueueRequest):
        times = [request.interarrival_time, *request.repair_times]
        kinds = {
            (kind.priority, time.mean_time) for kind, time in zip(request.classes, times[1:], strict=True)
        }
        return len(kinds) == 1 and request.batch_size is None and all(time.is_exponential for time in times)
    mode, *others = request.plant.modes
    return not others and mode.uptime.is_exponential and mode.repair_time.is_exponential


def kinds_that_surely_help(request: Filled) -> set[str]:
    """Name the kinds of variable, of people and spares, that provably never add to any group's downtime.

    With exponential repairs, and one kind of work for each crew, the plant is a closed network of queues,
    whose throughput grows with its servers and its machines (Shanthikumar and Yao, 1988, "Second-order
    properties of the throughput of a closed queueing network"). With one crew and one group it is a
    birth-death chain, for which the same holds under any calendar, by coupling.
    """
    if isinstance(request, QueueRequest) or not _keeps_to(request, _MORE_HELPS):
        return set()
    plant = request.plant
    work: dict[int, set[tuple[float, float]]] = {}
    for mode in plant.modes:
        crews = plant.crews_for(mode.need)
        if len(crews) != 1 or mode.need.team_size > 1 or not mode.repair_time.is_exponential:
            return set()
        work.setdefault(crews[0], set()).add((mode.repair_time.mean_time, mode.need.priority))
    if any(len(its) > 1 for its in work.values()):
        return set()
    one_group, one_crew = len(plant.groups) == 1, len(plant.crews) == 1
    has_no_shifts = not any(crew.shifts for crew in plant.crews)
    same_hours = has_no_shifts and len({group.production for group in plant.groups}) == 1
    has_delays = any(mode.parts_delay for mode in plant.modes)
    if (one_group and one_crew and not has_delays) or (same_hours and (one_group or one_crew)):
        return {"people", "spares"} if one_group else {"people"}
    return set()


def has_no_other_times(request: Filled) -> bool:
    """Tell whether the plant has no time but uptimes and repair times, and no cost for each job.

    More breakdowns then make the plant with longer repairs on a faster clock, which changes no share or cost.
    """
    return _keeps_to(request, _ONLY_LOAD)


def _keeps_to(request: Filled, allowed: Handled) -> bool:
    return unhandled(given_fields(request), allowed) is None
