"""What must hold of every patrol solver: symmetry, units, Little's law, extremes, and simulation."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings

from roundsman.analytic.patrol import dense_chain, dual_chain, instant_repair, one_station
from roundsman.analytic.patrol import loop as patrol_loop
from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.patrol import solver as patrol
from roundsman.simulation.statistics.derived import with_derived
from tests.support.plants import assert_within_margins, close_to, figures
from tests.support.random_lines import REPAIR_LAWS, harsh_line, line_fields, lines, random_line, with_repairs

COSTS = {"downtime_cost": 3, "repairman_cost": 2}
TIMES = ("mean_wait", "mean_downtime", "cycle_time", "outbound_time", "return_time")
RATES = ("breakdown_rate", "throughput")


def like_line(size, uptime, repair_time, gap, success=1.0, route="back_and_forth"):
    gaps = [gap] * (size - (route != "loop"))
    return line_fields([1 / uptime] * size, [repair_time] * size, [success] * size, gaps) | {"route": route}


CASES = {
    "one station": (one_station, like_line(1, 30, 4, 0, success=0.6)),
    "zero repair time": (instant_repair, like_line(12, 40, 0, 0.5, success=0.7)),
    "loop": (patrol_loop, like_line(9, 60, 4, 0.5, route="loop")),
    "chain": (dense_chain, random_line(6, seed=3)),
    "train": (patrol_train, random_line(30, seed=4)),
    "train on a harsh line": (patrol_train, harsh_line(15, seed=5, load=0.8)),
}
RANDOM_REPAIRS = {
    "dual chain": (dual_chain, with_repairs(random_line(6, seed=3), *list(REPAIR_LAWS.values())[5:])),
    "train with every law": (patrol_train, with_repairs(random_line(14, seed=4), *REPAIR_LAWS.values())),
}


def solved(solver, fields):
    return solver.solve(PatrolRequest(**fields, tolerance=1e-7))


def assert_littles_law(fields, measures, relative):
    line = Line.of(PatrolRequest(**fields))
    for part in (measures, *measures.stations):
        assert part.machines_down == close_to(part.breakdown_rate * part.mean_downtime, relative)
        assert part.machines_waiting == close_to(part.breakdown_rate * part.mean_wait, relative)
    columns = line.rates, line.repair_times, line.success
    for station, rate, repair, success in zip(measures.stations, *columns, strict=True):
        assert station.availability + station.machines_down == close_to(1, relative)
        assert station.breakdown_rate == close_to(rate * station.availability, relative)
        assert station.mean_downtime == close_to(station.mean_wait + repair / success, relative)
    assert measures.utilization + (measures.travel_share or 0) <= 1 + relative


def assert_mirror_image(solver, fields, relative):
    forward = solved(solver, fields).measures
    backward = solved(solver, {name: values[::-1] for name, values in fields.items()}).measures
    assert (backward.return_time, backward.outbound_time) == close_to(
        (forward.outbound_time, forward.return_time), relative
    )
    for station, image in zip(forward.stations, reversed(backward.stations), strict=True):
        assert (image.availability, image.mean_wait) == close_to(
            (station.availability, station.mean_wait), relative
        )
        assert image.running_return == close_to(station.running_outbound, 0, relative)


@settings(max_examples=60)
@given(lines(max_size=7))
def test_the_chain_obeys_littles_law_and_mirrors(fields):
    assert_littles_law(fields, solved(dense_chain, fields).measures, 1e-10)
    assert_mirror_image(dense_chain, fields, 1e-10)


@pytest.mark.parametrize("name", CASES | RANDOM_REPAIRS)
def test_littles_law(name):
    solver, fields = (CASES | RANDOM_REPAIRS)[name]
    assert_littles_law(fields, solved(solver, fields).measures, 1e-7)


def test_a_long_mirrored_line_gives_mirrored_results():
    assert_mirror_image(*CASES["train"], 1e-6)


@pytest.mark.parametrize("factor", [1 / 24, 3600])
@pytest.mark.parametrize("name", CASES)
def test_a_change_of_time_unit_changes_nothing(name, factor):
    solver, fields = CASES[name]
    line = Line.of(PatrolRequest(**fields))
    scaled = fields | line_fields(
        line.rates / factor, line.repair_times * factor, line.success, line.gaps * factor
    )
    scaled["stations"] = [station | {"output_rate": 1 / factor} for station in scaled["stations"]]
    units = dict.fromkeys(TIMES, factor) | dict.fromkeys(RATES, 1 / factor)
    expected = {
        path: figure * units.get(path.split(".")[-1], 1)
        for path, figure in figures(solved(solver, fields).measures).items()
    }
    assert figures(solved(solver, scaled).measures) == close_to(expected, 1e-5 if "train" in name else 1e-10)


@pytest.mark.parametrize(("solver", "size"), [(dense_chain, 5), (patrol_train, 25)])
def test_a_rare_breakdown_waits_half_an_absence(solver, size):
    measures = solved(solver, like_line(size, 1e13, 1, 1)).measures
    left = 2.0 * np.arange(size)
    expected = (left**2 + left[::-1] ** 2) / (2 * left[-1])
    assert [station.mean_wait for station in measures.stations] == close_to(expected, 1e-8)


@pytest.mark.parametrize(("solver", "size"), [(dense_chain, 5), (patrol_train, 25)])
def test_stations_that_stop_at_once_are_repaired_at_every_visit(solver, size):
    """Each of a cycle's 2 (N - 1) visits takes a gap and a repair, and half of them buy one uptime."""
    measures = solved(solver, like_line(size, 1e-12, 3, 1, success=0.5)).measures
    cycle = 2 * (size - 1) * (1 + 3)
    assert measures.cycle_time == close_to(cycle)
    expected = np.array([1, *[2] * (size - 2), 1]) * 0.5e-12 / cycle
    assert [station.availability for station in measures.stations] == close_to(expected)


@pytest.mark.parametrize(
    ("solver", "route", "repair_times", "successes"),
    [
        (dense_chain, "back_and_forth", (1e-15, 1, 1e15), (1e-6, 1)),
        (patrol_loop, "loop", (1e-15, 1, 1e15), (1,)),
        (instant_repair, "back_and_forth", (0,), (1e-6, 1)),
        (instant_repair, "loop", (0,), (1e-6, 1)),
    ],
)
def test_the_ends_of_every_range_give_consistent_figures(solver, route, repair_times, successes):
    for numbers in itertools.product((2e-15, 1, 5e14), repair_times, (1e-15, 1, 1e15), successes):
        fields = like_line(4, *numbers, route=route)
        measures = solved(solver, fields).measures
        assert all(0 <= figure < math.inf for figure in figures(measures).values())
        assert_littles_law(fields, measures, 1e-9)


@pytest.mark.parametrize("name", CASES | RANDOM_REPAIRS)
def test_every_figure_agrees_with_simulation(name):
    solver, fields = (CASES | RANDOM_REPAIRS)[name]
    request = PatrolRequest(**fields, **COSTS, simulation={"seed": 1, "precision": 0.003})
    assert_within_margins(patrol.solve(request), with_derived(request, solver.solve(request)))
