import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roundsman.analytic.repairman import ample_crew, birth_death, group_chain, product_form
from roundsman.models.base import no_progress
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import evaluate, needs_job
from tests.support.fleets import fleet, group
from tests.support.plants import QUANTILES, close_to, figures, figures_of_both

times = st.floats(-3, 3).map(lambda exponent: 10.0**exponent)


def small_groups(repair_time=times, priority=st.integers(1, 3), spares=st.integers(0, 1)):  # noqa: B008
    one = st.builds(group, st.integers(1, 2), times, repair_time, priority=priority, spares=spares)
    return st.lists(one, min_size=2, max_size=3)


def assert_agrees_with_the_chain(request, solver, may_be_null):
    results = (one.solve(request, no_progress) for one in (solver, group_chain))
    ours, theirs = zip(*figures_of_both(*results, may_be_null=may_be_null).values(), strict=True)
    assert ours == close_to(theirs, 1e-9, 1e-25)


@settings(max_examples=40)
@given(st.integers(1, 4), small_groups(st.just(1.0), st.just(1)))
def test_the_product_form_agrees_with_the_chain(repairmen, groups):
    request = fleet(repairmen, *groups, downtime_cost=3)
    if group_chain.count_states(request.plant) <= 600:
        assert_agrees_with_the_chain(request, product_form, QUANTILES)


@settings(max_examples=25)
@given(small_groups(spares=st.just(0)), st.booleans())
def test_with_a_repairman_each_machines_are_independent(groups, preemptive):
    interrupted = "mean_wait_to_start machines_waiting_to_start" if preemptive else ""
    request = fleet(6, *groups, preemptive=preemptive)
    assert_agrees_with_the_chain(request, ample_crew, f"{QUANTILES} down_distribution {interrupted}")


@settings(max_examples=40)
@given(st.integers(1, 5), small_groups(), st.booleans())
def test_states_are_counted_right_in_advance(repairmen, groups, preemptive):
    request = fleet(repairmen, *groups, preemptive=preemptive)
    assert group_chain.count_states(request.plant) == len(group_chain.explore(request.plant, no_progress)[0])


@pytest.mark.parametrize(
    ("counts", "repairmen", "uptime"),
    [
        ([3, 4], 2, 5),
        ([1] * 300, 1, 300),
        ([20_000, 70_000, 10_000], 4800, 20),
        ([30_000, 10_000], 1, 40_000),
        ([500, 700], 3, 1e-14),
        ([500, 700], 1, 1e15),
    ],
)
def test_splitting_like_machines_into_groups_changes_nothing(counts, repairmen, uptime):
    split = product_form.solve(fleet(repairmen, *(group(n, uptime, 1) for n in counts)), no_progress).measures
    whole = birth_death.solve(fleet(repairmen, group(sum(counts), uptime, 1)), no_progress).measures
    for name in ("availability", "mean_wait", "wait_probability"):
        assert [getattr(part, name) for part in split.groups] == close_to(
            [getattr(whole, name)] * len(counts)
        )
    assert figures(split.wait_to_start_quantiles) == close_to(figures(whole.wait_to_start_quantiles))


def test_flows_balance_in_a_large_plant_of_very_unlike_groups():
    groups = [group(9000, 1e6, 1), group(40, 1e-3, 1), group(5000, 60, 1, spares=80), group(1, 1e-12, 1)]
    measures = product_form.solve(fleet(110, *groups), no_progress).measures
    assert measures.availability < 0.999
    for sent, part in zip(groups, measures.groups, strict=True):
        if "spares" not in sent:
            assert part.machines_down + sent["count"] * part.availability == close_to(sent["count"])
    assert sum(part.utilization for part in measures.groups) <= 1 + 1e-12


def test_an_urgent_group_that_preempts_does_not_notice_the_others():
    urgent = group(4, 10, 1, spares=1)
    alone = evaluate(fleet(2, urgent)).measures
    mixed = evaluate(fleet(2, group(5, 6, 4, priority=2), urgent, preemptive=True)).measures
    for name in ("availability", "mean_wait", "mean_wait_to_start", "wait_probability"):
        assert getattr(mixed.groups[1], name) == close_to(getattr(alone, name))
    assert mixed.groups[0].mean_wait_to_start is None


def test_a_large_chain_is_a_job_and_its_margins_cover_the_truth():
    request = fleet(2, group(7, 20, 1), group(7, 9, 1), method="analytic")
    swept, exact = (solver.solve(request, no_progress) for solver in (group_chain, product_form))
    found, margins, truth = figures(swept.measures), figures(swept.margins), figures(exact.measures)
    assert 0 < margins["availability"] < 1e-9
    assert all(abs(found[path] - truth[path]) <= margins[path] + 1e-15 for path in found)
    assert needs_job(fleet(2, group(7, 20, 1), group(7, 9, 2), method="analytic"))


def test_too_many_states_are_refused_with_the_limit():
    with pytest.raises(RoundsmanError) as refusal:
        needs_job(fleet(2, group(30, 20, 1), group(30, 9, 2), method="analytic"))
    assert any("200,000 states" in fault.detail for fault in refusal.value.problem.errors)
