"""The state of a run, and the order of its events."""

from collections import Counter

from tests.support.plain_plant import books, dispatch, jobs, machines
from tests.support.plain_plant.arrivals import Backlog, Queue, Replay
from tests.support.plain_plant.calendars import is_open, moment
from tests.support.plain_plant.crews import Crews
from tests.support.plain_plant.lines import Line
from tests.support.plain_plant.store import Store
from tests.support.plain_plant.things import exact


class PlainPlant:
    """One run from new machines and full shelves to `horizon`, after which the open jobs are finished.

    `draw(law, purpose, unit, kind, age)` gives every random number, given that a time has lasted for `age`:

        life                           of the mode `kind` on the machine `unit`
        work, parts, travel, wrap_up   of the job `unit`, which is of this `kind`
        call                           the delay of the crew `kind`, when it is called for the job `unit`
        lead                           of an order of the part `unit`
        gap, batch, class              of the queue or backlog `unit`
        absence                        from 0 to 1, for the crew `unit`; `kind` is (roll call, person)

    `jobs` are open, `wrapping` are done but still hold their teams, and `done` lists all whose work has
    ended. `missed` counts planned jobs by kind, the `dropped` ones too. `sums` holds counts, and integrals
    over time, up to the horizon.
    """

    def __init__(self, request, draw, horizon):
        self.request, self.draw, self.horizon, self.now = request, draw, exact(horizon), 0
        self.start = moment(request.get("now", 0))
        self.jobs, self.wrapping, self.done, self.dropped = [], [], [], []
        self.opened, self.missed, self.sums = Counter(), Counter(), Counter()
        self.duty_so_far = self.wages_so_far = 0
        self.groups = [machines.new_group(self, *one) for one in enumerate(request.get("machines", []))]
        self.positions = [position for group in self.groups for position in group.positions]
        self.lines = [Line(fields, self.groups) for fields in request.get("lines", [])]
        self.backlogs = [Backlog(self, *one) for one in enumerate(request.get("backlog", []))]
        stream = Queue if "interarrival_time" in request else Replay
        self.streams = [] if self.groups else [stream(self)]
        self.producers = self.groups + self.streams
        self.kinds = [kind for one in self.producers + self.backlogs for kind in one.kinds]
        self.store, self.crews = Store(self), Crews(self)
        self._open_and_close()
        self._settle()

    def run(self, until=None):
        """Run to the end, or stop after all that happens at a moment. A stopped run can go on."""
        while self.now != until and (self.now < self.horizon or self.jobs or self.wrapping):
            self._pass_time(until)
            for one in self.producers:  # What runs out as production closes, or opens, happens now.
                one.is_producing |= self.is_open(one.calendar)
            self._settle()
        return self

    @property
    def calendar_time(self):
        return self.start + self.now

    def is_open(self, calendar):
        return is_open(calendar, self.calendar_time)

    def most_urgent_first(self):
        return sorted(self.jobs, key=lambda job: job.place)

    def _open_and_close(self):
        for one in self.producers:
            one.is_producing = self.is_open(one.calendar)

    def _settle(self):
        """Do all that happens at this instant. Work is chosen again after anything that takes no time."""
        while self._next_event():
            pass
        self._open_and_close()
        self.crews.change_shift()
        while True:
            dispatch.choose_work(self)
            if not (self._next_event() or self.crews.let_go()):
                break
            while self._next_event():
                pass
            self.crews.hand_over()
        books.count_queue(self)
        for line in self.lines:
            line.find_flows()

    def _next_event(self):
        """Let one thing happen that is due now, and tell whether there was one."""
        if jobs.next_event(self) or self.store.deliver() or self.crews.end_rest():
            return True
        if self.now > self.horizon:
            return False
        return machines.next_event(self) or any(one.next_event() for one in self.streams + self.backlogs)

    def _pass_time(self, until):
        calendars = [one.calendar for one in self.producers] + [kind.window for kind in self.kinds]
        steps = [one.until_change(self.calendar_time) for one in calendars if one]
        steps += jobs.countdowns(self) + self.store.countdowns() + self.crews.countdowns()
        moving = [self.store, self.crews]
        if self.now < self.horizon:
            sources = self.streams + self.backlogs + self.lines
            steps += [self.horizon - self.now, *machines.countdowns(self)]
            steps += [left for one in sources for left in one.countdowns()]
            moving += sources
        step = min(steps if until is None else [*steps, until - self.now])
        books.add_time(self, float(step))
        if self.now < self.horizon:
            machines.pass_time(self, step)
        jobs.pass_time(self, step)
        for one in moving:
            one.pass_time(step)
        self.now += step
