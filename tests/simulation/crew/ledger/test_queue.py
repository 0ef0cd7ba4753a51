"""Replays and traces: Elshafei's table, cases worked on paper, and the limits."""

import numpy as np
import pytest

from roundsman.models import limits
from roundsman.models.crew.ledger import ReplayRequest, TraceRequest
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.problems import RoundsmanError
from roundsman.simulation.crew import queue, repairman
from roundsman.simulation.crew.kernel import loop, upkeep
from roundsman.simulation.crew.ledger import queue as ledger
from roundsman.simulation.crew.ledger import running
from tests.simulation.crew.plants import day_shift, stream
from tests.support.fleets import fleet, group
from tests.support.plants import close_to, constant, example

MEMO = TraceRequest.model_validate(example("queue/trace/elshafei"))


def replay_request(*breakdowns, **crew):
    rows = [
        dict(zip(("time", "repair_time", "priority", "machine"), row, strict=False)) for row in breakdowns
    ]
    return ReplayRequest.model_validate({"breakdowns": rows} | (crew or {"repairmen": 1}))


def column(found, name):
    return [getattr(row, name) for row in found.ledger]


@pytest.mark.parametrize("seed", range(5))
def test_a_trace_is_the_table_that_the_memo_prescribes(seed):
    """Step 4 of the memo's procedure, and its seven statistics."""
    found = ledger.trace(MEMO.with_simulation(seed=seed))
    times, repairs = column(found, "time"), column(found, "repair_time")
    assert set(times) <= set(range(1, 101))
    assert set(repairs) <= {1, 2, 3, 4, 5}
    ends, waits, idles = [0], [], []
    for time, repair in zip(times, repairs, strict=True):
        waits.append(max(ends[-1] - time, 0))
        idles.append(max(time - ends[-1], 0))
        ends.append(time + waits[-1] + repair)
    queues = [sum(t <= time < t + wait for t, wait in zip(times, waits, strict=True)) for time in times]
    names = ("end", "wait", "idle_before", "queue_length")
    assert [column(found, name) for name in names] == [ends[1:], waits, idles, queues]
    totals = found.totals
    assert (totals.max_queue_length, totals.total_queue_length) == (max(queues), sum(queues))
    assert (totals.total_repair_time, totals.total_wait) == (sum(repairs), sum(waits))
    assert totals.total_idle == sum(idles)
    assert totals.machine_idleness == close_to(sum(waits) / ends[-1])
    assert totals.repairman_idleness == close_to(sum(idles) / ends[-1])
    assert totals.cost.total == close_to(7 + 60 * (sum(waits) + sum(repairs)) / ends[-1])


def test_the_memos_printed_run_is_an_ordinary_one():
    """It had 45 breakdowns and 81 hours of repair, and waited 119 hours with one repairman and 9 with two."""
    runs = []
    for seed in range(200):
        one = MEMO.with_simulation(seed=seed)
        alone, paired = ledger.trace(one).totals, ledger.trace(one.model_copy(update={"repairmen": 2})).totals
        assert (alone.breakdowns, alone.total_repair_time) == (paired.breakdowns, paired.total_repair_time)
        runs.append((alone.breakdowns, alone.total_repair_time, alone.total_wait, paired.total_wait))
    low, high = np.quantile(runs, [0.05, 0.95], axis=0)
    assert all(low < [45, 81, 119, 9])
    assert all(high > [45, 81, 119, 9])


def test_a_trace_is_the_first_replication_of_an_evaluation_and_can_be_replayed():
    plant = example("queue/evaluate/zhang") | {"downtime_cost": 5, "simulation": {"seed": 3, "horizon": 5000}}
    plant["classes"][0]["downtime_cost"] = 0
    found = ledger.trace(TraceRequest.model_validate(plant))
    measures = queue.solve(QueueRequest.model_validate(plant).with_simulation(replications=1)).measures
    assert measures.mean_wait == close_to(found.totals.total_wait / found.totals.breakdowns)
    high = [row.wait for row in found.ledger if row.class_name == "high"]
    assert measures.classes[0].mean_wait == close_to(np.mean(high))
    charged = sum(5 * (row.end - row.time) for row in found.ledger if row.class_name != "high")
    assert found.totals.cost.downtime == close_to(charged / max(column(found, "end")))
    given = [(row.time, row.repair_time, row.priority) for row in found.ledger]
    again = ledger.replay(replay_request(*given, repairmen=2, preemptive=True))
    assert column(again, "end") == close_to(column(found, "end"))


def test_a_trace_reports_the_seed_that_repeats_it():
    found = ledger.trace(MEMO.with_simulation(seed=None))
    assert ledger.trace(MEMO.with_simulation(seed=found.seed)) == found


def test_a_trace_may_be_empty():
    found = ledger.trace(MEMO.with_simulation(horizon=0.5))
    assert (found.ledger, found.totals.breakdowns, found.totals.utilization) == ([], 0, None)


