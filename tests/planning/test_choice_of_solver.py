import numpy as np
import pytest

from roundsman.analytic.repairman import ample_crew, birth_death, group_chain, product_form, takacs, trades
from roundsman.analytic.repairman.periodic import solver as periodic_chain
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import admit, evaluate, needs_job
from roundsman.simulation.crew import repairman
from tests.support.fleets import fleet, group
from tests.support.plants import (
    PLANT_MEASURES,
    QUANTILES,
    assert_within_margins,
    close_to,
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
    assert admit(request_) is repairman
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


@pytest.mark.parametrize(
    ("request_", "minimum"),
    [
        (stream(exponential(1 / 3), repairmen=3), 4),
        (stream(exponential(0.1), exponential(0.3), repairmen=3), 4),
        (stream(constant(1), constant(2.5), repairmen=2), 3),
        (stream(exponential(1), shifts=DAY_SHIFT), None),
        (stream(exponential(0.3), shifts=DAY_SHIFT | {"at_shift_end": "finish"}), None),
    ],
)
def test_provable_overload_is_refused(request_, minimum):
    with pytest.raises(RoundsmanError) as refusal:
        needs_job(request_)
    assert (refusal.value.problem.kind, refusal.value.problem.minimum_repairmen) == ("unstable", minimum)


@pytest.mark.parametrize(
    "request_",
    [
        stream(constant(1), constant(2), repairmen=2),
        stream(exponential(0.1), repairmen=1, simulation={"horizon": 10}),
        stream(exponential(1), shifts=DAY_SHIFT | {"at_shift_end": "finish"}),
    ],
)
def test_what_may_be_stable_is_not_refused(request_):
    assert admit(request_).obstacle(request_) is None


def random_plant(solver, rng):
    def count():
        return int(rng.integers(2, 5))

    def mean():
        return float(rng.uniform(4, 12))

    spares, repairmen = int(rng.integers(0, 3)), int(rng.integers(1, 3))
    lognormal = {"type": "lognormal", "mean": mean() / 6, "cv": float(rng.uniform(0.2, 1.2))}
    plants = {
        birth_death: fleet(repairmen, group(3 * count(), mean() if spares else WEAR, 2, spares=spares)),
        takacs: fleet(1, group(count() + 2, mean(), lognormal)),
        product_form: fleet(repairmen, group(count(), WEAR, 2), group(count(), mean(), 2, spares=spares)),
        ample_crew: fleet(8, group(count(), WEAR, lognormal), group(count(), mean(), constant(3))),
        group_chain: fleet(
            repairmen,
            group(2, mean(), 1, spares=spares),
            group(2, mean(), 3),
            group(2, mean(), 2, priority=2),
            preemptive=bool(rng.integers(2)),
        ),
    }
    return plants[solver].model_copy(update={"repairman_cost": 3.0, "downtime_cost": 7.0})


NOT_GIVEN = {
    birth_death: "",
    takacs: QUANTILES,
    product_form: f"groups.{QUANTILES}",
    ample_crew: "",
    group_chain: f"{QUANTILES} mean_wait_to_start machines_waiting_to_start",
}


@pytest.mark.parametrize("solver", NOT_GIVEN)
@pytest.mark.parametrize("seed", range(4))
def test_each_solver_of_the_repairman_model_agrees_with_simulation(solver, seed):
    request = random_plant(solver, np.random.default_rng(seed)).with_simulation(seed=seed, precision=0.02)
    exact = evaluate(request)
    assert exact.algorithm == solver.ALGORITHM
    simulated = evaluate(request.model_copy(update={"method": "simulation"}))
    assert_within_margins(
        simulated, exact, may_be_null=f"{NOT_GIVEN[solver]} down_distribution {PLANT_MEASURES}"
    )
