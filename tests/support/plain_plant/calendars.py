"""Weeks and cycles. The time unit is the hour, and `time` counts from the calendars' own time 0."""

from fractions import Fraction

from tests.support.plain_plant.things import exact

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def hours(time_of_day):
    return exact(int(time_of_day[:-3]) + Fraction(int(time_of_day[-2:]), 60))


def moment(now):
    """Read a request's `now`: a number, or a day and a time such as "tue 14:30"."""
    return 24 * DAYS.index(now[:3]) + hours(now[4:]) if isinstance(now, str) else exact(now)


class Calendar:
    """`spans` lists each period's start, length and fields; a weekly period has one for each day."""

    def __init__(self, fields):
        self.cycle = exact(fields.get("cycle", 168))
        if "cycle" in fields:
            self.spans = [
                (exact(one["start"]), exact(one["end"]) - exact(one["start"]), one)
                for one in fields["periods"]
            ]
        else:
            self.spans = [
                (
                    24 * DAYS.index(day) + hours(one["from"]),
                    (hours(one["to"]) - hours(one["from"])) % 24 or 24,
                    one,
                )
                for one in fields["periods"]
                for day in one.get("days", DAYS)
            ]

    def under_way(self, time):
        """List the periods that hold a time, with how long each has lasted and how long it will."""
        ages = [((time - start) % self.cycle, length, period) for start, length, period in self.spans]
        return [(period, age, length - age) for age, length, period in ages if age < length]

    def periods_at(self, time):
        return [period for period, _, _ in self.under_way(time)]

    def periods_ending_at(self, time):
        return [period for start, length, period in self.spans if (time - start - length) % self.cycle == 0]

    def until_change(self, time):
        edges = [edge for start, length, _ in self.spans for edge in (start, start + length)]
        return min((edge - time) % self.cycle or self.cycle for edge in edges)


def calendar_of(fields):
    """Give a calendar, or None for round the clock."""
    return Calendar(fields) if fields else None


def is_open(calendar, time):
    return calendar is None or bool(calendar.periods_at(time))
