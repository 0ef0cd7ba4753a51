"""A synthetic year's export of a plant with two shifts, and its asset list.

`python -m tests.logs.year` writes both to `examples/logs/` again. The export has what real ones have: a
summer shutdown, planned work, canceled and open orders, a work type that only the plant can judge, and
machines that never broke down.
"""

from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np

from tests.logs.simulated import exponential, lognormal, mode, period, run
from tests.logs.synthetic import START, as_csv

FOLDER = Path(__file__).parents[2] / "examples" / "logs"
EXPORT, ASSETS = FOLDER / "year-export.csv", FOLDER / "year-assets.csv"
OPEN_WEEKS, WEEKS_BEFORE_SHUTDOWN, SHUTDOWN = 49, 29, timedelta(weeks=3)
PARTS_COSTS = {
    "Spindle drive": 420,
    "Tooling": 60,
    "Clutch": 310,
    "Controls": 150,
    "Belt": 90,
    "Oil change": 35,
}
PLANT = {
    "production": {"periods": [period(6, 22)]},
    "crews": [
        {"name": "Electrical", "skills": ["Electrical"], "repairmen": 1},
        {"name": "Mechanical", "skills": ["Mechanical"], "repairmen": 2},
    ],
    "machines": [
        {
            "name": "Conveyor",
            "count": 12,
            "failure_modes": [mode("Belt", exponential(2200), lognormal(2), "Mechanical")],
        },
        {
            "name": "Mill",
            "count": 10,
            "failure_modes": [
                mode("Spindle drive", exponential(330), lognormal(4), "Electrical"),
                mode("Tooling", exponential(110), lognormal(3), "Mechanical"),
            ],
        },
        {
            "name": "Press",
            "count": 5,
            "failure_modes": [
                mode("Clutch", {"type": "weibull", "shape": 2.5, "scale": 130}, lognormal(6), "Mechanical"),
                mode("Controls", exponential(190), lognormal(3), "Electrical"),
            ],
            "planned_work": [
                {"name": "Oil change", "every": 320, "duration": lognormal(2, 0.2), "skill": "Mechanical"}
            ],
        },
    ],
}
HEADER = [
    *("Work order", "Machine", "Work type", "Status", "Failure mode", "Trade"),
    *("Failed at", "Repair started", "Repair finished", "Parts cost"),
]


def _moment(hour):
    moment = START + timedelta(minutes=int(60 * hour)) + SHUTDOWN * (hour >= 168 * WEEKS_BEFORE_SHUTDOWN)
    return f"{moment:%Y-%m-%d %H:%M}"


def _name(group, position):
    return f"{group['name'][:3].upper()}-{position + 1:02}"


@cache
def export():
    rng, rows = np.random.default_rng(1), []
    for job in sorted(run(PLANT, OPEN_WEEKS).done, key=lambda job: job.born):
        group, name = PLANT["machines"][job.kind.group.index], job.kind.fields["name"]
        machine, chance = _name(group, job.position.index), rng.random()
        kind = "Preventive" if not job.kind.is_mode else "Line call" if chance < 0.06 else "Corrective"
        times = [_moment(hour) for hour in (job.born, job.start, job.end)]
        cost = f"{PARTS_COSTS[name] * rng.gamma(4, 1 / 4):.2f}"
        if job.kind.is_mode and chance > 0.99:  # Nobody closed the order.
            rows.append([machine, kind, "Open", name, job.kind.fields["skill"], *times[:2], "", ""])
        else:
            rows.append([machine, kind, "Closed", name, job.kind.fields["skill"], *times, cost])
        if 0.5 < chance < 0.51:  # It was reported twice.
            rows.append([machine, kind, "Canceled", name, job.kind.fields["skill"], times[0], "", "", ""])
    return [HEADER, *([f"WO-{number}", *row] for number, row in enumerate(rows, 10_001))]


def assets():
    machines = ((group, position) for group in PLANT["machines"] for position in range(group["count"]))
    rows = ([_name(group, at), group["name"], 2008 + 7 * at % 15] for group, at in machines)
    return [["Machine", "Machine type", "Installed"], *rows]


if __name__ == "__main__":
    EXPORT.write_bytes(as_csv(export(), lineterminator="\n"))
    ASSETS.write_bytes(as_csv(assets(), lineterminator="\n"))
