"""The tensor train with random repair times, against the dual chain, which needs no quadrature."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from roundsman.analytic.patrol import dual_chain
from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.tensor_train import repair_rules
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.analytic.patrol.tensor_train.repair_rules import RepairRules
from roundsman.analytic.patrol.tensor_train.station_basis import StationBasis
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import evaluate
from tests.analytic.patrol.tensor_train.margins import assert_margins_cover, request_for
from tests.support.plants import close_to, exponential
from tests.support.random_lines import REPAIR_LAWS, harsh_line, lines, lognormal, random_line, with_repairs

HEAVY_TAIL = with_repairs(harsh_line(11, seed=1, load=0.7), lambda mean: lognormal(mean, 100))


def rules_of(law, refinements):
    line = Line.of(PatrolRequest(**with_repairs(random_line(2, seed=1, load=1), law)))
    rules = RepairRules(line, negligible=0)
    for _ in range(refinements):
        rules.refine()
    return line, rules.current[0]


@pytest.mark.parametrize("refinements", [0, 3])
@pytest.mark.parametrize("name", REPAIR_LAWS)
def test_a_rule_keeps_the_mean_and_variance_and_its_basis_can_be_undone(name, refinements):
    line, rule = rules_of(REPAIR_LAWS[name], refinements)
    for order in range(3):
        assert rule.chances @ rule.times**order == close_to(line.repair_laws[0].moment(order), 1e-11)
    basis = StationBasis(rule)
    assert basis.to_moments(0.3).T @ basis.to_states(0.3) == close_to(np.eye(basis.size), 0, 1e-9)


def test_a_rules_error_covers_that_of_its_laplace_transform_and_falls_eightfold():
    """An exponential time of mean r has the transform 1 / (1 + r s)."""
    errors = []
    for refinements in range(4):
        line, rule = rules_of(exponential, refinements)
        rates = np.linspace(line.rates.min(), line.rates.sum(), 50)
        struck = -np.expm1(-np.outer(rates, rule.times)) @ rule.chances
        assert struck == close_to(1 - 1 / (1 + line.repair_times[0] * rates), rule.error)
        errors.append(rule.error)
    assert (np.divide(errors[:-1], errors[1:]) >= 8).all()


@pytest.mark.parametrize("name", REPAIR_LAWS)
def test_every_distribution_meets_the_default_tolerance_within_its_margins(name):
    request = request_for(with_repairs(random_line(7, seed=1, load=0.8), REPAIR_LAWS[name]), 1e-5)
    result = patrol_train.solve(request)
    assert result.margins.availability <= 1e-5
    assert_margins_cover(result, dual_chain.solve(request))


@pytest.mark.long
@settings(max_examples=40)
@given(
    lines(max_size=8),
    st.lists(st.sampled_from(list(REPAIR_LAWS.values())), min_size=1, max_size=4),
    st.sampled_from([1e-3, 1e-5, 1e-7]),
)
def test_every_margin_covers_its_error_on_a_harsh_line(fields, laws, tolerance):
    request = request_for(with_repairs(fields, *laws), tolerance)
    assume(dual_chain.obstacle(request) is None)
    try:
        result = patrol_train.solve(request)
    except RoundsmanError:
        assume(False)
    assert_margins_cover(result, dual_chain.solve(request), rounding=1e-8)


def test_a_rule_that_can_grow_no_further_adds_its_own_error(monkeypatch):
    """With the same two nodes at every size, the sizes agree with each other and not with the truth."""
    monkeypatch.setattr(repair_rules, "MOST_NODES", 2)
    request = request_for(with_repairs(random_line(4, seed=1, load=0.2), exponential), 0.1)
    result, exact = patrol_train.solve(request), dual_chain.solve(request)
    assert abs(result.measures.availability - exact.measures.availability) > 1e-7
    assert_margins_cover(result, exact)


def test_a_heavy_tail_is_simulated_with_the_reason():
    result = evaluate(PatrolRequest(**HEAVY_TAIL, simulation={"seed": 1, "max_breakdowns": 100_000}))
    assert result.method == "simulation"
    (reason,) = (warning.detail for warning in result.warnings if warning.code == "tolerance_missed")
    assert "lognormal repair time" in reason
    assert "cv 100" in reason
    assert "tail is too heavy" in reason


def test_a_heavy_tail_fails_an_analytic_request():
    with pytest.raises(RoundsmanError) as raised:
        evaluate(PatrolRequest(**HEAVY_TAIL, method="analytic"))
    assert raised.value.problem.kind == "tolerance-missed"
    assert raised.value.problem.accuracy_reached > 1e-5


@pytest.mark.long
def test_100_stations_with_lognormal_repairs_are_confirmed_by_a_tighter_run():
    fields = with_repairs(random_line(100, seed=1), REPAIR_LAWS["lognormal"])
    result = patrol_train.solve(request_for(fields, 1e-5))
    assert_margins_cover(result, patrol_train.solve(request_for(fields, result.margins.availability / 10)))
