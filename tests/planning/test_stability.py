"""A backlog is refused at once when, and only when, it provably outgrows its crew or its equipment."""

import pytest

from roundsman.models.problems import RoundsmanError
from roundsman.planning.stability import check_stable
from tests.support.fleets import daily, fleet, group
from tests.support.plants import constant, exponential

BAYS = {"equipment": [{"name": "bay", "count": 2}]}
TRADES = [{"skills": ["m"], "repairmen": 1}, {"skills": ["e"], "repairmen": 4}]


def plant(rate, job, fields):
    backlog = [{"interarrival_time": exponential(1 / rate), "duration": constant(1)} | job]
    return fleet(**{"repairmen": None, "machines": [group(2, 90, 1)], "backlog": backlog} | fields)


@pytest.mark.parametrize(
    ("most", "job", "fields"),
    [
        (2, {}, {"repairmen": 2}),
        (1, {"team_size": 2}, {"repairmen": 3}),
        (0.5, {"travel_time": constant(2), "wrap_up_time": constant(1)}, {"repairmen": 2}),
        (1, {}, {"repairmen": 3, "production": daily((0, 8))}),
        (1, {"wrap_up_time": constant(9)}, {"shifts": daily((0, 8, 3))}),
        (3, {}, {"shifts": daily((0, 8, 3), at_shift_end="finish")}),
        (1.5, {}, {"repairmen": 3, "absence": 0.5}),
        (1.5 + 1 / 8 * 2 + 3 / 8, {}, {"repairmen": 3, "absence": 0.5, "cover": 2}),
        (3, {}, {"repairmen": 3, "absence": 0.5, "cover": 9}),
        (1, {"skill": "m"}, {"crews": TRADES}),
        (1, {}, {"crews": [{"repairmen": 1}, {"repairmen": 5, "call_out": {}}]}),
        (2, {"needs": ["bay"]}, {"repairmen": 9} | BAYS),
    ],
)
def test_the_limit_is_what_the_people_and_pieces_that_can_do_the_work_supply(most, job, fields):
    check_stable(plant(most * 0.999, job, fields))
    check_stable(plant(most * 2, job, fields | {"simulation": {"horizon": 100}}))
    with pytest.raises(RoundsmanError) as refusal:
        check_stable(plant(most, job, fields))
    assert (refusal.value.problem.kind, refusal.value.pointers) == ("unstable", ["/backlog/0"])


def test_kinds_of_work_that_each_fit_can_overload_a_crew_together():
    backlog = [{"interarrival_time": exponential(1), "duration": constant(time)} for time in (0.5, 0.6)]
    with pytest.raises(RoundsmanError, match=r"1\.1 repairmen") as refusal:
        check_stable(fleet(1, group(2, 90, 1), backlog=backlog))
    assert refusal.value.pointers == ["/backlog/1"]
