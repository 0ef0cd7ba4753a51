"""The dual chain against the paper's chain, a chain that runs forwards, and the limits of theory."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

from roundsman.analytic.patrol import dense_chain, dual_chain
from roundsman.analytic.patrol.line import Line
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.patrol.line import PatrolRequest
from roundsman.planning.evaluation import evaluate, needs_job
from tests.support.bunday import TABLE_1
from tests.support.plants import close_to, exponential, figures
from tests.support.random_lines import REPAIR_LAWS, line_fields, lines, lognormal, random_line, with_repairs


def found_stopped_going_forwards(line):
    """Solve a line with discrete repair times visit by visit, with every latest repair's length in the state.

    A state holds each station's latest two visits, each as None or the length of its repair.
    """
    outcomes = [list(zip(*law.atoms(), strict=True)) for law in line.repair_laws]
    places = np.append(0, np.cumsum(line.gaps))
    law, found = {((None, None),) * line.size: 1.0}, {}
    visits = [(j, range(j)) for j in range(1, line.size)]
    visits += [(j, range(line.size - 1, j, -1)) for j in range(line.size - 2, -1, -1)]
    for station, passed in visits * 40:
        after, stopped = {}, 0.0
        for state, chance in law.items():
            away = 2 * abs(places[station] - places[passed[0]]) + (state[passed[0]][1] or 0)
            away += sum(length or 0 for other in passed[1:] for length in state[other])
            latest = state[station][1]
            runs = math.exp(-line.rates[station] * away) * (1 if latest is None else line.success[station])
            stopped += chance * (1 - runs)
            for length, share in [(None, runs), *((time, (1 - runs) * p) for time, p in outcomes[station])]:
                new = (*state[:station], (latest if station % (line.size - 1) else None, length))
                new += state[station + 1 :]
                after[new] = after.get(new, 0) + chance * share
        law, found[station, passed[0]] = after, stopped
    return [found[j, 0] for j in range(1, line.size)], [found[j, line.size - 1] for j in range(line.size - 1)]


@settings(max_examples=60)
@given(lines(max_size=7))
def test_with_constant_repairs_every_figure_is_that_of_the_papers_chain(fields):
    request = PatrolRequest(**fields, downtime_cost=3)
    assume(dual_chain.obstacle(request) is None)
    dual, chain = dual_chain.solve(request), dense_chain.solve(request)
    assert figures(dual.measures) == close_to(figures(chain.measures), 1e-7, 1e-15)
    assert dual.measures.availability == close_to(chain.measures.availability, 1e-13)


@pytest.mark.parametrize("size", [2, 3, 4])
def test_with_discrete_repairs_it_agrees_with_a_chain_that_remembers_their_lengths(size):
    def short_or_long(mean):
        return {"type": "discrete", "values": [mean / 4, 4 * mean], "probabilities": [0.8, 0.2]}

    line = Line.of(PatrolRequest(**with_repairs(random_line(size, seed=size), short_or_long)))
    outbound, returning = found_stopped_going_forwards(line)
    found = dual_chain.DualChain(line).findings(range(size))
    assert found.outbound[1:] == close_to(outbound, 1e-9)
    assert found.returning[:-1] == close_to(returning, 1e-9)


@pytest.mark.parametrize(
    "law", [*REPAIR_LAWS.values(), lambda mean: lognormal(mean, 30)], ids=[*REPAIR_LAWS, "cv 30"]
)
def test_without_travel_like_stations_are_the_machines_of_takacss_formula(law):
    """The order in which one repairman serves like machines changes no mean."""
    machines = [{"count": 6, "uptime": exponential(50), "repair_time": law(4)}]
    line = evaluate(PatrolRequest(stations=machines, travel_times=1e-11))
    crew = evaluate(RepairmanRequest(machines=machines, repairmen=1))
    assert line.margins is crew.margins is None
    for name in ("availability", "mean_wait", "utilization"):
        assert getattr(line.measures, name) == close_to(getattr(crew.measures, name), 1e-9)


def test_another_order_is_solved_like_the_line_sent_in_that_order():
    line = Line.of(PatrolRequest(**with_repairs(random_line(4, seed=1), *list(REPAIR_LAWS.values())[1:])))
    chain = dual_chain.DualChain(line)
    for order in itertools.permutations(range(4)):
        direct = dual_chain.DualChain(line.reordered(order)).findings(range(4))
        assert np.array(chain.findings(order)) == close_to(np.array(direct), 1e-13)


@pytest.mark.parametrize(("uptime", "is_exact"), [(4e7, True), (1e14, False)])
def test_a_station_that_hardly_ever_fails_keeps_the_digits_of_its_wait(uptime, is_exact):
    """Its neighbour is always stopped, so it is alone for T = 2 + R and waits E[T^2] / 2 E[T] = 34 / 10."""
    fields = with_repairs(line_fields([1 / uptime, 20], [1, 3], [1, 1], [1]), exponential)
    result = evaluate(PatrolRequest(**fields, method="analytic", tolerance=1e-4))
    assert (result.margins is None) == is_exact
    assert result.measures.stations[0].mean_wait == close_to(3.4, 1e-6)


def test_the_ends_of_every_range_give_possible_figures():
    extremes = itertools.product((2e-15, 1, 5e14), (1e-15, 1, 1e14), (1e-15, 1, 1e15), (1e-6, 1), (1e-6, 100))
    for uptime, repair_time, gap, success, cv in extremes:
        station = {"uptime": exponential(uptime), "repair_time": lognormal(repair_time, cv)}
        stations = [station | {"count": 3, "success_probability": success}]
        request = PatrolRequest(stations=stations, travel_times=gap)
        if not dual_chain.obstacle(request):
            measures = dual_chain.solve(request).measures
            assert all(0 <= figure < math.inf for figure in figures(measures).values())
            assert measures.availability + measures.machines_down / 3 == close_to(1)


def test_ten_stations_answer_at_once_unless_their_samples_are_very_many():
    fields = random_line(10, seed=1)
    assert not needs_job(PatrolRequest(**with_repairs(fields, exponential)))
    fields["stations"][0]["repair_time"] = {"type": "empirical", "samples": list(range(200_000))}
    assert needs_job(PatrolRequest(**fields))


def test_many_samples_give_the_figures_of_the_law_that_they_fill():
    """The midpoints of 10,000 equal parts stand for a uniform law to about 1e-9."""

    def midpoints(mean):
        return {"type": "empirical", "samples": (mean * np.arange(1, 20_000, 2) / 10_000).tolist()}

    sampled, uniform = (
        dual_chain.solve(PatrolRequest(**with_repairs(random_line(3, seed=1), law)))
        for law in (midpoints, REPAIR_LAWS["uniform"])
    )
    assert figures(sampled.measures) == close_to(figures(uniform.measures), 1e-8)


@pytest.mark.parametrize(("cv", "availability"), [(1, 0.7341), (2, 0.7082)])
def test_the_manuals_figures_for_the_papers_line_are_confirmed_by_simulation(cv, availability):
    fields = with_repairs(TABLE_1["top left"].fields, lambda mean: lognormal(mean, cv))
    simulated = evaluate(
        PatrolRequest(**fields, method="simulation", simulation={"seed": 1, "precision": 0.003})
    )
    assert simulated.measures.availability == close_to(availability, 0, 2 * simulated.margins.availability)
    assert evaluate(PatrolRequest(**fields)).measures.availability == close_to(availability, 0, 5e-5)
