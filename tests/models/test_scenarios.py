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


def compared(base=BASE, **fields):
    return validate(RepairmanCompareRequest, {"base": base, **fields})


def test_a_step_into_a_list_may_be_a_name_or_a_star():
    request = changed(set={"/machines/b/spares": 2}, scale={"/machines/*/count": 2})
    assert [(one.count, one.spares) for one in request.machines] == [(20, 0), (20, 2), (20, 0)]


def test_a_step_of_digits_is_an_index_and_a_shared_name_matches_each_item():
    base = {"repairmen": 1, "machines": [group(1, 9, 1, name=name) for name in ("1", "x", "x")]}
    request = changed(base, set={"/machines/1/count": 5, "/machines/x/spares": 1})
    assert [(one.count, one.spares) for one in request.machines] == [(1, 0), (5, 1), (1, 1)]


def test_a_star_that_leaves_some_items_alone_is_not_silent():
    modes = [{"name": "jam", "uptime": exponential(9), "repair_time": constant(1)}]
    base = {"repairmen": 1, "machines": [group(1, 9, 1), {"count": 1, "failure_modes": modes}]}
    variants = compared(base, scenarios=[{"scale": {"/machines/*/uptime": 2}}]).variants
    (warning,) = variants.warnings([])
    assert (warning.code, "/machines/1" in warning.detail) == ("items_passed_over", True)


def test_combinations_follow_the_listed_scenarios_with_the_last_pointer_changing_fastest():
    vary = {"/repairmen": [1, 3], "/machines/b/output_rate": {"from": 0.1, "to": 0.35, "step": 0.1}}
    request = compared(scenarios=[{"set": {"/repairmen": 9}}], vary=vary)
    grid = [(crew, rate) for crew in (1, 3) for rate in (0.1, 0.2, 0.3)]
    found = [(one.repairmen, one.machines[1].output_rate) for one in request.changed_requests()]
    assert found == [(9, 1), *grid]
    assert request.variants.what_ifs[-1].values == {"/repairmen": 3, "/machines/1/output_rate": 0.3}


def test_each_match_of_a_star_is_a_choice_of_its_own():
    requests = compared(vary={"/machines/*/spares": [0, 1]}).changed_requests()
    assert len({tuple(one.spares for one in request.machines) for request in requests}) == 8


def test_the_base_takes_the_first_value_only_of_a_required_field_that_it_leaves_out():
    machines = [{"uptime": exponential(9), "repair_time": constant(1)}]
    vary = {"/repairmen": [2, 3], "/machines/0/count": {"from": 4, "to": 5}, "/machines/0/spares": [7]}
    base = compared({"machines": machines}, vary=vary).base
    assert (base.repairmen, base.machines[0].count, base.machines[0].spares) == (2, 4, 0)


@pytest.mark.parametrize(
    ("vary", "pointer"),
    [
        ({}, "/scenarios"),
        ({"/machines/d/count": [1]}, "/vary/~1machines~1d~1count"),
        ({"/machines/a/cuont": [1]}, "/vary/~1machines~1a~1cuont"),
        ({"/machines/a/count": [3, -1]}, "/vary/~1machines~1a~1count/1"),
        ({"/machines/a/team_size": [1, 2, 3]}, "/vary/~1machines~1a~1team_size/2"),
        ({"/repairmen": {"from": 0, "to": 2}}, "/vary/~1repairmen"),
        ({"/repairmen": {"from": 1}}, "/vary/~1repairmen/to"),
        ({"/repairmen": {"from": 1, "to": 1e9}}, "/vary/~1repairmen/step"),
        ({"/repairmen": 3}, "/vary/~1repairmen"),
        ({"/simulation/seed": [1]}, "/vary/~1simulation~1seed"),
        ({"/machines/a/count": [1], "/machines/*/count": [2]}, "/vary/~1machines~1*~1count"),
        ({"/machines/*/count": {"from": 1, "to": 6}}, "/vary"),
    ],
)
def test_a_fault_in_vary_points_into_it(vary, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        compared(vary=vary)
    assert refusal.value.pointers == [pointer]


def test_a_scenario_takes_a_thousand_changes():
    base = {"repairmen": 1, "machines": [group(1, 9, 1, name=f"m{at}") for at in range(limits.CHANGES)]}
    request = changed(base, set={f"/machines/m{at}/count": at + 1 for at in range(limits.CHANGES)})
    assert [one.count for one in request.machines] == list(range(1, limits.CHANGES + 1))


@pytest.mark.parametrize(
    "base",
    [
        {"repairmen": 1, "machines": [group(1, 9, {"type": "empirical", "samples": [1.0] * 250_000})]},
        {
            "machines": [group(1, 9, 1)],
            "production": {"cycle": 24, "periods": [{"start": 0, "end": 16}]},
            "shifts": {"cycle": 24.0025, "periods": [{"start": 0, "end": 8, "repairmen": 1}]},
        },
    ],
    ids=["many samples", "a long common cycle"],
)
def test_validation_leaves_costly_scenarios_to_the_job_which_refuses_them_alike(base):
    scenarios = [{"scale": {"/machines/0/repair_time": 2}}] * 6 + [{"set": {"/machines/0/count": 0}}]
    variants = compared(base, scenarios=scenarios).variants
    assert len(variants.checked()) < 6
    with pytest.raises(RoundsmanError) as refusal:
        variants.requests()
    assert refusal.value.pointers == ["/scenarios/6/set/~1machines~10~1count"]
