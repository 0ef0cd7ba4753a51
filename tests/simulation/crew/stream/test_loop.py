"""The engine, event by event, against a plain simulator, on cases full of ties, preemption and shifts."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roundsman.models.crew.ledger import ReplayRequest, TraceRequest
from roundsman.simulation.crew.ledger import queue as ledger
from tests.simulation.crew.stream.plain_simulator import Script, SlowCrew, exact
from tests.support.plants import close_to, figures

COLUMNS = ("time", "start", "end", "wait", "idle_before", "queue_length")
STEPS = st.sampled_from([1.0, 0.1, 0.7])
"""Times are multiples of a step, worked out in floating point: 3 * 0.1 is not 0.3."""


@st.composite
def crews(draw, step):
    crew = {"preemptive": draw(st.booleans()), "repairman_cost": 7, "downtime_cost": 60}
    if not draw(st.integers(0, 3)):
        return crew | {"repairmen": draw(st.integers(1, 4))}
    edges = sorted(draw(st.sets(st.integers(0, 8), min_size=2, max_size=5)))
    periods = [
        {"start": start * step, "end": end * step, "repairmen": draw(st.integers(int(start == edges[0]), 4))}
        for start, end in pairwise(edges)
    ]
    shifts = {"cycle": (edges[-1] + draw(st.integers(0, 2))) * step, "periods": periods[::-1]}
    return crew | {"shifts": shifts | {"at_shift_end": draw(st.sampled_from(["suspend", "finish"]))}}


@st.composite
def replays(draw):
    step = draw(STEPS)
    breakdown = st.fixed_dictionaries(
        {
            "time": (st.integers(0, 12) | st.integers(0, 150)).map(lambda count: count * step),
            "repair_time": st.integers(0, 9).map(lambda count: round(count * step, 1)),
            "priority": st.sampled_from([1, 2, 30]),
        }
    )
    breakdowns = draw(st.lists(breakdown, min_size=draw(st.sampled_from([1, 8])), max_size=20))
    return ReplayRequest.model_validate(draw(crews(step)) | {"breakdowns": breakdowns})


def slow_replay(request, breakdowns):
    script = [(exact(one.time), exact(one.repair_time), one.priority) for one in breakdowns]
    return SlowCrew(request, Script(script), max(time for time, _, _ in script)).run()


def assert_same_ledger(found, slow):
    for name in COLUMNS:
        expected = [float(getattr(repair, name)) for repair in slow.repairs]
        assert [getattr(row, name) for row in found.ledger] == close_to(expected, 1e-14), name
    span, work = max(repair.end for repair in slow.repairs), sum(repair.work for repair in slow.repairs)
    duty, wait = slow.integral(lambda one: one.on_duty, span), sum(repair.wait for repair in slow.repairs)
    totals = {
        "breakdowns": len(slow.repairs),
        "total_wait": wait,
        "total_lost_time": wait + work,
        "total_repair_time": work,
        "total_idle": slow.integral(lambda one: one.on_duty - len(one.in_repair), span),
        "max_queue_length": max(repair.queue_length for repair in slow.repairs),
        "total_queue_length": sum(repair.queue_length for repair in slow.repairs),
    }
    if duty:
        totals |= {"utilization": work / duty, "repairman_idleness": 1 - work / duty}
    if span:
        labor, downtime = 7 * duty / span, 60 * (wait + work) / span
        totals |= {"cost.labor": labor, "cost.downtime": downtime, "cost.total": labor + downtime}
        totals |= {"cost.spares": 0, "cost.materials": 0}
        totals |= {"machine_idleness": wait / span}
    assert figures(found.totals) == close_to({name: float(value) for name, value in totals.items()})


@settings(max_examples=150)
@given(replays())
def test_a_replay_matches_the_plain_simulator(request_):
    assert_same_ledger(ledger.replay(request_), slow_replay(request_, request_.breakdowns))


@pytest.mark.parametrize("at_shift_end", ["suspend", "finish"])
def test_a_long_trace_matches_while_its_clock_is_set_back_and_its_arrays_grow(at_shift_end):
    """A tiny repair time makes the ticks so fine that the clock overflows every few cycles."""
    periods = [{"start": 1, "end": 9, "repairmen": 70}, {"start": 9, "end": 12, "repairmen": 3}]
    request = TraceRequest.model_validate(
        {
            "shifts": {"cycle": 24, "periods": periods, "at_shift_end": at_shift_end},
            "preemptive": True,
            "repairman_cost": 7,
            "downtime_cost": 60,
            "interarrival_time": {"type": "empirical", "samples": [0, 1, 2, 3, 150]},
            "batch_size": {"values": [0, 2, 90], "probabilities": [0.2, 0.7, 0.1]},
            "classes": [
                {"share": 0.3, "priority": 1, "repair_time": {"type": "constant", "value": 0.0001}},
                {"share": 0.4, "priority": 2, "repair_time": {"type": "empirical", "samples": [1, 2, 20]}},
                {"share": 0.3, "priority": 3, "repair_time": {"type": "constant", "value": 5}},
            ],
            "simulation": {"seed": 2, "horizon": 1500},
        }
    )
    found = ledger.trace(request)
    assert found.totals.max_queue_length > 64
    assert_same_ledger(found, slow_replay(request, found.ledger))
