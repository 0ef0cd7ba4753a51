"""A plain, slow simulator of the real plant, to check the engine against. It shares no code with the service.

It reads a request as JSON. Every clock is a number that is counted down, every list is searched in full, and
every period of every calendar is visited. With times that are whole numbers its arithmetic is exact.

`draw(law, purpose, unit, kind, age)` gives a random time: a `life`, `work` or `parts`, of the mode or planned
job `kind`, on the machine or position `unit`, given that it has lasted for `age`.
"""

import math
from collections import Counter
from itertools import count
from types import SimpleNamespace

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class Thing(SimpleNamespace):
    __eq__, __hash__ = object.__eq__, object.__hash__


def hours(time_of_day):
    return int(time_of_day[:-3]) + int(time_of_day[-2:]) / 60


def spans(calendar):
    """List a calendar's periods as (start, length, period), and give its cycle. A week is in hours."""
    if "cycle" in calendar:
        return [(one["start"], one["end"] - one["start"], one) for one in calendar["periods"]], calendar[
            "cycle"
        ]
    return [
        (24 * DAYS.index(day) + hours(one["from"]), (hours(one["to"]) - hours(one["from"])) % 24 or 24, one)
        for one in calendar["periods"]
        for day in one.get("days", DAYS)
    ], 168


def periods_at(calendar, time):
    listed, cycle = spans(calendar)
    return [period for start, length, period in listed if (time - start) % cycle < length]


def until_change(calendar, time):
    listed, cycle = spans(calendar)
    return min(
        (edge - time) % cycle or cycle for start, length, _ in listed for edge in (start, start + length)
    )


