"""Repairmen who walk to calls, simulated as the rules read. Times are whole numbers, so ties are exact."""

import math
from itertools import accumulate
from types import SimpleNamespace


def plain_calls(gaps, size, repairmen, policy, horizon, uptime_of, attempt_at):
    """Run one replication. Return each station's time down, repairs and waits, and the time walked."""
    marks = list(accumulate(gaps, initial=0))

    def walk(one, other):
        direct = abs(marks[one] - marks[other])
        return min(direct, marks[-1] - direct) if len(gaps) == size else direct

    def rank(pair):
        man, station = pair
        distance, stopped = walk(man.at, station), stops[station]
        rule = (distance, stopped) if policy == "nearest_first" else (stopped, distance)
        return *rule, station, man.at != station, man.free_from, man.at

    def next_stop(station, now):
        stop = now + uptime_of(station)
        return stop if stop <= horizon else math.inf

    crew = [
        SimpleNamespace(at=(2 * man + 1) * size // (2 * repairmen), free_from=0, is_busy=False)
        for man in range(repairmen)
    ]
    stops = [next_stop(station, 0) for station in range(size)]
    down, repairs, waits, walked, now = [0] * size, [0] * size, [0] * size, 0, 0
    while now < math.inf:
        for man in crew:
            if man.is_busy and man.free_from == now:
                man.is_busy = False
                if man.succeeds:
                    down[man.at] += min(now, horizon) - stops[man.at]
                    waits[man.at] += now - stops[man.at]
                    repairs[man.at] += 1
                    stops[man.at] = next_stop(man.at, now)
        while True:
            taken = {man.at for man in crew if man.is_busy}
            calls = [station for station in range(size) if stops[station] <= now and station not in taken]
            pairs = [(man, station) for man in crew if not man.is_busy for station in calls]
            if not pairs:
                break
            man, station = min(pairs, key=rank)
            work, man.succeeds = attempt_at(station)
            arrival = now + walk(man.at, station)
            walked += min(arrival, horizon) - min(now, horizon)
            waits[station] -= work
            man.at, man.free_from, man.is_busy = station, arrival + work, True
        ends = [man.free_from for man in crew if man.is_busy]
        now = min([*ends, *(stop for stop in stops if stop > now), math.inf])
    return down, repairs, waits, walked
