"""Short ways to write a line and to evaluate it."""

from roundsman.models.patrol.line import PatrolRequest
from roundsman.planning.evaluation import evaluate


def stations(count, uptime, repair_time, success=1):
    return [{"count": count, "uptime": uptime, "repair_time": repair_time, "success_probability": success}]


def simulated(fields, **options):
    changes = {"method": "simulation", "simulation": {"seed": 1} | options}
    return evaluate(PatrolRequest.model_validate(fields | changes))


def solved(fields):
    return evaluate(PatrolRequest.model_validate(fields | {"method": "analytic"}))
