"""Short ways to ask for a forecast, and to check its figures."""

from roundsman.models.base import no_progress
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from tests.support.plants import exponential

FORECAST = OPERATIONS["repairman/forecast"]
WEAR = {"type": "weibull", "shape": 3, "scale": 80}
NEVER = exponential(1e8)


def request_of(horizon, down, *machines, replications=4000, **fields):
    options = {"seed": 1, "replications": replications}
    crew = {} if {"shifts", "crews"} & fields.keys() else {"repairmen": 1}
    plant = crew | {"machines": list(machines), "simulation": options} | fields
    return validate(ForecastRequest, plant | {"horizon": horizon, "down": down})


def forecast(*arguments, **fields):
    return FORECAST.run(request_of(*arguments, **fields), no_progress)


def on_paper(*arguments, **fields):
    """Forecast a plant in which nothing is left to chance."""
    return forecast(*arguments, replications=20, **fields)


def assert_outcome(outcome, **truths):
    for name, truth in truths.items():
        margin = getattr(outcome, f"{name}_margin")
        assert abs(getattr(outcome, name) - truth) <= 2 * margin <= 0.3 * truth


def returns(result):
    return [machine.back_in.p50 for machine in result.down]
