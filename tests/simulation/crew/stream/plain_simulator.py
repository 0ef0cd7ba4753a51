"""A plain, slow simulator of a called crew, to check the engine against. It shares no code with it.

Time is exact. Each repairman is an object, every list is searched in full, and every shift change is visited.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction


def exact(number):
    """Read a float as the decimal that was meant."""
    return Fraction(str(round(number, 12)))


@dataclass(eq=False)
class Repair:
    time: Fraction
    work: Fraction
    priority: int
    part: int
    serial: int
    done: Fraction = 0
    start: Fraction = None
    end: Fraction = None
    idle_before: Fraction = None
    queue_length: int = None

    @property
    def wait(self):
        return self.end - self.time - self.work

    @property
    def place(self):
        return self.priority, self.serial


@dataclass(eq=False)
class Repairman:
    idle_since: Fraction
    repair: Repair = None


@dataclass
class Stretch:
    """A time in which nothing changed."""

    start: Fraction
    end: Fraction
    on_duty: int
    in_repair: list
    waiting: list
    unstarted: list


class Script:
    """Breakdowns that are known beforehand, as (time, repair time, priority)."""

    def __init__(self, breakdowns):
        self.coming = sorted(breakdowns, key=lambda breakdown: breakdown[0])

    def next_time(self):
        return self.coming[0][0] if self.coming else math.inf

    def take(self):
        return *self.coming.pop(0)[1:], 0


@dataclass
class SlowCrew:
    request: object
    source: object
    horizon: Fraction
    now: Fraction = Fraction(0)
    repairs: list = field(default_factory=list)
    waiting: list = field(default_factory=list)
    crew: list = field(default_factory=list)
    overtime: list = field(default_factory=list)
    history: list = field(default_factory=list)

    def run(self):
        while True:
            first_new = len(self.repairs)
            self._instant()
            while any(man.repair.done == man.repair.work for man in self._busy()):
                self._instant()
            for repair in self.repairs[first_new:]:
                repair.queue_length = len(self.waiting)
            if self.now >= self.horizon and not self.waiting and not self._busy():
                return self
            self._move_on()

    def integral(self, measure, until):
        """Integrate a function of the stretches over the time from 0."""
        return sum(measure(one) * (min(one.end, until) - min(one.start, until)) for one in self.history)

    def _instant(self):
        self._end_repairs()
        self._change_shift()
        while self.source.next_time() == self.now <= self.horizon:
            self.repairs.append(Repair(self.now, *self.source.take(), serial=len(self.repairs)))
            self.waiting.append(self.repairs[-1])
        self._choose_work()

    def _busy(self):
        return [man for man in self.crew + self.overtime if man.repair]

    def _idle(self):
        return sorted((man for man in self.crew if not man.repair), key=lambda man: man.idle_since)

    def _end_repairs(self):
        for man in self._busy():
            if man.repair.done == man.repair.work:
                man.repair.end = self.now
                man.repair, man.idle_since = None, self.now
        self.overtime = [man for man in self.overtime if man.repair]

    def _rostered(self):
        if (shifts := self.request.shifts) is None:
            return self.request.repairmen
        moment = self.now % exact(shifts.cycle)
        return sum(one.repairmen for one in shifts.periods if exact(one.start) <= moment < exact(one.end))

    def _change_shift(self):
        self.overtime.sort(key=lambda man: man.repair.place)
        while len(self.crew) < self._rostered():
            self.crew.append(self.overtime.pop(0) if self.overtime else Repairman(self.now))
        while len(self.crew) > self._rostered():
            man = self._idle()[-1] if self._idle() else max(self.crew, key=lambda man: man.repair.place)
            self.crew.remove(man)
            if man.repair and self.request.shifts.at_shift_end == "finish":
                self.overtime.append(man)
            elif man.repair:
                self.waiting.append(man.repair)

    def _choose_work(self):
        while self.waiting and self.crew:
            repair = min(self.waiting, key=lambda repair: repair.place)
            if self._idle():
                man = self._idle()[0]
            else:
                man = max(self.crew, key=lambda man: man.repair.place)
                if not (self.request.preemptive and repair.priority < man.repair.priority):
                    return
                self.waiting.append(man.repair)
                man.idle_since = self.now
            self.waiting.remove(repair)
            man.repair = repair
            if repair.start is None:
                repair.start, repair.idle_before = self.now, self.now - man.idle_since

    def _move_on(self):
        times = [self.now + man.repair.work - man.repair.done for man in self._busy()]
        if self.now < self.horizon:
            times += [self.horizon, self.source.next_time()]
        if shifts := self.request.shifts:
            cycle = exact(shifts.cycle)
            edges = [cycle, *(exact(edge) for one in shifts.periods for edge in (one.start, one.end))]
            times += [self.now // cycle * cycle + edge for edge in edges if edge > self.now % cycle]
        later = min(times)
        self.history.append(
            Stretch(
                self.now,
                later,
                len(self.crew) + len(self.overtime),
                [man.repair.part for man in self._busy()],
                [repair.part for repair in self.waiting],
                [repair.part for repair in self.waiting if repair.start is None],
            )
        )
        for man in self._busy():
            man.repair.done += later - self.now
        self.now = later
