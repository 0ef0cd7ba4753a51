"""People at work: teams, overtime, call-outs and rest.

A crew counts its people `on_duty`, and a job lists its `hands`. A hand has a crew, and may have a `call` and
`overtime`. Somebody on overtime is no longer on duty.
"""

import math

from tests.support.plain_plant.rosters import Roster
from tests.support.plain_plant.things import Thing, exact


class Crews:
    def __init__(self, plant):
        self.plant, request = plant, plant.request
        names = {"repairmen", "shifts", "absence", "cover", "hours_per_person", "salary"}
        listed = request.get("crews", [{name: request[name] for name in request.keys() & names}])
        self.all = [
            Thing(
                index=n, fields=one, terms=one.get("call_out"), on_duty=0, idle_since=[], calls=[], rests=[]
            )
            for n, one in enumerate(listed)
        ]
        self.on_call = [crew for crew in self.all if crew.terms is not None]
        for crew in self.all:
            crew.roster, day = Roster(plant, crew), (crew.terms or {}).get("members_of", "")
            crew.finishes = crew.roster.rules.get("at_shift_end") == "finish"
            crew.by_day = next((one for one in self.all if day in (one.index, one.fields.get("name"))), None)

    def hands(self):
        return [hand for job in self.plant.jobs + self.plant.wrapping for hand in job.hands]

    def free(self, crew):
        """Count the people on duty without a job. It is negative for a crew that has just shrunk."""
        return crew.on_duty - sum(hand.crew is crew and not hand.overtime for hand in self.hands())

    def give_team(self, job, crews):
        """Take one person from each of these crews; the same crew may be listed several times."""
        self._note_idle()
        for crew in dict.fromkeys(crews):
            count = crews.count(crew)
            calls = [None] * count if crew.terms is None else self._call(crew, count, job)
            job.hands += [Thing(crew=crew, call=call, overtime=None) for call in calls]
            job.crews.add(crew.index)
            if job.set_out is None:
                job.idle_before = self.plant.now - crew.idle_since[0]
            del crew.idle_since[:count]

    def free_team(self, job):
        """Take its people off a job. Those on overtime go home, and a wrap-up is over."""
        for hand in job.hands:
            if hand.call and hand.overtime:
                self._send_home(hand.crew, hand.call)
        job.hands, job.on_the_way = [], None
        if job in self.plant.jobs:
            job.interruptions += 1
        else:
            job.closed = self.plant.now
        if job in self.plant.wrapping:
            self.plant.wrapping.remove(job)

    def change_shift(self):
        for crew in self.all:
            crew.roster.update()
        self.hand_over(is_shift_change=True)

    def hand_over(self, is_shift_change=False):
        """Bring the teams into line with the numbers on duty, and tell whether any of those has changed."""
        newcomers = {crew: self._present(crew) - crew.on_duty for crew in self.all}
        for crew in self.all:
            crew.on_duty += newcomers[crew]
        wrap_ups = sorted(self.plant.wrapping, key=lambda job: job.place[1])
        first_to_go = (self.plant.most_urgent_first() + wrap_ups)[::-1] if any(newcomers.values()) else []
        for job in first_to_go:
            if any(not hand.crew.finishes and self.free(hand.crew) < 0 for hand in job.hands):
                self.free_team(job)
        for hand in [hand for job in first_to_go for hand in job.hands]:
            if not hand.overtime and self.free(hand.crew) < 0:
                roster, cap = hand.crew.roster, hand.crew.roster.rules.get("max_overtime", math.inf)
                wage = roster.overtime_wage() if is_shift_change else roster.cover_wage()
                hand.overtime = Thing(wage=wage, since=self.plant.now, left=exact(cap))
        for job in reversed(first_to_go):
            for hand in sorted(
                (one for one in job.hands if one.overtime), key=lambda one: one.overtime.since
            ):
                if newcomers[hand.crew] > 0:
                    hand.overtime, newcomers[hand.crew] = None, newcomers[hand.crew] - 1
        self._note_idle()
        return bool(first_to_go)

    def let_go(self):
        """Send home those who were called and have nothing to do. Tell whether there were any."""
        idle = [(crew, call) for crew in self.on_call for call in self._idle_calls(crew)]
        for crew, call in idle:
            self._send_home(crew, call)
        return bool(idle)

    def end_rest(self):
        for crew in self.all:
            if 0 in crew.rests:
                crew.rests.remove(0)
                return True
        return False

    def countdowns(self):
        steps = [left for crew in self.all for left in crew.roster.countdowns() + crew.rests]
        steps += [call.prepaid for crew in self.on_call for call in crew.calls if call.prepaid]
        return steps + [hand.overtime.left for hand in self.hands() if hand.overtime]

    def pass_time(self, step):
        for crew in self.all:
            crew.rests = [left - step for left in crew.rests]
            for call in crew.calls:
                call.delay, call.prepaid = max(call.delay - step, 0), max(call.prepaid - step, 0)
        for hand in self.hands():
            if hand.overtime:
                hand.overtime.left -= step

    def _present(self, crew):
        called = sum(len(other.calls) for other in self.on_call if other.by_day is crew)
        roster = crew.roster
        return max(roster.rostered - roster.absent + roster.covering - called - len(crew.rests), 0)

    def _note_idle(self):
        """Keep the times since when the free people have been idle. Those idle longest go home last."""
        for crew in self.all:
            free = max(self.free(crew), 0)
            crew.idle_since = (crew.idle_since + [self.plant.now] * free)[:free]

    def _idle_calls(self, crew):
        return [call for call in crew.calls if not any(hand.call is call for hand in self.hands())]

    def _call(self, crew, count, job):
        """Keep those still here, the last called first, and call the rest. The minimum is paid now."""
        plant, terms, wage = self.plant, crew.terms, crew.roster.mean_wage()
        staying = self._idle_calls(crew)[::-1][:count]
        missing, minimum = count - len(staying), exact(terms.get("minimum_time", 0))
        delay = plant.draw(terms["delay"], "call", job, crew, 0) if missing and "delay" in terms else 0
        called = [Thing(delay=delay, prepaid=minimum, wage=wage) for _ in range(missing)]
        crew.calls += called
        if plant.now <= plant.horizon:
            plant.sums["calls", crew] += missing
            plant.sums["wages", crew] += missing * (terms.get("fee", 0) + minimum * wage)
        return staying + called

    def _send_home(self, crew, call):
        crew.calls.remove(call)
        if crew.by_day:
            crew.by_day.rests.append(exact(crew.terms.get("rest", 0)))
