"""Short ways to write the requests that the crew simulator is tested on."""

from roundsman.models.crew.queue import QueueRequest
from roundsman.planning.evaluation import evaluate
from tests.support.plants import exponential, figures


def stream(repairmen, interarrival_time, repair_time, **fields):
    """Describe a queue; a bare number stands for an exponential time of that mean."""
    times = {"interarrival_time": interarrival_time, "repair_time": repair_time}
    laws = {name: time if isinstance(time, dict) else exponential(time) for name, time in times.items()}
    return QueueRequest.model_validate({"repairmen": repairmen, **laws, **fields})


def day_shift(repairmen=1, at_shift_end="suspend", start=0, end=8, **fields):
    period = {"start": start, "end": end, "repairmen": repairmen}
    return {"cycle": 24, "periods": [period], "at_shift_end": at_shift_end, **fields}


def simulated(request, **options):
    request = request.with_simulation(**{"seed": 1, "precision": 0.03} | options)
    return evaluate(request.model_copy(update={"method": "simulation"}))


def once(request, horizon):
    """Give the measures of one finite run."""
    return simulated(request, horizon=float(horizon), replications=1).measures


def solved(request):
    return evaluate(request.model_copy(update={"method": "analytic"}))


def assert_near(result, path, truth, rounding=0.0):
    found, margin = figures(result.measures)[path], figures(result.margins)[path]
    assert abs(found - truth) <= 2 * margin + rounding
    assert margin <= 0.11 * truth
