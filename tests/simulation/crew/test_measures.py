"""Simulated figures against the papers, formulas and the analytic solvers."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from tests.simulation.crew.plants import assert_near, day_shift, simulated, solved, stream
from tests.support.fleets import fleet, group
from tests.support.plants import (
    QUANTILES,
    assert_within_margins,
    close_to,
    code_set,
    constant,
    example,
    exponential,
    figures,
)

ZHANG = QueueRequest.model_validate(example("queue/evaluate/zhang"))
ELSHAFEI = QueueRequest.model_validate(example("queue/evaluate/elshafei"))
TWO_SHIFTS = RepairmanRequest.model_validate(example("repairman/evaluate/two-shifts"))
WEAR = {"type": "weibull", "shape": 3, "scale": 30}
LOGNORMAL = {"type": "lognormal", "mean": 0.6, "cv": 1.2}
CLASSES = [
    {"share": 0.2, "priority": 1, "repair_time": constant(0.5), "downtime_cost": 9},
    {"share": 0.5, "priority": 4},
    {"share": 0.3, "priority": 4, "repair_time": exponential(0.8)},
]


@pytest.mark.parametrize(
    ("repairmen", "to_start", "total"), [(1, 59.05, 63.5), (2, 3.51, 4.08), (3, 0.279, 0.349)]
)
def test_zhangs_waits_in_minutes(repairmen, to_start, total):
    result = simulated(ZHANG.model_copy(update={"repairmen": repairmen}))
    assert_near(result, "mean_wait_to_start", to_start / 60)
    assert_near(result, "mean_wait", total / 60)


@pytest.mark.parametrize(
    ("repairmen", "minutes", "queues"),
    [(1, 58.99, [0.002, 0.484, 0.065]), (2, 3.16, [0, 0.027, 0.002]), (3, 0.16, [0, 0.001, 0])],
)
def test_zhangs_printed_table_is_within_the_chance_of_one_year(repairmen, minutes, queues):
    years, rounding = 400, 0.0005
    result = simulated(ZHANG.model_copy(update={"repairmen": repairmen}), horizon=8760, replications=years)
    found, margins = figures(result.measures), figures(result.margins)
    printed = {f"classes.{index}.machines_waiting_to_start": queue for index, queue in enumerate(queues)}
    for path, value in (printed | {"mean_wait_to_start": minutes / 60}).items():
        assert abs(found[path] - value) <= margins[path] * math.sqrt(years) + rounding


def test_elshafeis_steady_state():
    result = simulated(ELSHAFEI, precision=0.1)
    assert_near(result, "mean_wait", 25.4)
    assert_near(result, "utilization", 0.493 * 1.935)


def test_elshafeis_runs_of_100_hours_wait_327_hours_on_average():
    result = simulated(ELSHAFEI, horizon=100.0, replications=5000)
    assert result.simulation.replications == 5000
    assert_near(result, "mean_wait", 327 / 49.3, rounding=0.03)
    assert_near(result, "breakdown_rate", 0.493)


@pytest.mark.parametrize(
    ("request_", "may_be_null"),
    [
        (stream(1, 1, 0.8, repairman_cost=3, downtime_cost=5, response_time=2), ""),
        (stream(40, 1, 36), ""),
        (stream(2, {"type": "erlang", "mean": 1, "phases": 3}, 1.5), ""),
        (stream(1, 1, LOGNORMAL, classes=CLASSES, downtime_cost=2), QUANTILES),
        (stream(1, 1, LOGNORMAL, classes=CLASSES, downtime_cost=2, preemptive=True), QUANTILES),
        (ELSHAFEI.model_copy(update={"repairmen": 2}), ""),
        (fleet(10, group(60, 2, 0.5, output_rate=7), downtime_cost=2, response_time=0.4), ""),
        (fleet(1, group(10, 12.5, 1, spares=3, spare_cost=2, job_cost=5), downtime_cost=2), ""),
        (fleet(2, group(200, WEAR, 1)), ""),
        (fleet(3, group(30, constant(10), 1)), ""),
        (fleet(1, group(10, 300, constant(30))), f"{QUANTILES} down_distribution"),
        (
            fleet(
                2, group(3, 10, 1), group(4, 25, 4, priority=2, spares=1), preemptive=True, downtime_cost=2
            ),
            f"{QUANTILES} mean_wait_to_start machines_waiting_to_start",
        ),
        (fleet(7, group(3, WEAR, LOGNORMAL), group(4, 5, constant(2))), "down_distribution"),
    ],
)
def test_every_figure_agrees_with_an_analytic_solver(request_, may_be_null):
    assert_within_margins(simulated(request_), solved(request_), may_be_null=may_be_null)


def test_the_quantiles_of_a_long_run_rest_on_a_fair_sample_of_each_class():
    """All classes of M/M/1 wait alike: P(wait > t) = load * exp(-(1 - load) t / repair time)."""
    request = stream(1, 2, 1, classes=[{"share": 0.99}, {"share": 0.01}])
    result = simulated(request, precision=0.007)
    assert result.simulation.breakdowns > 2_000_000
    for prefix in ("", "classes.0.", "classes.1."):
        for level in (90, 95, 99):
            assert_near(result, f"{prefix}wait_to_start_quantiles.p{level}", 2 * math.log(50 / (100 - level)))


def test_the_quantiles_of_the_plant_weigh_its_classes_by_their_breakdowns():
    """Batches of 40 take the 40 places of a queue at random, so the waits are 0 to 39, equally often."""
    classes = [{"share": 0.98, "priority": 1}, {"share": 0.02, "priority": 2}]
    batch = {"values": [40], "probabilities": [1]}
    request = stream(1, constant(50), constant(1), batch_size=batch, classes=classes)
    measures = simulated(request, horizon=50.0, replications=50_000).measures
    assert measures.wait_to_start_quantiles.p50 in (19, 20)
    assert measures.wait_to_start_quantiles.p99 == measures.classes[1].wait_to_start_quantiles.p50 == 39


def test_instant_repairs_wait_only_for_the_morning():
    result = simulated(stream(None, 3, constant(0), shifts=day_shift(2, start=6, end=14), repairman_cost=9))
    assert_near(result, "wait_probability", 16 / 24)
    assert_near(result, "mean_wait", 16 / 24 * 8)
    assert_near(result, "wait_to_start_quantiles.p90", 16 - 2.4)
    assert result.measures.cost.labor == close_to(9 * 2 * 8 / 24)
    assert result.simulation.warmup_time % 24 == 0


@pytest.mark.parametrize(("at_shift_end", "wait", "on_duty"), [("suspend", 16, 8), ("finish", 0, 10)])
def test_one_repair_a_day_that_outlasts_the_shift(at_shift_end, wait, on_duty):
    """Each breakdown comes at hour 0 and needs 10 hours; the shift ends at 8. Two repairmen keep up."""
    shifts = day_shift(2, at_shift_end)
    result = simulated(stream(None, constant(24), constant(10), shifts=shifts, repairman_cost=24))
    assert (result.measures.mean_wait, result.margins.mean_wait) == (close_to(wait), 0)
    assert result.measures.cost.labor == close_to(8 + on_duty)
    assert result.measures.utilization == close_to(10 / (8 + on_duty))
    assert not result.warnings


def test_shifts_that_never_change_the_crew_are_a_constant_crew():
    periods = [{"start": 0, "end": 7, "repairmen": 2}, {"start": 7, "end": 24, "repairmen": 2}]
    result = simulated(fleet(None, group(9, 10, 2), shifts={"cycle": 24, "periods": periods}))
    assert_within_margins(result, solved(fleet(2, group(9, 10, 2))))


def test_a_finite_run_starts_with_everything_running():
    """One machine is up at time t with probability (1 + exp(-2 t)) / 2."""
    result = simulated(fleet(1, group(1, 1, 1)), horizon=1.5, replications=20_000)
    assert_near(result, "availability", quad(lambda t: (1 + math.exp(-2 * t)) / 2, 0, 1.5)[0] / 1.5)
    assert_near(result, "mean_downtime", 1)


def test_machines_that_are_never_reached_count_in_the_mean_wait():
    """The crew never rests, so one machine a time unit is repaired, and 1 + 1 of the 53 are not waiting."""
    result = simulated(fleet(1, group(50, 1, 1), group(3, 10, 1, priority=2)), precision=0.01)
    assert_near(result, "mean_wait", 51)
    assert result.measures.groups[1].mean_wait is None
    assert code_set(result) == {"few_breakdowns"}


def test_littles_law_links_waits_per_breakdown_to_numbers_over_time():
    """A long horizon sums the two sides apart; they differ only by what is down at its end."""
    measures = simulated(TWO_SHIFTS, horizon=200_000.0, replications=1).measures
    for part in (measures, *measures.groups):
        rate = part.breakdown_rate
        assert part.machines_down == close_to(rate * part.mean_downtime, 1e-3)
        assert part.machines_waiting == close_to(rate * part.mean_wait, 1e-3)
        assert part.machines_waiting_to_start == close_to(rate * part.mean_wait_to_start, 1e-3)


def test_a_steady_state_with_shifts_agrees_with_long_finite_runs():
    assert_within_margins(simulated(TWO_SHIFTS), simulated(TWO_SHIFTS, horizon=480_000.0, replications=8))


def test_the_same_seed_gives_the_same_result_and_another_does_not():
    assert simulated(TWO_SHIFTS) == simulated(TWO_SHIFTS)
    assert simulated(TWO_SHIFTS).measures != simulated(TWO_SHIFTS, seed=2).measures


def test_all_crews_meet_the_same_breakdowns():
    runs = [
        simulated(ZHANG.model_copy(update={"repairmen": n}), horizon=50.0, replications=99) for n in (1, 3)
    ]
    for one, other in zip(*(run.measures.classes for run in runs), strict=True):
        assert one.breakdown_rate == other.breakdown_rate
        assert one.mean_downtime - one.mean_wait == close_to(other.mean_downtime - other.mean_wait)
        assert one.mean_wait > other.mean_wait


def plant_in(unit, hours):
    """A plant of exact and continuous times, with a time unit of so many hours."""

    def time(value):
        return value / hours

    period = {"start": time(6), "end": time(14.5), "repairmen": 2}
    table = {"type": "empirical", "samples": [time(0.1), time(0.2), time(0.3), time(2)]}
    return fleet(
        None,
        group(4, constant(time(5.7)), table),
        group(6, time(40), {"type": "gamma", "mean": time(1.5), "cv": 0.7}, priority=2),
        shifts={"cycle": time(24), "periods": [period]},
        preemptive=True,
        time_unit=unit,
    )


@pytest.mark.parametrize(("unit", "hours"), [("second", 1 / 3600), ("minute", 1 / 60), ("day", 24)])
def test_the_time_unit_changes_nothing(unit, hours):
    base, other = simulated(plant_in("hour", 1)), simulated(plant_in(unit, hours))
    assert other.simulation.breakdowns == base.simulation.breakdowns
    for side in ("measures", "margins"):
        for path, value in figures(getattr(base, side)).items():
            power = ("breakdown_rate" in path) - ("mean_" in path or "quantiles" in path)
            assert figures(getattr(other, side))[path] == close_to(value * hours**power, 1e-6), path


@pytest.mark.long
def test_the_margin_covers_the_truth_about_as_often_as_it_says():
    runs = [simulated(stream(1, 2, 1), seed=seed, precision=0.2, confidence=0.8) for seed in range(200)]
    covered = np.mean([abs(run.measures.mean_wait - 1) <= run.margins.mean_wait for run in runs])
    assert 0.72 <= covered <= 0.9
