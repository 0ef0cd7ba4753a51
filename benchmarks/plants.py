"""A synthetic factory that benchmarks share: two shifts, two trades, teams, parts and planned work."""

from tests.support.plants import constant, exponential

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def weibull(shape, scale):
    return {"type": "weibull", "shape": shape, "scale": scale}


def lognormal(mean, cv):
    return {"type": "lognormal", "mean": mean, "cv": cv}


def period(start, end, days=WEEKDAYS, **fields):
    return {"days": days, "from": f"{start:02}:00", "to": f"{end:02}:00", **fields}


def _mode(name, skill, uptime, repair_time, **fields):
    return {"name": name, "skill": skill, "uptime": uptime, "repair_time": repair_time, **fields}


_PRESSES = {
    "count": 4,
    "downtime_cost": 600,
    "failure_modes": [
        _mode("die jam", "mechanical", exponential(25), lognormal(0.6, 0.8)),
        _mode(
            "clutch",
            "mechanical",
            weibull(2.5, 300),
            lognormal(5, 0.5),
            team_size=2,
            parts_delay={"type": "uniform", "low": 2, "high": 20},
        ),
        _mode("controls", "electrical", exponential(140), lognormal(2, 1)),
    ],
    "planned_work": [
        {"every": 160, "duration": lognormal(1.5, 0.3), "skill": "mechanical", "renews": ["clutch"]}
    ],
}
_LATHES = {
    "count": 10,
    "priority": 2,
    "failure_modes": [
        _mode("wear", "mechanical", weibull(1.4, 70), lognormal(2.2, 0.9)),
        _mode("drive", "electrical", exponential(200), lognormal(3, 0.7)),
    ],
    "planned_work": [{"every": 100, "clock": "calendar", "duration": constant(0.5), "stops_machine": False}],
}
FACTORY = {
    "downtime_cost": 200,
    "production": {"periods": [period(6, 22)]},
    "crews": [
        {
            "skills": ["mechanical"],
            "repairman_cost": 42,
            "shifts": {
                "periods": [period(6, 14, repairmen=2), period(14, 22, repairmen=1, repairman_cost=48)]
            },
        },
        {
            "skills": ["electrical", "mechanical"],
            "repairman_cost": 55,
            "shifts": {"periods": [period(8, 18, [*WEEKDAYS, "sat"], repairmen=1)]},
        },
    ],
    "machines": [_PRESSES, _LATHES],
}
