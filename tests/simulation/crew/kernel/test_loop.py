"""The engine, event by event, against a plain simulator, on cases full of ties, preemption and shifts."""

from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roundsman.models.crew.ledger import ReplayRequest, TraceRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.simulation.crew import ledger, repairman
from roundsman.simulation.crew.driver import Driver
from roundsman.simulation.crew.inputs import fleet_sources
from tests.simulation.crew.plain_simulator import Fleet, Script, SlowCrew, exact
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


@st.composite
def fleets(draw):
    step = draw(STEPS)

    def table(most):
        counts = [draw(st.integers(1, most)), *draw(st.lists(st.integers(0, most), max_size=3))]
        return {"type": "empirical", "samples": [count * step for count in counts]}

    groups = [
        {
            "count": draw(st.integers(1, 4)),
            "spares": draw(st.integers(0, 2)),
            "priority": draw(st.integers(1, 3)),
            "uptime": table(draw(st.sampled_from([6, 40]))),
            "repair_time": table(5),
        }
        for _ in range(draw(st.integers(1, 3)))
    ]
    options = {
        "seed": draw(st.integers(0, 99)),
        "horizon": draw(st.integers(1, 50)) * step,
        "replications": 1,
    }
    return RepairmanRequest.model_validate(draw(crews(step)) | {"machines": groups, "simulation": options})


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
        totals |= {"machine_idleness": wait / span}
    assert figures(found.totals) == close_to({name: float(value) for name, value in totals.items()})


@settings(max_examples=300)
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


def slow_fleet(request):
    """Run the plain simulator on the random times that the engine will draw."""
    clock, parts, draws, _ = fleet_sources(request)

    def times(source):
        while True:
            draws.refill(source)
            for ticks in draws.values[slice(*draws.shelves[source])].tolist():
                yield exact(clock.times(ticks))

    names = ("repair_source", "uptime_source", "first_uptime_source")
    sources = ([times(int(source)) for source in parts[name]] for name in names)
    return SlowCrew(request, Fleet(request.machines, *sources), exact(request.simulation.horizon)).run()


def slow_measures(request, slow, parts):
    """Work out the measures of some groups from their definitions."""
    horizon, repairs = slow.horizon, [repair for repair in slow.repairs if repair.part in parts]

    def mean_number(*lists):
        def count(stretch):
            return sum(part in parts for name in lists for part in getattr(stretch, name))

        return slow.integral(count, horizon) / horizon

    def empty(one):
        down = one.in_repair + one.waiting
        return sum(max(down.count(part) - request.machines[part].spares, 0) for part in parts)

    positions = sum(request.machines[part].count for part in parts)
    lost, on_duty = (slow.integral(count, horizon) / horizon for count in (empty, lambda one: one.on_duty))
    measures = {
        "availability": 1 - lost / positions,
        "throughput": positions - lost,
        "breakdown_rate": len(repairs) / horizon,
        "machines_down": mean_number("in_repair", "waiting"),
        "machines_waiting": mean_number("waiting"),
        "machines_waiting_to_start": mean_number("unstarted"),
        "cost.downtime": 60 * lost,
    }
    if on_duty:
        measures["utilization"] = mean_number("in_repair") / on_duty
    for name, value in {
        "mean_wait": lambda repair: repair.wait,
        "mean_downtime": lambda repair: repair.end - repair.time,
        "mean_wait_to_start": lambda repair: repair.start - repair.time,
        "wait_probability": lambda repair: repair.start > repair.time,
    }.items():
        if repairs:
            measures[name] = Fraction(sum(map(value, repairs)), len(repairs))
    return measures, on_duty


@settings(max_examples=120)
@given(fleets())
def test_a_fleet_matches_the_plain_simulator(request_):
    slow, sources = slow_fleet(request_), fleet_sources(request_)
    driver = Driver(request_, sources, ledger_rows=len(slow.repairs) + 1)
    state = driver.state
    state["finite"], state["runs_left"], state["until"] = True, 1, sources.clock.ticks(float(slow.horizon))
    assert driver.run(len(slow.repairs) + 1, 10**6)
    rows = driver.arrays.rows[: state["breakdowns"]]
    assert rows["part"].tolist() == [repair.part for repair in slow.repairs]
    for name in COLUMNS:
        column = rows[name] if name == "queue_length" else sources.clock.times(rows[name])
        assert column.tolist() == close_to([float(getattr(repair, name)) for repair in slow.repairs]), name

    expected, on_duty = slow_measures(request_, slow, range(len(request_.machines)))
    expected |= {"cost.labor": 7 * on_duty, "cost.total": 7 * on_duty + expected["cost.downtime"]}
    for part in range(len(request_.machines)):
        measures, _ = slow_measures(request_, slow, [part])
        expected |= {f"groups.{part}.{name}": value for name, value in measures.items()}
    found = figures(repairman.solve(request_).measures)
    found = {name: value for name, value in found.items() if "quantiles" not in name and "bounds" not in name}
    assert found == close_to({name: float(value) for name, value in expected.items()}, absolute=1e-12)
