"""Synthetic plants that benchmarks share, as JSON.

`FACTORY` has two shifts, two trades, teams, parts delays and planned work. `DEPOT` has a store, bays, travel,
absence, call-outs and a backlog. `line` makes a production line of any length.
"""

from tests.support.plants import constant, exponential

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def weibull(shape, scale):
    return {"type": "weibull", "shape": shape, "scale": scale}


def lognormal(mean, cv):
    return {"type": "lognormal", "mean": mean, "cv": cv}


def uniform(low, high):
    return {"type": "uniform", "low": low, "high": high}


def lasting(plant, breakdowns):
    """Ask for a steady-state run that only `max_breakdowns` ends."""
    options = {"seed": 1, "precision": 1e-6, "max_breakdowns": breakdowns}
    return plant | {"method": "simulation", "simulation": options}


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
            parts_delay=uniform(2, 20),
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


def _half_day(start, repairmen):
    return {"cycle": 24, "periods": [{"start": start, "end": start + 12, "repairmen": repairmen}]}


_GEARBOX = {
    "name": "gearbox",
    "uptime": weibull(2, 900),
    "repair_time": lognormal(9, 0.3),
    "priority": 2,
    "team_size": 2,
    "uses": {"gearbox": 1},
    "needs": ["bay"],
    "job_cost": 800,
}
_HOSE = {
    "name": "hose",
    "uptime": exponential(110),
    "repair_time": lognormal(1, 0.8),
    "uses": {"hose": 1},
    "travel_time": uniform(0.2, 0.6),
    "wrap_up_time": constant(0.5),
}
_CALL_OUT = {"delay": uniform(0.5, 1), "fee": 120, "minimum_time": 3, "retainer": 4, "max_priority": 1}
DEPOT = {
    "downtime_cost": 300,
    "crews": [
        {"repairman_cost": 45, "absence": 0.06, "shifts": _half_day(0, 4)},
        {"repairman_cost": 70, "call_out": _CALL_OUT, "shifts": _half_day(12, 1)},
    ],
    "equipment": [{"name": "bay", "count": 2, "cost": 25}],
    "parts": [
        {"name": "gearbox", "stock": 2, "lead_time": lognormal(120, 0.4), "holding_cost": 1.5},
        {"name": "hose", "stock": 9, "order_size": 5, "lead_time": constant(48), "holding_cost": 0.05},
    ],
    "backlog": [
        {
            "interarrival_time": exponential(7),
            "duration": lognormal(2, 0.7),
            "due_within": 24,
            "waiting_cost": 2,
        }
    ],
    "machines": [
        {
            "count": 10,
            "failure_modes": [_GEARBOX, _HOSE],
            "planned_work": [{"every": 250, "duration": lognormal(5, 0.2), "needs": ["bay"]}],
        }
    ],
}


def line(stations, uptime, repair_time, buffer, repairmen):
    """Describe a line of like machines that make one part a minute, with exponential times of these means."""
    machine = {"count": 1, "uptime": exponential(uptime), "repair_time": exponential(repair_time)}
    buffered = [{"group": index, "buffer": buffer} for index in range(stations - 1)]
    return {
        "time_unit": "minute",
        "repairmen": repairmen,
        "machines": [machine] * stations,
        "lines": [{"stations": [*buffered, {"group": stations - 1}], "lost_output_cost": 1}],
    }
