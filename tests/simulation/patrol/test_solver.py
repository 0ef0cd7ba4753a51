"""The patrol simulator against the analytic solvers, a plain walk in Python, and cases worked on paper."""

import numpy as np
import pytest
from scipy.stats import binom

from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import admit, evaluate
from roundsman.simulation.patrol import solver as patrol
from tests.simulation.patrol.lines import simulated, solved, stations
from tests.support.plants import assert_within_margins, close_to, code_set, constant, exponential, figures
from tests.support.random_lines import random_line

PAPER = {"travel_times": 1, "stations": stations(8, exponential(100), constant(10), 0.9)}
WEAR = {"type": "weibull", "shape": 2.5, "scale": 30}
SKEWED = {"type": "lognormal", "mean": 3, "cv": 1}


@pytest.mark.parametrize(
    "fields",
    [
        pytest.param(PAPER, id="the paper's line"),
        pytest.param(random_line(2, 1), id="two stations"),
        pytest.param(random_line(6, 2, downtime_cost=3, repairman_cost=2), id="unlike stations"),
        pytest.param(random_line(6, 3, load=5), id="overloaded"),
        pytest.param(random_line(6, 4, load=1e-10), id="hardly ever fails"),
        pytest.param(random_line(4, 5) | {"travel_times": [0, 2, 0]}, id="gaps of zero"),
        pytest.param(random_line(25, 6), id="long"),
        pytest.param({"stations": stations(1, WEAR, SKEWED, 0.6)}, id="one station"),
        pytest.param(
            {
                "route": "loop",
                "travel_times": [0, 1, 0.5, 0, 1],
                "stations": stations(5, exponential(20), constant(1)),
            },
            id="loop",
        ),
        pytest.param(
            {"route": "loop", "travel_times": 2, "stations": stations(4, exponential(20), constant(0), 0.3)},
            id="loop without repair time",
        ),
    ],
)
def test_every_figure_agrees_with_the_analytic_solver(fields):
    result, exact = simulated(fields, precision=0.004), solved(fields)
    assert_within_margins(result, exact)
    assert result.simulation.precision_reached
    assert result.margins.mean_wait <= 0.004 * max(
        result.measures.mean_wait, result.measures.mean_downtime / 100
    )
    assert not result.warnings


@pytest.mark.long
def test_margins_cover_the_truth_as_often_as_they_claim():
    fields, runs = random_line(5, 1, load=1), 200
    truth = figures(solved(fields).measures)
    hits = dict.fromkeys(["mean_wait", "availability", "cycle_time", "stations.0.mean_downtime"], 0)
    for seed in range(runs):
        result = simulated(fields, seed=seed, precision=0.03, confidence=0.9)
        found, margins = figures(result.measures), figures(result.margins)
        for path in hits:
            hits[path] += abs(found[path] - truth[path]) <= margins[path]
    fewest, most = binom.ppf(0.001, runs, 0.9), binom.ppf(0.999, runs, 0.94)
    assert all(fewest <= count <= most for count in hits.values()), hits


def plain_walk(request, rng):
    """Walk one replication visit by visit. Return time down in the horizon, breakdowns, and their waits."""
    line, gaps, horizon = request.line, request.gaps, request.simulation.horizon
    size = len(line)
    if request.route == "loop":
        route = [((index + 1) % size, gap) for index, gap in enumerate(gaps)]
    else:
        route = [
            *zip(range(1, size), gaps, strict=True),
            *zip(range(size - 2, -1, -1), gaps[::-1], strict=True),
        ]

    def draw(time):
        return time.sampler()(rng, 1)[0]

    stops = [draw(station.uptime) for station in line]
    now, down, breakdowns, waits = 0.0, np.zeros(size), np.zeros(size), np.zeros(size)
    while min(stops) <= horizon:
        for index, gap in route:
            now += gap
            if stops[index] <= min(now, horizon):
                work = draw(line[index].repair_time)
                now += work
                waits[index] -= work
                if rng.random() < line[index].success_probability:
                    down[index] += min(now, horizon) - stops[index]
                    breakdowns[index] += 1
                    waits[index] += now - stops[index]
                    stops[index] = now + draw(line[index].uptime)
    return down, breakdowns, waits


def unlike(route, uptimes, repair_times, success):
    rows = zip(uptimes, repair_times, success, strict=True)
    return {
        "route": route,
        "travel_times": [1.5, 0.25, 2][: 2 + (route == "loop")],
        "stations": [stations(1, *row)[0] for row in rows],
    }


@pytest.mark.parametrize("route", ["back_and_forth", "loop"])
@pytest.mark.parametrize("horizon", [7, 19.25, 40, 333])
def test_a_finite_run_without_chance_equals_a_plain_walk(route, horizon):
    fields = unlike(route, map(constant, [7, 4.5, 61]), map(constant, [2, 0.75, 5]), [1, 1, 1])
    request = PatrolRequest.model_validate(fields | {"simulation": {"horizon": horizon}})
    down, breakdowns, waits = plain_walk(request, np.random.default_rng(0))
    measures = simulated(fields, horizon=horizon, replications=3).measures
    assert [one.availability for one in measures.stations] == close_to(1 - down / horizon)
    assert [one.breakdown_rate for one in measures.stations] == close_to(breakdowns / horizon)
    assert measures.mean_wait == close_to(waits.sum() / breakdowns.sum())
    assert measures.utilization + measures.travel_share == close_to(1)


