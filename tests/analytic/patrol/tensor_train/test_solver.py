"""The tensor train against the dense chain, and the honesty of its error estimate."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roundsman.analytic.patrol import dense_chain, instant_repair
from roundsman.analytic.patrol.tensor_train import iteration, refinement
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.analytic.patrol.tensor_train.iteration import Size
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import evaluate, needs_job
from tests.analytic.patrol.tensor_train.margins import assert_margins_cover, request_for
from tests.support.plants import close_to, figures
from tests.support.random_lines import harsh_line, line_fields, lines, random_line

BEYOND_ROUNDING = line_fields([1] * 11, [1] * 11, [0.01] * 11, [1] * 10, load=0.3) | {"tolerance": 1e-12}
"""A station here stays down for a hundred cycles, which magnifies rounding beyond the tolerance."""


def availabilities(measures):
    return [station.availability for station in measures.stations]


@pytest.mark.long
@settings(max_examples=80)
@given(lines())
def test_it_is_within_1e_7_of_the_dense_chain_when_asked(fields):
    request = request_for(fields, 1e-7)
    train, chain = patrol_train.solve(request), dense_chain.solve(request)
    assert availabilities(train.measures) == close_to(availabilities(chain.measures), 0, 1e-7)
    assert max(availabilities(train.margins)) <= 1e-7
    assert figures(train.measures).keys() == figures(chain.measures).keys()
    assert_margins_cover(train, chain)


@settings(max_examples=30)
@given(lines(max_size=9), st.sampled_from([0.1, 1e-3, 1e-5]))
def test_every_margin_covers_its_error_at_a_loose_tolerance(fields, tolerance):
    request = request_for(fields, tolerance)
    assert_margins_cover(patrol_train.solve(request), dense_chain.solve(request))


@pytest.mark.parametrize(
    "fields",
    [
        pytest.param(
            line_fields(
                [1.916e-4, 0.2815, 1.642e-4, 9.567e-6, 0.04489, 7.643e-5, 7.541e-3],
                [0, 1.711, 1.712, 1.588, 0.341, 0.3939, 0.5894],
                [0.0037, 0.2918, 0.001269, 0.7948, 0.78, 0.005523, 1],
                [0, 0.08142, 0.0241, 0.07905, 0, 0.1229],
            ),
            id="repairs that hardly ever succeed",
        ),
        pytest.param(
            line_fields(
                [0.9575, 0.05826, 0.004396, 0.01986, 408.2, 414.7, 0.003004],
                [2.905, 41.81, 445.7, 140.2, 0.005193, 0.004817, 789],
                [0.8162, 0.9938, 0.6023, 0.2256, 0.9968, 0.7068, 0.6283],
                [0, 3.852e-5, 5.852e-5, 3.007e-5, 0, 7.924e-5],
            ),
            id="rare spells in which only the quick repairs are left",
        ),
        pytest.param(
            line_fields([1] * 8, [0.1] * 8, [0.05] * 8, [0.01] * 7, load=2),
            id="figures that are slow to follow a larger size",
        ),
        pytest.param(
            line_fields([1] * 10, [1] * 10, [0.02] * 10, [0.003] * 9, load=1.2),
            id="like stations that drift together",
        ),
    ],
)
@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
def test_a_slow_drift_is_not_taken_for_convergence(fields, tolerance):
    request = request_for(fields, tolerance)
    assert_margins_cover(patrol_train.solve(request), dense_chain.solve(request))


@pytest.mark.parametrize(
    "fields",
    [
        pytest.param(random_line(200, seed=1, load=0.7), id="200 stations", marks=pytest.mark.long),
        pytest.param(random_line(40, seed=2, load=3), id="overloaded"),
        pytest.param(harsh_line(25, seed=3, load=0.5), id="harsh"),
    ],
)
def test_a_long_line_meets_the_default_tolerance_and_a_tighter_run_confirms_it(fields):
    result = patrol_train.solve(request_for(fields, 1e-5))
    assert 0 < result.margins.availability <= 1e-5
    assert_margins_cover(result, patrol_train.solve(request_for(fields, result.margins.availability / 30)))


def test_a_long_line_without_repair_time_matches_the_closed_form():
    request = request_for(line_fields(range(1, 61), [0] * 60, [0.6] * 60, [1e-3] * 59), 1e-9)
    assert_margins_cover(patrol_train.solve(request), instant_repair.solve(request))


def test_cycle_times_are_withheld_where_idle_spells_could_outweigh_them():
    fields = line_fields([1] * 9, [5] * 9, [1] * 9, [1e-15] * 8)
    request = request_for(fields, 1e-5)
    result = patrol_train.solve(request)
    assert [warning.code for warning in result.warnings] == ["cycle_unresolved"]
    assert result.measures.cycle_time is result.measures.stations[3].running_outbound is None
    assert_margins_cover(result, dense_chain.solve(request))


def test_progress_rises_as_the_cycles_go_by():
    request, shares = PatrolRequest(**random_line(20, seed=1)), []
    patrol_train.solve(request, shares.append)
    assert needs_job(request)
    assert shares == sorted(shares)
    assert len(set(shares)) > 4
    assert 0 <= shares[0] < 0.2
    assert 0.8 < shares[-1] <= 1


def test_a_hopeless_tolerance_is_given_up_early_with_the_accuracy_reached(monkeypatch):
    sizes, iterate = [], refinement.iterate
    monkeypatch.setattr(refinement, "iterate", lambda *args: sizes.append(args[-1]) or iterate(*args))
    with pytest.raises(RoundsmanError) as raised:
        evaluate(PatrolRequest(**BEYOND_ROUNDING, method="analytic"))
    problem = raised.value.problem
    assert problem.kind == "tolerance-missed"
    assert 1e-12 < problem.accuracy_reached < 1e-3
    assert f"{problem.accuracy_reached:.2g}" in problem.detail
    assert max(sizes) < refinement._SIZES[-1]


def test_auto_simulates_when_the_train_falls_short(monkeypatch):
    monkeypatch.setattr(refinement, "_SIZES", (Size(3, 3), Size(4, 4)))
    result = evaluate(PatrolRequest(**random_line(15, seed=1), tolerance=1e-9, simulation={"seed": 1}))
    assert result.method == "simulation"
    assert "tolerance_missed" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize("poison", [math.nan, math.inf, -3.0])
def test_a_train_that_diverges_is_never_returned(monkeypatch, poison):
    def diverge(wide, guide, rank):
        return [core + poison for core in guide]

    monkeypatch.setattr("roundsman.analytic.patrol.tensor_train.iteration.compress", diverge)
    with pytest.raises(RoundsmanError) as raised:
        patrol_train.solve(request_for(random_line(12, seed=1), 0.1))
    assert raised.value.problem.accuracy_reached == 1


@pytest.mark.parametrize("success", [0.05, 0.01])
def test_repairs_that_often_fail_take_few_more_cycles_than_sure_ones(success):
    def cycles(success):
        request = request_for(line_fields(range(1, 10), [1] * 9, [success] * 9, [1] * 8, load=0.7), 1e-5)
        shares = []
        assert_margins_cover(patrol_train.solve(request, shares.append), dense_chain.solve(request))
        return len(shares)

    assert cycles(success) <= 3 * cycles(1)


def test_a_preconditioner_that_overshoots_is_dropped(monkeypatch):
    monkeypatch.setattr(iteration, "persistence", lambda line, findings: np.full(line.size, 0.999))
    request = request_for(random_line(6, seed=1), 1e-5)
    assert_margins_cover(patrol_train.solve(request), dense_chain.solve(request))
