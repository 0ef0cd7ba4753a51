import math

import mpmath
import pytest

from roundsman.analytic.queue import cobham, erlang, matrix_geometric
from roundsman.analytic.queue.priority import solver as priority_chain
from tests.support.plants import WAIT_LAW, close_to, exponential
from tests.support.streams import ZHANG_CLASSES, assert_agree, stream


def delay_probability(crew, load):
    """Erlang's C by way of the recursion for his B."""
    blocked = mpmath.mpf(1)
    for busy in range(1, crew + 1):
        blocked = load * blocked / (busy + load * blocked)
    return crew * blocked / (crew - load * (1 - blocked))


@pytest.mark.parametrize(("crew", "load"), [(1, 0.5), (3, 2), (30, 0.5), (500, 499.9), (8000, 7800)])
def test_the_textbook_formulas(crew, load):
    measures = erlang.solve(stream(crew, 2 / load, 2)).measures
    probability = float(delay_probability(crew, load))
    assert measures.wait_probability == close_to(probability)
    assert measures.mean_wait == close_to(2 * probability / (crew - load))
    tail = probability * math.exp(-measures.wait_to_start_quantiles.p99 * (crew - load) / 2)
    assert tail == close_to(min(0.01, probability))


def test_a_million_repairmen_approach_the_limit_of_halfin_and_whitt():
    """Halfin and Whitt (1981), with the crew one standard deviation above the load."""
    limit = 1 / (1 + mpmath.ncdf(1) / mpmath.npdf(1))
    measures = erlang.solve(stream(1_000_000, 1 / 999_000, 1)).measures
    assert measures.wait_probability == close_to(float(limit), 2e-3)


def test_a_rare_class_keeps_its_digits():
    classes = [{"share": 1}, {"share": 1e-9, "priority": 2}]
    with mpmath.workdps(40):
        loads = [2 / (1 + mpmath.mpf(1e-9)), mpmath.mpf(2)]
        fewer, more = (delay_probability(3, load) * load / (3 - load) for load in loads)
        wait = float((more - fewer) / (loads[1] - loads[0]))
    measures = erlang.solve(stream(3, 0.5, 1, classes=classes, preemptive=True)).measures
    assert measures.classes[1].mean_wait == close_to(wait)


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize(("other", "crew"), [(cobham, 1), (priority_chain, 2), (priority_chain, 12)])
def test_priorities_agree_with_the_other_solvers(other, crew, preemptive):
    request = stream(crew, 2 / crew, 1, classes=ZHANG_CLASSES, preemptive=preemptive)
    assert_agree(erlang.solve(request), other.solve(request), may_be_null=WAIT_LAW)


@pytest.mark.parametrize(("crew", "load"), [(1, 1e-9), (4, 3.999), (60, 5), (2000, 1950)])
def test_it_agrees_with_the_matrix_geometric_method(crew, load):
    request = stream(crew, 1 / load, 1)
    assert_agree(erlang.solve(request), matrix_geometric.solve(request))


def test_classes_with_unlike_repair_times_are_ruled_out():
    request = stream(2, 1, 1, classes=[{"share": 0.5}, {"share": 0.5, "repair_time": exponential(2)}])
    assert erlang.obstacle(request).pointer == "/classes/1/repair_time"