class PlainPlant:
    """One run from new machines to `horizon`, after which the open jobs are finished.

    `done` lists the ended jobs, `missed` counts planned jobs by kind, and `sums` holds integrals over time.
    """

    def __init__(self, request, draw, horizon):
        self.request, self.draw, self.horizon, self.now = request, draw, horizon, 0
        self.jobs, self.done, self.missed, self.sums, self.serials = [], [], Counter(), Counter(), count()
        own = {name: request[name] for name in request.keys() & {"repairmen", "shifts"}}
        self.crews = [
            Thing(index=index, fields=one, on_duty=0) for index, one in enumerate(request.get("crews", [own]))
        ]
        self.groups = [self._group(index, fields) for index, fields in enumerate(request["machines"])]
        self.positions = [position for group in self.groups for position in group.positions]

    def _group(self, index, fields):
        group = Thing(
            index=index, calendar=fields.get("production", self.request.get("production")), empty=[]
        )
        usual = {"priority": 1} | {name: fields[name] for name in fields.keys() - {"name"}}
        group.modes = [
            Thing(group=group, is_mode=True, fields=usual | one) for one in fields.get("failure_modes", [{}])
        ]
        group.planned = [
            Thing(group=group, is_mode=False, fields=one) for one in fields.get("planned_work", [])
        ]
        machines = [Thing(index=n, age={}, left={}) for n in range(fields["count"] + fields.get("spares", 0))]
        for machine in machines:
            for mode in group.modes:
                self._new_life(machine, mode, 0)
        group.shelf, group.positions = machines[fields["count"] :], []
        for n, machine in enumerate(machines[: fields["count"]]):
            due = {kind: kind.fields["every"] * (n + 1) / fields["count"] for kind in group.planned}
            group.positions.append(Thing(index=n, group=group, machine=machine, due=due))
        return group

    def run(self):
        self._change_shift()
        while True:
            while self._next_event():
                pass
            self._choose_work()
            if any(job.hands and not job.left for job in self.jobs):
                continue
            if self.now >= self.horizon and not self.jobs:
                return self
            self._pass_time()
            for group in self.groups:  # What runs out as production closes, or opens, happens now.
                group.is_producing |= self._is_open(group.calendar)
            while self._next_event():
                pass
            self._change_shift()

    # Machines

    def _new_life(self, machine, mode, age):
        machine.age[mode], machine.left[mode] = (
            age,
            self.draw(mode.fields["uptime"], "life", machine, mode, age),
        )

    def _stop(self, position):
        group = position.group
        if group.shelf:
            position.machine = group.shelf.pop(0)
        else:
            group.empty.append(position)

    def _return(self, job):
        group = job.kind.group
        has_spares = self.request["machines"][group.index].get("spares")
        if group.empty:
            position = group.empty[0] if has_spares else job.position
            position.machine = job.machine
            group.empty.remove(position)
        else:
            group.shelf.append(job.machine)

    def _runs(self, position):
        return position.group.is_producing and position not in position.group.empty

    # Jobs

    def _next_event(self):
        """Let one thing happen that is due now, and tell whether there was one."""
        if ended := [job for job in self.jobs if job.hands and not job.left]:
            return self._end(min(ended, key=lambda job: job.tie)) or True
        if self.now > self.horizon:
            return False
        for by_calendar in (True, False):
            for position in filter(lambda one: by_calendar or self._runs(one), self.positions):
                for kind, left in position.due.items():
                    if not left and by_calendar == (kind.fields.get("clock") == "calendar"):
                        position.due[kind] = kind.fields["every"]
                        self.missed[kind] += bool(self._open_job(position, kind)) or self._open(
                            position, kind
                        )
                        return True
                for mode, left in position.machine.left.items():
                    if not left and not by_calendar:
                        self._open(position, mode)
                        return self._stop(position) or True
        return False

    def _open_job(self, position, kind):
        return next((job for job in self.jobs if job.position is position and job.kind is kind), None)

    def _open(self, position, kind):
        fields, machine, group = kind.fields, position.machine, kind.group
        job = Thing(
            kind=kind, position=position, machine=machine, born=self.now, start=None, lost=0, hands=[]
        )
        job.place = fields.get("priority", math.inf), next(self.serials)
        job.stops, job.team = fields.get("stops_machine", True), fields.get("team_size", 1)
        if kind.is_mode:
            job.work, job.tie = (
                self.draw(fields["repair_time"], "work", machine, kind, 0),
                (0, group.index, machine.index),
            )
        else:
            job.work = self.draw(fields["duration"], "work", position, kind, 0)
            job.tie = (1, group.index, position.index, group.planned.index(kind))
        job.left = job.work
        job.parts = (
            self.draw(fields["parts_delay"], "parts", machine, kind, 0) if "parts_delay" in fields else 0
        )
        self.jobs.append(job)
        return 0

    def _end(self, job):
        kind, machine, job.end = job.kind, job.machine, self.now
        self.jobs.remove(job)
        self.done.append(job)
        for mode in kind.group.modes:
            if mode is kind:
                self._new_life(machine, mode, mode.fields.get("age_kept", 0) * machine.age[mode])
            elif mode.fields.get("name") in kind.fields.get("renews", ()):
                self._new_life(machine, mode, 0)
        for planned in kind.group.planned:
            if kind.is_mode and kind.fields.get("name") in planned.fields.get("restarted_by", ()):
                job.position.due[planned] = planned.fields["every"]
                if (waiting := self._open_job(job.position, planned)) and waiting.start is None:
                    self.jobs.remove(waiting)
                    self.missed[planned] += 1
        if job.stops:
            self._return(job)

    # People. Each of a job's `hands` has a crew, and an overtime wage, which is None while on duty.

    def _hands(self, job, crews, on_overtime=False):
        return [one for one in job.hands if one.crew in crews and (one.wage is not None) == on_overtime]

    def _free(self, crew):
        return crew.on_duty - sum(len(self._hands(job, [crew])) for job in self.jobs)

    def _wage(self, crew, period):
        return (self.request | crew.fields | period).get("repairman_cost", 0)

    def _change_shift(self):
        time, most_urgent_first = (
            self.now + self.request.get("now", 0),
            sorted(self.jobs, key=lambda job: job.place),
        )
        for group in self.groups:
            group.is_producing = self._is_open(group.calendar)
        for crew in self.crews:
            shifts, producing = crew.fields.get("shifts"), any(group.is_producing for group in self.groups)
            periods = (
                periods_at(shifts, time) if shifts else [{"repairmen": crew.fields["repairmen"]}] * producing
            )
            crew.newcomers = sum(period["repairmen"] for period in periods) - crew.on_duty
            crew.on_duty += crew.newcomers
            crew.wages = sum(period["repairmen"] * self._wage(crew, period) for period in periods)
            crew.finishes = shifts and shifts.get("at_shift_end") == "finish"
        for job in reversed(most_urgent_first):
            if self._hands(job, [crew for crew in self.crews if self._free(crew) < 0 and not crew.finishes]):
                job.hands = []
        for crew in self.crews:
            for hand in [one for job in reversed(most_urgent_first) for one in self._hands(job, [crew])]:
                if self._free(crew) < 0:
                    listed, cycle = spans(shifts := crew.fields["shifts"])
                    leaving = [one for start, length, one in listed if (time - start - length) % cycle == 0]
                    wages = [self._wage(crew, one) for one in leaving for _ in range(one["repairmen"])]
                    hand.wage = shifts.get("overtime_factor", 1) * sum(wages) / len(wages)
            for job in most_urgent_first:
                staying = self._hands(job, [crew], on_overtime=True)
                wage = sum(one.wage for one in staying) / (len(staying) or 1)
                for hand in staying:
                    hand.wage, crew.newcomers = None if crew.newcomers > 0 else wage, crew.newcomers - 1

    def _is_ready(self, job):
        if job.hands or job.parts or job.kind.is_mode or job.start is not None:
            return not (job.hands or job.parts)
        return self._is_open(job.kind.fields.get("window")) and not (
            job.stops and job.position in job.kind.group.empty
        )

    def _choose_work(self):
        kept = set()
        for job in filter(self._is_ready, sorted(self.jobs, key=lambda job: job.place)):
            skill = job.kind.fields.get("skill")
            crews = [
                crew for crew in self.crews if skill is None or skill in crew.fields.get("skills", [skill])
            ]
            if sum(crew.on_duty for crew in crews) < job.team:
                continue
            people = [crew for crew in crews if crew not in kept for _ in range(self._free(crew))]
            interrupted = []
            for other in sorted(self.jobs, key=lambda job: job.place, reverse=True):
                may_yield = other.place[0] > job.place[0] and not self._hands(
                    other, self.crews, on_overtime=True
                )
                if (
                    self.request.get("preemptive")
                    and len(people) < job.team
                    and may_yield
                    and self._hands(other, crews)
                ):
                    interrupted.append(other)
                    people += [hand.crew for hand in self._hands(other, crews)]
            if len(people) < job.team:
                kept.update(crews)
                continue
            for other in interrupted:
                other.hands = []
            job.hands = [
                Thing(crew=crew, wage=None) for crew in sorted(people, key=self.crews.index)[: job.team]
            ]
            if job.start is None:
                job.start = self.now
                if not job.kind.is_mode:
                    job.machine = job.position.machine
                    if job.stops:
                        self._stop(job.position)
            if interrupted:
                return self._choose_work()
        return None

    # Time

    def _is_open(self, calendar):
        return not calendar or bool(periods_at(calendar, self.now + self.request.get("now", 0)))

    def _pass_time(self):
        running = [position for position in self.positions if self._runs(position)]
        counting = [(one.machine.left, mode) for one in running for mode in one.group.modes]
        counting += [
            (one.due, kind)
            for one in self.positions
            for kind in one.due
            if one in running or kind.fields.get("clock") == "calendar"
        ]
        calendars = [crew.fields.get("shifts") for crew in self.crews] + [
            group.calendar for group in self.groups
        ]
        calendars += [kind.fields.get("window") for group in self.groups for kind in group.planned]
        steps = [until_change(one, self.now + self.request.get("now", 0)) for one in calendars if one]
        steps += [job.left if job.hands else job.parts for job in self.jobs if job.hands or job.parts]
        if self.now < self.horizon:
            steps += [self.horizon - self.now, *(clocks[kind] for clocks, kind in counting)]
        step = min(steps)
        self._tally(step)
        for clocks, kind in counting:
            clocks[kind] -= step
        for position in running:
            position.machine.age = {mode: age + step for mode, age in position.machine.age.items()}
        for job in self.jobs:
            job.left, job.parts = job.left - step * bool(job.hands), max(job.parts - step, 0)
        self.now += step

    def _tally(self, step):
        sums = self.sums if self.now < self.horizon else Counter()
        stopped = [job for job in self.jobs if job.stops and (job.kind.is_mode or job.start is not None)]
        sums["down", sum(job.kind.is_mode for job in self.jobs)] += step
        for group in self.groups:
            sums["possible", group] += step * group.is_producing * len(group.positions)
        for crew in self.crews:
            sums["duty", crew] += step * crew.on_duty
            sums["wages", crew] += step * crew.wages
        for job in self.jobs:
            group = job.kind.group
            status = "repair" if job.hands else "waiting_for_parts" if job.parts else "waiting_for_crew"
            sums[status, job.kind] += step
            sums["unstarted", job.kind] += step * (job.start is None)
            if job in stopped:
                lost = (
                    step
                    * group.is_producing
                    * len(group.empty)
                    / sum(one.kind.group is group for one in stopped)
                )
                sums["lost " + (status if job.kind.is_mode else "planned"), job.kind] += lost
                job.lost += lost
            for hand in job.hands:
                sums["at work", hand.crew] += step
                sums["at work", job.kind] += step
                sums["duty", hand.crew] += step * (hand.wage is not None)
                sums["wages", hand.crew] += step * (hand.wage or 0)
