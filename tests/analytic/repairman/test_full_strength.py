"""Every exact solver's share of time with no empty position, against the birth-death law or by hand."""

import pytest

from roundsman.analytic.repairman import ample_crew, birth_death, group_chain, product_form, takacs, trades
from roundsman.analytic.repairman.periodic import solver as periodic_chain
from roundsman.models.base import no_progress
from tests.support.fleets import daily, down_law, fleet, group
from tests.support.plants import close_to, constant


def full_strength(solver, request):
    assert solver.obstacle(request) is None
    return [one.full_strength_share for one in solver.solve(request, no_progress).measures.groups]


@pytest.mark.parametrize("hours", [{}, {"production": daily((2, 10))}])
@pytest.mark.parametrize(
    ("solver", "repairmen", "spares"),
    [
        *((solver, 2, 2) for solver in (birth_death, product_form, group_chain, periodic_chain)),
        *((takacs, 1, 0), (ample_crew, 5, 0), (trades, 2, 0)),
    ],
)
def test_no_position_is_empty_while_no_more_machines_are_down_than_there_are_spares(
    solver, repairmen, spares, hours
):
    expected = float(sum(down_law(5, repairmen, 9, 2, spares)[: spares + 1]))
    request = fleet(repairmen, group(5, 9, 2, spares=spares), **hours)
    assert full_strength(solver, request) == close_to([expected])


def test_two_solvers_agree_on_unlike_groups():
    request = fleet(2, group(3, 9, 2, spares=1), group(2, 5, 2))
    assert full_strength(product_form, request) == close_to(full_strength(group_chain, request))


def test_one_repairman_is_idle_just_when_all_run_whatever_the_repair_time():
    measures = takacs.solve(fleet(1, group(4, 9, constant(2))), no_progress).measures
    assert measures.groups[0].full_strength_share == close_to(1 - measures.utilization)


def test_machines_that_may_stay_in_step_are_not_taken_for_independent():
    assert full_strength(ample_crew, fleet(3, group(3, constant(9), constant(1)))) == [None]
