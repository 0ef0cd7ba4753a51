"""A run that cannot be trusted says so, and one that cannot be made is refused."""

import pytest

from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import admit, evaluate
from roundsman.simulation.crew import driver, queue
from tests.simulation.crew.plants import day_shift, simulated, solved, stream
from tests.support.fleets import fleet, group
from tests.support.plants import close_to, code_set, constant, figures


def test_a_run_stops_at_the_precision_asked_for():
    coarse, fine = (simulated(stream(1, 1, 0.7), precision=precision) for precision in (0.06, 0.02))
    for result, precision in ((coarse, 0.06), (fine, 0.02)):
        assert result.simulation.precision_reached
        assert not result.warnings
        assert 0.5 * precision < result.margins.mean_wait / result.measures.mean_wait <= precision


def test_progress_rises_to_one_in_many_steps():
    shares = []
    queue.solve(stream(1, 1, 0.7).with_simulation(seed=1, precision=0.03), shares.append)
    assert shares == sorted(shares)
    assert len(shares) > 20
    assert shares[-1] == 1


def test_a_nearly_overloaded_crew_gets_warnings():
    result = simulated(stream(1, 1, 0.999), precision=0.5, max_breakdowns=500_000)
    assert code_set(result) == {"precision_not_reached", "not_settled"}
    assert (result.simulation.breakdowns, result.simulation.precision_reached) == (500_000, False)


def test_a_queue_that_grows_despite_overtime_fails_as_unstable():
    """The shift supplies 8 hours a day and overtime 0.4 more on average; the breakdowns bring 9.6."""
    with pytest.raises(RoundsmanError, match="keeps growing") as failure:
        simulated(stream(None, 1, 0.4, shifts=day_shift(1, "finish")))
    assert (failure.value.problem.kind, failure.value.pointers) == ("unstable", ["/shifts"])


def test_a_crew_that_keeps_up_only_by_overtime_is_simulated():
    """The breakdowns bring 10 hours a day to a shift of 8."""
    result = simulated(stream(None, 48, 20, shifts=day_shift(1, "finish")))
    assert not result.warnings
    assert result.measures.machines_down - result.measures.machines_waiting == close_to(10 / 24, 0.02)


def test_a_rare_class_gets_a_warning_and_positive_margins():
    classes = [{"share": 1}, {"share": 5e-5, "priority": 2}, {"share": 1e-9}]
    request = stream(1, 1, 0.5, classes=classes, downtime_cost=1)
    result, truth = simulated(request), solved(request).measures.classes[1]
    (warning,) = result.warnings
    assert (warning.code, warning.pointer, warning.also) == ("few_breakdowns", "/classes/1", ["/classes/2"])
    (_, rare, unseen), (_, margins, unseen_margins) = result.measures.classes, result.margins.classes
    assert abs(rare.mean_wait - truth.mean_wait) <= 2 * margins.mean_wait
    assert all(margin > 0 for path, margin in figures(margins).items() if "quantiles" not in path)
    assert (unseen.breakdown_rate, unseen.mean_wait, unseen_margins.mean_wait) == (0, None, None)
    assert unseen_margins.breakdown_rate > 1e-9


def test_waits_and_empty_positions_that_were_never_seen_keep_a_margin():
    request = fleet(12, group(20, 20, 1, spares=15))
    result, truth = simulated(request), solved(request).measures
    assert (result.measures.mean_wait, result.measures.availability) == (0, 1)
    assert result.margins.mean_wait > truth.mean_wait > 0
    assert result.margins.availability > 0
    assert code_set(result) == {"few_waits"}


def test_waits_that_are_impossible_have_no_margin_and_no_warning():
    result = simulated(fleet(2, group(2, 10, 1), group(9, 10, 1, priority=2), preemptive=True))
    assert (result.measures.groups[0].mean_wait, result.margins.groups[0].mean_wait) == (0, 0)
    assert not result.warnings


