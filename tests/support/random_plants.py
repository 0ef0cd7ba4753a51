"""Seeded random plants, queues and replays that mix every feature, as JSON.

Times are small whole numbers, so events coincide and their order matters. The exception is a line that ages
by output: its clocks run at fractional rates, which the kernel must round, so its lives are continuous.
"""

import random

from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.support.plain_plant import DAYS

PRICES = {"repairman_cost": 7, "downtime_cost": 60, "response_time": 2}
WORKSHOP = ("stages", "parts", "equipment", "call_outs", "absence", "backlog", "lines")


def random_plant(seed, features=None):
    """Give a valid request for one finite run, with these `WORKSHOP` features or with some of them."""
    dice = _Dice(seed)
    dice.features = [one for one in WORKSHOP if dice.random() < 0.6] if features is None else features
    return _first_valid(RepairmanRequest, lambda: dice.plant() | dice.finite_run(seed))


def random_plain_fleet(seed):
    """Give groups that fail in one way, and a constant crew: nothing else."""
    dice = _Dice(seed)
    groups = [
        {"count": dice.randint(1, 6), "uptime": dice.table(30), "repair_time": dice.table(6)}
        | dice.some(0.3, priority=2)
        for _ in range(dice.randint(1, 3))
    ]
    return {"machines": groups, "repairmen": dice.randint(1, 3)} | PRICES | dice.finite_run(seed)


def random_queue(seed):
    dice = _Dice(seed)
    return _first_valid(QueueRequest, lambda: dice.queue() | dice.finite_run(seed))


def random_replay(seed):
    return _first_valid(ReplayRequest, _Dice(seed).replay)


def _first_valid(model, attempt):
    """Try again after a request with a skill or a team that nobody can supply, or the like."""
    for _ in range(1_000):
        request = attempt()
        try:
            validate(model, request)
        except RoundsmanError as refusal:
            last_refusal = refusal
        else:
            return request
    raise last_refusal


