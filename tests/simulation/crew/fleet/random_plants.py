"""Seeded random plants that mix every feature. All times are small whole numbers, so events coincide."""

import random

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.support.plain_plant import DAYS


def random_plant(seed):
    """Give a valid request, as JSON, for one finite run."""
    rng = random.Random(seed)
    while True:
        request = _attempt(rng) | {
            "simulation": {"seed": seed, "horizon": rng.randint(20, 200), "replications": 1}
        }
        try:
            validate(RepairmanRequest, request)
        except RoundsmanError:  # A skill or a team that nobody can supply.
            continue
        return request


def _attempt(rng):
    def some(chance, **makers):
        return {name: make() for name, make in makers.items() if rng.random() < chance}

    def table(most):
        return {
            "type": "empirical",
            "samples": [rng.randint(1, most), *rng.choices(range(most + 1), k=rng.randint(0, 3))],
        }

    def calendar(**extras):
        cycle, periods = rng.choice([6, 8, 12, None]), []
        for _ in range(rng.randint(1, 3)):
            start, end = sorted(rng.sample(range((cycle or 24) + 1), 2))
            times = rng.sample([f"{start:02}:00", f"{end:02}:00"], 2)
            week = {"days": rng.sample(DAYS, rng.randint(3, 7)), "from": times[0], "to": times[1]}
            periods.append(
                ({"start": start, "end": end} if cycle else week)
                | {name: make() for name, make in extras.items()}
            )
        return {"periods": periods} | ({"cycle": cycle} if cycle else {})

    def staffing():
        if rng.random() < 0.4:
            return {"repairmen": rng.randint(1, 3)}
        shifts = calendar(repairmen=lambda: rng.randint(0, 3), repairman_cost=lambda: rng.randint(1, 9))
        return {"shifts": shifts | some(0.5, at_shift_end=lambda: "finish", overtime_factor=lambda: 1.5)}

    def need():
        return some(
            0.35,
            priority=lambda: rng.randint(1, 3),
            skill=lambda: rng.choice("ab"),
            team_size=lambda: rng.randint(1, 3),
            job_cost=lambda: rng.randint(1, 50),
        )

    def way_to_fail():
        times = {"uptime": table(rng.choice([12, 60])), "repair_time": table(6)}
        return times | some(0.25, parts_delay=lambda: table(8))

    def planned_job(names):
        def modes():
            return rng.sample(names, rng.randint(0, len(names)))

        return (
            need()
            | {"every": 12 * rng.randint(1, 3), "duration": table(5)}
            | some(
                0.4,
                clock=lambda: "calendar",
                stops_machine=lambda: False,
                window=calendar,
                renews=modes,
                restarted_by=modes,
            )
        )

    def group():
        names = ["x", "y", "z"][: rng.randint(0, 3)]
        modes = [
            {"name": name} | way_to_fail() | need() | some(0.3, age_kept=lambda: rng.choice([0.5, 1]))
            for name in names
        ]
        fields = (
            {"count": rng.randint(1, 4)} | need() | ({"failure_modes": modes} if modes else way_to_fail())
        )
        fields["planned_work"] = [planned_job(names) for _ in range(rng.randint(0, 2))]
        return fields | some(
            0.3,
            spares=lambda: rng.randint(1, 2),
            production=calendar,
            spare_cost=lambda: 2,
            downtime_cost=lambda: 90,
            output_rate=lambda: 3,
        )

    crews = [
        staffing() | some(0.5, skills=lambda: rng.sample("ab", rng.randint(1, 2)), repairman_cost=lambda: 11)
        for _ in range(rng.randint(0, 3))
    ]
    request = {
        "machines": [group() for _ in range(rng.randint(1, 3))],
        "repairman_cost": 7,
        "downtime_cost": 60,
    }
    request |= {"crews": crews} if crews else staffing()
    return (
        request
        | {"response_time": 2}
        | some(0.5, production=calendar, preemptive=lambda: True, now=lambda: rng.randint(0, 5))
    )
