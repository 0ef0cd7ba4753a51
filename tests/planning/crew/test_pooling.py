import pytest

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.pooling import PoolingRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.crew.pooling import compare_pools, needs_job
from roundsman.planning.evaluation import evaluate
from tests.support.fleets import daily, group, group_of_modes, mode
from tests.support.plants import assert_within_margins, close_to, constant, example, figures, figures_of_both


def pooling(**changes):
    return PoolingRequest.model_validate(example("repairman/pooling/looms") | changes)


def test_reproduces_the_table_of_the_chapter():
    options = compare_pools(pooling()).options
    assert [(option.pool_size, option.pools) for option in options] == [(1, 10), (2, 5), (5, 2), (10, 1)]
    assert [round(option.result.measures.throughput, 1) for option in options] == [35.3, 37.4, 39.1, 39.7]
    assert not needs_job(pooling())


def test_every_option_covers_the_whole_plant():
    for option in compare_pools(pooling(repairman_cost=7, downtime_cost=2)).options:
        measures = option.result.measures
        assert measures.machines_down + 60 * measures.availability == close_to(60)
        assert measures.machines_waiting == close_to(measures.breakdown_rate * measures.mean_wait)
        assert measures.cost.total == close_to(70 + 2 * measures.machines_down)
        assert measures.groups[0].cost.downtime == close_to(measures.cost.downtime)
        assert figures(measures.throughput_bounds) == close_to({"crew": 40, "no_waiting": 48})


def test_by_default_pools_divide_spares_too():
    options = compare_pools(pooling(pool_sizes=None, machines=[group(60, 2, 0.5, spares=5)])).options
    assert [option.pool_size for option in options] == [2, 10]


def test_simulated_pools_scale_their_margins():
    request = pooling(pool_sizes=[2], method="simulation", simulation={"seed": 3, "precision": 0.02})
    assert needs_job(request)
    assert_within_margins(
        compare_pools(request).options[0].result, compare_pools(pooling()).options[1].result
    )


def test_pools_of_a_real_plant_are_its_groups_with_a_crew_each():
    """Two pools are two groups, each served by a crew that alone has its skill."""

    def presses(count, **fields):
        clutch = mode(
            "clutch",
            {"type": "weibull", "shape": 2, "scale": 60},
            3,
            team_size=2,
            parts_delay=constant(4),
            job_cost=30,
        )
        service = {"every": 25, "duration": constant(1), "renews": ["clutch"], "job_cost": 5} | fields
        return group_of_modes(
            count,
            mode("jam", 15, 1),
            clutch,
            planned_work=[service],
            spare_cost=2,
            spares=count // 4,
            **fields,
        )

    plant = {"repairman_cost": 40, "downtime_cost": 90, "production": daily((6, 22)), "response_time": 1}
    plant["simulation"] = {"seed": 1, "precision": 0.03}
    pooled = compare_pools(PoolingRequest(**plant, repairmen=4, machines=[presses(8)]))
    crews = [{"repairmen": 2, "skills": [skill]} for skill in "ab"]
    apart = evaluate(
        RepairmanRequest(**plant, crews=crews, machines=[presses(4, skill=skill) for skill in "ab"])
    )
    assert [option.pool_size for option in pooled.options] == [2, 4]
    result = pooled.options[0].result
    margins, other_margins = figures(result.margins), figures(apart.margins)
    for path, (one, other) in figures_of_both(result, apart, "groups crews down_distribution").items():
        if not path.startswith(("groups", "down_distribution")):
            assert abs(one - other) <= 1.5 * (margins[path] + other_margins[path]) + 1e-9, path


def test_the_plant_is_at_full_strength_when_every_pool_is_and_each_pool_hires_whole_people():
    people = {"hours_per_person": 40, "salary": 1000, "weeks_per_year": 50}
    request = PoolingRequest(repairmen=5, machines=[group(5, 9, 1)], pool_sizes=[1, 5], **people)
    apart, together = (option.result.measures for option in compare_pools(request).options)
    assert [one.groups[0].full_strength_share for one in (apart, together)] == close_to([0.9**5] * 2)
    assert (apart.headcount, together.headcount) == (25, 21)
    assert apart.annual.cost.labor == close_to(25_000)
    assert apart.annual.output == close_to(4.5 * 50 * 168)
    assert apart.cost_per_unit == close_to(25_000 / apart.annual.output)


@pytest.mark.parametrize("shared", [{"cover": 1}, {"equipment": [{"name": "bay", "count": 2}]}])
def test_what_pools_would_share_is_refused_by_name(shared):
    with pytest.raises(RoundsmanError) as refusal:
        validate(PoolingRequest, example("repairman/pooling/looms") | shared)
    assert refusal.value.pointers == [f"/{field}" for field in shared]