class _Dice(random.Random):
    features = ()

    def some(self, chance, feature=None, **fields):
        """Keep each field with a chance, if the plant has the feature."""
        chance *= feature is None or feature in self.features
        return {name: value for name, value in fields.items() if self.random() < chance}

    def subset(self, names, least=0):
        return self.sample(names, self.randint(least, len(names)))

    def table(self, most, *more):
        samples = [self.randint(1, most), *self.choices(range(most + 1), k=self.randint(0, 3)), *more]
        return {"type": "empirical", "samples": samples}

    def calendar(self, **ranges):
        cycle, periods = self.choice([6, 8, 12, 56, None]), []
        for _ in range(self.randint(1, 3)):
            start, end = sorted(self.sample(range((cycle or 24) + 1), 2))
            times = self.sample([f"{start:02}:00", f"{end:02}:00"], 2)
            week = {"days": self.subset(DAYS, 3), "from": times[0], "to": times[1]}
            extras = {name: self.randint(*bounds) for name, bounds in ranges.items()}
            periods.append(({"start": start, "end": end} if cycle else week) | extras)
        return {"periods": periods} | ({"cycle": cycle} if cycle else {})

    def finite_run(self, seed):
        return {"simulation": {"seed": seed, "horizon": self.randint(20, 150), "replications": 1}}

    def hours(self):
        return PRICES | self.some(0.5, production=self.calendar(), preemptive=True, now=self.randint(0, 5))

    # Crews

    def staffing(self):
        if self.random() < 0.4:
            return {"repairmen": self.randint(1, 3)}
        shifts = self.calendar(repairmen=(0, 3), repairman_cost=(1, 9)) | self.some(0.5, overtime_factor=1.5)
        if self.random() < 0.5:
            shifts |= {"at_shift_end": "finish"} | self.some(0.4, max_overtime=self.randint(1, 3))
        return {"shifts": shifts}

    def employment(self):
        terms = self.some(
            0.6, "absence", absence=self.choice([0.2, 0.5]), hours_per_person=self.choice([34, 40])
        )
        if "absence" in terms:
            terms |= self.some(0.5, cover=self.randint(1, 3))
        if "hours_per_person" in terms:
            terms |= self.some(0.3, salary=52_000)
        return terms

    def crew(self):
        return self.staffing() | self.some(0.5, skills=self.subset("ab", 1), repairman_cost=11)

    def crew_on_call(self, day_crews):
        """Its delay can be 0, like a travel time, so that no shift is always too short to get there."""
        terms = self.some(0.5, delay=self.table(3, 0), fee=20, minimum_time=self.randint(1, 4), retainer=2)
        work = self.subset(["breakdowns", "planned_work", "backlog"], 1)
        terms |= self.some(0.35, after=self.randint(1, 4), called_for=work, max_priority=self.randint(1, 3))
        if day_crews and self.random() < 0.5:
            terms |= {"members_of": self.randrange(day_crews)} | self.some(0.7, rest=self.randint(1, 8))
        return self.crew() | {"call_out": terms} | self.some(0.3, "absence", absence=0.3)

    def crews(self):
        on_site = [self.crew() | self.employment() for _ in range(self.randint(0, 3))]
        on_call = [self.crew_on_call(len(on_site)) for _ in range(self.randint(1, 2))]
        listed = on_site + on_call * ("call_outs" in self.features)
        return {"crews": listed} if listed else self.staffing() | self.employment()

    # Work

    def need(self):
        uses = {name: self.randint(1, 2) for name in self.subset("pq", 1)}
        return (
            self.some(0.3, priority=self.randint(1, 3), skill=self.choice("ab"), team_size=self.randint(1, 3))
            | self.some(0.3, job_cost=self.randint(1, 50))
            | self.some(0.4, "stages", travel_time=self.table(3, 0), wrap_up_time=self.table(3))
            | self.some(0.4, "parts", uses=uses)
            | self.some(0.4, "equipment", needs=self.subset(["bay", "crane"], 1))
        )

    def way_to_fail(self):
        times = {"uptime": self.table(self.choice([12, 60])), "repair_time": self.table(6)}
        return times | self.need() | self.some(0.25, parts_delay=self.table(8))

    def planned_job(self, modes):
        return (
            self.need()
            | {"every": 12 * self.randint(1, 3), "duration": self.table(5)}
            | self.some(0.4, clock="calendar", stops_machine=False, window=self.calendar())
            | self.some(0.4, renews=self.subset(modes), restarted_by=self.subset(modes))
            | self.some(0.4, "stages", counted_from="done")
        )

    def group(self):
        names = ["x", "y", "z"][: self.randint(0, 3)]
        modes = [
            {"name": name} | self.way_to_fail() | self.some(0.3, age_kept=self.choice([0.5, 1]))
            for name in names
        ]
        return (
            {
                "count": self.randint(1, 4),
                "planned_work": [self.planned_job(names) for _ in range(self.randint(0, 2))],
            }
            | (self.need() | {"failure_modes": modes} if modes else self.way_to_fail())
            | self.some(0.3, spares=self.randint(1, 2), production=self.calendar(), spare_cost=2)
            | self.some(0.3, downtime_cost=90, output_rate=3)
        )

    def backlog(self):
        times = {"interarrival_time": self.table(20, 12), "duration": self.table(4)}
        return times | self.need() | self.some(0.5, due_within=6, waiting_cost=3, window=self.calendar())

    def part(self, name):
        stock = self.randint(0, 4)
        fields = {"name": name, "stock": stock, "lead_time": self.table(15)}
        return fields | self.some(
            0.5, order_size=self.randint(1, stock + 1), holding_cost=2, owning_cost=1, order_cost=9
        )

    def line(self, groups, indices):
        """Join some groups, and change them to suit: the same hours, and rates that often tie."""
        fields = self.some(0.5, max_rate=self.choice([3, 4, 6]), ageing="output", lost_output_cost=5)
        stations, hours = [], self.some(0.3, production=self.calendar())
        for index in indices:
            group = groups[index]
            group.pop("production", None)
            group |= hours | {"output_rate": self.choice([6, 6, 12, 5, 7.5]) / self.choice([1, 2, 4])}
            station = {"group": index} | self.some(0.3, min_running=self.randint(1, group["count"]))
            if (index != indices[-1] or "max_rate" in fields) and self.random() < 0.7:
                room = self.choice([1, 6, 12, 30])
                station |= {"buffer": room} | self.some(
                    0.4, level=self.choice([room, room / 2]), buffer_cost=0.5
                )
            stations.append(station)
            if "ageing" in fields:
                self._avoid_ties(group)
        return fields | {"stations": stations}

    def _avoid_ties(self, group):
        for mode in group.get("failure_modes", [group]):
            mode["uptime"] = {"type": "weibull", "shape": 1.5, "scale": self.choice([10, 40])}
        for job in group["planned_work"]:
            job["every"] += 12 * self.randint(1, 999) / 4096

    # Requests

    def plant(self):
        groups = [self.group() for _ in range(self.randint(1, 5 if "lines" in self.features else 3))]
        order, cut = self.sample(range(len(groups)), len(groups)), self.randint(0, 2)
        lines = [one for one in (order[cut:], order[: cut * self.randint(0, 1)]) if one] or [order]
        return (
            {"machines": groups}
            | self.hours()
            | self.crews()
            | self.some(1, "parts", parts=[self.part(name) for name in "pq"])
            | self.some(
                1,
                "equipment",
                equipment=[{"name": "bay", "count": 2, "cost": 4}, {"name": "crane", "count": 1}],
            )
            | self.some(1, "backlog", backlog=[self.backlog() for _ in range(self.randint(1, 2))])
            | ({"lines": [self.line(groups, one) for one in lines]} if "lines" in self.features else {})
        )

    def queue(self):
        classes = [
            {"share": share}
            | self.some(0.6, priority=self.randint(1, 3), repair_time=self.table(4), downtime_cost=5)
            for share in self.choice([[1], [0.25, 0.75], [0.5, 0.25, 0.25]])
        ]
        batch = {"values": [0, 1, 3], "probabilities": [0.25, 0.5, 0.25]}
        times = {"interarrival_time": self.table(8, 5), "repair_time": self.table(6)}
        return times | self.hours() | self.staffing() | self.some(0.6, classes=classes, batch_size=batch)

    def replay(self):
        """Its times are worked out in floating point, where 3 x 0.1 is not 0.3."""
        step, latest = self.choice([1, 1, 0.1, 0.7]), self.choice([12, 150])
        breakdowns = [
            {"time": step * self.randint(0, latest), "repair_time": step * self.randint(0, 9)}
            | self.some(0.6, priority=self.choice([2, 30]))
            for _ in range(self.randint(1, 20))
        ]
        return {"breakdowns": breakdowns} | self.hours() | self.staffing()
