import numpy as np
import pytest

from roundsman.analytic.queue import busy_period, matrix_geometric
from roundsman.analytic.queue.priority import solver as priority_chain
from roundsman.analytic.queue.priority import truncation
from roundsman.analytic.queue.priority.size_forecast import forecast
from roundsman.analytic.queue.priority.states import Backlogs, rules_of
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import evaluate, needs_job
from tests.support.plants import WAIT_LAW, close_to, exponential, seeds
from tests.support.streams import (
    ZHANG_CLASSES,
    assert_agree,
    erlang,
    hyperexponential,
    random_stream,
    stream,
    zhang,
)


def preempting(crew, **fields):
    return zhang(crew, **{"classes": ZHANG_CLASSES, "preemptive": True} | fields)


def solved(request):
    """Solve, and check that every class's margin is within the tolerance."""
    assert priority_chain.obstacle(request) is None
    result = priority_chain.solve(request)
    allowed = request.allowed_error * request.mean_repair_time
    assert all(0 < kind.mean_wait <= allowed for kind in result.margins.classes)
    return result


@pytest.mark.parametrize(
    ("crew", "to_start", "wait"),
    [pytest.param(1, 59.05, 63.5, marks=pytest.mark.long), (2, 3.51, 4.08), (3, 0.279, 0.349)],
)
def test_the_steady_state_of_zhangs_table_in_minutes(crew, to_start, wait):
    """The figures are from a separate program, whose chain was cut off at a fixed count for each class.

    Table 1 of Zhang, Kuo and Tamashunas gives 58.99, 3.16 and 0.16 for the wait to start in one simulated
    year.
    """
    measures = solved(preempting(crew)).measures
    assert 60 * measures.mean_wait_to_start == close_to(to_start, 2e-3)
    assert 60 * measures.mean_wait == close_to(wait, 2e-3)
    assert measures.wait_to_start_quantiles is None


def test_two_electricians_match_a_chain_that_was_cut_off_by_counts():
    """The figures are from that same program, and were confirmed by simulation."""
    classes = solved(preempting(2)).measures.classes
    assert [kind.mean_wait for kind in classes] == close_to([0.0005085, 0.0651163, 0.175156], absolute=5e-7)


@pytest.mark.parametrize("seed", seeds(quick=6, long=6))
def test_one_repairman_is_within_the_margins_of_the_exact_solver(seed):
    priorities, load = [(2, 0.6), (3, 0.25), (4, 0.1)][seed % 3]
    tolerance = [1e-6, 1e-2][seed % 2]
    request = random_stream(np.random.default_rng(seed), 1, priorities, load, tolerance=tolerance)
    assert_agree(solved(request), busy_period.solve(request), relative=0)


@pytest.mark.parametrize("seed", range(6))
def test_one_priority_is_within_the_margins_of_the_matrix_geometric_method(seed):
    request = random_stream(np.random.default_rng(seed), 2 + seed % 3, 1, 0.4 + seed / 10)
    assert_agree(solved(request), matrix_geometric.solve(request), relative=0, may_be_null=WAIT_LAW)


@pytest.mark.parametrize("length", [1e2, pytest.param(1e4, marks=pytest.mark.long)])
def test_a_repairman_who_is_rarely_away_for_long_does_not_fool_the_sweeps(length):
    request = stream(
        4, erlang(2, 2), hyperexponential([1 - 0.1 / length, 0.1 / length], [1, length]), tolerance=1e-2
    )
    assert_agree(solved(request), matrix_geometric.solve(request), relative=0, may_be_null=WAIT_LAW)


def test_the_most_urgent_class_never_notices_the_others():
    urgent = {"share": 0.5, "repair_time": erlang(1, 2)}
    both = solved(stream(3, 0.6, 0.5, classes=[urgent, {"share": 0.5, "priority": 2}], preemptive=True))
    alone = matrix_geometric.solve(stream(3, 1.2, erlang(1, 2))).measures
    found, margins = both.measures.classes[0], both.margins.classes[0]
    assert found.mean_wait == close_to(alone.mean_wait, absolute=margins.mean_wait)
    assert found.wait_probability == close_to(alone.wait_probability, absolute=margins.wait_probability)


