"""Production lines, as a fluid. Every flow of a line is worked out afresh after every event.

The demand, if there is one, is a last station without a group. A station's `room` and `level` are those of
the buffer after it.
"""

from fractions import Fraction
from itertools import pairwise

from tests.support.plain_plant.things import Thing, exact


class Line:
    def __init__(self, fields, groups):
        self.fields = fields
        self.listed = [self._station(one, groups) for one in fields["stations"]]
        demand = [Thing(group=None, full=exact(fields["max_rate"]))] if "max_rate" in fields else []
        self.stations = self.listed + demand
        self.full_rate = min(station.full for station in self.stations)
        self.pacing = [station for station in self.stations if station.full == self.full_rate][-1]

    def _station(self, fields, groups):
        (group,) = (one for one in groups if fields["group"] in (one.index, one.fields.get("name")))
        rate = Fraction(exact(group.fields.get("output_rate", 1)))
        group.line, group.station = (
            self,
            Thing(
                fields=fields,
                group=group,
                rate=rate,
                full=rate * len(group.positions),
                room=exact(fields.get("buffer", 0)),
                level=exact(fields.get("level", 0)),
            ),
        )
        return group.station

    @property
    def is_producing(self):
        return self.listed[0].group.is_producing

    def find_flows(self):
        """Start each station at its capacity, and slow it to its neighbours until nothing changes."""
        for station in self.stations:
            station.capacity = station.flow = self._capacity(station) * self.is_producing
        for _ in self.stations:
            for before, after in pairwise(self.stations):
                if before.level == 0:
                    after.flow = min(after.flow, before.flow)
                if before.level == before.room:
                    before.flow = min(before.flow, after.flow)
        self.stations[0].supply = self.stations[0].capacity
        for before, after in pairwise(self.stations):
            before.filling = before.flow - after.flow
            before.stays_empty = before.level == 0 and not before.filling
            before.stays_full = before.level == before.room and not before.filling
            after.supply = min(after.capacity, before.supply) if before.stays_empty else after.capacity
        self.stations[-1].filling = 0

    def _capacity(self, station):
        if station.group is None:
            return station.full
        running = len(station.group.positions) - len(station.group.empty)
        return station.rate * running * (running >= station.fields.get("min_running", 1))

    def pace(self, station):
        """Give the rate at which the clocks of the station's running machines run."""
        if self.fields.get("ageing", "time") == "time":
            return 1
        return station.flow and station.flow / station.capacity

    def holding_down(self):
        """List the stations that the lost output is charged to at this moment."""
        first = last = self.stations.index(self.pacing)
        while first > 0 and self.stations[first - 1].stays_empty:
            first -= 1
        while last < len(self.stations) - 1 and self.stations[last].stays_full:
            last += 1
        return [one for one in self.stations[first : last + 1] if one.capacity == self.pacing.flow]

    def countdowns(self):
        """List the times until a buffer runs full or empty."""
        moving = [station for station in self.listed if station.filling]
        return [((one.room if one.filling > 0 else 0) - one.level) / one.filling for one in moving]

    def pass_time(self, step):
        for station in self.listed:
            station.level += station.filling * step
            assert 0 <= station.level <= station.room