def test_clockwork_at_full_load_never_waits_though_its_floats_disagree():
    result = simulated(stream(1, constant(0.3), constant(0.1 + 0.2)))
    assert (result.measures.mean_wait, result.measures.wait_probability) == (0, 0)
    assert (result.measures.utilization, result.warnings) == (close_to(1), [])


def test_breakdowns_that_slide_slowly_into_the_night_are_followed_there():
    """The first 70,000 of them come during the shift, and never wait."""
    request = stream(None, constant(24.0001), constant(1), shifts=day_shift())
    result = simulated(request, max_breakdowns=300_000)
    assert result.measures.mean_wait > 1
    assert "not_settled" in code_set(result)


def test_rare_long_repairs_that_the_run_cannot_meet_get_a_warning():
    table = {"type": "discrete", "values": [0.5, 1e5], "probabilities": [1 - 1e-8, 1e-8]}
    assert "heavy_tail" in code_set(simulated(stream(1, 1, table), max_breakdowns=200_000))


def test_one_replication_has_no_margins():
    result = simulated(stream(1, 1, 2), horizon=500.0, replications=1)
    assert code_set(result) == {"no_margins"}
    assert result.measures.mean_wait > 0
    assert result.margins.mean_wait is None


BUSY_DAYS = fleet(None, group(900, 9, 0.1), shifts=day_shift(40))
"""A day brings it some 1,500 breakdowns."""


@pytest.mark.parametrize(("request_", "limit"), [(stream(1, 1, 0.5), 1), (BUSY_DAYS, 30), (BUSY_DAYS, 300)])
def test_a_run_too_short_to_mean_anything_is_refused(request_, limit):
    with pytest.raises(RoundsmanError) as refusal:
        simulated(request_, max_breakdowns=limit)
    assert refusal.value.pointers == ["/simulation/max_breakdowns"]


@pytest.mark.parametrize(
    ("request_", "limit"), [(stream(1, 1, 0.5), 30), (stream(1, 1, 0.5), 300), (BUSY_DAYS, 8_000)]
)
def test_a_run_cut_short_still_gives_a_result_with_warnings(request_, limit):
    result = simulated(request_, max_breakdowns=limit)
    assert result.simulation.breakdowns <= limit
    assert {"precision_not_reached", "not_settled"} <= code_set(result)


def test_a_horizon_without_breakdowns_gives_nulls():
    result = simulated(stream(1, constant(1), 1), horizon=0.5, replications=10)
    assert (result.measures.mean_wait, result.measures.machines_down) == (None, 0)
    assert code_set(result) == {"few_breakdowns"}


def test_breakdowns_years_apart_do_not_walk_through_every_shift():
    result = simulated(stream(None, 1e7, constant(0), shifts=day_shift()), max_breakdowns=1_000_000)
    assert result.simulation.precision_reached
    assert abs(result.measures.mean_wait - 16 / 3) <= 2 * result.margins.mean_wait


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        (stream(1, 1e9, 1e-9, method="simulation"), "/repair_time"),
        (fleet(1, group(2, 1, 1), group(2, 1e-12, 1), method="simulation"), "/machines/1/uptime"),
        (fleet(None, group(2, 1, 1), shifts=day_shift(end=1e-12), method="simulation"), "/shifts/periods/0"),
        (stream(1, 1, 1, simulation={"horizon": 1e12}), "/simulation/horizon"),
        (fleet(1, group(2, 1, 1), simulation={"horizon": 1e12}), "/simulation/horizon"),
    ],
)
def test_what_is_beyond_the_limits_is_refused_before_it_runs(request_, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        admit(request_)
    assert refusal.value.pointers == [pointer]


def test_a_queue_beyond_the_limit_ends_the_run(monkeypatch):
    monkeypatch.setattr(driver, "MOST_OPEN_JOBS", 1024)
    with pytest.raises(RoundsmanError, match="More than 1,024 jobs or orders were open"):
        evaluate(stream(1, 1, 5, simulation={"seed": 1, "horizon": 10_000}))