@pytest.mark.parametrize("route", ["back_and_forth", "loop"])
def test_a_finite_run_with_any_distributions_agrees_with_a_plain_walk(route):
    uptimes = [WEAR, exponential(15), {"type": "uniform", "low": 5, "high": 50}]
    fields = unlike(route, uptimes, [SKEWED, exponential(2), constant(4)], [0.7, 1, 0.5])
    request, rng = (
        PatrolRequest.model_validate(fields | {"simulation": {"horizon": 60}}),
        np.random.default_rng(0),
    )
    down, breakdowns, waits = np.moveaxis([plain_walk(request, rng) for _ in range(4000)], 1, 0)
    result = simulated(fields, horizon=60, replications=200_000)
    assert result.simulation.replications == 200_000
    for index, station in enumerate(result.measures.stations):
        residuals = (
            down[:, index] - 60 * station.machines_down,
            waits[:, index] - station.mean_wait * breakdowns[:, index],
        )
        assert all(abs(one.mean()) < 4 * one.std() / len(one) ** 0.5 for one in residuals)


def test_a_steady_state_with_any_distributions_is_the_limit_of_long_horizons():
    fields = unlike("loop", [WEAR] * 3, [SKEWED, exponential(2), constant(4)], [0.7, 1, 0.5])
    steady, finite = simulated(fields, precision=0.003), simulated(fields, horizon=1e6, replications=20)
    for name in ("availability", "mean_wait", "cycle_time"):
        margin = getattr(steady.margins, name) + getattr(finite.margins, name)
        assert abs(getattr(steady.measures, name) - getattr(finite.measures, name)) < 1.5 * margin


def test_a_line_without_chance_settles_into_the_rhythm_worked_on_paper():
    """Each station is alone for 4 + 1, stops after 3 of them, waits 2 and is repaired in 1."""
    result = simulated({"travel_times": 2, "stations": stations(2, constant(3), constant(1))})
    measures = result.measures
    assert (measures.availability, measures.mean_wait, measures.cycle_time) == close_to((0.5, 2, 6))
    assert result.margins.mean_wait == 0


def test_the_same_seed_gives_the_same_result_and_another_seed_another():
    drawn = evaluate(PatrolRequest.model_validate(PAPER | {"method": "simulation"}))
    assert simulated(PAPER, seed=drawn.simulation.seed) == drawn
    assert simulated(PAPER, seed=drawn.simulation.seed + 1).measures != drawn.measures


def test_stations_that_all_but_never_fail_wait_for_half_an_absence():
    """The ends are alone for 4, and the middle for 2."""
    result = simulated({"travel_times": 1e-9, "stations": stations(3, exponential(1e15), constant(0))})
    assert result.simulation.precision_reached
    assert [one.mean_wait for one in result.measures.stations] == close_to([2e-9, 1e-9, 2e-9], 0.03)


def test_a_station_that_never_failed_has_no_mean_wait_and_a_margin_that_admits_it_could():
    line = stations(2, exponential(10), constant(1)) + stations(1, exponential(1e14), constant(1))
    result = simulated({"travel_times": 1, "stations": line}, max_breakdowns=400_000)
    assert result.measures.stations[2].mean_wait is None
    assert result.margins.stations[2].availability > 0
    assert [(one.code, one.pointer) for one in result.warnings] == [("few_breakdowns", "/stations/1")]


@pytest.mark.parametrize(
    ("line", "options"),
    [
        pytest.param(stations(8, exponential(100), constant(5)), {"max_breakdowns": 40}, id="few breakdowns"),
        pytest.param(stations(3, exponential(10), constant(1), 1e-6), {}, id="repairs that hardly ever work"),
        pytest.param(
            stations(3, constant(500), constant(1)), {"horizon": 480}, id="nothing can fail in time"
        ),
        pytest.param(stations(3, exponential(2e7), constant(1)), {"horizon": 480}, id="little fails in time"),
        pytest.param(
            stations(1, exponential(1), constant(1)) + stations(9_999, exponential(1e14), constant(1)),
            {},
            id="long walks for one station",
        ),
    ],
)
def test_a_run_that_cannot_reach_its_precision_ends_and_says_so(line, options):
    result = simulated({"travel_times": 1, "stations": line}, **{"max_breakdowns": 100_000} | options)
    assert not result.simulation.precision_reached
    assert "precision_not_reached" in code_set(result)
    assert 0 <= result.measures.availability <= 1


def test_a_few_breakdowns_that_happen_to_be_alike_do_not_give_a_margin_of_zero():
    fields = {"travel_times": 1, "stations": stations(2, exponential(1e4), constant(1))}
    results = [simulated(fields, seed=seed, horizon=100, replications=50) for seed in range(10)]
    lone = [result for result in results if result.simulation.breakdowns == 1]
    assert lone
    assert all(result.margins.mean_wait > 1 for result in lone)


def test_a_horizon_far_beyond_the_limit_is_refused_before_any_run():
    with pytest.raises(RoundsmanError) as refusal:
        admit(PatrolRequest.model_validate(PAPER | {"simulation": {"horizon": 1e15}}))
    assert refusal.value.pointers == ["/simulation/horizon"]


def test_progress_rises_to_one():
    shares = []
    patrol.solve(PatrolRequest.model_validate(PAPER | {"simulation": {"seed": 1}}), shares.append)
    assert len(shares) > 10
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize("size", [11, 100, 1000])
@pytest.mark.parametrize("tolerance", [1e-7, 1e-5, 1e-2])
def test_auto_prefers_the_tensor_train_on_long_lines(size, tolerance):
    assert admit(PatrolRequest.model_validate(random_line(size, 1, tolerance=tolerance))) is patrol_train
