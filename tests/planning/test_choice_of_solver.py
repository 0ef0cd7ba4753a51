import numpy as np
import pytest

from roundsman.analytic.repairman import birth_death, group_chain, product_form, takacs, trades
from roundsman.analytic.repairman.periodic import solver as periodic_chain
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import admit, evaluate, needs_job
from roundsman.planning.solvers import is_simulator
from tests.support.fleets import daily, fleet, group, weekdays
from tests.support.plants import (
    PLANT_MEASURES,
    assert_within_margins,
    close_to,
    codes,
    constant,
    exponential,
)

WEAR = {"type": "weibull", "shape": 2, "scale": 30}
DAY_SHIFT = {"cycle": 24, "periods": [{"start": 0, "end": 8, "repairmen": 3}]}


def stream(interval, repair_time=None, **fields):
    times = {"interarrival_time": interval, "repair_time": repair_time or exponential(1)}
    return QueueRequest.model_validate(times | fields)


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        (fleet(2, group(9, 30, constant(2))), "/machines/0/repair_time"),
        (fleet(2, group(9, WEAR, 2, spares=1)), "/machines/0/uptime"),
        (fleet(2, group(9, 30, 2), simulation={"horizon": 10}), "/simulation/horizon"),
        (fleet(None, group(9, WEAR, 2), shifts=DAY_SHIFT), "/shifts"),
    ],
)
def test_auto_simulates_where_analytic_names_the_obstacle(request_, pointer):
    assert is_simulator(admit(request_))
    assert needs_job(request_)
    with pytest.raises(RoundsmanError) as refusal:
        admit(request_.model_copy(update={"method": "analytic"}))
    assert refusal.value.problem.kind == "no-solver"
    assert pointer in refusal.value.pointers


def test_auto_goes_on_from_a_slow_solver_to_a_later_one_that_is_exact():
    queue = stream(exponential(2), {"type": "gamma", "mean": 1, "cv": 0.05}, repairmen=1)
    crowd = fleet(20_000, *(group(2000, 9 + index, 1) for index in range(10)))
    assert not needs_job(queue)
    assert not needs_job(crowd)
    # Pollaczek-Khinchine: rate x E[R^2] / (2 (1 - load)). With a repairman each, a machine runs U / (U + R).
    assert evaluate(queue).measures.mean_wait == close_to(0.5 * (1 + 0.05**2) / (2 * 0.5))
    assert evaluate(crowd).measures.availability == close_to(np.mean([1 - 1 / n for n in range(10, 20)]))


def test_auto_tries_each_solver_that_applies_and_simulates_only_when_all_miss_their_tolerance(monkeypatch):
    def miss(request, progress):
        raise RoundsmanError.of("tolerance-missed", "It reached 0.01.", "/tolerance", accuracy_reached=0.01)

    request = fleet(1, group(5, 10, 1), simulation={"seed": 1, "precision": 0.05})
    exact = evaluate(request)
    monkeypatch.setattr(birth_death, "solve", miss)
    assert (evaluate(request).algorithm, evaluate(request).warnings) == (takacs.ALGORITHM, [])
    for solver in (takacs, product_form, trades, periodic_chain, group_chain):
        monkeypatch.setattr(solver, "solve", miss)
    result = evaluate(request)
    assert_within_margins(result, exact, may_be_null=f"down_distribution {PLANT_MEASURES}")
    assert [(w.code, "0.01" in w.detail) for w in result.warnings] == [("tolerance_missed", True)]
    with pytest.raises(RoundsmanError, match=r"0\.01"):
        evaluate(request.model_copy(update={"method": "analytic"}))


def test_auto_simulates_to_answer_a_response_time_and_analytic_says_what_it_left_out():
    request = fleet(1, group(9, 30, constant(2)), response_time=1)
    assert is_simulator(admit(request))
    result = evaluate(request.model_copy(update={"method": "analytic"}))
    assert (result.algorithm, result.measures.response_share) == (takacs.ALGORITHM, None)
    assert codes(result) == ["no_response_share"]


@pytest.mark.parametrize(
    ("request_", "minimum"),
    [
        (stream(exponential(1 / 3), repairmen=3), 4),
        (stream(exponential(0.1), exponential(0.3), repairmen=3), 4),
        (stream(constant(1), constant(2.5), repairmen=2), 3),
        (stream(exponential(1), shifts=DAY_SHIFT), None),
        (stream(exponential(0.3), shifts=DAY_SHIFT | {"at_shift_end": "finish"}), None),
        (stream(exponential(0.5), repairmen=2, production=daily((0, 1))), 3),
        (stream(exponential(0.3), shifts=DAY_SHIFT, production=daily((10, 18))), None),
        (stream(exponential(1.4), shifts={"periods": [weekdays("06:00", "14:00", repairmen=3)]}), None),
    ],
)
def test_provable_overload_is_refused(request_, minimum):
    """Three people for 8 hours on weekdays supply 120 hours in the week's 168, or one in 1.4."""
    with pytest.raises(RoundsmanError) as refusal:
        needs_job(request_)
    assert (refusal.value.problem.kind, refusal.value.problem.minimum_repairmen) == ("unstable", minimum)


@pytest.mark.parametrize(
    "request_",
    [
        stream(constant(1), constant(2), repairmen=2),
        stream(exponential(0.1), repairmen=1, simulation={"horizon": 10}),
        stream(exponential(1), shifts=DAY_SHIFT | {"at_shift_end": "finish"}),
        (stream(exponential(0.4), shifts=DAY_SHIFT, production=daily((10, 18)))),
        stream(exponential(1.41), shifts={"periods": [weekdays("06:00", "14:00", repairmen=3)]}),
        stream(exponential(0.2), shifts=DAY_SHIFT | {"at_shift_end": "finish"}, production=daily((0, 8))),
        stream(constant(2), constant(1), shifts=daily((0, 12, 1))),
    ],
)
def test_what_may_be_stable_is_not_refused(request_):
    assert admit(request_).obstacle(request_) is None