@pytest.mark.parametrize("odd_one_out", [9, 3 * np.pi])
def test_a_repair_that_ends_at_01_plus_02_ends_before_a_breakdown_at_03(odd_one_out):
    given = [(0.1, 0.2, 2), (0.2, 1, 2), (0.3, 0.1, 1), (odd_one_out, 1)]
    found = ledger.replay(replay_request(*given, repairmen=1, preemptive=True))
    assert column(found, "start") == [0.1, 0.4, 0.3, odd_one_out]
    assert column(found, "end")[:3] == [0.3, 1.4, 0.4]


def test_rows_come_in_order_of_time_and_ties_in_the_order_given():
    found = ledger.replay(replay_request((5, 1, 1, "late"), (1, 2, 1, "b"), (1, 1, 1, "a")))
    assert column(found, "machine") == ["b", "a", "late"]
    assert column(found, "end") == [3, 4, 6]


def test_preemption_takes_the_latest_broken_of_the_least_urgent():
    found = ledger.replay(
        replay_request((0, 9, 2), (1, 9, 2), (2, 3, 1), (3, 1, 2), repairmen=2, preemptive=True)
    )
    assert column(found, "end") == [9, 13, 5, 10]
    assert column(found, "wait") == [0, 3, 0, 6]


@pytest.mark.parametrize(
    ("at_shift_end", "ends", "on_duty"), [("suspend", [26, 27], 11), ("finish", [10, 25], 11)]
)
def test_a_repair_at_the_end_of_the_shift(at_shift_end, ends, on_duty):
    found = ledger.replay(replay_request((7, 3), (9, 1), shifts=day_shift(1, at_shift_end)))
    assert column(found, "end") == ends
    assert (found.totals.utilization, found.totals.total_idle) == (close_to(4 / on_duty), 7)


def test_times_counted_in_seconds_since_1970_keep_their_shifts():
    day = 20_000 * 86_400
    shifts = {"cycle": 86_400, "periods": [{"start": 21_600, "end": 50_400, "repairmen": 1}]}
    request = replay_request((day + 50_000.25, 1000), shifts=shifts)
    assert not ledger.needs_job(request)
    found = ledger.replay(request)
    assert column(found, "end") == [day + 86_400 + 21_600 + 600.25]
    assert found.totals.total_idle == 20_000 * 28_800 + 28_400.25


@pytest.mark.parametrize("tiny", [0, 5e-324, 1e-300, 1e-15])
@pytest.mark.parametrize("other", [0, 1e15])
def test_extreme_times_give_a_ledger(tiny, other):
    found = ledger.replay(replay_request((tiny, tiny), (other, other)))
    assert max(column(found, "end")) == close_to(2 * max(tiny, other), absolute=1e-15)


def test_a_long_replay_follows_lindleys_recursion():
    rng = np.random.default_rng(0)
    times, repairs = np.cumsum(rng.exponential(1, 30_000)), rng.exponential(0.95, 30_000)
    request = replay_request(*zip(times.tolist(), repairs.tolist(), strict=True))
    assert ledger.needs_job(request)
    surplus = np.concatenate([[0], np.cumsum(repairs[:-1] - np.diff(times))])
    waits = surplus - np.minimum.accumulate(surplus)
    assert np.abs(column(ledger.replay(request), "wait") - waits).max() < 1e-7


def test_long_traces_become_jobs_and_longer_ones_are_refused():
    assert not ledger.needs_job(MEMO.with_simulation(horizon=8760.0))
    assert ledger.needs_job(MEMO.with_simulation(horizon=100_000.0))
    too_long = MEMO.with_simulation(horizon=1e6)
    for step in (ledger.needs_job, ledger.trace):
        with pytest.raises(RoundsmanError, match=f"{limits.LEDGER_ROWS:,}") as refusal:
            step(too_long)
        assert refusal.value.pointers == ["/simulation/horizon"]


def test_a_repair_that_outlasts_too_many_shifts_is_a_job_that_ends_at_the_limit(monkeypatch):
    request, shares = replay_request((0, 1e10), shifts=day_shift()), []
    assert ledger.needs_job(request)
    monkeypatch.setattr(running, "MOST_STEPS", 15_000_000)
    with pytest.raises(RoundsmanError, match="15,000,000 shift changes"):
        ledger.replay(request, shares.append)
    assert shares == close_to([1 / 3, 2 / 3], 1e-3)


def test_a_shift_too_short_for_the_clock_is_refused():
    with pytest.raises(RoundsmanError) as refusal:
        ledger.needs_job(replay_request((1e15, 1), shifts=day_shift()))
    assert refusal.value.pointers == ["/shifts/periods/0"]


def test_nothing_compiles_after_the_warm_up():
    kernels = (loop.run_events, upkeep.close_books)
    repairman.warm_up()
    assert [len(kernel.signatures) for kernel in kernels] == [1, 1]
    ledger.replay(replay_request((1, 1), shifts=day_shift()))
    queue.solve(stream(1, 1, constant(0.5)).with_simulation(seed=1, max_breakdowns=400_000, precision=1e-4))
    repairman.solve(fleet(1, group(3, 9, 1)).with_simulation(seed=1, max_breakdowns=10_000))
    assert [len(kernel.signatures) for kernel in kernels] == [1, 1]