def test_without_preemption_priorities_leave_the_overall_wait_as_it_is():
    result = solved(zhang(2, classes=ZHANG_CLASSES))
    wait = matrix_geometric.solve(zhang(2)).measures.mean_wait
    assert result.measures.mean_wait == close_to(wait, absolute=result.margins.mean_wait)


@pytest.mark.parametrize(
    "rare",
    [
        {"share": 1e-9, "priority": 1},
        {"share": 1e-9, "priority": 3, "repair_time": exponential(30)},
        {"share": 1e-4, "priority": 2, "repair_time": hyperexponential([0.99, 0.01], [1e-6, 40])},
    ],
)
@pytest.mark.parametrize("preemptive", [False, True])
def test_a_rare_class_gets_the_same_accuracy(rare, preemptive):
    classes = [{"share": 0.3}, {"share": 0.7, "priority": 2}, rare]
    request = stream(1, erlang(5, 2), 1, classes=classes, preemptive=preemptive)
    assert_agree(solved(request), busy_period.solve(request), relative=0)


def test_an_urgent_breakdown_interrupts_the_latest_of_the_least_urgent():
    classes = [{"share": 0.5, "repair_time": exponential(1)}, {"share": 0.5, "priority": 2}]
    rules, _ = rules_of(stream(2, 9, hyperexponential([0.5, 0.5], [2, 3]), classes=classes, preemptive=True))
    backlogs, now = Backlogs(rules), 0
    for means in ([3], [3, 2], [1, 3, 2]):
        changes = backlogs.changes(np.array([now]))
        lists = {tuple(rules.phase_means[backlogs.started[to]]): to for to in changes.targets.tolist()}
        now = lists[(*means, *[0] * (4 - len(means)))]
    changes = backlogs.changes(np.array([now]))
    assert changes.amounts[~changes.by_breakdown] == close_to([1, 1 / 3])


def test_progress_is_measured():
    shares = []
    priority_chain.solve(preempting(2), shares.append)
    assert shares == sorted(shares)
    assert len(set(shares)) > 3
    assert 0 <= shares[0] < shares[-1] <= 1


@pytest.mark.parametrize(
    ("module", "limit", "value", "reason"),
    [
        (truncation, "MAX_STATES", 3000, "limit"),
        (truncation, "MAX_CHANGES", 3000, "limit"),
        (truncation, "MAX_BYTES", 100_000, "limit"),
        (priority_chain, "MAX_VISITS", 200_000, "sweeps"),
    ],
)
def test_a_chain_that_reaches_a_limit_misses_its_tolerance(monkeypatch, module, limit, value, reason):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(RoundsmanError, match=reason) as miss:
        priority_chain.solve(preempting(2))
    assert (miss.value.problem.kind, miss.value.pointers) == ("tolerance-missed", ["/tolerance"])
    assert miss.value.problem.accuracy_reached > 1e-6


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        (preempting(2, classes=[{"share": 0.05, "priority": rank} for rank in range(1, 21)]), "/classes"),
        (stream(2, 0.5001, erlang(1, 2), classes=ZHANG_CLASSES), "/classes"),
        (preempting(200), "/repairmen"),
    ],
)
def test_a_chain_far_too_large_is_refused_at_once(request_, pointer):
    assert priority_chain.obstacle(request_).pointer == pointer


@pytest.mark.parametrize(
    "request_", [preempting(2), preempting(3, tolerance=1e-3), zhang(2, classes=ZHANG_CLASSES)]
)
def test_the_forecast_is_of_the_right_order(request_):
    rounds = priority_chain.rounds(truncation.Truncation(request_))
    last = next(found for found in rounds if found.cut + found.unsettled <= request_.allowed_error)
    assert 1 / 5 < forecast(request_).states / last.law.size < 5


def test_it_is_a_job_and_analytic_always_gets_it():
    request = preempting(3, method="analytic", simulation={"precision": 1})
    assert needs_job(request)
    assert evaluate(request).algorithm == priority_chain.ALGORITHM
