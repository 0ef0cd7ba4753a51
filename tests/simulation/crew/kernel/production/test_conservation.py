"""Rounding leaks no output, on long runs of random lines whose rates and buffers are no round numbers."""

import random

import pytest

from tests.simulation.crew.plants import once
from tests.support.fleets import daily, fleet, group
from tests.support.plants import close_to, figures, seeds

HORIZON = 20_000


def random_line(seed):
    """Many stations have the same full capacity on paper, and differ from it in the last bit."""
    rng, groups, stations = random.Random(seed), [], []
    for index in range(rng.randint(2, 12)):
        count, capacity = rng.randint(1, 4), rng.choice([0.7, 0.7, 0.7, rng.uniform(0.6, 1.3)])
        groups.append(group(count, rng.uniform(20, 200), rng.uniform(0.5, 3), output_rate=capacity / count))
        room = rng.choice([0, 1e-6, 0.1, rng.uniform(1, 30)])
        level, needed = room * rng.choice([0, 0.3, 1]), rng.randint(1, count)
        stations.append({"group": index, "buffer": room, "level": level, "min_running": needed})
    line = {
        "stations": stations,
        "max_rate": rng.choice([0.5, 0.7, 2]),
        "ageing": rng.choice(["time", "output"]),
    }
    return groups, line | {"lost_output_cost": 3}, rng.choice([{}, {"production": daily((6, 22))}])


@pytest.mark.parametrize("seed", seeds(10, 40))
def test_what_entered_has_left_or_is_held_and_the_charges_add_up_to_the_loss(seed):
    groups, line, hours = random_line(seed)
    measures = once(fleet(2, *groups, lines=[line], simulation={"horizon": HORIZON}, **hours), HORIZON)
    (found,) = measures.lines
    flows = [one.throughput * HORIZON for one in measures.groups] + [found.throughput * HORIZON]
    for station, entered, left in zip(line["stations"], flows, flows[1:], strict=False):
        assert -1e-6 <= station["level"] + entered - left <= station["buffer"] + 1e-6
    assert sum(one.lost_output for one in found.stations) == close_to(found.lost_output)
    assert sum(figures(found.lost_output_by).values()) == close_to(found.lost_output)
    assert sum(one.cost.downtime for one in measures.groups) == close_to(3 * found.lost_output)
    production_time = found.throughput * HORIZON / found.efficiency / found.full_rate
    for station, machines, flow in zip(found.stations, groups, flows, strict=False):
        used = flow / (machines["count"] * machines["output_rate"] * production_time)
        assert used + station.down_share + station.starved_share + station.blocked_share == close_to(1)
