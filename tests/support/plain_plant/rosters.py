"""Who is rostered and who comes. Absence lasts for a turn: a period, or 24 hours of a longer one."""

from tests.support.plain_plant.calendars import calendar_of
from tests.support.plain_plant.things import Thing

CHANCE = {"type": "uniform", "low": 0, "high": 1}


class Roster:
    """`rostered`, `absent`, `covering` and `wages` describe a crew from its last `update` on."""

    def __init__(self, plant, crew):
        self.plant, self.crew, self.shifts = plant, crew, calendar_of(crew.fields.get("shifts"))
        self.rules = crew.fields.get("shifts", {})
        self.turns, self.roll_calls = [], 0

    def update(self):
        plant, fields = self.plant, self.crew.fields
        if self.shifts:
            periods = self.shifts.periods_at(plant.calendar_time)
        else:
            periods = [{"repairmen": fields["repairmen"]}] * any(one.is_producing for one in plant.producers)
        self.rostered, self.wages = sum(one["repairmen"] for one in periods), sum(self._wages(periods))
        if fields.get("absence"):
            self._call_the_roll()
        self.absent = sum(turn.absent for turn in self.turns)
        self.covering = max(min(fields.get("cover", 0), self.rostered) - (self.rostered - self.absent), 0)

    def mean_wage(self):
        return self.wages / self.rostered if self.rostered else 0

    def cover_wage(self):
        return self.rules.get("overtime_factor", 1) * self.mean_wage()

    def overtime_wage(self):
        """Price an hour of those whose periods end now, or else of cover."""
        wages = self._wages(self.shifts.periods_ending_at(self.plant.calendar_time))
        return self.rules.get("overtime_factor", 1) * sum(wages) / len(wages) if wages else self.cover_wage()

    def countdowns(self):
        steps = [turn.ends - self.plant.now for turn in self.turns]
        return steps + ([self.shifts.until_change(self.plant.calendar_time)] if self.shifts else [])

    def _wages(self, periods):
        usual = self.plant.request | self.crew.fields
        return [(usual | one).get("repairman_cost", 0) for one in periods for _ in range(one["repairmen"])]

    def _call_the_roll(self):
        """Draw who is absent from the turns that begin now. At the start of a run, all under way begin."""
        plant = self.plant
        beginning = self._turns_of_shifts() if self.shifts else self._turns_of_production()
        soonest_first = sorted(beginning, key=lambda turn: turn.ends)
        for person, turn in enumerate(one for one in soonest_first for _ in range(one.people)):
            luck = plant.draw(CHANCE, "absence", self.crew, (self.roll_calls, person), 0)
            turn.absent += luck < self.crew.fields["absence"]
        self.turns += beginning
        self.roll_calls += bool(beginning)

    def _turns_of_shifts(self):
        """Forget the turns that are over, and list those that begin."""
        now = self.plant.now
        self.turns = [turn for turn in self.turns if turn.ends > now]
        return [
            Thing(people=period["repairmen"], ends=now + min(left, 24 - lasted % 24), absent=0)
            for period, lasted, left in self.shifts.under_way(self.plant.calendar_time)
            if period["repairmen"] and (lasted % 24 == 0 or now == 0)
        ]

    def _turns_of_production(self):
        """A plain crew has one turn at a time. The next begins with a turn of any period of production."""
        now, time = self.plant.now, self.plant.calendar_time
        calendars = [one.calendar for one in self.plant.producers]
        if None in calendars:
            ages = [time]
        else:
            ages = [lasted for calendar in calendars for _, lasted, _ in calendar.under_way(time)]
        begins = ages and (now == 0 or any(age % 24 == 0 for age in ages))
        if begins or not ages:
            self.turns = []
        turns = [Thing(people=self.crew.fields["repairmen"], ends=None, absent=0)] if begins else []
        for turn in self.turns + turns:
            turn.ends = now + min(24 - age % 24 for age in ages)
        return turns
