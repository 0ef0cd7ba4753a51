"""Work that arrives from outside: a backlog, the breakdowns of a queue, and those of a replay."""

from tests.support.plain_plant.calendars import calendar_of
from tests.support.plain_plant.opening import open_job
from tests.support.plain_plant.things import exact, new_kind


class Backlog:
    def __init__(self, plant, index, fields):
        self.plant, self.index, self.fields = plant, index, fields
        self.kinds = [new_kind("backlog", fields)]
        self.kinds[0].window = calendar_of(fields.get("window"))
        self.left = plant.draw(fields["interarrival_time"], "gap", self, None, 0)

    def next_event(self):
        if self.left:
            return False
        open_job(self.plant, self.kinds[0], self)
        self.left = self.plant.draw(self.fields["interarrival_time"], "gap", self, None, 0)
        return True

    def countdowns(self):
        return [self.left]

    def pass_time(self, step):
        self.left -= step


class Queue:
    """Its clock runs in the hours of production."""

    def __init__(self, plant):
        self.plant, self.fields = plant, plant.request
        self.calendar = calendar_of(self.fields.get("production"))
        usual = {"priority": 1, "repair_time": self.fields.get("repair_time"), "share": 1}
        self.kinds = [new_kind("breakdowns", usual | one, self) for one in self.fields.get("classes", [{}])]
        self.left = plant.draw(self.fields["interarrival_time"], "gap", self, None, 0)

    def next_event(self):
        if self.left or not self.is_producing:
            return False
        draw, shares = self.plant.draw, [kind.fields["share"] for kind in self.kinds]
        sizes = {"type": "discrete"} | self.fields.get("batch_size", {"values": [1], "probabilities": [1]})
        classes = {"type": "discrete", "values": list(range(len(shares))), "probabilities": shares}
        for _ in range(int(draw(sizes, "batch", self, None, 0))):
            open_job(self.plant, self.kinds[int(draw(classes, "class", self, None, 0))], self)
        self.left = draw(self.fields["interarrival_time"], "gap", self, None, 0)
        return True

    def countdowns(self):
        return [self.left] * self.is_producing

    def pass_time(self, step):
        self.left -= step * self.is_producing


class Replay:
    """Its breakdowns keep their times. Each is a kind of its own."""

    def __init__(self, plant):
        self.plant, self.calendar = plant, calendar_of(plant.request.get("production"))
        given = sorted(plant.request["breakdowns"], key=lambda one: exact(one["time"]))
        self.kinds = [new_kind("breakdowns", {"priority": 1} | one, self) for one in given]
        self.coming = list(self.kinds)

    def next_event(self):
        if self.countdowns() != [0]:
            return False
        kind = self.coming.pop(0)
        open_job(self.plant, kind, self, work=exact(kind.fields["repair_time"]))
        return True

    def countdowns(self):
        return [exact(kind.fields["time"]) - self.plant.now for kind in self.coming[:1]]

    def pass_time(self, step):
        """Nothing is counted down."""
