"""The year's figures and the cost per unit, in every model, exact and simulated."""

import numpy as np
import pytest

from roundsman.models.base import no_progress
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from roundsman.simulation.statistics.batches import Batches
from roundsman.simulation.statistics.derived import derived_figures
from tests.support.fleets import daily, fleet, group
from tests.support.plants import close_to, constant, exponential

YEAR = 40 * 168
COSTS = {"weeks_per_year": 40, "repairman_cost": 6, "downtime_cost": 50}
THIRD = {"production": daily((0, 8))}
STATION = {"uptime": exponential(9), "repair_time": constant(1), "output_rate": 2}
PLANTS = {
    # Operation, request, and by hand: wages, lost time, breakdowns and output, each for one hour.
    "machine": ("repairman", {"repairmen": 1, "machines": [group(1, 9, 1, output_rate=2)]}, 6, 0.1, 0.1, 1.8),
    "one shift": (
        "repairman",
        {"repairmen": 1, "machines": [group(1, 9, 1)]} | THIRD,
        2,
        1 / 30,
        1 / 30,
        0.3,
    ),
    "M/M/1": (
        "queue",
        {"repairmen": 1, "interarrival_time": exponential(2), "repair_time": exponential(1)} | THIRD,
        *(2, 1 / 3, 1 / 6, None),
    ),
    "station": ("patrol", {"stations": [STATION], "policy": "oldest_first"}, 6, 0.1, 0.1, 1.8),
    "two zones": (
        "patrol",
        {
            "stations": [STATION | {"count": 2}],
            "travel_times": 1,
            "zones": [{"first": 0, "last": 0}, {"first": 1, "last": 1}],
        },
        *(12, 0.2, 0.2, 3.6),
    ),
}


def run(name, request):
    operation = OPERATIONS[name]
    return operation.run(validate(operation.request, request), no_progress)


@pytest.mark.parametrize("method", ["auto", "simulation"])
@pytest.mark.parametrize("name", PLANTS)
def test_a_year_is_so_many_weeks_of_the_plant(name, method):
    model, request, wages, lost, breakdowns, output = PLANTS[name]
    settings = {"method": method, "simulation": {"seed": 1, "max_breakdowns": 100_000, "confidence": 0.999}}
    result = run(f"{model}/evaluate", request | COSTS | settings)
    total = wages + 50 * lost

    def figures(of):
        year = of.annual
        return (
            year.cost.labor,
            year.cost.total,
            year.lost_time,
            year.breakdowns,
            year.output,
            of.cost_per_unit,
        )

    hourly = (wages, total, lost, breakdowns, output)
    expected = [*(rate and rate * YEAR for rate in hourly), output and total / output]
    margins = figures(result.margins) if result.margins else [0] * len(expected)
    for found, margin, value in zip(figures(result.measures), margins, expected, strict=True):
        assert found == (value and pytest.approx(value, rel=1e-9, abs=margin))
        assert value is None or margin < 0.1 * value


def test_without_weeks_there_is_no_year_and_salaries_are_spread_over_all_weeks():
    request = {"repairmen": 1, "machines": [group(1, 9, 1)], "hours_per_person": 42, "salary": 1000}
    result = run("repairman/evaluate", request | {"repairman_cost": 99})
    assert (result.method, result.measures.annual, result.measures.headcount) == ("analytic", None, 4)
    assert result.measures.cost.labor == close_to(4000 / (52.18 * 168))


def test_a_finite_run_counts_the_production_time_within_its_horizon():
    request = fleet(1, group(3, 9, 1), **THIRD, now=6, simulation={"horizon": 46})
    assert request.positions_in_production == close_to(3 * (2 + 8 + 4) / 46)
    closed = {"periods": [{"from": "00:00", "to": "08:00"}], "except_dates": ["2027-01-05"]}
    for days in (3, 100):
        dated = {"production": closed, "now": "2027-01-04T00:00", "simulation": {"horizon": 24 * days}}
        assert fleet(1, group(3, 9, 1), **dated).positions_in_production == close_to((days - 1) / days)


def test_the_margin_of_the_cost_per_unit_covers_it_when_dear_batches_are_unproductive():
    rng, time, covered = np.random.default_rng(1), np.ones(32), 0
    batches, request = Batches(time, np.arange(33), 0.95, independent=True), fleet(1, group(1, 9, 1))
    for lost in rng.normal(0.3, 0.05, (1000, 32)):
        figures = {
            "cost": {"total": batches.ratio(lost + 1, time)},
            "throughput": batches.ratio(1 - lost, time),
        }
        value, margin = derived_figures(request, figures, batches)["cost_per_unit"]
        covered += abs(value - 1.3 / 0.7) <= margin
    assert 930 <= covered <= 980
