"""Synthetic logs of whole plants, written from runs of the plain simulator.

`python -m tests.logs.simulated` writes the example log of a plant with two shifts again.
"""

import math
from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np

from tests.logs.synthetic import START, as_csv
from tests.support.plain_plant import PlainPlant

EXAMPLE = Path(__file__).parents[2] / "examples" / "logs" / "fit" / "two-shifts.csv"
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
COLUMNS = [
    *("Machine", "Machine type", "Work type", "Failure mode", "Trade"),
    *("Failed at", "Repair started", "Repair finished"),
]


def period(opening, closing, days=WEEKDAYS, **more):
    return {"days": days, "from": f"{opening:02}:00", "to": f"{closing:02}:00", **more}


def exponential(mean):
    return {"type": "exponential", "mean": mean}


def lognormal(mean, cv=0.6):
    return {"type": "lognormal", "mean": mean, "cv": cv}


def mode(name, uptime, repair_time, skill):
    return {"name": name, "uptime": uptime, "repair_time": repair_time, "skill": skill}


TWO_SHIFTS = {
    "production": {"periods": [period(6, 22)]},
    "crews": [
        {"name": "electrical", "skills": ["electrical"], "repairmen": 1},
        {"name": "mechanical", "skills": ["mechanical"], "repairmen": 2},
    ],
    "machines": [
        {
            "name": "mill",
            "count": 8,
            "failure_modes": [
                mode("drive", exponential(110), lognormal(2.5), "electrical"),
                mode("tooling", exponential(40), lognormal(1.5), "mechanical"),
            ],
        },
        {
            "name": "press",
            "count": 4,
            "failure_modes": [
                mode("clutch", {"type": "weibull", "shape": 2.5, "scale": 40}, lognormal(4), "mechanical"),
                mode("controls", exponential(70), lognormal(2), "electrical"),
            ],
            "planned_work": [
                {"name": "oil change", "every": 160, "duration": lognormal(2, 0.2), "skill": "mechanical"}
            ],
        },
    ],
}


def run(plant, weeks, seed=1):
    """Simulate a plant. Times are multiples of 1/64 hour, which keeps the simulator's arithmetic exact."""
    rng = np.random.default_rng(seed)

    def draw(law, *_):
        if law["type"] == "exponential":
            time = rng.exponential(law["mean"])
        elif law["type"] == "weibull":
            time = law["scale"] * rng.weibull(law["shape"])
        else:
            variance = math.log1p(law["cv"] ** 2)
            time = rng.lognormal(math.log(law["mean"]) - variance / 2, math.sqrt(variance))
        return max(round(64 * time), 2) / 64

    return PlainPlant(plant, draw, 168 * weeks).run()


def log_of(finished_run):
    """Write a run as a maintenance system would, to the minute. Columns that stay blank are left out."""
    rows = []
    for job in sorted(finished_run.done, key=lambda job: job.born):
        group = finished_run.request["machines"][job.kind.group.index].get("name", "")
        times = (START + timedelta(minutes=int(60 * hour)) for hour in (job.born, job.start, job.end))
        rows.append(
            [
                f"{group[:1].upper() or 'M'}-{job.position.index + 1:02}",
                group,
                "Corrective" if job.kind.is_mode else "Preventive",
                *(job.kind.fields.get(name, "") for name in ("name", "skill")),
                *(f"{time:%Y-%m-%d %H:%M}" for time in times),
            ]
        )
    used = [any(cells) for cells in zip(*rows, strict=True)]
    return [[cell for cell, is_used in zip(row, used, strict=True) if is_used] for row in [COLUMNS, *rows]]


@cache
def two_shifts():
    return log_of(run(TWO_SHIFTS, weeks=24))


if __name__ == "__main__":
    EXAMPLE.write_bytes(as_csv(two_shifts(), lineterminator="\n"))
