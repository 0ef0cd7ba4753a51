"""Staffing and plans with call-outs, salaries, backlog, lines and their targets, against closed forms."""

import math

import pytest

from roundsman.models.decisions.crew_size import QueueStaffingRequest, RepairmanStaffingRequest
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.crew.plan import plan
from roundsman.planning.crew.staffing import staff
from tests.support.fleets import down_law, group
from tests.support.plants import close_to, codes, constant, exponential

SEEDED = {"simulation": {"seed": 1}}
QUIET = [group(1, 1e4, 0.01)]
JOBS = {"interarrival_time": exponential(1), "duration": exponential(2.5)}


def staffed(**fields):
    return staff(validate(RepairmanStaffingRequest, SEEDED | fields))


def mean_down(count, crew, uptime, repair):
    return float(sum(down * p for down, p in enumerate(down_law(count, crew, uptime, repair))))


def chance_of_waiting(crew, load):
    last = load**crew / math.factorial(crew) / (1 - load / crew)
    return last / (last + sum(load**busy / math.factorial(busy) for busy in range(crew)))


def test_people_on_call_cost_their_retainer_for_certain_and_their_wage_only_at_work():
    """Called at once and for no fee, they are a plain crew that is paid for its repair time."""

    def cost(crew):
        down = mean_down(8, crew, 20, 2)
        return 6 * crew + 100 * (8 - down) / 20 * 2 + 300 * down

    crews = [{"repairman_cost": 100, "call_out": {"retainer": 6}}]
    plant = {
        "downtime_cost": 300,
        "crews": crews,
        "machines": [group(8, 20, 2)],
        "targets": {"max_labor_cost": 110},
    }
    answer = plan(validate(PlanRequest, plant | SEEDED))
    assert cost(*answer.choice.values()) <= 1.002 * min(map(cost, range(1, 9)))
    assert "free_labor" not in codes(answer)


def test_salaries_pay_for_whole_people():
    """A post round the clock takes 168 / 112 people, so the second post costs half as much as the first."""

    terms = {"hours_per_person": 112, "salary": 40 * 168 * 50, "weeks_per_year": 50}
    for wear in (1, 1.6):
        whole = {
            crew: 40 * math.ceil(1.5 * crew) + 45 * wear * mean_down(12, crew, 20, 2) for crew in range(1, 13)
        }
        answer = staffed(machines=[group(12, 20, 2)], downtime_cost=45 * wear, **terms)
        assert [option.result.measures.cost.total for option in answer.options] == close_to(
            list(whole.values())
        )
        assert (answer.best_repairmen, codes(answer)) == (min(whole, key=whole.get), [])


def test_a_crew_that_cannot_keep_up_with_its_backlog_does_not_qualify():
    def cost(crew):
        return 10 * crew + 8 * (2.5 + chance_of_waiting(crew, 2.5) * 2.5 / (crew - 2.5))

    answer = staffed(machines=QUIET, backlog=[JOBS | {"waiting_cost": 8}], repairman_cost=10, max_repairmen=6)
    assert [option.stable for option in answer.options] == [False, False, True, True, True, True]
    assert (answer.best_repairmen, codes(answer).count("free_downtime")) == (min(range(3, 7), key=cost), 0)


def test_a_backlog_has_a_share_to_end_on_time():
    """The share follows from the law of the time in an M/M/c system."""

    def on_time(crew):
        waits, rate = chance_of_waiting(crew, 2.5), crew - 2.5
        return 1 - math.exp(-2) * (1 + waits * (1 - math.exp(-2 * (rate - 1))) / (rate - 1))

    target = (on_time(4) + on_time(5)) / 2
    backlog = [JOBS | {"due_within": 5, "targets": {"min_on_time_share": target}}]
    assert staffed(machines=QUIET, backlog=backlog).best_repairmen == 5


def test_full_strength_and_throughput_are_targets():
    laws = {crew: down_law(5, crew, 10, 3, 2) for crew in range(1, 8)}
    machines = [group(5, 10, 3, spares=2)]
    full = next(crew for crew, law in laws.items() if sum(law[:3]) >= 0.8)
    assert staffed(machines=machines, targets={"min_full_strength_share": 0.8}).best_repairmen == full > 1
    made = {crew: sum(min(7 - down, 5) * p for down, p in enumerate(law)) for crew, law in laws.items()}
    enough = next(crew for crew in laws if made[crew] >= 4.4)
    assert staffed(machines=machines, targets={"min_throughput": 4.4}).best_repairmen == enough > 1


def test_a_line_has_a_throughput_of_its_own_and_its_lost_output_is_downtime():
    """A line of one station makes what its running machines do."""
    down = {crew: mean_down(6, crew, 10, 3) for crew in range(1, 7)}
    line = {"stations": [{"group": 0}], "lost_output_cost": 50}
    plant = {"machines": [group(6, 10, 3)], "repairman_cost": 30}
    answer, exact = staffed(**plant, lines=[line]), staffed(**plant, downtime_cost=50)
    assert (answer.best_repairmen, codes(answer)) == (exact.best_repairmen, [])
    assert dict(answer.holds_while.downtime_cost) == close_to(dict(exact.holds_while.downtime_cost), 0.1)
    targets = {"min_throughput": 6 - (down[2] + down[3]) / 2}
    assert staffed(**plant, lines=[line | {"targets": targets}]).best_repairmen == 3


def test_advice_that_drops_planned_work_names_the_target_that_prevents_it():
    rounds = {"name": "oiling", "every": 6, "duration": constant(1), "stops_machine": False}
    plant = {"machines": [group(8, 20, 1, planned_work=[rounds])], "repairman_cost": 90, "downtime_cost": 20}
    (warning,) = staffed(**plant, max_repairmen=4).warnings
    assert (warning.code, warning.pointer) == ("planned_work_missed", "/machines/0/planned_work/0")
    assert "'oiling'" in warning.detail
    assert "min_planned_work_done" in warning.detail
    assert codes(staffed(**plant, max_repairmen=4, targets={"min_planned_work_done": 0.95})) == []


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"targets": {"max_stock_cost": 3}}, "/targets/max_stock_cost"),
        ({"targets": {"min_on_time_share": 0.9}, "backlog": [JOBS]}, "/targets/min_on_time_share"),
        (
            {"backlog": [JOBS | {"due_within": 3}, JOBS | {"targets": {"min_on_time_share": 0.9}}]},
            "/backlog/1/targets/min_on_time_share",
        ),
    ],
)
def test_a_target_with_nothing_to_measure_is_refused(changes, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        staffed(machines=QUIET, **changes)
    assert refusal.value.pointers == [pointer]


def test_a_queue_has_no_throughput():
    stream = {"interarrival_time": exponential(1), "repair_time": exponential(1)}
    with pytest.raises(RoundsmanError) as refusal:
        validate(QueueStaffingRequest, stream | {"targets": {"min_throughput": 1}})
    assert refusal.value.pointers == ["/targets/min_throughput"]


@pytest.mark.long
def test_a_crew_that_backlog_and_breakdowns_overload_only_together_is_no_plan():
    """The backlog brings work for 1.3 people and the breakdowns for nearly 0.9, so two cannot keep up."""
    backlog = [{"interarrival_time": exponential(1), "duration": exponential(1.3)}]
    plant = {"machines": [group(10, 10, 1)], "backlog": backlog, "repairman_cost": 50, "downtime_cost": 5}
    answer = plan(validate(PlanRequest, plant | SEEDED))
    assert answer.choice == {"/repairmen": 3}
    assert [one.meets_targets for one in answer.alternatives] == [True, False]
