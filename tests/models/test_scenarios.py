"""How a scenario changes a request."""

import pytest

from roundsman.models.decisions import limits
from roundsman.models.decisions.comparison import PatrolCompareRequest, RepairmanCompareRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.support.fleets import daily, group
from tests.support.plants import close_to, constant, exponential

BASE = {"repairmen": 2, "machines": [group(10, 9, 1, name=name) for name in "abc"]}
TIMES = [
    constant(2),
    exponential(2),
    {"type": "exponential", "rate": 2},
    {"type": "erlang", "mean": 2, "phases": 3},
    {"type": "gamma", "mean": 2, "cv": 0.7},
    {"type": "lognormal", "mean": 2, "cv": 0.7},
    {"type": "weibull", "shape": 2, "scale": 3},
    {"type": "uniform", "low": 1, "high": 4},
    {"type": "triangular", "low": 1, "mode": 2, "high": 4},
    {"type": "hyperexponential", "probabilities": [0.3, 0.7], "rates": [1, 4]},
    {"type": "hyperexponential", "probabilities": [0.3, 0.7], "means": [1, 4]},
    {"type": "discrete", "probabilities": [0.3, 0.7], "values": [1, 4]},
    {"type": "empirical", "samples": [1, 4, 5]},
]


def changed(base=BASE, kind=RepairmanCompareRequest, **scenario):
    request = validate(kind, {"base": base, "scenarios": [scenario]})
    assert request.base == validate(type(request.base), base)
    return request.changed_requests()[0]


@pytest.mark.parametrize("time", TIMES, ids=lambda time: time["type"])
def test_a_scaled_distribution_has_every_moment_scaled(time):
    as_set = changed(set={"/machines/0/repair_time": time}).machines[0].repair_time
    in_base = changed({"repairmen": 1, "machines": [group(1, 9, time)]}, scale={"/machines/0/repair_time": 3})
    set_and_scaled = changed(set={"/machines/0/repair_time": time}, scale={"/machines/0/repair_time": 3})
    for request in (in_base, set_and_scaled):
        found = [request.machines[0].repair_time.moment(order) for order in (1, 2, 3)]
        assert found == close_to([3**order * as_set.moment(order) for order in (1, 2, 3)])


def test_numbers_are_scaled_whether_sent_or_by_default_and_counts_stay_whole():
    request = changed(
        scale={"/machines/0/count": 1.1, "/machines/1/team_size": 2, "/machines/2/uptime/mean": 2}
    )
    first, second, third = request.machines
    assert (first.count, second.team_size, third.uptime.mean_time) == (11, 2, 18)


def test_a_list_of_numbers_is_scaled_item_by_item():
    line = {"travel_times": [1, 2], "stations": [group(3, 9, 1)]}
    assert changed(line, PatrolCompareRequest, scale={"/travel_times": 0.5}).travel_times == [0.5, 1]


def test_null_removes_a_field():
    request = changed(set={"/repairmen": None, "/shifts": daily((0, 8, 3))})
    assert (request.repairmen, request.crew_size) == (None, 3)


def test_indices_count_in_the_base_even_after_a_removal():
    request = changed(
        set={"/machines/0": None, "/machines/1/count": 7, "/machines/-": group(4, 9, 1, name="d")}
    )
    assert [(one.name, one.count) for one in request.machines] == [("b", 7), ("c", 10), ("d", 4)]


def test_an_item_can_be_added_to_a_list_that_was_not_sent():
    job = {"every": 50, "duration": constant(1)}
    request = changed(set={"/machines/0/planned_work/-": job})
    assert [len(one.planned_work) for one in request.machines] == [1, 0, 0]


@pytest.mark.parametrize(
    ("scenario", "below"),
    [
        ({"set": {"/machines/0/count": -1}}, "/set/~1machines~10~1count"),
        ({"set": {"/machines/0/cuont": 1}}, "/set/~1machines~10~1cuont"),
        (
            {"set": {"/machines/0/uptime": {"type": "exponential", "mean": 0}}},
            "/set/~1machines~10~1uptime/mean",
        ),
        ({"set": {"/machines/3/count": 1}}, "/set/~1machines~13~1count"),
        ({"set": {"/machines/x": None}}, "/set/~1machines~1x"),
        ({"set": {"/shifts": None}}, "/set/~1shifts"),
        ({"set": {"/repairmen/0": 1}}, "/set/~1repairmen~10"),
        ({"set": {"/machines/0": None, "/machines/0/count": 1}}, "/set/~1machines~10~1count"),
        ({"set": {"repairmen": 1}}, "/set/repairmen"),
        ({"set": {"": {}}}, "/set/"),
        ({"set": {"/base/repairmen": 1}}, "/set/~1base~1repairmen"),
        ({"set": {"/time_unit": "day"}}, "/set/~1time_unit"),
        ({"set": {"/simulation/seed": 2}}, "/set/~1simulation~1seed"),
        ({"set": {"/machines/0/team_size": 2, "/repairmen": 1}}, "/set/~1machines~10~1team_size"),
        ({"set": {"/repairmen": None, "/shifts": daily((0, 8, 0))}}, "/set/~1shifts/periods"),
        ({"set": {"/crews": [{"repairmen": 1}]}}, ""),
        ({"scale": {"/machines/0/count": 1.05}}, "/scale/~1machines~10~1count"),
        ({"scale": {"/machines/0/name": 2}}, "/scale/~1machines~10~1name"),
        ({"scale": {"/machines": 2}}, "/scale/~1machines"),
        ({"scale": {"/machines/0/downtime_cost": 2}}, "/scale/~1machines~10~1downtime_cost"),
        ({"scale": {"/machines/0/uptime": 0}}, "/scale/~1machines~10~1uptime"),
        ({"scale": {"/machines/0/uptime": -1}}, "/scale/~1machines~10~1uptime"),
        ({"set": {"/repairmen": 10**400}, "scale": {"/repairmen": 0.5}}, "/scale/~1repairmen"),
    ],
)
def test_a_fault_points_into_its_scenario(scenario, below):
    with pytest.raises(RoundsmanError) as refusal:
        validate(RepairmanCompareRequest, {"base": BASE, "scenarios": [{}, scenario]})
    assert refusal.value.pointers == [f"/scenarios/1{below}"]


def test_the_number_of_scenarios_is_limited():
    with pytest.raises(RoundsmanError, match=f"limit is {limits.SCENARIOS}"):
        validate(RepairmanCompareRequest, {"base": BASE, "scenarios": [{}] * (limits.SCENARIOS + 1)})
